package controller

import (
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	gravity = 9.81 // m/s²
	// maxCoordinate bounds every number in an input. It admits UTM coordinates.
	maxCoordinate = 1e8
)

// finite reports whether every value is a number of a size that a robot can have.
func finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= maxCoordinate) {
			return false
		}
	}
	return true
}

func clamp(v, low, high float64) float64 { return min(max(v, low), high) }

// wrap returns the angle in [−π, π].
func wrap(angle float64) float64 { return math.Remainder(angle, 2*math.Pi) }

func duration(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }

func vec(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }

func put(dst []float64, v r3.Vec) { dst[0], dst[1], dst[2] = v.X, v.Y, v.Z }

// shorten returns v, scaled down if it is longer than limit.
func shorten(v r3.Vec, limit float64) r3.Vec {
	if squared := r3.Norm2(v); squared > limit*limit {
		return r3.Scale(limit/math.Sqrt(squared), v)
	}
	return v
}

// eulerAngles returns the angles of a unit quaternion, for R = Rz(yaw)·Ry(pitch)·Rx(roll).
func eulerAngles(q quat.Number) (roll, pitch, yaw float64) {
	w, x, y, z := q.Real, q.Imag, q.Jmag, q.Kmag
	return math.Atan2(2*(w*x+y*z), 1-2*(x*x+y*y)),
		math.Asin(clamp(2*(w*y-z*x), -1, 1)),
		math.Atan2(2*(w*z+x*y), 1-2*(y*y+z*z))
}

// rows returns n zero vectors of the given size.
func rows(n, size int) [][]float64 {
	flat, out := make([]float64, n*size), make([][]float64, n)
	for i := range out {
		out[i] = flat[i*size : (i+1)*size : (i+1)*size]
	}
	return out
}
