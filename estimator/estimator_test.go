package estimator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/model"
)

func TestFindsDelayCentreAndShape(t *testing.T) {
	for _, delay := range []float64{0, 0.14, 0.41} {
		t.Run(fmt.Sprint(delay), func(t *testing.T) {
			e, r := must(New(unicycleSettings())), newRover(1)
			r.delay, r.epoch = delay, 1.7e9
			r.drive(e, 2000)
			checkAgainst(t, current(e), r)
			if s := e.Stats(); s.SetAside > 2 || s.PriorShare != 0 {
				t.Errorf("%+v", s)
			}
		})
	}
}

func TestObservedCoverageMeetsItsSetting(t *testing.T) {
	for _, coverage := range []float64{0.8, 0.95} {
		for _, correlation := range []float64{0, 0.9} {
			s := unicycleSettings()
			s.Coverage, s.Delay, s.FixedDelay = coverage, 0.14, true
			e, r := must(New(s)), newRover(2)
			r.correlation = correlation
			r.drive(e, 8000)
			stats := e.Stats()
			near(t, fmt.Sprintf("coverage at a correlation of %g", correlation), float64(stats.Covered)/float64(stats.Windows), coverage, 0.02)
		}
	}
}

// Stats must agree with a count that uses only Set and the definition.
func TestCoverageIsCountedAgainstTheSetBeforeEachWindow(t *testing.T) {
	s := unicycleSettings()
	s.Coverage, s.OwnSteps = 0.7, true
	e, random := must(New(s)), rand.New(rand.NewPCG(3, 3))
	var sets []*Set
	var residuals [][]float64
	for range 400 {
		r := []float64{0.001 * random.NormFloat64(), 0.0005 * random.NormFloat64(), 0.005 * random.NormFloat64()}
		sets, residuals = append(sets, current(e)), append(residuals, r)
		// Facing along y, the robot's left is the world's −x.
		e.Observe([]float64{0, 0, math.Pi / 2}, []float64{0.2, 0}, []float64{-r[1], 0.04 + r[0], math.Pi/2 + r[2]})
	}
	var want Stats
	for k, set := range sets[:len(sets)-s.Horizon+1] {
		var inverse mat.Dense
		if err := inverse.Inverse(set.Covariance); err != nil {
			t.Fatal(err)
		}
		var energy float64
		for _, r := range residuals[k : k+s.Horizon] {
			d := mat.NewVecDense(3, []float64{r[0] - set.Mean[0], r[1] - set.Mean[1], r[2] - set.Mean[2]})
			energy += mat.Inner(d, &inverse, d)
		}
		if want.Windows++; energy <= set.Tau {
			want.Covered++
		}
	}
	if got := e.Stats(); got.Windows != want.Windows || got.Covered != want.Covered || want.Covered == want.Windows {
		t.Errorf("covered %d of %d, want %d of %d, with some missed", got.Covered, got.Windows, want.Covered, want.Windows)
	}
}

func TestFollowsAChangeOfFloorBothWays(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(4)
	r.drive(e, 1000)
	calm := reach(current(e), 0)
	r.scale(3)
	r.drive(e, 40)
	if now := reach(current(e), 0); now < 2*calm {
		t.Errorf("two windows after the disturbance tripled, the set has grown %.2f times", now/calm)
	}
	r.drive(e, 60)
	before := e.Stats()
	r.drive(e, 3000)
	after := e.Stats()
	near(t, "coverage after the change", float64(after.Covered-before.Covered)/float64(after.Windows-before.Windows), 0.95, 0.03)
	r.scale(1.0 / 3)
	r.drive(e, 1500)
	near(t, "reach back on the calm floor", reach(current(e), 0)/calm, 1, 0.35)
}

func TestFollowsAChangeOfDelay(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(5)
	r.drive(e, 500)
	r.delay = 0.3
	r.drive(e, 1500)
	near(t, "delay", e.Delay(), 0.3, 0.02)
}

