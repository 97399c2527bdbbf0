package learn

import (
	"fmt"
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g ± %.2g", what, got, want, tolerance)
	}
}

func TestTheResponseIsFound(t *testing.T) {
	clamped := response(1, 0.12, 0.05)
	clamped.Saturation = 0.16
	for name, c := range map[string]struct {
		settings    Settings
		speed, turn Response
		noise       float64
	}{
		"ideal":      {burger, response(1, 0, 0), response(1, 0, 0), 0},
		"late":       {burger, response(0.9, 0.5, 0.1), response(1.1, 0.5, 0.1), 0},
		"skid-steer": {jackal, response(0.95, 0.08, 0.15), response(0.1, 0.12, 0.55), 0.002},
		"clamped":    {burger, clamped, response(0.9, 0.12, 0.05), 0},
		"noisy":      {jackal, response(0.8, 0.2, 0.3), response(0.6, 0.2, 0.3), 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			l, r := New(c.settings), newRobot(1, c.speed, c.turn)
			r.noise = Noise{Position: c.noise, Heading: c.noise / 2}
			r.drive(l, 90, wander(1, c.settings))
			for i, want := range r.response {
				got, which := l.Fit().Response[i], fmt.Sprint("command ", i)
				near(t, which+": the gain", got.Gain, want.Gain, 0.05*want.Gain)
				near(t, which+": the delay and lag", got.Delay+got.Lag, want.Delay+want.Lag, 0.03+0.1*want.Lag)
				near(t, which+": the delay", got.Delay, want.Delay, 0.06+0.1*want.Lag)
				near(t, which+": one over the saturation", 1/got.Saturation, 1/want.Saturation, 0.05/want.Saturation)
				near(t, which+": the dead band", got.DeadBand, 0, 0)
			}
			near(t, "the noise", l.Fit().Noise.Position, c.noise, 0.2*c.noise+1e-4)
			near(t, "the coverage", l.Stats().Coverage, 1, 0.08)
		})
	}
}

func headingSpread(f *Fit, u Values) float64 {
	var x, scale [MostStates]float64
	for i := range f.Channels {
		x[f.Rate(i)], x[f.Last(i)] = f.Response[i].Gain*u[i], u[i]
	}
	f.Spread(scale[:], 0, x[:], u[:])
	return math.Sqrt(f.Tau(10)) * scale[Heading]
}

func TestASecondOfTurningTellsTheGain(t *testing.T) {
	for _, gain := range []float64{0.1, 0.3, 0.65, 1} {
		l, r := New(jackal), newRobot(2, response(0.95, 0.08, 0.12), response(gain, 0.08, 0.12))
		r.noise = Noise{Position: 0.002, Heading: 0.002}
		r.drive(l, 0.5, steady(0, 0))
		r.drive(l, 0.8, steady(1.5, 0))
		u := Values{1.5, 1}
		before := headingSpread(l.Fit(), u)
		r.drive(l, 1, steady(u[0], u[1]))
		near(t, "the turn gain", l.Fit().Response[1].Gain, gain, 0.1*(1-gain)+0.08*gain)
		if after := headingSpread(l.Fit(), u); after > 0.6*before {
			t.Errorf("at gain %g the spread went from %.3g to %.3g", gain, before, after)
		}
		if l.Obedience() != Obeying {
			t.Errorf("a gain of %g passed for an override", gain)
		}
	}
}

func TestWhatWasLearntOutlastsAStraightAndARest(t *testing.T) {
	l, r := New(jackal), newRobot(3, response(0.9, 0.2, 0.2), response(0.3, 0.2, 0.4))
	r.noise = Noise{Position: 0.003, Heading: 0.003}
	r.drive(l, 30, wander(3, jackal))
	for _, speed := range []float64{1, 0} {
		r.drive(l, 200, steady(speed, 0))
		for i, want := range r.response {
			got := l.Fit().Response[i]
			near(t, "the gain", got.Gain, want.Gain, 0.06*want.Gain)
			near(t, "the delay and lag", got.Delay+got.Lag, want.Delay+want.Lag, 0.06)
			near(t, "the dead band", got.DeadBand, 0, 0)
		}
	}
	before := l.Stats()
	r.drive(l, 30, wander(4, jackal))
	after := l.Stats()
	near(t, "the coverage afterwards", float64(after.Covered-before.Covered)/float64(after.Windows-before.Windows), 1, 0.1)
}

func TestANewFloorIsLearntInSeconds(t *testing.T) {
	for _, gains := range [][2]float64{{0.7, 0.3}, {0.3, 0.7}} {
		l, r := New(jackal), newRobot(4, response(0.95, 0.1, 0.15), response(gains[0], 0.1, 0.15))
		plan := wander(5, jackal)
		r.drive(l, 60, plan)
		r.response[1].Gain = gains[1]
		r.drive(l, 6, plan)
		near(t, "the turn gain", l.Fit().Response[1].Gain, gains[1], 0.1*gains[1])
		near(t, "one over the saturation", 1/l.Fit().Response[1].Saturation, 0, 0)
	}
}

