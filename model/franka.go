package model

import "cmp"

const frankaJoints = 7

// Franka is the paper's model of the Franka Emika Panda arm: seven uncoupled,
// damped joints, with gravity compensated. Its state is the joint angles and
// then their rates, and its command is the joint torques (N·m). A step updates
// the rates first and moves the angles by the new rates.
//
// The zero value is the paper's arm.
type Franka struct {
	// Inertia is each joint's, in kg·m². Zero means 1.
	Inertia [7]float64
	// Damping is each joint's, in N·m·s. Zero means 0.5, and a negative value none.
	Damping [7]float64
	// LinkSpheres keeps the moving links clear of obstacles, as a chain of ten
	// spheres that approximates the arm without a hand. By default only the
	// centre of the flange is kept clear.
	LinkSpheres bool
}

var (
	frankaLower = []float64{
		-2.9007, -1.8361, -2.9007, -3.0770, -2.8763, 0.4398, -3.0508,
		-2.62, -2.62, -2.62, -2.62, -5.26, -4.18, -5.26,
	}
	frankaUpper = []float64{
		2.9007, 1.8361, 2.9007, -0.1169, 2.8763, 4.6216, 3.0508,
		2.62, 2.62, 2.62, 2.62, 5.26, 4.18, 5.26,
	}
	frankaAngles = []int{0, 1, 2, 3, 4, 5, 6}
)

// joint returns the coefficients of rate⁺ = keep·rate + drive·torque.
func (m *Franka) joint(i int, dt float64) (keep, drive float64) {
	drive = dt / cmp.Or(m.Inertia[i], 1)
	return 1 - drive*max(cmp.Or(m.Damping[i], 0.5), 0), drive
}

// Dims implements [Model].
func (Franka) Dims() (nx, nu int) { return 2 * frankaJoints, frankaJoints }

// Step implements [Model].
func (m Franka) Step(next, x, u []float64, dt float64) {
	const n = frankaJoints
	for i := range n {
		keep, drive := m.joint(i, dt)
		rate := keep*x[n+i] + drive*u[i]
		next[i], next[n+i] = x[i]+dt*rate, rate
	}
}

// Linearize implements [Linearizer].
func (m Franka) Linearize(a, b, _, _ []float64, dt float64) {
	const n, nx = frankaJoints, 2 * frankaJoints
	clear(a[:nx*nx])
	clear(b[:nx*n])
	for i := range n {
		keep, drive := m.joint(i, dt)
		a[i*nx+i], a[i*nx+n+i], a[(n+i)*nx+n+i] = 1, dt*keep, keep
		b[i*n+i], b[(n+i)*n+i] = dt*drive, drive
	}
}

// Bounds implements [Bounded]: the joints' limits of angle and rate.
func (Franka) Bounds() (lower, upper []float64) { return frankaLower, frankaUpper }

// Angles implements [Angular].
func (Franka) Angles() []int { return frankaAngles }
