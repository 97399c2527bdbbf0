package progress

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

var jackal = geom.Outline{Vertices: []r2.Vec{{X: 0.25, Y: 0.2}, {X: -0.25, Y: 0.2}, {X: -0.25, Y: -0.2}, {X: 0.25, Y: -0.2}}}

// newTask returns the task of driving a robot of 1 m/s along points, from rest at the origin.
func newTask(t testing.TB, outline geom.Outline, points []r3.Vec, obstacles ...geom.Obstacle) *Task {
	t.Helper()
	s, err := settings.NewSettings(map[string]any{"dt": 0.1, "limits.min": "[-1, -2]", "limits.max": "[1, 2]"})
	if err != nil {
		t.Fatal(err)
	}
	learner := learn.New(learn.Settings{Dt: s.Dt, Horizon: s.Horizon, Channels: learn.Differential(s.Limits.Min, s.Limits.Max), Coverage: 0.95})
	learner.Pose(0, [3]float64{})
	k := &Task{
		Body: &vehicle.Body{Settings: s, Dim: 2, TopSpeed: 1, TopTurn: 2, Outline: outline},
		Fit:  learner.Fit(), State: learner.Predict(0), World: space.Of(true, obstacles...), Route: route.NewPath(points),
	}
	k.Carry([]float64{0, 0})
	return k
}

func post(x, y, radius float64) geom.Obstacle {
	return geom.Obstacle{Center: r3.Vec{X: x, Y: y}, Radius: radius, Cylinder: true}
}

func arc(radius, angle float64) (points []r3.Vec) {
	for i := range 31 {
		sin, cos := math.Sincos(angle * float64(i) / 30)
		points = append(points, r3.Vec{X: radius * sin, Y: radius * (1 - cos)})
	}
	return points
}

func randomState(random *rand.Rand) []float64 {
	x := make([]float64, stateCount)
	for i, size := range []float64{0.6, 0.3, 1, 1, 1.5, 1, 1.5} {
		x[i] = size * (2*random.Float64() - 1)
	}
	x[learn.X] += 0.5
	return x
}

func expectGradient(t *testing.T, name string, got []float64, f func([]float64) float64, x []float64) {
	t.Helper()
	want := fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central, Step: 1e-7})
	if floats.Distance(got, want, 2) > 1e-5+2e-3*floats.Norm(want, 2) {
		t.Errorf("%s at %.3f has the gradient\n%.5f, want\n%.5f", name, x, got, want)
	}
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 400 {
		outline := []geom.Outline{jackal, geom.Circle(0.2)}[i%2]
		k := newTask(t, outline, arc(1.5, []float64{0.5, 2}[i/2%2]), post(0.6, 0.45, 0.1), post(1, -0.3, 0.05))
		k.Body.Area, k.Reverse, k.Aligning = []float64{-1, -1, 2, 2}, i%5 == 0, i%7 == 0
		k.Fit.Slip, k.Fit.Skid = 0.1, -0.05
		r, x := newRover(k, DriveOf(k.Body, k.Fit, k.Reverse), new(scratch)), randomState(random)
		step := r.steps - i%3

		gradient := make([]float64, stateCount)
		r.StageCost(step, x, gradient, make([]float64, stateCount*stateCount))
		expectGradient(t, "the cost", gradient, func(x []float64) float64 { return r.StageCost(step, x, nil, nil) }, x)

		ids := make([]int32, r.Slots())
		r.Choose(ids, step, x, make([]float64, stateCount*stateCount))
		for _, id := range ids {
			if clear(gradient); id != stagewise.Empty {
				r.Evaluate(id, step, x, gradient)
				expectGradient(t, "a constraint", gradient, func(x []float64) float64 { return r.Evaluate(id, step, x, make([]float64, stateCount)) }, x)
			}
		}
	}
}

// closest returns the least clearance of the outline from p over a step, by fine substeps of the model.
func closest(k *Task, from, u []float64, p r2.Vec) float64 {
	least, x := math.Inf(1), make([]float64, stateCount)
	for i := range 51 {
		if copy(x, from); i > 0 {
			k.Fit.Step(x, from, u, k.Fit.Dt*float64(i)/50)
		}
		clearance, _ := k.Body.Outline.Clearance(plane.Unturned(r2.Sub(p, position(x)), plane.Unit(x[learn.Heading])))
		least = min(least, clearance)
	}
	return least
}

func TestASweepCoversTheMotionBetweenTwoSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 2000 {
		k := newTask(t, []geom.Outline{jackal, geom.Circle(0.05)}[i%2], arc(1, 1))
		from, to := randomState(random), make([]float64, stateCount)
		u := from[atLastSpeed:]
		for a := range u {
			from[atSpeed+a] = k.Fit.Response[a].Gain * u[a]
		}
		k.Fit.Step(to, from, u, k.Fit.Dt)
		p := r2.Add(position(from), r2.Scale(k.Body.Outline.Circumscribed()+0.15*random.Float64()-0.03, plane.Unit(7*random.Float64())))
		w := newShape(k.Body.Outline, k.Fit).sweep(to, false)
		got, want := w.pass(w.ends(p)).clearance, closest(k, from, u, p)
		if want > 0 && (got > want || got < want-0.01) || want <= 0 && got > 0 {
			t.Fatalf("from %.3f, the sweep clears %.3f by %.4f m; the motion does by %.4f m", from, p, got, want)
		}
	}
}

func TestTheFastDistanceIsTheOutlines(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	point := func() r2.Vec { return r2.Vec{X: random.NormFloat64(), Y: 0.3 * random.NormFloat64()} }
	fit := newTask(t, jackal, arc(1, 1)).Fit
	for range 2000 {
		outline := geom.Outline{Vertices: geom.Hull([]r2.Vec{point(), point(), point(), point(), point(), point()})}
		p := r2.Scale(2, point())
		got, _ := newShape(outline, fit).distance(p)
		if want, _ := outline.Clearance(p); math.Abs(got-want) > 1e-12 {
			t.Fatalf("%.3f is %g from %.3f, want %g", p, got, outline.Vertices, want)
		}
	}
}
