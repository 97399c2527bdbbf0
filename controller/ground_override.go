package controller

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// stallSeconds of motion before a stall is found are taken to belong to it.
	stallSeconds = 7
	// leastTurnGain bounds what a learnt gain excuses: frozen odometry would teach a gain of zero.
	leastTurnGain = 0.2

	// A nudge is from leastNudge to mostNudge metres long, as the pose's noise requires,
	// at nudgeShare of the top speed, but no faster than fastestNudge m/s.
	leastNudge, mostNudge = 0.02, 0.1
	nudgeShare            = 0.4
	fastestNudge          = 0.15
	// farthestNudged is how far, in metres, nudges may add up for a robot that has room on one side only.
	farthestNudged = 0.35
	// nudgeAnswer is how long the pose has to show a nudge, beyond the robot's response time.
	nudgeAnswer = 700 * time.Millisecond

	// A command on command.final_topic is ours if it lies among those of the last
	// smoothingTime, give or take finalTolerance of the limits.
	smoothingTime  = 0.5
	finalTolerance = 0.02
)

// override deals with a wheeled robot that does not do as it is told.
//
// A robot that is held cannot be told from one whose odometry is frozen, and that
// one drives blind. So when the same goal comes again, as it may every second, a
// stalled robot is only nudged, to and fro by turns, and drives on once its pose answers.
type override struct {
	// nudges counts those since the stall, and nudged is how far ahead they may have left the robot.
	nudges int
	nudged float64
	// The nudge under way is sent until sendUntil, and watched until watchUntil.
	speed, threshold      float64
	sendUntil, watchUntil time.Duration
	nextNudge             time.Duration
	origin                [2]float64
	// wander is how far the pose has strayed from rest, of its own accord, since the stall.
	rest   [2]float64
	wander float64
	// final is the last command on command.final_topic.
	final learn.Values
	// frozen says that the stall is known to be the odometry's.
	frozen bool
}

// watchedPose returns the pose that has to answer: the corrected one, or the odometry's own while that is frozen.
func (c *rolling) watchedPose() []float64 {
	if !c.frozen || !c.motion.Stalled().Holds() {
		return c.tracker.Newest()
	}
	x := make([]float64, c.body.NX)
	c.tracker.Odometry().Put(x)
	return x
}

// freeze stops a robot whose sensors have shown its odometry to be frozen.
func (c *rolling) freeze() {
	if !c.isWatching() && !c.motion.Stalled().Holds() {
		at := c.tracker.Odometry()
		c.motion.Freeze(plane.Raised(at.At), at.Heading)
		c.override = override{rest: [2]float64{at.At.X, at.At.Y}, frozen: true}
	}
}

// watch accounts for the command that has been in force for elapsed seconds.
func (c *rolling) watch(elapsed float64) {
	if c.isWatching() {
		c.motion.Resume()
		return
	}
	x, u := c.watchedPose(), c.command.U
	m := supervisor.Motion{
		Now: c.now(), Place: c.body.Position(x), Heading: x[c.body.Heading], Way: elapsed * u[0], Turn: elapsed * u[len(u)-1],
		Delay: seconds.Duration(c.learner.Delay()), HasGoal: c.mission != nil,
	}
	m.Turn *= geom.Clamp(c.learner.Response.Fit().Response[len(u)-1].Gain, leastTurnGain, 1)
	stalled := c.motion.Stalled().Holds()
	resumed := c.motion.Watch(m)
	if !stalled && c.motion.Stalled().Holds() {
		c.learner.Response.Stalled(stallSeconds)
		c.override = override{rest: [2]float64(x)}
	}
	if stalled && c.now() >= c.watchUntil {
		c.wander = max(c.wander, math.Hypot(x[0]-c.rest[0], x[1]-c.rest[1]))
	}
	if resumed || c.now() < c.watchUntil && math.Hypot(x[0]-c.origin[0], x[1]-c.origin[1]) > c.threshold && c.motion.Resume() {
		c.watchUntil = c.now()
		c.noteProgress()
	}
}

