package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/model"
)

type analytic interface {
	model.Model
	model.Linearizer
	model.Body
	model.BodyLinearizer
	model.Angular
}

var models = map[string]analytic{
	"unicycle":          model.Unicycle{},
	"unicycle/midpoint": model.Unicycle{Midpoint: true},
	"quadcopter":        model.Quadcopter{},
	"quadcopter/uneven": model.Quadcopter{Mass: 0.7, Gravity: 3.7, Inertia: [3]float64{0.01, 0.03, 0.05}},
	"franka":            model.Franka{},
	"franka/links":      model.Franka{Inertia: [7]float64{2, 3}, Damping: [7]float64{-1, 4}, LinkSpheres: true},
}

func random(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = 2.4*rng.Float64() - 1.2
	}
	return v
}

// stale returns a buffer that shows any entry left unwritten.
func stale(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func checkJacobian(t *testing.T, name string, got, at []float64, f func(y, x []float64)) {
	t.Helper()
	want := mat.NewDense(len(got)/len(at), len(at), nil)
	fd.Jacobian(want, f, at, &fd.JacobianSettings{Formula: fd.Central})
	if !floats.EqualApprox(got, want.RawMatrix().Data, 1e-7) {
		t.Fatalf("%s at %v:\n got %v\nwant %v", name, at, got, want.RawMatrix().Data)
	}
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	const dt = 0.07
	for name, m := range models {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			nx, nu := m.Dims()
			dim, radii := m.Spheres()
			for range 50 {
				x, u := random(rng, nx), random(rng, nu)
				a, b, body := stale(nx*nx), stale(nx*nu), stale(dim*len(radii)*nx)
				m.Linearize(a, b, x, u, dt)
				m.LinearizeBody(body, x)
				checkJacobian(t, "∂f/∂x", a, x, func(y, x []float64) { m.Step(y, x, u, dt) })
				checkJacobian(t, "∂f/∂u", b, u, func(y, u []float64) { m.Step(y, x, u, dt) })
				checkJacobian(t, "∂centres/∂x", body, x, m.Locate)
			}
		})
	}
}

