//go:build ros

package node

import (
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// An output is one way of sending commands.
type output interface {
	// topics names those that it publishes. The first carries the command itself.
	topics() []string
	// messages returns one for each topic, or nil where none is due. The header's frame is the robot's.
	messages(h msgs.Header, cmd *controller.Command) []msgs.Message
	// hasFailsafe says that the receiver has one, which silence sets off.
	hasFailsafe() bool
}

// commandType is one value of command.type.
type commandType struct {
	name, model string
	output
}

// commandTypes lists each model's types. auto begins with the first.
var commandTypes = []commandType{
	{"twist", controller.Unicycle, twistOutput{}},
	{"twist_stamped", controller.Unicycle, twistOutput{stamped: true}},
	{settings.Wrench, controller.Quadcopter, wrenchOutput{}},
	{settings.MavrosRates, controller.Quadcopter, mavrosRatesOutput{}},
	{settings.MavrosPosition, controller.Quadcopter, mavrosPositionOutput{}},
	{settings.PX4, controller.Quadcopter, px4Output{}},
}

// blanks returns a new message for each of the type's topics.
func (t commandType) blanks() []msgs.Message {
	const longestCommand = 4
	return t.messages(msgs.Header{}, &controller.Command{U: make([]float64, longestCommand)})
}

// blank returns a new message of the kind that carries the command.
func (t commandType) blank() msgs.Message { return t.blanks()[0] }
