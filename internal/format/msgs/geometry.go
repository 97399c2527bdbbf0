package msgs

import "github.com/nrto-go/nrto/internal/format/cdr"

// Vector3 is geometry_msgs/msg/Vector3, and also Point, which has the same fields.
type Vector3 struct {
	X, Y, Z float64
}

// Fields lists the fields for the codec.
func (m *Vector3) Fields(c *cdr.Codec) {
	c.Float64(&m.X)
	c.Float64(&m.Y)
	c.Float64(&m.Z)
}

// Quaternion is geometry_msgs/msg/Quaternion. The identity has W = 1.
type Quaternion struct {
	X, Y, Z, W float64
}

// Fields lists the fields for the codec.
func (m *Quaternion) Fields(c *cdr.Codec) {
	c.Float64(&m.X)
	c.Float64(&m.Y)
	c.Float64(&m.Z)
	c.Float64(&m.W)
}

// Pose is geometry_msgs/msg/Pose.
type Pose struct {
	Position    Vector3
	Orientation Quaternion
}

// Fields lists the fields for the codec.
func (m *Pose) Fields(c *cdr.Codec) {
	m.Position.Fields(c)
	m.Orientation.Fields(c)
}

// PoseStamped is geometry_msgs/msg/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// TypeName implements [Message].
func (*PoseStamped) TypeName() string { return "geometry_msgs/msg/PoseStamped" }

// Fields lists the fields for the codec.
func (m *PoseStamped) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	m.Pose.Fields(c)
}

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

// Fields lists the fields for the codec.
func (m *PoseWithCovarianceStamped) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	m.Pose.Fields(c)
	c.Float64Array(m.Covariance[:])
}

// Twist is geometry_msgs/msg/Twist.
type Twist struct {
	Linear, Angular Vector3
}

// TypeName implements [Message].
func (*Twist) TypeName() string { return "geometry_msgs/msg/Twist" }

// Fields lists the fields for the codec.
func (m *Twist) Fields(c *cdr.Codec) {
	m.Linear.Fields(c)
	m.Angular.Fields(c)
}

// TwistStamped is geometry_msgs/msg/TwistStamped.
type TwistStamped struct {
	Header Header
	Twist  Twist
}

// TypeName implements [Message].
func (*TwistStamped) TypeName() string { return "geometry_msgs/msg/TwistStamped" }

// Fields lists the fields for the codec.
func (m *TwistStamped) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	m.Twist.Fields(c)
}

// WrenchStamped is geometry_msgs/msg/WrenchStamped, with its nested wrench laid flat.
type WrenchStamped struct {
	Header        Header
	Force, Torque Vector3
}

// TypeName implements [Message].
func (*WrenchStamped) TypeName() string { return "geometry_msgs/msg/WrenchStamped" }

// Fields lists the fields for the codec.
func (m *WrenchStamped) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	m.Force.Fields(c)
	m.Torque.Fields(c)
}

// TransformStamped is geometry_msgs/msg/TransformStamped, with its nested transform laid flat.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Translation  Vector3
	Rotation     Quaternion
}

// Fields lists the fields for the codec.
func (m *TransformStamped) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	c.String(&m.ChildFrameID)
	m.Translation.Fields(c)
	m.Rotation.Fields(c)
}

// TFMessage is tf2_msgs/msg/TFMessage.
type TFMessage struct {
	Transforms []TransformStamped
}

// TypeName implements [Message].
func (*TFMessage) TypeName() string { return "tf2_msgs/msg/TFMessage" }

// Fields lists the fields for the codec.
func (m *TFMessage) Fields(c *cdr.Codec) {
	cdr.Sequence(c, &m.Transforms, 72)
}