func TestModelsDoNotAllocate(t *testing.T) {
	for name, m := range models {
		x, u, a, b := make([]float64, 14), make([]float64, 7), make([]float64, 512), make([]float64, 512)
		if n := testing.AllocsPerRun(10, func() {
			m.Step(a, x, u, 0.1)
			m.Linearize(a, b, x, u, 0.1)
			m.Locate(a, x)
			m.LinearizeBody(a, x)
		}); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}

func TestQuadcopterHoversOnItsTrim(t *testing.T) {
	m := model.Quadcopter{Mass: 2}
	x, u, next := []float64{1, 2, 3, 0, 0, 0, 0, 0, 0.8, 0, 0, 0}, stale(4), stale(12)
	m.Trim(u)
	m.Step(next, x, u, 0.1)
	if u[0] != 19.62 || !floats.EqualApprox(next, x, 1e-14) {
		t.Errorf("trim %v leads to %v", u, next)
	}
}

// A free body keeps its angular momentum in the world's axes, which ties the
// Euler rates and the gyroscopic terms together. Thrust acts along the body's z.
func TestQuadcopterObeysNewtonAndEuler(t *testing.T) {
	toWorld := func(x []float64, v r3.Vec) r3.Vec {
		v = r3.Rotate(v, x[6], r3.Vec{X: 1})
		v = r3.Rotate(v, x[7], r3.Vec{Y: 1})
		return r3.Rotate(v, x[8], r3.Vec{Z: 1})
	}
	momentum := func(x []float64) r3.Vec {
		return toWorld(x, r3.Vec{X: 0.01 * x[9], Y: 0.03 * x[10], Z: 0.05 * x[11]})
	}
	const dt = 1e-6
	x, next := random(rand.New(rand.NewPCG(3, 4)), 12), stale(12)
	models["quadcopter/uneven"].Step(next, x, []float64{7, 0, 0, 0}, dt)
	if torque := r3.Norm(r3.Sub(momentum(next), momentum(x))) / dt; torque > 1e-6 {
		t.Errorf("angular momentum changes at %g N·m", torque)
	}
	want := r3.Add(toWorld(x, r3.Vec{Z: 10}), r3.Vec{Z: -3.7})
	got := r3.Scale(1/dt, r3.Vec{X: next[3] - x[3], Y: next[4] - x[4], Z: next[5] - x[5]})
	if r3.Norm(r3.Sub(got, want)) > 1e-6 {
		t.Errorf("acceleration %v, want %v", got, want)
	}
}

func TestFrankaStepMovesByTheNewRate(t *testing.T) {
	x, next := make([]float64, 14), stale(14)
	x[7], x[8], x[9] = 1, 1, 1
	models["franka/links"].Step(next, x, []float64{4, 7, 2.5, 0, 0, 0, 0}, 0.1)
	want := []float64{0.12, 0.11, 0.12, 0, 0, 0, 0, 1.2, 1.1, 1.2, 0, 0, 0, 0}
	if !floats.EqualApprox(next, want, 1e-14) {
		t.Errorf("got %v, want %v", next, want)
	}
}

func TestFrankaFlangeAtKnownPoses(t *testing.T) {
	const h = math.Sqrt2 / 2
	for _, c := range []struct{ q, position, rotation []float64 }{
		{make([]float64, 7), []float64{0.088, 0, 0.926}, []float64{1, 0, 0, 0, -1, 0, 0, 0, -1}},
		{
			[]float64{0, -math.Pi / 4, 0, -3 * math.Pi / 4, 0, math.Pi / 2, math.Pi / 4},
			[]float64{0.30689, 0, 0.59028}, []float64{h, -h, 0, -h, -h, 0, 0, 0, -1},
		},
	} {
		centres, rotation := stale(30), stale(9)
		model.Franka{LinkSpheres: true}.Locate(centres, c.q)
		model.Franka{}.Orientation(rotation, c.q)
		if !floats.EqualApprox(centres[:3], c.position, 1e-5) || !floats.EqualApprox(rotation, c.rotation, 1e-12) {
			t.Errorf("at %v: flange %v, rotation %v", c.q, centres[:3], rotation)
		}
	}
}

func TestFrankaLinkSpheresLeaveNoGap(t *testing.T) {
	m, rng := model.Franka{LinkSpheres: true}, rand.New(rand.NewPCG(5, 6))
	_, radii := m.Spheres()
	centres := stale(3 * len(radii))
	for range 50 {
		m.Locate(centres, random(rng, 14))
		for s := 1; s < len(radii); s++ {
			if d := floats.Distance(centres[3*s-3:3*s], centres[3*s:3*s+3], 2); d > radii[s-1]+radii[s] {
				t.Fatalf("spheres %d and %d are %g m apart", s-1, s, d)
			}
		}
	}
}

func TestFlangeConeLiesJustInsideItsAngle(t *testing.T) {
	const angle = 0.7
	direction := r3.Vec{X: -2, Y: 0.5, Z: -3}
	limits := model.FlangeCone(r3.Vec{Z: 2}, direction, angle)
	rng := rand.New(rand.NewPCG(7, 8))
	inside := 0
	for i := range 2000 {
		x, rotation := random(rng, 14), stale(9)
		model.Franka{}.Orientation(rotation, x)
		off := math.Acos(r3.Cos(direction, r3.Vec{X: rotation[2], Y: rotation[5], Z: rotation[8]}))
		kept := !slices.ContainsFunc(limits, func(l model.FlangeLimit) bool { return l.Value(x) > 0 })
		if kept && off > angle || !kept && off < 0.92*angle {
			t.Fatalf("%g rad off, kept = %v", off, kept)
		}
		if kept {
			inside++
		}
		if i < len(limits) {
			gradient, jacobian := stale(14), stale(9*14)
			limits[i].Gradient(gradient, x)
			checkJacobian(t, "limit", gradient, x, func(y, x []float64) { y[0] = limits[i].Value(x) })
			model.Franka{}.LinearizeOrientation(jacobian, x)
			checkJacobian(t, "orientation", jacobian, x, model.Franka{}.Orientation)
		}
	}
	if inside < 100 {
		t.Errorf("only %d poses fell in the cone", inside)
	}
}
