package wire

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// rig is a bridge to a robot that stands at (1, 0) in "odom", facing +y.
type rig struct {
	testing.TB
	*Bridge
	now time.Duration
}

func newRig(t testing.TB, values map[string]any) *rig {
	settings, err := controller.NewSettings(values)
	if err != nil {
		t.Fatal(err)
	}
	c, err := controller.New(settings)
	if err != nil {
		t.Fatal(err)
	}
	return &rig{t, New(c), 100 * time.Second}
}

func (r *rig) header(frame string) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeAt(int64(r.now)), FrameID: frame}
}

func at(x, y, yaw float64) msgs.Pose {
	return msgs.Pose{Position: msgs.Vector3{X: x, Y: y}, Orientation: Orientation(0, 0, yaw)}
}

// wait sends states for a time, and returns the first error.
func (r *rig) wait(span time.Duration) (first error) {
	for end := r.now + span; r.now < end; {
		r.now += 50 * time.Millisecond
		err := r.Odometry(r.now, &msgs.Odometry{Header: r.header("odom"), ChildFrameID: "base_footprint", Pose: at(1, 0, math.Pi/2)})
		if first == nil {
			first = err
		}
	}
	return first
}

func (r *rig) link(parent, child string, p msgs.Pose) {
	r.ok(r.Transforms(&msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: r.header(parent), ChildFrameID: child, Translation: p.Position, Rotation: p.Orientation},
	}}, false))
}

func (r *rig) goal(frame string, p msgs.Pose) error {
	return r.Goal(r.now, &msgs.PoseStamped{Header: r.header(frame), Pose: p})
}

func (r *rig) cylinder(frame, namespace string, x, y float64) msgs.Marker {
	return msgs.Marker{Header: r.header(frame), Namespace: namespace, Type: msgs.MarkerCylinder, Pose: at(x, y, 0), Scale: msgs.Vector3{X: 0.4}}
}

func (r *rig) send(markers ...msgs.Marker) error {
	return r.Sense(r.now, &msgs.MarkerArray{Markers: markers})
}

func (r *rig) ok(err error) {
	if r.Helper(); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) near(what string, got [3]float64, x, y float64) {
	if r.Helper(); math.Hypot(got[0]-x, got[1]-y) > 1e-6 {
		r.Errorf("%s is at %v, want (%g, %g)", what, got, x, y)
	}
}

func (r *rig) names(err error, words ...string) {
	r.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			r.Errorf("error %v does not say %s", err, word)
		}
	}
}

func TestGoalsAndObstaclesOnTheMapFollowIt(t *testing.T) {
	r := newRig(t, nil)
	// Both arrive before the first state.
	r.link("map", "odom", at(10, 0, math.Pi/2))
	r.ok(r.goal("/map", at(10, 5, math.Pi)))
	r.ok(r.send(r.cylinder("map", "", 8, 3)))
	r.ok(r.wait(time.Second))
	r.near("the goal", r.Status().Goal.Position, 5, 0)
	r.near("the obstacle", r.controller.Obstacles()[0].Center, 3, 2)
	if heading, radius := r.Status().Goal.Heading, r.controller.Obstacles()[0].Radius; math.Abs(heading-math.Pi/2) > 1e-9 || radius != 0.2 {
		t.Errorf("heading %g, radius %g", heading, radius)
	}

	r.link("map", "odom", at(10, 0.3, math.Pi/2))
	r.ok(r.wait(time.Second))
	r.near("the goal", r.Status().Goal.Position, 4.7, 0)
	r.near("the obstacle", r.controller.Obstacles()[0].Center, 2.7, 2)

	r.Stop()
	r.link("map", "odom", at(10, 1, math.Pi/2))
	if r.ok(r.wait(time.Second)); r.Status().HasGoal {
		t.Error("a goal that was stopped came back with its frame")
	}
}

func TestWhatTheRobotSeesStaysWhereItWasSeen(t *testing.T) {
	r := newRig(t, nil)
	r.ok(r.wait(time.Second))
	r.link("base_footprint", "camera", at(0.1, 0, 0))
	locked := r.cylinder("camera", "locked", 3, 0)
	locked.FrameLocked = true
	r.ok(r.send(r.cylinder("camera", "seen", 2, 0), locked))
	r.ok(r.goal("base_footprint", at(0, -1, 0)))
	r.now += time.Millisecond
	r.link("base_footprint", "camera", at(0.1, 0, math.Pi/2))
	r.ok(r.wait(time.Second))
	r.near("the goal", r.Status().Goal.Position, 2, 0)
	r.near("the obstacle", r.controller.Obstacles()[0].Center, 1, 2.1)
	r.near("the locked obstacle", r.controller.Obstacles()[1].Center, -2, 0.1)
}

