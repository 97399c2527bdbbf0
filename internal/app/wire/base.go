package wire

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// usualBase is the base frame of REP 105.
const usualBase = "base_link"

// sameMount is the difference, in metres and radians, that rounding may make to a transform.
const sameMount = 1e-4

// Base is the frame of the robot's outline and commands, as it sits on the odometry's child frame.
type Base struct {
	// Frame is "" if neither base_frame nor the state names one.
	Frame string
	// inChild is its pose in the child frame.
	inChild pose
}

// Carry returns the base's pose and twist, given the child frame's. A pose that is not valid stays as it is.
func (s Base) Carry(at msgs.Pose, twist msgs.Twist) (msgs.Pose, msgs.Twist) {
	p, valid := poseOf(at.Position, at.Orientation)
	if !valid || s.inChild == rigid.Identity {
		return at, twist
	}
	back, w := s.inChild.Inverse(), r3.Vec(twist.Angular)
	v := r3.Add(r3.Vec(twist.Linear), r3.Cross(w, s.inChild.Shift))
	return poseMessage(p.After(s.inChild)), msgs.Twist{Linear: msgs.Vector3(back.Rotate(v)), Angular: msgs.Vector3(back.Rotate(w))}
}

// rise is the base's height over the child frame if that is the lower, as base_footprint is. A wheeled
// robot's heights count from the lower of the two.
func (s Base) rise() float64 { return max(0, -s.inChild.Inverse().Shift.Z) }

// differs reports whether the robot's state depends on which of the two is its base.
func (s Base) differs(other Base, planar bool) bool {
	step := other.inChild.Inverse().After(s.inChild)
	if planar {
		step.Shift.Z = 0
	}
	return r3.Norm(step.Shift) > sameMount || 2*math.Acos(min(1, math.Abs(step.Turn.Real))) > sameMount
}

// BaseOf returns the base of a state that gives child's pose in frame, by the transforms known so far.
// final is false while a transform to come could make it another frame. The error says that base_frame cannot be reached.
func (b *Bridge) BaseOf(frame, child string, stamp time.Duration) (_ Base, final bool, _ error) {
	s := &b.controller.Body().Settings
	frame, child = frameName(frame), frameName(child)
	named := frameName(s.Node.BaseFrame)
	wanted, own := cmp.Or(named, usualBase), Base{cmp.Or(child, b.base.Frame), rigid.Identity}
	targets := settings.SendsTargets(s.Node.CommandType)
	switch {
	case child == "" || child == wanted || targets && named == "":
		return own, true, nil
	case targets:
		return own, true, fmt.Errorf("base_frame is %.80q, but the autopilot takes targets for its own frame %.80q: leave base_frame empty", named, child)
	case b.frames.joinsAboard(frame, child, wanted):
		p, err := b.frames.lookup(child, wanted, stamp)
		if err != nil { // the odometry's stamps are of another clock than TF's
			p, err = b.frames.lookup(child, wanted, 0)
		}
		return Base{wanted, p}, true, err
	case named != "":
		return own, false, fmt.Errorf("/tf and /tf_static do not join base_frame %.80q to the odometry's child frame %.80q: publish that transform, or correct base_frame", named, child)
	}
	return own, false, nil
}

// announce tells the controller, before a state of base, if the robot's frame is no longer where it
// was on the robot. The step is then a jump, and no motion.
func (b *Bridge) announce(base Base) {
	if b.seen && (b.remounted || base.Frame != b.base.Frame) && base.differs(b.base, b.controller.Body().Dim == 2) {
		b.controller.ExpectJump()
	}
}

// imply hangs the robot's frames under the state's by child's pose there, unless TF does so itself.
func (f frames) imply(frame, child, base string, p stampedPose) {
	top, _ := f.ancestor(child, base)
	for depth := 0; depth < maxFrameDepth && f[top].isStatic() && !f.isUnder(frame, f[top].parent); depth++ {
		top = f[top].parent
	}
	if up, err := f.lookup(child, top, 0); err == nil {
		_ = f.set(frame, top, stampedPose{p.stamp, p.After(up)}, true) // odometry need not name its frames
	}
}

func (l *link) isStatic() bool { return l != nil && !l.implied && l.history.Empty() }

// joinsAboard reports whether TF joins two frames by the robot's own links, and not by way of the frame that it moves in.
func (f frames) joinsAboard(world, a, b string) bool {
	top, joined := f.ancestor(a, b)
	byWorld := f.isUnder(world, top) && (f.isUnder(a, world) || f.isUnder(b, world))
	return joined && !byWorld
}

// HasIdleMount reports whether TF has a frame on the robot where a sensor that has not been heard could sit: one
// that carries no other, and is neither the base, nor the odometry's child frame, nor that of a sensor that has been heard.
func (b *Bridge) HasIdleMount(child string) bool {
	taken := []string{b.robotFrame(), frameName(child)}
	for _, s := range b.controller.Sensors() {
		taken = append(taken, s.Frame)
	}
	for _, l := range b.frames {
		taken = append(taken, l.parent)
	}
	slices.Sort(taken)
	for name := range b.frames {
		if _, isTaken := slices.BinarySearch(taken, name); !isTaken && b.frames.joinsAboard(b.frame, b.robotFrame(), name) {
			return true
		}
	}
	return false
}
