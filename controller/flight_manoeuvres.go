package controller

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/robot/quadcopter"
	"github.com/nrto-go/nrto/internal/core/supervisor"
)

const (
	climbSpeed = 0.5 // m/s
	// pull is how far, in metres, the place to hold may run ahead of a vehicle that stays on
	// the ground. With the default gains that asks for a fifth more or less than its weight.
	pull = 0.6
	// headroom, in metres over the lowest height that plans may use, lets the first plan begin.
	headroom = 0.3
	// liftPatience is how long a take-off may stay on the ground. PX4 needs 4 s by default.
	liftPatience = 10 * time.Second
	// Meanwhile a thrust is raised by strainRate a second, as vehicle.hover_throttle may be too
	// low: up to mostStrain, or to blindStrain if it may be that the motors are not yet armed.
	strainRate  = 0.1
	mostStrain  = 0.35
	blindStrain = 0.12
	// pressTime is how long ArduPilot is sent the idle command after a landing, which it then keeps.
	pressTime = 300 * time.Millisecond
)

type stage int

const (
	cruising stage = iota // or standing
	climbing
	descending
)

// vertical is a take-off or a landing. Both are straight, slow and without a certificate.
type vertical struct {
	stage stage
	began time.Duration
	// top is the height to climb to, and gain that of the thrust before the climb.
	top, gain float64
	// delegated says that ArduPilot is to make the climb, and asked that it has been told so.
	delegated, asked bool
	descent          flight.Descent
	// hasFlown says that the vehicle was off the ground at the last tick. It was set down until pressed.
	hasFlown bool
	pressed  time.Duration
}

// TakeOff has a quadcopter climb to flight.takeoff_height, or says why it cannot. If the
// autopilot has yet to be armed or handed over, the order waits for that, for 30 s at most.
func (c *Controller) TakeOff(now time.Duration) error {
	c.advance(now)
	if err := c.checkReady(); err != nil {
		return err
	}
	f := c.flight
	switch why := f.refusal(); {
	case why.Holds() && (!f.ground.On || !f.reported || !f.mode.Connected || f.misreadsThrust()):
		return errors.New(why.Detail)
	case f.stage == climbing:
		return nil
	case !f.ground.On:
		return errors.New("the vehicle is already in the air")
	case !why.Holds():
		f.deadline = f.now() + orderLife
		return f.beginClimb(f.takeOffTop())
	}
	if err := f.checkClimb(f.takeOffTop()); err != nil {
		return err
	}
	f.interrupt(supervisor.Cause{})
	f.trouble, f.waiting = supervisor.Cause{}, waiting{called: true, deadline: f.now() + orderLife}
	return nil
}

func (f *flying) takeOffTop() float64 {
	return max(f.ground.Height+f.settings.Flight.TakeoffHeight, f.body.Floor+headroom)
}

// Land drops the goal and has a quadcopter descend until it stands, or says why it cannot.
// On the ground it calls off a take-off that waits.
func (c *Controller) Land(now time.Duration) error {
	c.advance(now)
	if err := c.checkReady(); err != nil {
		return err
	}
	f := c.flight
	switch why := f.refusal(); {
	case f.stage == cruising && f.mayLeave():
		f.callOff("a landing was asked for")
		return nil
	case why.Holds():
		return errors.New(why.Detail)
	case f.stage == descending:
		return nil
	case f.ground.On:
		return errors.New("the vehicle is already on the ground")
	case !f.engaged:
		return errors.New("ArduPilot is making a climb of its own: ask again when that has ended")
	}
	spot := c.restingPoint()
	if err := f.checkColumn(spot, c.body.Floor); err != nil {
		return err
	}
	c.dropMission(supervisor.Cause{})
	f.stage, f.descent, c.holding, c.place = descending, flight.Descent{}, true, spot
	return nil
}

// checkReady says why the controller cannot move a quadcopter now, even if its autopilot obeys.
func (c *Controller) checkReady() error {
	switch {
	case c.flight == nil:
		return fmt.Errorf("a %s does not fly", c.settings.Model)
	case c.isWatching():
		return errors.New("with command.applied_topic the controller only watches")
	}
	if why := c.blindness(); why.Holds() {
		return errors.New(why.Detail)
	}
	if !c.running {
		return errors.New("the first state has only just come")
	}
	return nil
}

// checkColumn refuses a vertical flight from a point to a height if an obstacle is in its way.
func (f *flying) checkColumn(from r3.Vec, to float64) error {
	const spacing, mostPoints = 0.05, 400 // m
	count := min(math.Ceil(math.Abs(to-from.Z)/spacing), mostPoints)
	for i := 1.0; i <= count; i++ {
		p := from
		if p.Z += (to - from.Z) * i / count; p.Z > f.body.Floor && f.gapAt(p) < min(f.settings.Obstacles.Padding, p.Z-f.body.Floor) {
			return fmt.Errorf("an obstacle is in the way, at a height of %.2f m", p.Z)
		}
	}
	return nil
}

