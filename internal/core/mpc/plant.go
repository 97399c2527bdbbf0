// Package mpc makes any robot's next plan: it keeps a route, poses an optimal control problem,
// and races first guesses through the planner. It also checks a plan that is in force.
//
// A robot has two problems. The lookahead chooses path and speed over several seconds, without a tube.
// The planner then certifies its first step together with a stop.
//
// It knows the robot only as a [Plant]. The constraints keep the plant's true shape, swept from
// step to step, off every obstacle and within what has been seen. The objective is one of: progress
// along the route or a manoeuvre, tracking a guess, and reaching a box.
package mpc

import (
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

// A Plant is all that is believed of a robot at the start of a step: its model, its disturbance set and its
// state. The state begins as the measured one does, and may go on. A Plant never changes.
type Plant interface {
	vehicle.Vehicle
	Model() model.Model
	// Start returns the state, and the setpoint of the step before.
	Start() (x, previous []float64)
	// After returns the plant a step later, under a setpoint.
	After(u []float64) Plant
	// Advance writes the state a step after x, if nothing disturbs the robot but the set's centre.
	Advance(next, x, u []float64)
	// Layout says where a state holds the velocity.
	Layout() Layout
	NewSweep() Sweep

	// Drive says what the robot can do in a gait.
	Drive(Gait) *Drive
	// Pose adds the set, the robot's own limits and the cost of setpoints to a problem that has its horizon.
	Pose(p *planner.Problem, d *Drive)
	// Pursue returns the velocity with which a simple driver, at state x, makes for a point.
	Pursue(x []float64, target Target, d *Drive) Velocity
	// Steer writes the setpoint that goes on from the previous one toward a velocity, and Asked is its inverse.
	Steer(u, x, previous []float64, want Velocity, d *Drive)
	Asked(u, x []float64) Velocity
	// Brake writes the setpoint with which the robot is stopped at once.
	Brake(u, x []float64)
}

// Velocity is in the axes of the plant's [Layout].
type Velocity struct {
	Linear r3.Vec
	Turn   float64
}

// Layout says where a state holds the robot's velocity.
type Layout struct {
	// Linear has the index of each component, or 0 for one that is always zero.
	Linear [3]int
	// Heading is that of the angle by which their axes are turned about the vertical, or 0 if they are the world's.
	Heading int
}

// velocity returns that of a state in the layout's axes, and the direction of the first of those.
func (l Layout) velocity(x []float64) (v r3.Vec, facing r2.Vec) {
	var parts [3]float64
	for axis, i := range l.Linear {
		if i > 0 {
			parts[axis] = x[i]
		}
	}
	facing.X = 1
	if l.Heading > 0 {
		facing = plane.Unit(x[l.Heading])
	}
	return r3.Vec{X: parts[0], Y: parts[1], Z: parts[2]}, facing
}

// Gait is a manner of moving.
type Gait int

// The gaits. A robot creeps to back away.
const (
	Forward Gait = iota
	Reverse
	Creep
)

// Drive is what a robot can do within its limits, by what has been learnt of it.
type Drive struct {
	// Low and High bound its setpoints.
	Low, High []float64
	// Speed and Turn are the most that a plan is to use, in m/s and rad/s. Acceleration, in m/s², is that of
	// a robot which goes Sideways: in any direction without turning.
	Speed, Turn, Acceleration float64
	Sideways                  bool
	// Settle is the time constant, in seconds, with which the last of a way or of a turn is closed.
	Settle float64
	// Rates lists the entries of the state that move the outline. Unless the robot goes Sideways, the first is its
	// forward speed and the last its turn rate.
	Rates []Rate

	// Tail is the number of a plan's last steps, in which a robot on the floor coasts to rest.
	Tail int
	// Air is nil for such a robot.
	Air *Air

	// PoseError is how far the robot may be from its state, in metres, which is kept clear beyond the tube.
	PoseError float64
	// Least is about the clearance that the robot needs to stand under a certificate. Ample is that for its
	// top speed, or 0 for the route's guess.
	Least, Ample float64

	// Tracking prices half the square of each entry's error from a guess that is tracked. Unless Fade is 0,
	// the prices fall by e in that many seconds: what comes first will be carried out, and the rest planned again.
	Tracking []float64
	Fade     float64
	// Dodging is the coarse model on which manoeuvres among movers are compared.
	Dodging dodge.Robot
}

// Rate is a speed or a turn rate that answers one setpoint.
type Rate struct {
	// State is its index in the state. Last is that of the setpoint before, which brings about Gain times itself, or 0.
	State, Last int
	Gain        float64
	// Top is its usual limit, and Arm the metres that a unit of it moves the outline's farthest point.
	Top, Arm float64
	// The setpoint's size may Rise and Fall by so much in a second. Jerk, unless 0, bounds the change of that.
	Rise, Fall, Jerk float64
	// Change is that of the setpoint in the step before.
	Change float64
	// Price is the cost of the setpoint's square, in seconds.
	Price float64
	// Berth has the squares of what to keep clear at each of the [WidthShares], along, aside and in heading. It is about the tube of a stop.
	Berth [len(WidthShares)][3]float64
}

// Target is where a pursuit is headed.
type Target struct {
	// To leads from the robot's resting point to a point on the route, of which Left is left. Within Near its bearing means nothing.
	To         r3.Vec
	Left, Near float64
	// Speed is the most to go at, and Sign is −1 for a route that is driven backwards.
	Speed, Sign float64
	// Heading is the one to end with. Faces says that turning to it is all that is left.
	Heading float64
	Faces   bool
}
