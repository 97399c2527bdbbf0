package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Cone is the directions of the plane whose angle to the unit vector Axis has a cosine over Cos. The zero value is empty.
type Cone struct {
	Axis r2.Vec
	Cos  float64
}

// IsEmpty reports whether the cone is the zero value.
func (c Cone) IsEmpty() bool { return c == Cone{} }

// Holds reports whether v points into the cone.
func (c Cone) Holds(v r2.Vec) bool { return r2.Dot(c.Axis, v) > c.Cos*math.Sqrt(r2.Norm2(v)) }
