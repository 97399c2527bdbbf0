package ground

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// sweep is the outline's motion over the step that ends in a state. Seen from the robot,
// a point that stands still moves along an arc. The sweep measures the distance to the
// arc's chord, and takes off the sagitta.
type sweep struct {
	shape *shape
	at    r2.Vec
	// facing, whole and half are the cosine and sine of the heading, the turn and half of it.
	facing, whole, half r2.Vec
	turn, slip          float64
	// shift is the motion in the axes that the robot had before the step.
	shift r2.Vec
	// rest is the way that the robot then coasts, at a plan's end, and coasts says that this is one.
	rest   r2.Vec
	coasts bool
	// margin is the sagitta, and at a plan's end also the turn to rest. byState is its gradient.
	margin  float64
	byState [learn.MostStates]float64
	nx      int
}

func (w *sweep) Set(x []float64, last bool) {
	s := w.shape
	var moved [3]float64
	for _, d := range s.strides {
		moved[d.axis] = d.byRate*x[d.rate] + d.byLast*x[d.last]
	}
	way, aside := moved[learn.Along], moved[learn.Aside]
	w.at, w.facing, w.turn, w.nx = r2.Vec{X: x[learn.X], Y: x[learn.Y]}, plane.Unit(x[learn.Heading]), moved[learn.Around], len(x)
	w.half, w.slip = plane.Unit(w.turn/2), s.slip+s.skid*way
	w.whole, w.shift = plane.Turned(w.half, w.half), plane.Turned(r2.Vec{X: way, Y: aside + w.slip*w.turn}, w.half)

	bent, bowed := way*w.turn/8, aside*w.turn/8
	sagitta := math.Sqrt(bent*bent + bowed*bowed + mpc.SmoothWay*mpc.SmoothWay)
	by := [3]float64{bent * w.turn / 8 / sagitta, bowed * w.turn / 8 / sagitta, (bent*way + bowed*aside) / 8 / sagitta}
	w.margin, w.rest, w.coasts = sagitta, r2.Vec{}, last
	for _, d := range s.strides {
		w.byState[d.rate], w.byState[d.last] = by[d.axis]*d.byRate, by[d.axis]*d.byLast
		switch left := d.lever * x[d.rate]; {
		case !last:
		case d.axis == learn.Along:
			w.rest.X = left
		case d.axis == learn.Aside:
			w.rest.Y = left
		default:
			size := math.Sqrt(left*left + mpc.SmoothWay*mpc.SmoothWay)
			w.margin += size - mpc.SmoothWay
			w.byState[d.rate] += d.lever * left / size
		}
	}
}

func (w *sweep) Bounds() (centre r3.Vec, radius float64) {
	return plane.Raised(w.at), w.shape.arm + w.shape.Radius + max(plane.Norm(w.shift), plane.Norm(w.rest)) + w.margin
}

// ends returns where a ball is in the robot's axes, after the step and before it.
func (w *sweep) ends(b *mpc.Ball) (after, before r2.Vec) {
	after = plane.Unturned(r2.Sub(plane.Flat(b.Centre), w.at), w.facing)
	return after, r2.Add(plane.Turned(after, w.whole), w.shift)
}

// Misses compares the box round the ball's chord with that round the outline.
func (w *sweep) Misses(b *mpc.Ball, r mpc.Reach) bool {
	s, radius := w.shape, w.margin+w.shape.Radius+b.Radius
	after, before := w.ends(b)
	after = r2.Sub(after, w.rest)
	dx, dy, round := gap(after.X, before.X, s.low.X, s.high.X), gap(after.Y, before.Y, s.low.Y, s.high.Y), radius+r.Round
	return dx*dx+dy*dy > round*round && (dx > radius+r.Ahead || dy > radius+r.Aside)
}

// Pass has six sectors: front, rear, and the front and rear half of each side.
func (w *sweep) Pass(b *mpc.Ball) mpc.Contact {
	const oblique = 0.87 // cos 30°
	after, before := w.ends(b)
	clearance, normal, back := w.shape.nearest(r2.Sub(after, w.rest), before)
	c := mpc.Contact{
		Clearance: clearance - w.margin - b.Radius, Normal: plane.Raised(normal), Back: back, After: plane.Raised(after),
		Behind: after.X+back*(before.X-after.X) < 0, Sector: 2,
	}
	if normal.Y < 0 {
		c.Sector++
	}
	switch {
	case normal.X > oblique:
		c.Sector = 0
	case normal.X < -oblique:
		c.Sector = 1
	case c.Behind:
		c.Sector += 2
	}
	return c
}

