package planner

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/model"
)

// slider is x⁺ = x + dt·u. It has no optional method.
type slider struct{}

func (slider) Dims() (nx, nu int)                    { return 1, 1 }
func (slider) Step(next, x, u []float64, dt float64) { next[0] = x[0] + dt*u[0] }

// bareUnicycle hides the unicycle's derivatives and its type.
type bareUnicycle struct {
	model.Model
	model.Body
}

func symmetric(half ...float64) Box {
	return Box{Min: scaled(half, -1), Max: half}
}

// detour is a unicycle that needs feedback to pass two obstacles and end in its goal.
func detour() *Problem {
	std := []float64{0.004, 0.004, 0.012}
	return &Problem{
		Model: model.Unicycle{}, Horizon: 24, Dt: 0.2, Start: []float64{0, 0, 0.2},
		Control:     symmetric(0.7, 1.5),
		Goal:        Box{Min: []float64{1.97, 0.14}, Max: []float64{2.03, 0.26}},
		Obstacles:   []Sphere{{[]float64{0.9, 0.14}, 0.15}, {[]float64{1.5, 0.6}, 0.2}},
		Cost:        UniformCost(2, 0.1, 0.02),
		Disturbance: Independent(4, std, std),
	}
}

// hop is a quadcopter that flies past a ball.
func hop() *Problem {
	std := []float64{0.004, 0.004, 0.004, 0.02, 0.02, 0.02, 0.003, 0.003, 0.003, 0.02, 0.02, 0.02}
	return &Problem{
		Model: model.Quadcopter{}, Horizon: 20, Dt: 0.05, Start: []float64{0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0},
		Control:     Box{Min: []float64{0, -0.5, -0.5, -0.5}, Max: []float64{15, 0.5, 0.5, 0.5}},
		Goal:        Box{Min: []float64{1.35, 0.15, 1.07}, Max: []float64{1.45, 0.25, 1.13}},
		Obstacles:   []Sphere{{[]float64{0.7, -0.02, 1.1}, 0.12}},
		Cost:        UniformCost(4, 0.05, 0.1),
		Disturbance: Independent(0.3, std, std),
	}
}

func randomCovariance(random *rand.Rand, n int, size float64) *mat.SymDense {
	root := mat.NewDense(n, n, nil)
	root.Apply(func(int, int, float64) float64 { return size * random.NormFloat64() }, root)
	var covariance mat.SymDense
	covariance.SymOuterK(1, root)
	return &covariance
}

// everything has each kind of constraint and cost, and a dense set in the robot's axes.
func everything(random *rand.Rand) *Problem {
	p, inf := detour(), math.Inf(1)
	p.Model, p.Horizon = model.Unicycle{Midpoint: true}, 6
	p.ControlLimits = []HalfSpace{{[]float64{1, 0.3}, 0.9}}
	p.Rate = Rate{Max: []float64{0.4, inf}, Previous: []float64{0.1, 0}}
	p.State = Box{Min: []float64{-inf, -1, -inf}, Max: []float64{inf, inf, 2}}
	p.Final = Box{Min: []float64{-inf, -inf, -1}, Max: []float64{inf, inf, inf}}
	p.HalfSpaces = []HalfSpace{{[]float64{1, -2, 0.5}, 3}}
	p.Constraints = []Constraint{{From: 2, To: 4, Value: func(x []float64) float64 { return x[0]*math.Sin(x[2]) - 1 }}}
	p.Cost = Cost{
		Control: mat.NewSymDense(2, []float64{2, 0.5, 0.5, 1}), Gain: mat.NewDense(3, 2, []float64{1, 0.4, 0, 2, -1, 1}),
		Offset: []float64{0.2, 0}, Reference: slices.Repeat([][]float64{{1, 0.2, 0}}, 7),
		Tracking: []float64{1, 2, 0.5}, FinalTracking: []float64{4, 4, 0},
	}
	p.Disturbance = Disturbance{
		Tau: 2, Initial: randomCovariance(random, 3, 0.01), Step: randomCovariance(random, 3, 0.01),
		Mean: []float64{0.01, -0.004, 0.02}, BodyFrame: true,
	}
	return p
}

// correlated is everything with a general set.
func correlated(random *rand.Rand) *Problem {
	p := everything(random)
	gamma := mat.NewDense(21, 5, nil)
	gamma.Apply(func(int, int, float64) float64 { return 0.01 * random.NormFloat64() }, gamma)
	s := randomCovariance(random, 5, 1)
	for i := range 5 {
		s.SetSym(i, i, s.At(i, i)+1)
	}
	p.Disturbance = Disturbance{Tau: 2, Gamma: gamma, S: s, Mean: p.Disturbance.Mean}
	return p
}

func randomPolicy(random *rand.Rand, p *Problem) *Plan {
	nx, nu := p.Model.Dims()
	draw := func(m, n int, size float64) [][]float64 {
		rows := shaped(nil, m, n)
		for _, row := range rows {
			for i := range row {
				row[i] = size * (random.Float64() - 0.3)
			}
		}
		return rows
	}
	plan := &Plan{UBar: draw(p.Horizon, nu, 1)}
	for range p.Horizon {
		plan.Gains = append(plan.Gains, draw(nu, nx, 3))
	}
	return plan
}

func mustSolve(t testing.TB, p *Problem, settings Settings) *Plan {
	t.Helper()
	plan, err := Solve(p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// mustCertify solves p and confirms the plan by the tests' own reckoning.
func mustCertify(t testing.TB, p *Problem, settings Settings) *Plan {
	t.Helper()
	plan := mustSolve(t, p, settings)
	if plan.Status != Certified {
		t.Fatalf("the plan is %v, with margin %g", plan.Status, plan.Margin)
	}
	if margin := slices.Max(trueMargins(p, plan)); margin > 1e-8 {
		t.Fatalf("the plan is certified, but finite differences give it the margin %g", margin)
	}
	return plan
}

func near(a, b, tolerance float64) bool {
	return math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b))
}

func squared(x float64) float64 { return x * x }
