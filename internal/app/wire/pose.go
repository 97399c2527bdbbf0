package wire

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
	"github.com/nrto-go/nrto/model"
)

type pose = rigid.Pose

// poseOf reports false unless all is finite and q is near unit length, as the
// controller requires of a state.
func poseOf(p msgs.Vector3, q msgs.Quaternion) (pose, bool) {
	size := math.Sqrt(q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W)
	if !(size > 0.5 && size < 2 && r3.Norm2(r3.Vec(p)) < math.MaxFloat64) {
		return rigid.Identity, false
	}
	return pose{Shift: r3.Vec(p), Turn: quat.Number{Real: q.W / size, Imag: q.X / size, Jmag: q.Y / size, Kmag: q.Z / size}}, true
}

func poseMessage(a pose) msgs.Pose {
	return msgs.Pose{
		Position:    msgs.Vector3(a.Shift),
		Orientation: msgs.Quaternion{X: a.Turn.Imag, Y: a.Turn.Jmag, Z: a.Turn.Kmag, W: a.Turn.Real},
	}
}

// lean returns the other two angles of R = Rz(yaw)·Ry(pitch)·Rx(roll), from the
// world's up in the robot's axes.
func lean(a pose) (roll, pitch float64) {
	up := a.Inverse().Rotate(r3.Vec{Z: 1})
	return math.Atan2(up.Y, up.Z), math.Atan2(-up.X, math.Hypot(up.Y, up.Z))
}

// Orientation returns the quaternion of R = Rz(yaw)·Ry(pitch)·Rx(roll).
func Orientation(roll, pitch, yaw float64) msgs.Quaternion {
	return poseMessage(rigid.Euler(r3.Vec{}, roll, pitch, yaw)).Orientation
}

func array(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

func vector(v []float64) msgs.Vector3 { return msgs.Vector3{X: v[0], Y: v[1], Z: v[2]} }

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
		return model.Quadcopter{Mass: s.Vehicle.Mass, Gravity: settings.Gravity, Inertia: [3]float64(s.Vehicle.Inertia)}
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
