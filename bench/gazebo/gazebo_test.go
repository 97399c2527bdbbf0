package gazebo

import (
	"encoding/xml"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/sim"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", name, got, want, tolerance)
	}
}

const description = `<sdf><model name='jackal'><link name='base_link'><visual name='v'><mesh/></visual>
<sensor name='front_laser'><plugin name='ros'><ros::only/></plugin><pose>0.055 0 0.24 0 -0 0</pose>
<ray><scan><horizontal><samples>720</samples><min_angle>-2</min_angle><max_angle>2</max_angle></horizontal></scan><range><min>0.1</min><max>30</max></range></ray>
</sensor></link><link name='wheel'/></model></sdf>`

func TestAWorldHoldsItsShapesItsMotionsAndTheBareRobot(t *testing.T) {
	robot, err := ParseJackal([]byte(description))
	if l := robot.Laser; err != nil || l.Mount != [3]float64{0.055, 0, 0.24} || l.MinAngle != -2 || l.MaxRange != 30 {
		t.Fatalf("the laser is %+v, with the error %v", l, err)
	}
	text := WorldFile(barn.World{Start: [2]float64{11, 0}, Heading: 3.14, Scene: sim.Scene{
		Obstacles: []sim.Circle{{Center: []float64{1, 2}, Radius: 0.075}},
		Boxes:     []sim.Box{{Center: [2]float64{-10, 0}, Size: [2]float64{0.5, 20}}},
		Movers:    []sim.Mover{{Radius: 0.5, Period: 3, Path: [][3]float64{{0, 1, 2}, {3, 4, 5}}}},
	}}, robot)
	type shape struct {
		Pose   string  `xml:"pose"`
		Radius float64 `xml:"geometry>cylinder>radius"`
		Size   string  `xml:"geometry>box>size"`
	}
	type model struct {
		Name   string  `xml:"name,attr"`
		Pose   string  `xml:"pose"`
		Shapes []shape `xml:"link>collision"`
	}
	type world struct {
		Models  []model  `xml:"world>model"`
		Settle  int      `xml:"world>plugin>settle"`
		Motions []string `xml:"world>plugin>motion"`
	}
	var got world
	if err := xml.Unmarshal(text, &got); err != nil {
		t.Fatal(err)
	}
	want := world{Settle: 5000, Motions: []string{"mover_0 3 0 1 2 3 4 5"}, Models: []model{
		{Name: "standing", Shapes: []shape{{Pose: "1 2 0 0 0 0", Radius: 0.075}, {Pose: "-10 0 0.5 0 0 0", Size: "0.5 20 1"}}},
		{Name: "mover_0", Shapes: []shape{{Pose: "0 0 0 0 0 0", Radius: 0.5}}},
		{Name: "jackal", Pose: "11 0 0.065 0 0 3.14"},
	}}
	if diff := cmp.Diff(want, got); diff != "" || strings.Contains(robot.Parts, "visual") || !strings.Contains(string(text), "<link name='wheel'/>") {
		t.Errorf("%s\n%s", diff, text)
	}
	if _, err := ParseJackal([]byte(strings.Replace(description, "720", "360", 1))); err == nil {
		t.Error("a laser of 360 beams was accepted")
	}
}

func TestTheDriverKeepsItsLimits(t *testing.T) {
	w := wheels{radius: 0.1}
	rates := w.follow([2]float64{9, 0})
	near(t, "the rate after 20 ms at 20 m/s²", rates[steps-1][0], 4, 1e-9)
	for range 10 {
		rates = w.follow([2]float64{9, -9})
	}
	near(t, "the left rate at 2 m/s and -4 rad/s", rates[0][0], 20+20*track, 1e-9)
	near(t, "the right rate", rates[0][1], 20-20*track, 1e-9)
}

// odometryAfter returns that of a robot whose wheels follow a command for so many seconds, while its body turns at a rate.
func odometryAfter(seconds float64, c Conditions, command [2]float64, turnRate float64) (odometry *msgs.Odometry) {
	robot, r := NewRobot(barn.World{}, Laser{}, c, 1), Reading{TurnRate: turnRate}
	for range int(math.Round(seconds / Period.Seconds())) {
		for k, rates := range robot.Drive(command) {
			if k == steps-encoderSteps {
				r.Earlier = r.Angles
			}
			for i := range r.Angles {
				r.Angles[i] = math.Remainder(r.Angles[i]+step*rates[i/2], 2*math.Pi)
			}
		}
		r.Yaw = math.Remainder(r.Yaw+turnRate*Period.Seconds(), 2*math.Pi)
		odometry, _ = robot.Sense(msgs.Time{}, &r)
	}
	return odometry
}

