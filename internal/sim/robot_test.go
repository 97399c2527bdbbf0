package sim

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/model"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", name, got, want, tolerance)
	}
}

// ideal returns a robot with no flaw but those that change gives it.
func ideal(kind string, change func(*Body)) *Robot {
	s := must(NewScenario(kind))
	preset := s.Body
	s.Body = flawless(preset, 0)
	s.Body.Gain, s.Body.WheelSpeed, s.Body.Drop = s.Body.Gain[:len(preset.Gain)], preset.WheelSpeed, 0
	if kind != Quadcopter {
		s.Body.Mass = 0
	}
	change(&s.Body)
	return must(NewRobot(s, 1))
}

func TestAWheeledRobotDrivesAnExactArc(t *testing.T) {
	r := ideal(TurtleBot3, func(*Body) {})
	r.Command([]float64{0.2, 0.5})
	r.Advance(4 * time.Second)
	o := r.Truth()
	near(t, "x", o.Position[0], 0.4*math.Sin(2), 1e-7)
	near(t, "y", o.Position[1], 0.4*(1-math.Cos(2)), 1e-7)
	near(t, "heading", Heading(o), 2, 1e-9)
}

func TestDelayLagAndGainCostTheirDistance(t *testing.T) {
	r := ideal(TurtleBot3, func(b *Body) { b.Delay, b.Lag, b.Gain[0] = 0.3, 0.1, 0.9 })
	r.Command([]float64{0.2, 0})
	r.Advance(300 * time.Millisecond)
	near(t, "x at the end of the delay", r.Truth().Position[0], 0, 0)
	r.Advance(3 * time.Second)
	near(t, "x", r.Truth().Position[0], 0.9*0.2*(3-0.3-0.1), 2e-4)
}

func TestTheRobotariumClipsEachWheel(t *testing.T) {
	r := ideal(Robotarium, func(*Body) {})
	r.Command([]float64{0.2, 2})
	r.Advance(time.Second)
	near(t, "speed", r.Truth().Linear[0], 0.145, 1e-9)
	near(t, "turn rate", r.Truth().Angular[2], 1, 1e-9)
}

func TestAQuadcopterAgreesWithTheModelAtAFineStep(t *testing.T) {
	r, u := ideal(Quadcopter, func(*Body) {}), []float64{11, 0.02, -0.015, 0.05}
	r.Command(u)
	r.Advance(time.Second)
	x, next := make([]float64, 12), make([]float64, 12)
	x[2] = 1
	for range 50000 {
		model.Quadcopter{}.Step(next, x, u, 2e-5)
		x, next = next, x
	}
	o := r.Truth()
	q := o.Orientation
	velocity := array(r3.Rotation(quat.Number{Imag: q[0], Jmag: q[1], Kmag: q[2], Real: q[3]}).Rotate(vec(o.Linear)))
	for i := range 3 {
		near(t, "position", o.Position[i], x[i], 2e-3)
		near(t, "velocity, turned from the body's axes", velocity[i], x[3+i], 5e-3)
		near(t, "body rate", o.Angular[i], x[9+i], 2e-3)
	}
	near(t, "yaw", Heading(o), x[8], 2e-3)
}

func TestAQuadcopterDriftsWithTheWindAndSinksUnderItsMass(t *testing.T) {
	r := ideal(Quadcopter, func(b *Body) { b.Mass, b.Drag, b.Wind = 1.01, 2, [3]float64{1.5, 0, 0} })
	r.Advance(time.Second)
	near(t, "height before the first command", r.Truth().Position[2], 1, 0)
	r.Command([]float64{gravity, 0, 0, 0})
	r.Advance(8 * time.Second)
	near(t, "speed downwind", r.Truth().Linear[0], 1.5, 1e-3)
	near(t, "climb", r.Truth().Linear[2], -0.01*gravity/2, 1e-3)
	r.Advance(30 * time.Second)
	if count, _ := r.Contacts(); count != 1 || r.Truth().Position[2] != 0 {
		t.Errorf("%d contacts at a height of %g, want it on the floor", count, r.Truth().Position[2])
	}
}

func TestTheAutopilotFollowsRatesAndLevelsWithoutThem(t *testing.T) {
	r := ideal(Quadcopter, func(*Body) {})
	r.CommandRates([3]float64{0.5, 0, 0}, 0.5)
	r.Advance(400 * time.Millisecond)
	near(t, "roll rate", r.Truth().Angular[0], 0.5, 1e-3)
	r.Advance(6 * time.Second)
	near(t, "speed", r3.Norm(vec(r.Truth().Linear)), 0, 0.01)
	near(t, "height", r.Truth().Position[2], 1, 0.2)
}

