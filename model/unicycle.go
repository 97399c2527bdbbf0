package model

import "math"

// Unicycle is a wheeled robot on a plane, with state (x, y, heading) and
// command (speed, turn rate).
type Unicycle struct {
	// Midpoint moves the robot along its heading at the middle of the step,
	// which follows an arc to second order. The default is the paper's forward
	// Euler step, along the heading at the start.
	Midpoint bool
}

var (
	onePoint       = []float64{0}
	unicycleAngles = []int{2}
	unicyclePairs  = []int{0}
)

// Dims implements [Model].
func (Unicycle) Dims() (nx, nu int) { return 3, 2 }

// lead is the time into the step at which the heading is taken.
func (m Unicycle) lead(dt float64) float64 {
	if m.Midpoint {
		return dt / 2
	}
	return 0
}

// Step implements [Model].
func (m Unicycle) Step(next, x, u []float64, dt float64) {
	sin, cos := math.Sincos(x[2] + m.lead(dt)*u[1])
	next[0] = x[0] + dt*u[0]*cos
	next[1] = x[1] + dt*u[0]*sin
	next[2] = x[2] + dt*u[1]
}

// Linearize implements [Linearizer].
func (m Unicycle) Linearize(a, b, x, u []float64, dt float64) {
	lead := m.lead(dt)
	sin, cos := math.Sincos(x[2] + lead*u[1])
	dx, dy := -dt*u[0]*sin, dt*u[0]*cos
	*(*[9]float64)(a) = [9]float64{1, 0, dx, 0, 1, dy, 0, 0, 1}
	*(*[6]float64)(b) = [6]float64{dt * cos, lead * dx, dt * sin, lead * dy, 0, dt}
}

// Spheres implements [Body]: the robot is a point.
func (Unicycle) Spheres() (dim int, radii []float64) { return 2, onePoint }

// Locate implements [Body].
func (Unicycle) Locate(centres, x []float64) { centres[0], centres[1] = x[0], x[1] }

// LinearizeBody implements [BodyLinearizer].
func (Unicycle) LinearizeBody(jacobian, _ []float64) {
	*(*[6]float64)(jacobian) = [6]float64{1, 0, 0, 0, 1, 0}
}

// Angles implements [Angular].
func (Unicycle) Angles() []int { return unicycleAngles }

// Heading implements [Headed].
func (Unicycle) Heading() (angle int, pairs []int) { return 2, unicyclePairs }
