//go:build ros

// Command nrto_controller is the ROS 2 node that drives a robot. docs/reference.md lists its topics,
// services and parameters.
package main

import (
	"os"

	"github.com/nrto-go/nrto/internal/node"
)

func main() { os.Exit(node.Main(os.Args)) }
