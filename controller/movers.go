package controller

import (
	"slices"

	"github.com/nrto-go/nrto/internal/core/movers"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// isSurprised reports whether a mover that could soon meet the robot is new to a job, or is now expected
// farther from where the job expected it than predictions usually err.
func (c *Controller) isSurprised(job *mpc.Job) bool {
	here, before := c.body.Position(c.step.Z), job.World.Moving()
	for _, o := range c.Snapshot().Moving() {
		reach := c.body.Outline.Circumscribed() + o.Radius + (c.body.TopSpeed+geom.Norm(o.Motion.Velocity))*movers.Horizon.Seconds()
		expected, _ := o.Steady(job.Time)
		if geom.Distance(expected, here) > reach {
			continue
		}
		if !slices.ContainsFunc(before, func(old geom.Obstacle) bool {
			was, usual := old.Steady(job.Time)
			return geom.Distance(expected, was) <= usual
		}) {
			return true
		}
	}
	return false
}

// Movers returns the obstacles that move, each with its prediction, in the states' frame.
func (c *Controller) Movers() []geom.Obstacle {
	moving, back := slices.Clone(c.Snapshot().Moving()), c.Correction().Inverse()
	for i, o := range moving {
		moving[i] = o.Moved(back)
	}
	return moving
}

// MoverCoverage returns the share of all predictions of movers that have held, and how many were checked.
func (c *Controller) MoverCoverage() (share float64, count int) {
	tally := c.world.Predictions()
	return float64(tally.Held) / float64(max(1, tally.Checked)), tally.Checked
}
