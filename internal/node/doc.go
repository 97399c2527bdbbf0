// Package node is the ROS 2 node nrto_controller, a thin driver of package controller. It needs the
// build tag "ros".
//
// One goroutine, the owner, has the controller, its bridge and Nav2's follower. It takes the states
// and /clock, and sends a command at control_rate. Whatever could hold it up has a goroutine beside it:
//
//	plan     solves the controller's requests
//	listen   takes goals, paths, obstacles, scans and transforms; another takes clouds and maps
//	serve    answers the services; two others serve Nav2's action
//	report   publishes the status, policy, set, pictures and diagnostics
//	watch    reads the graph for the command type; another reads it for hints
//	guard    stops the robot if the owner stalls
//
// They change the controller by sending the owner an event, and know it by the report that the owner
// makes after each command, which never changes. When any of them panics, or a signal arrives,
// the robot gets its safe command before all else, and without the owner's help.
package node
