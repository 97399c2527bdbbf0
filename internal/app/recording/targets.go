package recording

import (
	"fmt"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// targetKind is the type of a command that is a position setpoint for an autopilot.
var targetKind = new(flightmsg.PositionTarget).TypeName()

var errTargets = fmt.Errorf("%w for a fit: the commands are position setpoints, and an autopilot's response is learnt as it flies; "+
	"run nrto replay with -p disturbance.memory:=FILE", estimator.ErrNoData)

func sendsTargets(s *controller.Settings) bool { return settings.SendsTargets(s.Node.CommandType) }

func (r *Recording) holdsTargets() bool { return r.command != nil && r.command.kind == targetKind }

// CommandType returns the command.type of the settings, or one that suits the recorded commands
// if that does not. [Recording.Fit] must have read the recording first.
func (r *Recording) CommandType() string {
	switch targets := r.holdsTargets(); {
	case targets == sendsTargets(&r.settings):
		return r.settings.Node.CommandType
	case targets:
		return settings.MavrosPosition
	}
	return settings.Wrench
}

func positionOnly(x, y, z float64) *flightmsg.PositionTarget {
	return &flightmsg.PositionTarget{
		CoordinateFrame: flightmsg.FrameLocal, Position: msgs.Vector3{X: x, Y: y, Z: z},
		TypeMask: flightmsg.IgnoreVelocity | flightmsg.IgnoreAcceleration | flightmsg.IgnoreYaw | flightmsg.IgnoreYawRate,
	}
}

// keepTarget packs a position setpoint into the room that a sample has for a state.
func (s *sample) keepTarget(m *flightmsg.PositionTarget) {
	s.pose = msgs.Pose{Position: m.Position, Orientation: msgs.Quaternion{X: float64(m.CoordinateFrame), Y: float64(m.TypeMask), Z: float64(m.Yaw)}}
	s.twist = msgs.Twist{Linear: m.Velocity, Angular: m.Acceleration}
}

// target undoes keepTarget.
func (s *sample) target(header msgs.Header) flightmsg.PositionTarget {
	rest := s.pose.Orientation
	return flightmsg.PositionTarget{
		Header: header, CoordinateFrame: uint8(rest.X), TypeMask: uint16(rest.Y), Yaw: float32(rest.Z),
		Position: s.pose.Position, Velocity: s.twist.Linear, Acceleration: s.twist.Angular,
	}
}
