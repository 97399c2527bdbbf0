package controller

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/executor"
	"github.com/nrto-go/nrto/internal/core/guide"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

const (
	// retryTime passes between attempts of a robot that stands for want of a plan.
	retryTime = 500 * time.Millisecond
	// gripShare of the traction is asked of the wheels.
	gripShare = 0.9
)

// plans is the exchange with the solver.
type plans struct {
	executor executor.Executor
	retry    time.Duration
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

// plannedRobot returns the robot to plan for: under the speed limit, within the traction, and with the pose's error as a margin.
func (c *Controller) plannedRobot() guide.Robot {
	traction, margin := c.corrector.Traction(), c.corrector.Error()
	if c.limit == 0 && traction == 0 && margin == 0 {
		return c.robot
	}
	s := c.settings
	if s.Obstacles.Padding += margin; traction > 0 {
		most, declared := gripShare*traction/c.learner.Fit().Response[0].Gain, s.Limits.Acceleration
		s.Limits.Acceleration = []float64{min(most, cmp.Or(declared[0], most)), declared[1]}
	}
	c.limitSpeed(&s)
	return c.kind(s)
}

// interrupt drops every plan, made or under way, and has the robot stop at once.
func (c *Controller) interrupt(why supervisor.Cause) {
	if c.executor.IsExecuting() || c.escaping {
		c.holding = false
	}
	c.executor.Drop()
	c.escaping, c.braking, c.interrupted, c.why = false, true, true, why
}

// request returns the job of planning from a coming step, or nil if none is due.
func (c *Controller) request() *guide.Request {
	e, now := &c.executor, c.now()
	if !e.CanAsk() || !e.IsExecuting() && now < c.retry || e.IsExecuting() && c.settings.Mode == settings.Once {
		return nil
	}
	return c.ask(e.Lead(&c.settings))
}

// amend returns the job of making the waiting plan again, if a mover has done what that did not
// expect and there is time. To leave it to the next plan would add a step to the robot's reaction.
func (c *Controller) amend() *guide.Request {
	waiting := c.executor.Amendable(&c.settings, &c.step, c.now())
	if waiting == nil || waiting.Fit == nil || c.mission == nil || waiting.Mission != c.missions || !c.isSurprised(waiting) {
		return nil
	}
	return c.ask(waiting.Step - c.step.Number)
}

// ask returns the job of planning from the step that is lead steps on.
func (c *Controller) ask(lead int) *guide.Request {
	job := guide.Job{Robot: c.robot, Lead: lead, Issued: c.now(), Traction: c.corrector.Traction()}
	job.Step = c.step.Number + job.Lead
	c.describeLearning(&job)
	c.describeWorld(&job)
	c.describeOrders(&job)
	job.Time = c.step.Boundary + seconds.Duration(c.step.Delay+float64(job.Lead)*c.settings.Dt)
	if job.Fit != nil {
		job.Setpoints = c.setpointsUntil(job.Step)
	} else {
		job.Start, job.Previous = c.stateAt(job.Step, job.Set.Mean)
	}
	return c.executor.Ask(job)
}

// setpointsUntil returns the setpoints, from the present one to the last before a coming
// step, of a robot that stops when its policy ends.
func (c *Controller) setpointsUntil(coming int) [][]float64 {
	setpoints := geom.Rows(coming-c.step.Number, c.body.NU)
	for i, u := range setpoints {
		copy(u, c.executor.Nominal(c.step.Number+i))
	}
	copy(setpoints[0], c.u)
	return setpoints
}

// stateAt returns the state at a coming step, and the setpoint before it, if
// nothing disturbs the robot but the set's centre.
func (c *Controller) stateAt(coming int, mean []float64) (x, u []float64) {
	b, executing := c.body, c.executor.IsExecuting()
	x, u = slices.Clone(c.step.Z), slices.Clone(c.u)
	for step := c.step.Number; step < coming; step++ {
		if executing && step > c.step.Number {
			c.robot.Hold(u, x, mean, b.Position(x), c.facing)
			copy(u, c.executor.Nominal(step))
		}
		if b.Drifts || executing {
			b.Advance(c.scratch, x, u, mean)
			copy(x, c.scratch)
		}
	}
	return x, u
}

// Deliver takes the result of a request.
func (c *Controller) Deliver(now time.Duration, result *guide.Result) {
	answers, current := c.executor.Receive(c.advance(now), result)
	if !answers {
		return
	}
	plan, outcome := result.Plan, guide.OutcomeOf(result)
	certified := plan != nil && plan.Status == planner.Certified
	if plan != nil {
		c.tally.Plans++
		c.tally.SolveTime, c.tally.Linearizations, c.tally.Margin = result.Elapsed, plan.Linearizations, plan.Margin
	}
	if certified {
		c.tally.Certified++
	}
	if !current || outcome.Job.Mission != c.missions {
		return
	}
	switch c.course = outcome.Course; {
	case certified, outcome.Retreat:
	case outcome.Job.Fit != nil:
		// The policy in force ends at rest, and the next step tries again.
		c.why = outcome.Why
	default:
		c.fail(outcome, plan != nil)
	}
}

// fail acts on a follower's request that gave no certified plan. solved says that the planner tried.
func (c *Controller) fail(outcome *guide.Outcome, solved bool) {
	wait, why := retryTime, outcome.Why
	if c.settings.Mode == settings.Once && solved { // such an attempt is costly
		wait <<= min(2+c.mission.Failures, 7)
		c.mission.Failures++
	}
	if len(c.world.Predicted()) > 0 { // a robot that waits to try again cannot give way
		wait = 0
	}
	c.why, c.retry, c.room = why, c.now()+wait, min(outcome.Room, max(mostRoom, 2*c.settings.RobotRadius))
	if why.Reason == supervisor.NoProgress || why.Reason == supervisor.NoRoute {
		c.interrupt(why)
	}
	if why.Reason == supervisor.TooClose && !c.executor.IsExecuting() && c.wayOut() != (r3.Vec{}) {
		c.escaping, c.retry = true, c.now()
	}
}

// adopt puts the pending policy in force when its step has come, and retires
// the active one when it has run out.
func (c *Controller) adopt() {
	if due, began, why := c.executor.Adopt(c.body, &c.step); due {
		c.why, c.escaping = why, c.escaping && !began
	}
	c.retire()
}

// retire ends a policy that has run out. A pending one starts from where this
// one would have led, so it stays only if this one ran to its end.
func (c *Controller) retire() {
	ended, complete := c.executor.Retire(c.step.Number)
	switch {
	case !ended:
		return
	case !complete:
		c.interrupt(c.why)
	case c.settings.Mode == settings.Once:
		c.mission.Spent = true
	case !c.why.Holds():
		c.why = supervisor.Because(supervisor.LatePlan, "the plan ran out before the next one came")
	}
	c.holding, c.braking = false, true
}

// execute takes the step's setpoint from the policy in force.
func (c *Controller) execute() {
	c.executor.Setpoint(c.u, c.scratch, c.robot, &c.step)
	c.holding, c.braking = false, false
}

// checkTube gives up a policy whose tube is no longer clear.
func (c *Controller) checkTube() {
	if !c.executor.IsExecuting() {
		return
	}
	var why supervisor.Cause
	if c.body.Optimised {
		why = c.executor.CheckSweep(c.body, &c.step, c.fit, c.predicted.X[:7], c.Snapshot())
	} else {
		why = c.executor.CheckTube(c.robot, &c.step, c.world.Grown(), c.world.Predicted())
	}
	if why.Holds() {
		c.why = why
		c.retire()
	}
}
