// Package plane adds to gonum's r2 what vectors on the floor need.
package plane

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// Flat returns p as seen from above.
func Flat(p r3.Vec) r2.Vec { return r2.Vec{X: p.X, Y: p.Y} }

// Raised returns p in space, at the height 0.
func Raised(p r2.Vec) r3.Vec { return r3.Vec{X: p.X, Y: p.Y} }

// Norm is r2.Norm without its slow guard against overflow.
func Norm(v r2.Vec) float64 { return math.Sqrt(r2.Norm2(v)) }

// Unit returns the unit vector at an angle.
func Unit(angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: cos, Y: sin}
}

// Turned returns v turned by the angle of a unit vector.
func Turned(v, by r2.Vec) r2.Vec { return r2.Vec{X: by.X*v.X - by.Y*v.Y, Y: by.Y*v.X + by.X*v.Y} }

// Unturned returns v turned back by the angle of a unit vector.
func Unturned(v, by r2.Vec) r2.Vec { return r2.Vec{X: by.X*v.X + by.Y*v.Y, Y: by.X*v.Y - by.Y*v.X} }
