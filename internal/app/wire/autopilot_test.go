package wire_test

import (
	"math"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func behindAutopilot(t *testing.T, commandType string) (*controller.Controller, *wire.PX4) {
	t.Helper()
	settings, err := controller.NewSettings(map[string]any{"model": "quadcopter", "command.type": commandType})
	if err != nil {
		t.Fatal(err)
	}
	c, err := controller.New(settings)
	if err != nil {
		t.Fatal(err)
	}
	return c, &wire.PX4{Bridge: wire.New(c)}
}

// A vehicle 1 m north, 2 m east and 3 m up faces east, and flies north at 1 m/s: to its left.
func TestPX4sFramesGoThereAndBack(t *testing.T) {
	for frame, velocity := range map[uint8][3]float32{flightmsg.FrameNED: {1, 0, 0}, flightmsg.FrameBody: {0, -1, 0}} {
		c, px4 := behindAutopilot(t, "px4")
		m := flightmsg.VehicleOdometry{
			PoseFrame: flightmsg.FrameNED, Position: [3]float32{1, 2, -3}, Q: [4]float32{math.Sqrt2 / 2, 0, 0, math.Sqrt2 / 2},
			VelocityFrame: frame, Velocity: velocity, AngularVelocity: [3]float32{float32(math.NaN())},
		}
		if err := px4.VehicleOdometry(time.Second, &m); err != nil {
			t.Fatal(err)
		}
		if p, heading, _ := c.Pose(); p.X != 2 || p.Y != 1 || p.Z != 3 || math.Abs(heading) > 1e-6 {
			t.Errorf("it is at %v, heading %g", p, heading)
		}
		// Until PX4 obeys, the target is where the vehicle would stop.
		cmd, _ := c.Tick(time.Second)
		if m := wire.OutletOf("px4").Message(msgs.Header{}, &cmd); m != nil {
			t.Errorf("on standby it sends %+v", m)
		}
		got := wire.OutletOf("px4").Message(msgs.Header{}, &controller.Command{Target: cmd.Target}).(*flightmsg.TrajectorySetpoint)
		if p := got.Position; !cmd.Standby || p[0] < 1.3 || p[0] > 1.6 || math.Abs(float64(p[1]-2)) > 0.01 || p[2] != -3 || math.Abs(float64(got.Yaw)-math.Pi/2) > 1e-5 {
			t.Errorf("in frame %d the setpoint is %+v, and standby %t", frame, got, cmd.Standby)
		}

		m.ResetCounter, m.Position[0] = 1, 1.02
		if err := px4.VehicleOdometry(1020*time.Millisecond, &m); err != nil || c.Status().Glitches != 1 {
			t.Errorf("a reset gave %v and %+v", err, c.Status())
		}
		if m.PoseFrame = 0; px4.VehicleOdometry(1040*time.Millisecond, &m) == nil {
			t.Error("a pose in no frame was taken")
		}
	}
}

func TestOnlyTheOffboardModesObey(t *testing.T) {
	for mode, obeys := range map[string]bool{"OFFBOARD": true, "GUIDED": true, "GUIDED_NOGPS": false, "AUTO.LAND": false, "CMODE(99)": false} {
		c, bridge := behindAutopilot(t, "mavros_position")
		if err := bridge.MavrosState(0, &flightmsg.State{Connected: true, Armed: true, Guided: true, Mode: mode}); err != nil {
			t.Fatal(err)
		}
		if c.SafeCommand().Standby == obeys {
			t.Errorf("%s: want obeying to be %t", mode, obeys)
		}
	}
}