// goalSent lets a robot that was overridden try again. It is for every goal, new or not.
func (c *rolling) goalSent() {
	if !c.motion.Stalled().Holds() || !c.tracker.Has() || c.nudges > 0 && c.now() < c.nextNudge {
		return
	}
	x, low, high := c.watchedPose(), c.settings.Limits.Min[0], c.settings.Limits.Max[0]
	noise := c.learner.Response.Fit().Noise.Position
	c.threshold = max(leastNudge/4, 6*noise, 2.2*c.wander)
	length := min(max(min(leastNudge, c.clearance(c.tracker.Newest())/2), 2*c.threshold), mostNudge)
	if c.threshold >= mostNudge { // a pose that jitters this much is not frozen
		c.motion.Resume()
		return
	}
	// Nudges take turns where they can, so that they do not add up.
	signs := []float64{1, -1}
	if low == 0 {
		signs = signs[:1]
	} else if c.nudged > 0 {
		slices.Reverse(signs)
	}
	// The robot is where the nudges have left it if its odometry is frozen, and where it was if it is held.
	i := slices.IndexFunc(signs, func(sign float64) bool {
		to := c.nudged + sign*length
		return c.hasRoomFor(to) && c.hasRoomFor(sign*length) && (low == 0 || math.Abs(to) < farthestNudged)
	})
	if i < 0 {
		return
	}
	if c.speed = max(signs[i]*min(nudgeShare*high, fastestNudge), low); signs[i]*c.nudged < 0 && math.Abs(c.nudged) < 1.5*length {
		c.nudged = 0
	} else {
		c.nudged += signs[i] * length
	}
	c.origin, c.sendUntil = [2]float64(x), c.now()+seconds.Duration(length/math.Abs(c.speed))
	c.watchUntil = c.sendUntil + c.responseTime() + nudgeAnswer
	if c.nextNudge = c.watchUntil; low == 0 { // nudges add up, so they come ever more rarely
		c.nextNudge += time.Second << min(c.nudges, 20)
	}
	c.nudges++
}

// hasRoomFor reports whether the robot could go twice as far as a way, straight ahead or back, and touch nothing.
func (c *rolling) hasRoomFor(way float64) bool {
	from, x := plane.PoseOf(c.tracker.Newest()), make([]float64, c.body.NX)
	for gone := 2 * math.Abs(way); gone > leastNudge/4; gone -= leastNudge {
		if from.After(plane.Pose{At: r2.Vec{X: math.Copysign(gone, way)}}).Put(x); c.clearance(x) <= 0 {
			return false
		}
	}
	return true
}

// nudgeSpeed returns the speed of the nudge under way, or zero.
func (c *rolling) nudgeSpeed() float64 {
	if c.nudges == 0 || c.now() >= c.sendUntil || c.mission == nil || c.blindness().Holds() || c.hindrance().Reason != supervisor.NoMotion {
		return 0
	}
	return c.speed
}

func (c *rolling) obstruction() supervisor.Cause {
	if !c.isWatching() && c.learner.Response.Obedience() == learn.Driven {
		return overrideCause(learn.Driven)
	}
	return c.motion.Stalled()
}

func overrideCause(o learn.Obedience) supervisor.Cause {
	what := "the robot moves otherwise than it is told, as under a joystick"
	switch o {
	case learn.Held:
		what = "the robot stands or crawls though it is told to move, as under an emergency stop"
	case learn.Diverted:
		what = "the commands are being changed on their way to the robot"
	}
	return supervisor.Because(supervisor.Overridden, "%s; nothing is learnt meanwhile", what)
}

// report tells of an override that does not stop the controller. It goes on
// commanding a robot that is held, so that it carries on when it is let go.
func (c *rolling) report(s *Status) {
	if o := c.learner.Response.Obedience(); o != learn.Obeying && (s.Phase == supervisor.Driving || s.Phase == supervisor.Fallback) {
		why := overrideCause(o)
		s.Reason, s.Detail = why.Reason, why.Detail
	}
}

// Final takes a command as it reaches the base, after whatever stands between. A
// smoother that only follows the controller is part of the robot's response. Any other
// change, such as a collision monitor's, suspends learning.
func (c *Controller) Final(now time.Duration, u []float64) error {
	t := c.clock.Seconds(c.advance(now))
	if c.wheels == nil || len(u) != c.body.NU || !geom.Finite(u...) {
		return c.refuse(fmt.Errorf("a final command must be a unicycle's two finite numbers, got %v", u))
	}
	if !c.command.Silent {
		c.wheels.compareFinal(t, u)
	}
	return nil
}

func (c *rolling) compareFinal(t float64, u []float64) {
	least, most := c.learner.Response.Sent(t-smoothingTime, t+1)
	for i, v := range u {
		// A command that is on its way toward ours is a smoother's.
		nearing := math.Abs(v-c.command.U[i]) < math.Abs(c.final[i]-c.command.U[i]) && c.learner.Response.Obedience() != learn.Diverted
		if slack := finalTolerance * c.learner.Response.Fit().Channels[i].Max; !nearing && (v < least[i]-slack || v > most[i]+slack) {
			c.learner.Response.Foreign(t)
		}
		c.final[i] = v
	}
}
