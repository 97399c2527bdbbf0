// Package state keeps the robot's recent states: it places their stamps on the
// controller's clock, finds jumps, and says where the robot will be.
package state

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// JumpDistance and jumpAngle are what a pose may move beyond jumpSpeeds times what the limits allow.
	JumpDistance = 0.25 // m
	jumpAngle    = 0.6  // rad
	jumpSpeeds   = 2
)

// A Predictor carries a state from one time to another, in the seconds of a
// [Clock], under the commands that were sent.
type Predictor interface {
	Predict(dst, x []float64, from, to float64)
}

// Tracker holds what is known of the robot's state.
type Tracker struct {
	clock     *Clock
	predictor Predictor
	stamps    stampClock
	track     track
	seen      bool
	arrived   time.Duration
	cadence   supervisor.Cadence
	// fault is why the latest state was refused, if it was.
	fault             error
	jumps             int
	incoming, scratch []float64

	// Scrutiny is for the owner to set.
	Scrutiny Scrutiny
	witness  witness
	// reset says that the estimator has announced a jump.
	reset bool
	// correction moves a planar robot's states out of the frame in which they come. odometry is the
	// newest pose as it came, and pace the speed and turn rate that led to it.
	correction, odometry plane.Pose
	pace                 [2]float64
}

// NewTracker returns a tracker of states with nx entries.
func NewTracker(nx int, clock *Clock, predictor Predictor) *Tracker {
	k := &Tracker{clock: clock, predictor: predictor, incoming: make([]float64, nx), scratch: make([]float64, nx)}
	k.track.init(nx)
	return k
}

// Update is a state that was accepted.
type Update struct {
	Time time.Duration
	// X is valid until the next state. It is nil for a state that only repeats the last.
	X []float64
	// Jump holds if no motion explains the change of pose.
	Jump supervisor.Cause
	// Shift is the jump of the position.
	Shift r3.Vec
	// Odometry is a planar robot's pose as it came, before the correction. Expected is where the model
	// had it, after that, if it has jumped.
	Odometry, Expected plane.Pose
	// Announced says that the jump was, and Reset that it is back to the origin.
	Announced, Reset bool
}

var (
	errValue = errors.New("a state holds NaN, or a number that is out of all range")
	errStamp = errors.New("a state's stamp is out of order, or out of line with the clock (does use_sim_time match the robot's?)")
)

// Observe takes a state estimate.
func (k *Tracker) Observe(v vehicle.Vehicle, o vehicle.Observation) (Update, error) {
	q := vehicle.Attitude(&o)
	size := quat.Abs(q)
	if !(size > 0.5 && size < 2) {
		return k.refuse(fmt.Errorf("a state's orientation %v is not a unit quaternion", o.Orientation))
	}
	q = quat.Scale(1/size, q)
	o.Orientation = [4]float64{q.Imag, q.Jmag, q.Kmag, q.Real}
	// A frozen pose is not flown by: the model carries on from the last good one.
	var before time.Duration
	var speed float64
	if k.Has() {
		before = k.track.newest().time
		speed = geom.Distance(v.Describe().Position(k.Newest()), v.Describe().Position(k.track.back(min(1, k.track.count-1)).x)) / longestSpan
	}
	if o.HasTwist {
		speed = 0
	}
	if k.witness.isRepeat(k.clock.now, &o, speed, k.Scrutiny.Stillness) && k.Has() {
		return Update{}, nil
	}
	trusted := o
	trusted.HasTwist = o.HasTwist && !k.Dispute().Holds()
	follows := k.Has()
	u, err := k.accept(v, o.Stamp, v.StateOf(k.incoming, trusted))
	if err != nil {
		return u, err
	}
	if follows && !u.Jump.Holds() {
		k.witness.compare(&o, (u.Time - before).Seconds(), k.Scrutiny)
	}
	k.witness.last = o
	return u, nil
}

// Dispute holds while the twist disagrees with the pose, and is left unused.
func (k *Tracker) Dispute() supervisor.Cause { return k.witness.dispute() }

