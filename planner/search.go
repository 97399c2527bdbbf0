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
	taken                      float64 // the share of du that was taken
	change                     []float64
	promise                    float64 // the fall in merit that the last step predicted
	outlook                    float64 // the merit after the last step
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
	calmNeeded = tune("calm", 2)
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
	s.hardened, s.rows = false, s.rows[:0]
	s.damping, s.price, s.firstPrice, s.taken, s.calm, s.stalled, s.warm = 0, 0, 0, 0, 0, 0, false
	s.status, s.linearizations, s.iterations, s.solves, s.trials, s.onDevice = Unsolved, 0, 0, 0, 0, false
}

func (s *search) begin() {
	s.best.cost, s.best.excess, s.leastViolation = math.Inf(1), math.Inf(1), math.Inf(1)
	s.promise = s.costScale()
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
		s.best.current, s.taken = true, 0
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

func (s *search) iterate() {
	s.linearizations++
	s.costGradient(s.costSlope, s.now)
	s.chooseRows()
	s.linearizeRows()
	s.learnCurvature()
	s.choosePrice()
	s.answer.Z = append(s.answer.Z[:0], s.now.z...)
	s.curvature.base.factor(s.task, s.now, s.damping)
	s.eliminateStep()
	s.chooseAims()
	it0, so0, tr0 := s.iterations, s.solves, s.trials

	gap := max(gapShare*s.tolerance(), looseShare*s.promise)
	share := 1.0
	for adjusted := 0; ; {
		s.solveCones(gap)
		if s.turn > redo*maxTurn && adjusted < 3 {
			adjusted++
			s.damping *= min(10, 1.5*s.turn/maxTurn)
			s.curvature.base.factor(s.task, s.now, s.damping)
			s.eliminateStep()
			continue
		}
		if !s.admitCommandRows() {
			if adjusted < 3 && s.raisePrice() {
				adjusted++
				continue
			}
			s.promise = s.merit(s.now) - s.modelMerit()
			if tighter := max(gapShare*s.tolerance(), looseShare*s.promise); tighter < gap/5 {
				gap = max(tighter, gap/100)
				continue
			}
			share = min(1, maxTurn/s.turn)
			s.try(share)
			if !s.admitBrokenRows() {
				break
			}
		}
		s.linearizeRows()
		s.eliminateStep()
		s.chooseAims()
	}

	promise := s.promise
	small := promise < s.tolerance()
	ratio := (s.merit(s.now) - s.merit(s.trial)) / (share * promise)
	first := ratio
	if small {
		s.calm++
	} else {
		s.calm = 0
	}
	final := s.calm >= int(calmNeeded) || small && s.warm
	if share == 1 && !math.IsNaN(s.trial.margin) {
		if final && !s.strained() {
			for i := 0; i < 3 && s.excess(s.trial) > 0; i++ {
				s.correct(gap)
			}
		} else if ratio < socRatio && ratio > -tune2 && !small {
			s.correct(gap)
			share = min(1, maxTurn/s.turn)
		}
		ratio = (s.merit(s.now) - s.merit(s.trial)) / promise
	}
	accepted := func() bool {
		return s.merit(s.trial) <= s.merit(s.now)-0.01*share*promise+0.1*s.tolerance() || final && s.excess(s.trial) == 0 && (s.trial.cost < s.best.cost+s.tolerance() || s.best.excess > 0)
	}
	cuts := 0
	for ; !accepted() && cuts < 6; cuts++ {
		cut := 0.25
		if ratio < 1 {
			cut = min(0.5, max(0.15, 1/(2-ratio)))
		}
		share *= cut
		s.try(share)
		ratio = (s.merit(s.now) - s.merit(s.trial)) / (share * promise)
	}
	if trace {
		fmt.Printf("%3d cost %10.5g marg %9.2e | prom %9.2e ratio %6.2f %6.2f share %.2f turn %.3f damp %8.2e price %8.2e m %d/%d it %d solves %d trials %d\n", s.linearizations, s.now.cost, s.now.margin, promise, first, ratio, share, s.turn, s.damping, s.price, s.onState, len(s.rows), s.iterations-it0, s.solves-so0, s.trials-tr0)
	}
	if cuts > 0 {
		s.damping *= 2
	}
	s.taken = 0
	if accepted() {
		s.taken = share
		s.now, s.trial = s.trial, s.now
		s.remember()
	} else {
		s.curvature.reset(len(s.du))
		s.damping *= 10
		s.stalled += 3
	}
	s.outlook = s.merit(s.now)
	s.judge(final)
}

var tune2 = tune("socmin", 1e9)

// judge ends the search if it has converged or is stuck.
func (s *search) judge(final bool) {
	if final && s.best.excess == 0 && s.best.cost <= s.now.cost+3*s.tolerance() {
		s.status = Certified
		return
	}
	violation := s.excess(s.now)
	if violation < 0.95*s.leastViolation || !s.strained() && s.taken > 0 && s.calm < 5 {
		s.leastViolation, s.stalled = min(violation, s.leastViolation), 0
	} else {
		s.stalled++
	}
	if s.stalled >= int(stallMost) {
		s.status = Infeasible
	}
}

var stallMost = tune("stall", 12)

// try evaluates a share of the step as the trial point.
func (s *search) try(share float64) {
	s.trials++
	pt := s.trial
	for i, z := range s.now.z {
		pt.z[i] = z + share*(s.answer.Z[i]-z)
	}
	copy(pt.u, s.now.u)
	addScaled(pt.u, share, s.du)
	s.rollOut(pt)
	s.assess(pt)
}

// correct is the second-order correction: it solves the same subproblem with each
// row shifted by how far the trial point missed its prediction.
func (s *search) correct(gap float64) {
	for j, row := range s.rows {
		s.miss[j] += s.margin(s.trial, row) + s.aim[j] - s.answer.Value[j]
	}
	s.solveCones(gap)
	s.try(min(1, maxTurn/s.turn))
}

// merit is the augmented Lagrangian of the working set, at the latest multipliers.
func (s *search) merit(pt *point) float64 {
	if math.IsNaN(pt.margin) {
		return math.Inf(1)
	}
	merit := pt.cost
	for j, row := range s.rows {
		merit += s.charge(j, s.margin(pt, row)+s.aim[j])
	}
	return merit
}

// modelMerit is the merit that the subproblem predicts for its step.
func (s *search) modelMerit() float64 {
	merit := s.now.cost - s.now.gainCost + s.gainCost(s.answer.Z) +
		kernel.Dot(s.du, s.costSlope) - kernel.Dot(s.du, s.lagrangian)/2
	for j := range s.rows {
		merit += s.charge(j, s.answer.Value[j])
	}
	return merit
}

func (s *search) charge(j int, value float64) float64 {
	mu, compliance := s.answer.Mu[j], s.cones.Gram[j*kernel.Pad(len(s.rows))+j]/stiff+1e-200
	moved := mu + value/compliance
	if moved < 0 {
		moved = 0
	} else if limit := s.cones.Rows[j].Cap; moved > limit {
		moved = limit
	}
	return moved*value - compliance*(moved-mu)*(moved-mu)/2
}

func (s *search) choosePrice() {
	if s.firstPrice > 0 || s.onState == 0 && s.price > 0 {
		return
	}
	sway := 0.0
	for j := range s.onState {
		sway = max(sway, s.sway[j]/s.slope[j])
	}
	if sway == 0 {
		s.price = max(s.price, price0*s.costScale())
		return
	}
	s.firstPrice = price0 * (s.costScale() + 0.01*s.fullEffort) / sway
	s.price = max(s.price, s.firstPrice)
}

// strained reports whether the subproblem had to break a row.
func (s *search) strained() bool {
	for j := range s.onState {
		if s.answer.Mu[j] >= s.cones.Rows[j].Cap && s.answer.Value[j] > s.cones.Rows[j].Slack {
			return true
		}
	}
	return false
}

func (s *search) raisePrice() bool {
	if !s.strained() || s.turn > maxTurn || s.price > 1e7*max(s.firstPrice, s.costScale()*1e-7) {
		return false
	}
	before, after := 0.0, 0.0
	for j, row := range s.rows[:s.onState] {
		before += max(0, s.margin(s.now, row)+s.aim[j]) / s.slope[j]
		after += max(0, s.answer.Value[j]) / s.slope[j]
	}
	if after < progress*before {
		return false
	}
	s.price *= raise
	return true
}

// learnCurvature updates the Hessian from the change in the Lagrangian's gradient
// over the last step.
func (s *search) learnCurvature() {
	if s.taken == 0 {
		return
	}
	s.weighRows()
	kernel.MatVec(len(s.change), s.lanes, s.gradients, s.lanes, s.weights, s.change)
	addScaled(s.change, -1, s.lagrangian)
	scale(s.change, 1/s.taken)
	seen, believed := kernel.Dot(s.du, s.change), -kernel.Dot(s.du, s.lagrangian)
	if !(believed > 1e-9*s.tolerance()) || math.IsNaN(seen) {
		return
	}
	ideal := (seen - s.stepCurved) / s.stepSize
	s.damping *= math.Pow(min(max(ideal/s.damping, dampLow), 16), dampMode)
	if seen < 0.2*believed {
		theta := 0.8 * believed / (believed - seen)
		scale(s.change, theta)
		addScaled(s.change, theta-1, s.lagrangian)
	}
	s.curvature.learn(s.du, s.change)
}

var dampLow = tune("dl", 0.1)
