package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

const (
	// CreepShare of the limits bounds a robot that backs away or shunts.
	CreepShare = 0.25
	// spareRoom, in metres, is sought beyond what a plan needs, so that noise does not take it back.
	spareRoom = 0.02
	// retreatWeight makes clearance count for far more than staying in place does.
	retreatWeight = 10
)

// retreat gives a robot that has no certified plan one that backs away, if it is too close to something and has stopped.
// It then says so, in place of the outcome's reason.
func (s *Solver) retreat(result *Result, k *task) error {
	outcome, least, slow := &result.outcome, k.drive.Least, k.Plant.Drive(Creep)
	clearance, inside := k.clearanceAt(k.here, k.near(2*least+0.01)), k.insideAt(k.here)
	switch {
	case !k.hasStopped(slow) || min(clearance, inside) > 2*least+0.01:
		return nil
	case k.World.StillClearance(k.here, 1) <= 0:
		outcome.Why = supervisor.Because(supervisor.TooClose, "the robot's centre is inside an obstacle; move the robot, or delete the obstacle")
		return nil
	case min(clearance, inside) > 0 && !k.body.Drifts && k.body.Settings.Mode == settings.Receding && outcome.Course.narrows(k, min(clearance, least)):
		// To back away would only bring the robot here again, step by step.
		outcome.Why = tooNarrow(least)
		return nil
	case inside < -k.body.Outline.Circumscribed() && !k.body.Drifts:
		outcome.Why = supervisor.Because(supervisor.OutsideArea, "the robot is %.2f m outside limits.area; move it inside, or widen the area", -inside)
		return nil
	}
	outcome.Why = tooClose(min(clearance, inside), least)
	a, err := s.backAway(*k, slow)
	if err == nil && a.isCertified() && !a.idle {
		a.plan.Status, a.plan.Margin = planner.Infeasible, least-min(clearance, inside)
		result.Plan, result.Problem, outcome.Retreat = a.plan, a.problem, true
	}
	return err
}

// hasStopped reports whether the robot is about as slow, at the start, as in a gait. One that drifts is never
// at rest, and counts as stopped once it has no certified policy left.
func (k *task) hasStopped(d *Drive) bool {
	if k.body.Drifts {
		return !k.Executing
	}
	for _, r := range d.Rates {
		if math.Abs(k.start[r.State]) > 1.2*r.Top {
			return false
		}
	}
	return true
}

// backAway plans a creep to where there is clearance. The plan has no certificate, whatever its status says:
// that is of a problem without disturbances, in which the robot only comes no nearer to anything.
func (s *Solver) backAway(k task, slow *Drive) (answer, error) {
	k.drive, k.route, k.Aligning, k.Reverse = slow, nil, false, false
	if !slow.Sideways {
		a, err := s.creep(&k)
		if err != nil || !a.idle && a.isCertified() {
			return a, err
		}
		// No move of a plan's length gains anything, so the robot has to go farther, or first to turn.
		k.route, k.Reverse = k.wayPast()
	}
	if k.route == nil {
		k.route = k.wayOut()
	}
	if k.route == nil {
		return answer{}, nil
	}
	return s.creep(&k)
}

// wayPast returns the way, straight ahead or back, along which the robot slides past what is
// at its side: the one that comes no nearer to anything, and has clearance the sooner. It may be nil.
func (k *task) wayPast() (way *route.Path, reverse bool) {
	const pieces = 16
	facing, length, least := plane.Raised(plane.Unit(k.heading())), 2*k.body.Outline.Circumscribed(), k.drive.Least
	near, soonest := k.near(length+least+spareRoom), pieces+1
	now := k.clearanceAt(k.here, near)
	for _, sign := range []float64{1, -1} {
		for i := 1; i < soonest && (sign > 0 || k.drive.Low[0] < 0); i++ {
			p := r3.Add(k.here, r3.Scale(sign*length*float64(i)/pieces, facing))
			clearance := k.clearanceAt(p, near)
			if clearance < now-SmoothWay || k.insideAt(p) < least || !k.World.Seen(p) {
				break
			}
			if clearance > least+spareRoom {
				way, reverse, soonest = route.NewPath([]r3.Vec{k.here, r3.Add(p, r3.Scale(sign*k.drive.Speed*LookTime, facing))}), sign < 0, i
			}
		}
	}
	return way, reverse
}

// wayOut returns the short straight way that gains the most clearance, or nil if none gains any.
func (k *task) wayOut() (way *route.Path) {
	const directions = 24
	probe := 2*k.drive.Least + spareRoom
	near := k.near(2 * probe)
	clearance := func(p r3.Vec) float64 { return min(k.clearanceAt(p, near), k.insideAt(p)) }
	most := clearance(k.here) + probe/10
	slopes := []float64{0}
	if k.body.Dim == 3 {
		slopes = []float64{0, 1, -1, 100, -100}
	}
	for _, rise := range slopes {
		for i := range directions {
			level := plane.Unit(2 * math.Pi * float64(i) / directions)
			direction := geom.Direction(r3.Vec{X: level.X, Y: level.Y, Z: rise})
			if gained := clearance(r3.Add(k.here, r3.Scale(probe, direction))); gained > most {
				way, most = route.NewPath([]r3.Vec{k.here, r3.Add(k.here, r3.Scale(probe+k.drive.Speed*LookTime, direction))}), gained
			}
		}
	}
	return way
}

// creep solves a task without disturbances, with a price on being near anything.
func (s *Solver) creep(k *task) (answer, error) {
	r := s.newRace(k, k.drive.Shortest, k.drive.Tail)
	o, stop := r.ocp, r.ocp.guess(braking)
	// No nearer means than the robot is, or than one that drifts comes before it has stopped.
	places := []r3.Vec{k.here}
	if k.body.Drifts {
		for _, x := range o.states(stop) {
			places = append(places, k.body.Position(x), k.Plant.RestingPoint(x))
		}
	}
	o.still.now = func(b *Ball) float64 {
		least := math.Inf(1)
		for _, p := range places {
			least = min(least, k.gap(p, b))
		}
		return least
	}
	// To slide past a wall, the robot may come as near to the rest of it as it is to any part.
	o.still.margin = geom.Clamp(k.clearanceAt(k.here, k.near(o.still.margin))-SmoothWay-touching, 0, o.still.margin)
	for _, p := range places {
		for axis, at := range []float64{p.X, p.Y, p.Z}[:len(o.bounds)] {
			o.bounds[axis] = [2]float64{min(o.bounds[axis][0], at-SmoothWay-touching), max(o.bounds[axis][1], at+SmoothWay+touching)}
		}
	}
	o.problem.Disturbance.Tau = 0
	pursuit := o.guess(o.pursuit(1))
	if k.drive.Sideways {
		o.track(pursuit)
	} else {
		o.caution.reach, o.caution.weight, o.caution.rest = 2*k.drive.Least+spareRoom, cautionWeight, retreatWeight
		r.try(stop, nil, 0)
	}
	if k.route != nil {
		r.try(pursuit, nil, 0)
	}
	a, err := r.finish()
	if err == nil {
		// A plan that hardly moves would be made again and again.
		speed, turn := r.pace()
		a.idle = max(speed, turn) < 0.2 && !k.body.Drifts
	}
	return a, err
}
