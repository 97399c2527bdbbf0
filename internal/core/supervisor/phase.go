// Package supervisor decides whether the robot may move, and if not, says why.
package supervisor

import (
	"cmp"
	"time"
)

// Phase is what the controller is doing.
type Phase string

// The phases. Unless one says otherwise, a unicycle stands still and a
// quadcopter hovers or stays on the ground, or gets its safe command.
const (
	Waiting     Phase = "waiting"      // for the first state
	Idle        Phase = "idle"         // no goal
	Planning    Phase = "planning"     // a goal, and its first plan under way
	Driving     Phase = "driving"      // on the newest plan, which is certified
	Fallback    Phase = "fallback"     // on an earlier certified plan
	BackingAway Phase = "backing_away" // slowly
	TakingOff   Phase = "taking_off"   // straight up, without a certificate
	Landing     Phase = "landing"      // straight down, without a certificate
	Arrived     Phase = "arrived"
	Stopped     Phase = "stopped" // for a Reason; it resumes when that has gone
)

// giveUpTime without progress is reported.
const giveUpTime = 20 * time.Second

// Facts are what the other parts know that bears on the phase.
type Facts struct {
	// Blindness is why there is no state to act on, Hindrance why the robot may not
	// move toward its goal, and Last explains the last interruption or failed plan.
	Blindness, Hindrance, Last Cause
	// Captured says that the goal's position is reached.
	HasGoal, Captured, Arrived bool
	// Executing says that a policy is in force, and Overdue that the next is late.
	Executing, Overdue, BackingAway bool
	// Looking says that the robot has left its route for a view of it.
	Looking bool
	// Stagnant is the time for which the goal has come no nearer.
	Stagnant time.Duration
}

// Judge says what the controller is doing, and why.
func Judge(f Facts) (Phase, Cause) {
	failed := f.Last.Holds() && f.Last.Reason != GoalUncertain
	switch {
	case f.Blindness.Reason == NoState:
		return Waiting, f.Blindness
	case f.Blindness.Holds():
		return Stopped, f.Blindness
	case !f.HasGoal && (f.Last.Reason == StopRequested || f.Last.Reason == BadGoal || f.Last.Reason == PoseJump):
		return Stopped, f.Last
	case !f.HasGoal:
		return Idle, Cause{Detail: "waiting for a goal"}
	case f.Arrived:
		return Arrived, Cause{Detail: "at the goal"}
	case f.Hindrance.Holds():
		return Stopped, f.Hindrance
	case f.BackingAway:
		return BackingAway, cmp.Or(f.Last, Cause{TooClose, "the robot is too close to something to drive on"})
	case f.Executing && failed:
		return Fallback, f.Last
	case f.Executing && f.Overdue:
		return Fallback, Cause{LatePlan, "the next plan is overdue"}
	case f.Executing && f.Stagnant > giveUpTime:
		return Driving, Because(NoProgress, "the goal has come no nearer for %.0f s: the robot is slow or on a detour, or its tube has no room", f.Stagnant.Seconds())
	case f.Executing && f.Last.Holds():
		return Driving, f.Last
	case f.Looking && !failed:
		return Driving, Cause{Detail: "flying aside, to see the way to the goal"}
	case f.Executing, f.Captured:
		return Driving, Cause{Detail: "driving to the goal"}
	case failed:
		return Stopped, f.Last
	}
	return Planning, Cause{Detail: "planning"}
}
