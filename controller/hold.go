package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/supervisor"
)

// holder keeps a robot that has no policy in its place.
type holder struct {
	// braking says that the command is the safe one, whatever the acceleration limits.
	braking bool
	// holding says that the robot is keeping to place. facing is the heading to keep.
	holding bool
	place   r3.Vec
	facing  float64
}

// hold keeps the robot where it can first stop.
func (c *Controller) hold() {
	if !c.holding {
		c.tracker.At(c.scratch, c.now()+seconds.Duration(c.step.Delay))
		c.holding, c.place = true, c.robot.RestingPoint(c.scratch)
	}
	if c.step.Boundary >= c.tracker.Since() {
		copy(c.scratch, c.step.Z)
	}
	c.robot.Hold(c.u, c.scratch, c.learner.Set().Mean, c.place, c.conduct.heldHeading(c.scratch))
}

// isIdle reports whether the robot has no goal that it may make for.
func (c *Controller) isIdle() bool {
	return c.mission == nil || !c.mission.Arrived && c.hindrance().Holds()
}

// hoversByPlan reports whether the robot is planned for while it keeps its place.
func (c *Controller) hoversByPlan() bool { return c.stopsByPlan() && c.conduct.hoversByPlan() }

// stay chooses the setpoint of an idle robot. One in the air flies the rest of its stop, and then asks for a hover to be certified.
func (c *Controller) stay() *Request {
	e := &c.executor
	if e.IsUnderWay() {
		c.execute()
		return nil
	}
	if e.IsExecuting() && !c.holding {
		c.holding, c.place = true, c.restingPoint()
	}
	if c.hold(); e.IsExecuting() {
		e.Setpoint(c.u, c.scratch, c.conduct.commanded(), &c.step)
	}
	if !c.hoversByPlan() || c.isWatching() || c.stateHindrance().Holds() || c.sensorHindrance().Holds() {
		return nil
	}
	return c.request()
}

// finish lets the robot come to rest at its goal, and turns it there after the
// one plan of mode once.
func (c *Controller) finish(m *mission.Mission) {
	if c.executor.IsExecuting() && !c.body.Drifts { // the policy ends in a stop
		c.why = supervisor.Cause{}
		c.execute()
		return
	}
	if c.executor.HasPlan() || c.executor.IsAwaiting() {
		c.interrupt(supervisor.Cause{})
	}
	c.why, c.braking = supervisor.Cause{}, false
	c.holding, c.place, c.facing = true, m.Goal, c.goalHeading()
	c.hold()
	if !m.Arrived && mission.NeedsTurn(c.body, c.step.Z, c.facing) {
		c.robot.Face(c.u, c.step.Z, c.facing, c.step.Delay)
	}
}

// heldHeight returns the height of a robot that is here: for one that hovers,
// the height that it is holding and not its error.
func (c *Controller) heldHeight(here r3.Vec) float64 {
	if c.holding && math.Abs(c.place.Z-here.Z) < state.JumpDistance {
		return c.place.Z
	}
	return here.Z
}
