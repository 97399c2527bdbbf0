// Package robot says what the controller asks of a kind of robot, and of what learns it. The kinds are in the folders below.
package robot

import (
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
)

// A Kind makes the robot that settings describe.
type Kind func(settings.Settings) Robot

// A Robot is a vehicle that can be learnt.
type Robot interface {
	vehicle.Vehicle
	// NewLearner returns one that starts from a memory, unless that is nil.
	NewLearner(clock *state.Clock, start *learn.Memory) (Learner, error)
}

// A Learner keeps up with how a robot departs from its model.
type Learner interface {
	state.Predictor
	// Configure takes the same robot under other settings, or refuses and changes nothing. It keeps
	// what was learnt, unless the prior is new: then it begins again from start, which may be nil.
	Configure(r Robot, newPrior bool, start *learn.Memory) error
	// Restart forgets past states and commands, as after a jump of the clock.
	Restart()

	// Observe takes a state.
	Observe(u state.Update)
	// Applied records a command that somebody else sent. From then on the controller's own are taken not to reach the robot.
	Applied(u []float64)
	// Step learns from the step that has ended, and writes the residual of the one that begins. It may improve on its Z and Delay.
	Step(s *vehicle.Step, last Ended)

	// Robot returns the robot as it is now known.
	Robot() Robot
	// Plant returns what to plan with in a step that follows a setpoint. r is the robot, perhaps under tighter limits.
	Plant(r Robot, s *vehicle.Step, previous []float64) mpc.Plant
	// SetpointDelay returns the seconds from a setpoint to its effect.
	SetpointDelay() float64
	// Set returns the paper's set as of the present step, before disturbance.scale. It never changes.
	Set() *estimator.Set
	// Memory returns a copy of all that is known, and whether this run has added to it.
	Memory() (m *learn.Memory, learnt bool)
	// Learnt returns the same for people, and Coverage how the tube has held.
	Learnt() Learnt
	Coverage() Coverage
}

// Ended tells of the step before the present one.
type Ended struct {
	// From is its Z, predicted across Delay, and U its setpoint.
	From, U []float64
	Delay   float64
	// Whole says that it lasted dt, with fresh states in one frame, and Interrupted that U was not in force throughout.
	Whole, Interrupted bool
	// UnderWay says that the robot has somewhere to go.
	UnderWay bool
	// Pinned keeps the model as it is, for a policy that runs long: its gains act on the residuals of the model that it was planned with.
	Pinned bool
	// Trust is what it may teach. The news that somebody else was in charge may come Late by so many steps.
	Trust Trust
	Late  int
}

// Trust says what a step may teach.
type Trust int

// The degrees of trust. Each includes those before it.
const (
	Nothing Trust = iota // as of a vehicle that is on the ground, or near touching it
	Wind                 // someone else may be flying it
	Thrust               // it is climbing from the ground under our commands
	Everything
)

// Coverage counts the horizon-long windows of motion that were tested against the set then in force,
// and those that were Covered. Recent is the share among the latest.
type Coverage struct {
	Windows, Covered int
	Recent           float64
	// Glitches counts the residuals that were set aside.
	Glitches int
}

// Learnt is what has been learnt of the robot, for people.
type Learnt struct {
	// Calibration is what the reported coverage is a share of.
	Calibration string
	// InUse says that plans are made with Responses, and Overridden that nothing is being learnt.
	InUse, Overridden bool
	Seconds           float64 // of motion
	Responses         []NamedResponse
	Veer, Slip, Skid  float64
	Noise             learn.Noise
	Tau               float64 // for a window of the horizon, before disturbance.scale
	// Width is the mean half-width, in metres, of the far end of a quadcopter's tube, or zero.
	Width float64
}

// NamedResponse is the response to one command.
type NamedResponse struct {
	Name, Unit string
	learn.Response
	GainError float64
}
