package controller

import (
	"fmt"
	"math"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// speedLimit is a bound on a wheeled robot's speed that changes under way. It
// takes effect with the next plan, so that the policy in force stays certified.
type speedLimit struct {
	limit float64 // m/s; 0 is none
	// reached says that a plan has brought the commands within it.
	reached bool
}

// LimitSpeed bounds the speed in m/s, or as a percentage of the top speed. Zero lifts the limit.
func (c *Controller) LimitSpeed(limit float64, percentage bool) error {
	if !geom.Finite(limit) || limit < 0 {
		return c.refuse(fmt.Errorf("a speed limit must be a number from 0 up, got %g", limit))
	}
	if percentage {
		limit *= c.body.TopSpeed / 100
	}
	if limit != c.limit && !c.body.Drifts {
		c.speedLimit = speedLimit{limit: limit}
		c.noteProgress()
	}
	return nil
}

// TopSpeed returns the robot's, under the speed limit.
func (c *Controller) TopSpeed() float64 {
	if c.limit > 0 {
		return min(c.limit, c.body.TopSpeed)
	}
	return c.body.TopSpeed
}

// Speed returns the size of the one last commanded of a wheeled robot.
func (c *Controller) Speed() float64 { return math.Abs(c.command.U[0]) }

// limitSpeed puts the speed limit into the settings of a plan.
func (c *Controller) limitSpeed(s *settings.Settings) {
	if c.limit == 0 {
		return
	}
	s.Limits.Min = []float64{max(s.Limits.Min[0], -c.limit), s.Limits.Min[1]}
	s.Limits.Max = []float64{min(s.Limits.Max[0], c.limit), s.Limits.Max[1]}
}

// keepSpeedLimit clamps to the limit as to any other, once the plans keep it.
func (c *Controller) keepSpeedLimit(cmd *vehicle.Command) {
	if c.limit == 0 {
		return
	}
	if c.reached = c.reached || math.Abs(cmd.U[0]) <= c.limit; c.reached {
		cmd.U[0] = geom.Clamp(cmd.U[0], -c.limit, c.limit)
	}
}
