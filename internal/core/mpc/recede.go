package mpc

import (
	"math"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// The lookahead lasts for the time to stop from the top speed and lookSettles settling times, and leastLook seconds at least.
	// That is from fewestSteps to mostSteps.
	leastLook, lookSettles = 2.5, 4
	fewestSteps, mostSteps = 8, 400
	// In the air, where steps are short, it has flightSettles and no least.
	flightSettles = 3
	// facedTurn, in radians, is a turn that is as good as made.
	facedTurn = 0.3
	// guessShare of the top speed is that of a first guess, and flightGuessShare that of one in the air.
	guessShare, flightGuessShare = 0.7, 0.9
	// squeeze, in metres, is by how much a tube may come nearer to things than the robot is, where it has less clearance than it should keep.
	squeeze = 0.004
)

// recede returns the next plan of a receding horizon.
func (s *Solver) recede(k *task, course *Course) (answer, error) {
	if k.drive.Air != nil {
		return s.fly(k, course)
	}
	return s.roll(k, course)
}

// lookSteps returns the steps of a lookahead that lasts for some seconds.
func (k *task) lookSteps(seconds float64) int {
	return min(max(int(math.Ceil(seconds/k.body.Settings.Dt)), fewestSteps), mostSteps)
}

// fly is roll for a robot in the air. Without a route it hovers.
func (s *Solver) fly(k *task, course *Course) (answer, error) {
	d := k.drive
	r := s.newRace(k, k.lookSteps(d.Speed/d.Acceleration+flightSettles*d.Settle), 0)
	o := r.ocp
	o.relax()
	if k.route != nil {
		course.hovers = false
	} else if !course.hovers {
		course.hovers, course.place = true, o.progress.place
	} else {
		o.progress.place = course.place
	}
	g := newGliding(o)
	if dodge := o.chooseDodge(&s.dodger); dodge != nil {
		r.yielding = true
		g.follow(dodge, d.Tracking[:glideAcceleration])
	} else {
		g.wish = g.pursuing(flightGuessShare)
	}
	j := g.solve(&s.ilqr, course.ahead)
	course.ahead, r.spent = &outlook{j, k.Step}, g.iterations
	heading := k.gaze(&course.vantage)
	turn := geom.Wrap(heading - k.heading())
	if k.route == nil || r.yielding || math.Abs(turn) > facedTurn || course.hasMoved(k) {
		course.movedAt, course.movedTo, course.movedLeft = k.Time, k.here, geom.Distance(k.here, k.Goal)
	}
	r.idle = (k.Time - course.movedAt).Seconds() > LookTime
	g.certify(r, j, heading)
	r.heading, r.margin = k.heading()+geom.Clamp(turn, -facedTurn, facedTurn), o.keptMargin()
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
	r := s.newRace(k, k.lookSteps(look), 0)
	o := r.ocp
	o.relax()
	l := newRolling(o)
	switch dodge := o.chooseDodge(&s.dodger); {
	case dodge != nil:
		r.yielding = true
		l.follow(dodge, d.Tracking)
	case k.manoeuvre != nil:
		l.wish = o.manoeuvring(k.manoeuvre)
	case k.body.Settings.Wheeled.Guide == settings.Follower:
		l.follow(o.pursuit(1), d.Tracking)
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
	r.idle, r.margin = idle && !r.yielding, o.keptMargin()
	return r.finish()
}

// keptMargin returns the clearance that a plan's tube is checked for while it is in force.
func (o *ocp) keptMargin() float64 {
	if o.still.margin < 0 {
		return o.still.margin - squeeze // what is seen of it wavers
	}
	return o.still.margin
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
		at := o.start[axis]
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
