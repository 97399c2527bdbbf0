package learn

import (
	"slices"
	"testing"

	"github.com/nrto-go/nrto/estimator"
)

func TestALimitOnAccelerationIsFound(t *testing.T) {
	for seed, limits := range []Values{{0.5, 2}, {1, 4}, {2.5, 0}, {0, 0}} {
		l, r := New(jackal), newRobot(uint64(seed), response(0.95, 0.08, 0.1), response(0.8, 0.08, 0.1))
		r.acceleration, r.noise = limits, Noise{Position: 0.002, Heading: 0.002}
		r.drive(l, 30, wander(uint64(seed), jackal))
		for i, got := range l.Fit().Response {
			near(t, "the acceleration", got.Gain*got.Acceleration, limits[i], 0.12*limits[i])
			near(t, "the delay and lag", got.Delay+got.Lag, 0.18, 0.08)
			if braking := got.Gain * got.Braking; limits[i] > 0 && (braking > limits[i] || braking < 0.6*limits[i]) || limits[i] == 0 && braking < 4 {
				t.Errorf("under the limits %v, command %d is taken to brake at %.2f", limits, i, braking)
			}
		}
	}
}

func TestBrakingIsNeverOverratedForLong(t *testing.T) {
	for _, limit := range []float64{0.3, 0.6, 1.2} {
		l, r := New(jackal), newRobot(3, response(1, 0.08, 0.1), response(1, 0.08, 0.1))
		r.acceleration[0] = limit
		r.drive(l, 0.5, steady(0, 0))
		r.drive(l, 1.6, steady(2, 0))
		// The proof outlasts two minutes at a steady speed.
		for range 2 {
			if braking := l.Fit().Response[0].Braking * l.Fit().Response[0].Gain; braking > limit || braking < limit/2 {
				t.Errorf("at %.0f s a limit of %g m/s² is taken for %.2f", r.time, limit, braking)
			}
			r.drive(l, 120, steady(2, 0))
		}
	}
}

func TestALateRobotIsKnownBeforeItHasMoved(t *testing.T) {
	for _, delay := range []float64{0.05, 0.4, 0.7} {
		l, r := New(jackal), newRobot(4, response(1, delay, 0.1), response(1, delay, 0.1))
		r.drive(l, 0.5, steady(0, 0))
		r.drive(l, delay+0.1, steady(1, 0))
		near(t, "the delay", l.Fit().Delay, delay, 0.08)
	}
	l, r := New(jackal), newRobot(4, response(1, 0.05, 0.1), response(1, 0.05, 0.1))
	r.other = new(Values)
	r.drive(l, 3, steady(1, 0))
	near(t, "the delay of a robot that is held", l.Fit().Delay, usualDelay, 0)
}

func TestAStoredDelayOutlastsAHeldStart(t *testing.T) {
	l, r := New(jackal), newRobot(4, response(1, 0.45, 0.1), response(1, 0.45, 0.1))
	l.Restore(&Memory{Set: estimator.Set{Delay: 0.45}})
	r.other = new(Values)
	for range 10 {
		if r.drive(l, 0.3, steady(1, 0)); l.Fit().Delay < 0.45 {
			t.Fatalf("at %.1f s the delay is %.2f s", r.time, l.Fit().Delay)
		}
	}
}

func TestADeclaredLimitIsNoProofOfBraking(t *testing.T) {
	s := jackal
	s.Channels = slices.Clone(s.Channels)
	s.Channels[0].Acceleration = 20
	l, r := New(s), newRobot(5, response(1, 0.08, 0.1), response(1, 0.08, 0.1))
	r.acceleration[0] = 2
	for k := range 20 { // a ramp of 1.5 m/s² does not meet the floor's limit
		if r.drive(l, 0.05, steady(0.075*float64(k), 0)); l.Fit().Response[0].Braking > 2 {
			t.Fatalf("at %.2f s it relies on %.1f m/s²", r.time, l.Fit().Response[0].Braking)
		}
	}
}