func heading(o *msgs.Odometry) float64 {
	return 2 * math.Atan(o.Pose.Orientation.Z/o.Pose.Orientation.W)
}

func TestOdometryTakesDistanceFromTheWheelsAndHeadingFromTheIMU(t *testing.T) {
	// The wheels are told twice the turn that the body makes. The filter lags by under 0.1 s.
	o := odometryAfter(4, Conditions{}, [2]float64{1, 2}, 1)
	near(t, "x", o.Pose.Position.X, math.Sin(4), 0.1)
	near(t, "y", o.Pose.Position.Y, 1-math.Cos(4), 0.1)
	near(t, "the heading", heading(o), 4-2*math.Pi, 1e-6)
	near(t, "the speed", o.Twist.Linear.X, 1, 1e-3)
	near(t, "the turn rate", o.Twist.Angular.Z, 1, 0.03)

	near(t, "the heading of a biased gyro at rest", heading(odometryAfter(2, Conditions{Drift: 0.05}, [2]float64{}, 0)), 0.1, 1e-6)
	near(t, "x of a body that stays, by the true pose", odometryAfter(2, Conditions{Truth: true}, [2]float64{1, 0}, 0).Pose.Position.X, 0, 0)
}

func TestWornWheelsRollLessThanIsReported(t *testing.T) {
	robot := NewRobot(barn.World{}, Laser{}, Conditions{Wear: 0.25}, 1)
	near(t, "the speed over the floor", robot.Drive([2]float64{0.1, 0})[steps-1][0]*wheelRadius, 0.08, 1e-9)
	near(t, "the reported speed", odometryAfter(2, Conditions{Wear: 0.25}, [2]float64{0.1, 0}, 0).Twist.Linear.X, 0.1, 1e-3)
}

// judged returns the result of a robot that drives along x from when it has the goal, with odometry that reads 10% long,
// and touches something at a time in seconds.
func judged(scene sim.Scene, speed, touch, limit float64) Result {
	trial := NewTrial(barn.World{Goal: [2]float64{5, 0}, PathLength: 2, Scene: scene}, 1, limit)
	for elapsed := time.Duration(0); ; elapsed += Period {
		r := Reading{Time: elapsed.Seconds(), X: speed * max(elapsed-GoalTime, 0).Seconds(), Velocity: [2]float64{speed, 0}}
		if r.Time >= touch {
			r.Touched, r.Velocity = 1, [2]float64{}
		}
		odometry := &msgs.Odometry{Pose: msgs.Pose{Position: msgs.Vector3{X: 1.1 * r.X}}}
		if !trial.Watch(Turn{Elapsed: elapsed, Reading: &r, Odometry: odometry, Status: new(msgs.Status), Learnt: new(msgs.Learnt)}) {
			return trial.Result()
		}
	}
}

func TestRunsAreJudgedByTheBenchmarksRules(t *testing.T) {
	post := sim.Scene{Obstacles: []sim.Circle{{Center: []float64{2, 1}, Radius: 0.5}}}
	// The clock starts at 0.12 s and the goal is reached at 4.44 s, which is seen at the next tenth.
	arrival := judged(post, 0.9, 99, 100)
	near(t, "the time", arrival.Time, 4.4, 1e-9)
	near(t, "the score", arrival.Score, 1/4.4, 1e-9)
	near(t, "the clearance", float64(arrival.MinClearance), 0.5-0.215, 1e-9)
	near(t, "the drift", arrival.Drift, 0.09*4.52, 1e-9)

	timeout := judged(post, 0, 99, 3)
	near(t, "the time of one that never moves", timeout.Time, 3, 1e-9)
	wall := judged(sim.Scene{Boxes: []sim.Box{{Center: [2]float64{1.5, 3}, Size: [2]float64{0.5, 20}}}}, 1, 2, 100)
	near(t, "the speed toward a wall", wall.Closing, 1, 1e-9)
	overtaken := judged(sim.Scene{Movers: []sim.Mover{{Radius: 0.5, Path: [][3]float64{{0, -4, 0}, {4, 4.5, 0}}}}}, 1, 2, 100)
	near(t, "the speed toward a cylinder that comes from behind", overtaken.Closing, -1, 1e-9)

	s := Summarize([]Result{arrival, timeout, wall, overtaken})
	if s.Arrived != 1 || s.Contacts != 2 || s.Toward != 1 || s.Score != arrival.Score/4 || s.Drift != arrival.Drift || timeout.Outcome != barn.TimedOut {
		t.Errorf("the summary is %+v", s)
	}
}
