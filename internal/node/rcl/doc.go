// Package rcl is a thin binding to ROS 2's client library: bytes in, bytes out.
//
// Messages, service calls and actions cross it as CDR with its four-byte encapsulation header, and types are
// named as in "geometry_msgs/msg/Twist" and loaded at run time. So the binding mirrors no C struct,
// links against no message package, and compiles against the headers of Humble and later distros.
//
// It needs the build tag "ros" and the cgo flags that scripts/with-ros exports.
package rcl
