package problemfile

import (
	"github.com/nrto-go/nrto/internal/base/yamlfile"
	"github.com/nrto-go/nrto/planner"
)

// File is a problem to be written out. It has the basic keys only.
type File struct {
	Model       string      `yaml:"model"`
	Horizon     int         `yaml:"horizon"`
	Dt          float64     `yaml:"dt"`
	Start       []float64   `yaml:"start"`
	Control     Box         `yaml:"control"`
	Goal        Box         `yaml:"goal"`
	Obstacles   []Obstacle  `yaml:"obstacles"`
	Cost        Cost        `yaml:"cost"`
	Disturbance Disturbance `yaml:"disturbance"`
}

// Box is a lower and an upper bound.
type Box struct {
	Min []float64 `yaml:"min"`
	Max []float64 `yaml:"max"`
}

// Obstacle is a disc, a sphere or a vertical cylinder.
type Obstacle struct {
	Center []float64 `yaml:"center" required:"true"`
	Radius float64   `yaml:"radius" required:"true"`
}

// Cost weighs Σ‖ū_t‖² and Σ‖K_t‖²_F.
type Cost struct {
	Control float64 `yaml:"control"`
	Gain    float64 `yaml:"gain"`
}

// Disturbance is the set Σ_t ‖ζ_t / std_t‖² ≤ Tau.
type Disturbance struct {
	Tau        float64   `yaml:"tau"`
	InitialStd []float64 `yaml:"initial_std"`
	StepStd    []float64 `yaml:"step_std"`
}

// Marshal returns the text of f.
func (f *File) Marshal() ([]byte, error) {
	return yamlfile.Marshal(struct {
		Version int
		File    `yaml:",inline"`
	}{version, *f}, nil)
}

// Problem returns the problem that [Load] would read from the text of f.
func (f *File) Problem() (*planner.Problem, error) {
	text, err := f.Marshal()
	if err != nil {
		return nil, err
	}
	root, err := yamlfile.Parse("problem", text)
	if err != nil {
		return nil, err
	}
	return read(root, "problem")
}
