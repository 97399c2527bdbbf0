package controller

import "fmt"

// NodeSettings holds the parameters that the core itself does not use.
type NodeSettings struct {
	UseSimTime   bool
	CommandType  string
	AppliedTopic string
}

var nodeTable = []Parameter{
	{
		Name: "use_sim_time", Default: false,
		Description: "Take the time from /clock.",
		field:       func(s *Settings) any { return &s.Node.UseSimTime },
	},
	{
		Name: "command.type", Default: "auto", Choices: []string{"auto", "twist", "twist_stamped", "wrench", "mavros"},
		Description: "The message that carries commands; auto follows the type that the robot subscribes with.",
		field:       func(s *Settings) any { return &s.Node.CommandType },
	},
	{
		Name: "command.applied_topic", Default: "", ReadOnly: true,
		Description: "A topic with the commands that really drive the robot, such as a replayed bag's. If set, the node learns from those instead of its own.",
		field:       func(s *Settings) any { return &s.Node.AppliedTopic },
	},
}

// validateNode checks the node's parameters against the others.
func (s *Settings) validateNode() error {
	commandType := s.Node.CommandType
	if flies := commandType == "wrench" || commandType == "mavros"; commandType != "auto" && flies != (s.Model == Quadcopter) {
		return fmt.Errorf("command.type %s does not suit model %s: a unicycle takes twist or twist_stamped, a quadcopter wrench or mavros", commandType, s.Model)
	}
	return nil
}
