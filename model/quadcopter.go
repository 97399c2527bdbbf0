package model

import (
	"cmp"
	"math"
)

// Quadcopter is a rigid body under one thrust and three torques, stepped by
// forward Euler. Its state is position and velocity in the world's axes (z up),
// roll, pitch and yaw with R = Rz(yaw)·Ry(pitch)·Rx(roll), and the body rates.
// Its command is the thrust along the body's z axis (N) and the body torques
// (N·m). The angles are singular at a pitch of ±π/2.
//
// The zero value is the paper's vehicle.
type Quadcopter struct {
	// Mass is in kg. Zero means 1.
	Mass float64
	// Gravity is in m/s². Zero means 9.81.
	Gravity float64
	// Inertia holds the principal moments in kg·m². Zeros mean 0.02, 0.02, 0.04.
	Inertia [3]float64
}

var (
	quadcopterAngles = []int{6, 7, 8}
	quadcopterPairs  = []int{0, 3}
)

func (m Quadcopter) mass() float64    { return cmp.Or(m.Mass, 1) }
func (m Quadcopter) gravity() float64 { return cmp.Or(m.Gravity, 9.81) }

func (m Quadcopter) inertia() (jx, jy, jz float64) {
	return cmp.Or(m.Inertia[0], 0.02), cmp.Or(m.Inertia[1], 0.02), cmp.Or(m.Inertia[2], 0.04)
}

// Dims implements [Model].
func (Quadcopter) Dims() (nx, nu int) { return 12, 4 }

// Step implements [Model].
func (m Quadcopter) Step(next, x, u []float64, dt float64) {
	next, x, u = next[:12], x[:12], u[:4]
	sr, cr := math.Sincos(x[6])
	sp, cp := math.Sincos(x[7])
	sy, cy := math.Sincos(x[8])
	p, q, r := x[9], x[10], x[11]
	jx, jy, jz := m.inertia()
	push := dt * u[0] / m.mass()
	yawRate := (sr*q + cr*r) / cp

	next[0] = x[0] + dt*x[3]
	next[1] = x[1] + dt*x[4]
	next[2] = x[2] + dt*x[5]
	next[3] = x[3] + push*(cy*sp*cr+sy*sr)
	next[4] = x[4] + push*(sy*sp*cr-cy*sr)
	next[5] = x[5] + push*cp*cr - dt*m.gravity()
	next[6] = x[6] + dt*(p+yawRate*sp)
	next[7] = x[7] + dt*(cr*q-sr*r)
	next[8] = x[8] + dt*yawRate
	next[9] = p + dt*(u[1]+(jy-jz)*q*r)/jx
	next[10] = q + dt*(u[2]+(jz-jx)*r*p)/jy
	next[11] = r + dt*(u[3]+(jx-jy)*p*q)/jz
}

// Linearize implements [Linearizer].
func (m Quadcopter) Linearize(a, b, x, u []float64, dt float64) {
	const nx, nu = 12, 4
	a, b, x = a[:nx*nx], b[:nx*nu], x[:nx]
	clear(a)
	clear(b)
	for i := range nx {
		a[i*nx+i] = 1
	}
	sr, cr := math.Sincos(x[6])
	sp, cp := math.Sincos(x[7])
	sy, cy := math.Sincos(x[8])
	p, q, r := x[9], x[10], x[11]

	a[0*nx+3], a[1*nx+4], a[2*nx+5] = dt, dt, dt

	// The thrust acts along the body's z axis, (zx, zy, zz) in the world.
	zx, zy, zz := cy*sp*cr+sy*sr, sy*sp*cr-cy*sr, cp*cr
	perNewton := dt / m.mass()
	push := perNewton * u[0]
	a[3*nx+6], a[3*nx+7], a[3*nx+8] = push*(sy*cr-cy*sp*sr), push*cy*zz, -push*zy
	a[4*nx+6], a[4*nx+7], a[4*nx+8] = -push*(sy*sp*sr+cy*cr), push*sy*zz, push*zx
	a[5*nx+6], a[5*nx+7] = -push*cp*sr, -push*sp*cr
	b[3*nu], b[4*nu], b[5*nu] = perNewton*zx, perNewton*zy, perNewton*zz

	sec := 1 / cp
	tan := sp * sec
	pitchStep, yawStep := dt*(cr*q-sr*r), dt*(sr*q+cr*r)*sec
	a[6*nx+6], a[6*nx+7] = 1+pitchStep*tan, yawStep*sec
	a[6*nx+9], a[6*nx+10], a[6*nx+11] = dt, dt*sr*tan, dt*cr*tan
	a[7*nx+6], a[7*nx+10], a[7*nx+11] = -yawStep*cp, dt*cr, -dt*sr
	a[8*nx+6], a[8*nx+7] = pitchStep*sec, yawStep*tan
	a[8*nx+10], a[8*nx+11] = dt*sr*sec, dt*cr*sec

	jx, jy, jz := m.inertia()
	bx, by, bz := dt/jx, dt/jy, dt/jz
	kx, ky, kz := bx*(jy-jz), by*(jz-jx), bz*(jx-jy)
	a[9*nx+10], a[9*nx+11] = kx*r, kx*q
	a[10*nx+9], a[10*nx+11] = ky*r, ky*p
	a[11*nx+9], a[11*nx+10] = kz*q, kz*p
	b[9*nu+1], b[10*nu+2], b[11*nu+3] = bx, by, bz
}

// Spheres implements [Body]: the vehicle is a point.
func (Quadcopter) Spheres() (dim int, radii []float64) { return 3, onePoint }

// Locate implements [Body].
func (Quadcopter) Locate(centres, x []float64) { copy(centres[:3], x) }

// LinearizeBody implements [BodyLinearizer].
func (Quadcopter) LinearizeBody(jacobian, _ []float64) {
	*(*[36]float64)(jacobian) = [36]float64{0: 1, 13: 1, 26: 1}
}

// Trim implements [Trimmed]: the thrust carries the weight.
func (m Quadcopter) Trim(u []float64) {
	*(*[4]float64)(u) = [4]float64{m.mass() * m.gravity()}
}

// Angles implements [Angular].
func (Quadcopter) Angles() []int { return quadcopterAngles }

// Heading implements [Headed]: position and velocity turn with the yaw.
func (Quadcopter) Heading() (angle int, pairs []int) { return 8, quadcopterPairs }
