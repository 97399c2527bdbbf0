package learn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

var _ interface {
	model.Model
	model.Linearizer
	model.Headed
	model.Angular
	model.Body
	model.BodyLinearizer
	stagewise.Spreader
} = (*Fit)(nil)

func randomFit(random *rand.Rand, s Settings) *Fit {
	f := *New(s).Fit()
	for i := range f.Response {
		f.Response[i] = response(0.1+random.Float64(), 0.1*random.Float64(), max(0, random.Float64()-0.2))
	}
	f.Veer, f.Slip, f.Skid = 0.1*random.NormFloat64(), 0.1*random.NormFloat64(), 0.1*random.NormFloat64()
	return f.finish()
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	shuffled := mecanum
	shuffled.Channels = []Channel{mecanum.Channels[1], mecanum.Channels[2], mecanum.Channels[0]}
	for trial := range 150 {
		f := randomFit(random, []Settings{jackal, mecanum, shuffled}[trial%3])
		nx, nu := f.Dims()
		at := make([]float64, nx+nu)
		for i := range at {
			at[i] = random.NormFloat64() * []float64{1, 0.1}[trial%2]
		}
		check := func(name string, value func(y, xu []float64), linearize func(dx, du []float64)) {
			want := mat.NewDense(nx, nx+nu, nil)
			fd.Jacobian(want, value, at, &fd.JacobianSettings{Formula: fd.Central})
			dx, du := make([]float64, nx*nx), make([]float64, nx*nu)
			linearize(dx, du)
			var got mat.Dense
			got.Augment(mat.NewDense(nx, nx, dx), mat.NewDense(nx, nu, du))
			if !mat.EqualApprox(&got, want, 1e-6) {
				t.Fatalf("%s:\n%.5f\nwant\n%.5f", name, mat.Formatted(&got), mat.Formatted(want))
			}
		}
		x, u := at[:nx], at[nx:]
		check("Step", func(y, xu []float64) { f.Step(y, xu[:nx], xu[nx:], f.Dt) }, func(a, b []float64) { f.Linearize(a, b, x, u, f.Dt) })
		check("Spread", func(y, xu []float64) { f.Spread(y, 0, xu[:nx], xu[nx:]) }, func(a, b []float64) { f.LinearizeSpread(a, b, 0, x, u) })
	}
}

func TestTheModelFollowsAFinelyIntegratedRobot(t *testing.T) {
	f := *New(jackal).Fit()
	f.Response = []Response{response(0.9, 0.04, 0.2), response(0.5, 0.1, 0.3)}
	f.finish()
	r, plan := newRobot(1, f.Response[0], f.Response[1]), wander(1, jackal)
	r.roughness = 0
	for k := range 40 {
		u := plan(float64(k) * f.Dt)
		r.sent.Add(float64(k)*f.Dt, u[:])
	}
	end := f.Forecast(State{Time: f.Delay}, &r.sent, 40)
	for r.time < end.Times[39]-substep/2 {
		r.advance()
	}
	near(t, "the miss after 4 s", math.Hypot(end.Centres[39][0]-r.pose[0], end.Centres[39][1]-r.pose[1]), 0, 0.01)
}

// The tube of a forecast is the one that the planner builds from the model's interfaces.
func TestAForecastIsTheTubeOfAPlan(t *testing.T) {
	f, n := randomFit(rand.New(rand.NewPCG(2, 2)), jackal), 15
	nx, nu := f.Dims()
	var sent Commands
	sent.Add(-1, []float64{1, 2})
	k := newTube(f, State{}, n)
	shape := mat.NewDense(nx, nx, nil)
	for range n {
		x, u := k.x, []float64{1, 2}
		a, b, scale := make([]float64, nx*nx), make([]float64, nx*nu), make([]float64, nx)
		f.Linearize(a, b, x[:], u, f.Dt)
		f.Spread(scale, 0, x[:], u)
		axes := mat.NewDense(nx, nx, nil)
		sin, cos := math.Sincos(x[Heading])
		axes.SetRow(X, []float64{cos * scale[0], -sin * scale[1], 0, 0, 0, 0, 0})
		axes.SetRow(Y, []float64{sin * scale[0], cos * scale[1], 0, 0, 0, 0, 0})
		axes.Set(Heading, Heading, scale[2])
		var carried, added mat.Dense
		carried.Product(mat.NewDense(nx, nx, a), shape, mat.NewDense(nx, nx, a).T())
		added.Product(axes, f.Unit(), axes.T())
		shape.Add(&carried, &added)
		k.step(&sent)
	}
	got := mat.NewDense(3, 3, []float64{k.xx, k.xy, k.xh, k.xy, k.yy, k.yh, k.xh, k.yh, k.hh})
	if want := shape.Slice(0, 3, 0, 3); !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("the covariance is\n%v\nwant\n%v", mat.Formatted(got), mat.Formatted(want))
	}
}

func TestTheSpreadAllButVanishesAtRest(t *testing.T) {
	f := New(jackal).Fit()
	if still, slow, fast := headingSpread(f, Values{}), headingSpread(f, Values{0.1, 0.1}), headingSpread(f, Values{2, 2}); still > 0.001 || slow > fast/10 {
		t.Errorf("the spread is %.2g at rest, %.2g when slow and %.2g when fast", still, slow, fast)
	}
}

func TestAFitFromASetHoldsTheSet(t *testing.T) {
	covariance := mat.NewSymDense(3, []float64{4e-6, 1e-6, -8e-6, 1e-6, 1e-6, 0, -8e-6, 0, 6e-5})
	f := FromSet(&estimator.Set{Dt: 0.2, Horizon: 20, Delay: 0.14, Tau: 170, Mean: []float64{-0.002, 0, 0}, Covariance: covariance}, burger.Channels)
	var x, next, scale [MostStates]float64
	f.Step(next[:], x[:], []float64{0.1, 0}, 0.2)
	f.Spread(scale[:], 0, x[:], []float64{0.1, 0})
	near(t, "the step", next[X], 0.018, 1e-12)
	near(t, "the delay", f.Delay, 0.14, 0)
	near(t, "tau", f.Tau(20), 170, 0)
	room := mat.NewSymDense(3, nil)
	room.ScaleSym(-1, covariance)
	for i := range 3 {
		room.SetSym(i, i, room.At(i, i)+1.0001*sq(scale[i]))
	}
	if !new(mat.Cholesky).Factorize(room) {
		t.Errorf("the spread %v does not hold the covariance", scale[:3])
	}
}

func TestCalibrationFindsAQuantile(t *testing.T) {
	random, c := rand.New(rand.NewPCG(3, 3)), NewCalibration(3)
	var largest float64
	for range 20000 {
		score := 20 * random.ExpFloat64()
		c.Add(score, 0.02)
		largest = max(largest, score)
	}
	for _, coverage := range []float64{0.5, 0.9, 0.95} {
		want := -20 * math.Log(1-coverage)
		near(t, fmt.Sprint("tau at ", coverage), c.Tau(coverage), want, 0.1*want)
	}
	near(t, "the greatest tau", c.Tau(1), largest, 0)
}
