package planner

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// route is a polyline from the start to the goal.
type route []r2.Vec

func (r route) length() (length float64) {
	for i := 1; i < len(r); i++ {
		length += r2.Norm(r2.Sub(r[i], r[i-1]))
	}
	return length
}

// along returns the point at a distance from the route's start, or its end.
func (r route) along(distance float64) r2.Vec {
	for i := 1; i < len(r); i++ {
		leg := r2.Sub(r[i], r[i-1])
		length := r2.Norm(leg)
		if distance < length {
			return r2.Add(r[i-1], r2.Scale(distance/length, leg))
		}
		distance -= length
	}
	return r[len(r)-1]
}

// winding is the angle through which the route turns round a point. Two routes
// pass it on different sides if their windings differ by 2π.
func (r route) winding(centre r2.Vec) (angle float64) {
	for i := 1; i < len(r); i++ {
		a, b := r2.Sub(r[i-1], centre), r2.Sub(r[i], centre)
		angle += math.Atan2(r2.Cross(a, b), r2.Dot(a, b))
	}
	return angle
}

type disc struct {
	centre r2.Vec
	radius float64
}

// clutter is a set of discs, grown by the clearance that routes keep.
type clutter []disc

// newClutter grows the obstacles, but never over either end of the route.
func newClutter(obstacles []Sphere, clearance float64, start, goal r2.Vec) (c clutter) {
	for _, o := range obstacles {
		centre := r2.Vec{X: o.Center[0], Y: o.Center[1]}
		ends := min(r2.Norm(r2.Sub(start, centre)), r2.Norm(r2.Sub(goal, centre)))
		c = append(c, disc{centre, min(o.Radius+clearance, 0.98*ends)})
	}
	return c
}

// deepest returns the disc that the leg from a to b cuts furthest into, or nil.
func (c clutter) deepest(a, b r2.Vec) (found *disc) {
	leg, most := r2.Sub(b, a), 0.0
	inverse := 1 / (r2.Norm2(leg) + 1e-300)
	for i := range c {
		to := r2.Sub(c[i].centre, a)
		square := r2.Norm2(r2.Sub(to, r2.Scale(min(max(r2.Dot(to, leg)*inverse, 0), 1), leg)))
		if square >= c[i].radius*c[i].radius {
			continue
		}
		if depth := c[i].radius - math.Sqrt(square); depth > most {
			found, most = &c[i], depth
		}
	}
	return found
}

// beside returns the first free point from a disc's centre in a unit direction.
func (c clutter) beside(d *disc, direction r2.Vec) r2.Vec {
	const room = 1.15 // in radii, so that the legs to and from the point clear the disc
	at := d.centre
	for tries := 0; d != nil && tries <= len(c); tries++ {
		to := r2.Sub(d.centre, at)
		ahead, aside := r2.Dot(to, direction), r2.Cross(to, direction)
		at = r2.Add(at, r2.Scale(ahead+math.Sqrt(room*room*d.radius*d.radius-aside*aside), direction))
		d = c.deepest(at, at)
	}
	return at
}

// routes returns up to count free routes that pass the discs on different sides,
// the shortest first. It bends a blocked leg to either side of what blocks it, and
// always goes on with the shortest unfinished route.
func (c clutter) routes(start, goal r2.Vec, count int) (free []route) {
	const budget = 300
	type draft struct {
		route
		length float64
		sound  int // legs known to be free
	}
	open := []draft{{route: route{start, goal}}}
	for tries := 0; tries < budget && len(open) > 0 && len(free) < count; tries++ {
		d := open[0]
		open = open[1:]
		var blocker *disc
		for ; d.sound+1 < len(d.route); d.sound++ {
			if blocker = c.deepest(d.route[d.sound], d.route[d.sound+1]); blocker != nil {
				break
			}
		}
		if blocker == nil {
			if !slices.ContainsFunc(free, func(r route) bool { return c.sameSides(r, d.route) }) {
				free = append(free, d.route)
			}
			continue
		}
		leg := r2.Unit(r2.Sub(d.route[d.sound+1], d.route[d.sound]))
		for _, side := range [2]r2.Vec{{X: -leg.Y, Y: leg.X}, {X: leg.Y, Y: -leg.X}} {
			bent := slices.Insert(slices.Clone(d.route), d.sound+1, c.beside(blocker, side))
			next := draft{bent, bent.length(), d.sound}
			// Each bend is charged a little, so that drafts that only wriggle give way.
			next.length *= 1 + 0.005*float64(len(bent))
			if !math.IsNaN(next.length) {
				at, _ := slices.BinarySearchFunc(open, next, func(a, b draft) int { return cmp.Compare(a.length, b.length) })
				open = slices.Insert(open, at, next)
			}
		}
	}
	return free
}

func (c clutter) sameSides(a, b route) bool {
	for _, d := range c {
		if math.Abs(a.winding(d.centre)-b.winding(d.centre)) > math.Pi {
			return false
		}
	}
	return true
}
