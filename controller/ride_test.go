package controller_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

const truckOutline = "[[0.8, 0.35], [0.8, -0.35], [-0.3, -0.35], [-0.3, 0.35]]"

// truck returns a long, heavy robot that brakes at 0.6 m/s², which it has not been told.
func truck(t *testing.T, values params, edit func(*sim.Scenario)) *rig {
	t.Helper()
	all := params{"footprint": truckOutline, "dt": 0.2, "limits.min": "[-0.6, -1]", "limits.max": "[1.4, 1]", "limits.acceleration": "[0, 0]"}
	maps.Copy(all, values)
	return newRig(t, sim.Jackal, all, func(s *sim.Scenario) {
		b := &s.Body
		b.Footprint, b.WheelSpeed, b.Traction, b.Gain = truckOutline, 2.4, [2]float64{0.6, 1.5}, []float64{1, 0.95}
		b.Slip, b.SideSlip, b.TurnSlip, b.Skid, b.Pivot = 0.004, 0.001, 0.01, 0, 0
		if s.Sensing = sim.ByMarkers; edit != nil {
			edit(s)
		}
	})
}

func (r *rig) speed() float64 {
	v := r.robot.Truth().Linear
	return math.Hypot(v[0], v[1])
}

// record returns the commands of every tick from now on.
func (r *rig) record() *[][2]float64 {
	sent := new([][2]float64)
	r.watch = func() { *sent = append(*sent, [2]float64(r.command.U)) }
	return sent
}

func TestAHeavyOrLateRobotArrivesAtRestBeforeAWall(t *testing.T) {
	ends := walls(sim.ByMarkers, [4]float64{7.1, -2, 7.1, 2}, [4]float64{-1.1, -2, -1.1, 2})
	late := newRig(t, sim.Jackal, nil, func(s *sim.Scenario) { ends(s); s.Body.Delay = 0.65 })
	for _, r := range []*rig{truck(t, nil, ends), late} {
		for _, x := range []float64{6, 0, 6} {
			r.goTo(x, 0)
			if r.arrive(25); r.speed() > 0.06 {
				t.Errorf("it has arrived at %.2f m/s", r.speed())
			}
		}
	}
}

func TestTheStopIsRunningWhenAnythingIsOverdue(t *testing.T) {
	for reason, lose := range map[controller.Reason]func(*rig){
		controller.LatePlan:   func(r *rig) { r.mute = true },
		controller.StaleState: func(r *rig) { r.sense = func(*controller.Observation) bool { return false } },
		controller.StaleScan:  func(r *rig) { r.laser = false },
	} {
		r := truck(t, params{"state_timeout": 10}, walls(sim.ByLaser, [4]float64{-2, 3, 30, 3}))
		r.goTo(25, 0)
		r.run(6)
		cruise, from := r.command.U[0], r.position()[0]
		lose(r)
		r.run(1.2)
		if r.expect(controller.Fallback, reason); cruise < 1.2 || r.command.U[0] > cruise-0.1 {
			t.Errorf("%s: from %.2f m/s the command is %.2f", reason, cruise, r.command.U[0])
		}
		// It takes 1.6 m to brake.
		if r.run(4); r.speed() > 0.01 || r.position()[0]-from > 3.6 {
			t.Errorf("%s: %.2f m on, the speed is %.2f m/s", reason, r.position()[0]-from, r.speed())
		}
	}
}

func TestNeitherHorizonNorDtCapsTheSpeed(t *testing.T) {
	for _, values := range []params{{"horizon": 4}, {"dt": 0.05}} {
		r := truck(t, values, nil)
		r.goTo(14, 0)
		if r.run(6); r.speed() < 1.3 {
			t.Errorf("with %v the speed is %.2f m/s", values, r.speed())
		}
		r.arrive(12)
	}
}

func TestALoweredLimitIsMetAlongARamp(t *testing.T) {
	for name, lower := range map[string]func(*rig){
		"limits.max":    func(r *rig) { r.configure(params{"limits.max": "[0.5, 1]"}) },
		"a speed limit": func(r *rig) { must(t, r.LimitSpeed(0.5, false)) },
	} {
		r := truck(t, params{"limits.acceleration": "[0.5, 1]"}, nil)
		r.goTo(30, 0)
		r.run(6)
		last, sent := r.command.U[0], r.record()
		r.easing = r.elapsed + 2900*time.Millisecond
		lower(r)
		r.run(3)
		for _, u := range *sent {
			if math.Abs(u[0]-last) > 0.5/r.Settings().ControlRate+1e-9 {
				t.Fatalf("%s: the command steps from %.3f to %.3f", name, last, u[0])
			}
			last = u[0]
		}
		if last < 0.45 || last > 0.5 {
			t.Errorf("%s: the command ends at %.3f", name, last)
		}
	}
}

func TestALoadsLimitsAreKept(t *testing.T) {
	const lateral, jerk = 0.4, 0.8
	var worst [2][2]float64
	for i, values := range []params{{}, {"limits.lateral_acceleration": lateral, "limits.jerk": jerk}} {
		r := newRig(t, sim.Jackal, values, func(s *sim.Scenario) { circles([3]float64{3, 0, 0.8})(s); s.Sensing = sim.ByMarkers })
		sent, dt := r.record(), r.Settings().Dt
		r.goTo(6, 0)
		r.arrive(25)
		step := int(math.Round(dt * r.Settings().ControlRate))
		for k, u := range (*sent)[2*step:] {
			worst[i][0] = max(worst[i][0], math.Abs(u[0]*u[1]))
			worst[i][1] = max(worst[i][1], math.Abs(u[0]-2*(*sent)[k+step][0]+(*sent)[k][0])/(dt*dt))
		}
	}
	if free, limited := worst[0], worst[1]; free[0] < 2*lateral || free[1] < 2*jerk || limited[0] > 1.02*lateral || limited[1] > 1.1*jerk {
		t.Errorf("the lateral acceleration and the jerk are %.2f without limits, and %.2f with", free, limited)
	}
}

