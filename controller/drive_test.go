package controller_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

var slalom = circles([3]float64{0.7, 0.05, 0.15}, [3]float64{1.4, -0.35, 0.2}, [3]float64{1.5, 0.55, 0.2})

func TestDrivesRoundObstaclesAndStaysStill(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, slalom)
	r.expect(controller.Idle, "")
	r.goTo(2.2, 0)
	r.arrive(20)
	if s := r.Status(); s.Plans < 40 || float64(s.Certified) < 0.95*float64(s.Plans) {
		t.Errorf("%d of %d plans were certified", s.Certified, s.Plans)
	}
	r.watch = func() {
		if r.expect(controller.Arrived, ""); r.isMoving() {
			t.Fatalf("the command after arrival is %v", r.command.U)
		}
	}
	r.run(3)
	r.goTo(2.202, 0) // as when localisation nudges the goal
	r.run(1)
	r.arrive(0)
}

func TestReachesGoalsAllRound(t *testing.T) {
	for name, goal := range map[string][2]float64{
		"20 cm to the left": {0, 0.2}, "20 cm to the right": {0, -0.2}, "behind": {-0.6, 0},
		"just outside the tolerance": {0.03, 0.11}, "where it stands": {0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sim.TurtleBot3, nil, nil)
			r.goTo(goal[:]...)
			r.arrive(9)
		})
	}
}

func TestANewGoalUnderWayIsTakenWithoutASpin(t *testing.T) {
	for i := range 16 {
		r := driving(t, nil)
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 16)
		var turned, reversed float64
		r.watch = func() { turned, reversed = turned+math.Abs(r.command.U[1])/30, max(reversed, -r.command.U[0]) }
		r.goTo(r.position()[0]+cos, sin)
		if r.arrive(10); turned > 4 || reversed > 0.03 {
			t.Errorf("goal %d: it turned through %.1f rad, and reversed at %.2f m/s", i, turned, reversed)
		}
	}
}

func TestHeadingCrossesPi(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, func(s *sim.Scenario) { s.Heading = 3 })
	var turned float64
	r.watch = func() { turned += math.Abs(r.command.U[1]) / 30 }
	r.goTo(-1.5, -0.4)
	if r.arrive(11); turned > 1.2 || r.heading() > 0 || r.Status().Glitches > 0 {
		t.Errorf("it turned through %.2f rad to a heading of %.2f, with %d glitches", turned, r.heading(), r.Status().Glitches)
	}
}

func TestGoalHeading(t *testing.T) {
	for _, mode := range []string{controller.Receding, controller.Once} {
		r := newRig(t, sim.TurtleBot3, params{"goal.use_heading": true, "mode": mode}, nil)
		must(t, r.SetGoal(r.now(), controller.Goal{Position: [3]float64{0.45, 0.1}, Heading: -2.5}))
		r.arrive(15)
		if r.run(1); math.Abs(r.heading()+2.5) > 0.1 {
			t.Errorf("%s: the heading is %.3f, want -2.5", mode, r.heading())
		}
	}
}

func TestLongDelayAndLagGiveNoWeavingOrOvershoot(t *testing.T) {
	for _, body := range [][2]float64{{0.4, 0.02}, {0.1, 0.4}, {0.4, 0.25}} {
		r := newRig(t, sim.TurtleBot3, nil, func(s *sim.Scenario) { s.Body.Delay, s.Body.Lag, s.Heading = body[0], body[1], 0.8 })
		var farthest, widest, late float64
		r.watch = func() {
			p := r.position()
			if farthest = max(farthest, p[0]); p[0] > 1 && p[0] < 2.8 {
				widest, late = max(widest, math.Abs(r.heading()-math.Atan2(-p[1], 3-p[0]))), max(late, math.Abs(r.command.U[1]))
			}
		}
		r.goTo(3, 0)
		r.arrive(25)
		r.run(2)
		response := r.Controller.Fit().Response[0]
		delay := response.Delay + response.Lag
		if farthest > 3.02 || widest > 0.1 || late > 0.25 || math.Abs(delay-body[0]-body[1]) > 0.12 {
			t.Errorf("delay and lag %v: got to x = %.3f, heading %.3f rad off the goal, turning at %.2f rad/s; estimated %.2f s", body, farthest, widest, late, delay)
		}
	}
}

