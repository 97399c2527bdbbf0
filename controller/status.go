package controller

import (
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
)

// Status is what the controller is doing and why.
type Status struct {
	Phase  supervisor.Phase
	Reason supervisor.Reason
	// Detail says the same in a sentence for people.
	Detail string

	// HasGoal says that Goal is set, and Distance is then the straight way to it.
	HasGoal  bool
	Goal     mission.Goal
	Distance float64
	// Obstacles counts markers and remembered laser cells. Clearance is from the
	// robot's edge to the nearest, +Inf with none.
	Obstacles int
	Clearance float64

	// Steps counts the steps of length dt that had a fresh state, Plans the
	// solves, and Certified those that gave a certified plan.
	Steps, Plans, Certified int
	// SolveTime, Linearizations and Margin describe the last solve.
	SolveTime      time.Duration
	Linearizations int
	Margin         float64

	// Windows counts the horizon-long windows of motion that were tested against
	// the set then in force, and Covered those inside it. Coverage is the share
	// among recent ones, 1 before the first.
	Windows, Covered int
	Coverage         float64
	// Glitches counts the residuals set aside and the pose jumps, and Rejected
	// the inputs that were refused.
	Glitches, Rejected int
	// StateAge is the time since the last state arrived, and StampOffset how far
	// its stamp is taken to be off the controller's clock.
	StateAge, StampOffset time.Duration
}

// Status says what the controller is doing and why.
func (c *Controller) Status() Status {
	s := c.tally
	phase, why := supervisor.Judge(c.facts())
	s.Phase, s.Reason, s.Detail = phase, why.Reason, why.Detail
	held := c.learner.Coverage()
	s.Windows, s.Covered, s.Coverage, s.Glitches = held.Windows, held.Covered, held.Recent, held.Glitches+c.tracker.Jumps()
	if s.Windows == 0 {
		s.Coverage = 1
	}
	c.conduct.report(&s)
	s.Obstacles, s.Clearance = c.world.Count(), math.Inf(1)
	if s.HasGoal = c.mission != nil; s.HasGoal {
		s.Goal = c.given
	}
	if !c.tracker.Has() {
		return s
	}
	s.Clearance = c.clearance(c.tracker.Newest())
	s.StateAge, s.StampOffset = c.tracker.Age(), c.tracker.StampOffset()
	if s.HasGoal {
		s.Distance = c.mission.DistanceFrom(c.body, c.body.Position(c.tracker.Newest()))
	}
	return s
}

func (c *Controller) facts() supervisor.Facts {
	f := supervisor.Facts{
		Blindness: c.blindness(), Hindrance: c.hindrance(), Last: c.why,
		Executing: c.executor.IsUnderWay(), Overdue: c.executor.IsOverdue(c.step.Number),
		BackingAway: c.executor.IsUnderWay() && c.why.Reason == supervisor.TooClose,
	}
	if c.trouble.Holds() && c.why.Reason == "" {
		f.Last = c.trouble
	}
	if m := c.mission; m != nil {
		f.HasGoal, f.Captured, f.Arrived = true, m.Captured, m.Arrived
		f.Looking = c.course.IsLooking()
		if c.settings.Mode == settings.Receding {
			f.Stagnant = c.now() - m.Progressed
		}
	}
	return f
}

// hindrance returns why the robot may not move toward its goal, if it may not.
func (c *Controller) hindrance() supervisor.Cause {
	return supervisor.First(c.stateHindrance(), c.sensorHindrance(), c.conduct.obstruction(), c.orderHindrance())
}
