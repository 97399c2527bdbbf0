// Package gazebo holds what a run of BARN in Gazebo Classic needs beside the processes: the world's
// description, the Jackal's wheel driver and odometry, and the judging. Command barn runs it, and
// docs/benchmarks.md gives the method.
package gazebo

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// step is that of the physics, in seconds.
	step = 0.001
	// Period is the time between two turns of the plugin, and steps the steps in it.
	Period = 20 * time.Millisecond
	steps  = 20
	// encoderSteps is the span over which the wheels' speed is measured.
	encoderSteps = 10
	beams        = 720
)

// Reading is what the plugin sends at each turn. Its layout is that of plugin/lockstep.cc.
type Reading struct {
	// Time is Gazebo's, in seconds. The pose and Velocity are in the world's axes, and TurnRate in the robot's.
	Time, X, Y, Roll, Pitch, Yaw float64
	Velocity                     [2]float64
	TurnRate                     float64
	// Angles are those of the two left wheels and the two right ones, and Earlier the same encoderSteps before.
	Earlier, Angles [4]float64
	// Touched is not zero once the robot has touched an obstacle.
	Touched float64
	Ranges  [beams]float64
}

func (r *Reading) velocity() r2.Vec { return r2.Vec{X: r.Velocity[0], Y: r.Velocity[1]} }

func (r *Reading) bodyVelocity() r2.Vec { return r2.Rotate(r.velocity(), -r.Yaw, r2.Vec{}) }

// Rates is the answer: those of the left and the right wheels, in rad/s, for each step until the next turn.
type Rates [steps][2]float64
