package mpc

import (
	"cmp"
	"math"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

const (
	// LookTime is the span, in seconds, over which a plan is judged to get somewhere.
	LookTime = 1.0
	// idleShare of the robot's length, or of what it could travel, is a plan that gets nowhere.
	idleShare = 0.025
	// Allowance is by how many metres what has no back-off may fall short of its clearance.
	Allowance = 0.004
)

// answer is what became of a task.
type answer struct {
	// plan answers problem. It is the cheapest that is certified, or else the least violating.
	plan    *planner.Plan
	problem *planner.Problem
	// margin and heading are as in an [Outcome].
	margin, heading float64
	// idle says that the plan neither moves nor turns.
	idle bool
	// yielding says that the plan gives way to something that moves, rather than make progress.
	yielding bool
}

func (a *answer) isCertified() bool { return a.plan != nil && a.plan.Status == planner.Certified }

// race is the best of the guesses that have been tried on a problem.
type race struct {
	solver *Solver
	ocp    *ocp
	answer
	// spent counts the linearisations.
	spent int
	err   error
}

func (s *Solver) newRace(k *task, head, tail int) *race {
	return &race{solver: s, ocp: newOCP(k, head, tail, &s.scratch)}
}

// pose begins again, with a head of so many steps.
func (r *race) pose(head int) {
	r.ocp.pose(head)
	r.plan = nil
}

// try solves from a guess, and keeps the result if it is the best.
func (r *race) try(guess [][]float64) {
	if r.err != nil {
		return
	}
	s := r.solver
	plan := cmp.Or(s.spare, new(planner.Plan))
	r.err = s.planner.Solve(plan, r.ocp.problem, guess)
	s.spare, r.spent = plan, r.spent+plan.Linearizations
	if r.err != nil {
		return
	}
	r.ocp.checkStop(plan)
	if beats(plan, r.plan) {
		r.plan, s.spare = plan, r.plan
	}
}

// checkStop takes the certificate from a plan without a tail, unless the undisturbed robot could then stop.
func (o *ocp) checkStop(plan *planner.Plan) {
	if plan.Status != planner.Certified || o.tail > 0 {
		return
	}
	end := plan.XBar[o.steps]
	o.sweep.Set(end, true)
	least := o.withinBounds(o.Plant.RestingPoint(end)) - min(0, o.withinBounds(o.here))
	o.passed = o.still.passings(o.passed[:0], o.sweep, Reach{})
	for _, p := range o.passed {
		least = min(least, p.Clearance+p.slack)
	}
	if least < -Allowance || o.crowd.isViolated(o.steps, end, o.sweep) {
		plan.Status, plan.Margin, plan.Diagnosis = planner.Infeasible, max(0, -least), &planner.Diagnosis{Conflicts: []string{"the way to a stop"}}
	}
}

func beats(a, b *planner.Plan) bool {
	switch {
	case b == nil:
		return true
	case a.Status == planner.Certified:
		return b.Status != planner.Certified || a.Cost < b.Cost
	}
	return b.Status != planner.Certified && a.Margin < b.Margin
}

// isIdle reports whether states leave a robot where it is. A turn counts as the way of the outline's far
// corner, but for no more than the robot could drive in the time that the turn should take.
func (o *ocp) isIdle(states [][]float64) bool {
	var way float64
	b, d := o.body, o.drive
	arm := min(b.Outline.Circumscribed(), d.Speed/d.Turn)
	for t, x := range states[1:] {
		way += geom.Distance(o.Plant.RestingPoint(x), o.Plant.RestingPoint(states[t])) + arm*math.Abs(x[b.Heading]-states[t][b.Heading])
	}
	seconds := min(LookTime, float64(len(states)-1)*o.problem.Dt)
	return way < idleShare*min(d.Speed*LookTime, 2*b.Outline.Circumscribed()+0.1, 4*o.leftToGo())*seconds
}

// leftToGo returns the way to the goal, or that of the turn there.
func (o *ocp) leftToGo() float64 {
	if o.Aligning {
		return o.body.Outline.Circumscribed() * math.Abs(geom.Wrap(o.Heading-o.heading()))
	}
	return geom.Distance(o.here, o.Goal)
}

// finish returns the answer, whose model no longer shares the solver's working room.
func (r *race) finish() (answer, error) {
	r.ocp.release()
	if r.err != nil {
		return answer{}, r.err
	}
	r.problem, r.plan.Linearizations = r.ocp.problem, r.spent
	return r.answer, nil
}
