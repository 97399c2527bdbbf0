package controller_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

// stays checks that the robot is stopped for a reason throughout a time.
func (r *rig) stays(reason controller.Reason, seconds float64) {
	r.t.Helper()
	for end := r.elapsed + time.Duration(seconds*1e9); r.elapsed < end; {
		r.tick()
		r.expectStop(reason)
	}
}

// freeze holds the measured position, and the heading too if whole. jitter is in metres.
func (r *rig) freeze(whole bool, jitter float64) {
	frozen := r.robot.Truth()
	r.sense = func(o *controller.Observation) bool {
		if o.Position = frozen.Position; whole {
			o.Orientation = frozen.Orientation
		}
		o.Position[0] += jitter * math.Sin(37*r.elapsed.Seconds())
		return true
	}
}

func TestFrozenOdometryStopsTheRobotUntilItThaws(t *testing.T) {
	for name, fault := range map[string]struct {
		whole  bool
		jitter float64
	}{"pose": {true, 0}, "position": {false, 0}, "noisy": {true, 0.005}} {
		t.Run(name, func(t *testing.T) {
			r := driving(t, nil)
			r.freeze(fault.whole, fault.jitter)
			r.run(3.6)
			r.stays(controller.NoMotion, 30)
			r.goTo(2, 0)
			r.goTo(2.03, 0)
			r.run(1.5) // a nudge, which the pose does not answer
			r.stays(controller.NoMotion, 1)
			r.sense = nil
			r.arrive(30)
		})
	}
}

func TestOdometryFrozenFromTheStartGetsOneTryForEachGoal(t *testing.T) {
	for _, x := range []float64{3, -3} { // the second begins with a turn on the spot
		r := newRig(t, sim.TurtleBot3, nil, nil)
		r.freeze(true, 0)
		for _, y := range []float64{0, 0.3} {
			r.goTo(x, y)
			if r.run(2); !r.isMoving() {
				t.Fatalf("no try for (%g, %g): %+v", x, y, r.Status())
			}
			r.run(5)
			r.stays(controller.NoMotion, 5)
		}
	}
}

func TestACrawlOnFrozenOdometryEndsToo(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"limits.max": []float64{0.015, 2.84}}, nil)
	r.freeze(true, 0)
	r.goTo(2, 0)
	r.run(22)
	r.stays(controller.NoMotion, 2)
}

func TestSluggishRobotsAreNotTakenForFrozen(t *testing.T) {
	for name, edit := range map[string]func(*sim.Scenario){
		"delay": func(s *sim.Scenario) { s.Body.Delay = 0.8 },
		"lag":   func(s *sim.Scenario) { s.Body.Lag = 1 },
		"weak":  func(s *sim.Scenario) { s.Body.Gain = []float64{0.4, 0.4} },
		"late":  nil,
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sim.TurtleBot3, nil, edit)
			if r.goTo(1.5, 1); edit == nil {
				r.deaf = true
				r.run(5)
				r.deaf = false
			}
			if r.arrive(60); r.reasons[controller.NoMotion] {
				t.Error("it was stopped for no motion")
			}
		})
	}
}

func TestAReplayedStandstillIsNoStall(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, nil)
	r.deaf = true
	must(t, r.Sent(r.now(), []float64{0, 0}))
	r.goTo(2, 0)
	if r.run(10); r.reasons[controller.NoMotion] {
		t.Error("commands that go nowhere were held against the robot")
	}
}

// unaware returns a rig with a goal behind an obstacle that it has not been told of.
func unaware(t *testing.T, values params) (*rig, controller.Obstacle) {
	r := newRig(t, sim.TurtleBot3, values, circles([3]float64{1, 0, 0.2}))
	r.DeleteObstacles("")
	r.goTo(2, 0)
	r.run(1)
	return r, cylinder("c", 1, 0, 0.2)
}

func TestRoomForARefusedObstacleIsNotEnough(t *testing.T) {
	for _, makeRoom := range []func(*rig){
		func(r *rig) { r.DeleteObstacle("a") },
		func(r *rig) { r.configure(params{"obstacles.max_count": 10}) },
	} {
		r, o := unaware(t, params{"obstacles.max_count": 1})
		must(t, r.SetObstacle(r.now(), cylinder("a", 5, 5, 0.1)))
		_ = r.SetObstacle(r.now(), o)
		makeRoom(r)
		r.stays(controller.TooManyObstacles, 2)
		must(t, r.SetObstacle(r.now(), o))
		r.arrive(25)
	}
}

