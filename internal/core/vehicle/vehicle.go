// Package vehicle says what the controller needs to know of a kind of robot.
package vehicle

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Vehicle is one kind of robot. All are planned by setpoints that are
// velocities, zero at rest; Actuate turns a setpoint into a command. A Vehicle
// never changes, so requests can carry it to another goroutine.
type Vehicle interface {
	Describe() *Body
	Sensing
	Commanding
}

// Sensing is how a kind of robot reads its state.
type Sensing interface {
	// StateOf writes the state that an observation, with a unit quaternion,
	// tells of. It reports whether no entry is left for Complete.
	StateOf(x []float64, o Observation) bool
	// Complete fills in those entries, from the state that was predicted span
	// seconds after the last.
	Complete(x, predicted []float64, span float64)
	// IsPlausible reports whether the robot can be in a finite state.
	IsPlausible(x []float64) bool
	// IsAtRest reports whether the robot is slow enough to have arrived.
	IsAtRest(x []float64) bool
	// RestingPoint is where the robot ends up if it is told to stop at state x.
	RestingPoint(x []float64) r3.Vec
}

// Commanding is how a kind of robot is told what to do.
type Commanding interface {
	// Limit brings a setpoint within the limits.
	Limit(u []float64)
	// Actuate writes the command for setpoint u at state x, elapsed seconds after
	// the command that cmd still holds, with left seconds of the step to go.
	Actuate(cmd *Command, x, u []float64, elapsed, left float64)
	// Safe writes the command for when the state is unknown. mean is the set's centre.
	Safe(cmd *Command, mean []float64)
	// Hold writes the setpoint that stays at, or stops near, a place and heading.
	Hold(u, x, mean []float64, place r3.Vec, heading float64)
	// Face makes a setpoint from Hold turn to the heading, if it does not yet.
	// The robot answers after delay seconds.
	Face(u, x []float64, heading, delay float64)
}

// Step is the controller's present step.
type Step struct {
	Number int
	// Boundary is when it began.
	Boundary time.Duration
	// Z is the state predicted across Delay seconds, and Residual what Z differs
	// by from the model's step out of the last Z.
	Z, Residual []float64
	Delay       float64
}
