package wire

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// pose is a rigid motion: it takes a point of a child frame into its parent.
type pose struct {
	shift r3.Vec
	turn  quat.Number // of unit length
}

var identity = pose{turn: quat.Number{Real: 1}}

// poseOf reports false unless all is finite and q is near unit length, as the
// controller requires of a state.
func poseOf(p msgs.Vector3, q msgs.Quaternion) (pose, bool) {
	size := math.Sqrt(q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W)
	if !(size > 0.5 && size < 2 && r3.Norm2(r3.Vec(p)) < math.MaxFloat64) {
		return identity, false
	}
	return pose{r3.Vec(p), quat.Number{Real: q.W / size, Imag: q.X / size, Jmag: q.Y / size, Kmag: q.Z / size}}, true
}

func (a pose) message() msgs.Pose {
	return msgs.Pose{
		Position:    msgs.Vector3(a.shift),
		Orientation: msgs.Quaternion{X: a.turn.Imag, Y: a.turn.Jmag, Z: a.turn.Kmag, W: a.turn.Real},
	}
}

func (a pose) rigid() rigid.Pose { return rigid.Pose{Shift: a.shift, Turn: a.turn} }

func poseFrom(p rigid.Pose) pose { return pose{p.Shift, p.Turn} }

func (a pose) rotate(v r3.Vec) r3.Vec { return a.rigid().Rotate(v) }

func (a pose) apply(point r3.Vec) r3.Vec { return a.rigid().Apply(point) }

func (a pose) after(b pose) pose { return poseFrom(a.rigid().After(b.rigid())) }

func (a pose) inverse() pose { return poseFrom(a.rigid().Inverse()) }

func (a pose) yaw() float64 { return a.rigid().Yaw() }

// lean returns the other two angles of R = Rz(yaw)·Ry(pitch)·Rx(roll), from the
// world's up in the robot's axes.
func (a pose) lean() (roll, pitch float64) {
	up := a.inverse().rotate(r3.Vec{Z: 1})
	return math.Atan2(up.Y, up.Z), math.Atan2(-up.X, math.Hypot(up.Y, up.Z))
}

// Orientation returns the quaternion of R = Rz(yaw)·Ry(pitch)·Rx(roll).
func Orientation(roll, pitch, yaw float64) msgs.Quaternion {
	return poseFrom(rigid.Euler(r3.Vec{}, roll, pitch, yaw)).message().Orientation
}

func array(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

func vector(v []float64) msgs.Vector3 { return msgs.Vector3{X: v[0], Y: v[1], Z: v[2]} }