func TestAWrongSaturationIsUnlearnt(t *testing.T) {
	l, r := New(jackal), newRobot(8, response(0.95, 0.1, 0.15), response(0.7, 0.1, 0.15))
	r.noise, r.response[0].Saturation = Noise{Position: 0.003, Heading: 0.003}, 1
	r.drive(l, 2, steady(0.5, 0))
	r.drive(l, 3, steady(2, 0))
	near(t, "the saturation", l.Fit().Response[0].Saturation, 1, 0.1)
	r.response[0].Saturation = math.Inf(1)
	r.drive(l, 30, steady(2, 0))
	near(t, "the speed", r.rates[0], 1.9, 0.2)
}

func TestSlowCommandsGetPastADeadBand(t *testing.T) {
	for _, friction := range []bool{false, true} {
		speed, turn := response(1, 0.1, 0.05), response(1, 0.1, 0.05)
		speed.DeadBand, turn.DeadBand, speed.Friction, turn.Friction = 0.05, 0.2, friction, friction
		l, r := New(burger), newRobot(5, speed, turn)
		r.drive(l, 3, steady(0.2, 0.5))
		r.drive(l, 5, steady(0.15, 0))
		r.drive(l, 3, func(now float64) Values { return Values{0.15 * math.Exp(8-now), 0} })
		for i, u := range [2]Values{{0.02, 0}, {0, 0.1}} {
			r.drive(l, 8, steady(u[0], u[1]))
			from := r.pose
			r.drive(l, 4, steady(u[0], u[1]))
			moved := inRobotAxes(r.pose, from, from[2])[2*i]
			near(t, fmt.Sprintf("with friction %t and %+v, the motion", friction, l.Fit().Response[i]), moved, 4*u[i]*l.Fit().Response[i].Gain, 1.5*u[i])
		}
	}
}

func TestNothingIsLearntUnderAnOverride(t *testing.T) {
	for want, other := range map[Obedience]Values{Driven: {-0.2, 0.5}, Held: {}} {
		l, r := New(burger), newRobot(6, response(1, 0.1, 0.05), response(0.9, 0.1, 0.05))
		r.drive(l, 10, wander(6, burger))
		r.drive(l, 3, steady(0.2, 0.1))
		before := l.Fit()
		r.other = &other
		r.drive(l, 1.5, steady(0.2, 0.1))
		if got := l.Obedience(); got != want {
			t.Errorf("under %v the verdict is %d, want %d", other, got, want)
		}
		r.drive(l, 8, steady(0.2, 0.1))
		r.other = nil
		r.drive(l, 2, steady(0.2, 0.1))
		if l.Obedience() != Obeying {
			t.Errorf("%v has let go, unnoticed", other)
		}
		after := l.Fit()
		near(t, "the gain", after.Response[0].Gain, before.Response[0].Gain, 0.02)
		near(t, "the growth of the set", headingSpread(after, Values{0.15, 0})/headingSpread(before, Values{0.15, 0}), 1, 0.3)
	}
}

func TestSluggishRobotsAreNotTakenForOverridden(t *testing.T) {
	for name, edit := range map[string]func(*robot){
		"late":    func(r *robot) { r.response[0].Delay, r.response[1].Delay = 0.7, 0.7 },
		"lagging": func(r *robot) { r.response[0].Lag, r.response[1].Lag = 1, 1 },
		"heavy":   func(r *robot) { r.acceleration = Values{0.7, 2} },
		"weak":    func(r *robot) { r.response[0].Gain, r.response[1].Gain = 0.4, 0.08 },
		"noisy":   func(r *robot) { r.noise = Noise{Position: 0.05, Heading: 0.05} },
	} {
		for seed := range uint64(3) {
			l, r, plan := New(jackal), newRobot(seed, response(1, 0.1, 0.1), response(0.6, 0.1, 0.1)), wander(seed, jackal)
			edit(r)
			for range 150 {
				if r.drive(l, 0.1, plan); l.Obedience() != Obeying {
					t.Errorf("%s, seed %d: verdict %d at %.1f s", name, seed, l.Obedience(), r.time)
					break
				}
			}
		}
	}
}

