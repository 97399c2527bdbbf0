package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// An Output is one way of sending commands. Name is its value of command.type.
type Output struct {
	Name, Model string
	// HasFailsafe says that the receiver has one, which silence sets off.
	HasFailsafe bool
	// The first of the Outlets carries the command itself.
	Outlets []Outlet
}

// An Outlet is a topic of an [Output].
type Outlet struct {
	Topic string
	// Message returns nil if none is due. The header's frame is the robot's.
	Message func(h msgs.Header, cmd *controller.Command) msgs.Message
}

// Blank returns a new message of the outlet's type.
func (o Outlet) Blank() msgs.Message {
	const longestCommand = 4
	return o.Message(msgs.Header{}, &controller.Command{U: make([]float64, longestCommand)})
}

// Outputs lists each model's outputs. On the node, auto begins with the first.
var Outputs = []Output{
	{"twist", controller.Unicycle, false, []Outlet{{"cmd_vel", twist}}},
	{"twist_stamped", controller.Unicycle, false, []Outlet{{"cmd_vel", twistStamped}}},
	{settings.Wrench, controller.Quadcopter, false, []Outlet{{"cmd_wrench", wrench}}},
	{settings.MavrosRates, controller.Quadcopter, true, []Outlet{{"mavros/setpoint_raw/attitude", bodyRates}}},
	{settings.MavrosPosition, controller.Quadcopter, true, []Outlet{{"mavros/setpoint_raw/local", positionTarget}}},
	{settings.PX4, controller.Quadcopter, true, []Outlet{
		{"fmu/in/trajectory_setpoint", trajectorySetpoint}, {"fmu/in/offboard_control_mode", offboardHeartbeat},
	}},
}

// OutletOf returns the one that carries the command for a value of command.type other than auto.
func OutletOf(name string) Outlet {
	return Outputs[slices.IndexFunc(Outputs, func(o Output) bool { return o.Name == name })].Outlets[0]
}

func twistOf(cmd *controller.Command) msgs.Twist {
	return msgs.Twist{Linear: msgs.Vector3{X: cmd.U[0]}, Angular: msgs.Vector3{Z: cmd.U[1]}}
}

func twist(_ msgs.Header, cmd *controller.Command) msgs.Message { return new(twistOf(cmd)) }

func twistStamped(h msgs.Header, cmd *controller.Command) msgs.Message {
	return &msgs.TwistStamped{Header: h, Twist: twistOf(cmd)}
}

func wrench(h msgs.Header, cmd *controller.Command) msgs.Message {
	return &msgs.WrenchStamped{Header: h, Force: msgs.Vector3{Z: cmd.U[0]}, Torque: vector(cmd.U[1:])}
}

func bodyRates(h msgs.Header, cmd *controller.Command) msgs.Message {
	return &msgs.AttitudeTarget{
		Header: h, TypeMask: msgs.IgnoreAttitude, Orientation: msgs.Quaternion{W: 1},
		BodyRate: vector(cmd.BodyRates[:]), Thrust: float32(cmd.Throttle),
	}
}

func positionTarget(h msgs.Header, cmd *controller.Command) msgs.Message {
	t := &cmd.Target
	return &flightmsg.PositionTarget{
		Header: msgs.Header{Stamp: h.Stamp, FrameID: autopilotFrame}, CoordinateFrame: flightmsg.FrameLocal, TypeMask: flightmsg.IgnoreYawRate,
		Position: vector(t.Position[:]), Velocity: vector(t.Velocity[:]), Acceleration: vector(t.Acceleration[:]), Yaw: float32(geom.Wrap(t.Yaw)),
	}
}

// trajectorySetpoint and offboardHeartbeat leave the stamps at zero, so that PX4 stamps them on receipt by its own clock.
func trajectorySetpoint(_ msgs.Header, cmd *controller.Command) msgs.Message {
	if cmd.Standby { // in other modes PX4 writes the same topic itself
		return nil
	}
	t, unset := &cmd.Target, float32(math.NaN())
	return &flightmsg.TrajectorySetpoint{
		Position: toNED(t.Position), Velocity: toNED(t.Velocity), Acceleration: toNED(t.Acceleration), Jerk: [3]float32{unset, unset, unset},
		Yaw: float32(geom.Wrap(math.Pi/2 - t.Yaw)), YawSpeed: unset,
	}
}

