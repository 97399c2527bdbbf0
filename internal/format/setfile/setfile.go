// Package setfile is the layout of the file of a disturbance set, which
// docs/estimator.md describes. Version 1 holds the set alone. Version 2 adds
// which robot it is of, and what was learnt of its response. Version 3 adds a wheeled robot's acceleration and braking.
package setfile

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/internal/base/atomicfile"
	"github.com/nrto-go/nrto/internal/base/yamlfile"
)

// newest is the newest version.
const newest = 3

// File is a set's file.
type File struct {
	Version    int         `yaml:"version"`
	Model      string      `yaml:"model" required:"true"`
	Dt         float64     `yaml:"dt" required:"true"`
	Horizon    int         `yaml:"horizon" required:"true"`
	Coverage   float64     `yaml:"coverage"`
	Delay      float64     `yaml:"delay"`
	Tau        float64     `yaml:"tau" required:"true"`
	Residuals  int         `yaml:"residuals"`
	Mean       []float64   `yaml:"mean" required:"true"`
	Covariance [][]float64 `yaml:"covariance" required:"true"`

	Wheeled *Wheeled `yaml:"wheeled,omitempty"`
	Flying  *Flying  `yaml:"flying,omitempty"`
	// Robot holds the parameters by which one robot is told from another.
	Robot map[string][]float64 `yaml:"robot,omitempty"`
}

// Flying is what is known of a quadcopter.
type Flying struct {
	HoverThrottle float64 `yaml:"hover_throttle" required:"true"`
	Drag          float64 `yaml:"drag" required:"true"`
	// TubeShare is the share of tau at which the tube holds in 95% of windows.
	TubeShare float64 `yaml:"tube_share" required:"true"`
	// Autopilot is empty, or the nine numbers of an autopilot's response, as docs/estimator.md lists them.
	Autopilot []float64 `yaml:"autopilot"`
}

// IsValid reports whether every number is finite and of the right sign.
func (f *Flying) IsValid() bool {
	wrong := func(v float64) bool { return !(v >= 0 && v < 1e6) }
	return f.HoverThrottle > 0 && f.TubeShare > 0 && (len(f.Autopilot) == 0 || len(f.Autopilot) == 9) &&
		!slices.ContainsFunc(append([]float64{f.HoverThrottle, f.Drag, f.TubeShare}, f.Autopilot...), wrong)
}

// Wheeled is what package learn knows of a wheeled robot.
type Wheeled struct {
	Seconds float64  `yaml:"seconds" required:"true"`
	Speed   Response `yaml:"speed" required:"true"`
	Turn    Response `yaml:"turn" required:"true"`
	// Couplings are the veer, the slip and the skid, and CouplingErrors their standard deviations.
	Couplings      [3]float64 `yaml:"couplings" required:"true"`
	CouplingErrors [3]float64 `yaml:"coupling_errors" required:"true"`
	// Spread has a row for each axis, with a standard deviation for each cause.
	Spread [3][]float64 `yaml:"spread" required:"true"`
	Scores []Scores     `yaml:"scores"`
}

// Response is the response to one command. A Saturation or an Acceleration of zero is none, and a Braking of zero unknown.
type Response struct {
	Gain         float64 `yaml:"gain" required:"true"`
	GainError    float64 `yaml:"gain_error" required:"true"`
	Delay        float64 `yaml:"delay" required:"true"`
	Lag          float64 `yaml:"lag" required:"true"`
	TimeError    float64 `yaml:"time_error" required:"true"`
	Saturation   float64 `yaml:"saturation"`
	DeadBand     float64 `yaml:"dead_band"`
	Friction     bool    `yaml:"friction"`
	Acceleration float64 `yaml:"acceleration"`
	Braking      float64 `yaml:"braking"`
}

// Scores sums up the windows of one length: Values[i] was the score of Windows[i] of them.
type Scores struct {
	Seconds float64   `yaml:"seconds" required:"true"`
	Values  []float64 `yaml:"values" required:"true"`
	Windows []float64 `yaml:"windows" required:"true"`
}

// Read decodes a file. The document gives lines to errors that are found later.
func Read(path string) (f *File, document yamlfile.Value, err error) {
	if document, err = yamlfile.Load(path); err != nil {
		return nil, document, err
	}
	if err := document.CheckVersion(newest); err != nil {
		return nil, document, err
	}
	// robot is written last, so this also finds a file that was cut short.
	if version, _ := document.Get("version").Int(); version >= 2 && document.Get("robot").IsNull() {
		return nil, document, document.At("version").Errorf("a file of version %d must have the key robot", version)
	}
	f = new(File)
	return f, document, document.Decode(f)
}

// Rows returns a matrix as a File holds it.
func Rows(m mat.Symmetric) [][]float64 {
	rows := make([][]float64, m.SymmetricDim())
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

var comments = map[string]string{
	"version": "An nrto disturbance set. Over `horizon` steps, the residuals r in the robot's frame keep\n" +
		"sum (r - mean)' inverse(covariance) (r - mean) <= tau. Units are SI.",
	"wheeled": "How the robot responds, and how far it strays from that.",
	"flying":  "How the quadcopter responds.",
	"robot":   "The robot that this is of.",
}

// Save writes the file whole or not at all, in the oldest version that can hold it.
func (f File) Save(path string) error {
	f.Version = 1
	if f.Robot != nil {
		f.Version = 2
	}
	if f.Robot != nil && f.Wheeled != nil {
		f.Version = 3
	}
	text, err := yamlfile.Marshal(f, comments)
	if err != nil {
		return err
	}
	return atomicfile.WriteFile(path, text)
}
