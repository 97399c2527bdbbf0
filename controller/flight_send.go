package controller

import (
	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// sendFlight is send for a quadcopter.
func (c *Controller) sendFlight(sighted bool, elapsed float64) {
	f, cmd := c.flight, &c.command
	last := cmd.Target
	if cmd.Safe = !sighted; sighted {
		c.tracker.At(c.scratch, c.now()+seconds.Duration(c.delay()))
		c.robot.Actuate(cmd, c.scratch, c.u, elapsed, 0)
		t := &cmd.Target
		cmd.Safe = !geom.Finite(cmd.U...) || !geom.Finite(cmd.BodyRates[:]...) || !geom.Finite(t.Yaw) ||
			!geom.Finite(t.Position[:]...) || !geom.Finite(t.Velocity[:]...) || !geom.Finite(t.Acceleration[:]...)
	}
	if cmd.Safe {
		cmd.Target = last
		c.robot.Safe(cmd, c.set.Mean)
	}
	standing := c.restrain(cmd)
	if !c.replay.active && c.tracker.Seen() && !standing {
		f.learner.NoteCommand(c.estimator, c.clock.Seconds(c.now()), cmd, f.engaged && !f.ground.On)
	}
}

// safeFlight makes cmd the safe command of a quadcopter.
func (c *Controller) safeFlight(cmd *vehicle.Command) {
	cmd.Target, cmd.Safe = c.command.Target, true
	c.robot.Safe(cmd, c.set.Mean)
	c.restrain(cmd)
}

// restrain keeps a command from starting or overriding a take-off, and from going to an
// autopilot that must not get it. It reports whether the vehicle is to stay on the ground.
func (c *Controller) restrain(cmd *vehicle.Command) (standing bool) {
	f := c.flight
	if standing = f.ground.On && (!f.engaged || cmd.Safe) && c.tracker.Has() && !c.isWatching(); standing {
		f.learner.Idle(cmd, c.tracker.Newest())
	}
	cmd.Standby = c.refusal().Holds()
	// ArduPilot needs no setpoint before a switch.
	cmd.Silent = !c.tracker.Seen() || f.isArduPilot() && (cmd.Standby || !f.engaged && c.now() >= f.pressed)
	return standing
}