func TestANoisyPoseIsFilteredAndDoesNotAddUp(t *testing.T) {
	l, r, plan := New(burger), newRobot(7, response(1, 0.1, 0.05), response(1, 0.1, 0.05)), wander(7, burger)
	r.noise = Noise{Position: 0.02, Heading: 0.01}
	r.drive(l, 10, plan)
	for range 100 {
		r.drive(l, 0.2, plan)
		s := l.Predict(r.time)
		if off, margin := math.Hypot(s.X[X]-r.pose[0], s.X[Y]-r.pose[1]), l.Fit().Margin(s); off > margin || margin > 0.055 {
			t.Fatalf("at %.1f s the pose is off by %.3f m, with a margin of %.3f m", r.time, off, margin)
		}
	}
	var sent Commands
	sent.Add(0, []float64{0.15, 0})
	last := l.Fit().Forecast(l.Predict(r.time), &sent, 20).Shapes[19]
	if width := math.Sqrt(last[0][0] + last[1][1]); width > 0.2 {
		t.Errorf("the tube ends %.2f m wide", width)
	}
}

func TestAHolonomicBaseIsLearnt(t *testing.T) {
	turnFirst := mecanum
	turnFirst.Channels = []Channel{mecanum.Channels[2], mecanum.Channels[0], mecanum.Channels[1]}
	truth := [3]Response{Along: response(0.95, 0.1, 0.08), Aside: response(0.7, 0.18, 0.3), Around: response(0.55, 0.14, 0.18)}
	var windows, covered int
	for seed, s := range []Settings{mecanum, turnFirst, mecanum, turnFirst} {
		l, r, plan := New(s), newRobot(uint64(seed), truth[s.Channels[0].Axis], truth[s.Channels[1].Axis], truth[s.Channels[2].Axis]), wander(uint64(seed), s)
		r.channels, r.noise, r.roughness = s.Channels, Noise{Position: 0.002, Heading: 0.002}, 0.05
		r.drive(l, 40, plan)
		// Each forecast is judged by where the robot then truly is.
		for range 50 {
			f, from := l.Fit(), l.Predict(r.time)
			var path [20][3]float64
			for k := range path {
				r.drive(l, s.Dt, plan)
				path[k] = r.pose
				if l.Obedience() != Obeying {
					t.Fatalf("seed %d: verdict %d at %.1f s", seed, l.Obedience(), r.time)
				}
			}
			tube, worst := f.Forecast(from, &r.sent, len(path)), 0.0
			for k, p := range path {
				dx, dy, e := p[0]-tube.Centres[k][0], p[1]-tube.Centres[k][1], tube.Shapes[k]
				worst = max(worst, (e[1][1]*dx*dx-2*e[0][1]*dx*dy+e[0][0]*dy*dy)/(e[0][0]*e[1][1]-sq(e[0][1])))
			}
			windows++
			if worst <= 1 {
				covered++
			}
		}
		for i, want := range r.response {
			got, which := l.Fit().Response[i], fmt.Sprintf("seed %d, %s", seed, s.Channels[i].Name)
			near(t, which+": the gain", got.Gain, want.Gain, 0.05*want.Gain)
			near(t, which+": the delay and lag", got.Delay+got.Lag, want.Delay+want.Lag, 0.03+0.1*want.Lag)
			near(t, which+": the delay", got.Delay, want.Delay, 0.06+0.1*want.Lag)
		}
		stats := l.Stats()
		t.Logf("seed %d: %d of %d windows covered", seed, stats.Covered, stats.Windows)
		near(t, "the coverage of poses", float64(stats.Covered)/float64(stats.Windows), 0.95, 0.04)
		if l.Knowledge() != nil {
			t.Error("a file has no place for what it knows")
		}
	}
	t.Logf("%d of %d forecasts held", covered, windows)
	near(t, "the coverage of true positions", float64(covered)/float64(windows), 0.96, 0.035)
}

func TestAnOverrideOfTheSidewaysChannelIsNoticed(t *testing.T) {
	for want, other := range map[Obedience]Values{Driven: {0, -0.4, 0}, Held: {}} {
		same := response(0.9, 0.1, 0.1)
		l, r := New(mecanum), newRobot(6, same, same, same)
		r.drive(l, 10, wander(6, mecanum))
		r.drive(l, 3, steady(0, 0.5, 0))
		r.other = &other
		r.drive(l, 1.5, steady(0, 0.5, 0))
		if got := l.Obedience(); got != want {
			t.Errorf("under %v the verdict is %d, want %d", other, got, want)
		}
	}
}

func TestAnUnusedSidewaysChannelDoesNotHideTheDelay(t *testing.T) {
	late := response(1, 0.4, 0.1)
	l, plan := New(mecanum), wander(1, mecanum)
	newRobot(1, late, late, late).drive(l, 80, func(now float64) Values { return Values{plan(now)[0], 0, plan(now)[2]} })
	near(t, "the delay", l.Fit().Delay, late.Delay, 0.06)
}

func BenchmarkAMinuteOfDriving(b *testing.B) {
	for b.Loop() {
		newRobot(1, response(0.95, 0.08, 0.12), response(0.6, 0.08, 0.12)).drive(New(jackal), 60, wander(1, jackal))
	}
}
