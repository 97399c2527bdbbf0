package planner

import "math"

var (
	tighten  = tune("tighten", 5)
	firstGap = tune("fg", 1)
	raises   = tune("raises", 3)
)

// propose solves the subproblem and evaluates its step as the trial point. It solves
// again for as long as the answer shows that the subproblem was the wrong one: too
// lightly damped, short of rows, too cheap to break, or solved too loosely.
func (s *search) propose() {
	s.answer.Z = append(s.answer.Z[:0], s.now.z...)
	s.curvature.base.factor(s.task, s.now, s.damping)
	s.eliminateStep()
	s.gap = s.wantedGap()
	for damped, raised := 0, 0; ; {
		s.solveCones()
		s.promise = s.merit(s.now) - s.modelMerit()
		wanted, hurried := s.wantedGap(), s.expired()
		switch {
		case hurried:
			s.try(1)
			return
		case s.turn > redo*maxTurn && damped < 3:
			damped++
			s.damping *= min(10, 1.5*s.turn/maxTurn)
			s.curvature.base.factor(s.task, s.now, s.damping)
		case s.admitCommandRows():
			if raised < int(raises) && s.raisePrice() {
				raised++
			}
			s.linearizeRows()
		case raised < int(raises) && s.raisePrice():
			raised++
			s.gap = max(s.gap, raise*wanted)
			continue
		case wanted < s.gap/tighten:
			s.gap = max(wanted, s.gap/100)
			continue
		default:
			s.try(1)
			if !s.admitBrokenRows() {
				return
			}
			s.linearizeRows()
		}
		s.eliminateStep()
	}
}

// wantedGap is the accuracy that the subproblem deserves: a share of what its step
// promises, down to a share of the tolerance.
func (s *search) wantedGap() float64 {
	if gap := looseShare * s.promise; gap > gapShare*s.tolerance() {
		return gap
	}
	return gapShare * s.tolerance()
}

// try evaluates a share of the step as the trial point, or less if that would turn
// an angle too far.
func (s *search) try(share float64) {
	s.trials++
	s.share = share
	if share*s.turn > maxTurn {
		s.share = maxTurn / s.turn
	}
	pt := s.trial
	for i, z := range s.now.z {
		pt.z[i] = z + s.share*(s.answer.Z[i]-z)
	}
	copy(pt.u, s.now.u)
	addScaled(pt.u, s.share, s.du)
	s.rollOut(pt)
	s.assess(pt)
}

// delivered is the share of its promise that the trial step keeps.
func (s *search) delivered() float64 {
	return (s.merit(s.now) - s.merit(s.trial)) / (s.share * s.promise)
}

// refine corrects a full step that disappoints, or a last one that is not certified,
// and then shortens the step until it is acceptable.
func (s *search) refine(last bool) {
	s.pardoned = false
	if s.delivered() > 0.3 {
 s.lapses = 0
}
	if last && !s.strained() {
		for i := 0; i < 3 && s.excess(s.trial) > 0 && s.correctable(); i++ {
			s.correct()
		}
	} else if s.calm == 0 && s.correctable() && s.delivered() < socRatio {
		if s.delivered() > -lenient && s.lapses < 1 {
			s.lapses++
			s.pardoned = true
			return
		}
		if undo >= 0 {
		s.saveStep()
		s.correct()
		if undo > 0 && !s.acceptable(last) {
			s.restoreStep()
		}
		}
	}
	if !s.acceptable(last) {
		s.damping *= cutDamp
	}
	for cuts := 0; cuts < 6 && !s.acceptable(last); cuts++ {
		cut := 0.25
		if ratio := s.delivered(); ratio < 1 { // to the least of the parabola through what is known
			cut = min(0.5, max(0.15, 1/(2-ratio)))
		}
		s.try(s.share * cut)
	}
}

var cutDamp = tune("cutdamp", 2)

func (s *search) correctable() bool { return s.share == 1 && !math.IsNaN(s.trial.margin) }

// correct is the second-order correction: it solves the same subproblem with each
// row shifted by how far the trial point missed its prediction.
func (s *search) correct() {
	for j, row := range s.rows {
		s.miss[j] += s.margin(s.trial, row) + s.aim[j] - s.answer.Value[j]
	}
	s.solveCones()
	s.try(1)
}

// acceptable is Armijo's test on the merit, less the subproblem's own error. A last
// step also passes if it gives a plan.
func (s *search) acceptable(last bool) bool {
	if s.pardoned || s.merit(s.trial) <= s.merit(s.now)-0.01*s.share*s.promise+0.1*s.tolerance() {
		return true
	}
	return last && s.excess(s.trial) == 0 && (s.best.excess > 0 || s.trial.cost < s.best.cost+s.tolerance())
}

// advance moves to the trial point. If no share of the step would do, the Hessian
// was wrong: it starts afresh, more damped.
func (s *search) advance(last bool) {
	if s.acceptable(last) {
		s.now, s.trial = s.trial, s.now
		s.remember()
	} else {
		s.curvature.reset(len(s.du))
		s.share, s.damping = 0, 5*s.damping
	}
	s.outlook = s.merit(s.now)
}

var lenient, undo = tune("len", -1), tune("undo", 0)

type saved struct{ du, lag, z, mu, val []float64; a,b,c float64 }

func (s *search) saveStep() {
	v := &s.saved
	v.du, v.lag, v.z, v.mu, v.val = append(v.du[:0], s.du...), append(v.lag[:0], s.lagrangian...), append(v.z[:0], s.answer.Z...), append(v.mu[:0], s.answer.Mu...), append(v.val[:0], s.answer.Value...)
	v.a, v.b, v.c = s.stepSize, s.stepCurved, s.turn
}
func (s *search) restoreStep() {
	v := &s.saved
	copy(s.du, v.du); copy(s.lagrangian, v.lag); copy(s.answer.Z, v.z); copy(s.answer.Mu, v.mu); copy(s.answer.Value, v.val)
	s.stepSize, s.stepCurved, s.turn = v.a, v.b, v.c
	for j, row := range s.rows { s.mu[row] = v.mu[j] }
	s.try(0.35)
}
