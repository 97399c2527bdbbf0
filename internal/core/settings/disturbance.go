package settings

import "errors"

// Learning holds the parameters of learning that stand in no other part of [Settings].
type Learning struct {
	Calibration, Memory string
	FinalTopic          string
}

// Values of the parameter disturbance.calibration.
const (
	TubeCalibration = "tube"
	SetCalibration  = "set"
)

var learningTable = []Parameter{
	{
		Name: "disturbance.coverage", Default: 0.95, Min: 0.5, Max: 1,
		Description: "The share of horizon-long windows that must be held: see disturbance.calibration. 1.0 is the paper's maximum.",
	},
	{
		Name: "disturbance.calibration", Default: TubeCalibration, Choices: []string{TubeCalibration, SetCalibration}, field: "Learning.Calibration",
		Description: "What disturbance.coverage is a share of: windows in which the robot stays in its tube, or windows that lie in the paper's set, which takes the robot to obey at once.",
	},
	{
		Name: "disturbance.memory", Default: "", ReadOnly: true, field: "Learning.Memory",
		Description: "A file in which what has been learnt is kept, and from which the next run starts.",
	},
	{
		Name: "disturbance.file", Default: "",
		Description: "A set from `nrto fit -o` to start from, in place of the cautious prior.",
	},
	{
		Name: "disturbance.adapt", Default: true,
		Description: "Learn the set and the response while driving. false keeps those that the controller started with.",
	},
	{
		Name: "disturbance.scale", Default: 1.0, Max: 100,
		Description: "A factor on the set's radius √τ. 0 plans as if there were no disturbance; under 1, the coverage no longer holds.",
	},
	{
		Name: "disturbance.delay", Default: -1.0, Min: -1, Max: 2, Unit: "s",
		Description: "The time from a command to its effect; a negative value has it estimated.",
	},
	{
		Name: "command.applied_topic", Default: "", ReadOnly: true, field: "Node.AppliedTopic",
		Description: "A topic with the commands that really drive the robot, such as a replayed bag's. If set, the node learns from those instead of its own.",
	},
	{
		Name: "command.final_topic", Default: "", ReadOnly: true, field: "Learning.FinalTopic",
		Description: "Unicycle: the topic on which the node's commands reach the base after a smoother, mux or collision monitor. While they differ from the node's own, nothing is learnt.",
	},
}

// validateLearning checks these parameters against the others.
func (s *Settings) validateLearning() error {
	switch {
	case s.Learning.FinalTopic == "":
		return nil
	case s.Model != Unicycle:
		return errors.New("command.final_topic is for a unicycle")
	case s.Node.AppliedTopic != "":
		return errors.New("set command.final_topic if the node drives the robot, or command.applied_topic if it does not, but not both")
	}
	return nil
}