func TestLaserAlone(t *testing.T) {
	for name, scene := range map[string]func(*sim.Scenario){
		"a 0.6 m doorway": walls(sim.ByLaser, [4]float64{1, -4, 1, 0.15}, [4]float64{1, 0.85, 1, 4}),
		"a U-shaped trap": walls(sim.ByLaser, [4]float64{-0.5, 0.6, 0.7, 0.6}, [4]float64{0.7, 0.6, 0.7, -0.6}, [4]float64{0.7, -0.6, -0.5, -0.6}),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sim.TurtleBot3, params{"scan.max_count": 300}, scene)
			limit := 35.0
			if strings.Contains(name, "doorway") {
				limit = 18 // too short for the way round
			}
			r.watch = func() {
				if n := r.Status().Obstacles; n > 300 {
					t.Fatalf("%d obstacles are kept", n)
				}
			}
			r.goTo(2, 0)
			r.arrive(limit)
		})
	}
}

func TestRoundsTheEndOfAWallThatANoisyLaserSees(t *testing.T) {
	for _, end := range []float64{1.6, 1.83, 2.05, 2.2, 2.37} {
		r := newRig(t, sim.TurtleBot3, nil, func(s *sim.Scenario) {
			walls(sim.ByLaser, [4]float64{2, -4, 2, end})(s)
			s.Body.Laser.Noise, s.Body.Slip = 0.02, 0.01
		})
		r.goTo(2.6, end-0.8)
		if r.arrive(32); r.reasons[controller.NoProgress] {
			t.Errorf("it stalled at the end at y = %g", end)
		}
	}
}

func TestFollowsAPathAndLeavesItOnlyForAnObstacle(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, circles([3]float64{0.02, 2, 0.12}))
	var path []controller.Goal // a whole circle, which ends where it begins
	for i := range 201 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 200)
		path = append(path, controller.Goal{Position: [3]float64{sin, 1 - cos}})
	}
	var off, top float64
	r.watch = func() {
		p := r.position()
		if top = max(top, p[1]); p[1] < 1.4 {
			off = max(off, math.Abs(math.Hypot(p[0], p[1]-1)-1))
		}
	}
	must(t, r.SetPath(r.now(), path))
	if r.arrive(45); off > 0.05 || top < 1.6 {
		t.Errorf("it was up to %.3f m off the circle, and got to y = %.2f", off, top)
	}
}

func TestFreshPathsDoNotInterruptTheDrive(t *testing.T) {
	r := driving(t, nil)
	r.forget()
	for range 8 {
		must(t, r.SetPath(r.now(), []controller.Goal{{Position: r.position()}, {Position: [3]float64{2, 0}}}))
		if r.run(0.3); r.command.U[0] < 0.15 || len(r.phases) > 1 {
			t.Fatalf("the command is %v, after phases %v", r.command.U, r.phases)
		}
	}
	r.arrive(10)
}

func TestAccelerationLimitsHoldButNotForAStop(t *testing.T) {
	limits := []float64{0.2, 1}
	r := newRig(t, sim.TurtleBot3, params{"limits.acceleration": limits}, slalom)
	last := []float64{0, 0}
	r.watch = func() {
		for i, u := range r.command.U {
			if math.Abs(u-last[i]) > limits[i]/30+1e-9 {
				t.Fatalf("the command went from %v to %v: %+v", last, r.command.U, r.Status())
			}
		}
		copy(last, r.command.U)
	}
	r.goTo(2.2, 0)
	r.arrive(30)
	r.run(1)
	r.goTo(3.5, 0)
	r.run(4)
	r.watch = nil
	r.Stop()
	if r.tick(); last[0] < 0.1 {
		t.Fatalf("the robot was not under way: %v", last)
	}
	r.expectStop(controller.StopRequested)
}

func TestCommandsStayInTheRobotariumDiamond(t *testing.T) {
	r := newRig(t, sim.Robotarium, params{"mode": "receding"}, circles([3]float64{0.4, 0.3, 0.1}))
	r.watch = func() {
		if u := r.command.U; math.Abs(u[0])+0.055*math.Abs(u[1]) > 0.2+1e-9 {
			t.Fatalf("the command %v would be clipped", u)
		}
	}
	r.goTo(0.9, 0.7)
	r.arrive(20)
}

