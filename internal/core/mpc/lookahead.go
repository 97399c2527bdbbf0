package mpc

import (
	"math"

	"github.com/nrto-go/nrto/internal/numeric/ilqr"
)

const (
	// An iteration that promises to save under lookTolerance seconds is the last, and a guess must save loyalty to replace the last trajectory.
	lookTolerance, loyalty = 0.002, 0.02
	// warmDepth is by how many metres the last trajectory may run into something, and still be mended.
	warmDepth = 0.04
	// briskShare of the top speed is a pace that no other guess is likely to beat.
	briskShare = 0.5
)

// lookahead is the search for path and speed over several seconds, without a tube: only its first
// command is ever driven, and a stop is added to that. Obstacles are costs, so it always has an answer.
type lookahead struct {
	*ocp
	dynamics
	start []float64
	// wish is the rule of a first guess, and follows says that it is the objective too.
	wish       rule
	follows    bool
	iterations int
	// step counts the steps that have been priced in a roll, and struck is the first at which the robot was by depth too near, or 0.
	step, struck int
	depth        float64
}

// dynamics is the lookahead's problem for a kind of robot.
type dynamics interface {
	ilqr.Problem
	// steer writes the command that makes for a velocity, and brake that for a stop.
	steer(u, x []float64, want Velocity)
	brake(u, x []float64)
	// brakingTime returns the seconds to rest from a state and its command.
	brakingTime(x, u []float64) float64
}

// outlook is a trajectory of the lookahead that begins at a step. It never changes.
type outlook struct {
	*ilqr.Trajectory
	step int
}

// A policy writes the command for a state of the lookahead, at step t.
type policy = func(u []float64, t int, x []float64)

// follow makes it the objective to keep to a rule, at these prices.
func (l *lookahead) follow(wish rule, prices []float64) {
	j := ilqr.NewTrajectory(l.dynamics, l.steps)
	j.Roll(l.dynamics, l.start, math.Inf(1), l.obeying(wish))
	l.wish, l.follows, l.objective = wish, true, &tracking{j.X, prices, l.drive.Fade / l.problem.Dt}
}

// roll returns the trajectory of a policy, which brakes from where it has to if it would run into something by a depth.
// Left there, an obstacle would hold the optimiser on its wrong side.
func (l *lookahead) roll(depth float64, command policy) *ilqr.Trajectory {
	j := ilqr.NewTrajectory(l.dynamics, l.steps)
	for until := l.steps; ; {
		l.step, l.struck, l.depth = 0, 0, depth
		j.Roll(l.dynamics, l.start, math.Inf(1), func(u []float64, t int, x []float64) {
			if t < until {
				command(u, t, x)
			} else {
				l.brake(u, x)
			}
		})
		if l.struck == 0 || until == 0 {
			return j
		}
		hit := l.struck - 1
		until = max(0, min(hit-int(l.brakingTime(j.X[hit], j.U[hit])/l.problem.Dt/2)-1, until*2/3))
	}
}

// obeying returns the policy that steers by a rule.
func (l *lookahead) obeying(wish rule) policy {
	return func(u []float64, t int, x []float64) { l.steer(u, x, wish(t, x)) }
}

// resuming returns the policy of going on with an earlier trajectory, or nil if there is none to go on with.
func (l *lookahead) resuming(last *outlook) policy {
	if last == nil || len(last.X[0]) != len(l.start) || l.Job.Step < last.step || l.Job.Step-last.step >= len(last.U)/2 {
		return nil
	}
	return func(u []float64, t int, x []float64) {
		if t += l.Job.Step - last.step; t < len(last.U) {
			last.Command(u, t, x)
		} else {
			copy(u, last.U[len(last.U)-1])
		}
	}
}

// solve improves the last trajectory, which may be nil. The search is local, so now and then it also tries
// the first guess, and where the robot is slow a detour. One that gets nowhere tries them all.
func (l *lookahead) solve(s *ilqr.Solver, last *outlook) (best *ilqr.Trajectory) {
	most := l.body.Settings.Planner.MaxLinearizations
	if resume := l.resuming(last); resume != nil {
		best = l.roll(warmDepth, resume)
		l.iterations += s.Improve(l.dynamics, best, lookTolerance, most/2+1)
	}
	try := func(wish rule) {
		fresh := l.roll(squeeze, l.obeying(wish))
		if best == nil || fresh.Cost < best.Cost || l.isSlow(best) {
			l.iterations += s.Improve(l.dynamics, fresh, lookTolerance, most)
		}
		if best == nil || fresh.Cost < best.Cost-loyalty {
			best = fresh
		}
	}
	turn := l.Job.Step % (2 * len(detours))
	if best == nil || l.follows || turn%4 == 0 || l.drive.Air == nil && l.isIdle(best.X) {
		try(l.wish)
	}
	for i, detour := range detours {
		if !l.follows && l.drive.Air == nil && l.isSlow(best) && (turn == 2*i+1 || l.isIdle(best.X)) {
			try(l.detouring(detour, l.wish))
		}
	}
	return best
}

// isSlow reports whether a trajectory gets less far along the route than a brisk pace would.
func (l *lookahead) isSlow(j *ilqr.Trajectory) bool {
	a := &l.progress
	if a.lane == nil {
		return false
	}
	return a.gain(j.X[len(j.U)]) < min(briskShare*a.Speed*float64(len(j.U))*l.problem.Dt, a.lane.Length-a.first-l.body.Settings.Goal.Tolerance)
}