func TestAGoalWithoutATransformIsRefusedForGood(t *testing.T) {
	for late, wantGoal := range map[time.Duration]bool{300 * time.Millisecond: true, 3 * time.Second: false} {
		r := newRig(t, nil)
		r.ok(r.wait(time.Second))
		r.ok(r.goal("odom", at(3, 0, 0)))
		r.names(r.goal("map", at(2, 2, 0)), `"map"`, `"odom"`)
		if s := r.Status(); s.HasGoal || s.Reason != NoTransform || !strings.Contains(s.Detail, `"map"`) {
			t.Errorf("status %+v", s)
		}
		r.ok(r.wait(late))
		r.link("map", "odom", at(0, 0, 0))
		if r.ok(r.wait(time.Second)); r.Status().HasGoal != wantGoal {
			t.Errorf("a transform %v late: has a goal is %v", late, !wantGoal)
		}
	}
}

func TestAnObstacleWithoutATransformHoldsTheRobot(t *testing.T) {
	r := newRig(t, nil)
	r.ok(r.wait(time.Second))
	r.ok(r.goal("odom", at(3, 0, 0)))
	r.names(r.send(r.cylinder("lidar", "", 2, 2)), `"lidar"`, `"odom"`)
	if r.ok(r.wait(5 * time.Second)); r.Status().HasGoal || r.Status().Reason != NoTransform {
		t.Errorf("status %+v", r.Status())
	}
	r.link("odom", "lidar", at(1, 1, 0))
	r.ok(r.wait(time.Second))
	r.near("the goal", r.Status().Goal.Position, 3, 0)
	r.near("the obstacle", r.controller.Obstacles()[0].Center, 3, 3)
}

func TestMarkersAreAddedDeletedAndExpireAsInRViz(t *testing.T) {
	r := newRig(t, nil)
	r.ok(r.wait(time.Second))
	expect := func(want int) {
		if t.Helper(); len(r.controller.Obstacles()) != want {
			t.Fatalf("obstacles %v, want %d", r.controller.Obstacles(), want)
		}
	}
	brief, line, broken := r.cylinder("", "brief", 5, 5), r.cylinder("odom", "line", 5, 5), r.cylinder("odom", "nan", math.NaN(), 5)
	brief.Lifetime.Sec, line.Type = 2, msgs.MarkerLineStrip
	r.ok(r.send(r.cylinder("odom", "a", 3, 3), r.cylinder("odom", "a", 4, 4), r.cylinder("odom", "a/b", 3, 3), r.cylinder("odom", "c", 3, 3), brief))
	r.names(r.send(line), "spheres (2) or cylinders (3)")
	r.names(r.send(broken), "finite")
	expect(4)
	r.ok(r.wait(2100 * time.Millisecond))
	r.controller.Tick(r.now)
	expect(3)
	r.ok(r.send(msgs.Marker{Namespace: "a", Action: msgs.MarkerDeleteAll}))
	expect(2)
	r.ok(r.send(msgs.Marker{Namespace: "c", Action: msgs.MarkerDelete}, msgs.Marker{Namespace: "a/b", ID: 1, Action: msgs.MarkerDelete}))
	expect(1)
	r.ok(r.send(msgs.Marker{Action: msgs.MarkerDeleteAll}))
	expect(0)
}

func TestAScanIsPlacedByItsMount(t *testing.T) {
	r := newRig(t, nil)
	r.ok(r.wait(time.Second))
	scan := &msgs.LaserScan{Header: r.header("laser"), AngleMin: math.Pi / 2, AngleIncrement: 0.001, RangeMax: 5, Ranges: []float32{1, 1, 1}}
	r.names(r.Sense(r.now, scan), `"laser"`, `"base_footprint"`)
	r.link("base_footprint", "laser", msgs.Pose{Orientation: Orientation(0, 1, 0)})
	r.names(r.Sense(r.now, scan), "not level")

	// Upside down, the laser's left is the robot's right.
	r.link("base_footprint", "laser", msgs.Pose{Position: msgs.Vector3{X: 0.5}, Orientation: Orientation(math.Pi, 0, 0)})
	r.ok(r.Sense(r.now, scan))
	if got := r.controller.Obstacles(); len(got) == 0 || math.Hypot(got[0].Center[0]-2, got[0].Center[1]-0.5) > 0.06 {
		t.Errorf("obstacles %v, want one near (2, 0.5)", got)
	}
}

func TestFramesAreInterpolatedAndSurviveLoops(t *testing.T) {
	f := frames{}
	set := func(parent, child string, stamp time.Duration, p msgs.Pose) {
		motion, _ := poseOf(p.Position, p.Orientation)
		if err := f.set(parent, child, stampedPose{stamp, motion}, false); err != nil {
			t.Fatal(err)
		}
	}
	set("world", "a", time.Second, at(0, 0, 3))
	set("world", "a", 2*time.Second, at(2, 0, -3))
	set("world", "b", 0, at(0, 1, 0))
	p, err := f.lookup("b", "a", 1500*time.Millisecond)
	if got := p.Apply(r3.Vec{X: 1}); err != nil || r3.Norm(r3.Sub(got, r3.Vec{Y: -1})) > 1e-9 {
		t.Errorf("got %v, %v", got, err)
	}
	set("a", "world", 0, at(0, 0, 0))
	if _, err := f.lookup("a", "elsewhere", 0); err == nil {
		t.Error("found a way out of a loop")
	}
}
