package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Air is the part of a [Drive] that only a robot in the air has.
type Air struct {
	Glider
	// Lean is the most level acceleration, in m/s², that its thrust may give on the way, and Lift the most vertical one.
	// Level bounds a level command too, and may be infinite. Braking is what a stop can count on in any wind.
	Lean, Lift, Level, Braking float64
	// Jerk bounds the change of a command, in m/s³. Lag is the seconds that the robot takes to answer one.
	Jerk, Lag float64
	// Rise and Sink are its top speeds up and down.
	Rise, Sink float64
	// Limits bind the nominal plan, since they have margins of their own. They may be nil.
	Limits []Limit
	// Width is about the half-width of a stop's tube from rest, and Widening what each m/s adds to it.
	Width, Widening float64
}

// A Limit returns by how much the state at step t passes it, and writes the entries of the gradient that are not zero.
type Limit = func(t int, x, gradient []float64) float64

// StopTime returns about the seconds in which the robot comes to rest from a speed.
func (a *Air) StopTime(speed float64) float64 {
	return min(speed/a.Braking+a.Braking/a.Jerk/4, 2*math.Sqrt(speed/a.Jerk)+speed/a.Braking/2) + 1.5*a.Lag
}

// A Glider is the affine model of a flight, without the yaw, on which the lookahead is solved. Its command is an acceleration.
//
// Its state is the position, the velocity and the acceleration, then any entries of its own, and last the command before. Where
// angles do not matter that state passes for the plant's, so a rule can be asked at it.
type Glider interface {
	// StateOf returns the state that stands for the plant's, which follows a setpoint.
	StateOf(x, previous []float64) []float64
	Step(next, y []float64, command r3.Vec)
	// Steady returns the velocity at which it settles without further commands.
	Steady(y []float64) r3.Vec
	// Push returns the air's acceleration of the robot at a velocity.
	Push(velocity r3.Vec) r3.Vec
	// Keep writes the plant's setpoint that keeps it to a place and a heading, as it would be kept without a plan.
	Keep(u, x []float64, place r3.Vec, heading float64)
	// Setpoint writes the plant's that comes nearest to a command and a yaw rate, at its state x after another.
	Setpoint(u, x, previous []float64, command r3.Vec, turn float64)
}

// Indices into a glider's state.
const (
	glideVelocity     = 3
	glideAcceleration = 6
)