func TestBadCommandsAreLost(t *testing.T) {
	r := ideal(TurtleBot3, func(*Body) {})
	for _, u := range [][]float64{nil, {1}, {math.NaN(), 0}, {0, math.Inf(1)}, {1, 1, 1, 1}} {
		r.Command(u)
	}
	r.Advance(time.Second)
	if r.Truth().Position != [3]float64{} {
		t.Errorf("it moved to %v", r.Truth().Position)
	}
}

// fit drives a robot in a slalom as brisk as teleoperation, and fits a set to what it reports.
func fit(s *Scenario, from, to time.Duration) (report *estimator.Report, delivered float64) {
	r := must(NewRobot(s, 1))
	recording := must(estimator.NewRecording(estimator.Settings{Model: model.Unicycle{Midpoint: true}, Dt: 0.2, Horizon: 20}))
	const period = 50 * time.Millisecond
	for now := time.Duration(0); now < to; now += period {
		r.Advance(now)
		u := []float64{0.17 + 0.04*math.Sin(1.3*now.Seconds()), 0.5 * math.Sin(now.Seconds())}
		r.Command(u)
		recording.Command(now.Seconds(), u)
		if o, ok := r.Observe(); ok && now >= from {
			recording.State(now.Seconds(), []float64{o.Position[0], o.Position[1], Heading(o)})
			delivered += float64(period) / float64(to-from)
		}
	}
	return must(recording.Fit()), delivered
}

func spread(r *estimator.Report, i int) float64 { return math.Sqrt(r.Set.Covariance.At(i, i)) }

// Recordings of real ones give 0.13 to 0.15 s, a bias of −2 mm and spreads of
// 1.2 to 1.8 mm and 5 to 8 mrad.
func TestTheTurtleBot3ResemblesRealOnes(t *testing.T) {
	report, delivered := fit(must(NewScenario(TurtleBot3)), 0, 5*time.Minute)
	near(t, "delay", report.Set.Delay, 0.14, 0.02)
	near(t, "bias", report.Set.Mean[0], -0.002, 0.001)
	near(t, "spread along", spread(report, 0), 0.0012, 0.0006)
	near(t, "spread of the heading", spread(report, 2), 0.007, 0.003)
	near(t, "share of states delivered", delivered, 0.99, 0.005)
}

func TestAChangeScalesTheDisturbances(t *testing.T) {
	s := must(NewScenario(TurtleBot3))
	s.Body.Gain = []float64{1, 1}
	s.Change.At, s.Change.Factor = 300, 3
	before, _ := fit(s, 0, 5*time.Minute)
	after, _ := fit(s, 5*time.Minute, 10*time.Minute)
	near(t, "ratio of the spreads", spread(after, 2)/spread(before, 2), 3, 0.3)
}

func TestReplayGivesARobotTheRecordingsSet(t *testing.T) {
	source := must(NewScenario(TurtleBot3))
	// A wrong gain would leave a trace of the slalom itself in the residuals.
	source.Body.Delay, source.Body.Gain, source.Body.Veer, source.Body.Slip = 0.3, []float64{1, 1}, 0.5, 0.08
	want, _ := fit(source, 0, 5*time.Minute)
	s := must(NewScenario(TurtleBot3))
	if err := s.Replay(want); err != nil {
		t.Fatal(err)
	}
	got, _ := fit(s, 0, 5*time.Minute)
	near(t, "delay", got.Set.Delay, want.Set.Delay, 0.02)
	for _, i := range []int{0, 2} {
		near(t, "bias", got.Set.Mean[i], want.Set.Mean[i], 0.1*spread(want, i))
		near(t, "spread", spread(got, i), spread(want, i), 0.15*spread(want, i))
	}
	still := must(NewRobot(s, 1))
	if still.Advance(time.Second); still.Truth().Position != [3]float64{} {
		t.Errorf("at rest it moved to %v", still.Truth().Position)
	}
	if err := must(NewScenario(Quadcopter)).Replay(want); err == nil {
		t.Error("a quadcopter took a unicycle's residuals")
	}
}

func TestCommandsDoNotChangeTheDisturbances(t *testing.T) {
	a, b := must(NewRobot(must(NewScenario(TurtleBot3)), 5)), must(NewRobot(must(NewScenario(TurtleBot3)), 5))
	for now := time.Duration(0); now < time.Second; now += 30 * time.Millisecond {
		a.Command([]float64{0.2, 1})
		a.Advance(now)
		b.Advance(now)
	}
	noise := func(r *Robot) float64 {
		o, _ := r.Observe()
		return o.Position[0] - r.Truth().Position[0]
	}
	if near(t, "noise", noise(a), noise(b), 1e-12); a.weather != b.weather {
		t.Errorf("the weather is %v and %v", a.weather, b.weather)
	}
}
