// Package params offers the controller's settings as ROS 2 parameters: overrides from the command
// line, the six standard services and /parameter_events. It needs the build tag "ros".
package params
