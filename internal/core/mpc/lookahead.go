package mpc

import (
	"math"
	"slices"

	"github.com/nrto-go/nrto/internal/numeric/ilqr"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

const (
	// An iteration that promises to save under lookTolerance seconds is the last, and a guess must save loyalty to replace the last trajectory.
	lookTolerance, loyalty = 0.002, 0.02
	// warmDepth is by how many metres the last trajectory may run into something, and still be mended.
	warmDepth = 0.04
	// briskShare of the top speed is a pace that no other guess is likely to beat.
	briskShare = 0.5
)

// lookahead is the problem of choosing path and speed over several seconds, without a tube: only its first
// command is ever driven, and [race.certify] adds the stop to that. It implements [ilqr.Problem].
//
// Its state is the plant's, and then the last change of each command. Obstacles are costs, so it always has an answer.
type lookahead struct {
	*ocp
	linearizer model.Linearizer
	nx, nu     int
	start      []float64
	berth      berth
	// wish is the rule of a first guess, and follows says that it is the objective too.
	wish    rule
	follows bool
	// sway is the price of a rough ride.
	sway float64
	// slopes holds those of each command's bounds, and a and b the plant's derivatives.
	slopes     []boundSlopes
	a, b       []float64
	iterations int
}

// outlook is a trajectory of the lookahead that begins at a step. It never changes.
type outlook struct {
	*ilqr.Trajectory
	step int
}

// A policy writes the command for a state of the lookahead, at step t.
type policy = func(u []float64, t int, x []float64)

// newLookahead returns that of a problem whose plant has its derivatives.
func newLookahead(o *ocp) *lookahead {
	nx, nu := len(o.start), o.body.NU
	l := &lookahead{ocp: o, nx: nx, nu: nu, start: slices.Concat(o.start, make([]float64, nu)), a: make([]float64, nx*nx), b: make([]float64, nx*nu)}
	l.linearizer, _ = stagewise.As[model.Linearizer](o.Model)
	l.berth = newBerth(o)
	_, previous := o.Plant.Start()
	for i := range o.drive.Rates {
		l.start[o.drive.Rates[i].Last], l.start[nx+i] = previous[i], o.drive.Rates[i].Change
		l.slopes = append(l.slopes, l.newSlopes(i))
	}
	return l
}

// cruise has the robot make progress along its route at ease, from a first guess.
func (l *lookahead) cruise(wish rule) {
	l.wish = wish
	switch {
	case l.Aligning:
	case l.Wanted != nil:
		l.sway = pathSway
	default:
		l.sway = freeSway
	}
}

// follow makes it the objective to keep to a rule.
func (l *lookahead) follow(wish rule) {
	j := ilqr.NewTrajectory(l, l.steps)
	j.Roll(l, l.start, math.Inf(1), l.obeying(wish))
	l.wish, l.follows, l.objective = wish, true, &tracking{j.X, l.drive, l.problem.Dt}
}

func (l *lookahead) Dims() (nx, nu int) { return l.nx + l.nu, l.nu }

func (l *lookahead) Step(next, x, u []float64) {
	l.Plant.Advance(next[:l.nx], x[:l.nx], u)
	for i := range u {
		next[l.nx+i] = u[i] - x[l.drive.Rates[i].Last]
	}
}

func (l *lookahead) Linearize(a, b, x, u []float64) {
	n := l.nx + l.nu
	l.linearizer.Linearize(l.a, l.b, x[:l.nx], u, l.problem.Dt)
	clear(a)
	clear(b[copy(b, l.b):])
	for row := range l.nx {
		copy(a[row*n:], l.a[row*l.nx:][:l.nx])
	}
	for i := range u {
		a[(l.nx+i)*n+l.drive.Rates[i].Last], b[(l.nx+i)*l.nu+i] = -1, 1
	}
}

// Cost is in seconds, and its sum over the steps a mean.
func (l *lookahead) Cost(t int, x, gradient, hessian []float64) float64 {
	sum := terms{weight: 1 / float64(l.steps), gradient: gradient, hessian: hessian, heading: l.body.Heading}
	l.objective.add(&sum, t, x)
	l.berth.add(&sum, x[:l.nx])
	l.addComfort(&sum, x)
	l.addJointLimits(&sum, x)
	return sum.value
}

// roll returns the trajectory of a policy, which brakes from where it has to if it would run into something by a depth.
// Left there, an obstacle would hold the optimiser on its wrong side.
func (l *lookahead) roll(depth float64, command policy) *ilqr.Trajectory {
	j := ilqr.NewTrajectory(l, l.steps)
	for until := l.steps; ; {
		l.berth.watch(depth)
		j.Roll(l, l.start, math.Inf(1), func(u []float64, t int, x []float64) {
			if clear(u); t < until {
				command(u, t, x)
			}
		})
		if l.berth.struck == 0 || until == 0 {
			return j
		}
		hit := l.berth.struck - 1
		until = max(0, min(hit-int(l.drive.stopTime(j.U[hit])/l.problem.Dt/2)-1, until*2/3))
	}
}

// obeying returns the policy that steers by a rule.
func (l *lookahead) obeying(wish rule) policy {
	return func(u []float64, t int, x []float64) { l.Plant.Steer(u, x[:l.nx], nil, wish(t, x[:l.nx]), l.drive) }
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
		l.iterations += s.Improve(l, best, lookTolerance, most/2+1)
	}
	try := func(wish rule) {
		fresh := l.roll(squeeze, l.obeying(wish))
		if best == nil || fresh.Cost < best.Cost || l.isSlow(best) {
			l.iterations += s.Improve(l, fresh, lookTolerance, most)
		}
		if best == nil || fresh.Cost < best.Cost-loyalty {
			best = fresh
		}
	}
	turn := l.Job.Step % (2 * len(detours))
	if best == nil || l.follows || turn%4 == 0 || l.isIdle(best.X) {
		try(l.wish)
	}
	for i, detour := range detours {
		if !l.follows && l.isSlow(best) && (turn == 2*i+1 || l.isIdle(best.X)) {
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
	reached, _ := a.lane.Place(a.point(j.X[l.steps]))
	return reached-a.first < min(briskShare*a.Speed*float64(l.steps)*l.problem.Dt, a.lane.Length-a.first-l.body.Settings.Goal.Tolerance)
}
