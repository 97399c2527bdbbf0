package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// sinkShare of the hover thrust is commanded without a state, so that the
// vehicle sinks slowly and does not fly away.
const sinkShare = 0.98

// thruster is the loop that runs the cascade here, and sends a thrust with
// torques or with body rates.
type thruster struct {
	cascade
	settings *settings.Settings
	// gain is the acceleration that a thrust gives, over what vehicle.mass and
	// vehicle.hover_throttle promise. Commands make up for it, so plans need not.
	gain float64
}

func (*thruster) bodyRates(x []float64) []float64 { return x[atRates:quadStates] }

func (*thruster) steered(x []float64) point {
	return point{geom.Vec(x), geom.Vec(x[atVelocity:]), x[atYaw]}
}

func (m *thruster) trim(mean []float64, velocity r3.Vec, yaw float64) (drift r3.Vec, yawDrift float64) {
	dt := m.settings.Dt
	drift = r3.Add(turned(r3.Scale(1/dt, m.RestingPoint(mean, 0)), yaw), r3.Scale(1/m.velocityGain, m.air.at(velocity)))
	return drift, (mean[atYaw] + mean[atRates+2]/m.rateGain) / dt
}

// turned returns v turned about the vertical.
func turned(v r3.Vec, angle float64) r3.Vec {
	sin, cos := math.Sincos(angle)
	return r3.Vec{X: cos*v.X - sin*v.Y, Y: sin*v.X + cos*v.Y, Z: v.Z}
}

func (m *thruster) wind(mean []float64) float64 {
	return geom.Norm(m.air.push) + geom.Norm(m.RestingPoint(mean, 0))/m.settings.Dt*m.velocityGain
}

// topChange is the step that takes half the torque.
func (m *thruster) topChange() float64 {
	limits, spin := &m.settings.Limits, math.Inf(1)
	for i := range 2 {
		spin = min(spin, min(limits.Max[1+i], -limits.Min[1+i])/m.rigid.Inertia[i])
	}
	return spin / 2 * gravity / (m.velocityGain * m.attitudeGain * m.rateGain)
}

func (*thruster) tracking() []float64 { return []float64{0, 0, 0.4} }

func (m *thruster) actuate(cmd *vehicle.Command, x, u []float64, _ float64) {
	demand := m.demand(x, u)
	lift := max(demand.Z, 0.3*gravity)
	demand = geom.Shorten(r3.Vec{X: demand.X, Y: demand.Y}, lift*math.Tan(m.settings.Limits.Tilt))
	demand.Z = lift
	geom.Put(cmd.BodyRates[:], m.wrench(cmd.U, x, demand, u[3]))
	m.saturate(cmd)
}

func (m *thruster) safe(cmd *vehicle.Command, mean []float64) {
	clear(cmd.U)
	cmd.BodyRates = [3]float64{}
	sag := geom.Clamp(-mean[atVelocity+2]/m.settings.Dt, -gravity/3, gravity/3)
	cmd.U[0] = sinkShare * m.rigid.Mass * (gravity + sag)
	m.saturate(cmd)
}

// saturate makes up for the thrust's gain, and brings the command within the limits.
func (m *thruster) saturate(cmd *vehicle.Command) {
	cmd.U[0] /= m.gain
	for i, u := range cmd.U {
		cmd.U[i] = geom.Clamp(u, m.settings.Limits.Min[i], m.settings.Limits.Max[i])
	}
	cmd.Throttle = min(1, m.settings.Vehicle.HoverThrottle*cmd.U[0]/(m.rigid.Mass*gravity))
}

func (m *thruster) retrace(next, x []float64, s *record) { m.Step(next, x, s.U, m.settings.Dt) }
