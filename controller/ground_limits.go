package controller

import (
	"slices"

	"github.com/nrto-go/nrto/internal/base/seconds"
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
	// Zero is no limit.
	isLooser := func(a, b float64) bool { return a == 0 || b > 0 && a > b }
	s.Limits.Acceleration = slices.Clone(s.Limits.Acceleration)
	for i, a := range old.Limits.Acceleration {
		if isLooser(a, s.Limits.Acceleration[i]) {
			s.Limits.Acceleration[i] = a
		}
	}
	if isLooser(old.Limits.Diamond[1], s.Limits.Diamond[1]) {
		s.Limits.Diamond = old.Limits.Diamond
	}
	c.former, c.replanned = c.kind(s), c.now()+seconds.Duration(float64(c.executor.Lead(&c.settings)+1)*s.Dt)
}

// noteLimitsMet ends the ramp once a policy that was made for the new limits has the setpoint and the command within them, or no policy is left.
func (c *rolling) noteLimitsMet() {
	keeps := func(u []float64) bool {
		limited := slices.Clone(u)
		c.robot.Limit(limited)
		return slices.Equal(limited, u)
	}
	if c.former != nil && (!c.executor.IsExecuting() || c.executor.Policy().Start >= c.replanned && keeps(c.u) && keeps(c.command.U)) {
		c.former = nil
	}
}
