package progress

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/planner"
)

const (
	// tolerance is the relative fall in cost that is left to the next replan.
	tolerance = 0.005
	// briskShare of the top speed is a pace that no other guess is likely to beat.
	briskShare = 0.5
	// idleShare of the robot's length, or of what it could travel, is a plan that gets nowhere.
	idleShare = 0.025
)

// Answer is what became of a task.
type Answer struct {
	// Plan answers Problem. It is the cheapest that is certified, or else the least violating.
	Plan    *planner.Plan
	Problem *planner.Problem
	// Idle says that the plan neither moves nor turns.
	Idle bool
	// Yielding says that the plan gives way to something that moves, rather than make progress.
	Yielding bool
}

// Racer answers tasks, on one goroutine at a time. The zero value is ready to use.
type Racer struct {
	planner  *planner.Planner
	settings planner.Settings
	scratch  scratch
	spare    *planner.Plan
	dodger   dodge.Dodger
}

// Configure sets the planner's settings, but for its tolerance.
func (c *Racer) Configure(s planner.Settings) (err error) {
	if s.Tolerance = tolerance; c.planner == nil || s != c.settings {
		c.settings = s
		c.planner, err = planner.New(s)
	}
	return err
}

// race is the best of the guesses that have been tried on a problem.
type race struct {
	*Racer
	Answer
	model *rover
	// spent counts the linearisations, and work is in the planner's units.
	spent int
	work  float64
	err   error
}

// try solves from a guess, or with nil from the warm plan, and keeps the result if it is the best.
func (r *race) try(guess [][]float64, warm *planner.Plan, shift int) {
	if r.err != nil {
		return
	}
	plan := cmp.Or(r.spare, new(planner.Plan))
	if guess != nil {
		r.err = r.planner.Solve(plan, r.Problem, guess)
	} else {
		r.err = r.planner.Replan(plan, r.Problem, warm, shift)
	}
	r.spare, r.spent, r.work = plan, r.spent+plan.Linearizations, r.work+plan.Work
	if r.err == nil && beats(plan, r.Plan) {
		r.Plan, r.spare = plan, r.Plan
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
func (r *race) isTired() bool { return r.settings.MaxWork > 0 && r.work > 1.9*r.settings.MaxWork }

func (r *race) isCertified() bool { return r.Plan != nil && r.Plan.Status == planner.Certified }

// pace returns the plan's mean speed and turn rate over the first half of its head, as shares of the limits.
func (r *race) pace() (speed, turn float64) {
	n, d := max(1, (r.model.steps-r.model.tail)/2), &r.model.aim.Drive
	for _, u := range r.Plan.UBar[:n] {
		speed += math.Abs(u[0]) * r.model.Response[0].Gain / d.Speed / float64(n)
		turn += math.Abs(u[1]) * r.model.Response[1].Gain / d.Turn / float64(n)
	}
	return speed, turn
}

// isIdle reports whether the robot is at rest, and the plan leaves it so. A turn counts as the way of the
// outline's far corner, but for no more than the robot could drive in the time that the turn should take.
func (r *race) isIdle() bool {
	var way float64
	arm := min(r.model.shape.Circumscribed(), r.model.aim.Speed/r.model.aim.Turn)
	for t, x := range r.Plan.XBar[1:] {
		last := r.Plan.XBar[t]
		way += plane.Norm(r2.Sub(position(x), position(last))) + arm*math.Abs(x[learn.Heading]-last[learn.Heading])
	}
	return way < idleShare*min(r.model.aim.Speed*lookTime, 2*r.model.shape.Circumscribed()+0.1)
}

// isSlow reports whether the plan is under a share of the top speed, and is not about to arrive.
func (r *race) isSlow(share float64) bool {
	speed, _ := r.pace()
	a := &r.model.aim
	return speed < share && a.lane != nil && a.lane.Length-a.first > share*a.Speed*lookTime
}

// finish returns the answer, whose model no longer shares the racer's working room.
func (r *race) finish() (Answer, error) {
	m := r.model
	m.scratch = new(scratch)
	if m.obstacles.fetched, m.frontier.fetched = &m.fetched, &m.fetched; r.err != nil {
		return Answer{}, r.err
	}
	r.Plan.Linearizations, r.Yielding = r.spent, r.model.crowd.leads()
	r.Idle = !r.Yielding && r.isIdle()
	return r.Answer, nil
}

// faded returns a plan that slows to nothing along the same path, over a head that begins
// after shift steps. Its tube is narrower, so it is certified where the plan itself is not.
func faded(plan *planner.Plan, shift, head int) *planner.Plan {
	slower := plan.Clone()
	for t, u := range slower.UBar[min(shift, len(slower.UBar)):] {
		floats.Scale(max(0, 0.8-1.2*float64(t)/float64(head)), u)
	}
	return slower
}

// Solve races first guesses: the last plan, the same but slower, and where that fails or is slow, pure pursuit,
// braking, and shunting to make room for a turn. Where something that moves is in the way,
// it starts from the dodge instead.
func (c *Racer) Solve(k *Task) (Answer, error) {
	m := newRover(k, DriveOf(k.Body, k.Fit, k.Reverse), &c.scratch)
	r := race{Racer: c, model: m, Answer: Answer{Problem: m.pose(k)}}
	if m.crowd.plan(k, m, r.Problem, &c.dodger); m.crowd.leads() {
		if r.try(m.crowd.guess(), nil, 0); !r.isCertified() {
			r.try(m.brake(r.Problem), nil, 0)
		}
		return r.finish()
	}
	if k.Warm != nil {
		if r.try(nil, k.Warm, k.Shift); !r.isCertified() {
			r.try(nil, faded(k.Warm, k.Shift, m.steps-m.tail), k.Shift)
		}
	}
	// A plan that works is challenged only now and then, so that the work stays small.
	turn := int(k.Time/seconds.Duration(k.Fit.Dt)) & 3
	if !r.isTired() && (!r.isCertified() || turn == 0 && r.isSlow(briskShare) || r.isIdle()) {
		r.try(m.pursue(r.Problem, briskShare), nil, 0)
	}
	if !r.isCertified() {
		r.try(m.brake(r.Problem), nil, 0)
	}
	if r.isCertified() && r.isIdle() && m.shape.arm > 0 && !r.isTired() {
		r.try(m.shunt(r.Problem, float64(turn&1*2-1), float64(turn&2-1)), nil, 0)
	}
	return r.finish()
}
