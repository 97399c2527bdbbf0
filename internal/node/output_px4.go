//go:build ros

package node

import (
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// px4Output sends PX4 position, velocity, acceleration and yaw over its own bridge, with the heartbeat of offboard mode.
type px4Output struct{}

func (px4Output) topics() []string {
	return []string{"fmu/in/trajectory_setpoint", "fmu/in/offboard_control_mode"}
}
func (px4Output) hasFailsafe() bool { return true }

// messages leaves the stamps at zero, so that PX4 stamps them on receipt by its own clock.
func (px4Output) messages(_ msgs.Header, cmd *controller.Command) []msgs.Message {
	heartbeat := &flightmsg.OffboardControlMode{Position: true, Velocity: true, Acceleration: true}
	if cmd.Standby { // in other modes PX4 writes the same topic itself
		return []msgs.Message{nil, heartbeat}
	}
	return []msgs.Message{wire.TrajectorySetpoint(&cmd.Target), heartbeat}
}
