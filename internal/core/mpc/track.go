package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// tracking is the objective of keeping to the states of a guess.
type tracking struct {
	reference [][]float64
	drive     *Drive
	dt        float64
}

func (k *tracking) add(sum *terms, t int, x []float64) {
	weight := 1.0
	if k.drive.Fade > 0 {
		weight = math.Exp(-float64(t-1) * k.dt / k.drive.Fade)
	}
	for i, price := range k.drive.Tracking {
		miss := x[i] - k.reference[t][i]
		sum.addEntry(weight*price*miss*miss/2, weight*price*miss, weight*price, i, 1)
	}
}

// track makes it the objective to keep to a guess, whose states it returns.
func (o *ocp) track(guess [][]float64) [][]float64 {
	reference := o.states(guess)
	o.objective = &tracking{reference, o.drive, o.problem.Dt}
	if o.body.Drifts {
		// To stay in place takes a setpoint, and a plan is too short for tracking to make up for a pull toward zero.
		o.problem.Cost.Offset = guess[0]
	}
	return reference
}

// follow tracks a rule over the longest head that has clearance, or failing that the shortest, or else brakes.
// dodging says that the rule is a dodge, which may well break the constraints.
func (r *race) follow(wish rule, dodging bool) {
	o, d := r.ocp, r.ocp.drive
	wish = o.sliding(wish)
	guess := o.guess(wish)
	shortest := min(d.Shortest, o.steps-o.tail)
	for head := o.fittingHead(guess, shortest); ; head = shortest {
		r.pose(head)
		first := guess[:o.steps]
		if reference := o.track(first); dodging {
			first = o.safeStart(wish)
		} else if o.isNearWarm(reference) {
			r.try(nil, o.Warm, o.Shift)
		}
		if !r.isCertified() {
			r.try(first, nil, 0)
		}
		if r.isCertified() {
			return
		}
		if head == shortest {
			break
		}
	}
	guess = o.guess(braking)
	if o.tail == 0 { // the way to rest is no constraint, so the optimiser must not be drawn on
		r.pose(shortest)
		o.track(guess)
	}
	r.try(guess, nil, 0)
}

// fittingHead returns the longest head over which the tube has clearance round a guess, and at whose end the robot can stop.
func (o *ocp) fittingHead(guess [][]float64, shortest int) int {
	d, head := o.drive, shortest
	if d.Widths == nil {
		return head
	}
	clears := func(p r3.Vec, width float64) bool {
		radius := o.body.Outline.Circumscribed() + o.margin() + width
		return o.World.StillClearance(p, radius) >= radius && o.withinBounds(p) >= o.margin()+width
	}
	states := o.states(guess)
	for t := head + 1; t < len(states) && clears(o.body.Position(states[t]), d.Widths[t]); t++ {
		if clears(o.Plant.RestingPoint(states[t]), 0) {
			head = t
		}
	}
	return head
}

// isNearWarm reports whether there is a last plan, and the reference goes its way. From one that does not, the
// planner could settle in a poor local minimum, such as a spin, and hand that on from plan to plan.
func (o *ocp) isNearWarm(reference [][]float64) bool {
	const strides, turn = 3, 0.7 // and radians
	if o.Warm == nil {
		return false
	}
	b, last := o.body, o.Warm.XBar[o.Shift:]
	for t, x := range reference[:min(len(last), len(reference))] {
		if geom.Distance(b.Position(x), b.Position(last[t])) > strides*b.TopSpeed*b.Settings.Dt || math.Abs(x[b.Heading]-last[t][b.Heading]) > turn {
			return false
		}
	}
	return true
}
