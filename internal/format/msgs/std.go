package msgs

import "github.com/nrto-go/nrto/internal/format/cdr"

// Levels of a [DiagnosticStatus].
const (
	DiagnosticOK uint8 = iota
	DiagnosticWarn
	DiagnosticError
	DiagnosticStale
)

// Time is builtin_interfaces/msg/Time, and also Duration, which has the same fields.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// Fields lists the fields for the codec.
func (m *Time) Fields(c *cdr.Codec) {
	c.Int32(&m.Sec)
	c.Uint32(&m.Nanosec)
}

// Header is std_msgs/msg/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

// Fields lists the fields for the codec.
func (m *Header) Fields(c *cdr.Codec) {
	m.Stamp.Fields(c)
	c.String(&m.FrameID)
}

// ColorRGBA is std_msgs/msg/ColorRGBA.
type ColorRGBA struct {
	R, G, B, A float32
}

// Fields lists the fields for the codec.
func (m *ColorRGBA) Fields(c *cdr.Codec) {
	c.Float32(&m.R)
	c.Float32(&m.G)
	c.Float32(&m.B)
	c.Float32(&m.A)
}

// Clock is rosgraph_msgs/msg/Clock.
type Clock struct {
	Clock Time
}

// TypeName implements [Message].
func (*Clock) TypeName() string { return "rosgraph_msgs/msg/Clock" }

// Fields lists the fields for the codec.
func (m *Clock) Fields(c *cdr.Codec) {
	m.Clock.Fields(c)
}

// TriggerRequest is std_srvs/srv/Trigger_Request.
//
// Deprecated: it serves the node, and is not meant for other programs, which have no way to send it.
type TriggerRequest struct {
	placeholder uint8 // ROS gives an empty structure one byte
}

// TypeName implements [Message].
func (*TriggerRequest) TypeName() string { return "std_srvs/srv/Trigger_Request" }

// Fields lists the fields for the codec.
func (m *TriggerRequest) Fields(c *cdr.Codec) {
	c.Uint8(&m.placeholder)
}

// TriggerResponse is std_srvs/srv/Trigger_Response.
//
// Deprecated: it serves the node, and is not meant for other programs, which have no way to send it.
type TriggerResponse struct {
	Success bool
	Message string
}

// TypeName implements [Message].
func (*TriggerResponse) TypeName() string { return "std_srvs/srv/Trigger_Response" }

// Fields lists the fields for the codec.
func (m *TriggerResponse) Fields(c *cdr.Codec) {
	c.Bool(&m.Success)
	c.String(&m.Message)
}

// KeyValue is diagnostic_msgs/msg/KeyValue.
type KeyValue struct {
	Key, Value string
}

// Fields lists the fields for the codec.
func (m *KeyValue) Fields(c *cdr.Codec) {
	c.String(&m.Key)
	c.String(&m.Value)
}

// DiagnosticStatus is diagnostic_msgs/msg/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

// Fields lists the fields for the codec.
func (m *DiagnosticStatus) Fields(c *cdr.Codec) {
	c.Uint8(&m.Level)
	c.String(&m.Name)
	c.String(&m.Message)
	c.String(&m.HardwareID)
	cdr.Sequence(c, &m.Values, 8)
}

// DiagnosticArray is diagnostic_msgs/msg/DiagnosticArray.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// TypeName implements [Message].
func (*DiagnosticArray) TypeName() string { return "diagnostic_msgs/msg/DiagnosticArray" }

// Fields lists the fields for the codec.
func (m *DiagnosticArray) Fields(c *cdr.Codec) {
	m.Header.Fields(c)
	cdr.Sequence(c, &m.Status, 17)
}
