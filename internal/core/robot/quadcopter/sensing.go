package quadcopter

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// twistTime is the time constant, in seconds, with which differences of poses
	// correct the velocities when the state has none.
	twistTime = 0.04
	// maxTwist, in m/s or rad/s, is beyond any vehicle that this flies.
	maxTwist = 200
	// restingSpeed is the speed, in m/s, under which the vehicle can have arrived.
	restingSpeed = 0.25
)

func (v *quadcopter) StateOf(x []float64, o vehicle.Observation) bool {
	clear(x)
	copy(x, o.Position[:])
	q := vehicle.Attitude(&o)
	x[atRoll], x[atPitch], x[atYaw] = vehicle.EulerAngles(q)
	if o.HasTwist {
		geom.Put(x[atVelocity:], r3.Rotation(q).Rotate(geom.Vec(o.Linear[:])))
		copy(v.loop.bodyRates(x), o.Angular[:])
	}
	return o.HasTwist
}

// Complete takes the velocities that the model predicts, corrected by how far
// the pose is off its prediction.
func (v *quadcopter) Complete(x, predicted []float64, span float64) {
	gain := 1 / (span + twistTime)
	for i := range 3 {
		x[atVelocity+i] = predicted[atVelocity+i] + gain*(x[i]-predicted[i])
	}
	for i, rate := range v.loop.bodyRates(predicted) {
		x[atRates+i] = rate + gain*geom.Wrap(x[atRoll+i]-predicted[atRoll+i])
	}
}

func (v *quadcopter) IsPlausible(x []float64) bool {
	return max(geom.Norm(geom.Vec(x[atVelocity:])), floats.Norm(v.loop.bodyRates(x), 2)) <= maxTwist
}

func (*quadcopter) IsAtRest(x []float64) bool {
	return geom.Norm(geom.Vec(x[atVelocity:])) < restingSpeed
}

// RestingPoint leaves out the lean, which in a wind is not acceleration. The speed falls at the braking, and then exponentially.
func (v *quadcopter) RestingPoint(x []float64) r3.Vec {
	steered, gain := v.loop.steered(x), v.velocityGain()
	speed := geom.Norm(steered.velocity)
	excess := max(0, speed-v.braking()/gain)
	return r3.Add(steered.position, r3.Scale(speed/gain+excess*excess/(2*v.braking()), geom.Direction(steered.velocity)))
}

// asCommanded gives a step as that of the bare vehicle's hover with the same residual.
func (v *quadcopter) asCommanded(from, to, residual []float64, underWay bool) []float64 {
	// A hover does not shrink the set, but one that waits for a smaller set has to.
	if underWay {
		geom.Put(from[atVelocity:], r3.Vec{X: 1})
	}
	hover := []float64{v.Settings.Vehicle.Mass * gravity, 0, 0, 0}
	v.Commanded.Step(to, from, hover, v.Settings.Dt)
	for i, r := range residual[:quadStates] {
		to[i] += r
	}
	return hover
}
