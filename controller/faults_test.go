package controller_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

func TestWaitsForAStateWhileTheClockIsAtZero(t *testing.T) {
	settings, err := controller.NewSettings(nil)
	must(t, err)
	c, err := controller.New(settings)
	must(t, err)
	must(t, c.SetGoal(0, controller.Goal{Position: [3]float64{1, 0}}))
	for range 100 {
		if cmd, request := c.Tick(0); !cmd.Safe || cmd.U[0] != 0 || request != nil || c.Status().Reason != controller.NoState {
			t.Fatalf("got %+v and %+v", cmd, c.Status())
		}
	}
	now := 1.7e9 * time.Second
	must(t, c.ObserveState(now, now, []float64{0, 0, 0}))
	if _, request := c.Tick(now); request == nil {
		t.Errorf("the first state led to no request: %+v", c.Status())
	}
}

func TestUnusableStatesStopTheRobotUntilTheyEnd(t *testing.T) {
	for name, fault := range map[string]struct {
		sense  func(*controller.Observation) bool
		detail string
	}{
		"none":            {func(*controller.Observation) bool { return false }, "no state"},
		"zero quaternion": {func(o *controller.Observation) bool { o.Orientation = [4]float64{}; return true }, "quaternion"},
		"NaN quaternion":  {func(o *controller.Observation) bool { o.Orientation[2] = math.NaN(); return true }, "quaternion"},
		"NaN position":    {func(o *controller.Observation) bool { o.Position[1] = math.NaN(); return true }, "NaN"},
		"huge position":   {func(o *controller.Observation) bool { o.Position[0] = 1e300; return true }, "range"},
		"frozen stamp":    {func(o *controller.Observation) bool { o.Stamp = 1003 * time.Second; return true }, "stamp"},
	} {
		t.Run(name, func(t *testing.T) {
			r := driving(t, nil)
			r.sense = fault.sense
			r.run(0.7)
			for range 30 {
				r.expectStop(controller.StaleState)
				r.tick()
			}
			if detail := r.Status().Detail; !strings.Contains(detail, fault.detail) {
				t.Errorf("the detail is %q", detail)
			}
			r.sense = nil
			r.arrive(12)
		})
	}
}

func TestPausedClock(t *testing.T) {
	r := driving(t, nil)
	r.paused = true
	r.run(0.7)
	r.expectStop(controller.ClockPaused)
	r.run(1)
	r.paused = false
	r.arrive(12)
}

func TestClockJumps(t *testing.T) {
	for _, jump := range []time.Duration{-500 * time.Second, -time.Second, time.Hour} {
		r := driving(t, nil)
		lasting := cylinder("a", 5, 5, 0.1)
		lasting.Lifetime = 2 * time.Second
		must(t, r.SetObstacle(r.now(), lasting))
		r.shift += jump
		r.sense = func(*controller.Observation) bool { return false }
		if r.tick(); jump < 0 {
			r.expectStop(controller.ClockJump)
		} else {
			r.expectStop(controller.StaleState)
		}
		r.sense = nil
		if r.arrive(12); r.Status().Obstacles != 0 {
			t.Errorf("after a jump of %v an obstacle outlived its lifetime", jump)
		}
	}
}

func TestStampsOffTheClock(t *testing.T) {
	for _, offset := range []time.Duration{800 * time.Millisecond, -800 * time.Millisecond, 1e9 * time.Second} {
		r := newRig(t, sim.TurtleBot3, nil, slalom)
		r.sense = func(o *controller.Observation) bool { o.Stamp += offset; return true }
		r.run(1)
		r.forget()
		r.goTo(2.2, 0)
		r.arrive(20)
		if got := r.Status().StampOffset; (got+offset).Abs() > 110*time.Millisecond || r.phases[controller.Stopped] {
			t.Errorf("stamps %v off: the offset is %v, after reasons %v", offset, got, r.reasons)
		}
	}
}

func TestPoseJumpStopsTheRobotAndSparesTheSet(t *testing.T) {
	r := driving(t, nil)
	r.sense = func(o *controller.Observation) bool { o.Position[1] += 3; return true }
	r.tick()
	r.expectStop(controller.PoseJump)
	r.run(30)
	r.expect(controller.Arrived, "")
	set := r.Disturbance()
	if d := r.distance([3]float64{2, -3}); d > 0.1 || r.Status().Glitches != 1 || set.Tau*set.Covariance.At(1, 1) > 0.02*0.02 {
		t.Errorf("it ended %.2f m off, with %d glitches and the set %+v", d, r.Status().Glitches, set)
	}
}

func TestBadGoalsStopTheRobot(t *testing.T) {
	for _, position := range [][3]float64{{math.NaN()}, {0, math.Inf(1)}, {5000}} {
		r := driving(t, nil)
		_ = r.SetGoal(r.now(), controller.Goal{Position: position})
		r.tick()
		r.expectStop(controller.BadGoal)
	}
}

