package msgs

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

// Path is nav_msgs/msg/Path.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// TypeName implements [Message].
func (*Path) TypeName() string { return "nav_msgs/msg/Path" }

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
