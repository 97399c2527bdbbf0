// Package flightmsg holds the messages of MAVROS and of PX4 that a quadcopter's
// controller exchanges with its autopilot, with their wire format.
package flightmsg

import (
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// State is mavros_msgs/msg/State.
type State struct {
	Header                                msgs.Header
	Connected, Armed, Guided, ManualInput bool
	Mode                                  string
	SystemStatus                          uint8
}

// TypeName implements [msgs.Message].
func (*State) TypeName() string { return "mavros_msgs/msg/State" }

// Values of [ExtendedState.LandedState]. The others are for a vehicle that is off the ground.
const (
	LandedUndefined = 0
	LandedOnGround  = 1
)

// ExtendedState is mavros_msgs/msg/ExtendedState.
type ExtendedState struct {
	Header                 msgs.Header
	VTOLState, LandedState uint8
}

// TypeName implements [msgs.Message].
func (*ExtendedState) TypeName() string { return "mavros_msgs/msg/ExtendedState" }

// FrameLocal is the [PositionTarget.CoordinateFrame] of the autopilot's local
// frame. MAVROS calls it NED, but takes its values as east, north and up.
const FrameLocal = 1

// Bits of [PositionTarget.TypeMask].
const (
	IgnorePosition     = 7
	IgnoreVelocity     = 7 << 3
	IgnoreAcceleration = 7 << 6
	IgnoreYaw          = 1 << 10
	IgnoreYawRate      = 1 << 11
)

// PositionTarget is mavros_msgs/msg/PositionTarget.
type PositionTarget struct {
	Header                           msgs.Header
	CoordinateFrame                  uint8
	TypeMask                         uint16
	Position, Velocity, Acceleration msgs.Vector3
	Yaw, YawRate                     float32
}

// TypeName implements [msgs.Message].
func (*PositionTarget) TypeName() string { return "mavros_msgs/msg/PositionTarget" }

// TakeoffService is the type of MAVROS's cmd/takeoff.
const TakeoffService = "mavros_msgs/srv/CommandTOL"

// TakeoffRequest is the request of a [TakeoffService]. ArduPilot reads only the
// altitude, in metres over its home.
type TakeoffRequest struct {
	MinPitch, Yaw, Latitude, Longitude, Altitude float32
}

// TakeoffResponse is the response of a [TakeoffService]. Result is a MAV_RESULT.
type TakeoffResponse struct {
	Success bool
	Result  uint8
}

// IntervalService is the type of MAVROS's set_message_interval.
const IntervalService = "mavros_msgs/srv/MessageInterval"

// The MAVLink messages of which MAVROS makes its odometry.
const (
	AttitudeID      = 30
	LocalPositionID = 32
)

// IntervalRequest is the request of an [IntervalService]. Rate is in Hz, and lasts until the autopilot reboots.
type IntervalRequest struct {
	MessageID uint32
	Rate      float32
}

// IntervalResponse is the response of an [IntervalService].
type IntervalResponse struct{ Success bool }
