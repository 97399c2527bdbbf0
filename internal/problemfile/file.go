// Package problemfile reads and writes problem files.
package problemfile

import (
	"bytes"
	"fmt"
	"os"

	"go.yaml.in/yaml/v3"

	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

// File is a problem as it is written.
type File struct {
	Version     int         `yaml:"version,omitempty"`
	Model       string      `yaml:"model"`
	Horizon     int         `yaml:"horizon"`
	Dt          float64     `yaml:"dt"`
	Start       []float64   `yaml:"start,flow"`
	Control     Box         `yaml:"control"`
	Goal        Box         `yaml:"goal"`
	Obstacles   []Obstacle  `yaml:"obstacles"`
	Cost        Cost        `yaml:"cost"`
	Disturbance Disturbance `yaml:"disturbance"`
}

// Box is a lower and an upper bound.
type Box struct {
	Min []float64 `yaml:"min,flow"`
	Max []float64 `yaml:"max,flow"`
}

// Obstacle is a disc, a sphere or a vertical cylinder.
type Obstacle struct {
	Center []float64 `yaml:"center,flow"`
	Radius float64   `yaml:"radius"`
}

// Cost holds the weights.
type Cost struct {
	Control float64 `yaml:"control"`
	Gain    float64 `yaml:"gain"`
}

// Disturbance is the disturbance set.
type Disturbance struct {
	Tau        float64   `yaml:"tau"`
	InitialStd []float64 `yaml:"initial_std,flow"`
	StepStd    []float64 `yaml:"step_std,flow"`
}

// Load reads a problem file.
func Load(path string) (*planner.Problem, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var f File
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(&f); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f.Problem()
}

// Marshal returns the text of f.
func (f *File) Marshal() ([]byte, error) { return yaml.Marshal(f) }

// Problem returns the problem that f describes.
func (f *File) Problem() (*planner.Problem, error) {
	m, ok := map[string]model.Model{"unicycle": model.Unicycle{}, "quadcopter": model.Quadcopter{}, "franka": model.Franka{}}[f.Model]
	if !ok {
		return nil, fmt.Errorf("unknown model %q", f.Model)
	}
	_, nu := m.Dims()
	p := &planner.Problem{
		Model: m, Horizon: f.Horizon, Dt: f.Dt, Start: f.Start,
		Control: planner.Box(f.Control), Goal: planner.Box(f.Goal),
		Cost:        planner.UniformCost(nu, f.Cost.Control, f.Cost.Gain),
		Disturbance: planner.Independent(f.Disturbance.Tau, f.Disturbance.InitialStd, f.Disturbance.StepStd),
	}
	for _, o := range f.Obstacles {
		p.Obstacles = append(p.Obstacles, planner.Sphere(o))
	}
	return p, p.Validate()
}
