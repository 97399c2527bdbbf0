package controller

import (
	"fmt"
	"time"
)

// Phase is what the controller is doing.
type Phase string

// The phases. In all but Driving, Fallback and BackingAway a unicycle stands
// still and a quadcopter hovers, or gets its safe command.
const (
	Waiting     Phase = "waiting"      // for the first state
	Idle        Phase = "idle"         // no goal
	Planning    Phase = "planning"     // a goal, and its first plan under way
	Driving     Phase = "driving"      // on the newest plan, which is certified
	Fallback    Phase = "fallback"     // on an earlier certified plan
	BackingAway Phase = "backing_away" // slowly, without a certificate
	Arrived     Phase = "arrived"
	Stopped     Phase = "stopped" // for a Reason; it resumes when that has gone
)

// Reason is why the controller is not simply driving. It is empty when there is
// nothing to explain.
type Reason string

// The reasons.
const (
	NoState          Reason = "no_state"
	StaleState       Reason = "stale_state"
	StaleScan        Reason = "stale_scan"
	BadScan          Reason = "bad_scan"
	BadObstacle      Reason = "bad_obstacle"
	NoMotion         Reason = "no_motion"
	ClockPaused      Reason = "clock_paused"
	GoalUncertain    Reason = "goal_uncertain"
	StopRequested    Reason = "stop_requested"
	BadGoal          Reason = "bad_goal"
	GoalBlocked      Reason = "goal_in_obstacle"
	GoalMissed       Reason = "goal_missed"
	NoRoute          Reason = "no_route"
	NoPlan           Reason = "no_plan"
	LatePlan         Reason = "late_plan"
	NoProgress       Reason = "no_progress"
	TooClose         Reason = "too_close"
	TubeBlocked      Reason = "obstacle_in_tube"
	LeftTube         Reason = "left_tube"
	PoseJump         Reason = "pose_jump"
	ClockJump        Reason = "clock_jump"
	TooManyObstacles Reason = "too_many_obstacles"
)

// cause is a Reason with its sentence. The zero value is no reason.
type cause struct {
	reason Reason
	detail string
}

func because(reason Reason, format string, args ...any) cause {
	return cause{reason, fmt.Sprintf(format, args...)}
}

// Status is what the controller is doing and why.
type Status struct {
	Phase  Phase
	Reason Reason
	// Detail says the same in a sentence for people.
	Detail string

	// HasGoal says that Goal is set, and Distance is then the straight way to it.
	HasGoal  bool
	Goal     Goal
	Distance float64
	// Obstacles counts markers and remembered laser cells. Clearance is from the
	// robot's edge to the nearest, +Inf with none.
	Obstacles int
	Clearance float64

	// Steps counts the steps of length dt that had a fresh state, Plans the
	// solves, and Certified those that gave a certified plan.
	Steps, Plans, Certified int
	// SolveTime, Linearizations and Margin describe the last solve.
	SolveTime      time.Duration
	Linearizations int
	Margin         float64

	// Windows counts the horizon-long windows of motion that were tested against
	// the set then in force, and Covered those inside it. Coverage is the share
	// among recent ones, 1 before the first.
	Windows, Covered int
	Coverage         float64
	// Glitches counts the residuals set aside and the pose jumps, and Rejected
	// the inputs that were refused.
	Glitches, Rejected int
	// StateAge is the time since the last state arrived, and StampOffset how far
	// its stamp is taken to be off the controller's clock.
	StateAge, StampOffset time.Duration
}

// Policy is a certified plan in force: from Start + k·Dt, command
// clamp(UBar[k] + Gains[k]·d_k). A quadcopter's is the setpoint of its hover
// controller: a velocity in the world's axes and a yaw rate. Headings are not
// wrapped. A Policy never changes once it is returned.
type Policy struct {
	// Sequence numbers the policies of a controller from 1.
	Sequence int
	// Start is when the first command is sent. XBar[0] is reached Delay later.
	Start, Dt, Delay time.Duration
	UBar             [][]float64   // [T][nu]
	Gains            [][][]float64 // [T][nu][nx]
	XBar             [][]float64   // [T+1][nx]
	// Tube[k] is the shape P, nx×nx by rows, of {e : eᵀP⁻¹e ≤ 1} round XBar[k].
	Tube         [][]float64
	Cost, Margin float64
}
