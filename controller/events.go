package controller

import "time"

// Observation is an estimate of the robot's state, as odometry gives it.
type Observation struct {
	// Stamp is when it was measured, on the sender's clock, which may be offset
	// from the controller's. Zero means when it arrived.
	Stamp    time.Duration
	Position [3]float64
	// Orientation is a quaternion: x, y, z, w.
	Orientation [4]float64
	// Linear and Angular are the velocities in the robot's axes. A unicycle
	// does not use them. Without HasTwist, a quadcopter's are taken from
	// successive poses.
	Linear, Angular [3]float64
	HasTwist        bool
}

// Goal is a place to go to, in the frame of the state.
type Goal struct {
	// Position's height counts for a quadcopter only, and 0 keeps its present height.
	Position [3]float64
	// Heading counts only with goal.use_heading.
	Heading float64
}

// Obstacle is a sphere or an endless vertical cylinder, in the frame of the
// state. To a unicycle both are the circle of the same radius.
type Obstacle struct {
	// ID names it; a later obstacle of the same name replaces it.
	ID       string
	Center   [3]float64
	Radius   float64
	Cylinder bool
	// Lifetime is how long it stays. Zero means until it is deleted.
	Lifetime time.Duration
}

// Scan is one sweep of a level laser.
type Scan struct {
	// Stamp is on the same clock as [Observation.Stamp]. Zero means when it arrived.
	Stamp time.Duration
	// X, Y and Yaw place the laser on the robot. For one that is upside down,
	// negate AngleMin and AngleIncrement.
	X, Y, Yaw                float64
	AngleMin, AngleIncrement float64
	// A range outside RangeMin to RangeMax is no return. One over RangeMax,
	// such as +Inf, also says that the beam met nothing.
	RangeMin, RangeMax float64
	Ranges             []float32
}

// Command is what to send to the robot now. Every number in it is finite.
type Command struct {
	// U is speed and turn rate, or thrust and the three torques, within the
	// limits. It is valid until the next call on the Controller.
	U []float64
	// BodyRates (rad/s; forward, left, up) and Throttle (0 to 1) are the same
	// command for a quadcopter whose autopilot closes the rate loop.
	BodyRates [3]float64
	Throttle  float64
	// Safe marks the safe command: a unicycle's zero, or a quadcopter's level
	// thrust when it has no state to fly by. Send an autopilot nothing in its
	// place, so that its own failsafe acts.
	Safe bool
	// Silent says to send nothing: a quadcopter that has never been seen may be
	// on the ground.
	Silent bool
}
