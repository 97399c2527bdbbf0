package mpc

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 800 {
		b, ball := builds[i%4], geom.Obstacle{Center: r3.Vec{X: 1, Y: -0.3, Z: 0.2}, Radius: 0.05}
		k := b.task(arc(1.5, []float64{0.5, 2}[i/4%2]), post(0.6, 0.45, 0.1), ball)
		k.Reverse, k.Aligning = i%5 == 0, i%7 == 0
		if !b.flies {
			k.fit().Slip, k.fit().Skid = 0.1, -0.05
			k.Plant = GroundPlant(k.body.Settings, k.fit(), nil)
		}
		o, x := k.ocp(), k.randomState(random)
		if i%11 == 0 || b.flies {
			o.track(o.guess(o.pursuit(1)))
		}
		step, n := o.steps-i%3, len(x)

		gradient := make([]float64, n)
		o.StageCost(step, x, gradient, make([]float64, n*n))
		expectGradient(t, "the cost", gradient, func(x []float64) float64 { return o.StageCost(step, x, nil, nil) }, x)

		ids := make([]int32, o.Slots())
		o.Choose(ids, step, x, make([]float64, n*n))
		for _, id := range ids {
			if clear(gradient); id != stagewise.Empty {
				o.Evaluate(id, step, x, gradient)
				expectGradient(t, "a constraint", gradient, func(x []float64) float64 { return o.Evaluate(id, step, x, make([]float64, n)) }, x)
			}
		}
	}
}

// The berth's width is taken not to change with the bearing of a contact, so here it has none.
func TestTheLookaheadsGradientsAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for i := range 600 {
		k := builds[i%3].task(arc(1.5, []float64{0.3, 2}[i/3%2]), post(0.6, 0.45, 0.1))
		k.body.Settings.Limits.LateralAcceleration, k.body.Settings.Limits.Diamond = 0.3, []float64{0.2, 0.8}
		if i%4 == 0 {
			k.manoeuvre = route.Manoeuvre{{}, {Pose: plane.Pose{At: r2.Vec{X: 0.5}, Heading: 0.2}}, {Pose: plane.Pose{At: r2.Vec{X: 1, Y: 0.2}, Heading: 0.6}}}
		}
		for j := range k.drive.Rates {
			k.drive.Rates[j].Berth = [len(WidthShares)][3]float64{}
		}
		o := k.ocp()
		o.relax()
		l := newRolling(o)
		l.cruise(nil)
		x := append(k.randomState(random), make([]float64, l.nu)...)
		for j := range l.nu {
			x[l.nx+j] = random.NormFloat64() / 10
		}
		gradient := make([]float64, len(x))
		l.Cost(1, x, gradient, make([]float64, len(x)*len(x)))
		expectGradient(t, "the lookahead's cost", gradient, func(x []float64) float64 { return l.Cost(1, x, nil, nil) }, x)
	}
}

func TestASweepCoversTheMotionBetweenTwoSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 3000 {
		k := builds[i%3].task(arc(1, 1))
		f, from, to := k.fit(), k.randomState(random), make([]float64, len(k.start))
		u := from[f.Last(0):]
		for a := range u {
			from[f.Rate(a)] = f.Response[a].Gain * u[a]
		}
		k.Plant.Advance(to, from, u)
		p := r2.Add(position(from), r2.Scale(k.body.Outline.Circumscribed()+0.15*random.Float64()-0.03, plane.Unit(7*random.Float64())))
		w := k.Plant.NewSweep()
		w.Set(to, false)
		got, want := w.Pass(&Ball{Centre: plane.Raised(p)}).Clearance, k.closest(from, u, p)
		if want > 0 && (got > want || got < want-0.01) || want <= 0 && got > 0 {
			t.Fatalf("from %.3f, the sweep clears %.3f by %.4f m; the motion does by %.4f m", from, p, got, want)
		}
	}
}

func TestAFlightsLookaheadHasTheGradientsOfFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range 300 {
		ball := geom.Obstacle{Center: r3.Vec{X: 1, Y: -0.5, Z: 0.2}, Radius: 0.05}
		k := build{flies: true}.task(arc(1.5, []float64{0.5, 2}[i%2]), post(0.6, 0.55, 0.1), ball)
		o := k.ocp()
		o.relax()
		g := newGliding(o)
		y := k.randomState(random)
		floats.Scale(float64(1+i%3), y[glideAcceleration:])
		gradient := make([]float64, len(y))
		g.Cost(1, y, gradient, make([]float64, len(y)*len(y)))
		expectGradient(t, "the lookahead's cost", gradient, func(y []float64) float64 { return g.Cost(1, y, nil, nil) }, y)
	}
}
