package settings

import "fmt"

// Values of the parameters command.idle and nav2.role.
const (
	IdleZero   = "zero"
	IdleSilent = "silent"

	RoleAuto   = "auto"
	RoleBeside = "beside"
	RoleServer = "server"
)

// Nav holds the parameters of how the node takes orders, and shares the robot with others.
type Nav struct {
	CommandTopic, Idle string
	GoalTopics         bool
	Role               string
	// Patience and ProgressTimeout are in seconds.
	Patience, ProgressTimeout float64
}

var navTable = []Parameter{
	{
		Name: "command.topic", Default: "", ReadOnly: true, field: "Nav.CommandTopic",
		Description: "Unicycle: the topic of the commands, for a parameter file, which cannot remap. Empty means cmd_vel.",
	},
	{
		Name: "command.idle", Default: IdleZero, Choices: []string{IdleZero, IdleSilent}, field: "Nav.Idle",
		Description: "Unicycle: what to send without a goal. silent sends one zero and then nothing, so that others can drive the robot.",
	},
	{
		Name: "goal.topics", Default: true, ReadOnly: true, field: "Nav.GoalTopics",
		Description: "Take orders from goal_pose and plan. Under Nav2 those are meant for other nodes.",
	},
	{
		Name: "nav2.role", Default: RoleAuto, Choices: []string{RoleAuto, RoleBeside, RoleServer}, ReadOnly: true, field: "Nav.Role",
		Description: "server takes the place of Nav2's controller server, and waits for its lifecycle manager. auto does so if the node is named controller_server.",
	},
	{
		Name: "nav2.patience", Default: 2.0, Max: 3600, Unit: "s", field: "Nav.Patience",
		Description: "How long the robot may stand for a reason, such as no route, before its follow_path goal is aborted.",
	},
	{
		Name: "nav2.progress_timeout", Default: 10.0, Max: 3600, Unit: "s", field: "Nav.ProgressTimeout",
		Description: "How long the robot may stay near one spot before its follow_path goal is aborted; 0 is for ever.",
	},
}

// validateNav checks these parameters against the others.
func (s *Settings) validateNav() error {
	if n := &s.Nav; s.Model == Quadcopter && (n.CommandTopic != "" || n.Idle == IdleSilent || n.Role == RoleServer) {
		return fmt.Errorf("command.topic, command.idle %s and nav2.role %s are for wheeled robots, and model is %s", IdleSilent, RoleServer, s.Model)
	}
	return nil
}
