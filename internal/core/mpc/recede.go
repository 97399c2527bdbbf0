package mpc

import (
	"math"

	"github.com/nrto-go/nrto/internal/core/settings"
)

const (
	// The lookahead lasts for the time to stop from the top speed and lookSettles settling times, and leastLook seconds at least.
	// That is from fewestSteps to mostSteps.
	leastLook, lookSettles = 2.5, 4
	fewestSteps, mostSteps = 8, 400
	// guessShare of the top speed is that of a first guess.
	guessShare = 0.7
	// squeeze, in metres, is by how much a tube may come nearer to things than the robot is, where it has less clearance than it should keep.
	squeeze = 0.004
)

// recede returns the next plan of a receding horizon.
func (s *Solver) recede(k *task, course *Course) (answer, error) {
	if k.drive.Sideways {
		return s.fly(k)
	}
	return s.roll(k, course)
}

// fly returns the next plan of a robot in the air, which tracks a pursuit of the route, or a dodge.
func (s *Solver) fly(k *task) (answer, error) {
	r := s.newRace(k, k.drive.Head, k.drive.Tail)
	r.ocp.placeMovers()
	wish := r.ocp.chooseDodge(&s.dodger)
	if r.yielding = wish != nil; !r.yielding {
		wish = r.ocp.pursuit(1)
	}
	r.follow(wish, r.yielding)
	r.idle = r.err == nil && !r.yielding && r.ocp.isIdle(r.plan.XBar)
	return r.finish()
}

// roll returns the next plan of a robot on the floor: the lookahead's first command, and a stop. The lookahead makes
// progress along the route or a manoeuvre, or tracks a dodge where something that moves is in the way.
func (s *Solver) roll(k *task, course *Course) (answer, error) {
	d := k.drive
	look := max(leastLook, d.stopTime(d.High)+lookSettles*d.Settle)
	if jerk := d.Rates[0].Jerk; jerk > 0 { // to take off an acceleration, and then to stop
		look += 2 * math.Sqrt(d.High[0]/jerk)
	}
	r := s.newRace(k, min(max(int(math.Ceil(look/k.body.Settings.Dt)), fewestSteps), mostSteps), 0)
	o := r.ocp
	o.relax()
	l := newLookahead(o)
	switch dodge := o.chooseDodge(&s.dodger); {
	case dodge != nil:
		r.yielding = true
		l.follow(dodge)
	case k.manoeuvre != nil:
		l.wish = o.manoeuvring(k.manoeuvre)
	case k.body.Settings.Wheeled.Guide == settings.Follower:
		l.follow(o.pursuit(1))
	default:
		l.cruise(o.pursuit(guessShare))
	}
	j := l.solve(&s.ilqr, course.ahead)
	course.ahead, r.spent = &outlook{j, k.Step}, l.iterations
	idle := o.isIdle(j.X[:o.steps/2+1])
	if r.certify(j); r.isCertified() && !idle {
		// The stop may not allow what the lookahead wants.
		refused := d.stopTime(r.plan.UBar[0]) < d.stopTime(j.U[0])/10 && o.isIdle(r.plan.XBar)
		idle = refused || o.presses(r.plan.XBar)
	}
	if r.idle, r.margin = idle && !r.yielding, o.still.margin; r.margin < 0 {
		r.margin -= squeeze // what is seen of it wavers
	}
	return r.finish()
}

// relax has the constraints take the robot as it is, if it is nearer to an obstacle or to the edge of limits.area than it should be. So standing
// still is certified, and so is a move that is slow enough. The lookahead keeps the whole margin, and so gains clearance.
func (o *ocp) relax() {
	least := o.drive.Least - o.margin() + squeeze
	o.clearance = o.clearanceAt(o.here, o.near(o.margin()+least+squeeze))
	o.still.margin = min(o.margin(), o.clearance-least)
	if o.clearance > least-squeeze+SmoothWay { // it can stand without its tube touching anything, so no tube may
		o.still.margin = max(o.still.margin, 0)
	}
	for axis, bounds := range o.bounds {
		at := [2]float64{o.here.X, o.here.Y}[axis]
		o.bounds[axis] = [2]float64{min(bounds[0], at-least), max(bounds[1], at+least)}
	}
}

// presses reports whether a robot that all but touches something, and could stop in a step, would end nearer still.
func (o *ocp) presses(states [][]float64) bool {
	if o.clearance > squeeze || o.drive.stopTime(o.problem.Rate.Previous) > o.problem.Dt {
		return false
	}
	then := *o.task
	then.start = states[len(states)-1]
	return then.clearanceAt(o.body.Position(then.start), o.near(squeeze)) < o.clearance-touching
}