func TestABadObstacleStopsTheRobotUntilItIsPutRight(t *testing.T) {
	for _, spoil := range []func(*controller.Obstacle){
		func(o *controller.Obstacle) { o.Center[2] = math.NaN() },
		func(o *controller.Obstacle) { o.Radius = -1 },
		func(o *controller.Obstacle) { o.ID = strings.Repeat("c", 2000) },
	} {
		r, good := unaware(t, nil)
		bad := good
		spoil(&bad)
		_ = r.SetObstacle(r.now(), bad)
		r.goTo(2.2, 0)
		r.stays(controller.BadObstacle, 2)
		if must(t, r.SetObstacle(r.now(), good)); bad.ID != good.ID {
			r.stays(controller.BadObstacle, 1)
			r.DeleteObstacle(bad.ID)
		}
		r.arrive(25)
	}
}

func TestARefusalExpiresAcrossAClockJump(t *testing.T) {
	r := driving(t, nil)
	_ = r.SetObstacle(r.now(), controller.Obstacle{ID: "brief", Radius: math.NaN(), Lifetime: 2 * time.Second})
	r.shift -= time.Minute
	r.run(0.2)
	r.stays(controller.BadObstacle, 1.6)
	r.arrive(12)
}

func TestRefusalsBeyondMemoryNeedDeletingAtOnce(t *testing.T) {
	r := driving(t, nil)
	for i := range 5000 {
		_ = r.SetObstacle(r.now(), cylinder(fmt.Sprint("bad/", i), 0, 0, -1))
	}
	for i := range 4999 {
		r.DeleteObstacle(fmt.Sprint("bad/", i))
	}
	r.DeleteObstacles("other/")
	r.stays(controller.BadObstacle, 1)
	r.DeleteObstacles("bad/")
	r.arrive(12)
}

// scanWith has the rig send scans whose every range is reading.
func (r *rig) scanWith(reading, increment float64) {
	r.laser = false
	r.watch = func() {
		v := float32(reading)
		_ = r.ObserveScan(r.now(), controller.Scan{AngleIncrement: increment, RangeMin: 0.1, RangeMax: 3, Ranges: []float32{v, v, v}})
	}
}

func TestUselessScansStopTheRobot(t *testing.T) {
	for _, scan := range [][2]float64{{math.NaN(), 0.1}, {0, 0.1}, {1, math.NaN()}, {1, 0}} {
		r := newRig(t, sim.TurtleBot3, nil, walls(sim.ByLaser, [4]float64{0, 1, 2, 1}))
		r.goTo(2, 0)
		r.run(2)
		r.scanWith(scan[0], scan[1])
		r.run(0.2) // one may be lost
		r.expect(controller.Driving, "")
		r.run(0.9)
		r.stays(controller.BadScan, 5)
		r.watch = nil
		r.run(3.1)
		r.stays(controller.StaleScan, 1)
		r.scanWith(math.Inf(1), 0.1)
		r.arrive(12)
	}
}

func TestWaysOutForALaserThatNeverWorked(t *testing.T) {
	for _, out := range []func(*rig){
		func(r *rig) { r.configure(params{"scan.allow_blank": true}) },
		func(r *rig) { r.configure(params{"scan.timeout": 0}) },
		func(r *rig) {
			r.watch = nil
			r.run(3.1)
			r.stays(controller.StaleScan, 1) // silence is no way out
			r.scanWith(math.Inf(1), 0.1)
		},
	} {
		r := newRig(t, sim.TurtleBot3, nil, nil)
		r.scanWith(0, 0.1)
		r.tick()
		r.goTo(1, 0)
		r.stays(controller.BadScan, 4)
		out(r)
		r.arrive(12)
	}
}

func TestALaserThatFailsAfterOneScanStopsTheRobot(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, nil)
	r.run(0.5)
	r.scanWith(math.Inf(1), 0.1)
	r.tick()
	r.watch = nil
	r.run(3.1)
	r.goTo(1, 0)
	r.stays(controller.StaleScan, 2)
}

func TestForgottenScansAreAwaited(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, walls(sim.ByLaser, [4]float64{0, 1, 2, 1}))
	r.goTo(2, 0)
	r.run(2)
	r.laser, r.shift = false, r.shift-5*time.Second
	r.run(0.2)
	r.stays(controller.StaleScan, 2)
	r.laser = true
	r.arrive(12)
}
