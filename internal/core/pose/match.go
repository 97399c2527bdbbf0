package pose

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// A direction is pinned if it has the information of leastPins features that face it, and of pinShare
	// of all. Less comes by chance from the errors of a bare corridor's normals.
	leastPins = 1.3
	pinShare  = 0.004
	// What is no wall counts in full only at the distances where the tolerance is under sureWithin metres.
	sureWithin = 0.035
)

// widths are those of the loss in successive iterations, in features' tolerances. It narrows, so that
// the match is drawn in from afar, and in the end only what agrees has a say.
var widths = [...]float64{5, 2.5, 1.2, 1}

// subspace is the directions, in a robot's axes, in which the scene pins its pose. A turn counts as
// the way that it moves a point at the distance arm.
type subspace struct {
	axes []r3.Vec // orthonormal
	arm  float64
}

func (s *subspace) vector(p plane.Pose) r3.Vec {
	return r3.Vec{X: p.At.X, Y: p.At.Y, Z: s.arm * p.Heading}
}

func (s *subspace) pose(v r3.Vec) plane.Pose {
	return plane.Pose{At: plane.Flat(v), Heading: v.Z / s.arm}
}

// project returns the part of a small motion that is pinned.
func (s *subspace) project(p plane.Pose) plane.Pose {
	if len(s.axes) == 0 {
		return plane.Pose{}
	}
	var sum r3.Vec
	for _, axis := range s.axes {
		sum = r3.Add(sum, r3.Scale(r3.Dot(axis, s.vector(p)), axis))
	}
	return s.pose(sum)
}

// pins reports whether the way ahead is pinned, and whether the heading is.
func (s *subspace) pins() [2]bool {
	const nearly = 0.9
	return [2]bool{s.project(plane.Pose{At: r2.Vec{X: 1}}).At.X > nearly, s.project(plane.Pose{Heading: 1}).Heading > nearly}
}

// match is a pose at which a message's features lie on the background.
type match struct {
	// shift is that pose in the axes of the odometry's guess. It lies in pinned.
	shift  plane.Pose
	pinned subspace
	// score counts the features that agree, each by how well.
	score float64
	// lesser is the part of score that is not of walls, and things counts the things that give it.
	lesser float64
	things int
	// deviation is the standard deviation of the position, in metres, in the pinned direction that is least sure.
	deviation float64
}

// row is what one feature says: that the pose is out by residual along a normal.
type row struct {
	// byLandmark and byFeature are the residual's gradient by each one's own normal.
	byLandmark, byFeature r3.Vec
	residual, weight      float64
	thing                 int
}

// matcher registers features to a background by iterated closest points. It is only working room.
type matcher struct {
	rows    []row
	eigen   mat.EigenSym
	vectors mat.Dense
}

// register minimises a Geman–McClure loss of the distances from the features to the background, from a start
// that is given in the axes of the guess. In the directions that are not pinned, the guess stands.
func (m *matcher) register(b *background, features []feature, guess, start plane.Pose) match {
	best := match{shift: start, pinned: subspace{arm: 1}}
	for _, f := range features {
		best.pinned.arm += f.distance / float64(len(features))
	}
	for i := 0; i < len(widths); i++ {
		from := best.shift
		m.pair(b, features, guess, &best, widths[i])
		// A start that is already there needs no drawing in.
		if m.step(&best); r3.Norm(best.pinned.vector(from.To(best.shift))) < toleranceAt(0)/4 {
			i = max(i, len(widths)-2)
		}
	}
	return best
}

