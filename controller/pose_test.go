package controller_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/sim"
)

// hall is a room of 5.5 by 3.2 m with a cupboard, which the robot sees by its laser.
func hall(odometry sim.Odometry) func(*sim.Scenario) {
	return func(s *sim.Scenario) {
		walls(sim.ByLaser, [4]float64{-1, -1.4, 4.5, -1.4}, [4]float64{4.5, -1.4, 4.5, 1.8}, [4]float64{4.5, 1.8, -1, 1.8}, [4]float64{-1, 1.8, -1, -1.4},
			[4]float64{1.5, 1.8, 1.5, 0.9}, [4]float64{1.5, 0.9, 2.3, 0.9}, [4]float64{2.3, 0.9, 2.3, 1.8})(s)
		s.Body.Odometry = odometry
	}
}

var worn = sim.Odometry{Slip: 1, Scale: [2]float64{1.07, 1.05}, Drift: 0.01}

func (r *rig) inner() *controller.Controller { return r.Controller }

// endsAt runs until the controller reports arrival, and checks that the robot is then at a place in the world.
func (r *rig) endsAt(x, y, seconds float64) {
	r.t.Helper()
	for ; seconds > 0 && r.Status().Phase != controller.Arrived; seconds -= 0.5 {
		r.run(0.5)
	}
	if d := r.distance([3]float64{x, y}); r.Status().Phase != controller.Arrived || d > r.Settings().Goal.Tolerance+0.03 {
		r.t.Fatalf("it is %.2f m from the place: %+v", d, r.Status())
	}
	r.expectNoContact()
}

// restart has the odometry count from zero, from where the robot is now.
func (r *rig) restart() {
	truth := r.robot.Truth()
	zero := plane.PoseOf([]float64{truth.Position[0], truth.Position[1], sim.Heading(truth)})
	r.sense = func(o *controller.Observation) bool {
		p := zero.To(plane.PoseOf([]float64{o.Position[0], o.Position[1], sim.Heading(*o)}))
		o.Position, o.Orientation = [3]float64{p.At.X, p.At.Y}, [4]float64{0, 0, math.Sin(p.Heading / 2), math.Cos(p.Heading / 2)}
		return true
	}
}

func TestAGoalKeepsItsPlaceInTheWorld(t *testing.T) {
	for _, repeated := range []bool{false, true} {
		r := newRig(t, sim.TurtleBot3, nil, hall(worn))
		if r.goTo(3.5, 0); repeated {
			r.watch = func() { r.goTo(3.5, 0) }
		}
		r.endsAt(3.5, 0, 30)
		if believed := r.robot.InOdometry(r.position()); r.distance(believed) < 0.25 || r.Status().Goal.Position != [3]float64{3.5} {
			t.Errorf("the odometry has the robot at %.2f, and the status has the goal %v", believed, r.Status().Goal)
		}
		// The next is in the odometry's frame as that is now.
		back := r.robot.InOdometry([3]float64{0.5, -0.5})
		r.watch = nil
		r.goTo(back[:]...)
		r.endsAt(0.5, -0.5, 30)
	}
}

func TestWhatUsersGiveAndReadIsInTheOdometrysFrame(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, hall(worn))
	r.goTo(4, 0)
	r.run(15)
	believed := r.robot.InOdometry(r.position())
	if x := r.Policy().XBar[0]; r.distance(believed) < 0.2 || math.Hypot(x[0]-believed[0], x[1]-believed[1]) > 0.08 {
		t.Errorf("the plan begins at %.2f, and the odometry has %.2f for %.2f", x, believed, r.position())
	}
	// A marker that is sent again as it was stays where it is in the world.
	at := r.robot.InOdometry([3]float64{3.5, -0.8})
	for range 4 {
		must(t, r.SetObstacle(r.now(), cylinder("post", at[0], at[1], 0.1)))
		r.run(1)
	}
	var walls int
	for _, o := range r.Obstacles() {
		p := r.robot.InWorld(o.Center)
		if o.ID == "post" && math.Hypot(p[0]-3.5, p[1]+0.8) > 0.04 || o.ID == "" && p[0] > 4.2 && math.Abs(p[1]) < 1 && math.Abs(p[0]-4.45) > 0.05 {
			t.Errorf("obstacle %q is at %.2f in the world", o.ID, p)
		}
		if p[0] > 4.2 {
			walls++
		}
	}
	if walls < 10 || len(r.inner().Movers()) > 0 {
		t.Errorf("%d marks on the wall, and the movers %v", walls, r.inner().Movers())
	}
}

func TestOdometryThatIsRightIsNotCorrected(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, hall(sim.Odometry{}))
	for _, goal := range [][2]float64{{3.5, 1}, {0, -0.7}} {
		r.goTo(goal[:]...)
		r.arrive(40)
	}
	if report := r.inner().PoseReport(); report.Active || r.inner().Correction() != (plane.Pose{}) || report.Offsets[0].Offset != 0 {
		t.Errorf("%+v", report)
	}
}

func TestOdometryThatBeginsAgainFromZeroDoesNotMoveTheGoal(t *testing.T) {
	for _, c := range []struct{ after, silence float64 }{{10, 0}, {10, 3}, {1.5, 0}} {
		r := newRig(t, sim.TurtleBot3, nil, hall(sim.Odometry{}))
		r.goTo(3.5, -0.6)
		r.run(c.after)
		r.sense = func(*controller.Observation) bool { return false }
		r.run(c.silence)
		r.restart()
		if r.endsAt(3.5, -0.6, 25); !r.reasons[controller.PoseJump] {
			t.Errorf("%+v: the reasons were %v", c, r.reasons)
		}
	}
}

