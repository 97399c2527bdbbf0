package controller

import (
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
)

// turn says whether it is the controller's turn to command a robot that others
// drive too. A turn lasts as long as a goal, and ends with one safe command.
type turn struct {
	// claimed holds the turn for an order that may not be a mission yet, and shares
	// says that the last order came so.
	claimed, shares bool
	// owed says that the closing safe command has yet to go out.
	owed bool
}

// Claim begins a turn for a client that expects silence after it, whatever command.idle
// says. The turn ends with arrival or [Controller.Release]. The same path after an arrival is another lap.
func (c *Controller) Claim() {
	if c.HasArrived() {
		c.mission = nil
	}
	c.turn = turn{claimed: true, shares: true, owed: true}
}

// Release gives up a claim. It leaves the goal alone.
func (c *Controller) Release() { c.claimed = false }

// Reclaim ends the effect of any claim, for an order of the usual kind.
func (c *Controller) Reclaim() { c.claimed, c.shares = false, false }

// IsClaimed reports whether a claim holds.
func (c *Controller) IsClaimed() bool { return c.claimed }

// HasArrived reports whether the goal is reached.
func (c *Controller) HasArrived() bool { return c.mission != nil && c.mission.Arrived }

// IsShared reports whether the last order came with a claim.
func (c *Controller) IsShared() bool { return c.shares }

// HasYielded reports whether the safe command that ends the last turn has been returned by Tick.
func (c *Controller) HasYielded() bool { return !c.owed }

// TickWithoutClock is Tick for a driver that does not know the time. It returns the safe command, which may end a turn.
func (c *Controller) TickWithoutClock() vehicle.Command {
	cmd := c.SafeCommand()
	c.owed = c.hasTurn()
	return cmd
}

func (c *Controller) hasTurn() bool { return c.claimed || c.mission != nil && !c.mission.Arrived }

func (c *Controller) isSilentWhenIdle() bool {
	return c.shares || c.settings.Nav.Idle == settings.IdleSilent
}

// isSilent reports whether the robot is left to others.
func (c *Controller) isSilent() bool { return c.isSilentWhenIdle() && !c.owed && !c.hasTurn() }

// yield has the last word on each command: it keeps the speed limit, and ends a turn.
func (c *Controller) yield(cmd *vehicle.Command) {
	c.keepSpeedLimit(cmd)
	if c.HasArrived() {
		c.claimed = false
	}
	if !c.hasTurn() && c.isSilentWhenIdle() {
		c.makeSafe(cmd)
		cmd.Silent = !c.owed
	}
	c.owed = c.hasTurn()
}
