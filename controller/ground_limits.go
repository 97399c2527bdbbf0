package controller

import (
	"slices"

	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
)

// commanded returns the robot whose limits the commands keep. After those have been lowered under way, it has the former
// ones until the plans have brought the commands down along a ramp.
func (c *rolling) commanded() robot.Robot {
	if c.former == nil {
		return c.robot
	}
	return c.former
}

// changeLimits follows a change from some old settings.
func (c *rolling) changeLimits(old *settings.Settings) {
	if c.former != nil {
		old = &c.former.Describe().Settings
	}
	s := c.settings
	s.Limits.Min, s.Limits.Max = slices.Clone(s.Limits.Min), slices.Clone(s.Limits.Max)
	for i := range s.Limits.Min {
		s.Limits.Min[i], s.Limits.Max[i] = min(s.Limits.Min[i], old.Limits.Min[i]), max(s.Limits.Max[i], old.Limits.Max[i])
	}
	s.Limits.Diamond = old.Limits.Diamond
	c.former = c.kind(s)
}

// noteLimitsMet ends the ramp once a setpoint and the command are within the new limits, or no policy is left.
func (c *rolling) noteLimitsMet() {
	keeps := func(u []float64) bool {
		limited := slices.Clone(u)
		c.robot.Limit(limited)
		return slices.Equal(limited, u)
	}
	if c.former != nil && (!c.executor.IsExecuting() || keeps(c.u) && keeps(c.command.U)) {
		c.former = nil
	}
}