func TestGoalInsideAnObstacleIsReportedAtOnceAndNeverReached(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, nil)
	must(t, r.SetObstacle(r.now(), cylinder("box", 1, 0, 0.2)))
	for _, x := range []float64{1, 0.72} { // the second is only within the robot's radius
		r.goTo(x, 0)
		for range 60 {
			r.expectStop(controller.GoalBlocked)
			r.tick()
		}
	}
	r.DeleteObstacle("box")
	r.arrive(8)
}

func TestBacksAwayFromATouchedObstacle(t *testing.T) {
	for _, least := range []float64{-0.22, 0} {
		for _, bearing := range []float64{0, 0.7, math.Pi / 2, math.Pi} {
			sin, cos := math.Sincos(bearing)
			r := newRig(t, sim.TurtleBot3, params{"limits.min": []float64{least, -2.84}}, circles([3]float64{0.3 * cos, 0.3 * sin, 0.2}))
			r.watch = func() {
				if r.robot.Clearance() < -0.007 || r.Status().Phase == controller.BackingAway && math.Abs(r.command.U[0]) > 0.06 {
					t.Fatalf("bearing %.1f: the clearance is %.4f m under %v", bearing, r.robot.Clearance(), r.command.U)
				}
			}
			r.goTo(1.2, 0)
			if r.reach(30); !r.phases[controller.BackingAway] || !r.reasons[controller.TooClose] {
				t.Errorf("bearing %.1f: phases %v, reasons %v", bearing, r.phases, r.reasons)
			}
		}
	}
}

func TestStaysPutWithItsCentreInsideAnObstacle(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, nil)
	must(t, r.SetObstacle(r.now(), cylinder("over", 0.05, 0, 0.3)))
	r.goTo(1.5, 0)
	r.run(1)
	for range 60 {
		r.expectStop(controller.TooClose)
		r.tick()
	}
}

func TestObstacleAppearsInsideTheTube(t *testing.T) {
	for _, gap := range []float64{0.06, 0.2} {
		r := driving(t, nil)
		r.goTo(3, 0)
		r.run(5) // until the tube is that of a known robot
		o := cylinder("new", r.position()[0]+0.105+0.1+gap, r.position()[1], 0.1)
		r.watch = func() {
			if r.distance(o.Center) < 0.205 {
				t.Fatalf("a gap of %g m ended in contact", gap)
			}
		}
		must(t, r.SetObstacle(r.now(), o))
		if r.tick(); gap < 0.1 {
			r.expectStop(controller.TubeBlocked)
		} else { // it is beyond the stop
			r.expect(controller.Driving, "")
		}
		r.arrive(25)
	}
}

func TestFallsBackOnTheLastPlanAndThenStops(t *testing.T) {
	r := driving(t, nil)
	r.mute = true
	cruise := r.command.U[0]
	r.run(0.7)
	if r.expect(controller.Fallback, controller.LatePlan); r.command.U[0] > cruise/2 {
		t.Errorf("the stop is not yet running: the command is %v", r.command.U)
	}
	r.run(2.5)
	r.expectStop(controller.LatePlan)
	r.mute = false
	r.arrive(12)
}

func TestNoWayThroughEndsInAStopWithItsReason(t *testing.T) {
	ring := func(gap float64) func(*sim.Scenario) {
		return walls(sim.ByMarkers, [4]float64{0.7, gap/2 + 0.05, 0.7, 0.7}, [4]float64{0.7, 0.7, -0.7, 0.7}, [4]float64{-0.7, 0.7, -0.7, -0.7},
			[4]float64{-0.7, -0.7, 0.7, -0.7}, [4]float64{0.7, -0.7, 0.7, -gap/2 - 0.05})
	}
	for gap, reason := range map[float64]controller.Reason{0.1: controller.NoRoute, 0.24: controller.NoProgress} {
		r := newRig(t, sim.TurtleBot3, params{"disturbance.adapt": false, "obstacles.padding": 0.02}, ring(gap))
		r.goTo(2, 0)
		r.run(15)
		r.expectStop(reason)
		r.expectNoContact()
	}
}

func TestTooManyObstaclesStopTheRobot(t *testing.T) {
	r := driving(t, params{"obstacles.max_count": 3})
	for i := range 4 {
		if err := r.SetObstacle(r.now(), cylinder(fmt.Sprint("far/", i), 9, float64(i), 0.1)); (err != nil) != (i == 3) {
			t.Fatalf("obstacle %d gave %v", i, err)
		}
	}
	r.tick()
	r.expectStop(controller.TooManyObstacles)
	r.DeleteObstacles("far/")
	r.arrive(12)
}

