package planner

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/model"
)

// A slider that must end within w of 1 aims at 1 − w + y, where y is its back-off. With
// one gain k at all T steps, y² = τσ²(T(1 + dt·k)² + 1), which leaves a search over k.
func TestASliderReachesItsKnownOptimum(t *testing.T) {
	const steps, dt, std, tau, w, control, gain = 12, 0.1, 0.02, 2.0, 0.05, 0.3, 0.01
	best := math.Inf(1)
	for k := -1 / dt; k < 0; k += 1e-4 {
		if y := std * math.Sqrt(tau*(steps*squared(1+dt*k)+1)); y <= w {
			best = min(best, steps*(control*squared((1-w+y)/(steps*dt))+gain*k*k))
		}
	}
	p := &Problem{
		Model: slider{}, Horizon: steps, Dt: dt, Start: []float64{0},
		Final: Box{Min: []float64{1 - w}, Max: []float64{1 + w}},
		Cost:  UniformCost(1, control, gain), Disturbance: Independent(tau, []float64{std}, []float64{std}),
	}
	for _, solver := range []Solver{FullADMM, DR, IPM} {
		if plan := mustCertify(t, p, Settings{Solver: solver, Tolerance: 1e-5}); !near(plan.Cost, best, 1e-4) {
			t.Errorf("%s finds the cost %.6f, want %.6f", solver, plan.Cost, best)
		}
	}
	nominal := mustSolve(t, p, Settings{Nominal: true, Tolerance: 1e-5})
	if want := steps * control * squared((1-w)/(steps*dt)); !near(nominal.Cost, want, 1e-4) || nominal.GainCost != 0 {
		t.Errorf("the nominal plan costs %.6f, %g of it for gains, want %.6f and none", nominal.Cost, nominal.GainCost, want)
	}
}

func TestEveryKindOfConstraintIsKept(t *testing.T) {
	for name, build := range map[string]func(*rand.Rand) *Problem{"in the robot's axes": everything, "general": correlated} {
		t.Run(name, func(t *testing.T) {
			p := build(rand.New(rand.NewPCG(3, 0)))
			p.Dt, p.Goal = 0.6, Box{Min: []float64{1.5, -0.2}, Max: []float64{1.75, 0.2}}
			plan := mustCertify(t, p, Settings{})
			if !near(plan.Cost, trueCost(p, plan), 1e-9) {
				t.Errorf("the cost is given as %g, but is %g", plan.Cost, trueCost(p, plan))
			}
		})
	}
}

func TestAModelWithoutDerivativesGetsTheSamePlan(t *testing.T) {
	p := detour()
	p.Obstacles = p.Obstacles[1:] // so that there is one best side
	want := mustCertify(t, p, Settings{})
	p.Model = bareUnicycle{model.Unicycle{}, model.Unicycle{}}
	if got := mustCertify(t, p, Settings{}); !near(got.Cost, want.Cost, 0.01) {
		t.Errorf("it costs %g, and %g with derivatives", got.Cost, want.Cost)
	}
}

// persistent returns p with disturbances that keep a share of their value from step to step.
func persistent(p *Problem, share float64) *Problem {
	q, nx := *p, len(p.Start)
	size := (p.Horizon + 1) * nx
	gamma, s := mat.NewDense(size, size, nil), mat.NewSymDense(size, nil)
	for row := range size {
		s.SetSym(row, row, 1/p.Disturbance.Step.At(row%nx, row%nx))
		for column, weight := row, math.Sqrt(1-share*share); column >= 0; column, weight = column-nx, weight*share {
			gamma.Set(row, column, weight)
		}
	}
	q.Disturbance = Disturbance{Tau: p.Disturbance.Tau, Gamma: gamma, S: s}
	return &q
}

func TestAGeneralSetAgreesWithTheClosedForm(t *testing.T) {
	want, got := mustCertify(t, detour(), Settings{}), mustCertify(t, persistent(detour(), 0), Settings{})
	if !near(got.Cost, want.Cost, 0.003) {
		t.Errorf("the same set costs %g in general form and %g in the usual one", got.Cost, want.Cost)
	}
	p := persistent(detour(), 0.6)
	if margin := slices.Max(trueMargins(p, want)); margin <= 0 {
		t.Errorf("a plan for independent steps has the margin %g under persistent ones, which should break it", margin)
	}
	mustCertify(t, p, Settings{})
}

func TestTheBackoffsGradientLowersTheCost(t *testing.T) {
	p := detour()
	full, frozen := mustCertify(t, p, Settings{}), mustSolve(t, p, Settings{Rules: Rules{FrozenBackoff: true}})
	if frozen.Status == Certified && frozen.Cost < 1.02*full.Cost {
		t.Errorf("it costs %g with the gradient and %g without", full.Cost, frozen.Cost)
	}
	if all := mustCertify(t, p, Settings{Rules: Rules{AllConstraints: true}}); !near(all.Cost, full.Cost, 0.01) {
		t.Errorf("it costs %g with a working set and %g without", full.Cost, all.Cost)
	}
}

