package nav2

// State is lifecycle_msgs/msg/State, and also Transition, which has the same fields.
type State struct {
	ID    uint8
	Label string
}

// The states of a managed node. The changes between them take no time here, so it is never in another.
var (
	Unconfigured = State{1, "unconfigured"}
	Inactive     = State{2, "inactive"}
	Active       = State{3, "active"}
	Finalized    = State{4, "finalized"}
)

// Transition is lifecycle_msgs/msg/TransitionDescription.
type Transition struct{ Name, From, To State }

var transitions = []Transition{
	{State{1, "configure"}, Unconfigured, Inactive},
	{State{2, "cleanup"}, Inactive, Unconfigured},
	{State{3, "activate"}, Inactive, Active},
	{State{4, "deactivate"}, Active, Inactive},
	{State{5, "shutdown"}, Unconfigured, Finalized},
	{State{6, "shutdown"}, Inactive, Finalized},
	{State{7, "shutdown"}, Active, Finalized},
}

// Exits returns the transitions out of a state.
func Exits(from State) (exits []Transition) {
	for _, t := range transitions {
		if t.From == from {
			exits = append(exits, t)
		}
	}
	return exits
}

// Exit finds the transition out of a state that a request names: by its label if
// it has one, as rclcpp does, and otherwise by its number.
func Exit(from, request State) (Transition, bool) {
	for _, t := range Exits(from) {
		if request.Label == t.Name.Label || request.Label == "" && request.ID == t.Name.ID {
			return t, true
		}
	}
	return Transition{}, false
}
