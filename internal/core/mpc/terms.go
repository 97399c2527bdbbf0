package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// slope is room for a gradient by any robot's state.
type slope = [18]float64

// terms sums the cost of a step, and unless they are nil its gradient and the
// Gauss–Newton estimate of its Hessian.
type terms struct {
	weight            float64
	value             float64
	gradient, hessian []float64
	// heading is its index in the state.
	heading int
}

func (s *terms) wantsSlopes() bool { return s.gradient != nil }

// add adds f(e), given its value and its first and second derivative, and the gradient of e, which may be too long.
func (s *terms) add(value, first, second float64, by []float64) {
	s.value += s.weight * value
	n := len(s.gradient)
	for i, a := range by[:n] {
		if a == 0 {
			continue
		}
		s.gradient[i] += s.weight * first * a
		row, scale := s.hessian[i*n:][:n], s.weight*second*a
		for j, b := range by[:n] {
			row[j] += scale * b
		}
	}
}

// addEntry is add for an e that is one entry of the state, times a factor.
func (s *terms) addEntry(value, first, second float64, i int, factor float64) {
	s.value += s.weight * value
	if s.wantsSlopes() {
		s.gradient[i] += s.weight * first * factor
		s.hessian[i*len(s.gradient)+i] += s.weight * second * factor * factor
	}
}

// addSquare adds price·e², for an e that is entry i of the state less a constant.
func (s *terms) addSquare(price, e float64, i int) { s.addEntry(price*e*e, 2*price*e, 2*price, i, 1) }

// addLinear adds price·e², for an e that has a gradient.
func (s *terms) addLinear(price, e float64, by *slope) { s.add(price*e*e, 2*price*e, 2*price, by[:]) }

// addSize is add for the length of a vector that is three entries of the state, from one on, less a constant.
func (s *terms) addSize(value, first, second float64, v r3.Vec, from int) {
	var by slope
	if s.wantsSlopes() {
		geom.Put(by[from:], geom.Direction(v))
	}
	s.add(value, first, second, by[:])
}

// addPose is add for an e of the position and the heading.
func (s *terms) addPose(value, first, second float64, byPosition r3.Vec, byHeading float64) {
	by := slope{byPosition.X, byPosition.Y, byPosition.Z}
	by[s.heading] = byHeading
	s.add(value, first, second, by[:])
}

// huber returns √(e² + knee²) − knee, which is quadratic within the knee and linear beyond,
// with its derivative and the curvature of the least parabola that bounds it from above.
func huber(e, knee float64) (value, first, second float64) {
	size := math.Sqrt(e*e + knee*knee)
	return size - knee, e / size, 1 / size
}
