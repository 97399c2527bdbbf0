//go:build ros

package node

import (
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// mavrosPositionOutput sends an autopilot position, velocity, acceleration and yaw, through MAVROS.
type mavrosPositionOutput struct{}

func (mavrosPositionOutput) topics() []string  { return []string{"mavros/setpoint_raw/local"} }
func (mavrosPositionOutput) hasFailsafe() bool { return true }

func (mavrosPositionOutput) messages(h msgs.Header, cmd *controller.Command) []msgs.Message {
	return []msgs.Message{wire.PositionTarget(h.Stamp, &cmd.Target)}
}