func TestOwnGuessesFindTheCheaperSide(t *testing.T) {
	p, cheapest, dearest := detour(), math.Inf(1), 0.0
	pl, _ := New(Settings{})
	for _, bow := range []float64{-1, 0.6} {
		guess := make([][]float64, p.Horizon)
		for step := range guess {
			guess[step] = []float64{0.45, bow * math.Cos(1.5*math.Pi*float64(step)/float64(p.Horizon))}
		}
		var plan Plan
		if err := pl.Solve(&plan, p, guess); err != nil || plan.Status != Certified {
			t.Fatalf("from the bow %g the plan is %v (%v)", bow, plan.Status, err)
		}
		cheapest, dearest = min(cheapest, plan.Cost), max(dearest, plan.Cost)
	}
	if own := mustCertify(t, p, Settings{}); dearest < 1.05*cheapest || own.Cost > 1.005*cheapest {
		t.Errorf("its own guesses cost %g, and the two sides %g and %g", own.Cost, cheapest, dearest)
	}
}

func TestGoalsBehindAndBesideAreReached(t *testing.T) {
	for _, goal := range [][2]float64{{-1, 0}, {0, 0.3}, {0, -1}, {-0.5, 0.5}, {0, 0}} {
		for _, slowest := range []float64{-0.7, 0} {
			p := detour()
			p.Start, p.Obstacles, p.Control.Min[0] = []float64{0, 0, 0}, nil, slowest
			p.Goal = Box{Min: []float64{goal[0] - 0.06, goal[1] - 0.06}, Max: []float64{goal[0] + 0.06, goal[1] + 0.06}}
			mustCertify(t, p, Settings{})
		}
	}
}

func TestALongHorizonCostsWhatItsOwnGuessDoes(t *testing.T) {
	p := detour()
	p.Horizon, p.Dt, p.Disturbance.Tau = 96, 0.05, 0.5
	fromCoarse := mustCertify(t, p, Settings{})
	pl, _ := New(Settings{})
	var direct Plan
	if err := pl.open(p); err != nil {
		t.Fatal(err)
	}
	pl.raceOwnGuesses()
	if pl.close(&direct); direct.Status != Certified || fromCoarse.Cost > 1.02*direct.Cost {
		t.Errorf("it costs %g from the coarse plan, and %g (%v) from guesses at full length", fromCoarse.Cost, direct.Cost, direct.Status)
	}
}

func samePolicy(a, b *Plan) bool {
	return cmp.Equal(a.UBar, b.UBar) && cmp.Equal(a.Gains, b.Gains) && a.Iterations == b.Iterations
}

func TestPlansDependNeitherOnThreadsNorOnEarlierSolves(t *testing.T) {
	used, _ := New(Settings{Threads: 4})
	var plan Plan
	for _, p := range []*Problem{hop(), persistent(detour(), 0.3), detour(), hop(), detour()} {
		if err := used.Solve(&plan, p); err != nil {
			t.Fatal(err)
		}
		if !samePolicy(&plan, mustCertify(t, p, Settings{Threads: 1})) {
			t.Errorf("a used planner on four threads gives another plan for the %T", p.Model)
		}
	}
}

func TestReplansFollowADisturbedRobot(t *testing.T) {
	for _, p := range []*Problem{detour(), hop()} {
		random := rand.New(rand.NewPCG(1, 0))
		pl, _ := New(Settings{})
		plan, warm, cold := mustCertify(t, p, Settings{}), 0, 0
		for range 8 {
			p.Start, p.Horizon = slices.Clone(plan.XBar[1]), p.Horizon-1
			for i := range p.Start {
				p.Start[i] += 0.1 * math.Sqrt(p.Disturbance.Tau*p.Disturbance.Step.At(i, i)) * random.NormFloat64()
			}
			slices.Reverse(p.Obstacles)
			if err := pl.Replan(plan, p, plan, 1); err != nil || plan.Status != Certified || slices.Max(trueMargins(p, plan)) > 1e-8 {
				t.Fatalf("with %d steps left the replan is %v (%v)", p.Horizon, plan.Status, err)
			}
			fresh := mustCertify(t, p, Settings{})
			if plan.Cost > 1.01*fresh.Cost {
				t.Errorf("with %d steps left the replan costs %g, and a cold plan %g", p.Horizon, plan.Cost, fresh.Cost)
			}
			warm, cold = warm+plan.Linearizations, cold+fresh.Linearizations
		}
		if 2*warm > cold {
			t.Errorf("the replans took %d linearisations, and cold plans %d", warm, cold)
		}
	}
}

