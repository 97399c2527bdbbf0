package planner

import (
	"fmt"
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/kernel"
	"github.com/nrto-go/nrto/internal/socp"
)

// search is the outer loop from one first guess.
type search struct {
	evaluator
	subproblem
	settings *Settings
	inner    socp.Solver
	deadline time.Time

	now, trial *point
	best       record
	// mu, rho and allowance are each row's multiplier, penalty and allowance for
	// the linearisation's error.
	mu, rho, allowance []float64

	curvature curvature
	damping   float64
	// price is the most that is paid to move a state one unit towards a limit.
	price, firstPrice float64

	// du and dx are the subproblem's step, and lagrangian = −H·du.
	du, dx, lagrangian         []float64
	stepSize, stepCurved, turn float64
	share                      float64 // the share of du that was taken
	gap                        float64
	change                     []float64
	promise                    float64 // the fall in merit that the last step predicted
	outlook                    float64 // the merit after the last step
	saved saved
	lapses int
	pardoned bool
	hardened                   bool
	calm, stalled              int
	leastViolation             float64

	status                     Status // Unsolved while it goes on
	linearizations, iterations int
	solves, trials             int
	onDevice                   bool
	warm                       bool
}

// record is the best policy of a search: certified and cheapest or, failing that,
// least violating.
type record struct {
	u, z         []float64
	cost, excess float64 // excess is the largest margin, or zero if certified
	current      bool    // it is the search's current point
}

func (r *record) beats(other *record) bool {
	return r.excess < other.excess || r.excess == other.excess && r.cost < other.cost
}

var (
	maxTurn    = tune("turn", 0.5)
	gapShare   = tune("gap", 0.2)
	looseShare = tune("loose", 0.05)
	price0     = tune("price", 30)
	damp0      = tune("damp", 3)
	stiff      = tune("stiff", 1)
	raise      = tune("raise", 5)
	socRatio   = tune("soc", 0.1)
	dampMode   = tune("dm", 0.5)
	redo       = tune("redo", 2)
	progress   = tune("prog", 0.5)
)

// prepare sizes a search for a task. The caller then sets and assesses s.now, and
// calls begin.
func (s *search) prepare(k *task, deadline time.Time) {
	s.bind(k)
	s.deadline = deadline
	if s.now == nil {
		s.now, s.trial = new(point), new(point)
	}
	k.allocate(s.now)
	k.allocate(s.trial)
	rows, n := len(k.owner), k.steps*k.nu
	s.mu, s.rho, s.allowance = kernel.Zeroed(s.mu, rows), kernel.Zeroed(s.rho, rows), kernel.Zeroed(s.allowance, rows)
	s.member = kernel.Resize(s.member, rows)
	s.costSlope, s.lagrangian, s.change = kernel.Resize(s.costSlope, n), kernel.Resize(s.lagrangian, n), kernel.Resize(s.change, n)
	s.dx = kernel.Resize(s.dx, len(s.now.x))
	s.curvature.reset(n)
	s.lapses = 0
	s.hardened, s.rows = false, s.rows[:0]
	s.damping, s.price, s.firstPrice, s.share, s.calm, s.stalled, s.warm = 0, 0, 0, 0, 0, 0, false
	s.status, s.linearizations, s.iterations, s.solves, s.trials, s.onDevice = Unsolved, 0, 0, 0, 0, false
}

func (s *search) begin() {
	s.best.cost, s.best.excess, s.leastViolation = math.Inf(1), math.Inf(1), math.Inf(1)
	s.promise = firstGap * s.costScale()
	if s.warm {
		s.promise = 0
	}
	if math.IsNaN(s.now.margin) {
		s.status = NumericalFailure
	}
	s.remember()
	if s.damping == 0 {
		s.damping = damp0 * s.costScale() / float64(s.steps)
	}
}

// costScale is the size of the cost, also where that is near zero.
func (s *search) costScale() float64 { return s.now.cost + 1e-5*s.fullEffort }

// tolerance is the fall in cost that is not worth another step.
func (s *search) tolerance() float64 { return s.settings.Tolerance * s.costScale() }

// excess is a point's largest margin, or zero if it is certified.
func (s *search) excess(pt *point) (excess float64) {
	if math.IsNaN(pt.margin) {
		return math.MaxFloat64
	}
	for j := range pt.value {
		if margin := s.margin(pt, j); margin > excess {
			excess = margin
		}
	}
	return excess
}

