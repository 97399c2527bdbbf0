package msgs

// Levels of a [DiagnosticStatus].
const (
	DiagnosticOK uint8 = iota
	DiagnosticWarn
	DiagnosticError
)

// Time is builtin_interfaces/msg/Time, and also Duration, which has the same fields.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// Header is std_msgs/msg/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

// ColorRGBA is std_msgs/msg/ColorRGBA.
type ColorRGBA struct {
	R, G, B, A float32
}

// Clock is rosgraph_msgs/msg/Clock.
type Clock struct {
	Clock Time
}

// TypeName implements [Message].
func (*Clock) TypeName() string { return "rosgraph_msgs/msg/Clock" }

// TriggerRequest is std_srvs/srv/Trigger_Request.
type TriggerRequest struct {
	_ [0]uint8 // ROS gives an empty structure one byte
}

// TypeName implements [Message].
func (*TriggerRequest) TypeName() string { return "std_srvs/srv/Trigger_Request" }

// TriggerResponse is std_srvs/srv/Trigger_Response.
type TriggerResponse struct {
	Success bool
	Message string
}

// TypeName implements [Message].
func (*TriggerResponse) TypeName() string { return "std_srvs/srv/Trigger_Response" }

// KeyValue is diagnostic_msgs/msg/KeyValue.
type KeyValue struct {
	Key, Value string
}

// DiagnosticStatus is diagnostic_msgs/msg/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

// DiagnosticArray is diagnostic_msgs/msg/DiagnosticArray.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// TypeName implements [Message].
func (*DiagnosticArray) TypeName() string { return "diagnostic_msgs/msg/DiagnosticArray" }
