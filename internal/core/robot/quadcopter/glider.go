package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// atAcceleration is where a glider's state has that, in place of the angles.
const atAcceleration = atRoll

// changeShare of the largest step of a setpoint is planned. The rest is left for feedback.
const changeShare = 0.9

// glider implements [mpc.Glider]. Its command is the acceleration of what the loop steers, over the ground.
// The vehicle follows as it would an autopilot's target: under our own loops, one that is always where the vehicle is.
type glider struct {
	*plant
	follower *autopilot
	air      air
	// targeted says that the state holds a target. lean and lift bound a command's level thrust, and its vertical part.
	targeted   bool
	lean, lift float64
}

func (p *plant) glider(lean, lift float64) *glider {
	g := &glider{plant: p, lean: lean, lift: lift}
	switch m := p.loop.(type) {
	case *autopilot:
		g.follower, g.air, g.targeted = m, m.air, true
	case *thruster: // its setpoints make up for the air
		g.follower, g.air = new(autopilot), m.air
		g.follower.response = response{accelerationShare: 1, vertical + accelerationShare: 1, leanRate: m.attitudeGain}
	}
	return g
}

func (g *glider) lag() float64 { return 1 / g.follower.response[leanRate] }

// perCommand returns the setpoint beyond the steered velocity, in m/s, that gives 1 m/s² over a step.
func (g *glider) perCommand() float64 {
	dt := g.Settings.Dt
	return dt / (1 - math.Exp(-g.velocityGain()*dt))
}

func (g *glider) Push(velocity r3.Vec) r3.Vec { return g.air.at(velocity) }

func (g *glider) StateOf(x, previous []float64) []float64 {
	y := append(make([]float64, 0, atTargetYaw+3), x[:atTarget]...)
	// The setpoint was given for the steered velocity of a step ago. That has since changed at the command, unless a lean has lagged.
	ahead, dt := r3.Sub(g.Asked(previous, x).Linear, g.loop.steered(x).velocity), g.Settings.Dt
	command, acceleration := r3.Scale(1/(g.perCommand()-dt), ahead), r3.Add(leanOf(x), g.air.at(geom.Vec(x[atVelocity:])))
	if acceleration.Z = command.Z; !g.targeted {
		command = r3.Scale(1/g.perCommand(), r3.Add(ahead, r3.Scale(dt, acceleration)))
	}
	geom.Put(y[atAcceleration:], acceleration)
	if g.targeted {
		y = append(y, x[atTarget:atTargetYaw]...)
	}
	return append(y, command.X, command.Y, command.Z)
}

// Step lets the vertical acceleration in the state lag as the level one does, so that its change can be priced. The motion does not.
func (g *glider) Step(next, y []float64, command r3.Vec) {
	dt, m := g.Settings.Dt, g.follower
	s := motion{geom.Vec(y), geom.Vec(y[atVelocity:]), geom.Vec(y[atAcceleration:])}
	s.lean = r3.Sub(s.lean, m.air.at(s.velocity))
	var from point
	if g.targeted {
		from = point{position: geom.Vec(y[atTarget:]), velocity: geom.Vec(y[atTargetVelocity:])}
	}
	to := point{velocity: r3.Add(from.velocity, r3.Scale(dt, command))}
	to.position = r3.Add(from.position, r3.Scale(dt, toward(from.velocity, to.velocity, 0.5)))
	s = m.move(s, from, to, dt)
	s.lean.Z += min(1, dt/g.lag()) * (command.Z - s.lean.Z)
	geom.Put(next, s.position)
	geom.Put(next[atVelocity:], s.velocity)
	geom.Put(next[atAcceleration:], r3.Add(s.lean, m.air.at(s.velocity)))
	if g.targeted {
		geom.Put(next[atTarget:], to.position)
		geom.Put(next[atTargetVelocity:], to.velocity)
	}
	geom.Put(next[len(next)-3:], command)
}

func (g *glider) Steady(y []float64) r3.Vec {
	if g.targeted {
		return geom.Vec(y[atTargetVelocity:])
	}
	return r3.Add(geom.Vec(y[atVelocity:]), r3.Scale(g.lag(), r3.Vec{X: y[atAcceleration], Y: y[atAcceleration+1]}))
}

func (g *glider) Setpoint(u, x, previous []float64, command r3.Vec, turn float64) {
	command = r3.Scale(min(1, g.lift/math.Abs(command.Z)), command)
	// With less thrust, the same tilt gives less.
	push := g.air.at(geom.Vec(x[atVelocity:]))
	level := geom.Shorten(r3.Vec{X: command.X - push.X, Y: command.Y - push.Y}, g.lean*(1+min(0, command.Z)/gravity))
	command.X, command.Y = level.X+push.X, level.Y+push.Y
	if g.firmware.jerk < none {
		y := g.StateOf(x, previous)
		last := geom.Vec(y[len(y)-3:])
		command = r3.Add(last, geom.Shorten(r3.Sub(geom.Shorten(command, g.firmware.level), last), g.firmware.jerk*g.Settings.Dt))
	}
	// The air is made up for at the present velocity, since the one that is asked for is never reached.
	g.fly(u, x, g.set.Mean, g.loop.steered(x).velocity, turn)
	geom.Put(u, r3.Add(geom.Vec(u), r3.Scale(g.perCommand(), command)))
	g.Limit(u)
	g.limitChange(u, previous, changeShare*g.loop.topChange())
}

func (g *glider) Keep(u, x []float64, place r3.Vec, heading float64) {
	g.Hold(u, x, g.set.Mean, place, heading)
}
