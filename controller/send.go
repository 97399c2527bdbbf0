package controller

import (
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// SafeCommand returns what to send on shutdown.
func (c *Controller) SafeCommand() vehicle.Command {
	cmd := vehicle.Command{U: make([]float64, c.body.NU)}
	if c.flight != nil {
		c.safeFlight(&cmd)
		return cmd
	}
	c.makeSafe(&cmd)
	cmd.Silent = cmd.Silent || c.isSilent()
	return cmd
}

func (c *Controller) makeSafe(cmd *vehicle.Command) {
	c.robot.Safe(cmd, c.set.Mean)
	cmd.Safe, cmd.Silent = true, false
}

// send turns the setpoint into the command, and records that for the predictor.
func (c *Controller) send(sighted bool, elapsed float64) {
	if c.flight != nil {
		c.sendFlight(sighted, elapsed)
		return
	}
	cmd := &c.command
	cmd.Safe, cmd.Silent = false, false
	c.unshapeCommand()
	if sighted && !c.braking {
		c.robot.Actuate(cmd, c.scratch, c.u, elapsed, (c.step.Boundary-c.now()).Seconds()+c.settings.Dt)
	} else {
		c.makeSafe(cmd)
	}
	if !geom.Finite(cmd.U...) {
		c.makeSafe(cmd)
	}
	c.shapeCommand(elapsed)
	c.yield(cmd)
	c.learnCommand()
}
