// Package flightmsg holds the messages of MAVROS and of PX4 that a quadcopter's
// controller exchanges with its autopilot, with their wire format.
package flightmsg

import (
	"github.com/nrto-go/nrto/internal/format/cdr"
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

// Fields lists the fields for the codec.
func (m *State) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	bools(c, &m.Connected, &m.Armed, &m.Guided, &m.ManualInput)
	c.String(&m.Mode)
	c.Uint8(&m.SystemStatus)
}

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

// Fields lists the fields for the codec.
func (m *ExtendedState) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.Uint8(&m.VTOLState)
	c.Uint8(&m.LandedState)
}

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

// Fields lists the fields for the codec.
func (m *PositionTarget) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.Uint8(&m.CoordinateFrame)
	c.Uint16(&m.TypeMask)
	m.Position.Fields(c)
	m.Velocity.Fields(c)
	m.Acceleration.Fields(c)
	c.Float32(&m.Yaw)
	c.Float32(&m.YawRate)
}

// TakeoffService is the type of MAVROS's cmd/takeoff.
const TakeoffService = "mavros_msgs/srv/CommandTOL"

// TakeoffRequest is the request of a [TakeoffService]. ArduPilot reads only the
// altitude, in metres over its home.
type TakeoffRequest struct {
	MinPitch, Yaw, Latitude, Longitude, Altitude float32
}

// Fields lists the fields for the codec.
func (m *TakeoffRequest) Fields(c *cdr.Codec) {
	for _, v := range []*float32{&m.MinPitch, &m.Yaw, &m.Latitude, &m.Longitude, &m.Altitude} {
		c.Float32(v)
	}
}

// TakeoffResponse is the response of a [TakeoffService]. Result is a MAV_RESULT.
type TakeoffResponse struct {
	Success bool
	Result  uint8
}

// Fields lists the fields for the codec.
func (m *TakeoffResponse) Fields(c *cdr.Codec) {
	c.Bool(&m.Success)
	c.Uint8(&m.Result)
}

func bools(c *cdr.Codec, fields ...*bool) {
	for _, v := range fields {
		c.Bool(v)
	}
}
