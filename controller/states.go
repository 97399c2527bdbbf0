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
}

// Observe takes a state estimate.
func (c *Controller) Observe(now time.Duration, o vehicle.Observation) error {
	c.advance(now)
	c.tracker.Scrutiny = c.conduct.scrutiny()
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
		c.unsettle(u.Jump)
	}
	c.conduct.take(&u)
	c.extendTrail(u)
	c.learner.Observe(u)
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
	c.settling, c.ordered = supervisor.Pause{}, c.now()
}

// blindness returns why there is no state to act on, if there is none.
func (c *Controller) blindness() supervisor.Cause { return c.tracker.Blindness(&c.settings) }

func (c *Controller) stateHindrance() supervisor.Cause {
	return supervisor.First(c.tracker.Dispute(), c.settling.At(c.now()))
}
