package quadcopter

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
)

func testCascade() *cascade {
	return &cascade{model.Quadcopter{Mass: 1.3, Inertia: [3]float64{0.02, 0.03, 0.045}}, 2.2, 5, 12, air{}}
}

func TestCascadeDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	m, random := testCascade(), rand.New(rand.NewPCG(1, 2))
	m.air = air{push: r3.Vec{X: 1, Y: -2}, drag: 0.4}
	for _, dt := range []float64{0.02, 0.05, 0.2} {
		point := make([]float64, columns)
		for i := range point {
			point[i] = random.Float64() - 0.5
		}
		want := mat.NewDense(quadStates, columns, nil)
		fd.Jacobian(want, func(next, p []float64) { m.Step(next, p[:quadStates], p[quadStates:], dt) }, point, &fd.JacobianSettings{Formula: fd.Central})
		a, b := mat.NewDense(quadStates, quadStates, nil), mat.NewDense(quadStates, quadInputs, nil)
		m.Linearize(a.RawMatrix().Data, b.RawMatrix().Data, point[:quadStates], point[quadStates:], dt)
		var got mat.Dense
		if got.Augment(a, b); !mat.EqualApprox(&got, want, 1e-7) {
			t.Errorf("at dt %g, got\n%.4f\nwant\n%.4f", dt, mat.Formatted(&got), mat.Formatted(want))
		}
	}
}

func TestCascadeComesToRestAtItsRestingPoint(t *testing.T) {
	m := testCascade()
	x := []float64{1, 2, 3, 0.3, -0.2, 0.1, 0.02, -0.03, 1, 0.1, 0.05, 0}
	want, next := m.RestingPoint(x, x[atYaw]), make([]float64, quadStates)
	for range 200 {
		m.Step(next, x, make([]float64, quadInputs), 0.05)
		copy(x, next)
	}
	if r3.Norm(r3.Sub(geom.Vec(x), want)) > 0.002 || math.Abs(x[atVelocity]) > 1e-6 {
		t.Errorf("it rests at %.4f, want %.4f", x, want)
	}
}
