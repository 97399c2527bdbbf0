package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	coremission "github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// transformPatience is how long a goal waits for its transform, which at
// start-up may arrive just after it. Later, the robot must not set off unasked.
const transformPatience = time.Second

const (
	// followStep is the most, in metres, by which a goal or path may lag behind its frame.
	followStep = 0.025
	// A planner's paths to one goal end within sameEnd of each other, in metres: it
	// rounds to cells, and settles for a point nearby.
	sameEnd = 0.25
	// A stop holds until paths to the same end have paused for streamPause, which
	// outlasts Nav2's recoveries. A client that has been told of the stop need pause
	// only for toldPause, or for twice its period.
	streamPause = 30 * time.Second
	toldPause   = 2 * time.Second
)

// ErrHalted is the cause when a path is ignored because a stop holds against it.
var ErrHalted = errors.New("stopped on request, and this path has the same end: send a goal, or a path to another end")

// mission is a goal or a path, in the frame in which it came.
type mission struct {
	anchor
	poses []msgs.Pose
	// waiting says that it has lacked its transform since since.
	waiting bool
	since   time.Duration
	// sent says that the controller ever had it.
	sent bool
	// dropped says that it is only remembered, halted that a user has stopped it, and
	// told that its client knows so.
	dropped, halted, told bool
	// It, or a path to the same end, last came at heard, period after the one before.
	heard, period time.Duration
}

func (m *mission) end() msgs.Pose { return m.poses[len(m.poses)-1] }

// Goal replaces the goal or path. One that is refused also drops the old one.
func (b *Bridge) Goal(now time.Duration, m *msgs.PoseStamped) error {
	b.controller.Reclaim()
	return b.begin(now, &mission{anchor: anchorOf(m.Header), poses: []msgs.Pose{m.Pose}})
}

// Path replaces the goal or path with a route to follow. An empty one is a stop.
func (b *Bridge) Path(now time.Duration, m *msgs.Path) error {
	if len(m.Poses) == 0 {
		b.Stop()
		return nil
	}
	next := missionOf(m)
	if b.holdsAgainst(now, next, false) {
		return ErrHalted
	}
	b.controller.Reclaim()
	return b.begin(now, next)
}

// Follow is Path for a client that learns how its path ends, and expects silence
// after that. The path is not empty. heeds says that the client gives up when it
// is told of a stop.
func (b *Bridge) Follow(now time.Duration, m *msgs.Path, heeds bool) error {
	next := missionOf(m)
	if b.holdsAgainst(now, next, heeds) {
		return ErrHalted
	}
	b.controller.Claim()
	return b.begin(now, next)
}

func missionOf(m *msgs.Path) *mission {
	header, poses := m.Header, make([]msgs.Pose, len(m.Poses))
	if header.FrameID == "" {
		header.FrameID = m.Poses[0].Header.FrameID
	}
	for i := range poses {
		poses[i] = m.Poses[i].Pose
	}
	return &mission{anchor: anchorOf(header), poses: poses}
}

// Stop drops the goal. Call it in place of the controller's own.
func (b *Bridge) Stop() {
	if b.mission != nil {
		b.mission.dropped = true
	}
	b.refused = nil
	b.controller.Release()
	b.controller.Stop()
}

// Withdraw is Stop by the goal's own sender, who will not send it again unasked.
func (b *Bridge) Withdraw() {
	if b.mission != nil && !b.mission.halted {
		b.mission = nil
	}
	b.Stop()
}

// Halt is a user's Stop, which holds against more paths to the same end. So it
// does between two of them, as while Nav2 tries a recovery.
func (b *Bridge) Halt(now time.Duration) {
	if m := b.mission; m != nil && (!m.dropped || now-m.heard < streamPause) {
		m.halted, m.told, m.heard = true, m.told || !m.dropped, now
	}
	b.Stop()
}

// HasOrder reports whether there is a goal or path, even one that waits for its transform.
func (b *Bridge) HasOrder() bool { return b.mission != nil && !b.mission.dropped }

// holdsAgainst reports whether a halt holds against a path, which then prolongs it.
func (b *Bridge) holdsAgainst(now time.Duration, next *mission, heeds bool) bool {
	m := b.mission
	if m == nil || !b.endTogether(m, next) {
		return false
	}
	pause, limit := (now - m.heard).Abs(), streamPause
	if heeds && m.told {
		limit = min(max(toldPause, 2*m.period), streamPause)
	}
	if !m.halted {
		if b.controller.IsClaimed() {
			next.period = pause
		}
		return false
	}
	if pause > limit {
		return false
	}
	next.dropped, next.halted, next.told, next.heard, next.period = true, true, true, now, m.period
	b.mission = next // its end may drift
	return true
}

