package controller

import (
	"github.com/nrto-go/nrto/internal/core/executor"
	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world"
)

// Observation is an estimate of the robot's state, as odometry gives it.
type Observation = vehicle.Observation

// Goal is a place to go to, in the frame of the state.
type Goal = mission.Goal

// Obstacle is a sphere or an endless vertical cylinder, in the frame of the
// state. To a unicycle both are the circle of the same radius.
type Obstacle = world.Obstacle

// Scan is one sweep of a level laser.
type Scan = world.Scan

// Command is what to send to the robot now. Every number in it is finite.
type Command = vehicle.Command

// Request is a self-contained planning job. It never changes.
type Request = mpc.Request

// Result is the answer to a Request.
type Result = mpc.Result

// Solver answers requests, on any one goroutine at a time. The zero value is ready to use.
type Solver = mpc.Solver

// Policy is a certified plan in force: from Start + k·Dt, command
// clamp(UBar[k] + Gains[k]·d_k). A quadcopter's is the setpoint of its hover
// controller: a velocity in the world's axes and a yaw rate. Headings are not
// wrapped. A Policy never changes once it is returned.
type Policy = executor.Policy

// Phase is what the controller is doing.
type Phase = supervisor.Phase

// Reason is why the controller is not simply driving. It is empty when there is
// nothing to explain.
type Reason = supervisor.Reason

// The phases. In all but Driving, Fallback and BackingAway a unicycle stands
// still and a quadcopter hovers, or gets its safe command.
const (
	Waiting     = supervisor.Waiting     // for the first state
	Idle        = supervisor.Idle        // no goal
	Planning    = supervisor.Planning    // a goal, and its first plan under way
	Driving     = supervisor.Driving     // on the newest plan, which is certified
	Fallback    = supervisor.Fallback    // on an earlier certified plan
	BackingAway = supervisor.BackingAway // slowly
	Arrived     = supervisor.Arrived
	Stopped     = supervisor.Stopped // for a Reason; it resumes when that has gone
)

// The reasons.
const (
	NoState          = supervisor.NoState
	StaleState       = supervisor.StaleState
	StaleScan        = supervisor.StaleScan
	BadScan          = supervisor.BadScan
	BadObstacle      = supervisor.BadObstacle
	NoMotion         = supervisor.NoMotion
	ClockPaused      = supervisor.ClockPaused
	GoalUncertain    = supervisor.GoalUncertain
	StopRequested    = supervisor.StopRequested
	BadGoal          = supervisor.BadGoal
	GoalBlocked      = supervisor.GoalBlocked
	GoalMissed       = supervisor.GoalMissed
	NoRoute          = supervisor.NoRoute
	NoPlan           = supervisor.NoPlan
	LatePlan         = supervisor.LatePlan
	NoProgress       = supervisor.NoProgress
	TooClose         = supervisor.TooClose
	TubeBlocked      = supervisor.TubeBlocked
	LeftTube         = supervisor.LeftTube
	PoseJump         = supervisor.PoseJump
	ClockJump        = supervisor.ClockJump
	TooManyObstacles = supervisor.TooManyObstacles
)
