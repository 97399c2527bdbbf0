package controller_test

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func (a *airfield) refuses(err error, saying string) {
	a.t.Helper()
	if err == nil || !strings.Contains(err.Error(), saying) {
		a.t.Fatalf("got %v, want a refusal saying %q", err, saying)
	}
}

func TestAWholeFlight(t *testing.T) {
	onEach(t, reportedSetups, nil, func(t *testing.T, a *airfield) {
		pillar := geom.Obstacle{Center: r3.Vec{X: 2, Y: 0.1}, Radius: 0.3, Cylinder: true}
		a.must(a.SetObstacle(a.now(), world.Obstacle{ID: "pillar", Center: [3]float64{2, 0.1}, Radius: 0.3, Cylinder: true}))
		a.each = func() {
			if pillar.Clearance(a.position) < 0.2 || a.tilt() > 0.5 || geom.Norm(a.velocity) > 2 {
				t.Fatalf("at %.2f the speed is %.2f m/s and the tilt %.2f rad", a.position, geom.Norm(a.velocity), a.tilt())
			}
		}
		a.refuses(a.TakeOff(a.now()), "no state")
		a.run(1)
		a.expect(supervisor.NotObeying, "disarmed")
		a.ready()
		a.refuses(a.Land(a.now()), "on the ground")
		a.stay(3, 0)

		a.must(a.TakeOff(a.now()))
		if worst := a.run(6); math.Abs(a.position.Z-1) > 0.1 || worst.speed > 1.1 || worst.way > 1.3 {
			t.Errorf("the take-off ended at %.2f, with %+v", a.position, worst)
		}
		a.refuses(a.TakeOff(a.now()), "in the air")
		a.goTo(4, 0, 1.5)
		a.until(supervisor.Arrived, 15)

		windows := a.Status().Windows
		a.takeOver(r3.Vec{X: 4, Y: 2, Z: 2})
		a.run(6)
		a.expect(supervisor.NotObeying, "switch to")
		a.refuses(a.Land(a.now()), "switch to")
		if s := a.Status(); s.HasGoal || s.Windows > windows+45 {
			t.Errorf("it kept its goal, or learnt from the pilot: %d windows became %+v", windows, s)
		}
		a.handOver()
		a.stay(5, 0.3)

		a.must(a.Land(a.now()))
		a.until(supervisor.Idle, 10)
		a.expect("", "on the ground")
		a.stay(4, 0)
		if t.Logf("touched down at %.2f m/s", a.impact); a.position.Z != 0 || a.impact > 0.5 || a.failsafes > 1 {
			t.Errorf("it is at %.2f after an impact of %.2f m/s and %d failsafes", a.position, a.impact, a.failsafes)
		}
	})
}

func TestTargetsFlyAtALowRateAndOnFewStates(t *testing.T) {
	onEach(t, []setup{targetsOnPX4}, map[string]any{"control_rate": 20}, func(t *testing.T, a *airfield) {
		a.sense = func(*vehicle.Observation) bool { return a.ticks%24 == 0 } // as a ground station has ArduPilot stream
		a.ready()
		a.goTo(4, 1, 2)
		a.until(supervisor.Arrived, 15)
		a.must(a.Land(a.now()))
		if a.until(supervisor.Idle, 12); a.position.Z != 0 || a.impact > 0.5 {
			t.Errorf("it is at %.2f after an impact of %.2f m/s", a.position, a.impact)
		}
	})
}

func TestAFlightIsRemembered(t *testing.T) {
	values := map[string]any{"disturbance.memory": filepath.Join(t.TempDir(), "memory.yaml")}
	onEach(t, []setup{ratesOnPX4}, values, func(_ *testing.T, a *airfield) {
		a.hoverThrottle = 0.38
		a.ready()
		a.goTo(3, 0, 2)
		a.until(supervisor.Arrived, 15)
		a.must(a.Remember()())
	})
	// A throttle that is a third too high would lift it by 0.7 m before the switch is reported.
	onEach(t, []setup{ratesOnPX4}, values, func(_ *testing.T, a *airfield) {
		a.hoverThrottle, a.armed, a.sticks = 0.38, true, r3.Vec{Z: 2}
		if a.run(7); a.FlightLearner().Delay() > 0.06 {
			t.Errorf("the pilot has taught it a delay of %.3f s", a.FlightLearner().Delay())
		}
		a.handOver()
		a.stay(4, 0.2)
	})
}

