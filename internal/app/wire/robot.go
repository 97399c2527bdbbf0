package wire

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/model"
)

const gravity = 9.81 // m/s²

// Where a quadcopter's state has its parts, after the position.
const (
	atVelocity = 3
	atAngles   = 6
	atRates    = 9
	quadStates = 12
)

// Model returns the model that takes the robot's commands.
func Model(s *controller.Settings) model.Model {
	if s.Model == controller.Quadcopter {
		return model.Quadcopter{Mass: s.Vehicle.Mass, Gravity: gravity, Inertia: [3]float64(s.Vehicle.Inertia)}
	}
	return model.Unicycle{Midpoint: true}
}

// StateOf fills x, of a unicycle's or a quadcopter's size, from a pose and a
// twist in the robot's axes. It reports false if the pose is not valid.
func StateOf(x []float64, at msgs.Pose, twist msgs.Twist) bool {
	p, valid := poseOf(at.Position, at.Orientation)
	if len(x) < quadStates {
		x[0], x[1], x[2] = p.Shift.X, p.Shift.Y, p.Yaw()
		return valid
	}
	roll, pitch := lean(p)
	*(*[3]float64)(x) = array(p.Shift)
	*(*[3]float64)(x[atVelocity:]) = array(p.Rotate(r3.Vec(twist.Linear)))
	*(*[3]float64)(x[atAngles:]) = [3]float64{roll, pitch, p.Yaw()}
	*(*[3]float64)(x[atRates:]) = array(r3.Vec(twist.Angular))
	return valid
}

// PoseOf is the inverse of [StateOf]. A unicycle's state holds no twist.
func PoseOf(x []float64) (msgs.Pose, msgs.Twist) {
	if len(x) < quadStates {
		return msgs.Pose{Position: msgs.Vector3{X: x[0], Y: x[1]}, Orientation: Orientation(0, 0, x[2])}, msgs.Twist{}
	}
	at := msgs.Pose{Position: vector(x), Orientation: Orientation(x[atAngles], x[atAngles+1], x[atAngles+2])}
	return at, msgs.Twist{Linear: InBody(at.Orientation, vector(x[atVelocity:])), Angular: vector(x[atRates:])}
}

// InBody returns a vector of the world in the axes of a robot so oriented.
func InBody(orientation msgs.Quaternion, v msgs.Vector3) msgs.Vector3 {
	p, _ := poseOf(msgs.Vector3{}, orientation)
	return msgs.Vector3(p.Inverse().Rotate(r3.Vec(v)))
}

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
			return append(u, float64(m.Thrust)/v.HoverThrottle*v.Mass*gravity, torque.X, torque.Y, torque.Z), nil
		}
	}
	return u, fmt.Errorf("%s is no command for a %s", m.TypeName(), s.Model)
}

// Command returns the message that carries cmd. kind is a value of
// command.type; "auto" gives a TwistStamped or a WrenchStamped. The header's
// frame is the robot's.
func Command(header msgs.Header, cmd controller.Command, kind string) msgs.Message {
	switch {
	case len(cmd.U) == 2:
		return Twist(header, &cmd, kind != "twist")
	case kind == settings.MavrosRates:
		return BodyRates(header, &cmd)
	case settings.SendsTargets(kind):
		return PositionTarget(header.Stamp, &cmd.Target)
	}
	return Wrench(header, &cmd)
}

// Twist returns a wheeled robot's command, as a TwistStamped or as a Twist.
func Twist(header msgs.Header, cmd *controller.Command, stamped bool) msgs.Message {
	twist := msgs.Twist{Linear: msgs.Vector3{X: cmd.U[0]}, Angular: msgs.Vector3{Z: cmd.U[1]}}
	if !stamped {
		return &twist
	}
	return &msgs.TwistStamped{Header: header, Twist: twist}
}

// Wrench returns a quadcopter's thrust and torques.
func Wrench(header msgs.Header, cmd *controller.Command) *msgs.WrenchStamped {
	return &msgs.WrenchStamped{Header: header, Force: msgs.Vector3{Z: cmd.U[0]}, Torque: vector(cmd.U[1:])}
}

// BodyRates returns a quadcopter's body rates and throttle, as MAVROS takes them.
func BodyRates(header msgs.Header, cmd *controller.Command) *msgs.AttitudeTarget {
	return &msgs.AttitudeTarget{
		Header: header, TypeMask: msgs.IgnoreAttitude, Orientation: msgs.Quaternion{W: 1},
		BodyRate: vector(cmd.BodyRates[:]), Thrust: float32(cmd.Throttle),
	}
}