// pair finds the rows at the present match, in the axes of the guess, and scores it.
func (m *matcher) pair(b *background, features []feature, guess plane.Pose, at *match, width float64) {
	robot := guess.After(at.shift)
	facing, axes := plane.Unit(robot.Heading), plane.Unit(guess.Heading)
	m.rows, at.score, at.lesser, at.things = m.rows[:0], 0, 0, 0
	counted := -1
	for _, f := range features {
		f = f.placed(robot.At, facing)
		l := b.nearest(&f, true)
		if l == nil {
			continue
		}
		gradient := func(normal r2.Vec) r3.Vec {
			n := plane.Unturned(normal, axes)
			return r3.Vec{X: n.X, Y: n.Y, Z: r2.Cross(r2.Sub(f.at, robot.At), normal) / at.pinned.arm}
		}
		d, scale := r2.Sub(f.at, l.at), width*f.tolerance
		residual := plane.Norm(d)
		if !f.post {
			residual = r2.Dot(d, between(l.normal, f.normal))
		}
		weight := scale * scale / (scale*scale + residual*residual)
		weight *= weight
		if at.score += weight; !f.wall {
			if at.lesser += weight; weight > 0.5 && f.thing != counted {
				at.things, counted = at.things+1, f.thing
			}
		}
		if sure := sureWithin / toleranceAt(f.distance); sure < 1 && !f.wall {
			weight *= sure * sure
		}
		if !f.post {
			m.rows = append(m.rows, row{gradient(l.normal), gradient(f.normal), residual, weight, f.thing})
			continue
		}
		for _, normal := range [2]r2.Vec{f.normal, {X: -f.normal.Y, Y: f.normal.X}} {
			m.rows = append(m.rows, row{gradient(normal), gradient(normal), r2.Dot(d, normal), weight, f.thing})
		}
	}
}

// step takes one of Gauss–Newton, within the directions that the rows pin.
//
// The information is Σ w·sym(g hᵀ), with g by the landmark's normal and h by the feature's. Their errors are
// independent, and so cancel. In the usual Σ w·g gᵀ they add up, until a bare wall seems to pin the way along it.
func (m *matcher) step(at *match) {
	var information [9]float64
	var gradient r3.Vec
	var squares, weights float64
	for _, r := range m.rows {
		squares, weights = squares+r.weight*r.residual*r.residual, weights+r.weight
		g, h := r3.Scale(r.weight/2, r.byLandmark), r.byFeature
		gradient = r3.Add(gradient, r3.Scale(r.weight*r.residual/2, r3.Add(r.byLandmark, h)))
		information[0] += 2 * g.X * h.X
		information[1] += g.X*h.Y + g.Y*h.X
		information[2] += g.X*h.Z + g.Z*h.X
		information[4] += 2 * g.Y * h.Y
		information[5] += g.Y*h.Z + g.Z*h.Y
		information[8] += 2 * g.Z * h.Z
	}
	var sum r3.Vec
	if at.pinned.axes, at.deviation = at.pinned.axes[:0], 0; len(m.rows) > 0 && m.eigen.Factorize(mat.NewSymDense(3, information[:]), true) {
		m.eigen.VectorsTo(&m.vectors)
		for j, value := range m.eigen.RawValues() {
			if value > leastPins+pinShare*float64(len(m.rows)) {
				axis := r3.Vec{X: m.vectors.At(0, j), Y: m.vectors.At(1, j), Z: m.vectors.At(2, j)}
				at.pinned.axes, at.deviation = append(at.pinned.axes, axis), max(at.deviation, math.Sqrt(squares/weights/value))
				sum = r3.Add(sum, r3.Scale(r3.Dot(axis, at.pinned.vector(at.shift))-r3.Dot(axis, gradient)/value, axis))
			}
		}
	}
	at.shift = at.pinned.pose(sum)
}

// strongest returns the thing that had most say along a direction in the last match, and the side of it, −1 or 1,
// that faces that way. The walls of a room are one thing, whose opposite sides cannot be one mover.
func (m *matcher) strongest(direction r2.Vec) (thing int, side float64) {
	var most float64
	var say [2]float64
	for i, r := range m.rows {
		if i > 0 && r.thing != m.rows[i-1].thing {
			say = [2]float64{}
		}
		facing := r2.Dot(plane.Flat(r.byFeature), direction)
		k := &say[int(1+math.Copysign(1, facing))/2]
		if *k += r.weight * facing * facing; *k > most {
			most, thing, side = *k, r.thing, math.Copysign(1, facing)
		}
	}
	return thing, side
}
