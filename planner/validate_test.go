package planner

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestAMalformedProblemIsNamed(t *testing.T) {
	nan := math.NaN()
	for want, spoil := range map[string]func(*Problem){
		"no Model":                   func(p *Problem) { p.Model = nil },
		"Horizon is 0":               func(p *Problem) { p.Horizon = 0 },
		"Horizon is 1000000000":      func(p *Problem) { p.Horizon = 1e9 },
		"Dt is NaN":                  func(p *Problem) { p.Dt = nan },
		"Start has 2 entries":        func(p *Problem) { p.Start = p.Start[:2] },
		"Start has NaN at index 1":   func(p *Problem) { p.Start[1] = nan },
		"Control is empty":           func(p *Problem) { p.Control.Min[0] = 1 },
		"Control fixes command 1":    func(p *Problem) { p.Control.Min[1] = 1.5 },
		"Control has 2 lower and 0":  func(p *Problem) { p.Control.Max = nil },
		"Goal is empty":              func(p *Problem) { p.Goal.Max[0] = nan },
		"Obstacles[1].Center has 3":  func(p *Problem) { p.Obstacles[1].Center = []float64{1, 2, 3} },
		"Obstacles[0].Radius is -1":  func(p *Problem) { p.Obstacles[0].Radius = -1 },
		"ControlLimits[0].Normal is": func(p *Problem) { p.ControlLimits = []HalfSpace{{[]float64{0, 0}, 1}} },
		"Rate.Max[1] is 0":           func(p *Problem) { p.Rate.Max = []float64{1, 0} },
		"Constraints[0] has no":      func(p *Problem) { p.Constraints = []Constraint{{}} },
		"to 25, outside 1 to 24":     func(p *Problem) { p.Constraints = []Constraint{{To: 25, Value: norm}} },
		"need a model that is a":     func(p *Problem) { *p = *sliding(slider{}); p.Goal = symmetric(1) },
		"Cost needs both":            func(p *Problem) { p.Cost = Cost{} },
		"Control is not positive":    func(p *Problem) { p.Cost = UniformCost(2, 0, 1) },
		"lacks full column rank":     func(p *Problem) { p.Cost = UniformCost(2, 1, 0) },
		"Cost.Control is 3×3":        func(p *Problem) { p.Cost = UniformCost(3, 1, 1) },
		"tracking needs 25":          func(p *Problem) { p.Cost.Tracking = []float64{1, 1, 1} },
		"Tau is -1":                  func(p *Problem) { p.Disturbance.Tau = -1 },
		"Step is not positive semi":  func(p *Problem) { p.Disturbance.Step = mat.NewSymDense(3, []float64{1, 2, 0, 2, 1, 0, 0, 0, 1}) },
		"must not have Initial":      func(p *Problem) { p.Disturbance.S = mat.NewSymDense(75, nil) },
		"S is not positive definite": func(p *Problem) { p.Disturbance = Disturbance{S: mat.NewSymDense(75, nil)} },
		"it needs to be 75×2":        func(p *Problem) { p.Disturbance = Disturbance{Gamma: mat.NewDense(72, 2, nil)} },
	} {
		p := detour()
		spoil(p)
		_, solveErr := Solve(p, Settings{})
		for _, err := range []error{p.Validate(), solveErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}

func TestMalformedSettingsGuessesAndPlansAreNamed(t *testing.T) {
	p := detour()
	pl, _ := New(Settings{})
	good := mustCertify(t, p, Settings{})
	ragged, short := good.Clone(), good.Clone()
	ragged.Gains[3][1] = ragged.Gains[3][1][:2]
	short.UBar, short.Gains = short.UBar[:5], short.Gains[:5]
	second := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		`unknown solver "mosek"`: second(New(Settings{Solver: "mosek"})),
		"Tolerance is NaN":       second(New(Settings{Tolerance: math.NaN()})),
		"must come from New":     new(Planner).Solve(new(Plan), p),
		"guess 0 has 5 commands": pl.Solve(new(Plan), p, short.UBar),
		"has no commands":        pl.Replan(new(Plan), p, nil, 0),
		"shift is -1":            pl.Replan(new(Plan), p, good, -1),
		"plan's gain 3 has 2":    Certify(p, ragged),
		"the plan has 5 steps":   Certify(p, short),
		"0 samples":              second(Verify(p, good, 0, 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
