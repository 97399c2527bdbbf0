// Package quadcopter is the flying kind of robot, and what is learnt of it.
//
// It is planned by setpoints of velocity and yaw rate. What turns these into
// motion is a loop: the controller's own cascade, or an autopilot that is sent
// a smooth target.
package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
)

const (
	gravity    = settings.Gravity
	topYawRate = 1.0 // rad/s
)

// A loop turns setpoints into commands, and as a model says what motion follows.
// Its state begins as the bare vehicle's does, up to the yaw.
type loop interface {
	model.Model
	// bodyRates returns the part of a state that holds them, if any does.
	bodyRates(x []float64) []float64
	// steered returns the point that answers a setpoint with a first-order lag.
	steered(x []float64) point
	// trim returns what a setpoint must lack for the vehicle to keep a velocity
	// and its heading, given the set's centre.
	trim(mean []float64, velocity r3.Vec, yaw float64) (drift r3.Vec, yawDrift float64)
	// wind is the acceleration that the vehicle leans against in a hover.
	wind(mean []float64) float64
	// topChange is the largest step in a velocity setpoint.
	topChange() float64
	// tracking weighs the states after the yaw.
	tracking() []float64
	actuate(cmd *vehicle.Command, x, u []float64, elapsed float64)
	safe(cmd *vehicle.Command, mean []float64)
	// retrace writes the state after x, under what was sent in a past step.
	retrace(next, x []float64, s *record)
}

// point is a moving place with a heading.
type point struct {
	position, velocity r3.Vec
	yaw                float64
}

// quadcopter is a flying robot.
type quadcopter struct {
	firmware Firmware
	vehicle.Body
	loop loop
	// responses[t] is the state t steps after a unit change in each state, at a hover.
	responses []*mat.Dense
}

// New returns the quadcopter that the settings describe.
func New(s settings.Settings) robot.Robot {
	rigid := model.Quadcopter{Mass: s.Vehicle.Mass, Gravity: gravity, Inertia: [3]float64(s.Vehicle.Inertia)}
	v := &quadcopter{firmware: AnyFirmware, Body: vehicle.Body{
		Outline: geom.Circle(s.RobotRadius), Area: settings.Area(&s), Drifts: true,
		Settings: s, Commanded: rigid, Dim: 3, Delay: 0.02,
		TopSpeed: s.Limits.Speed, TopTurn: topYawRate, Floor: s.Limits.Floor + s.RobotRadius, Ceiling: s.Limits.Ceiling - s.RobotRadius,
	}}
	v.Heading, v.Pairs = rigid.Heading()
	if settings.SendsTargets(s.Node.CommandType) {
		// Autopilots differ most in how they climb, and none is known at first.
		v.Roughness = []float64{1, 1, 1, 1, 1, 3, 1, 1, 1, 1, 1, 1}
		v = v.with(&autopilot{settings: &v.Settings, response: usualResponse})
	} else {
		gains := s.Vehicle.Gains
		v = v.with(&thruster{cascade{rigid, gains[1], gains[2], gains[3], air{}}, &v.Settings, 1})
	}
	v.respond()
	return v
}

// with returns the same vehicle under another loop.
func (v *quadcopter) with(l loop) *quadcopter {
	next := *v
	next.loop, next.Planned = l, l
	next.NX, next.NU = l.Dims()
	return &next
}

// respond works out the responses of a vehicle that is not yet in use.
func (v *quadcopter) respond() {
	step, rest := mat.NewDense(v.NX, v.NX, nil), make([]float64, v.NX)
	fd.Jacobian(step, func(next, x []float64) { v.loop.Step(next, x, rest[:v.NU], v.Settings.Dt) }, rest, nil)
	v.responses = make([]*mat.Dense, max(v.LongestHorizon(), int(1/v.Settings.Dt))+1)
	for t := range v.responses {
		if v.responses[t] = new(mat.Dense); t == 0 {
			v.responses[t].Pow(step, 0)
		} else {
			v.responses[t].Mul(step, v.responses[t-1])
		}
	}
}

func (v *quadcopter) positionGain() float64 { return v.Settings.Vehicle.Gains[0] }
func (v *quadcopter) velocityGain() float64 { return v.Settings.Vehicle.Gains[1] }

// topSetpoint leaves room beyond the speed limit for leaning into a wind.
func (v *quadcopter) topSetpoint() float64 { return v.TopSpeed + v.lean()/v.velocityGain() }

// lean is the horizontal acceleration at the tilt limit.
func (v *quadcopter) lean() float64 { return gravity * math.Tan(v.Settings.Limits.Tilt) }

func (v *quadcopter) Limit(u []float64) {
	top := v.topSetpoint()
	for i := range 3 {
		u[i] = geom.Clamp(u[i], -top, top)
	}
	u[3] = geom.Clamp(u[3], -topYawRate, topYawRate)
}

func (v *quadcopter) Actuate(cmd *vehicle.Command, x, u []float64, elapsed, _ float64) {
	v.loop.actuate(cmd, x, u, elapsed)
}

func (v *quadcopter) Safe(cmd *vehicle.Command, mean []float64) { v.loop.safe(cmd, mean) }

// fly writes the setpoint for a velocity over the ground, and a yaw rate.
func (v *quadcopter) fly(u, x, mean []float64, velocity r3.Vec, turn float64) {
	drift, yawDrift := v.loop.trim(mean, velocity, v.loop.steered(x).yaw)
	geom.Put(u, r3.Sub(velocity, drift))
	u[3] = turn - yawDrift
	v.Limit(u)
}

// turnToward returns the yaw rate that brings the vehicle to a heading.
func (v *quadcopter) turnToward(x []float64, heading float64) float64 {
	return geom.Clamp(v.positionGain()*geom.Wrap(heading-v.loop.steered(x).yaw), -0.9*topYawRate, 0.9*topYawRate)
}

// braking is the acceleration with which the vehicle is stopped without a plan.
func (v *quadcopter) braking() float64 { return min(stopShare*v.lean(), v.firmware.level) }

// attainable returns the velocity nearest to another that the loop can be asked for at state x, within the braking.
func (v *quadcopter) attainable(x []float64, want r3.Vec) r3.Vec {
	now := v.loop.steered(x).velocity
	return r3.Add(now, geom.Shorten(r3.Sub(want, now), v.braking()/v.velocityGain()))
}

func (v *quadcopter) Hold(u, x, mean []float64, place r3.Vec, heading float64) {
	want := geom.Shorten(r3.Scale(v.positionGain(), r3.Sub(place, v.RestingPoint(x))), v.TopSpeed/2)
	v.fly(u, x, mean, v.attainable(x, want), v.turnToward(x, heading))
}

// Face has nothing to add to Hold.
func (*quadcopter) Face(_, _ []float64, _, _ float64) {}