// ExpectJump takes the estimator's word that the next state is in another frame, however little that differs.
func (k *Tracker) ExpectJump() { k.reset = true }

// ObserveState takes a state in the coordinates of the vehicle's model.
func (k *Tracker) ObserveState(v vehicle.Vehicle, stamp time.Duration, x []float64) (Update, error) {
	if len(x) != len(k.incoming) {
		return k.refuse(fmt.Errorf("a state has %d entries, want %d", len(x), len(k.incoming)))
	}
	copy(k.incoming, x)
	return k.accept(v, stamp, true)
}

func (k *Tracker) refuse(err error) (Update, error) {
	k.fault = err
	return Update{}, err
}

func (k *Tracker) accept(v vehicle.Vehicle, stamp time.Duration, complete bool) (Update, error) {
	b, x := v.Describe(), k.incoming
	if !geom.Finite(x...) || !v.IsPlausible(x) {
		return k.refuse(errValue)
	}
	t, ok := k.stamps.accept(k.clock.now, stamp)
	if !ok {
		return k.refuse(errStamp)
	}
	u := Update{Time: t, X: x, Announced: k.reset}
	if b.Dim == 2 {
		u.Odometry = plane.PoseOf(x)
		if k.track.count > 0 {
			u.Odometry.Heading = k.odometry.Heading + geom.Wrap(x[b.Heading]-k.odometry.Heading)
		}
		k.correction.After(u.Odometry).Put(x)
	}
	if k.track.count > 0 {
		k.follow(v, &u, complete)
	}
	k.cadence.Note(k.clock.now)
	k.track.add(u.Time, k.clock.Seconds(u.Time), x)
	k.arrived, k.fault, k.seen, k.reset, k.odometry, u.X = k.clock.now, nil, true, false, u.Odometry, k.Newest()
	return u, nil
}

// follow sets a state against the last.
func (k *Tracker) follow(v vehicle.Vehicle, u *Update, complete bool) {
	b, x, last := v.Describe(), u.X, k.track.newest()
	u.Time = max(u.Time, last.time)
	span := (u.Time - last.time).Seconds()
	// Headings are kept continuous, so that plans made either side of π agree.
	x[b.Heading] = last.x[b.Heading] + geom.Wrap(x[b.Heading]-last.x[b.Heading])
	u.Reset = b.Dim == 2 && k.isReset(u.Odometry, span)
	if u.Jump = jumpBetween(b, last.x, x, span, k.reset || u.Reset); u.Jump.Holds() {
		if u.Shift = r3.Sub(b.Position(x), b.Position(last.x)); b.Dim == 2 {
			k.predictor.Predict(k.scratch, last.x, last.seconds, k.clock.Seconds(u.Time))
			u.Expected = plane.PoseOf(k.scratch)
		}
		k.jumps++
		k.track.clear(u.Time)
	} else if !complete && span <= b.Settings.StateTimeout {
		k.predictor.Predict(k.scratch, last.x, last.seconds, k.clock.Seconds(u.Time))
		v.Complete(x, k.scratch, span)
	}
}

// isReset reports whether odometry has begun again from zero, span seconds after the last: it is at the origin,
// and its pace has not brought it there. A board that restarts is silent for long enough to hide any jump in.
func (k *Tracker) isReset(to plane.Pose, span float64) bool {
	const nearness = 0.05          // a share of the step
	least := [2]float64{0.15, 0.3} // m, rad
	// The first pose after a restart may already have moved a little.
	moved := [2]float64{0.015, 0.1}
	step, left := k.odometry.To(to).Size(), plane.Pose{}.To(to).Size()
	var leapt, zero [2]bool
	for i, pace := range k.pace {
		k.pace[i] = step[i] / max(span, trackSpacing.Seconds())
		leapt[i] = step[i] > least[i]+jumpSpeeds*pace*min(span, longestSpan)
		zero[i] = left[i] < min(nearness*step[i]+moved[i], 2*least[i])
	}
	// The heading may be a compass's, which does not begin again.
	return zero[0] && (leapt[0] || leapt[1] && zero[1])
}

