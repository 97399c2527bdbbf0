package controller

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// stepper is the state of the present step.
type stepper struct {
	// running says that the step began with a fresh state.
	running bool
	step    vehicle.Step
	// u is the setpoint, and interrupted says that it was not in force for the whole step.
	u           []float64
	interrupted bool
	from        []float64
}

func (c *Controller) setUpSteps() {
	states := geom.Rows(3, c.body.NX)
	c.step.Z, c.step.Residual, c.from = states[0], states[1], states[2]
	c.u, c.braking = make([]float64, c.body.NU), true
}

// Tick returns the command to send now, and a request if a plan is wanted.
func (c *Controller) Tick(now time.Duration) (vehicle.Command, *Request) {
	c.advance(now)
	elapsed := min(c.clock.Tick().Seconds(), 2/c.settings.ControlRate)
	if c.blindness().Holds() {
		if c.running {
			c.interrupt(supervisor.Cause{})
			c.running = false
		}
		c.conduct.send(false, elapsed)
		return c.command, nil
	}
	c.refreshWorld()
	c.conduct.watch(elapsed)
	began := c.beginStep()
	if began || c.unchecked {
		c.checkGoal()
	}
	switch {
	case !c.executor.HasPlan():
	case c.stateHindrance().Holds():
		c.interrupt(c.why)
	case c.hindrance().Holds():
		c.halt(c.why)
	}
	var request *Request
	switch {
	case c.conduct.manoeuvre(began, elapsed):
	case began:
		request = c.decide()
	case c.unchecked:
		c.checkPolicy()
		request = c.amend()
	}
	c.unchecked = false
	if !c.executor.IsExecuting() && !c.holding {
		c.hold()
	}
	c.conduct.send(true, elapsed)
	return c.command, request
}

// beginStep starts a step if one is due, and learns from the one that ends.
//
// Steps lie on an exact grid and begin at the nearest tick. Were they measured
// from tick to tick, the jitter of the ticks would pass for a disturbance.
func (c *Controller) beginStep() bool {
	s, dt, passed := &c.step, seconds.Duration(c.settings.Dt), 1
	if c.running {
		passed = int((c.now() + seconds.Duration(0.5/c.settings.ControlRate) - s.Boundary) / dt)
		if passed <= 0 && !c.isEager() {
			return false
		}
		if s.Boundary += time.Duration(passed) * dt; passed <= 0 {
			s.Boundary, passed, c.running = c.now(), 1, false
		}
	} else {
		s.Boundary = c.now()
	}
	s.Number += passed
	c.tally.Steps++

	continues := c.running && s.Boundary-dt >= c.tracker.Since()
	last := robot.Ended{
		From: c.from, U: c.u, Delay: s.Delay, Whole: continues && passed == 1, Interrupted: c.interrupted,
		UnderWay: c.mission != nil && !c.mission.Arrived, Pinned: c.settings.Mode == settings.Once && c.executor.HasPlan(),
	}
	copy(last.From, s.Z)
	s.Delay = c.learner.SetpointDelay()
	c.tracker.At(s.Z, s.Boundary+seconds.Duration(s.Delay))
	if !continues {
		c.facing, c.holding = s.Z[c.body.Heading], false
	}
	c.conduct.judge(&last)
	c.learner.Step(s, last)
	c.takeRobot()
	c.running, c.interrupted = true, false
	return true
}

// isEager reports whether a step is to begin at once: a wheeled robot without a policy has no grid to keep, so it asks
// for a new goal's first plan, and sets off on that, without waiting.
func (c *Controller) isEager() bool {
	e := &c.executor
	return c.eager && c.wheels != nil && c.stopsByPlan() && !c.isWatching() && !e.IsExecuting() && (e.CanAsk() || e.HasPlan())
}

// decide chooses the step's setpoint, and returns a request if a plan is wanted.
func (c *Controller) decide() *Request {
	c.adopt()
	c.checkPolicy()
	eager := c.eager && !c.executor.IsExecuting()
	c.eager = false
	m := c.mission
	if c.isIdle() {
		return c.stay()
	}
	if c.checkArrival() && (c.mission == nil || !c.hoversByPlan() || c.hindrance().Holds()) {
		c.finish(m)
		return nil
	}
	if c.executor.IsExecuting() {
		c.execute()
	} else {
		c.hold()
	}
	if m.Spent {
		c.why = supervisor.Because(supervisor.GoalMissed, "the plan ended %.2f m from the goal; send it again for another", geom.Distance(c.body.Position(c.step.Z), m.Goal))
		return nil
	}
	// Without a new plan the robot stops, so it does not wait for a timeout at speed.
	if why := supervisor.First(c.tracker.Overdue(), c.world.Overdue(c.now())); why.Holds() && c.stopsByPlan() {
		c.why = why
		return nil
	}
	request := c.request()
	c.eager = eager && request != nil
	return request
}

// restingPoint returns where the robot ends up if no more plans are made.
func (c *Controller) restingPoint() r3.Vec {
	if p := c.executor.Policy(); p != nil {
		return c.body.Position(p.XBar[len(p.UBar)])
	}
	return c.robot.RestingPoint(c.step.Z)
}
