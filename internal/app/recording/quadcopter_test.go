package recording

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
	"github.com/nrto-go/nrto/model"
)

// truncated is odometry of which only the header is written.
type truncated struct{ Header msgs.Header }

func (*truncated) TypeName() string { return new(msgs.Odometry).TypeName() }

const flownMass = 1.05 // kg, where the model has 1

// fly visits, at 100 Hz, a quadcopter that sways and turns under its own
// control loops, with its state, its wrench and the body rates that it pursues.
func fly(visit func(now time.Duration, x, u []float64, rates msgs.Vector3)) {
	vehicle := model.Quadcopter{Mass: flownMass}
	x, next := make([]float64, 12), make([]float64, 12)
	for i := range 2000 {
		s := float64(i) / 100
		rates := msgs.Vector3{X: 0.2*math.Cos(2*s) - x[6], Y: 0.2*math.Sin(1.5*s) - x[7], Z: 0.5}
		u := []float64{flownMass * 9.81 * (1 + 0.1*math.Sin(3*s)), 0.24 * (rates.X - x[9]), 0.24 * (rates.Y - x[10]), 0.48 * (rates.Z - x[11])}
		visit(bagtest.Epoch+time.Duration(i)*10*time.Millisecond, x, u, rates)
		for range 10 {
			vehicle.Step(next, x, u, 0.001)
			x, next = next, x
		}
	}
}

func TestAQuadcoptersExtraMassShowsInEveryFormOfRecording(t *testing.T) {
	var wrench, mavros, poses []record
	var table strings.Builder
	table.WriteString("t,x,y,z,vx,vy,vz,roll,pitch,yaw,wx,wy,wz,thrust,tau_x,tau_y,tau_z\n")
	fly(func(now time.Duration, x, u []float64, rates msgs.Vector3) {
		header := msgs.Header{Stamp: msgs.TimeAt(int64(now))}
		at, twist := wire.PoseOf(x)
		state := record{Topic: "/odom", Time: now, Message: &msgs.Odometry{Header: header, Pose: at, Twist: twist}}
		pose := record{Topic: "/pose", Time: now, Message: &msgs.PoseStamped{Header: header, Pose: at}}
		command := record{Topic: "/cmd_wrench", Time: now, Message: &msgs.WrenchStamped{
			Header: header, Force: msgs.Vector3{Z: u[0]}, Torque: msgs.Vector3{X: u[1], Y: u[2], Z: u[3]},
		}}
		target := record{Topic: "/setpoint_raw/attitude", Time: now, Message: &msgs.AttitudeTarget{
			Header: header, TypeMask: msgs.IgnoreAttitude, BodyRate: rates, Thrust: float32(0.5 * u[0] / 9.81),
		}}
		wrench, mavros, poses = append(wrench, state, command), append(mavros, state, pose, target), append(poses, pose, command)
		fmt.Fprintf(&table, "%.2f,%s\n", now.Seconds(), strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Concat(x, u)), "[]"), " ", ","))
	})
	for name, path := range map[string]string{
		"wrench": bagtest.Bag(t, slices.Values(wrench)), "MAVROS": bagtest.Bag(t, slices.Values(mavros)),
		"poses": bagtest.Bag(t, slices.Values(poses)), "CSV": saveText(t, table.String()),
	} {
		result, err := Fit(path, settingsOf(t, "quadcopter"), Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		set := result.Report.Set
		sag := -(flownMass - 1) * 9.81 * set.Dt
		if math.Abs(set.Mean[5]/sag-1) > 0.1 || set.Delay > 0.015 || math.Sqrt(set.Covariance.At(3, 3)) > 0.005 || math.Sqrt(set.Covariance.At(9, 9)) > 0.005 {
			t.Errorf("%s: mean %.4f, want %.4f upward; delay %g; variances %g, %g", name, set.Mean, sag, set.Delay, set.Covariance.At(3, 3), set.Covariance.At(9, 9))
		}
	}
}