func TestAStandstillTeachesNothing(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(6)
	r.drive(e, 300)
	r.still = true
	r.drive(e, 10)
	before := current(e)
	r.drive(e, 3000)
	if after := current(e); !mat.Equal(before.Covariance, after.Covariance) || before.Tau != after.Tau || !cmp.Equal(before.Mean, after.Mean) {
		t.Errorf("the set went from %+v to %+v", before, after)
	}
	if e.Stats().AtRest < 3000 {
		t.Errorf("%+v", e.Stats())
	}
}

func TestThePriorIsCautiousAndGivesWay(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(7)
	start := current(e)
	r.scale(0.3)
	r.drive(e, 1500)
	for i := range 3 {
		if got := reach(current(e), i); got > 0.6*reach(start, i) {
			t.Errorf("state %d: the reach went from %g to %g", i, reach(start, i), got)
		}
	}
}

func TestGlitchesAreSetAsideAndCounted(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(8)
	r.drive(e, 500)
	before := e.Stats().SetAside
	for range 5 {
		r.jump += 10
		r.drive(e, 100)
	}
	e.State(0, []float64{math.NaN(), 0, 0})
	checkAgainst(t, current(e), r)
	if got := e.Stats().SetAside - before; got != 6 {
		t.Errorf("%d set aside, want 6", got)
	}
}

func TestARobotFarRougherThanThePriorIsNotAllGlitches(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(9)
	r.std = [3]float64{0.08, 0.04, 0.3}
	r.drive(e, 1000)
	near(t, "spread", spread(current(e), 0), 0.08, 0.025)
	if s := e.Stats(); s.SetAside > 30 {
		t.Errorf("%+v", s)
	}
}

func TestAHoverTeachesTheCentreAndKeepsTheShape(t *testing.T) {
	e := must(New(Settings{Model: model.Quadcopter{}, Dt: 0.05, Horizon: 20, OwnSteps: true}))
	start := current(e)
	x := make([]float64, 12)
	x[2] = 1
	if got := e.Observe(x, []float64{0, 0, 0, 0}, x); got != AtRest || current(e).Mean[5] != 0 {
		t.Errorf("on the ground: verdict %d, centre %v", got, current(e).Mean)
	}
	for range 300 {
		e.Observe(x, []float64{1.05 * 9.81, 0, 0, 0}, x)
	}
	end := current(e)
	near(t, "vertical centre of a vehicle 5% too heavy", end.Mean[5], -0.05*9.81*0.05, 5e-4)
	if reach(end, 3) != reach(start, 3) {
		t.Errorf("the reach went from %g to %g", reach(start, 3), reach(end, 3))
	}
}

func TestPredictAppliesEachCommandAfterTheDelay(t *testing.T) {
	s := unicycleSettings()
	s.Delay, s.FixedDelay = 0.3, true
	e := must(New(s))
	e.Command(10, []float64{0.2, 0})
	e.Command(10.5, []float64{0, 1})
	x := []float64{1, 2, 0}
	e.Predict(x, x, 10, 11)
	for i, want := range []float64{1.1, 2, 0.2} {
		near(t, "state", x[i], want, 1e-12)
	}
}

func TestStartsFromAGivenSet(t *testing.T) {
	s := unicycleSettings()
	s.Prior = exampleSet()
	got := current(must(New(s)))
	if got.Delay != s.Prior.Delay || got.Tau != s.Prior.Tau || !mat.Equal(got.Covariance, s.Prior.Covariance) {
		t.Errorf("got %+v, want %+v", got, s.Prior)
	}
}

