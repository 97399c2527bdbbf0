package wire

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// upright is the cosine of the tilt, 15°, up to which a cylinder stands for a pillar without end.
const upright = 0.966

// solid is a marker's cube, ellipsoid or elliptic cylinder, in the marker's frame.
type solid struct {
	kind int32
	at   pose
	half r3.Vec
}

// solidOf checks a marker that is no decoration. As in RViz, an orientation of zero is none.
func solidOf(m *msgs.Marker) (solid, error) {
	q := m.Pose.Orientation
	s := solid{m.Type, pose{Shift: r3.Vec(m.Pose.Position), Turn: quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}}, r3.Scale(0.5, r3.Vec(m.Scale))}
	switch {
	case m.Action != msgs.MarkerAdd:
		return s, fmt.Errorf("its action %d is unknown", m.Action)
	case m.Type != msgs.MarkerCube && m.Type != msgs.MarkerSphere && m.Type != msgs.MarkerCylinder:
		return s, fmt.Errorf("its type is %d, and %s", m.Type, shapes)
	case !geom.Finite(s.half.X, s.half.Y, s.half.Z, q.X, q.Y, q.Z, q.W) || min(s.half.X, s.half.Y, s.half.Z) < 0:
		return s, errors.New("its scales and its orientation must be finite, and the scales not negative")
	}
	if size := quat.Abs(s.at.Turn); size > 1e-9 {
		s.at.Turn = quat.Scale(1/size, s.at.Turn)
	} else {
		s.at.Turn = rigid.Identity.Turn
	}
	// A round marker may give only its first diameter.
	if m.Type != msgs.MarkerCube && s.half.Y == 0 {
		s.half.Y = s.half.X
	}
	if m.Type == msgs.MarkerSphere && s.half.Z == 0 {
		s.half.Z = s.half.X
	}
	return s, nil
}

// cover returns a rounded box that holds the solid, placed by its frame's pose. An ellipse with the
// semi-axes a ≥ b lies within b of a segment that reaches a − b, and an ellipsoid likewise.
func (s *solid) cover(into pose, planar bool) geom.Obstacle {
	m := into.After(s.at).Matrix()
	o, core := geom.Obstacle{Center: m.Shift}, s.half
	pillar := s.kind == msgs.MarkerCylinder && math.Abs(m.Z.Z) >= upright
	switch round := min(core.X, core.Y); {
	case s.kind == msgs.MarkerSphere:
		o.Radius = min(round, core.Z)
		core = r3.Sub(core, r3.Vec{X: o.Radius, Y: o.Radius, Z: o.Radius})
	case pillar, s.kind == msgs.MarkerCylinder && !planar && core.Z > round:
		// Its box would be tighter for a disc, and from above for a pipe that lies.
		o.Radius, core.X, core.Y = round, core.X-round, core.Y-round
	}
	if core != (r3.Vec{}) {
		o.Box = &geom.Box{Axes: [3]r3.Vec{m.X, m.Y, m.Z}, Half: array(core)}
	}
	if pillar {
		o = o.FromAbove()
		o.Center.Z = m.Shift.Z
	}
	return o
}
