package sim

import (
	"gonum.org/v1/gonum/num/quat"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
)

// The frames of a simulated robot's state, of its body, and of its localiser if it has one.
const (
	StateFrame = "odom"
	BodyFrame  = "base_link"
	MapFrame   = "map"
)

// grey is the colour of obstacles.
var grey = msgs.ColorRGBA{R: 0.5, G: 0.5, B: 0.5, A: 1}

// Topic returns the topic on which the node takes a message of the [Sensors].
func Topic(m msgs.Message) string {
	switch m := m.(type) {
	case *msgs.TFMessage:
		if m.Transforms[0].Header.FrameID == MapFrame {
			return "/tf"
		}
		return "/tf_static"
	case *msgs.Odometry:
		return "odom"
	case *msgs.PoseStamped:
		return "goal_pose"
	case *msgs.LaserScan:
		return "scan"
	case *sensormsg.PointCloud2:
		return "points"
	case *sensormsg.OccupancyGrid:
		return "map"
	}
	return "obstacles"
}

func vector(v [3]float64) msgs.Vector3 { return msgs.Vector3{X: v[0], Y: v[1], Z: v[2]} }

// odometry returns o with its twist in the child frame.
func odometry(header msgs.Header, child string, o controller.Observation) *msgs.Odometry {
	q := o.Orientation
	return &msgs.Odometry{
		Header: header, ChildFrameID: child,
		Pose:  msgs.Pose{Position: vector(o.Position), Orientation: msgs.Quaternion{X: q[0], Y: q[1], Z: q[2], W: q[3]}},
		Twist: msgs.Twist{Linear: vector(o.Linear), Angular: vector(o.Angular)},
	}
}

// Transform returns the pose of child in the header's frame.
func Transform(parent msgs.Header, child string, pose msgs.Pose) *msgs.TFMessage {
	return &msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: parent, ChildFrameID: child, Translation: pose.Position, Rotation: pose.Orientation},
	}}
}

// laserScan returns s, sharing its ranges.
func laserScan(header msgs.Header, s controller.Scan) *msgs.LaserScan {
	return &msgs.LaserScan{
		Header: header, AngleMin: float32(s.AngleMin), AngleIncrement: float32(s.AngleIncrement),
		AngleMax:      float32(s.AngleMin + float64(len(s.Ranges)-1)*s.AngleIncrement),
		TimeIncrement: float32(s.TimeIncrement), RangeMin: float32(s.RangeMin), RangeMax: float32(s.RangeMax), Ranges: s.Ranges,
	}
}

// marker returns an obstacle as a grey sphere or cylinder. The latter is endless to the controller, and drawn from the floor up to height.
func marker(header msgs.Header, namespace string, id int, o controller.Obstacle, height float64) msgs.Marker {
	m := msgs.Marker{
		Header: header, Namespace: namespace, ID: int32(id), Type: msgs.MarkerSphere, Color: grey,
		Pose:  msgs.Pose{Position: vector(o.Center), Orientation: msgs.Quaternion{W: 1}},
		Scale: msgs.Vector3{X: 2 * o.Radius, Y: 2 * o.Radius, Z: 2 * o.Radius},
	}
	if o.Cylinder {
		m.Type, m.Scale.Z, m.Pose.Position.Z = msgs.MarkerCylinder, height, height/2
	}
	return m
}

func quaternion(q quat.Number) msgs.Quaternion {
	return msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real}
}

// Goal returns a goal at a place, facing along the x axis.
func Goal(header msgs.Header, place [3]float64) *msgs.PoseStamped {
	return &msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: vector(place), Orientation: msgs.Quaternion{W: 1}}}
}