func TestBadSettingsAreRefusedByName(t *testing.T) {
	for want, change := range map[string]func(*Settings){
		"no model":     func(s *Settings) { s.Model = nil },
		"dt":           func(s *Settings) { s.Dt = math.NaN() },
		"horizon":      func(s *Settings) { s.Horizon = 0 },
		"coverage":     func(s *Settings) { s.Coverage = 95 },
		"delay":        func(s *Settings) { s.Delay = -1 },
		"spread":       func(s *Settings) { s.Spread = []float64{1, 0, 1} },
		"starting set": func(s *Settings) { s.Model, s.Prior = model.Quadcopter{}, exampleSet() },
	} {
		s := unicycleSettings()
		change(&s)
		if _, err := New(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestAnyInputLeavesAValidSet(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-0.3, 0.3), rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1), 1e30, -1e99, 1e300}))
	rapid.Check(t, func(t *rapid.T) {
		e := must(New(Settings{Model: model.Unicycle{}, Dt: testDt, Horizon: rapid.IntRange(1, 5).Draw(t, "horizon")}))
		var now float64
		for range 60 {
			now += rapid.SampledFrom([]float64{0, 0.2, 0.2, 0.2, 0.45, -3, 1e6}).Draw(t, "gap")
			e.Command(now, rapid.SliceOfN(number, 2, 2).Draw(t, "u"))
			e.State(now, rapid.SliceOfN(number, 3, 3).Draw(t, "x"))
			if err := current(e).Validate(); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestDoesNotAllocateOnceWarm(t *testing.T) {
	e := must(New(unicycleSettings()))
	x, u := make([]float64, 3), make([]float64, 2)
	var now float64
	var set Set
	drive := func() {
		for range 4000 {
			now += 0.05
			u[0], x[0] = 0.2+0.01*math.Sin(now), 0.2*now
			e.Command(now, u)
			e.State(now, x)
			e.Predict(x, x, now, now+0.3)
			e.Set(&set)
		}
	}
	if n := testing.AllocsPerRun(2, drive); n != 0 || e.Stats().Residuals < 2000 {
		t.Errorf("%g allocations; %+v", n, e.Stats())
	}
}

// One operation is a step with its share of the refits, at a full memory.
func BenchmarkStep(b *testing.B) {
	for name, m := range map[string]model.Model{"unicycle": model.Unicycle{}, "quadcopter": model.Quadcopter{}} {
		b.Run(name, func(b *testing.B) {
			e, random := must(New(Settings{Model: m, Dt: 0.05, Horizon: 20})), rand.New(rand.NewPCG(1, 1))
			nx, nu := m.Dims()
			x, u := make([]float64, nx), make([]float64, nu)
			var now float64
			for b.Loop() {
				now += 0.05
				for i := range x {
					x[i] = 0.001 * random.NormFloat64()
				}
				x[0] += 0.2 * now
				u[0] = max(0.2, e.robot.trim[0]) + 0.01*random.NormFloat64()
				e.Command(now, u)
				e.State(now, x)
			}
		})
	}
}

func TestAGivenSetThatIsTooSmallGrowsWithinAWindow(t *testing.T) {
	s := unicycleSettings()
	s.Prior = exampleSet()
	s.Prior.Tau /= 100
	e, r := must(New(s)), newRover(10)
	r.drive(e, s.Horizon)
	if got, want := reach(current(e), 2), r.std[2]*math.Sqrt(float64(s.Horizon)); got < want {
		t.Errorf("the set reaches %g rad, and a usual window's headings alone take %g", got, want)
	}
}

func TestOneJoltOnASmoothRobotGivesASetOfItsOwnSize(t *testing.T) {
	s := unicycleSettings()
	s.OwnSteps = true
	e := must(New(s))
	const jolt = 0.04
	for k := range 200 {
		to := []float64{0.04, 0, 0}
		if k == 50 {
			to[2] = jolt
		}
		e.Observe([]float64{0, 0, 0}, []float64{0.2, 0}, to)
		if got := reach(current(e), 2); k > 55 && (got < 0.9*jolt || got > 3*jolt) {
			t.Fatalf("step %d: the set reaches %g rad", k, got)
		}
	}
}

func TestWhatWasLearntUnderAWrongDelayIsForgotten(t *testing.T) {
	e, r := must(New(unicycleSettings())), newRover(11)
	r.delay = 0.6
	r.drive(e, 120)
	near(t, "spread of the heading", spread(current(e), 2), r.std[2], 0.4*r.std[2])
}