func TestHandOverHoldsThePlace(t *testing.T) {
	for name, legs := range map[string][]r3.Vec{
		"far off":     {{X: 3, Z: 2}},
		"straight up": {{Z: 2}},
		"up in steps": {{Z: 1}, {Z: 1.6}, {Z: 3}},
		"and back":    {{X: 2, Z: 2}, {Y: -1, Z: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			onEach(t, allSetups, nil, func(t *testing.T, a *airfield) {
				a.run(2)
				for _, a.sticks = range legs {
					a.armed = true
					a.run(8)
				}
				a.handOver()
				a.stay(6, 0.3)
				a.expect("", "waiting for a goal")
			})
		})
	}
}

func TestHandOverGoesOnToAGoalAtThePresentHeight(t *testing.T) {
	onEach(t, allSetups, nil, func(t *testing.T, a *airfield) {
		a.run(1)
		a.goTo(1, 3, 0)
		a.armed, a.sticks = true, r3.Vec{X: 3, Z: 2}
		a.run(9)
		a.handOver()
		if worst := a.run(9); worst.speed > a.Settings().Limits.Speed || worst.tilt > 0.45 || geom.Distance(a.position, r3.Vec{X: 1, Y: 3, Z: 2}) > 0.3 {
			t.Errorf("it is at %.2f, after %+v: %+v", a.position, worst, a.Status())
		}
	})
}

func TestAPilotWhoTakesOverInMidFlightHandsBackSmoothly(t *testing.T) {
	onEach(t, allSetups, nil, func(t *testing.T, a *airfield) {
		a.hover(r3.Vec{Z: 1.5})
		a.goTo(6, 0, 1.5)
		a.run(3)
		a.takeOver(r3.Vec{X: 1, Y: -2, Z: 2.5})
		a.run(7)
		a.handOver()
		if worst := a.run(11); worst.speed > a.Settings().Limits.Speed || worst.tilt > 0.45 || a.Status().Phase != supervisor.Arrived {
			t.Errorf("it is at %.2f, after %+v: %+v", a.position, worst, a.Status())
		}
	})
}

func TestAHoverAtTheHeightOfTheTakeOffIsNoLanding(t *testing.T) {
	onEach(t, []setup{ratesOnPX4}, map[string]any{"limits.floor": -3}, func(t *testing.T, a *airfield) {
		a.hover(r3.Vec{Z: 2})
		for range 20 { // as if the ground fell away
			a.offset.Z -= 0.1
			a.goTo(1, 0, 2+a.offset.Z+1e-3)
			a.run(0.5)
		}
		a.Stop()
		a.stay(4, 0.12)
	})
}

func TestIdlingNeverTakesOff(t *testing.T) {
	onEach(t, allSetups, nil, func(t *testing.T, a *airfield) {
		a.hoverThrottle = 0.35
		a.each = func() { a.offset.Z += 0.01 * flightTick } // the barometer drifts
		a.ready()
		a.stay(10, 0)
		a.goTo(2, 0, 0) // as RViz sends it
		a.stay(5, 0)
		if !a.landed || a.Status().Phase != supervisor.Stopped {
			t.Errorf("the motors run, or the status does not say why not: %+v", a.Status())
		}
	})
}

func TestArduPilotStandsWhateverItsHeightDoes(t *testing.T) {
	for _, alarmed := range []bool{false, true} {
		onEach(t, []setup{ratesOnArduPilot, targetsOnArduPilot}, nil, func(t *testing.T, a *airfield) {
			a.ready()
			a.alarmed, a.each = alarmed, func() { a.offset.Z += 0.1 * flightTick }
			a.stay(8, 0)
			a.each = nil
			a.must(a.TakeOff(a.now()))
			if a.run(8); math.Abs(a.position.Z-1) > 0.15 {
				t.Errorf("the take-off ended at %.2f: %+v", a.position, a.Status())
			}
			a.refuses(a.TakeOff(a.now()), "in the air")
		})
	}
}