// remember keeps the current point if it is the best so far.
func (s *search) remember() {
	found := record{cost: s.now.cost, excess: s.excess(s.now)}
	if s.best.current = found.beats(&s.best); s.best.current {
		s.best.cost, s.best.excess = found.cost, found.excess
		s.best.u, s.best.z = append(s.best.u[:0], s.now.u...), append(s.best.z[:0], s.now.z...)
	}
}

// restoreBest makes the best policy the current point.
func (s *search) restoreBest() {
	if !s.best.current {
		copy(s.now.u, s.best.u)
		copy(s.now.z, s.best.z)
		s.rollOut(s.now)
		s.assess(s.now)
		s.best.current, s.share = true, 0
	}
}

func (s *search) expired() bool { return socp.Stop{Deadline: s.deadline}.Expired() }

// run takes up to count steps.
func (s *search) run(count int) {
	for ; count > 0 && s.status == Unsolved; count-- {
		switch {
		case s.expired():
			s.status = TimeLimit
		case s.linearizations >= s.settings.MaxLinearizations:
			s.status = IterationLimit
		default:
			s.iterate()
		}
	}
}

// iterate is one step of sequential conic programming.
func (s *search) iterate() {
	s.linearizations++
	it0, so0, tr0 := s.iterations, s.solves, s.trials
	s.costGradient(s.costSlope, s.now)
	s.chooseRows()
	s.linearizeRows()
	s.learnCurvature()
	s.propose()
	last := s.converged()
	s.refine(last)
	if trace {
		fmt.Printf("%3d cost %10.5g marg %9.2e | prom %9.2e ratio %6.2f share %.2f turn %.3f damp %8.2e price %8.2e m %d/%d it %d solves %d trials %d\n", s.linearizations, s.now.cost, s.now.margin, s.promise, s.delivered(), s.share, s.turn, s.damping, s.price, s.onState, len(s.rows), s.iterations-it0, s.solves-so0, s.trials-tr0)
	}
	s.advance(last)
	s.judge(last)
}

// converged reports whether the proposed step may be the last. The estimate of the
// curvature can hide a fall for one step, so a cold search waits for a second.
func (s *search) converged() bool {
	if s.promise >= s.tolerance() {
		s.calm = 0
		return false
	}
	s.calm++
	return s.calm >= 2 || s.warm || s.promise < sure*s.tolerance()
}

// judge ends the search if it has converged on a plan, or has stopped nearing one.
func (s *search) judge(last bool) {
	if last && s.best.excess == 0 && s.best.cost <= s.now.cost+3*s.tolerance() {
		s.status = Certified
		return
	}
	violation := s.excess(s.now)
	switch {
	case violation < 0.95*s.leastViolation:
		s.leastViolation, s.stalled = violation, 0
	case s.share == 0 || s.strained() && s.price >= s.highestPrice():
		s.stalled += 3
	case s.strained() || s.calm > 4:
		s.stalled++
	default:
		s.stalled = 0
	}
	if s.stalled >= int(stallMost) {
		s.status = Infeasible
	}
}

var stallMost, sure = tune("stall", 12), tune("sure", 0.1)

// learnCurvature updates the Hessian from the change in the Lagrangian's gradient
// over the last step, with Powell's damping to keep it positive definite. The base
// Hessian's damping moves halfway, in logarithm, to the curvature that was seen.
func (s *search) learnCurvature() {
	if s.share == 0 {
		return
	}
	s.weighRows()
	kernel.MatVec(len(s.change), s.lanes, s.gradients, s.lanes, s.weights, s.change)
	addScaled(s.change, -1, s.lagrangian)
	scale(s.change, 1/s.share)
	seen, believed := kernel.Dot(s.du, s.change), -kernel.Dot(s.du, s.lagrangian)
	if !(believed > 1e-9*s.tolerance()) || math.IsNaN(seen) {
		return
	}
	ideal := (seen - s.stepCurved) / s.stepSize
	s.damping *= math.Pow(min(max(ideal/s.damping, dampLow), dampHigh), dampMode)
	s.damping = max(s.damping, 1e-6*s.costScale()/float64(s.steps))
	if seen < powell*believed {
		theta := (1 - powell) * believed / (believed - seen)
		scale(s.change, theta)
		addScaled(s.change, theta-1, s.lagrangian)
	}
	s.curvature.learn(s.du, s.change)
}

var dampLow, dampHigh, powell = tune("dl", 0.1), tune("dh", 16), tune("powell", 0.2)