func TestWithoutASensorARestartDropsTheGoal(t *testing.T) {
	for _, silence := range []float64{0, 3} {
		r := driving(t, nil)
		r.sense = func(*controller.Observation) bool { return false }
		r.watch = func() { r.goTo(2, 0) } // a publisher that repeats itself knows nothing of it
		r.run(silence + 0.1)
		r.restart()
		r.run(0.2)
		r.stays(controller.PoseJump, 5)
		r.watch = nil
		if detail := r.Status().Detail; !strings.Contains(detail, "from zero") || r.Status().HasGoal {
			t.Errorf("%+v", r.Status())
		}
		r.goTo(0.5, 0)
		if r.run(8); r.Status().Phase != controller.Arrived {
			t.Errorf("%+v", r.Status())
		}
	}
}

func TestALaserShowsFrozenOdometryWithinASecond(t *testing.T) {
	for _, whole := range []bool{true, false} {
		r := newRig(t, sim.TurtleBot3, nil, hall(sim.Odometry{}))
		r.goTo(3.5, 0)
		r.run(4)
		r.freeze(whole, 0)
		r.run(1)
		if r.stays(controller.NoMotion, 3); !strings.Contains(r.Status().Detail, "sensors show") {
			t.Errorf("%+v", r.Status())
		}
		from := r.position()
		for range 10 {
			r.goTo(3.5, 0)
			r.run(1)
		}
		if r.distance(from) > 0.08 {
			t.Errorf("a repeated goal took it %.2f m on", r.distance(from))
		}
		r.sense = nil
		r.watch = func() { r.goTo(3.5, 0) }
		r.endsAt(3.5, 0, 30)
	}
}

func TestANudgeKeepsItsClearanceHoweverNoisyThePose(t *testing.T) {
	// A robot that is still held has not made the nudge that it would return from.
	for _, held := range []int{0, 3} {
		r := driving(t, nil)
		r.deaf = true
		r.robot.Command([]float64{0, 0})
		r.run(0.5)
		r.freeze(true, 0.012)
		r.run(5)
		r.expectStop(controller.NoMotion)
		here := r.position()
		must(t, r.SetObstacle(r.now(), cylinder("box", here[0]+0.105+0.04+0.1, here[1], 0.1)))
		var least, most float64
		r.watch = func() { least, most = min(least, r.position()[0]-here[0]), max(most, r.position()[0]-here[0]) }
		for i := range 20 {
			r.deaf = i < held
			r.goTo(2, 0)
			r.run(1)
		}
		if most > 0.02 || least > -0.02 || least < -0.35 {
			t.Errorf("held for %d s with 0.04 m ahead, nudges took it from %.3f to %.3f m", held, least, most)
		}
	}
}

func TestAGoalKeepsItsPlaceThroughAnInterruption(t *testing.T) {
	for name, interrupt := range map[string]func(*rig){
		"the clock goes back": func(r *rig) { r.shift -= 5 * time.Second },
		"it is stopped and sent on": func(r *rig) {
			r.Stop()
			r.run(1)
			r.goTo(3.5, 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sim.TurtleBot3, nil, hall(worn))
			r.goTo(3.5, 0)
			r.run(12)
			interrupt(r)
			r.run(1)
			r.endsAt(3.5, 0, 20)
		})
	}
}

func TestARestartShowsInTheHeadingAlone(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, nil)
	r.goTo(0, 2)
	for i := 0; i < 500 && math.Abs(r.heading()) < 0.9; i++ {
		r.tick()
	}
	r.restart()
	r.run(0.2)
	r.stays(controller.PoseJump, 3)
}

func TestADroppedGoalCountsAgainAfterAPauseAndInTheNewFrame(t *testing.T) {
	r := driving(t, nil)
	r.run(3)
	r.restart()
	r.run(1.5)
	if r.goTo(2, 0); r.Status().HasGoal {
		t.Error("a slow publisher's repetition has brought the goal back")
	}
	r.run(3.5)
	r.goTo(2, 0)
	if r.run(0.1); math.Abs(r.Status().Distance-2) > 0.1 {
		t.Errorf("%+v", r.Status())
	}
}

func TestWheelsStopSpinningOnceTheTractionIsKnown(t *testing.T) {
	const traction = 1.2
	r := newRig(t, sim.Jackal, params{"goal.tolerance": 0.3}, func(s *sim.Scenario) {
		walls(sim.ByLaser, [4]float64{-3, -3, 12, -3}, [4]float64{12, -3, 12, 3}, [4]float64{12, 3, -3, 3}, [4]float64{-3, 3, -3, -3},
			[4]float64{9, 3, 9, 1.5})(s)
		s.Body.Odometry, s.Body.Traction[0], s.Body.Laser.Spins = sim.Odometry{Slip: 1, Gyro: true}, traction, false
	})
	var first, later float64
	for leg, x := range []float64{8, 0, 8} {
		last := r.command.U[0]
		r.watch = func() {
			rise := (r.command.U[0] - last) * r.Settings().ControlRate
			if last = r.command.U[0]; leg == 0 {
				first = max(first, rise)
			} else if r.Status().Phase == controller.Driving && last > 0.1 {
				later = max(later, rise)
			}
		}
		goal := r.robot.InOdometry([3]float64{x})
		r.goTo(goal[:]...)
		r.endsAt(x, 0, 25)
	}
	if learnt := r.inner().PoseReport().Traction; math.Abs(learnt/traction-1) > 0.25 || first < 2*traction || later > 1.3*traction {
		t.Errorf("the traction is taken for %.2f m/s², and the commands rose by %.2f at first and %.2f later", learnt, first, later)
	}
}