func TestALaserThatFallsSilentStopsTheRobot(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, walls(sim.ByLaser, [4]float64{0, 1, 2, 1}))
	r.goTo(2, 0)
	r.run(2)
	r.laser = false
	r.run(3.1)
	r.expectStop(controller.StaleScan)
	r.laser = true
	r.arrive(12)
}

func TestScansAreRememberedUntilSeenThroughOrOld(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"scan.memory": 2}, nil)
	// A laser 0.1 m ahead that looks left, with one return 1 m away.
	scan := func(middle, others float64) {
		s := controller.Scan{X: 0.1, Yaw: math.Pi / 2, AngleMin: -0.1, AngleIncrement: 0.02, RangeMin: 0.1, RangeMax: 3}
		for range 11 {
			s.Ranges = append(s.Ranges, float32(others))
		}
		s.Ranges[5] = float32(middle)
		must(t, r.ObserveScan(r.now(), s))
	}
	expect := func(count int) {
		t.Helper()
		if r.tick(); len(r.Obstacles()) != count {
			t.Fatalf("the obstacles are %v, want %d", r.Obstacles(), count)
		}
	}
	scan(1, math.Inf(1))
	expect(1)
	if c := r.Obstacles()[0].Center; math.Hypot(c[0]-0.1, c[1]-1) > 0.01 {
		t.Errorf("the return is at %v, want (0.1, 1)", c)
	}
	scan(math.NaN(), 0) // says nothing
	expect(1)
	scan(math.Inf(1), math.Inf(1))
	expect(0)
	scan(1, math.NaN())
	r.run(1.8)
	expect(1)
	r.run(0.4)
	expect(0)
}

// Whatever comes in, in whatever order, commands are finite and within the limits.
func TestAnyEventsGiveValidCommands(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-2, 2), rapid.Float64Range(-2, 2), rapid.Float64Range(-0.1, 0.1),
		rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1), math.Inf(-1), 1e7, -1e300, 1e-300}))
	rapid.Check(t, func(t *rapid.T) {
		n := func() float64 { return number.Draw(t, "number") }
		settings, _ := controller.NewSettings(params{
			"model": rapid.SampledFrom([]string{"unicycle", "quadcopter"}).Draw(t, "model"), "horizon": 6, "dt": 0.1,
			"mode": rapid.SampledFrom([]string{"receding", "receding", "once"}).Draw(t, "mode"),
		})
		c, err := controller.New(settings)
		if err != nil {
			t.Fatal(err)
		}
		solver := controller.Solver{TimeLimit: time.Millisecond}
		var result *controller.Result
		now, pose := time.Second, controller.Observation{Position: [3]float64{0, 0, 1}, Orientation: [4]float64{3: 1}}
		for range 60 {
			now += 50 * time.Millisecond
			switch rapid.IntRange(0, 14).Draw(t, "event") {
			case 0:
				_ = c.Observe(now, controller.Observation{
					Stamp: time.Duration(rapid.Int64().Draw(t, "stamp")), Position: [3]float64{n(), n(), n()},
					Orientation: [4]float64{n(), n(), n(), 1}, Linear: [3]float64{n(), n(), n()}, Angular: [3]float64{n()}, HasTwist: true,
				})
			case 1, 2:
				_ = c.SetGoal(now, controller.Goal{Position: [3]float64{n(), n(), n()}, Heading: n()})
			case 3:
				_ = c.SetPath(now, []controller.Goal{{Position: [3]float64{n(), n()}}, {}, {}, {Position: [3]float64{n(), n()}}})
			case 4:
				_ = c.SetObstacle(now, controller.Obstacle{ID: fmt.Sprint(now % 3), Center: [3]float64{n(), n(), n()}, Radius: n()})
			case 5:
				_ = c.ObserveScan(now, controller.Scan{Yaw: n(), AngleIncrement: n(), RangeMin: n(), RangeMax: n(), Ranges: []float32{float32(n()), float32(n())}})
			case 6:
				now += time.Duration(rapid.IntRange(-2000, 2000).Draw(t, "jump")) * time.Millisecond
			case 7:
				c.Stop()
			default:
				_ = c.Observe(now, pose)
				if result != nil {
					c.Deliver(now, result)
					result = nil
				}
			}
			cmd, request := c.Tick(now)
			if request != nil {
				result = solver.Solve(request)
			}
			for i, u := range cmd.U {
				if !(u >= settings.Limits.Min[i] && u <= settings.Limits.Max[i]) || math.IsNaN(cmd.Throttle) {
					t.Fatalf("the command is %+v", cmd)
				}
			}
			if s := c.Status(); s.Detail == "" || strings.Contains(s.Detail, "planner refused") {
				t.Fatalf("the status is %+v", s)
			}
		}
	})
}