// Correct sets the transform by which a planar robot's states are moved, from the newest on.
func (k *Tracker) Correct(by plane.Pose) {
	if by != k.correction && k.Has() {
		by.After(k.odometry).Put(k.Newest())
	}
	k.correction = by
}

// Odometry returns a planar robot's newest pose as it came.
func (k *Tracker) Odometry() plane.Pose { return k.odometry }

// jumpBetween holds if no motion of span seconds leads from one pose to the other,
// or if a jump was announced.
func jumpBetween(b *vehicle.Body, from, to []float64, span float64, announced bool) supervisor.Cause {
	reach := jumpSpeeds * span
	moved, turned := geom.Distance(b.Position(to), b.Position(from)), math.Abs(to[b.Heading]-from[b.Heading])
	// Another driver's robot, as in a replay, may be faster than the limits.
	if !announced && moved <= JumpDistance+reach*max(b.TopSpeed, 1) && turned <= jumpAngle+reach*max(b.TopTurn, 2) {
		return supervisor.Cause{}
	}
	return supervisor.Because(supervisor.PoseJump, "the pose jumped by %.2f m and %.2f rad; waiting for it to settle", moved, turned)
}

// Restart forgets every state, after the clock has gone back.
func (k *Tracker) Restart() {
	k.stamps, k.witness.repeating = stampClock{}, false
	k.track.clear(k.clock.now)
}

// Seen reports whether a state has ever been accepted.
func (k *Tracker) Seen() bool { return k.seen }

// Has reports whether there is a state, however old. Newest and At need one.
func (k *Tracker) Has() bool { return k.track.count > 0 }

// IsFresh reports whether a state has come within state_timeout.
func (k *Tracker) IsFresh(s *settings.Settings) bool {
	return k.Has() && k.Age() <= seconds.Duration(s.StateTimeout)
}

// Age returns the time since the last state arrived.
func (k *Tracker) Age() time.Duration { return k.clock.now - k.arrived }

// Overdue holds if the next state is, by their usual period.
func (k *Tracker) Overdue() supervisor.Cause {
	return k.cadence.Overdue(k.clock.now, supervisor.StaleState, "the state")
}

// Newest returns the last state measured. The caller must not change it.
func (k *Tracker) Newest() []float64 { return k.track.newest().x }

// At writes the state at a time, which may be to come.
func (k *Tracker) At(dst []float64, t time.Duration) { k.track.at(dst, t, k.predictor) }

// Since returns the time before which states were in another frame.
func (k *Tracker) Since() time.Duration { return k.track.since }

// Jumps counts the jumps of the pose.
func (k *Tracker) Jumps() int { return k.jumps }

// StampOffset returns how far the states' stamps are taken to be off the clock.
func (k *Tracker) StampOffset() time.Duration { return k.stamps.offset() }

// Place returns when another sensor's message with this stamp was measured.
func (k *Tracker) Place(stamp time.Duration) time.Duration { return k.stamps.place(k.clock.now, stamp) }

// Blindness returns why there is no state to act on, if there is none.
func (k *Tracker) Blindness(s *settings.Settings) supervisor.Cause {
	var why supervisor.Cause
	switch {
	case !k.seen:
		why = supervisor.Cause{Reason: supervisor.NoState, Detail: "no state has arrived"}
	case !k.Has():
		why = supervisor.Cause{Reason: supervisor.ClockJump, Detail: "the clock jumped back; waiting for a state"}
	case float64(k.clock.frozenTicks) > max(2, s.StateTimeout*s.ControlRate):
		return supervisor.Cause{Reason: supervisor.ClockPaused, Detail: "the clock stands still"}
	case k.witness.frozen().Holds():
		return k.witness.frozen()
	case !k.IsFresh(s):
		why = supervisor.Because(supervisor.StaleState, "no state for over %g s", s.StateTimeout)
	default:
		return why
	}
	if k.fault != nil {
		why.Detail += " that could be used: " + k.fault.Error()
	}
	return why
}