func TestAGoalInTheAirTakesOffWhateverTheThrottle(t *testing.T) {
	for _, throttle := range []float64{0.4, 0.64} {
		onEach(t, allSetups, nil, func(t *testing.T, a *airfield) {
			a.hoverThrottle = throttle
			a.run(1)
			a.goTo(1, 0, 1.5)
			a.ready()
			if worst := a.run(12); worst.speed > a.Settings().Limits.Speed || a.Status().Phase != supervisor.Arrived {
				t.Errorf("at a hover throttle of %g it is at %.2f, after %+v: %+v", throttle, a.position, worst, a.Status())
			}
		})
	}
}

func TestATakeOffThatFailsSaysSo(t *testing.T) {
	onEach(t, []setup{ratesOnPX4}, nil, func(t *testing.T, a *airfield) {
		a.hoverThrottle = 1
		a.ready()
		a.must(a.TakeOff(a.now()))
		a.run(11)
		if a.expect(supervisor.NoTakeoff, "hover_throttle"); a.last.Throttle != 0 {
			t.Errorf("the throttle is still %g", a.last.Throttle)
		}
	})
}

func TestArduPilotsOwnTakeOffIsLeftAlone(t *testing.T) {
	onEach(t, []setup{ratesOnArduPilot, targetsOnArduPilot}, nil, func(t *testing.T, a *airfield) {
		a.ready()
		a.sticks = r3.Vec{Z: 3}
		if a.run(10); a.position.Z < 2.8 || a.command == nil {
			t.Errorf("it is at %.2f, with the command %+v", a.position, a.command)
		}
	})
}

func TestASilentArduPilotHasItsSettingNamed(t *testing.T) {
	onEach(t, []setup{targetsOnArduPilot}, nil, func(_ *testing.T, a *airfield) {
		a.sense = func(*vehicle.Observation) bool { return false }
		a.run(2)
		a.expect(supervisor.NoState, "SRn_POSITION")
	})
}

func TestBodyRatesAreRefusedOnArduPilot(t *testing.T) {
	onEach(t, []setup{ratesOnArduPilot}, map[string]any{"flight.ardupilot_thrust": false}, func(t *testing.T, a *airfield) {
		a.hover(r3.Vec{Z: 1})
		if a.expect(supervisor.NotObeying, "GUID_OPTIONS"); a.command != nil || !a.SafeCommand().Silent {
			t.Errorf("it was sent %+v", a.command)
		}
	})
}

func TestObstaclesRefuseATakeOffAndALanding(t *testing.T) {
	onEach(t, []setup{targetsOnPX4}, nil, func(t *testing.T, a *airfield) {
		ball := world.Obstacle{ID: "ball", Center: [3]float64{0, 0, 0.8}, Radius: 0.2}
		a.ready()
		a.must(a.SetObstacle(a.now(), ball))
		a.refuses(a.TakeOff(a.now()), "obstacle")
		a.DeleteObstacle(ball.ID)
		a.goTo(0, 0, 3)
		a.until(supervisor.Arrived, 10)
		a.must(a.Land(a.now()))
		a.must(a.SetObstacle(a.now(), ball))
		a.run(8)
		a.expect(supervisor.TubeBlocked, "landing was broken off")
		if a.refuses(a.Land(a.now()), "obstacle"); a.position.Z < 1.3 {
			t.Errorf("it has come down to %.2f", a.position)
		}
	})
}

func TestALandingOutlastsARepeatedGoalButNotAStop(t *testing.T) {
	onEach(t, []setup{targetsOnPX4}, nil, func(t *testing.T, a *airfield) {
		a.ready()
		a.each = func() { a.goTo(0, 0, 2) }
		a.until(supervisor.Arrived, 10)
		a.must(a.Land(a.now()))
		a.run(2)
		a.Stop()
		a.stay(3, 0.3)
		a.must(a.Land(a.now()))
		if a.run(12); a.position.Z != 0 {
			t.Errorf("it is at %.2f: %+v", a.position, a.Status())
		}
	})
}

