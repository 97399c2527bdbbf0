package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// solid is anything that can be seen or touched: all within radius of a convex
// core, between two heights. The controller's geometry shares no code with it.
type solid struct {
	// core is a point, a segment, or a polygon that runs anticlockwise.
	core   []r2.Vec
	radius float64
	// A sphere's centre is midway between bottom and top.
	bottom, top float64
	sphere      bool
	// The solid lies within reach of middle.
	middle r2.Vec
	reach  float64
}

// prism returns an upright solid without end.
func prism(radius float64, core ...r2.Vec) solid {
	s := solid{core: core, radius: radius, bottom: math.Inf(-1), top: math.Inf(1)}
	for _, v := range core {
		s.middle = r2.Add(s.middle, r2.Scale(1/float64(len(core)), v))
	}
	for _, v := range core {
		s.reach = max(s.reach, length(r2.Sub(v, s.middle))+radius)
	}
	return s
}

func length(v r2.Vec) float64 { return math.Sqrt(r2.Norm2(v)) }

type solids []solid

// distance returns how far p is from the nearest surface: negative inside, and +Inf if there is none.
func (all solids) distance(p [3]float64) float64 {
	least := math.Inf(1)
	for i := range all {
		least = min(least, all[i].distance(p))
	}
	return least
}

// solids returns what stands still.
func (s *Scene) solids() solids {
	all := make([]solid, 0, len(s.Obstacles)+len(s.Walls)+len(s.Boxes))
	for _, c := range s.Obstacles {
		round := prism(c.Radius, plane(c.Center))
		if len(c.Center) == 3 {
			round.sphere, round.bottom, round.top = true, c.Center[2]-c.Radius, c.Center[2]+c.Radius
		}
		all = append(all, round)
	}
	for _, w := range s.Walls {
		all = append(all, prism(w.Radius(), plane(w.From[:]), plane(w.To[:])))
	}
	for _, b := range s.Boxes {
		all = append(all, b.solid())
	}
	return all
}

// distance returns how far p is from the surface, negative inside.
func (s *solid) distance(p [3]float64) float64 {
	across := separation([]r2.Vec{plane(p[:])}, s.core)
	if s.sphere {
		return math.Hypot(across, p[2]-(s.bottom+s.top)/2) - s.radius
	}
	across -= s.radius
	up := max(s.bottom-p[2], p[2]-s.top)
	if across > 0 && up > 0 {
		return math.Hypot(across, up)
	}
	return max(across, up)
}

// separation returns the distance between two convex cores or, if they overlap,
// minus the least shift that parts them (the separating axis theorem).
func separation(a, b []r2.Vec) float64 {
	if len(a) == 1 && len(b) == 1 {
		return length(r2.Sub(a[0], b[0]))
	}
	nearest, parted := math.Inf(1), math.Inf(-1)
	for range 2 {
		for i, from := range a {
			to, beyond := a[(i+1)%len(a)], math.Inf(1)
			edge := r2.Sub(to, from)
			for _, p := range b {
				nearest = min(nearest, r2.Norm2(r2.Sub(p, nearestOnSegment(p, from, to))))
				beyond = min(beyond, r2.Cross(r2.Sub(p, from), edge))
			}
			if from != to {
				parted = max(parted, beyond/length(edge))
			}
		}
		a, b = b, a
	}
	if parted < 0 && !math.IsInf(parted, -1) {
		return parted
	}
	return math.Sqrt(nearest)
}

// radiusAt returns the radius of the solid's section at a height, and whether there is one.
func (s *solid) radiusAt(height float64) (float64, bool) {
	if height < s.bottom || height > s.top {
		return 0, false
	}
	if s.sphere {
		return math.Sqrt((s.top - height) * (height - s.bottom)), true
	}
	return s.radius, true
}

// chord returns where a line, along a unit direction, enters and leaves all that is
// within radius of the core. It enters at +Inf if it misses.
func (s *solid) chord(from, direction r2.Vec, radius float64) (in, out float64) {
	in, out = math.Inf(1), math.Inf(-1)
	for i, a := range s.core {
		to := r2.Sub(a, from)
		across := r2.Cross(direction, to)
		if half2 := radius*radius - across*across; half2 >= 0 {
			along, half := r2.Dot(direction, to), math.Sqrt(half2)
			in, out = min(in, along-half), max(out, along+half)
		}
		edge := r2.Sub(s.core[(i+1)%len(s.core)], a)
		if closing := r2.Cross(direction, edge); closing != 0 {
			face := r2.Add(to, r2.Scale(radius/length(edge), r2.Vec{X: edge.Y, Y: -edge.X}))
			if share := r2.Cross(face, direction) / closing; share >= 0 && share <= 1 {
				along := r2.Cross(face, edge) / closing
				in, out = min(in, along), max(out, along)
			}
		}
	}
	return in, out
}

// placement is a position and heading in the plane.
type placement struct {
	at      r2.Vec
	heading float64
}

// place appends points, given in the placement's own axes, in the world's.
func (p placement) place(dst []r2.Vec, points ...r2.Vec) []r2.Vec {
	sin, cos := math.Sincos(p.heading)
	for _, v := range points {
		dst = append(dst, r2.Vec{X: p.at.X + cos*v.X - sin*v.Y, Y: p.at.Y + sin*v.X + cos*v.Y})
	}
	return dst
}

// extent returns how far the solid reaches either way along the x axis (0) or the y axis (1).
func (s *solid) extent(axis int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range s.core {
		along := [2]float64{v.X, v.Y}[axis]
		low, high = min(low, along-s.radius), max(high, along+s.radius)
	}
	return low, high
}
