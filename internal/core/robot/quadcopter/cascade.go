package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
)

// Indices into a quadcopter's state.
const (
	atVelocity = 3
	atRoll     = 6
	atPitch    = 7
	atYaw      = 8
	atRates    = 9
	quadStates = 12
)

// leastUp bounds the cosine of the tilt for which thrust makes up.
const leastUp = 0.5

// cascade is the paper's quadcopter under an ordinary cascade of velocity,
// attitude and rate loops. As a model, its command is the cascade's setpoint:
// a velocity in the world's axes and a yaw rate.
//
// Plans are made for this closed loop because feedback on the last disturbance
// alone cannot undo a tilt: on the bare vehicle the tube grows with the square
// of time, and no plan is fit to fall back on.
type cascade struct {
	rigid model.Quadcopter
	// The loops' gains, in 1/s.
	velocityGain, attitudeGain, rateGain float64
	air                                  air
}

// demand returns the acceleration, gravity included, that the velocity loop asks for.
func (m *cascade) demand(x, u []float64) r3.Vec {
	return r3.Add(r3.Scale(m.velocityGain, r3.Sub(geom.Vec(u), geom.Vec(x[atVelocity:]))), r3.Vec{Z: gravity})
}

// axes returns the vehicle's forward, left and up axes in the world's.
func axes(x []float64) (forward, left, up r3.Vec) {
	sr, cr := math.Sincos(x[atRoll])
	sp, cp := math.Sincos(x[atPitch])
	sy, cy := math.Sincos(x[atYaw])
	forward = r3.Vec{X: cy * cp, Y: sy * cp, Z: -sp}
	left = r3.Vec{X: cy*sp*sr - sy*cr, Y: sy*sp*sr + cy*cr, Z: cp * sr}
	return forward, left, r3.Cross(forward, left)
}

// wrench writes the thrust and torques that pursue a demand and a yaw rate,
// and returns the body rates that the attitude loop asks for.
func (m *cascade) wrench(wrench, x []float64, demand r3.Vec, yawRate float64) (rates r3.Vec) {
	forward, left, up := axes(x)
	turn := m.attitudeGain / math.Sqrt(r3.Norm2(demand)+1e-9)
	rates = r3.Vec{X: -turn * r3.Dot(left, demand), Y: turn * r3.Dot(forward, demand), Z: yawRate}

	j, w := m.rigid.Inertia, geom.Vec(x[atRates:])
	spin := r3.Scale(m.rateGain, r3.Sub(rates, w))
	gyroscopic := r3.Cross(w, r3.Vec{X: j[0] * w.X, Y: j[1] * w.Y, Z: j[2] * w.Z})
	wrench[0] = m.rigid.Mass * demand.Z / max(up.Z, leastUp)
	geom.Put(wrench[1:], r3.Add(r3.Vec{X: j[0] * spin.X, Y: j[1] * spin.Y, Z: j[2] * spin.Z}, gyroscopic))
	return rates
}

// euler writes a forward Euler step of the closed loop.
func (m *cascade) euler(next, x, u []float64, dt float64) {
	var wrench [4]float64
	m.wrench(wrench[:], x, m.demand(x, u), u[3])
	m.stepInAir(next, x, wrench[:], dt)
}

// stepInAir writes a forward Euler step of the bare vehicle, with the air's push.
func (m *cascade) stepInAir(next, x, wrench []float64, dt float64) {
	push := m.air.at(geom.Vec(x[atVelocity:]))
	m.rigid.Step(next, x, wrench, dt)
	next[atVelocity] += dt * push.X
	next[atVelocity+1] += dt * push.Y
}

// substeps is the number of midpoint steps, each short against the rate loop, that make up dt.
func (m *cascade) substeps(dt float64) float64 { return math.Ceil(dt * m.rateGain / 0.65) }

// Step implements [model.Model].
func (m *cascade) Step(next, x, u []float64, dt float64) {
	count := m.substeps(dt)
	var middle, ahead [quadStates]float64
	copy(next, x)
	for range int(count) {
		m.euler(middle[:], next, u, dt/count/2)
		m.euler(ahead[:], middle[:], u, dt/count)
		for i := range ahead {
			next[i] += ahead[i] - middle[i]
		}
	}
}

// RestingPoint returns the point s that moves at the setpoint, ṡ = u, when the
// cascade is linearised about a hover with the given yaw. With velocity v,
// tilt θ and gains k, s = p + (v + g·(θ + θ̇/k_rate)/k_attitude)/k_velocity.
// It is linear in x, so it also gives the drift that a residual causes.
func (m *cascade) RestingPoint(x []float64, yaw float64) r3.Vec {
	forward, left := x[atPitch]+x[atRates+1]/m.rateGain, -x[atRoll]-x[atRates]/m.rateGain
	sin, cos := math.Sincos(yaw)
	lean := r3.Scale(gravity/m.attitudeGain, r3.Vec{X: cos*forward - sin*left, Y: sin*forward + cos*left})
	return r3.Add(geom.Vec(x), r3.Scale(1/m.velocityGain, r3.Add(geom.Vec(x[atVelocity:]), lean)))
}

// The rest is the bare vehicle's, less its trim.

func (m *cascade) Dims() (nx, nu int)                  { return m.rigid.Dims() }
func (m *cascade) Spheres() (dim int, radii []float64) { return m.rigid.Spheres() }
func (m *cascade) Locate(centres, x []float64)         { m.rigid.Locate(centres, x) }
func (m *cascade) LinearizeBody(jacobian, x []float64) { m.rigid.LinearizeBody(jacobian, x) }
func (m *cascade) Angles() []int                       { return m.rigid.Angles() }
func (m *cascade) Heading() (angle int, pairs []int)   { return m.rigid.Heading() }
