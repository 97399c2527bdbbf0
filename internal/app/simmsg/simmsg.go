// Package simmsg turns what a simulated robot senses into ROS messages.
package simmsg

import (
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

// Grey is the colour of obstacles.
var Grey = msgs.ColorRGBA{R: 0.5, G: 0.5, B: 0.5, A: 1}

// MovingTransforms is the topic of a localiser's transform.
const MovingTransforms = "/tf"

// Topic returns the topic on which the node takes a sensor's message.
func Topic(m msgs.Message) string {
	switch m := m.(type) {
	case *msgs.TFMessage:
		if m.Transforms[0].Header.FrameID == MapFrame {
			return MovingTransforms
		}
		return "/tf_static"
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

// Odometry returns o with its twist in the child frame.
func Odometry(header msgs.Header, child string, o controller.Observation) *msgs.Odometry {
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

// LaserScan returns s, sharing its ranges.
func LaserScan(header msgs.Header, s controller.Scan) *msgs.LaserScan {
	return &msgs.LaserScan{
		Header: header, AngleMin: float32(s.AngleMin), AngleIncrement: float32(s.AngleIncrement),
		AngleMax:      float32(s.AngleMin + float64(len(s.Ranges)-1)*s.AngleIncrement),
		TimeIncrement: float32(s.TimeIncrement), RangeMin: float32(s.RangeMin), RangeMax: float32(s.RangeMax), Ranges: s.Ranges,
	}
}

// Markers returns the obstacles as grey spheres and cylinders. The latter are
// endless to the controller, and drawn from the floor up to height.
func Markers(header msgs.Header, obstacles []controller.Obstacle, height float64) *msgs.MarkerArray {
	array := new(msgs.MarkerArray)
	for i, o := range obstacles {
		m := msgs.Marker{
			Header: header, Namespace: "scene", ID: int32(i), Type: msgs.MarkerSphere,
			Pose:  msgs.Pose{Position: vector(o.Center), Orientation: msgs.Quaternion{W: 1}},
			Scale: msgs.Vector3{X: 2 * o.Radius, Y: 2 * o.Radius, Z: 2 * o.Radius},
			Color: Grey,
		}
		if o.Cylinder {
			m.Type, m.Scale.Z, m.Pose.Position.Z = msgs.MarkerCylinder, height, height/2
		}
		array.Markers = append(array.Markers, m)
	}
	return array
}

// Goal returns g, facing along the x axis.
func Goal(header msgs.Header, g controller.Goal) *msgs.PoseStamped {
	return &msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: vector(g.Position), Orientation: msgs.Quaternion{W: 1}}}
}