// endTogether reports whether two missions have the same end.
func (b *Bridge) endTogether(m, other *mission) bool {
	p, q := r3.Vec(m.end().Position), r3.Vec(other.end().Position)
	if b.seen && b.locate(&m.anchor) == nil && b.locate(&other.anchor) == nil {
		p, q = m.into.Apply(p), other.into.Apply(q)
	} else if m.frame != other.frame {
		return m.halted // in doubt, a stop holds
	}
	body := b.controller.Body()
	offset := array(r3.Sub(p, q))
	return r3.Norm(body.Position(offset[:])) <= max(sameEnd, body.Settings.Goal.Tolerance)
}

func (b *Bridge) begin(now time.Duration, next *mission) error {
	next.heard = now
	if m := b.mission; m != nil && !m.dropped && m.frame == next.frame {
		// Paths that keep coming without a transform do not prolong the wait for it.
		if m.waiting && b.controller.IsClaimed() && b.locate(&next.anchor) != nil {
			next.waiting, next.since = true, m.since
			b.mission = next
			return nil //nolint:nilerr // it was reported for the first of them
		}
		// The same path in a frame that has moved is still the same path.
		next.sent = m.sent && !m.fixed && len(m.poses) > 1 && slices.Equal(m.poses, next.poses)
	}
	b.mission, b.refused = next, nil
	return b.placeMission(now)
}

// placeMission hands the mission to the controller when it is new or has moved,
// and takes it away while an obstacle cannot be placed.
func (b *Bridge) placeMission(now time.Duration) error {
	m := b.mission
	if m == nil || m.dropped || !b.seen || m.given && m.fixed && b.blind == nil {
		return nil
	}
	if m.waiting && (now-m.since).Abs() > transformPatience {
		b.mission = nil
		return nil
	}
	if err := b.locate(&m.anchor); err != nil && !m.placed {
		return b.await(now, err)
	}
	m.waiting, b.refused = false, nil
	if b.blind != nil {
		m.given = false
		b.controller.Stop()
		return nil //nolint:nilerr // it was reported when the obstacle came, and is the status
	}
	if m.given && !b.hasMoved(m) {
		return nil
	}
	order := coremission.Order{Waypoints: make([]controller.Goal, len(m.poses)), Moved: m.sent, Drifted: m.given}
	for i, p := range m.poses {
		order.Waypoints[i] = place(m.into, p)
		// Planners that give no orientations leave all but the last at the identity.
		order.Oriented = order.Oriented || i < len(m.poses)-1 && p.Orientation.Z != 0
	}
	m.given, m.sent, m.givenInto = true, true, m.into
	err := b.controller.SetOrder(now, order)
	if err != nil {
		b.mission = nil
	}
	return err
}

// await stops the robot while the mission lacks its transform, and reports that once.
func (b *Bridge) await(now time.Duration, cause error) error {
	m := b.mission
	if m.waiting {
		return nil
	}
	m.waiting, m.since, b.refused = true, now, fmt.Errorf("refused the goal: %w", cause)
	b.controller.Stop()
	return b.refused
}

// hasMoved reports whether a mission under way should follow its frame. A robot
// that has arrived stays still, and mode once has only one plan.
func (b *Bridge) hasMoved(m *mission) bool {
	settings := b.controller.Settings()
	// A frame that turns about the goal moves only the rest of the path.
	tracking, _, _ := b.controller.Tracking()
	var shift float64
	for _, p := range []msgs.Pose{m.poses[min(tracking.Waypoint, len(m.poses)-1)], m.end()} {
		shift = max(shift, r3.Norm(r3.Sub(m.into.Apply(r3.Vec(p.Position)), m.givenInto.Apply(r3.Vec(p.Position)))))
	}
	turn := math.Abs(math.Remainder(m.into.Yaw()-m.givenInto.Yaw(), 2*math.Pi))
	least := [2]float64{min(settings.Goal.Tolerance/4, followStep), settings.Goal.HeadingTolerance / 4}
	status := b.controller.Status()
	// In the last stretch there is no room to ease a correction in, so one that is within the localiser's jitter is left.
	if b.jitter.note(m); status.Distance < lastStretch && settings.Model == controller.Unicycle {
		least = [2]float64{max(least[0], b.jitter.bound(0)), max(least[1], b.jitter.bound(1))}
	}
	if shift < least[0] && !(settings.Goal.UseHeading && turn > least[1]) {
		return false
	}
	return status.HasGoal && status.Phase != controller.Arrived && settings.Mode != controller.Once
}

// place returns p in the state's frame. A height of zero, which keeps the
// present one, stays zero. An orientation left at zero is the frame's own.
func place(into pose, p msgs.Pose) controller.Goal {
	goal := controller.Goal{Position: array(into.Apply(r3.Vec(p.Position)))}
	if p.Position.Z == 0 {
		goal.Position[2] = 0
	}
	facing, valid := poseOf(msgs.Vector3{}, p.Orientation)
	if goal.Heading = into.After(facing).Yaw(); !valid && p.Orientation != (msgs.Quaternion{}) {
		goal.Heading = math.NaN() // refused if the heading counts
	}
	return goal
}