// nearest returns the least distance of a chord from the outline, its direction, and the share of the chord at which that
// is. The distance is convex along the chord, so it is least at an end that it does not fall from, or else beside a vertex.
func (s *shape) nearest(from, to r2.Vec) (distance float64, normal r2.Vec, share float64) {
	chord := r2.Sub(to, from)
	distance, normal = s.distance(from)
	if r2.Dot(normal, chord) >= 0 {
		return distance, normal, 0
	}
	distance, normal = s.distance(to)
	if r2.Dot(normal, chord) <= 0 {
		return distance, normal, 1
	}
	length := plane.Norm(chord)
	normal = r2.Vec{X: chord.Y / length, Y: -chord.X / length}
	left, leftVertex := s.beside(from, normal)
	right, vertex := s.beside(from, r2.Scale(-1, normal))
	if left > right {
		vertex = leftVertex
	} else {
		normal = r2.Scale(-1, normal)
	}
	return max(left, right), normal, r2.Dot(r2.Sub(vertex, from), chord) / (length * length)
}

func (w *sweep) AddGradient(gradient []float64, c *mpc.Contact, scale float64) {
	normal, after := plane.Flat(c.Normal), plane.Flat(c.After)
	blend := r2.Add(r2.Scale(1-c.Back, normal), r2.Scale(c.Back, plane.Unturned(normal, w.whole)))
	away := plane.Turned(blend, w.facing)
	for i, d := range [3]float64{-away.X, -away.Y, r2.Cross(blend, after)} {
		gradient[i] += scale * d
	}
	n, swung := plane.Unturned(normal, w.half), r2.Add(plane.Turned(after, w.whole), r2.Scale(0.5, w.shift))
	by := [3]float64{c.Back * (n.X + n.Y*w.shape.skid*w.turn), c.Back * n.Y, c.Back * (r2.Cross(swung, normal) + n.Y*w.slip)}
	for _, d := range w.shape.strides {
		gradient[d.rate] += scale * (by[d.axis]*d.byRate - w.byState[d.rate])
		gradient[d.last] += scale * (by[d.axis]*d.byLast - w.byState[d.last])
		if w.coasts {
			gradient[d.rate] -= scale * (1 - c.Back) * d.lever * [3]float64{normal.X, normal.Y}[d.axis]
		}
	}
}

// Covering takes the wider of the step's two ends, since feedback may have made the section narrower during the step.
// Only the pose is disturbed, but feedback moves the rates too, and they tell where the step began.
func (w *sweep) Covering(tube []float64) (r mpc.Reach) {
	s, grown := w.shape, mpc.WidthAlong(w.byState[:w.nx], tube)
	for back, f := range [2]r2.Vec{w.facing, plane.Unturned(w.facing, w.whole)} {
		// width is along a gradient by the pose at this end, and by the step's motion that lies between.
		width := func(p r2.Vec, heading float64, by [3]float64) float64 {
			g := [learn.MostStates]float64{p.X, p.Y, heading}
			for _, d := range s.strides {
				g[d.rate], g[d.last] = float64(back)*by[d.axis]*d.byRate, float64(back)*by[d.axis]*d.byLast
			}
			return mpc.WidthAlong(g[:w.nx], tube)
		}
		swing := grown + s.arm*width(r2.Vec{}, 1, [3]float64{learn.Around: -1}) + float64(back)*plane.Norm(w.shift)*width(r2.Vec{}, 1, [3]float64{learn.Around: -0.5})
		r.Ahead = max(r.Ahead, swing+width(f, 0, [3]float64{-w.half.X, w.half.Y, w.slip * w.half.Y}))
		r.Aside = max(r.Aside, swing+width(r2.Vec{X: -f.Y, Y: f.X}, 0, [3]float64{-w.half.Y - s.skid*w.turn, -w.half.X, -w.slip * w.half.X}))
	}
	return r
}

// Beyond adds the sagitta, by which the path between two steps can leave a convex area.
func (w *sweep) Beyond(gradient []float64, axis int, sign, bound float64) float64 {
	copy(gradient, w.byState[:])
	gradient[axis] = sign
	onward := plane.Turned(w.rest, w.facing)
	if sign*[2]float64{onward.X, onward.Y}[axis] <= 0 {
		return sign*([2]float64{w.at.X, w.at.Y}[axis]-bound) + w.margin
	}
	outward := plane.Unturned([2]r2.Vec{{X: sign}, {Y: sign}}[axis], w.facing)
	gradient[learn.Heading] = r2.Cross(w.rest, outward)
	for _, d := range w.shape.strides {
		gradient[d.rate] += d.lever * [3]float64{outward.X, outward.Y}[d.axis]
	}
	return sign*([2]float64{w.at.X, w.at.Y}[axis]-bound) + r2.Dot(w.rest, outward) + w.margin
}