func TestOnceExecutesOnePlanWithItsFeedback(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"mode": "once", "horizon": 45}, circles([3]float64{0.6, 0.2, 0.1}))
	var feedback float64
	r.watch = func() {
		if p := r.Policy(); p != nil {
			if p.Sequence != 1 || len(p.UBar) != 45 {
				t.Fatalf("policy %d has %d steps", p.Sequence, len(p.UBar))
			}
			k := int((r.now() - p.Start + 10*time.Millisecond) / p.Dt)
			feedback = max(feedback, math.Abs(r.command.U[1]-p.UBar[k][1]))
		}
	}
	r.goTo(1.2, 0)
	if r.arrive(11); feedback < 0.005 {
		t.Errorf("feedback changed the turn rate by %g at most", feedback)
	}
}

func TestOnceLengthensItsHorizonToReachTheGoal(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"mode": "once"}, nil)
	r.goTo(1, 0.3)
	if r.arrive(12); r.Status().Plans != 1 {
		t.Errorf("it took %d plans", r.Status().Plans)
	}
}

func TestOnceSaysWhenTheGoalIsOutOfReachOrMissed(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"mode": "once"}, func(s *sim.Scenario) { s.Body.Gain = []float64{0.4, 1} })
	r.goTo(30, 0)
	r.run(1)
	if r.expectStop(controller.NoPlan); !strings.Contains(r.Status().Detail, "use mode receding") {
		t.Errorf("the detail is %q", r.Status().Detail)
	}
	r.goTo(0.6, 0)
	r.run(7)
	r.expectStop(controller.GoalMissed)
}

func TestSettingsChangeUnderWay(t *testing.T) {
	r := driving(t, nil)
	r.easing = r.elapsed + time.Second
	r.configure(params{"limits.max": "[0.1, 1.5]"}) // the rig checks every command against the limits
	r.run(2)
	r.configure(params{"dt": 0.1, "horizon": 30, "disturbance.coverage": 1})
	r.run(1)
	if p := r.Policy(); p == nil || p.Dt != 100*time.Millisecond {
		t.Fatalf("the policy is %+v", p)
	}
	bad := r.Settings()
	bad.Horizon = 0
	if err := r.Configure(bad); err == nil || r.Settings().Horizon != 30 {
		t.Errorf("a horizon of 0 gave %v, and left %d", err, r.Settings().Horizon)
	}
	r.arrive(20)
}

func TestSlowSolvesGetALongerLead(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, slalom)
	r.latency = 450 * time.Millisecond
	r.goTo(2.2, 0)
	r.arrive(35)
}

func TestRunsRepeatExactly(t *testing.T) {
	var commands [2][]float64
	for i := range commands {
		r := newRig(t, sim.TurtleBot3, nil, func(s *sim.Scenario) { slalom(s); s.Sensing = sim.ByLaser })
		r.watch = func() { commands[i] = append(commands[i], r.command.U...) }
		r.goTo(2.2, 0)
		r.run(5)
	}
	if !slices.Equal(commands[0], commands[1]) {
		t.Error("two runs on the same events differ")
	}
}

func TestReplayLearnsFromTheCommandsThatWereSent(t *testing.T) {
	settings, err := controller.NewSettings(nil)
	must(t, err)
	c, err := controller.New(settings)
	must(t, err)
	// A robot that makes 90% of its speed, 0.3 s late.
	speed := func(tick int) float64 { return 0.12 + 0.08*float64(max(0, tick)/45%2) }
	var x float64
	for tick := range 3000 {
		now := time.Duration(tick) * time.Second / 30
		must(t, c.ObserveState(now, 0, []float64{x, 0, 0}))
		must(t, c.Sent(now, []float64{speed(tick), 0}))
		c.Tick(now)
		x += 0.9 * speed(tick-9) / 30
	}
	if set := c.Disturbance(); math.Abs(set.Delay-0.3) > 0.03 || math.Abs(set.Mean[0]+0.1*0.16*0.2) > 3e-4 {
		t.Errorf("the delay is %.3f s and the mean %.4f m, want 0.3 and -0.0032", set.Delay, set.Mean[0])
	}
}
