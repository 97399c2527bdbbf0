// Package wire converts between ROS messages and the controller's events and
// outputs. The node, replay and the simulator's bags all go through it, so they
// agree on what a message means.
//
// The controller works in the frame of the first state. Goals and obstacles are
// kept in their own frames, and follow them: one given in "map" stays where it
// is on the map while localisation corrects the odometry.
package wire

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// followPeriod is how often goals and obstacles are placed anew.
const followPeriod = 100 * time.Millisecond

// worldFrames name frames that are fixed to the world, as in REP 105. A pose in one of them is a localiser's.
var worldFrames = []string{"map", "earth", "world", "utm"}

// Bridge joins a controller to messages. now is the controller's clock, in the
// epoch of ROS time. Its methods keep no reference to a message. An error says
// what was refused, and is for a warning. It is not safe for concurrent use.
type Bridge struct {
	controller *controller.Controller
	frames     frames
	// frame and base are those of the state and of the robot, once seen.
	seen     bool
	frame    string
	base     Base
	angular  msgs.Vector3 // the robot's latest body rates
	height   float64      // of its frame in the state's
	followed time.Duration
	// remounted says that static transforms have come since the last state.
	remounted bool

	jitter  jitter
	mission *mission
	markers map[string]*marker
	maps    []*chart
	// refused is why the last goal was dropped, and blind why an obstacle
	// cannot be placed. The robot stays where it is for either.
	refused, blind error
	// baseless is why the latest state says nothing of base_frame.
	baseless error
}

// New returns a bridge to c.
func New(c *controller.Controller) *Bridge {
	base := Base{frameName(c.Settings().Node.BaseFrame), rigid.Identity}
	return &Bridge{controller: c, frames: frames{}, base: base, markers: map[string]*marker{}}
}

// InFrames returns a bridge for the outputs of a controller that is given its
// states directly, in the named frames.
func InFrames(c *controller.Controller, frame, body string) *Bridge {
	b := New(c)
	b.seen, b.frame, b.base.Frame = true, frame, body
	return b
}

// Body returns the robot's base frame, or "" if nothing has named it.
func (b *Bridge) Body() string { return b.base.Frame }

// Frame returns the frame of the state, or "" before the first.
func (b *Bridge) Frame() string { return b.frame }

func stampOf(h msgs.Header) time.Duration { return time.Duration(h.Stamp.Nanos()) }

// Transforms takes a message of /tf or, if static, of /tf_static.
func (b *Bridge) Transforms(m *msgs.TFMessage, static bool) error {
	var first error
	b.remounted = b.remounted || static
	for i := range m.Transforms {
		t := &m.Transforms[i]
		p, ok := poseOf(t.Translation, t.Rotation)
		stamp := stampOf(t.Header)
		if static {
			stamp = 0
		}
		var err error
		if ok {
			err = b.frames.set(frameName(t.Header.FrameID), frameName(t.ChildFrameID), stampedPose{stamp, p}, false)
		} else {
			err = fmt.Errorf("the transform from frame %.80q to frame %.80q holds NaN or no unit quaternion", t.ChildFrameID, t.Header.FrameID)
		}
		if first == nil && err != nil {
			first = fmt.Errorf("ignored: %w", err)
		}
	}
	return first
}

// Odometry takes a state with its twist, which is in the child frame.
func (b *Bridge) Odometry(now time.Duration, m *msgs.Odometry) error {
	return b.observe(now, m.Header, frameName(m.ChildFrameID), m.Pose, &m.Twist)
}

// Pose takes a state of the base frame, without a twist.
func (b *Bridge) Pose(now time.Duration, m *msgs.PoseStamped) error {
	return b.observe(now, m.Header, "", m.Pose, nil)
}

func (b *Bridge) observe(now time.Duration, h msgs.Header, child string, at msgs.Pose, twist *msgs.Twist) error {
	frame := frameName(h.FrameID)
	base, _, err := b.BaseOf(frame, child, stampOf(h))
	if b.baseless = err; err != nil {
		return fmt.Errorf("ignored a state: %w", err)
	}
	p, valid := poseOf(at.Position, at.Orientation)
	if valid && b.seen && frame != b.frame {
		into, err := b.frames.lookup(b.frame, frame, stampOf(h))
		if err != nil {
			return fmt.Errorf("ignored a state in another frame than the first: %w", err)
		}
		at = poseMessage(into.After(p))
	}
	at, motion := base.Carry(at, *cmp.Or(twist, new(msgs.Twist)))
	q := at.Orientation
	o := controller.Observation{Stamp: stampOf(h), Position: array(r3.Vec(at.Position)), Orientation: [4]float64{q.X, q.Y, q.Z, q.W}}
	if o.HasTwist = twist != nil; o.HasTwist {
		o.Linear, o.Angular = array(r3.Vec(motion.Linear)), array(r3.Vec(motion.Angular))
	}
	if !b.seen && slices.Contains(worldFrames, path.Base(frame)) {
		b.controller.Anchor()
	}
	b.announce(base)
	if err := b.controller.Observe(now, o); err != nil {
		return err
	}
	if now < b.followed-followPeriod {
		b.frames.rewind()
	}
	if b.angular, b.height = vector(o.Angular[:]), at.Position.Z; child != "" {
		b.base, b.remounted = base, false
		b.frames.imply(frame, child, base.Frame, stampedPose{o.Stamp, p})
	}
	if b.seen && (now-b.followed).Abs() < followPeriod {
		return nil
	}
	if !b.seen {
		b.seen, b.frame = true, frame
	}
	b.followed = now
	return b.placeAll(now)
}

// placeAll places what waits for a transform or follows one. While an obstacle or a map cannot be placed,
// the robot stops, which is reported once.
func (b *Bridge) placeAll(now time.Duration) error {
	if b.controller.IsEditingMarkers() {
		return nil // the end of the message places all
	}
	blind, refused := b.placeMarkers(now)
	if blind = cmp.Or(blind, b.placeMaps()); b.blind == nil {
		refused = cmp.Or(blind, refused)
	}
	b.blind = blind
	return errors.Join(refused, b.placeMission(now))
}

// anchor is the frame in which something was given.
type anchor struct {
	frame string
	stamp time.Duration
	// locked is RViz's frame_locked: follow even a frame that the robot carries.
	locked bool
	// placed says that into holds the frame's pose, and fixed that it is final.
	placed, fixed bool
	into          pose
	// given says that the controller has it, as placed by givenInto.
	given     bool
	givenInto pose
}

func anchorOf(h msgs.Header) anchor { return anchor{frame: frameName(h.FrameID), stamp: stampOf(h)} }

// locate updates a.into. A frame under the state's, such as a camera's, counts
// as it was at the stamp. Any other, such as the map, counts as it is now.
func (b *Bridge) locate(a *anchor) error {
	if a.fixed {
		return nil
	}
	var stamp time.Duration
	final := !a.locked && b.frames.isUnder(a.frame, b.frame)
	if final {
		stamp = a.stamp
	}
	p, err := b.frames.lookup(b.frame, a.frame, stamp)
	if err == nil {
		a.into, a.placed, a.fixed = p, true, final
	}
	return err
}
