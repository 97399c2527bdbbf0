package geom

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// Obstacle is every point within Radius of a core. The core is the point Center, or
// with Box a box round it. An obstacle never changes once it is shared.
type Obstacle struct {
	Center r3.Vec
	Radius float64
	// Cylinder says that height does not count: the obstacle is an upright prism without end.
	Cylinder bool
	Box      *Box
	// Motion is nil for what stands still.
	Motion *Motion
}

// Box reaches Half[i] either way along the unit vector Axes[i]. That of a Cylinder has its
// first two axes level.
type Box struct {
	Axes [3]r3.Vec
	Half [3]float64
}

// Moved returns the obstacle in the parent frame of a pose.
func (o Obstacle) Moved(by plane.Pose) Obstacle {
	if by == (plane.Pose{}) {
		return o
	}
	if o.Center = by.Move(o.Center); o.Box != nil {
		o.Box = new(*o.Box)
		for i, axis := range o.Box.Axes {
			o.Box.Axes[i] = by.Rotate(axis)
		}
	}
	if o.Motion != nil {
		o.Motion = new(*o.Motion)
		o.Motion.Velocity = by.Rotate(o.Motion.Velocity)
	}
	return o
}

// Offset returns the vector to p from the nearest point of the core.
func (o Obstacle) Offset(p r3.Vec) r3.Vec {
	d := r3.Sub(p, o.Center)
	if o.Cylinder {
		d.Z = 0
	}
	if o.Box != nil {
		return o.Box.offset(d)
	}
	return d
}

func (b *Box) offset(d r3.Vec) (outside r3.Vec) {
	for i, axis := range b.Axes {
		along := r3.Dot(d, axis)
		outside = r3.Add(outside, r3.Scale(along-Clamp(along, -b.Half[i], b.Half[i]), axis))
	}
	return outside
}

// Clearance returns the distance from the surface to p, negative inside.
func (o Obstacle) Clearance(p r3.Vec) float64 { return Norm(o.Offset(p)) - o.Radius }

// Reach returns the radius of the least ball, or cylinder, round Center that holds the obstacle.
func (o Obstacle) Reach() float64 {
	if o.Box == nil {
		return o.Radius
	}
	return o.Radius + Norm(Vec(o.Box.Half[:]))
}

// LeastClearanceWithin returns the distance from p to the nearest obstacle, or reach if that is less.
func LeastClearanceWithin(p r3.Vec, obstacles []Obstacle, reach float64) float64 {
	for _, o := range obstacles {
		reach = min(reach, o.Clearance(p))
	}
	return reach
}