func TestNoiseInThePoseDoesNotReachTheWheels(t *testing.T) {
	r, random := newRig(t, sim.TurtleBot3, params{"limits.min": "[-0.22, -1.5]", "limits.max": "[0.22, 1.5]"}, nil), rand.New(rand.NewPCG(1, 2))
	r.sense = func(o *controller.Observation) bool {
		o.Position[0], o.Position[1] = o.Position[0]+0.005*random.NormFloat64(), o.Position[1]+0.005*random.NormFloat64()
		o.Orientation[2], o.Orientation[3] = math.Sincos((sim.Heading(*o) + 0.01*random.NormFloat64()) / 2)
		return true
	}
	r.goTo(5, 0)
	r.run(4)
	sent := r.record()
	r.run(12)
	var squares float64
	for _, u := range *sent {
		squares += u[1] * u[1] / float64(len(*sent))
	}
	if math.Sqrt(squares) > 0.04 || r.command.U[0] < 0.18 {
		t.Errorf("the turn rate spreads by %.3f rad/s, at %.2f m/s", math.Sqrt(squares), r.command.U[0])
	}
}

func TestTheFirstMotionComesAtOnce(t *testing.T) {
	for wait := 0.0; wait < 0.2; wait += 0.03 {
		r := newRig(t, sim.TurtleBot3, nil, nil)
		r.run(wait)
		r.goTo(1, 0)
		if r.run(0.09); !r.isMoving() {
			t.Errorf("%.2f s into a step, it has not set off after 0.1 s", wait)
		}
	}
}

func TestAGoalJustBehindIsBackedUpTo(t *testing.T) {
	for behind, backs := range map[float64]bool{0.3: true, 2: false} {
		r := newRig(t, sim.TurtleBot3, nil, nil)
		r.goTo(-behind, 0)
		if r.arrive(15); (math.Cos(r.heading()) > 0) != backs {
			t.Errorf("for a goal %g m behind it ends with the heading %.2f", behind, r.heading())
		}
	}
}

func TestALongRobotComesSquareIntoADock(t *testing.T) {
	for _, y := range []float64{0.9, -0.4} {
		// The bay leaves 12 cm on either side.
		bay := walls(sim.ByMarkers, [4]float64{3, y + 0.52, 5, y + 0.52}, [4]float64{5, y + 0.52, 5, y - 0.52}, [4]float64{5, y - 0.52, 3, y - 0.52})
		r := truck(t, params{"goal.use_heading": true, "goal.tolerance": 0.02, "goal.heading_tolerance": 0.03}, bay)
		r.goTo(4, y)
		if r.arrive(30); math.Abs(r.heading()) > 0.03 {
			t.Errorf("it ends with the heading %.3f", r.heading())
		}
		r.configure(params{"goal.use_heading": false, "goal.tolerance": 0.1})
		r.goTo(0, 0)
		r.arrive(35)
	}
}

func TestARobotWithNoWayStandsAndSaysWhy(t *testing.T) {
	r := newRig(t, sim.Jackal, nil, walls(sim.ByLaser, [4]float64{0.37, -3, 0.37, 3}))
	r.goTo(-3, 0.5)
	r.run(25)
	plans := 0
	r.watch = func() {
		if r.result != nil {
			plans++
		}
	}
	r.run(10)
	r.expectStop(controller.NoProgress)
	if r.expectNoContact(); !strings.Contains(r.Status().Detail, "cannot see behind") || plans > 25 { // of 100 steps
		t.Errorf("it has made %d plans in 10 s, and says: %s", plans, r.Status().Detail)
	}
}

func TestALoweredAccelerationLeavesTheStopAsItWasCertified(t *testing.T) {
	r := newRig(t, sim.Jackal, params{"limits.acceleration": "[2, 4]"}, nil)
	r.goTo(30, 0)
	r.run(5)
	r.mute = true
	r.run(0.2)
	policy := r.Policy()
	r.easing = r.elapsed + 3*time.Second
	r.configure(params{"limits.acceleration": "[0.3, 4]"})
	if r.run(3); math.Abs(r.position()[0]-policy.XBar[len(policy.UBar)][0]) > 0.15 {
		t.Errorf("it rests at %.2f m, and was to at %.2f m", r.position()[0], policy.XBar[len(policy.UBar)][0])
	}
}

func TestALowForwardLimitIsNoReasonToReverse(t *testing.T) {
	for _, values := range []params{{"limits.diamond": "[0.2, 0.8]"}, {"limits.max": "[0.5, 2]"}} {
		r := newRig(t, sim.Jackal, values, nil)
		r.goTo(10, 0)
		if r.run(5); r.command.U[0] < 0.4 {
			t.Errorf("with %v the command is %.2f", values, r.command.U)
		}
	}
}

func TestModeOnceGoesOnAfterBackingAway(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"mode": "once"}, func(s *sim.Scenario) { s.Sensing = sim.ByMarkers })
	must(t, r.SetObstacle(r.now(), cylinder("post", -0.105-r.Settings().RobotRadius, 0, 0.1)))
	r.goTo(1, 0)
	if r.run(25); !r.reasons[controller.TooClose] || r.position()[0] < 0.7 {
		t.Errorf("it is at %.2f, after %v", r.position(), r.reasons)
	}
}