func (f *flying) checkClimb(top float64) error {
	if why := supervisor.First(f.stateHindrance(), f.sensorHindrance()); why.Holds() {
		return errors.New(why.Detail)
	}
	if top > f.body.Ceiling {
		return fmt.Errorf("a height of %.2f m is over limits.ceiling less robot_radius, %.2f m: lower flight.takeoff_height", top, f.body.Ceiling)
	}
	return f.checkColumn(f.body.Position(f.tracker.Newest()), top)
}

func (f *flying) beginClimb(top float64) error {
	if err := f.checkClimb(top); err != nil {
		return err
	}
	here := f.body.Position(f.tracker.Newest())
	f.interrupt(supervisor.Cause{})
	f.trouble, f.called, f.holding, f.place = supervisor.Cause{}, false, true, here
	f.vertical = vertical{stage: climbing, began: f.now(), top: top, gain: f.learner.Gain(), delegated: f.isArduPilot() && f.sendsTargets()}
	f.anchor(here, r3.Vec{})
	return nil
}

// WantsTakeOff reports, once, that ArduPilot must be told to climb so many metres: no
// position setpoint lifts it off the ground.
func (c *Controller) WantsTakeOff() (height float64, wanted bool) {
	f := c.flight
	if f == nil || f.stage != climbing || !f.delegated || f.asked {
		return 0, false
	}
	f.asked = true
	return f.top - f.ground.Height, true
}

// FailTakeOff ends a take-off that has not left the ground.
func (c *Controller) FailTakeOff(why error) {
	if f := c.flight; f.stage == climbing && f.ground.On {
		f.stage, f.delegated = cruising, false
		f.learner.Assume(f.gain)
		c.dropMission(supervisor.Because(supervisor.NoTakeoff, "the take-off failed: %v", why))
	}
}

// TakeOffUnaided has the controller try the climb by its own setpoints, when ArduPilot could not be told.
func (c *Controller) TakeOffUnaided() {
	if f := c.flight; f.stage == climbing && f.ground.On {
		f.delegated = false
	}
}

// reviewManoeuvre begins the take-off that a goal calls for, and ends what an order or a failure has overtaken.
func (f *flying) reviewManoeuvre() {
	m := f.mission
	switch {
	case f.why.Reason == supervisor.StopRequested:
		if f.trouble = (supervisor.Cause{}); f.stage != cruising {
			f.stage, f.delegated, f.holding = cruising, false, false
		}
	case f.stage == descending && m != nil:
		f.stage, f.holding = cruising, false
	case f.stage == climbing && f.ground.On && f.now()-f.began > liftPatience && (f.reported || m == nil || f.now() >= f.deadline):
		cure := "is it armed, and is vehicle.hover_throttle or vehicle.mass too low?"
		if f.sendsTargets() {
			cure = "is it armed, and does the autopilot take off in this mode?"
		}
		f.FailTakeOff(fmt.Errorf("the vehicle has not left the ground in %v; %s", liftPatience, cure))
	case f.stage == cruising && f.ground.On && f.hasGoalAloft() && m.Resolved &&
		m.Goal.Z > f.ground.Height+f.settings.Goal.Tolerance && !f.refusal().Holds() && !f.hindrance().Holds():
		// The plans take over as soon as they have room.
		top := max(f.ground.Height+f.settings.RobotRadius, f.body.Floor) + headroom
		if err := f.beginClimb(min(top, m.Goal.Z)); err != nil {
			f.trouble = supervisor.Because(supervisor.NoTakeoff, "cannot take off: %v", err)
		}
	}
}

func (f *flying) climb(elapsed float64) {
	height := f.tracker.Newest()[2]
	f.place.Z = min(f.place.Z+climbSpeed*elapsed, height+pull, f.top)
	switch most := blindStrain; {
	case f.ground.On && f.now()-f.began > time.Second:
		if f.reported {
			most = mostStrain
		}
		f.learner.Assume(max(f.learner.Gain()-strainRate*elapsed, (1-most)*f.gain))
	case !f.ground.On && f.place.Z == f.top && height > f.top-leash:
		f.stage = cruising
		f.noteProgress()
	}
}

// descend takes the vehicle to stand once it has stopped sinking, though it is pulled down hard.
func (f *flying) descend(elapsed float64) {
	height := f.tracker.Newest()[2]
	if f.executor.Drop(); !f.holding {
		f.hold()
	}
	f.place.Z = max(f.place.Z-quadcopter.SinkSpeed*elapsed, height-pull-leash)
	if ended := f.descent.HasEnded(height, elapsed); ended && f.place.Z < height-pull || f.ground.On {
		f.ground.Touch(height)
		f.learner.TouchDown()
		f.stage, f.pressed = cruising, f.now()+pressTime
		return
	}
	here := f.body.Position(f.tracker.Newest())
	if err := f.checkColumn(here, max(height-pull, f.body.Floor)); err != nil {
		f.stage, f.holding = cruising, false
		f.trouble = supervisor.Because(supervisor.TubeBlocked, "the landing was broken off: %v", err)
	}
}
