package supervisor

import (
	"fmt"
	"slices"
	"time"
)

// Reason is why the controller is not simply driving. It is empty when there is
// nothing to explain.
type Reason string

// The reasons. [Table] describes each.
const (
	NoState          Reason = "no_state"
	ClockJump        Reason = "clock_jump"
	ClockPaused      Reason = "clock_paused"
	StaleState       Reason = "stale_state"
	StateFrozen      Reason = "state_frozen"
	BadTwist         Reason = "bad_twist"
	Inactive         Reason = "inactive"
	NotObeying       Reason = "not_obeying"
	NoTakeoff        Reason = "no_takeoff"
	PoseJump         Reason = "pose_jump"
	BadObstacle      Reason = "bad_obstacle"
	TooManyObstacles Reason = "too_many_obstacles"
	BadScan          Reason = "bad_scan"
	StaleScan        Reason = "stale_scan"
	NoSensor         Reason = "no_sensor"
	Overridden       Reason = "overridden"
	NoMotion         Reason = "no_motion"
	StopRequested    Reason = "stop_requested"
	BadGoal          Reason = "bad_goal"
	GoalBlocked      Reason = "goal_in_obstacle"
	OutsideArea      Reason = "outside_area"
	GoalMissed       Reason = "goal_missed"
	NoRoute          Reason = "no_route"
	TooClose         Reason = "too_close"
	TubeBlocked      Reason = "obstacle_in_tube"
	LeftTube         Reason = "left_tube"
	NoPlan           Reason = "no_plan"
	LatePlan         Reason = "late_plan"
	NoProgress       Reason = "no_progress"
	GoalUncertain    Reason = "goal_uncertain"
)

// Entry says when a reason is given, and what ends it.
type Entry struct {
	Reason      Reason
	When, Until string
}

// Table holds every reason. Of several that hold at once, the first is reported.
var Table = []Entry{
	{NoState, "No usable state has come yet.", "A usable state."},
	{ClockJump, "The clock went back, as when a bag loops.", "The next state."},
	{ClockPaused, "The clock stands still.", "The clock moves again."},
	{StaleState, "A state is overdue, or none has been usable for `state_timeout`.", "A usable state."},
	{StateFrozen, "States keep coming, but no longer change.", "A state that changes."},
	{BadTwist, "The state's velocity disagrees with the change of its pose.", "The two agree again."},
	{Inactive, "The node has been deactivated.", "Activation."},
	{NotObeying, "The autopilot is disarmed, or in a mode that ignores setpoints, or is an ArduPilot that would misread a thrust.", "The pilot arms it and hands over."},
	{NoTakeoff, "A quadcopter could not leave the ground, its take-off was called off, or its goal is not in the air.", "A new goal, or `~/takeoff`."},
	{PoseJump, "The pose moved farther than the robot can, or went back to zero.", "Half a second without another jump. A quadcopter in flight drops its goal, and waits for a new one. So does a wheeled robot whose odometry has begun again from zero, unless its sensors show where it is."},
	{BadObstacle, "A marker or a map was refused.", "It is sent again, is deleted or expires."},
	{TooManyObstacles, "There are more markers than `obstacles.max_count`.", "The refused ones are sent again, are deleted or expire."},
	{BadScan, "A sensor's scans or clouds cannot be used.", "A usable one from it."},
	{StaleScan, "A sensor is overdue or silent, or its memory was dropped.", "Its next message."},
	{NoSensor, "A sensor is advertised but has not been heard, or a sensor, the map or the markers have a type or a QoS that the node cannot take.", "Its first message; see [Waiting for sensors](reference.md#waiting-for-sensors)."},
	{Overridden, "Something else is driving or holding the robot.", "It lets go, or the goal is sent again."},
	{NoMotion, "The pose does not answer the commands.", "The pose moves, or another goal comes."},
	{StopRequested, "A user asked for a stop.", "A new goal."},
	{BadGoal, "The goal or path was refused.", "A new goal."},
	{GoalBlocked, "The robot would not fit at the goal.", "The obstacle goes, or a new goal comes."},
	{OutsideArea, "The goal is outside `limits.area`.", "A goal inside it, or a larger area."},
	{GoalMissed, "The one plan of mode `once` ended short of the goal.", "The goal is sent again."},
	{NoRoute, "Obstacles close every way to the goal.", "A way opens; the controller keeps trying."},
	{TooClose, "An obstacle is nearer than a plan should come.", "The robot has backed away, or the obstacle goes."},
	{TubeBlocked, "An obstacle has appeared inside the tube.", "The next certified plan."},
	{LeftTube, "The robot has left its tube, toward an obstacle.", "The next certified plan."},
	{NoPlan, "The planner found no certified plan.", "The next certified plan."},
	{LatePlan, "A plan came too late for its first step.", "A plan that comes in time."},
	{NoProgress, "The way ahead is too narrow or has not been seen, or the goal comes no nearer.", "Progress; the controller keeps trying."},
	{GoalUncertain, "In mode `once`, the plan may end outside `goal.tolerance`. The robot drives on.", "The end of the plan."},
}

// Cause is a Reason with its sentence. The zero value is no reason.
type Cause struct {
	Reason Reason
	Detail string
}

// Because returns a Cause whose sentence is formatted.
func Because(reason Reason, format string, args ...any) Cause {
	return Cause{reason, fmt.Sprintf(format, args...)}
}

// Holds reports whether there is a reason.
func (c Cause) Holds() bool { return c.Reason != "" }

// First returns the cause that stands first in [Table], if any holds.
func First(causes ...Cause) (first Cause) {
	for _, c := range causes {
		if c.Holds() && (!first.Holds() || rank(c.Reason) < rank(first.Reason)) {
			first = c
		}
	}
	return first
}

func rank(r Reason) int { return slices.IndexFunc(Table, func(e Entry) bool { return e.Reason == r }) }

// Pause is a cause that ends by itself. The zero value is over.
type Pause struct {
	why   Cause
	until time.Duration
}

// PauseUntil returns the pause that lasts until a time.
func PauseUntil(until time.Duration, why Cause) Pause { return Pause{why, until} }

// At returns the cause, if it holds at a time.
func (p Pause) At(now time.Duration) Cause {
	if now < p.until {
		return p.why
	}
	return Cause{}
}
