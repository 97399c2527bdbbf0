// Package graph reads the ROS graph for the node: which message type the robot wants, and the
// likely cause when a topic is silent. It needs the build tag "ros".
package graph
