package msgs

// Vector3 is geometry_msgs/msg/Vector3, and also Point, which has the same fields.
type Vector3 struct {
	X, Y, Z float64
}

// Quaternion is geometry_msgs/msg/Quaternion. The identity has W = 1.
type Quaternion struct {
	X, Y, Z, W float64
}

// Pose is geometry_msgs/msg/Pose.
type Pose struct {
	Position    Vector3
	Orientation Quaternion
}

// PoseStamped is geometry_msgs/msg/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// TypeName implements [Message].
func (*PoseStamped) TypeName() string { return "geometry_msgs/msg/PoseStamped" }

// PoseWithCovarianceStamped is geometry_msgs/msg/PoseWithCovarianceStamped, with its nested pose laid flat.
type PoseWithCovarianceStamped struct {
	Header     Header
	Pose       Pose
	Covariance [36]float64
}

// TypeName implements [Message].
func (*PoseWithCovarianceStamped) TypeName() string {
	return "geometry_msgs/msg/PoseWithCovarianceStamped"
}

// Twist is geometry_msgs/msg/Twist.
type Twist struct {
	Linear, Angular Vector3
}

// TypeName implements [Message].
func (*Twist) TypeName() string { return "geometry_msgs/msg/Twist" }

// TwistStamped is geometry_msgs/msg/TwistStamped.
type TwistStamped struct {
	Header Header
	Twist  Twist
}

// TypeName implements [Message].
func (*TwistStamped) TypeName() string { return "geometry_msgs/msg/TwistStamped" }

// WrenchStamped is geometry_msgs/msg/WrenchStamped, with its nested wrench laid flat.
type WrenchStamped struct {
	Header        Header
	Force, Torque Vector3
}

// TypeName implements [Message].
func (*WrenchStamped) TypeName() string { return "geometry_msgs/msg/WrenchStamped" }

// TransformStamped is geometry_msgs/msg/TransformStamped, with its nested transform laid flat.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Translation  Vector3
	Rotation     Quaternion
}

// TFMessage is tf2_msgs/msg/TFMessage.
type TFMessage struct {
	Transforms []TransformStamped
}

// TypeName implements [Message].
func (*TFMessage) TypeName() string { return "tf2_msgs/msg/TFMessage" }
