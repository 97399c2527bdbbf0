package planner

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// wild draws a problem with no regard to whether it has a plan.
func wild(random *rand.Rand) *Problem {
	magnitude := func(decades float64) float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
	p := []func(*rand.Rand) *Problem{everything, func(*rand.Rand) *Problem { return detour() }, func(*rand.Rand) *Problem { return hop() }}[random.IntN(3)](random)
	if p.Cost.Reference == nil {
		_, nu := p.Model.Dims()
		p.Horizon, p.Cost = 1+random.IntN(16), UniformCost(nu, magnitude(4), magnitude(4))
	}
	p.Dt *= 2 * magnitude(0.5)
	p.Disturbance.Tau *= magnitude(3) / 10
	for _, change := range []func(){
		func() { p.Goal = Box{} },
		func() { p.Control = Box{} },
		func() { p.Obstacles = nil },
		func() { p.Disturbance.Initial = nil },
		func() { p.Disturbance.Tau = 0 },
		func() { p.Obstacles = append(p.Obstacles, Sphere{p.Start[:2], 0.01}) },
		func() { p.Obstacles = append(p.Obstacles, p.Obstacles...) },
	} {
		if random.IntN(5) == 0 {
			change()
		}
	}
	return p
}

func TestNoProblemGetsAFalseCertificateOrANaN(t *testing.T) {
	const count = 60
	certified := 0
	for seed := range uint64(count) {
		p := wild(rand.New(rand.NewPCG(seed, 1)))
		plan := mustSolve(t, p, Settings{MaxLinearizations: 40})
		if floats.HasNaN(slices.Concat(slices.Concat(slices.Concat(plan.Gains...), plan.UBar, plan.XBar)...)) {
			t.Errorf("seed %d: the %v plan has a NaN", seed, plan.Status)
		}
		if plan.Status == Unsolved || (plan.Status == Certified) != (plan.Margin <= 0) {
			t.Errorf("seed %d: the plan is %v with margin %g", seed, plan.Status, plan.Margin)
		}
		if plan.Status != Certified {
			continue
		}
		certified++
		if p.Goal.Min != nil || p.Control.Min != nil || p.Obstacles != nil {
			if margin := slices.Max(trueMargins(p, plan)); margin > 1e-7 {
				t.Errorf("seed %d: certified, but finite differences give the margin %g", seed, margin)
			}
		}
	}
	if certified < count/4 || certified == count {
		t.Errorf("%d of %d are certified; the draw should give both outcomes", certified, count)
	}
}

func TestPlansDoNotDependOnUnitsOrOrigin(t *testing.T) {
	want := mustCertify(t, detour(), Settings{}).Cost
	for _, c := range []struct{ length, cost, origin float64 }{{1, 1e6, 0}, {1, 1e-6, 0}, {1, 1, 5e6}, {1000, 1, 0}, {0.001, 1, 0}} {
		p := detour()
		move := func(v []float64) {
			v[0], v[1] = c.length*v[0]+c.origin, c.length*v[1]+c.origin
		}
		move(p.Start)
		move(p.Goal.Min)
		move(p.Goal.Max)
		for i := range p.Obstacles {
			move(p.Obstacles[i].Center)
			p.Obstacles[i].Radius *= c.length
		}
		p.Control = symmetric(0.7*c.length, 1.5)
		std := []float64{0.004 * c.length, 0.004 * c.length, 0.012}
		p.Cost, p.Disturbance = UniformCost(2, 0.1*c.cost, 0.02*c.cost), Independent(4, std, std)
		plan := mustSolve(t, p, Settings{})
		// A change of length also changes what the same weights mean, so only the outcome carries over.
		if plan.Status != Certified || c.length == 1 && !near(plan.Cost, c.cost*want, 0.005) {
			t.Errorf("with %+v the plan is %v at cost %g, against %g", c, plan.Status, plan.Cost/c.cost, want)
		}
	}
}
