// Package node is the ROS 2 node nrto_controller, a thin driver of package controller. It needs the
// build tag "ros". The folder is also the ROS package nrto.
//
// Each job has a goroutine, so that none can hold up a command:
//
//	drive    takes states and /clock, and sends a command at control_rate
//	plan     answers the core's requests
//	listen   takes goals, paths, obstacles, scans and transforms
//	serve    answers the parameter services and ~/stop
//	report   publishes the status, policy, set, pictures and diagnostics
//	watch    reads the graph for the command type and for hints, and stops the robot if drive stalls
//
// They share the core under one mutex, which is never held while solving, decoding or publishing.
// When any of them panics, or a signal arrives, the robot gets its safe command before all else.
//
// Deprecated: this package is not meant for other programs. Run nrto_controller, or drive package controller yourself.
package node
