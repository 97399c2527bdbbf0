package progress

import (
	"math"
)

// The entries of a differential base's state that follow the pose.
const (
	atSpeed = 3 + iota
	atTurn
	atLastSpeed
	atLastTurn
	stateCount
)

// slope is a gradient by the state.
type slope = [stateCount]float64

// terms sums the cost of a step, and unless they are nil its gradient and the
// Gauss–Newton estimate of its Hessian.
type terms struct {
	weight            float64
	value             float64
	gradient, hessian []float64
}

func (s *terms) wantsSlopes() bool { return s.gradient != nil }

// add adds f(e), given its value and its first and second derivative, and the gradient of e.
func (s *terms) add(value, first, second float64, by *slope) {
	if s.value += s.weight * value; !s.wantsSlopes() {
		return
	}
	for i, a := range by {
		if a == 0 {
			continue
		}
		s.gradient[i] += s.weight * first * a
		row, scale := s.hessian[i*stateCount:][:stateCount], s.weight*second*a
		for j, b := range by {
			row[j] += scale * b
		}
	}
}

// huber returns √(e² + knee²) − knee, which is quadratic within the knee and linear beyond,
// with its derivative and the curvature of the least parabola that bounds it from above.
func huber(e, knee float64) (value, first, second float64) {
	size := math.Sqrt(e*e + knee*knee)
	return size - knee, e / size, 1 / size
}
