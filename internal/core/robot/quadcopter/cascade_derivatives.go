package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// A jacobian has a column for each state, and then one for each entry of the setpoint.
const (
	quadInputs = 4
	columns    = quadStates + quadInputs
)

type jacobian [quadStates][columns]float64

// Linearize implements [model.Linearizer], by the chain rule through each midpoint step.
func (m *cascade) Linearize(a, b, x, u []float64, dt float64) {
	var total, halfway jacobian
	for i := range total {
		total[i][i] = 1
	}
	count := m.substeps(dt)
	state := [quadStates]float64(x)
	var middle, ahead [quadStates]float64
	for range int(count) {
		halfway = total
		m.addSlope(&halfway, &total, &middle, &state, u, dt/count/2)
		m.addSlope(&total, &halfway, &ahead, &middle, u, dt/count)
		for i := range state {
			state[i] += ahead[i] - middle[i]
		}
	}
	for i := range total {
		copy(a[i*quadStates:], total[i][:quadStates])
		copy(b[i*quadInputs:], total[i][quadStates:])
	}
}

// addSlope writes the Euler step from x to next, and adds the derivative of
// next − x to sum, given that of x.
func (m *cascade) addSlope(sum, given *jacobian, next, x *[quadStates]float64, u []float64, dt float64) {
	var wrench [quadInputs]float64
	demand := m.demand(x[:], u)
	m.wrench(wrench[:], x[:], demand, u[3])
	m.stepInAir(next[:], x[:], wrench[:], dt)

	var a [quadStates * quadStates]float64
	var b [quadStates * quadInputs]float64
	m.rigid.Linearize(a[:], b[:], x[:], wrench[:], dt)
	for i := atVelocity; i < atVelocity+2; i++ {
		a[i*quadStates+i] -= dt * m.air.drag
	}
	own := m.wrenchDerivatives(x[:], demand)
	var chained [quadInputs][columns]float64
	for i := range chained {
		copy(chained[i][quadStates:], own[i][quadStates:])
		addRows(&chained[i], own[i][:quadStates], given[:])
	}
	for i := range sum {
		a[i*quadStates+i]--
		addRows(&sum[i], a[i*quadStates:][:quadStates], given[:])
		addRows(&sum[i], b[i*quadInputs:][:quadInputs], chained[:])
	}
}

// addRows adds Σ_k weights[k]·rows[k] to dst. Most weights are zero, and the
// position's columns never change.
func addRows(dst *[columns]float64, weights []float64, rows [][columns]float64) {
	for k, w := range weights {
		if w == 0 {
			continue
		}
		row := &rows[k]
		for j := atVelocity; j < columns; j++ {
			dst[j] += w * row[j]
		}
	}
}

// wrenchDerivatives returns those of the cascade's wrench.
func (m *cascade) wrenchDerivatives(x []float64, demand r3.Vec) (d [quadInputs][columns]float64) {
	forward, left, up := axes(x)
	size := math.Sqrt(r3.Norm2(demand) + 1e-9)
	unit, j, w := r3.Scale(1/size, demand), m.rigid.Inertia, geom.Vec(x[atRates:])
	rollGain, pitchGain := -j[0]*m.rateGain*m.attitudeGain, j[1]*m.rateGain*m.attitudeGain

	// Through the demand, which grows with the setpoint and falls with the velocity.
	across := func(axis r3.Vec, gain float64) r3.Vec {
		return r3.Scale(gain/size, r3.Sub(axis, r3.Scale(r3.Dot(axis, unit), unit)))
	}
	for i, g := range [3]r3.Vec{{Z: m.rigid.Mass / max(up.Z, leastUp)}, across(left, rollGain), across(forward, pitchGain)} {
		geom.Put(d[i][quadStates:], r3.Scale(m.velocityGain, g))
		geom.Put(d[i][atVelocity:], r3.Scale(-m.velocityGain, g))
	}
	// Through the attitude: each angle turns the vehicle's axes about its own.
	sin, cos := math.Sincos(x[atYaw])
	for i, axis := range [3]r3.Vec{forward, {X: -sin, Y: cos}, {Z: 1}} {
		if up.Z > leastUp {
			d[0][atRoll+i] = -m.rigid.Mass * demand.Z * r3.Cross(axis, up).Z / (up.Z * up.Z)
		}
		d[1][atRoll+i] = rollGain * r3.Dot(r3.Cross(axis, left), unit)
		d[2][atRoll+i] = pitchGain * r3.Dot(r3.Cross(axis, forward), unit)
	}
	// Through the rates, and the gyroscopic torque.
	geom.Put(d[1][atRates:], r3.Vec{X: -j[0] * m.rateGain, Y: (j[2] - j[1]) * w.Z, Z: (j[2] - j[1]) * w.Y})
	geom.Put(d[2][atRates:], r3.Vec{X: (j[0] - j[2]) * w.Z, Y: -j[1] * m.rateGain, Z: (j[0] - j[2]) * w.X})
	geom.Put(d[3][atRates:], r3.Vec{X: (j[1] - j[0]) * w.Y, Y: (j[1] - j[0]) * w.X, Z: -j[2] * m.rateGain})
	d[3][quadStates+3] = j[2] * m.rateGain
	return d
}
