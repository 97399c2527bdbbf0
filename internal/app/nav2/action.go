package nav2

import (
	"fmt"
	"slices"

	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// ActionType is the action through which Nav2 gives a controller its path.
const ActionType = "nav2_msgs/action/FollowPath"

// Code is the error_code of a result. The numbers are the same in every distro that has one.
type Code uint16

// The codes. Nav2's default trees start their recoveries for PatienceExceeded and
// NoProgress, and end the navigation for the others.
const (
	None              Code = 0
	InvalidController Code = 101
	TFError           Code = 102
	InvalidPath       Code = 103
	PatienceExceeded  Code = 104
	NoProgress        Code = 105
	TimedOut          Code = 107
)

// Layout is the form of the action's messages in the nav2_msgs that is installed.
type Layout struct{ result, feedback []string }

// NewLayout chooses the layout by the types' members, which it looks up by type
// name. It refuses a layout with a member that it could not fill.
func NewLayout(members func(typeName string) ([]string, error)) (l Layout, err error) {
	goal, err := members(ActionType + "_Goal")
	if err != nil {
		return l, err
	}
	if len(goal) == 0 || goal[0] != "path" {
		return l, fmt.Errorf("%s has a goal of an unknown layout: %q", ActionType, goal)
	}
	if l.result, err = knownMembers(members, ActionType+"_Result", "result", "error_code", "error_msg"); err != nil {
		return l, err
	}
	if l.feedback, err = knownMembers(members, ActionType+"_Feedback", "distance_to_goal", "speed", "tracking_feedback"); err != nil {
		return l, err
	}
	if slices.Contains(l.feedback, "tracking_feedback") {
		l.feedback, err = knownMembers(members, "nav2_msgs/msg/TrackingFeedback", "header", "position_tracking_error",
			"heading_tracking_error", "current_path_index", "robot_pose", "distance_to_goal", "speed", "remaining_path_length")
	}
	return l, err
}

func knownMembers(members func(string) ([]string, error), typeName string, known ...string) ([]string, error) {
	names, err := members(typeName)
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s has a member that this version of nrto does not know: %s", typeName, name)
		}
	}
	return names, err
}

// HasCodes reports whether a result can say why a goal failed. Humble's cannot.
func (l Layout) HasCodes() bool { return slices.Contains(l.result, "error_code") }

// ReadGoal returns the path of a serialized goal request. The names of plugins
// that follow it are of no use to a server that has none.
func ReadGoal(request []byte) (*msgs.Path, error) {
	var goal struct {
		ID   [16]byte
		Path msgs.Path
	}
	_, err := cdr.Decode(request, &goal)
	return &goal.Path, err
}

// Result serializes the answer to a request for a goal's result.
func (l Layout) Result(status Verdict, code Code, text string) []byte {
	members := map[string]cdr.Value{
		"result":     new(uint8), // ROS gives an empty structure one byte
		"error_code": &code, "error_msg": &text,
	}
	return serialize(&status, l.result, members)
}

// Feedback is how a goal is going.
type Feedback struct {
	Robot msgs.PoseStamped
	// Speed is the one commanded, Left the length of path still to drive, and Distance the straight way to its end.
	Speed, Left, Distance float64
	// Aside is how far the robot is to the left of the path, and Astray how far it heads to the right of it.
	Aside, Astray float64
	// Index is that of the path's next pose.
	Index int
}

// Feedback serializes a feedback message of a goal.
func (l Layout) Feedback(id [16]byte, f Feedback) []byte {
	toGoal := f.Left
	if slices.Contains(l.feedback, "remaining_path_length") {
		toGoal = f.Distance
	}
	members := map[string]cdr.Value{
		"header": &f.Robot.Header, "robot_pose": &f.Robot, "current_path_index": new(uint32(f.Index)),
		"position_tracking_error": new(float32(f.Aside)), "heading_tracking_error": new(float32(f.Astray)),
		"distance_to_goal": new(float32(toGoal)), "speed": new(float32(f.Speed)), "remaining_path_length": new(float32(f.Left)),
	}
	return serialize(&id, l.feedback, members)
}

// serialize returns a message of head, and then the members that are named.
func serialize(head cdr.Value, names []string, members map[string]cdr.Value) []byte {
	values := []cdr.Value{head}
	for _, name := range names {
		values = append(values, members[name])
	}
	return cdr.Append(nil, values...)
}
