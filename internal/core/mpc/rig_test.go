package mpc

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

// These return a robot at a state.
var (
	GroundPlant func(s settings.Settings, f *learn.Fit, x []float64) Plant
	FitOf       func(Plant) *learn.Fit
	FlyingPlant func(s settings.Settings, x []float64) (Plant, error)
)

// The entries of a differential base's state, after its pose.
const atSpeed, atLastSpeed, stateCount = 3, 5, 7

// A build is a robot of 1 m/s.
type build struct {
	footprint       string
	sideways, flies bool
	// braking is that of its speed, or 0 for one that stops at once.
	braking float64
}

const oblong = "[[0.25, 0.2], [-0.25, 0.2], [-0.25, -0.2], [0.25, -0.2]]"

var (
	jackal = build{footprint: oblong}
	builds = []build{jackal, {}, {footprint: oblong, sideways: true}, {flies: true}}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// task returns that of going along points, a step after rest at the origin.
func (b build) task(points []r3.Vec, obstacles ...geom.Obstacle) *task {
	var p Plant
	if b.flies {
		s := must(settings.NewSettings(map[string]any{"model": "quadcopter", "limits.floor": -2, "limits.area": "[-3, -3, 12, 3]"}))
		p = must(FlyingPlant(s, make([]float64, 12)))
	} else {
		s := must(settings.NewSettings(map[string]any{
			"dt": 0.1, "limits.min": "[-1, -2]", "limits.max": "[1, 2]", "robot_radius": 0.2, "footprint": b.footprint, "limits.area": "[-3, -3, 12, 3]",
		}))
		channels := learn.Differential(s.Limits.Min, s.Limits.Max)
		if b.sideways {
			channels = slices.Insert(channels, 1, learn.Channel{Axis: learn.Aside, Min: -1, Max: 1})
		}
		f := learn.New(learn.Settings{Dt: s.Dt, Horizon: s.Horizon, Channels: channels}).Fit()
		for i := range f.Response {
			f.Response[i].Braking = 4 * b.braking
		}
		f.Response[0].Braking = b.braking
		p = GroundPlant(s, f, nil)
	}
	k := newTask(&Job{Plant: p.After(make([]float64, p.Describe().NU)), World: space.Of(!b.flies, obstacles...)})
	k.route = route.NewPath(points)
	return k
}

// with returns a ground robot's task under another fit, at a state, or a step after it under u.
func (k *task) with(f *learn.Fit, x, u []float64) *task {
	job := k.Job
	job.Plant = GroundPlant(k.body.Settings, f, x)
	if u != nil {
		job.Plant = job.Plant.After(u)
	}
	next := newTask(&job)
	next.route = k.route
	return next
}

func (k *task) fit() *learn.Fit { return FitOf(k.Plant) }

func (k *task) ocp() *ocp { return newOCP(k, 10, k.drive.Tail, new(scratch)) }

func (k *task) answer(t *testing.T, s *Solver) answer {
	t.Helper()
	if k.Course == nil {
		k.Course = new(Course)
	}
	if s.planner == nil { // with no bound on its work
		s.planner = must(planner.New(planner.Settings{Threads: 1, Tolerance: tolerance}))
	}
	a, err := s.recede(k, k.Course)
	if err != nil || !a.isCertified() {
		t.Fatalf("from %.3f the answer is %+v, with the error %v", k.start, a.plan, err)
	}
	return a
}

func position(x []float64) r2.Vec { return r2.Vec{X: x[learn.X], Y: x[learn.Y]} }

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

func (k *task) randomState(random *rand.Rand) []float64 {
	x := make([]float64, len(k.start))
	for i := range x {
		x[i] = 2*random.Float64() - 1
	}
	x[0], x[1] = 0.5+0.6*x[0], 0.3*x[1]
	return x
}

func expectGradient(t *testing.T, name string, got []float64, f func([]float64) float64, x []float64) {
	t.Helper()
	want := fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central, Step: 1e-7})
	if floats.Distance(got, want, 2) > 1e-5+2e-3*floats.Norm(want, 2) {
		t.Errorf("%s at %.3f has the gradient\n%.5f, want\n%.5f", name, x, got, want)
	}
}

// closest returns the least clearance of a ground robot's outline from p over a step, by fine substeps of the model.
func (k *task) closest(from, u []float64, p r2.Vec) float64 {
	least, x := math.Inf(1), slices.Clone(from)
	for i := range 51 {
		if i > 0 {
			k.fit().Step(x, from, u, k.fit().Dt*float64(i)/50)
		}
		clearance, _ := k.body.Outline.Clearance(plane.Unturned(r2.Sub(p, position(x)), plane.Unit(x[learn.Heading])))
		least = min(least, clearance)
	}
	return least
}
