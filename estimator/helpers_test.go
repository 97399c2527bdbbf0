package estimator

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nrto-go/nrto/model"
)

const testDt = 0.2

// TestMain seeds the property tests, unless -rapid.seed is given.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func unicycleSettings() Settings {
	return Settings{Model: model.Unicycle{Midpoint: true}, Dt: testDt, Horizon: 20}
}

// sink is an Estimator or a Recording.
type sink interface {
	State(t float64, x []float64)
	Command(t float64, u []float64)
}

// rover is a unicycle whose residuals are known: in its own frame, each step of
// testDt adds bias and an AR(1) process of the given spread.
type rover struct {
	delay       float64
	bias, std   [3]float64
	correlation float64
	still       bool
	// units scales the commands that are reported, and jump shifts the reported x.
	units [2]float64
	jump  float64
	epoch float64

	random *rand.Rand
	ticks  int
	x      [3]float64
	noise  [3]float64
	sent   [][2]float64 // one a tick
}

func newRover(seed uint64) *rover {
	return &rover{
		delay: 0.14, bias: [3]float64{-0.001, 0, 0.002}, std: [3]float64{0.0012, 0.0004, 0.007}, correlation: 0.6,
		units: [2]float64{1, 1}, random: rand.New(rand.NewPCG(seed, 1)),
	}
}

// drive goes on for some steps, with a new command every 0.7 s and states at 20 Hz.
func (r *rover) drive(s sink, steps int) {
	const h, perStep = 0.01, 20
	for range steps * perStep {
		t := r.epoch + float64(r.ticks)*h
		if r.ticks%5 == 0 {
			s.State(t, []float64{r.x[0] + r.jump, r.x[1], math.Remainder(r.x[2], 2*math.Pi)})
		}
		var u, acting [2]float64
		if r.ticks%70 == 0 {
			if !r.still {
				u = [2]float64{0.08 + 0.12*r.random.Float64(), 2*r.random.Float64() - 0.8}
			}
			s.Command(t, []float64{u[0] * r.units[0], u[1] * r.units[1]})
		} else {
			u = r.sent[len(r.sent)-1]
		}
		r.sent = append(r.sent[max(0, len(r.sent)-200):], u)
		if i := len(r.sent) - 1 - int(math.Round(r.delay/h)); i >= 0 {
			acting = r.sent[i]
		}
		if r.ticks%perStep == 0 {
			for i, n := range r.noise {
				r.noise[i] = r.correlation*n + math.Sqrt(1-r.correlation*r.correlation)*r.random.NormFloat64()
			}
		}
		move := [3]float64{h * acting[0], 0, h * acting[1]}
		for i := range move {
			if acting != [2]float64{} {
				move[i] += (r.bias[i] + r.std[i]*r.noise[i]) / perStep
			}
		}
		sin, cos := math.Sincos(r.x[2] + move[2]/2)
		r.x = [3]float64{r.x[0] + cos*move[0] - sin*move[1], r.x[1] + sin*move[0] + cos*move[1], r.x[2] + move[2]}
		r.ticks++
	}
}

func (r *rover) scale(factor float64) {
	for i := range r.std {
		r.std[i] *= factor
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func current(e *Estimator) *Set {
	var s Set
	e.Set(&s)
	return &s
}

func spread(s *Set, i int) float64 { return math.Sqrt(s.Covariance.At(i, i)) }

// reach is how far the set extends along state i in one step.
func reach(s *Set, i int) float64 { return math.Sqrt(s.Tau) * spread(s, i) }

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %.2g", name, got, want, tolerance)
	}
}

// checkAgainst compares a fitted set with the rover's truth.
func checkAgainst(t *testing.T, s *Set, r *rover) {
	t.Helper()
	near(t, "delay", s.Delay, r.delay, 0.011)
	for _, i := range []int{0, 2} {
		near(t, "mean", s.Mean[i], r.bias[i], 0.3*r.std[i])
		near(t, "spread", spread(s, i), r.std[i], 0.2*r.std[i])
	}
	if sideways := spread(s, 1); sideways > 0.7*spread(s, 0) {
		t.Errorf("the sideways spread is %g, and that along the track %g: not in the robot's frame", sideways, spread(s, 0))
	}
}
