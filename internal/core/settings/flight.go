package settings

import (
	"fmt"
	"slices"
)

// Flight holds the quadcopter's parameters that stand in no other part of [Settings].
type Flight struct {
	TakeoffHeight   float64
	ArduPilotThrust bool
}

// The values of command.type for a quadcopter.
const (
	Wrench         = "wrench"
	MavrosRates    = "mavros"
	MavrosPosition = "mavros_position"
	PX4            = "px4"
)

// SendsTargets reports whether a value of command.type leaves the position loop to an autopilot.
func SendsTargets(commandType string) bool {
	return commandType == MavrosPosition || commandType == PX4
}

var flightTable = []Parameter{
	{
		Name: "vehicle.mass", Default: 1.0, Min: 0.01, Max: 500, Unit: "kg", ReadOnly: true,
		Description: "Quadcopter: its mass.",
	},
	{
		Name: "vehicle.inertia", Default: []float64{0.02, 0.02, 0.04}, Min: 1e-7, Max: 1000, length: 3, Unit: "kg·m²", ReadOnly: true,
		Description: "Quadcopter: its moments of inertia about the forward, left and up axes.",
	},
	{
		Name: "vehicle.gains", Default: []float64{1.8, 2.2, 5, 12}, Min: 0.05, Max: 100, length: 4, Unit: "1/s",
		Description: "Quadcopter: the hover controller's gains on position, velocity, attitude and body rate. Keep them in about this proportion; lower them all for a slow link or slow motors.",
	},
	{
		Name: "vehicle.hover_throttle", Default: 0.5, Min: 0.05, Max: 0.95,
		Description: "Quadcopter with command.type mavros: the normalised thrust that carries its weight.",
	},
	{
		Name: "command.type", Default: "auto", Choices: []string{"auto", "twist", "twist_stamped", Wrench, MavrosRates, MavrosPosition, PX4}, field: "Node.CommandType",
		Description: "The message that carries commands; auto follows the type that the robot subscribes with. Behind an autopilot prefer mavros_position or px4, which auto never picks and which are chosen only at the start.",
	},
	{
		Name: "flight.takeoff_height", Default: 1.0, Min: 0.3, Max: 100, Unit: "m",
		Description: "Quadcopter: the height over the ground to which a take-off climbs.",
	},
	{
		Name: "flight.ardupilot_thrust", Default: false,
		Description: "Quadcopter: says that ArduPilot's GUID_OPTIONS has the bit of value 8 set, so that it reads a thrust as a thrust. Without it, command.type mavros sends ArduPilot nothing.",
	},
}

// validateFlight checks these parameters against the others.
func (s *Settings) validateFlight() error {
	commandType := s.Node.CommandType
	if flies := slices.Contains([]string{Wrench, MavrosRates, MavrosPosition, PX4}, commandType); commandType != "auto" && flies != (s.Model == Quadcopter) {
		return fmt.Errorf("command.type %s does not suit model %s: a unicycle takes twist or twist_stamped, a quadcopter mavros_position, px4, mavros or wrench", commandType, s.Model)
	}
	return nil
}

// CheckCommandType refuses a change of command.type that would change the plant or the source of its state.
func CheckCommandType(from, to string) error {
	if from != to && (SendsTargets(from) || SendsTargets(to)) {
		return fmt.Errorf("command.type cannot change from %s to %s while the node runs: restart it", from, to)
	}
	return nil
}
