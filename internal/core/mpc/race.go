package mpc

import (
	"cmp"
	"math"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

const (
	// LookTime is about the length of a plan's head, in seconds. It is long enough to begin a turn
	// in time; the route looks farther, without a tube that grows.
	LookTime = 1.0
	// briskShare of the top speed is a pace that no other guess is likely to beat.
	briskShare = 0.5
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
	// spent counts the linearisations, and work is in the planner's units.
	spent int
	work  float64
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

// try solves from a guess, or with nil from the warm plan, and keeps the result if it is the best.
func (r *race) try(guess [][]float64, warm *planner.Plan, shift int) {
	if r.err != nil {
		return
	}
	s := r.solver
	plan := cmp.Or(s.spare, new(planner.Plan))
	if guess != nil {
		r.err = s.planner.Solve(plan, r.ocp.problem, guess)
	} else {
		r.err = s.planner.Replan(plan, r.ocp.problem, warm, shift)
	}
	s.spare, r.spent, r.work = plan, r.spent+plan.Linearizations, r.work+plan.Work
	if r.err != nil {
		return
	}
	if plan.Status == planner.Certified && r.ocp.tail == 0 {
		r.ocp.checkStop(plan)
	}
	if beats(plan, r.plan) {
		r.plan, s.spare = plan, r.plan
	}
}

// checkStop takes the certificate from a plan that ends under way, unless the undisturbed robot could then stop.
func (o *ocp) checkStop(plan *planner.Plan) {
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

// isTired reports whether the guesses so far have taken about the work that two may.
func (r *race) isTired() bool {
	most := r.solver.settings.MaxWork
	return most > 0 && r.work > 1.9*most
}

// pace returns the mean speed and turn rate that the plan asks for over the first half of its head, as shares of the limits.
func (r *race) pace() (speed, turn float64) {
	o := r.ocp
	n := max(1, (o.steps-o.tail)/2)
	for t, u := range r.plan.UBar[:n] {
		asked := o.Plant.Asked(u, r.plan.XBar[t])
		speed += geom.Norm(asked.Linear) / o.drive.Speed / float64(n)
		turn += math.Abs(asked.Turn) / o.drive.Turn / float64(n)
	}
	return speed, turn
}

// isIdle reports whether the robot is at rest, and the plan leaves it so. A turn counts as the way of the
// outline's far corner, but for no more than the robot could drive in the time that the turn should take.
func (r *race) isIdle() bool {
	var way float64
	o, b, d := r.ocp, r.ocp.body, r.ocp.drive
	arm := min(b.Outline.Circumscribed(), d.Speed/d.Turn)
	for t, x := range r.plan.XBar[1:] {
		last := r.plan.XBar[t]
		way += geom.Distance(o.Plant.RestingPoint(x), o.Plant.RestingPoint(last)) + arm*math.Abs(x[b.Heading]-last[b.Heading])
	}
	seconds := min(LookTime, float64(o.steps)*o.problem.Dt)
	return way < idleShare*min(d.Speed*LookTime, 2*b.Outline.Circumscribed()+0.1)*seconds
}

// isSlow reports whether the plan is under a share of the top speed, and is not about to arrive.
func (r *race) isSlow(share float64) bool {
	speed, _ := r.pace()
	a := &r.ocp.progress
	return speed < share && a.lane != nil && a.lane.Length-a.first > share*a.Speed*LookTime
}

// finish returns the answer, whose model no longer shares the solver's working room.
func (r *race) finish() (answer, error) {
	r.ocp.release()
	if r.err != nil {
		return answer{}, r.err
	}
	r.problem, r.plan.Linearizations = r.ocp.problem, r.spent
	r.idle = !r.yielding && r.isIdle()
	return r.answer, nil
}

// recede returns the next plan of a receding horizon. It tracks a dodge where something that moves is in the way,
// and a manoeuvre where the robot is cramped.
func (s *Solver) recede(k *task) (answer, error) {
	head := k.drive.Head
	if k.manoeuvre != nil && len(k.World.Moving()) == 0 && head+k.drive.Tail < k.body.Settings.Horizon { // or else it may be needed to brake
		head = min(head, max(3, head-int(spared/k.body.Settings.Dt+1e-9)))
	}
	r := s.newRace(k, head, k.drive.Tail)
	switch dodge := r.ocp.chooseDodge(&s.dodger); {
	case dodge != nil:
		r.yielding = true
		r.follow(dodge, true)
	case k.manoeuvre != nil:
		r.follow(r.ocp.manoeuvring(k.manoeuvre), false)
	case k.drive.Follows && !k.shunting:
		r.follow(r.ocp.pursuit(1), false)
	default:
		r.optimise()
	}
	return r.finish()
}

// optimise lets the optimiser choose path and speed. It races the last plan, the same but slower, and where that
// fails or is slow, pure pursuit, braking, and shunting to make room for a turn.
func (r *race) optimise() {
	o := r.ocp
	if o.Warm != nil {
		r.try(nil, o.Warm, o.Shift)
		if !r.isCertified() {
			r.try(nil, faded(o.Warm, o.Shift, o.steps-o.tail), o.Shift)
		}
	}
	// A plan that works is challenged only now and then, so that the work stays small.
	turn := int(o.Time/seconds.Duration(o.problem.Dt)) & 3
	if !r.isTired() && (!r.isCertified() || turn == 0 && r.isSlow(briskShare) || r.isIdle()) {
		r.try(o.guess(o.pursuit(briskShare)), nil, 0)
	}
	if !r.isCertified() {
		r.try(o.guess(braking), nil, 0)
	}
	if r.isCertified() && r.isIdle() && o.body.Arm() > 0 && !r.isTired() {
		r.try(o.guess(o.shunt(float64(turn&1*2-1), float64(turn&2-1))), nil, 0)
	}
}
