package controller

import (
	"time"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/executor"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/planner"
)

// retryTime, doubled with each failure, passes between attempts at the costly plan of mode once.
const retryTime = 2 * time.Second

// plans is the exchange with the solver.
type plans struct {
	executor executor.Executor
	retry    time.Duration
	// eager says that a goal has come, and its first plan has neither begun nor failed.
	eager bool
	// shown is the policy shownOf, in the states' frame.
	shown, shownOf *executor.Policy
}

// Policy returns the policy in force, in the states' frame, or nil.
func (c *Controller) Policy() *executor.Policy {
	if p := c.executor.Policy(); p != c.shownOf {
		c.shown, c.shownOf = executor.Moved(p, c.Correction().Inverse()), p
	}
	return c.shown
}

// interrupt drops every plan, made or under way, and has the robot stop at once.
func (c *Controller) interrupt(why supervisor.Cause) {
	if c.executor.IsExecuting() {
		c.holding = false
	}
	c.executor.Drop()
	c.braking, c.interrupted, c.why = true, true, why
}

// halt is interrupt for when the plan in force can still be trusted. In the air its stop is then flown: that is known to be
// clear, and a straight line from a bend is not.
func (c *Controller) halt(why supervisor.Cause) {
	if !c.body.Drifts || !c.stopsByPlan() {
		c.interrupt(why)
		return
	}
	c.executor.Recall()
	c.why = why
}

// explain notes how the plans for the goal fare. Without a goal the reason for that stands.
func (c *Controller) explain(why supervisor.Cause) {
	if c.mission != nil {
		c.why = why
	}
}

// request returns the job of planning from a coming step, or nil if none is due.
func (c *Controller) request() *Request {
	e, now := &c.executor, c.now()
	if !e.CanAsk() || !e.IsExecuting() && now < c.retry || e.IsExecuting() && c.settings.Mode == settings.Once {
		return nil
	}
	return c.ask(e.Lead(&c.settings))
}

// amend returns the job of making the waiting plan again, if a mover has done what that did not
// expect and there is time. To leave it to the next plan would add a step to the robot's reaction.
func (c *Controller) amend() *Request {
	waiting := c.executor.Amendable(&c.settings, &c.step, c.now())
	if waiting == nil || waiting.Idle || c.isIdle() || waiting.Mission != c.missions || !c.isSurprised(waiting) {
		return nil
	}
	return c.ask(waiting.Step - c.step.Number)
}

// ask returns the job of planning from the step that is lead steps on.
func (c *Controller) ask(lead int) *Request {
	job := mpc.Job{Step: c.step.Number + lead, Lead: c.executor.Lead(&c.settings), Issued: c.now(), Plant: c.learner.Plant(c.conduct.planned(), &c.step, c.u)}
	job.Time = c.step.Boundary + seconds.Duration(c.step.Delay+float64(lead)*c.settings.Dt)
	job.World = c.surroundings()
	if job.Idle = c.isIdle(); job.Idle {
		job.Goal, job.Heading = c.place, c.facing
	} else {
		c.describeOrders(&job)
	}
	// Until then the robot goes on by the policy in force, and stops where that ends.
	_, u := job.Plant.Start()
	for step := c.step.Number + 1; step < job.Step; step++ {
		job.Plant = job.Plant.After(u)
		u = c.executor.Nominal(step)
		if u == nil {
			x, _ := job.Plant.Start()
			u = make([]float64, c.body.NU)
			job.Plant.Brake(u, x)
		}
	}
	job.Plant = job.Plant.After(u)
	return c.executor.Ask(job)
}

// surroundings returns the world as plans meet it.
func (c *Controller) surroundings() *world.Snapshot {
	if c.settings.Mode == settings.Once {
		return c.Snapshot().Frozen(c.now())
	}
	return c.Snapshot()
}

// Deliver takes the result of a request.
func (c *Controller) Deliver(now time.Duration, result *Result) {
	answers, current := c.executor.Receive(c.advance(now), result)
	if !answers {
		return
	}
	plan, outcome := result.Plan, mpc.OutcomeOf(result)
	certified := plan != nil && plan.Status == planner.Certified
	if plan != nil {
		c.tally.Plans++
		c.tally.SolveTime, c.tally.Linearizations, c.tally.Margin = result.Elapsed, plan.Linearizations, plan.Margin
	}
	if certified {
		c.tally.Certified++
	}
	if !current || outcome.Job.Idle || outcome.Job.Mission != c.missions {
		return
	}
	c.course = outcome.Course
	if certified {
		return
	}
	// The policy in force goes on to its stop, and the next step tries again.
	c.why, c.eager = outcome.Why, false
	c.retry = c.now() + outcome.Patience
	if c.settings.Mode == settings.Once && plan != nil {
		c.retry = c.now() + retryTime<<min(c.mission.Failures, 5)
		c.mission.Failures++
	}
}

// adopt puts the pending policy in force when its step has come, and retires
// the active one when it has run out.
func (c *Controller) adopt() {
	if due, why := c.executor.Adopt(c.body, &c.step); due {
		c.explain(why)
	}
	c.retire()
}

// retire ends a policy that has run out. A pending one starts from where this
// one would have led, so it stays only if this one ran to its end.
func (c *Controller) retire() {
	retreating, idle, rest := c.why.Reason == supervisor.TooClose, c.executor.IsIdle(), c.restingPoint()
	ended, complete := c.executor.Retire(c.step.Number)
	switch {
	case !ended, idle && complete:
		return
	case !complete:
		c.interrupt(c.why)
	case c.settings.Mode == settings.Once:
		c.mission.Spent = !retreating
	case !c.why.Holds():
		c.why = supervisor.Because(supervisor.LatePlan, "the plan ran out before the next one came")
	}
	// In the air it keeps to where the stop was to end.
	c.holding, c.place, c.braking = complete && c.body.Drifts && c.stopsByPlan(), rest, true
}

// execute takes the step's setpoint from the policy in force.
func (c *Controller) execute() {
	c.executor.Setpoint(c.u, c.scratch, c.conduct.commanded(), &c.step)
	if c.holding, c.braking = false, false; c.body.Drifts {
		c.facing = c.executor.Heading()
	}
}

// checkPolicy gives up a policy whose tube is no longer clear.
func (c *Controller) checkPolicy() {
	if !c.executor.IsExecuting() {
		return
	}
	if why := c.executor.Check(c.learner.Plant(c.robot, &c.step, c.u), &c.step, c.surroundings()); why.Holds() {
		c.explain(why)
		c.retire()
	}
}

// stopsByPlan reports whether each policy is one step and a stop.
func (c *Controller) stopsByPlan() bool { return c.settings.Mode == settings.Receding }
