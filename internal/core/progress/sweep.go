package progress

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// smoothWay, in metres, rounds the margins that grow with the size of a motion, so
// that they have a gradient at rest.
const smoothWay = 1e-3

// sweep is the outline's motion over the step that ends in a state. Seen from the robot,
// a point that stands still moves along an arc. The sweep measures the distance to the
// arc's chord, and takes off the sagitta.
type sweep struct {
	shape *shape
	at    r2.Vec
	// facing, whole and half are the cosine and sine of the heading, the turn and half of it.
	facing, whole, half r2.Vec
	way, turn, slip     float64
	// shift is the motion in the axes that the robot had before the step.
	shift r2.Vec
	// margin is the sagitta, and at a plan's end also the way to rest. It has the
	// derivatives byRates, by the state's speed, turn rate and last commands.
	margin  float64
	byRates [4]float64
}

func position(x []float64) r2.Vec { return r2.Vec{X: x[learn.X], Y: x[learn.Y]} }

// sweep returns the motion that ends in x. last says that the robot then coasts to rest.
func (s *shape) sweep(x []float64, last bool) sweep {
	w := sweep{shape: s, at: position(x), facing: plane.Unit(x[learn.Heading])}
	w.way = s.stride[0][0]*x[atSpeed] + s.stride[0][1]*x[atLastSpeed]
	w.turn = s.stride[1][0]*x[atTurn] + s.stride[1][1]*x[atLastTurn]
	w.half, w.slip = plane.Unit(w.turn/2), s.slip+s.skid*w.way
	w.whole, w.shift = plane.Turned(w.half, w.half), plane.Turned(r2.Vec{X: w.way, Y: w.slip * w.turn}, w.half)

	bent := w.way * w.turn / 8
	w.margin = math.Sqrt(bent*bent + smoothWay*smoothWay)
	byWay, byTurn := bent*w.turn/8/w.margin, bent*w.way/8/w.margin
	w.byRates = [4]float64{byWay * s.stride[0][0], byTurn * s.stride[1][0], byWay * s.stride[0][1], byTurn * s.stride[1][1]}
	for i, lever := range [2]float64{s.lags[0], s.lags[1] * (s.arm + math.Abs(s.slip))} {
		if way := lever * x[atSpeed+i]; last {
			size := math.Sqrt(way*way + smoothWay*smoothWay)
			w.margin += size - smoothWay
			w.byRates[i] += lever * way / size
		}
	}
	return w
}

// ends returns where a point is in the robot's axes, after the step and before it.
func (w *sweep) ends(p r2.Vec) (after, before r2.Vec) {
	after = plane.Unturned(r2.Sub(p, w.at), w.facing)
	return after, r2.Add(plane.Turned(after, w.whole), w.shift)
}

// contact is where a point passes nearest to the outline.
type contact struct {
	// clearance is negative if the point gets inside. normal points away from the outline.
	clearance     float64
	after, normal r2.Vec
	// back is the share of the step by which that was before its end, and point the place.
	back  float64
	point r2.Vec
}

// pass returns the contact of the chord between a point's two ends. The distance is convex
// along it, so it is least at an end that it does not fall from, or else beside a vertex.
func (w *sweep) pass(after, before r2.Vec) contact {
	s, chord := w.shape, r2.Sub(before, after)
	clearance, normal := s.distance(after)
	if r2.Dot(normal, chord) >= 0 {
		return contact{clearance - w.margin, after, normal, 0, after}
	}
	earlier, other := s.distance(before)
	if r2.Dot(other, chord) <= 0 {
		return contact{earlier - w.margin, after, other, 1, before}
	}
	length := plane.Norm(chord)
	normal = r2.Vec{X: chord.Y / length, Y: -chord.X / length}
	left, leftVertex := s.beside(after, normal)
	right, vertex := s.beside(after, r2.Scale(-1, normal))
	if left > right {
		vertex = leftVertex
	} else {
		normal = r2.Scale(-1, normal)
	}
	back := r2.Dot(r2.Sub(vertex, after), chord) / (length * length)
	return contact{max(left, right) - w.margin, after, normal, back, r2.Add(after, r2.Scale(back, chord))}
}

// addGradient adds scale times the derivative of a contact's clearance by the state.
func (w *sweep) addGradient(gradient []float64, c *contact, scale float64) {
	blend := r2.Add(r2.Scale(1-c.back, c.normal), r2.Scale(c.back, plane.Unturned(c.normal, w.whole)))
	away := plane.Turned(blend, w.facing)
	for i, d := range [3]float64{-away.X, -away.Y, r2.Cross(blend, c.after)} {
		gradient[i] += scale * d
	}
	s, n := w.shape, plane.Unturned(c.normal, w.half)
	swung := r2.Add(plane.Turned(c.after, w.whole), r2.Scale(0.5, w.shift))
	byWay, byTurn := c.back*(n.X+n.Y*s.skid*w.turn), c.back*(r2.Cross(swung, c.normal)+n.Y*w.slip)
	for i, d := range [4]float64{byWay * s.stride[0][0], byTurn * s.stride[1][0], byWay * s.stride[0][1], byTurn * s.stride[1][1]} {
		gradient[atSpeed+i] += scale * (d - w.byRates[i])
	}
}
