package plane

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// Pose is a rigid motion of the floor: it takes a point of a child frame into its parent. The zero
// value moves nothing, to the last bit. Headings are not wrapped, so they count whole turns.
type Pose struct {
	At      r2.Vec
	Heading float64
}

// PoseOf returns the pose of a state that begins with x, y and the heading.
func PoseOf(x []float64) Pose { return Pose{r2.Vec{X: x[0], Y: x[1]}, x[2]} }

// Put is the inverse of [PoseOf].
func (a Pose) Put(x []float64) { x[0], x[1], x[2] = a.At.X, a.At.Y, a.Heading }

// Rigid returns the same motion of space.
func (a Pose) Rigid() rigid.Pose { return rigid.Level(a.At.X, a.At.Y, a.Heading) }

// Apply moves a point.
func (a Pose) Apply(p r2.Vec) r2.Vec { return r2.Add(a.At, Turned(p, Unit(a.Heading))) }

// Move moves a point of space, which keeps its height.
func (a Pose) Move(p r3.Vec) r3.Vec {
	q := a.Apply(Flat(p))
	return r3.Vec{X: q.X, Y: q.Y, Z: p.Z}
}

// Rotate turns a vector of space about the vertical.
func (a Pose) Rotate(v r3.Vec) r3.Vec { return Pose{Heading: a.Heading}.Move(v) }

// After returns the motion b and then a.
func (a Pose) After(b Pose) Pose { return Pose{a.Apply(b.At), a.Heading + b.Heading} }

// Inverse returns the motion that undoes a.
func (a Pose) Inverse() Pose { return a.To(Pose{}) }

// To returns b in the axes of a.
func (a Pose) To(b Pose) Pose {
	return Pose{Unturned(r2.Sub(b.At, a.At), Unit(a.Heading)), b.Heading - a.Heading}
}

// Toward returns the pose a share of the way from a to b, along a line. The share may be over 1.
func (a Pose) Toward(b Pose, share float64) Pose {
	return Pose{r2.Add(a.At, r2.Scale(share, r2.Sub(b.At, a.At))), a.Heading + share*(b.Heading-a.Heading)}
}

// Size returns how far a motion goes, in metres, and how far it turns, in radians.
func (a Pose) Size() [2]float64 { return [2]float64{Norm(a.At), math.Abs(a.Heading)} }
