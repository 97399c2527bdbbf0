package mpc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// A rule returns the velocity that it wants at state x of step t.
type rule func(t int, x []float64) Velocity

// guess returns the setpoints that a rule gives from the problem's start, within its limits.
func (o *ocp) guess(wish rule) [][]float64 {
	p, head := o.problem, o.steps-o.tail
	setpoints, x, next := geom.Rows(o.steps, o.body.NU), slices.Clone(o.start), slices.Clone(o.start)
	_, previous := o.Plant.Start()
	for t, u := range setpoints[:head] {
		o.Plant.Steer(u, x, previous, wish(t, x), o.drive)
		for i := range u {
			u[i] = geom.Clamp(u[i], p.Control.Min[i], p.Control.Max[i])
			if p.Rate.Max == nil {
				continue
			}
			most := 0.95 * p.Rate.Max[i]
			if stoppable := most * float64(head-t); !o.body.Drifts {
				u[i] = geom.Clamp(u[i], -stoppable, stoppable)
			}
			u[i] = geom.Clamp(u[i], previous[i]-most, previous[i]+most)
		}
		o.Plant.Advance(next, x, u)
		x, next, previous = next, x, u
	}
	return setpoints
}

// states returns those that setpoints lead to from the start.
func (o *ocp) states(setpoints [][]float64) [][]float64 {
	states := geom.Rows(len(setpoints)+1, len(o.start))
	copy(states[0], o.start)
	for t, u := range setpoints {
		o.Plant.Advance(states[t+1], states[t], u)
	}
	return states
}

// braking is the rule of stopping as soon as the limits allow.
func braking(int, []float64) Velocity { return Velocity{} }

// pursuit is the rule of pure pursuit along the route, at a share of the top speed.
func (o *ocp) pursuit(share float64) rule {
	a := &o.progress
	return func(_ int, x []float64) Velocity {
		at := o.Plant.RestingPoint(x)
		target := Target{To: r3.Sub(a.place, at), Near: a.near, Speed: share * a.Speed, Sign: a.sign, Heading: a.heading, Faces: a.faces}
		target.Left = geom.Norm(target.To)
		if a.lane != nil {
			s, _ := a.lane.Place(at)
			ahead, _ := a.lane.Ahead(s, a.look)
			target.To, target.Left = r3.Sub(ahead, at), a.lane.Length-s
		}
		return o.Plant.Pursue(x, target, o.drive)
	}
}

// shunt is the rule of rolling backwards or forwards (sign −1 or 1) for half of the head, to
// make room, and then turning one way (side −1 or 1).
func (o *ocp) shunt(sign, side float64) rule {
	half := (o.steps - o.tail) / 2
	speed := min(CreepShare*o.drive.Speed, max(o.body.Arm()/2, 0.05)/(float64(half)*o.problem.Dt))
	return func(t int, _ []float64) Velocity {
		if t < half {
			return Velocity{Linear: r3.Vec{X: sign * speed}}
		}
		return Velocity{Turn: side * CreepShare * o.drive.Turn}
	}
}

// sliding returns a rule that slides along obstacles, for a robot whose tube does not narrow when it slows. Toward
// each obstacle it keeps the speed that takes its resting point to the shortest plan's clearance in the settling time.
func (o *ocp) sliding(wish rule) rule {
	d := o.drive
	if d.Widths == nil {
		return wish
	}
	keep := o.body.Outline.Circumscribed() + d.Least - o.margin()
	return func(t int, x []float64) Velocity {
		want, at := wish(t, x), o.Plant.RestingPoint(x)
		speed := geom.Norm(want.Linear)
		o.still.cover(at, keep+o.margin()+speed*d.Settle)
		// Between two obstacles, to slide along one is to approach the other, so they are gone over again.
		for range 3 {
			for i := range o.still.obstacles {
				b := &o.still.obstacles[i]
				way := b.From(at)
				if toward := r3.Dot(want.Linear, way); toward > 0 {
					distance := geom.Norm(way)
					excess := toward/distance - max(0, distance-b.Radius-keep)/d.Settle
					want.Linear = r3.Sub(want.Linear, r3.Scale(max(0, excess)/distance, way))
				}
			}
		}
		want.Linear.Z = math.Max(want.Linear.Z, min(0, (o.body.Floor+d.Least-at.Z)/d.Settle))
		return want
	}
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