func offboardHeartbeat(msgs.Header, *controller.Command) msgs.Message {
	return &flightmsg.OffboardControlMode{Position: true, Velocity: true, Acceleration: true}
}

func toNED(v [3]float64) [3]float32 { return [3]float32{float32(v[1]), float32(v[0]), -float32(v[2])} }

var errAttitude = errors.New("the AttitudeTarget commands an attitude or leaves out a rate or the thrust; " +
	"the model needs body rates and thrust (type_mask 128)")

// CommandOf appends to u the model's command in m: a Twist or TwistStamped for
// a unicycle, a WrenchStamped or AttitudeTarget for a quadcopter. An autopilot
// is taken to pursue body rates, from the present ones, as the hover controller
// would.
func CommandOf(u []float64, m msgs.Message, s *controller.Settings, rates msgs.Vector3) ([]float64, error) {
	if s.Model != controller.Quadcopter {
		switch m := m.(type) {
		case *msgs.Twist:
			return append(u, m.Linear.X, m.Angular.Z), nil
		case *msgs.TwistStamped:
			return append(u, m.Twist.Linear.X, m.Twist.Angular.Z), nil
		}
	} else {
		switch m := m.(type) {
		case *msgs.WrenchStamped:
			return append(u, m.Force.Z, m.Torque.X, m.Torque.Y, m.Torque.Z), nil
		case *msgs.AttitudeTarget:
			if m.TypeMask != msgs.IgnoreAttitude {
				return u, errAttitude
			}
			v, w := &s.Vehicle, r3.Vec(rates)
			momentum := func(w r3.Vec) r3.Vec {
				return r3.Vec{X: v.Inertia[0] * w.X, Y: v.Inertia[1] * w.Y, Z: v.Inertia[2] * w.Z}
			}
			torque := r3.Add(momentum(r3.Scale(v.Gains[3], r3.Sub(r3.Vec(m.BodyRate), w))), r3.Cross(w, momentum(w)))
			return append(u, float64(m.Thrust)/v.HoverThrottle*v.Mass*settings.Gravity, torque.X, torque.Y, torque.Z), nil
		}
	}
	return u, fmt.Errorf("%s is no command for a %s", m.TypeName(), s.Model)
}

// Applied takes a command that really went to the robot; see [CommandOf].
func (b *Bridge) Applied(now time.Duration, m msgs.Message) error {
	if target, ok := m.(*flightmsg.PositionTarget); ok {
		return b.appliedTarget(now, target)
	}
	return b.takeCommand(now, m, b.controller.Sent)
}

// Final takes the controller's own command as it reaches the base, perhaps changed on the way.
func (b *Bridge) Final(now time.Duration, m msgs.Message) error {
	return b.takeCommand(now, m, b.controller.Final)
}

func (b *Bridge) takeCommand(now time.Duration, m msgs.Message, take func(time.Duration, []float64) error) error {
	settings := b.controller.Settings()
	var room [4]float64
	u, err := CommandOf(room[:0], m, &settings, b.angular)
	if err != nil {
		return fmt.Errorf("ignored: %w", err)
	}
	return take(now, u)
}

var errTarget = errors.New("ignored: the PositionTarget has no position, or is not in the local frame (coordinate_frame 1)")

// appliedTarget takes a position setpoint that really went to the autopilot.
func (b *Bridge) appliedTarget(now time.Duration, m *flightmsg.PositionTarget) error {
	if m.CoordinateFrame != flightmsg.FrameLocal || m.TypeMask&flightmsg.IgnorePosition != 0 {
		return errTarget
	}
	t := vehicle.Target{Position: array(r3.Vec(m.Position)), Yaw: float64(m.Yaw)}
	if m.TypeMask&flightmsg.IgnoreVelocity == 0 {
		t.Velocity = array(r3.Vec(m.Velocity))
	}
	if m.TypeMask&flightmsg.IgnoreAcceleration == 0 {
		t.Acceleration = array(r3.Vec(m.Acceleration))
	}
	if m.TypeMask&flightmsg.IgnoreYaw != 0 {
		_, t.Yaw, _ = b.controller.Pose()
	}
	return b.controller.SentTarget(now, t)
}
