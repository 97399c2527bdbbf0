package msgs

import "github.com/nrto-go/nrto/internal/format/cdr"

// IgnoreAttitude is the TypeMask of an [AttitudeTarget] that commands body
// rates and thrust.
const IgnoreAttitude uint8 = 128

// Odometry is nav_msgs/msg/Odometry, with its nested pose and twist laid flat.
type Odometry struct {
	Header          Header
	ChildFrameID    string
	Pose            Pose
	PoseCovariance  [36]float64
	Twist           Twist // in the child frame
	TwistCovariance [36]float64
}

// TypeName implements [Message].
func (*Odometry) TypeName() string { return "nav_msgs/msg/Odometry" }

// Fields lists the fields for the codec.
func (m *Odometry) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.String(&m.ChildFrameID)
	m.Pose.Fields(c)
	c.Float64Array(m.PoseCovariance[:])
	m.Twist.Fields(c)
	c.Float64Array(m.TwistCovariance[:])
}

// Path is nav_msgs/msg/Path.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// TypeName implements [Message].
func (*Path) TypeName() string { return "nav_msgs/msg/Path" }

// Fields lists the fields for the codec.
func (m *Path) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	cdr.Sequence(c, &m.Poses, 68)
}

// LaserScan is sensor_msgs/msg/LaserScan.
type LaserScan struct {
	Header                             Header
	AngleMin, AngleMax, AngleIncrement float32
	TimeIncrement, ScanTime            float32
	RangeMin, RangeMax                 float32
	Ranges, Intensities                []float32
}

// TypeName implements [Message].
func (*LaserScan) TypeName() string { return "sensor_msgs/msg/LaserScan" }

// Fields lists the fields for the codec.
func (m *LaserScan) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.Float32(&m.AngleMin)
	c.Float32(&m.AngleMax)
	c.Float32(&m.AngleIncrement)
	c.Float32(&m.TimeIncrement)
	c.Float32(&m.ScanTime)
	c.Float32(&m.RangeMin)
	c.Float32(&m.RangeMax)
	cdr.Each(c, &m.Ranges, 4, (*cdr.Codec).Float32)
	cdr.Each(c, &m.Intensities, 4, (*cdr.Codec).Float32)
}

// AttitudeTarget is mavros_msgs/msg/AttitudeTarget.
type AttitudeTarget struct {
	Header      Header
	TypeMask    uint8
	Orientation Quaternion
	BodyRate    Vector3 // rad/s, about forward, left and up
	Thrust      float32 // from 0 to 1
}

// TypeName implements [Message].
func (*AttitudeTarget) TypeName() string { return "mavros_msgs/msg/AttitudeTarget" }

// Fields lists the fields for the codec.
func (m *AttitudeTarget) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.Uint8(&m.TypeMask)
	m.Orientation.Fields(c)
	m.BodyRate.Fields(c)
	c.Float32(&m.Thrust)
}