func TestAJumpOfTheEstimateHoldsTheRealPlace(t *testing.T) {
	for _, jump := range []r3.Vec{{Z: 2}, {Z: -2}, {X: 0.6}} {
		onEach(t, []setup{ratesOnPX4, ratesUnreported, targetsOnPX4}, nil, func(t *testing.T, a *airfield) {
			a.hover(r3.Vec{Z: 1.5})
			a.each = func() { a.goTo(1, 0, 1.5) }
			a.until(supervisor.Arrived, 8)
			a.run(1)
			a.offset = jump
			a.stay(5, 0.25)
			a.expect(supervisor.PoseJump, "holds the place")
			a.each = nil
			a.goTo(2, 0, 1.5+max(jump.Z, 0))
			a.until(supervisor.Arrived, 10)
		})
	}
}

// manoeuvring runs a test at several moments of a sharp turn.
func manoeuvring(t *testing.T, setups []setup, test func(*testing.T, *airfield)) {
	t.Helper()
	for _, into := range []float64{0.15, 0.4, 0.9} {
		onEach(t, setups, nil, func(t *testing.T, a *airfield) {
			a.hover(r3.Vec{Z: 10})
			a.goTo(-5, 5, 10)
			a.run(2.5)
			a.goTo(5, -5, 10)
			a.run(into)
			test(t, a)
		})
	}
}

func (a *airfield) expectFailsafe() {
	a.t.Helper()
	var tilt float64
	for end := a.ticks + 400; a.failsafes == 0 && a.ticks < end; a.tick() {
		if tilt = max(tilt, a.tilt()); a.command != nil && a.silence > 0.1 && (!a.command.Safe || a.command.BodyRates != [3]float64{} || a.command.Target.Velocity != [3]float64{}) {
			a.t.Fatalf("the autopilot is left with %+v", a.command)
		}
	}
	if a.t.Logf("tilted by %.2f rad", tilt); a.failsafes == 0 || tilt > a.Settings().Limits.Tilt {
		a.t.Errorf("%d failsafes, after a tilt of %.2f rad", a.failsafes, tilt)
	}
}

func TestALostStateNeverTipsTheVehicle(t *testing.T) {
	manoeuvring(t, reportedSetups, func(t *testing.T, a *airfield) {
		a.sense = func(*vehicle.Observation) bool { return false }
		a.expectFailsafe()
		a.expect(supervisor.StaleState, "")
	})
}

func TestAFrozenStateIsNotFlownBy(t *testing.T) {
	manoeuvring(t, []setup{ratesOnPX4, targetsOnPX4}, func(t *testing.T, a *airfield) {
		var frozen *vehicle.Observation
		a.sense = func(o *vehicle.Observation) bool {
			if frozen == nil {
				frozen = new(*o)
			}
			*o, o.Stamp = *frozen, a.now()
			return true
		}
		a.expectFailsafe()
		a.expect(supervisor.StateFrozen, "frozen")
		a.sense = nil
		a.run(1.1)
		a.expect(supervisor.NotObeying, "")
	})
}

func TestATwistThatDisagreesWithThePoseIsNotFlownBy(t *testing.T) {
	scale := func(v *[3]float64, by float64) { geom.Put(v[:], r3.Scale(by, geom.Vec(v[:]))) }
	for name, spoil := range map[string]func(*airfield, *vehicle.Observation){
		"linear in the world": func(a *airfield, o *vehicle.Observation) { geom.Put(o.Linear[:], a.velocity) },
		"linear unfilled":     func(_ *airfield, o *vehicle.Observation) { scale(&o.Linear, 0) },
		"linear reversed":     func(_ *airfield, o *vehicle.Observation) { scale(&o.Linear, -1) },
		"angular in degrees":  func(_ *airfield, o *vehicle.Observation) { scale(&o.Angular, 180/math.Pi) },
	} {
		t.Run(name, func(t *testing.T) {
			onEach(t, []setup{ratesOnPX4, targetsOnPX4}, nil, func(t *testing.T, a *airfield) {
				a.hover(r3.Vec{Z: 2})
				a.sense = func(o *vehicle.Observation) bool { spoil(a, o); return true }
				a.goTo(5, 0, 2)
				if worst := a.run(6); worst.way > 1.3 || worst.speed > a.Settings().Limits.Speed || worst.tilt > 0.5 {
					t.Errorf("it flew with %+v", worst)
				}
				a.expect(supervisor.BadTwist, strings.Fields(name)[0]+" twist")
				a.stay(3, 0.25)
			})
		})
	}
}

