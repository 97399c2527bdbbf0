package wire

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

var (
	// spot is where the base stands in "odom".
	spot = rigid.Level(1, 0, math.Pi/2)
	// optical is a camera ahead of the base and above it, with z forward and y down.
	optical = rigid.Euler(r3.Vec{X: 0.2, Y: 0.05, Z: 0.3}, -math.Pi/2, 0, -math.Pi/2)
	ahead   = rigid.Level(0.1, 0, 0)
)

func (r *rig) fix(parent, child string, p pose) {
	m := poseMessage(p)
	r.ok(r.Transforms(&msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: r.header(parent), ChildFrameID: child, Translation: m.Position, Rotation: m.Orientation},
	}}, true))
}

// track sends a second of odometry of a frame so mounted on the base, and returns the last error.
func (r *rig) track(child string, mount pose) (err error) {
	for range 20 {
		r.now += 50 * time.Millisecond
		err = r.Odometry(r.now, &msgs.Odometry{Header: r.header("odom"), ChildFrameID: child, Pose: poseMessage(spot.After(mount))})
	}
	return err
}

func (r *rig) expectBase(frame string, want pose) {
	r.Helper()
	position, heading, _ := r.controller.Pose()
	if r.near("the robot", array(position), want.Shift.X, want.Shift.Y); r.Body() != frame || math.Abs(heading-want.Yaw()) > 1e-6 {
		r.Errorf("the robot's frame is %q with heading %g, want %q with %g", r.Body(), heading, frame, want.Yaw())
	}
}

func TestTheRobotIsWhereItsBaseIs(t *testing.T) {
	for name, join := range map[string]func(*rig){
		"camera under base": func(r *rig) { r.fix("base_link", "camera", optical) },
		"base under camera": func(r *rig) { r.fix("camera", "base_link", optical.Inverse()) },
		"on /tf":            func(r *rig) { r.link("base_link", "camera", poseMessage(optical)) },
		"under a third": func(r *rig) {
			r.fix("chassis", "base_link", ahead)
			r.fix("chassis", "camera", ahead.After(optical))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, nil)
			join(r)
			r.fix("base_link", "laser", ahead)
			r.ok(r.track("camera", optical))
			r.expectBase("base_link", spot)
			r.ok(r.Sense(r.now, r.sweep("laser", 1)))
			r.expectOccupied(true, r3.Vec{X: 1, Y: 1.1})
			r.ok(r.goal("base_link", at(0, 2, 0)))
			r.near("a goal to the left", r.Status().Goal.Position, -1, 0)
		})
	}
}

func TestABaseThatOnlySharesTheOdometrysFrameIsNotJoined(t *testing.T) {
	r := newRig(t, nil)
	r.link("odom", "base_link", at(5, 5, 0))
	r.ok(r.track("tracker", ahead))
	r.expectBase("tracker", spot.After(ahead))
}

func TestTheBasesTwistHasNoLeverArm(t *testing.T) {
	r := newRig(t, map[string]any{"model": "quadcopter"})
	r.fix("base_link", "camera", optical)
	base, _, err := r.BaseOf("odom", "camera", 0)
	r.ok(err)
	// The base goes forward at 1 m/s and turns left at 2 rad/s.
	camera := msgs.Odometry{
		Header: r.header("odom"), ChildFrameID: "camera", Pose: poseMessage(spot.After(optical)),
		Twist: msgs.Twist{Linear: msgs.Vector3{X: -0.4, Z: 0.9}, Angular: msgs.Vector3{Y: -2}},
	}
	_, twist := base.Carry(camera.Pose, camera.Twist)
	r.ok(r.Odometry(r.now, &camera))
	position, _, _ := r.controller.Pose()
	for what, miss := range map[string]r3.Vec{
		"velocity": r3.Sub(r3.Vec(twist.Linear), r3.Vec{X: 1}), "body rates": r3.Sub(r3.Vec(r.angular), r3.Vec{Z: 2}), "position": r3.Sub(position, spot.Shift),
	} {
		if r3.Norm(miss) > 1e-9 {
			t.Errorf("the %s is off by %v", what, miss)
		}
	}
}

func TestALateTransformIsAJumpThatKeepsTheGoal(t *testing.T) {
	r := newRig(t, nil)
	r.ok(r.track("tracker", ahead))
	r.ok(r.goal("odom", at(3, 1, 0)))
	for i, mount := range []pose{ahead, ahead, ahead.After(ahead)} { // it comes, is repeated, and is corrected
		r.fix("base_link", "tracker", mount)
		r.ok(r.track("tracker", ahead))
		s := r.Status()
		if r.near("the goal", s.Goal.Position, 3, 1); s.Glitches != 1+i/2 || !s.HasGoal || s.Reason != "" {
			t.Errorf("after transform %d the status is %+v", i, s)
		}
		r.expectBase("base_link", spot.After(ahead).After(mount.Inverse()))
	}
}

func TestANamedBaseIsWaitedFor(t *testing.T) {
	r := newRig(t, map[string]any{"base_frame": "axle"})
	r.fix("base_link", "tracker", ahead)
	r.names(r.track("tracker", ahead), `"axle"`, `"tracker"`)
	r.expectReason(NoTransform, "base_frame", `"axle"`, `"tracker"`)
	if command, _ := r.controller.Tick(r.now); !command.Safe {
		t.Errorf("the command is %+v", command)
	}
	r.fix("base_link", "axle", ahead.Inverse())
	r.ok(r.track("tracker", ahead))
	r.expectBase("axle", spot.After(ahead.Inverse()))
	r.expectReason("")
}

func TestAnAutopilotsTargetsAreForItsOwnFrame(t *testing.T) {
	values := map[string]any{"model": controller.Quadcopter, "command.type": "mavros_position"}
	r := newRig(t, values)
	r.fix("base_link", "fcu", ahead)
	r.ok(r.track("fcu", ahead))
	r.expectBase("fcu", spot.After(ahead))
	values["base_frame"] = "base_link"
	r = newRig(t, values)
	r.fix("base_link", "fcu", ahead)
	r.names(r.track("fcu", ahead), "leave base_frame empty")
}

func TestHeightsCountFromTheFootprint(t *testing.T) {
	r := standing(t, nil)
	r.fix("base_footprint", "base_link", pose{Shift: r3.Vec{Z: 0.4}, Turn: rigid.Identity.Turn})
	r.ok(r.wait(time.Second))
	if r.expectBase("base_link", spot); r.Status().Glitches != 0 {
		t.Error("a base straight above the footprint made the pose jump")
	}
	r.ok(r.Sense(r.now, panel(r.header("base_link"), r3.Vec{X: 1, Z: -0.15})))
	r.expectOccupied(true, r3.Vec{X: 1, Y: 1})
	r.ok(r.Sense(r.now, panel(r.header("odom"), r3.Vec{X: 2, Z: 0.25})))
	r.expectOccupied(true, r3.Vec{X: 2})
}
