package controller

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
)

// settleTime is how long the robot waits after a jump of its pose.
const settleTime = 500 * time.Millisecond

// states is where the robot is.
type states struct {
	tracker  *state.Tracker
	settling supervisor.Pause
	flight   *flying // nil for a robot that does not fly
}

func (c *Controller) setUpStates() {
	var predictor state.Predictor = &c.learning
	if c.setUpFlight(); c.flight != nil {
		predictor = flightPredictor{c}
	}
	c.tracker = state.NewTracker(c.body.NX, &c.clock, predictor)
}

// Observe takes a state estimate.
func (c *Controller) Observe(now time.Duration, o vehicle.Observation) error {
	c.advance(now)
	c.tracker.Scrutiny = c.scrutiny()
	return c.takeState(c.tracker.Observe(c.robot, o))
}

// ObserveState takes a state in the coordinates of the robot's model.
func (c *Controller) ObserveState(now, stamp time.Duration, x []float64) error {
	c.advance(now)
	return c.takeState(c.tracker.ObserveState(c.robot, stamp, x))
}

// ExpectJump takes an estimator's word that its next state is in another frame.
func (c *Controller) ExpectJump() { c.tracker.ExpectJump() }

// takeState hands a state on.
func (c *Controller) takeState(u state.Update, err error) error {
	if err != nil || u.X == nil {
		return c.refuse(err)
	}
	if u.Jump.Holds() {
		if c.unsettle(u.Jump); c.flight != nil {
			c.loseFrame(u.Shift)
		} else if c.isCorrected() {
			c.bridgeJump(&u)
		}
	}
	if c.isCorrected() {
		c.correctState(&u)
	}
	c.extendTrail(u)
	if c.learnsFlight() {
		c.learnFlightState(u)
	} else {
		c.learnState(u)
	}
	return nil
}

// unsettle stops the robot after a jump, and drops all that was placed by the old pose.
func (c *Controller) unsettle(why supervisor.Cause) {
	c.motion.Forget()
	c.world.ForgetScans()
	c.settling = supervisor.PauseUntil(c.now()+settleTime, why)
	c.interrupt(supervisor.Cause{})
	c.holding = false
}

func (c *Controller) rewindStates() {
	c.tracker.Restart()
	c.corrector.Restart()
	if f := c.flight; f != nil {
		f.began, f.pressed = c.now(), c.now()
	}
	c.settling, c.ordered = supervisor.Pause{}, c.now()
}

// blindness returns why there is no state to act on, if there is none.
func (c *Controller) blindness() supervisor.Cause { return c.tracker.Blindness(&c.settings) }

func (c *Controller) stateHindrance() supervisor.Cause {
	return supervisor.First(c.tracker.Dispute(), c.settling.At(c.now()))
}
