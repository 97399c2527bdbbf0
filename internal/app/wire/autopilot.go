package wire

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// The frames of an autopilot's estimate and of its vehicle, as MAVROS names them.
const autopilotFrame, autopilotBody = "map", "base_link"

// controlModeLife is how long PX4's vehicle_control_mode, which comes twice a second and at
// each change, outranks the slower vehicle_status.
const controlModeLife = 2 * time.Second

// PX4 joins a bridge to the messages of PX4's own bridge.
type PX4 struct {
	*Bridge
	hasState, hasMode bool
	resets            uint8
	modeHeard         time.Duration
}

// Land drops the goal and has a quadcopter land, or says why it cannot.
func (b *Bridge) Land(now time.Duration) error {
	err := b.controller.Land(now)
	if err == nil {
		b.mission = nil
	}
	return err
}

// MavrosState takes the autopilot's mode.
func (b *Bridge) MavrosState(_ time.Duration, m *flightmsg.State) error {
	targets := settings.SendsTargets(b.controller.Settings().Node.CommandType)
	b.controller.HearAutopilot(flight.FromMavros(m.Connected, m.Armed, m.Mode, flight.State(m.SystemStatus), targets))
	return nil
}

// MavrosExtendedState takes the verdict of the autopilot's land detector.
func (b *Bridge) MavrosExtendedState(_ time.Duration, m *flightmsg.ExtendedState) error {
	if m.LandedState != flightmsg.LandedUndefined {
		b.hearLanded(m.LandedState == flightmsg.LandedOnGround)
	}
	return nil
}

// LandDetected takes the same from PX4's own bridge.
func (b *PX4) LandDetected(_ time.Duration, m *flightmsg.VehicleLandDetected) error {
	b.hearLanded(m.Landed)
	return nil
}

func (b *Bridge) hearLanded(landed bool) {
	claim := flight.Airborne
	if landed {
		claim = flight.Landed
	}
	b.controller.HearLandDetector(claim)
}

// ControlMode takes PX4's mode.
func (b *PX4) ControlMode(now time.Duration, m *flightmsg.VehicleControlMode) error {
	b.hasMode, b.modeHeard = true, now
	b.controller.HearAutopilot(flight.Report{Firmware: flight.PX4, Connected: true, Armed: m.Armed, Offboard: m.Offboard})
	return nil
}

// VehicleStatus takes PX4's mode, unless that comes by ControlMode.
func (b *PX4) VehicleStatus(now time.Duration, m *flightmsg.VehicleStatus) error {
	if !b.hasMode || (now-b.modeHeard).Abs() > controlModeLife {
		b.controller.HearAutopilot(flight.Report{
			Firmware: flight.PX4, Connected: true, Armed: m.ArmingState == flightmsg.ArmingArmed, Offboard: m.NavState == flightmsg.NavOffboard,
		})
	}
	return nil
}

// Each of these half turns is its own inverse: north-east-down to east-north-up, and
// forward-right-down to forward-left-up.
var (
	nedToENU = quat.Number{Imag: math.Sqrt2 / 2, Jmag: math.Sqrt2 / 2}
	frdToFLU = quat.Number{Imag: 1}
)

func fromNED(v [3]float32) msgs.Vector3 {
	return msgs.Vector3{X: float64(v[1]), Y: float64(v[0]), Z: -float64(v[2])}
}

func fromFRD(v [3]float32) msgs.Vector3 {
	return msgs.Vector3{X: float64(v[0]), Y: -float64(v[1]), Z: -float64(v[2])}
}

// VehicleOdometry takes PX4's estimate as a state in the frame "map": east, north and up.
func (b *PX4) VehicleOdometry(now time.Duration, m *flightmsg.VehicleOdometry) error {
	if m.PoseFrame != flightmsg.FrameNED && m.PoseFrame != flightmsg.FrameFRD {
		return fmt.Errorf("ignored: PX4's pose_frame is %d, so it has no position estimate", m.PoseFrame)
	}
	q := quat.Number{Real: float64(m.Q[0]), Imag: float64(m.Q[1]), Jmag: float64(m.Q[2]), Kmag: float64(m.Q[3])}
	at := poseMessage(pose{Shift: r3.Vec(fromNED(m.Position)), Turn: quat.Mul(nedToENU, quat.Mul(q, frdToFLU))})
	twist := &msgs.Twist{Linear: fromFRD(m.Velocity), Angular: fromFRD(m.AngularVelocity)}
	if m.VelocityFrame == m.PoseFrame {
		twist.Linear = InBody(at.Orientation, fromNED(m.Velocity))
	}
	if w := twist.Angular; !geom.Finite(w.X, w.Y, w.Z) {
		twist.Angular = msgs.Vector3{}
	}
	if v := twist.Linear; !geom.Finite(v.X, v.Y, v.Z) || m.VelocityFrame != m.PoseFrame && m.VelocityFrame != flightmsg.FrameBody {
		twist = nil
	}
	if b.hasState && m.ResetCounter != b.resets {
		b.controller.ExpectJump()
	}
	b.hasState, b.resets = true, m.ResetCounter
	stamp := m.TimestampSample
	if stamp == 0 {
		stamp = m.Timestamp
	}
	header := msgs.Header{Stamp: msgs.TimeAt(int64(min(stamp, math.MaxInt64/1000)) * 1000), FrameID: autopilotFrame}
	return b.observe(now, header, autopilotBody, at, twist)
}
