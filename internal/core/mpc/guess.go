package mpc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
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

// sliding returns a rule that slides along obstacles, for a robot in the air. Toward
// each obstacle it keeps the speed that takes its resting point to the shortest plan's clearance in the settling time.
func (o *ocp) sliding(wish rule) rule {
	d := o.drive
	if d.Air == nil {
		return wish
	}
	keep := o.body.Outline.Circumscribed() + d.Least
	return func(t int, x []float64) Velocity {
		want, at := wish(t, x), o.Plant.RestingPoint(x)
		speed := geom.Norm(want.Linear)
		near := o.World.Near(nil, at, keep+speed*d.Settle)
		// Between two obstacles, to slide along one is to approach the other, so they are gone over again.
		for range 3 {
			for _, each := range near {
				b := ballOf(o.body, each)
				way := b.From(at)
				if toward := r3.Dot(want.Linear, way); toward > 0 {
					distance := geom.Norm(way)
					excess := toward/distance - max(0, distance-b.Radius-keep)/d.Settle
					want.Linear = r3.Sub(want.Linear, r3.Scale(max(0, excess)/distance, way))
				}
			}
		}
		want.Linear.Z = geom.Clamp(want.Linear.Z, min(0, (o.body.Floor+d.Least-at.Z)/d.Settle), max(0, (o.body.Ceiling-d.Least-at.Z)/d.Settle))
		return want
	}
}

// detours are the ways in which a guess may begin, to get the room for another rule: a gear, and a turn in radians.
var detours = [...][2]float64{{1, 0}, {1, 0.6}, {1, -0.6}, {-1, 0}}

// detouring returns a rule that makes the turn of a detour, rolls by the robot's radius, and then obeys another.
func (o *ocp) detouring(detour [2]float64, wish rule) rule {
	sign, facing := detour[0]*o.sign(), plane.Raised(plane.Unit(o.heading()+detour[1]))
	var rolled bool
	return func(t int, x []float64) Velocity {
		if rolled = t > 0 && rolled || geom.Distance(o.Plant.RestingPoint(x), o.here) > o.body.Outline.Circumscribed(); rolled {
			return wish(t, x)
		}
		want := o.Plant.Pursue(x, Target{To: r3.Scale(sign, facing), Left: math.Inf(1), Speed: briskShare * o.drive.Speed, Sign: sign}, o.drive)
		if math.Abs(x[o.body.Heading]-o.heading()-detour[1]) > 0.2 {
			want.Linear = r3.Vec{}
		}
		return want
	}
}
