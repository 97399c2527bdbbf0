package wire

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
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