func TestAnAutopilotsResponseIsLearntAndItsTubeHolds(t *testing.T) {
	onEach(t, []setup{targetsUnreported}, nil, func(t *testing.T, a *airfield) {
		a.each = func() { a.HearAutopilot(a.heartbeat()) } // of a firmware that is not known
		a.hover(r3.Vec{Z: 2})
		// It trails its target by 0.4 m, and without an integrator the wind holds it 0.2 m off.
		a.trails, a.stiffness, a.integralGain, a.integral = true, 2.5, 0, r3.Vec{}
		for leg := range 7 {
			a.goTo(float64(4*(1-leg%2)), float64(leg%3), 2+float64(leg%4)/2)
			a.until(supervisor.Arrived, 60)
		}
		s, response := a.Status(), a.FlightLearner().Response()
		if t.Logf("%+v\n%+v", a.FlightLearner().Tube(), response); s.Windows < 500 || float64(s.Covered) < 0.88*float64(s.Windows) {
			t.Errorf("the tube held in %d of %d windows", s.Covered, s.Windows)
		}
		if math.Abs(response.Level.Trail()-1/2.5) > 0.08 {
			t.Errorf("it trails by 0.4 s, but was learnt as %+v", response)
		}
	})
}

func TestThrustAndDragAreLearnt(t *testing.T) {
	onEach(t, []setup{ratesOnPX4}, nil, func(t *testing.T, a *airfield) {
		a.hoverThrottle = 0.42
		a.ready()
		for leg := range 8 {
			a.goTo(float64(4*(1-leg%2)), 0, 2)
			a.until(supervisor.Arrived, 15)
		}
		got := a.FlightLearner().Response()
		if t.Logf("%+v\n%+v", a.FlightLearner().Tube(), got); math.Abs(0.5/got.ThrustGain-0.42) > 0.01 || math.Abs(got.Drag-0.4) > 0.2 {
			t.Errorf("the hover throttle is 0.42 and the drag 0.4, but it learnt %+v", got)
		}
	})
}

func TestAQuadcopterKeepsToItsArea(t *testing.T) {
	onEach(t, []setup{ratesOnPX4, targetsOnPX4}, map[string]any{"limits.area": []float64{-1, -0.5, 5, 3}}, func(t *testing.T, a *airfield) {
		a.hover(r3.Vec{Z: 2})
		// The shorter way round lies outside.
		a.must(a.SetObstacle(a.now(), world.Obstacle{ID: "tower", Center: [3]float64{2, 0.3}, Radius: 0.7, Cylinder: true}))
		a.each = func() {
			if a.position.Y < -0.5 {
				t.Fatalf("it is at %.2f", a.position)
			}
		}
		a.goTo(4, 0, 2)
		a.until(supervisor.Arrived, 20)
		a.goTo(6, 0, 2)
		a.stay(2, 0.2)
		a.expect(supervisor.OutsideArea, "")
	})
}

func TestTargetsKeepWithinWhatTheAutopilotFollows(t *testing.T) {
	onEach(t, []setup{targetsOnPX4, targetsOnArduPilot}, map[string]any{"limits.speed": 5, "limits.tilt": 0.8}, func(t *testing.T, a *airfield) {
		a.hover(r3.Vec{Z: 2})
		a.shapes, a.shaped.position = a.firmware == flight.ArduPilot, a.position
		var trunks []geom.Obstacle
		for i := range 5 {
			at := r3.Vec{X: 8 + 7*float64(i), Y: 0.8 - 1.6*float64(i%2)}
			trunks = append(trunks, geom.Obstacle{Center: at, Radius: 0.8, Cylinder: true})
			a.must(a.SetObstacle(a.now(), world.Obstacle{ID: strconv.Itoa(i), Center: [3]float64{at.X, at.Y}, Radius: 0.8, Cylinder: true}))
		}
		a.each = func() {
			if geom.LeastClearanceWithin(a.position, trunks, 1) < a.Settings().RobotRadius {
				t.Fatalf("it has made contact at %.2f", a.position)
			}
		}
		a.goTo(45, 0, 2)
		began := a.ticks
		a.until(supervisor.Arrived, 18)
		t.Logf("it took %.1f s: %+v", float64(a.ticks-began)*flightTick, a.Status())
	})
}
