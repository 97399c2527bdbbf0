package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
)

// Behind an autopilot the target that it is sent takes the place of the body rates in the state.
const (
	atTarget         = 9
	atTargetVelocity = 12
	atTargetYaw      = 15
	autopilotStates  = 16
)

const (
	// yawGain, in 1/s, lies between PX4's default and ArduPilot's. No constraint depends on it.
	yawGain = 3.5
	// longestSubstep, in seconds, is short against the quickest response that can be learnt.
	longestSubstep = 0.025
	// targetChange is the largest step of a velocity setpoint, in m/s. It makes one of
	// about 1 m/s² in the target's acceleration, and so of 0.1 rad in the attitude asked for.
	targetChange = 0.5
	// brakeTime is how far ahead, in seconds, a moving vehicle is left to stop. An autopilot
	// needs that much, and would otherwise lean hard and then fly back.
	brakeTime = 0.3
)

// autopilot is the loop that leaves position control to an autopilot. The setpoint
// u steers a target r, with r̈ = k·(u − ṙ), and r, ṙ and r̈ are sent. The vehicle
// follows them as its [response] says. A plan holds both, and certifies the vehicle.
type autopilot struct {
	settings *settings.Settings
	response response
	air      air
	// held is the acceleration that the autopilot's integrators add.
	held r3.Vec
	// offset is how far the vehicle hovers from its target, for lack of such integrators.
	offset r3.Vec
}

// motion is the vehicle's part of the state. lean is as from [leanOf].
type motion struct{ position, velocity, lean r3.Vec }

func motionOf(x []float64) motion { return motion{geom.Vec(x), geom.Vec(x[atVelocity:]), leanOf(x)} }

func targetOf(x []float64) point {
	return point{geom.Vec(x[atTarget:]), geom.Vec(x[atTargetVelocity:]), x[atTargetYaw]}
}

func putTarget(x []float64, target point) {
	geom.Put(x[atTarget:], target.position)
	geom.Put(x[atTargetVelocity:], target.velocity)
	x[atTargetYaw] = target.yaw
}

// Step implements [model.Model].
func (m *autopilot) Step(next, x, u []float64, dt float64) {
	gain, target := m.settings.Vehicle.Gains[1], targetOf(x)
	change := r3.Scale(1-math.Exp(-gain*dt), r3.Sub(geom.Vec(u), target.velocity))
	way := r3.Sub(r3.Scale(dt, geom.Vec(u)), r3.Scale(1/gain, change))
	m.pursue(next, x, point{r3.Add(target.position, way), r3.Add(target.velocity, change), target.yaw + dt*u[3]}, dt)
}

func (m *autopilot) retrace(next, x []float64, s *record) {
	m.pursue(next, x, targetOf(s.To), m.settings.Dt)
}

// pursue writes the state after span seconds, in which the target moves evenly to another. next may be x.
func (m *autopilot) pursue(next, x []float64, to point, span float64) {
	from := targetOf(x)
	s := m.move(motionOf(x), from, to, span)
	next[atYaw] = x[atYaw] + (1-math.Exp(-yawGain*span))*geom.Wrap(from.yaw+geom.Wrap(to.yaw-from.yaw)/2-x[atYaw])
	geom.Put(next, s.position)
	geom.Put(next[atVelocity:], s.velocity)
	putLean(next, s.lean)
	putTarget(next, to)
}

// move is pursue without the yaw, by the midpoint rule.
func (m *autopilot) move(s motion, from, to point, span float64) motion {
	count := math.Ceil(span / longestSubstep)
	h, acceleration := span/count, accelerationBetween(from, to, span)
	step := func(start, at motion, share, h float64) motion {
		demand := r3.Add(m.held, m.response.demand(&stimulus{
			lead:     r3.Sub(toward(from.position, to.position, share), at.position),
			velocity: at.velocity, targetVelocity: toward(from.velocity, to.velocity, share), targetAcceleration: acceleration,
		}))
		push, turn := r3.Add(at.lean, m.air.at(at.velocity)), r3.Scale(m.response[leanRate], r3.Sub(demand, at.lean))
		push.Z, turn.Z = demand.Z, 0
		return motion{
			r3.Add(start.position, r3.Scale(h, at.velocity)), r3.Add(start.velocity, r3.Scale(h, push)), r3.Add(start.lean, r3.Scale(h, turn)),
		}
	}
	for i := 0.0; i < count; i++ {
		s = step(s, step(s, s, i/count, h/2), (i+0.5)/count, h)
	}
	return s
}

// accelerationBetween is bounded, since a target that is set anew has no acceleration of that size.
func accelerationBetween(from, to point, span float64) r3.Vec {
	return geom.Shorten(r3.Scale(1/span, r3.Sub(to.velocity, from.velocity)), 2*gravity)
}

func (*autopilot) bodyRates([]float64) []float64 { return nil }

func (m *autopilot) steered(x []float64) point {
	target := targetOf(x)
	target.position = r3.Add(target.position, m.offset)
	return target
}

// trim is the autopilot's business.
func (*autopilot) trim([]float64, r3.Vec, float64) (r3.Vec, float64) { return r3.Vec{}, 0 }

func (m *autopilot) wind([]float64) float64 { return geom.Norm(m.air.push) }
func (*autopilot) topChange() float64       { return targetChange }
func (*autopilot) tracking() []float64      { return nil }

func (m *autopilot) actuate(cmd *vehicle.Command, x, u []float64, elapsed float64) {
	target := targetOf(x)
	acceleration := r3.Scale(m.settings.Vehicle.Gains[1], r3.Sub(geom.Vec(u), target.velocity))
	clear(cmd.U)
	cmd.Target = target.sent()
	cmd.Target.Yaw += elapsed * u[3]
	geom.Put(cmd.Target.Acceleration[:], geom.Shorten(acceleration, gravity*math.Tan(m.settings.Limits.Tilt)))
}

// safe stops the target that cmd holds.
func (*autopilot) safe(cmd *vehicle.Command, _ []float64) {
	last := &cmd.Target
	clear(cmd.U)
	cmd.Target = point{position: r3.Add(geom.Vec(last.Position[:]), r3.Scale(brakeTime, geom.Vec(last.Velocity[:]))), yaw: last.Yaw}.sent()
}

func (p point) sent() (t vehicle.Target) {
	geom.Put(t.Position[:], p.position)
	geom.Put(t.Velocity[:], p.velocity)
	t.Yaw = p.yaw
	return t
}

// The vehicle is a point, and its heading turns the same pairs as the bare vehicle's.

func (*autopilot) Dims() (nx, nu int)                  { return autopilotStates, quadInputs }
func (*autopilot) Spheres() (dim int, radii []float64) { return model.Quadcopter{}.Spheres() }
func (*autopilot) Locate(centres, x []float64)         { copy(centres[:3], x) }
func (*autopilot) Angles() []int                       { return model.Quadcopter{}.Angles() }
func (*autopilot) Heading() (angle int, pairs []int)   { return model.Quadcopter{}.Heading() }

func (*autopilot) LinearizeBody(jacobian, _ []float64) {
	clear(jacobian[:3*autopilotStates])
	for i := range 3 {
		jacobian[i*autopilotStates+i] = 1
	}
}