func TestAReplanDoesNotAllocate(t *testing.T) {
	tracking := everything(rand.New(rand.NewPCG(3, 0)))
	tracking.Goal = Box{}
	for _, p := range []*Problem{detour(), hop(), tracking} {
		pl, _ := New(Settings{})
		first, next := mustCertify(t, p, Settings{}), new(Plan)
		p.Start[1] += 0.01
		allocations := testing.AllocsPerRun(10, func() {
			if err := pl.Replan(next, p, first, 0); err != nil || next.Status != Certified || next.Linearizations == 0 {
				t.Fatalf("the replan is %v (%v)", next.Status, err)
			}
		})
		if allocations != 0 {
			t.Errorf("a replan for the %T allocates %g times", p.Model, allocations)
		}
	}
}

// faulty is a slider whose model fails past a point.
type faulty struct {
	slider
	edge  float64
	fault func() float64
}

func (m faulty) Step(next, x, u []float64, dt float64) {
	if m.slider.Step(next, x, u, dt); next[0] > m.edge {
		next[0] = m.fault()
	}
}

func sliding(m model.Model) *Problem {
	return &Problem{Model: m, Horizon: 5, Dt: 1, Start: []float64{0}, Final: Box{[]float64{1}, []float64{2}}, Cost: UniformCost(1, 1, 1)}
}

func TestAMissingPlanIsAStatus(t *testing.T) {
	far, blocked, hemmed := detour(), detour(), detour()
	far.Horizon = 10
	blocked.Obstacles[0].Center = []float64{2, 0.2}
	hemmed.Rate = Rate{Max: []float64{0.1, 0.1}, Previous: []float64{2, 0}}
	for name, c := range map[string]struct {
		p        *Problem
		settings Settings
		want     Status
	}{
		"out of reach":           {far, Settings{}, Infeasible},
		"goal in an obstacle":    {blocked, Settings{}, Infeasible},
		"commands in conflict":   {hemmed, Settings{}, Infeasible},
		"one linearisation":      {hop(), Settings{MaxLinearizations: 1}, IterationLimit},
		"no time":                {hop(), Settings{TimeLimit: time.Nanosecond}, TimeLimit},
		"model never finite":     {sliding(faulty{edge: -100, fault: math.NaN}), Settings{}, NumericalFailure},
		"model fails on the way": {sliding(faulty{edge: 0.5, fault: math.NaN}), Settings{}, Infeasible},
	} {
		plan := mustSolve(t, c.p, c.settings)
		if plan.Status != c.want || plan.Margin <= 0 || floats.HasNaN(slices.Concat(plan.UBar...)) {
			t.Errorf("%s: the plan is %v with margin %g and commands %g, want %v", name, plan.Status, plan.Margin, plan.UBar[0], c.want)
		}
	}
}

func TestAPanicInTheModelReachesTheCaller(t *testing.T) {
	defer func() {
		if reason := recover(); reason != "broken" {
			t.Errorf("recovered %v", reason)
		}
	}()
	pl, _ := New(Settings{Threads: 4})
	guess := slices.Repeat([][]float64{{0}}, 5)
	_ = pl.Solve(new(Plan), sliding(faulty{edge: 0.5, fault: func() float64 { panic("broken") }}), guess, guess, guess)
}

func TestTheDiagnosisNamesTheConflictAndATauThatWorks(t *testing.T) {
	// The last step's disturbance cannot be answered, so τσ² ≤ w² is the limit: τ = 25.
	p := sliding(slider{})
	p.Disturbance = Independent(40, []float64{0.1}, []float64{0.1})
	d := mustSolve(t, p, Settings{Diagnose: true}).Diagnosis
	if d == nil || d.Tau > 25 || d.Tau < 23 || !strings.Contains(strings.Join(d.Conflicts, "\n"), "limit on final state 0 is broken") {
		t.Errorf("the diagnosis is %+v, want the final box and τ just under 25", d)
	}

	far := detour()
	far.Horizon = 10
	d = mustSolve(t, far, Settings{Diagnose: true}).Diagnosis
	if text := strings.Join(d.Conflicts, "\n"); d.Tau >= 0 || !strings.Contains(text, "goal's lower limit on x is broken") || !strings.Contains(text, "upper limit on command 0 is used up") {
		t.Errorf("the diagnosis is %+v, want the goal against the speed limit, and no τ", d)
	}
	if d := mustSolve(t, hop(), Settings{Diagnose: true, TimeLimit: time.Nanosecond}).Diagnosis; d != nil {
		t.Errorf("a search that ran out of time has the diagnosis %+v", d)
	}
	if d := mustCertify(t, detour(), Settings{Diagnose: true}).Diagnosis; d != nil {
		t.Errorf("a certified plan has the diagnosis %+v", d)
	}
}
