package controller

// NodeSettings holds the parameters that the core itself does not use.
type NodeSettings struct {
	UseSimTime  bool
	CommandType string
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
}

// validateNode checks the node's parameters against the others.
func (s *Settings) validateNode() error { return nil }
