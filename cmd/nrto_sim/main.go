//go:build ros

// Command nrto_sim is a ROS 2 node that stands in for a robot: a simulated one, or a recorded one.
package main

import (
	"os"

	"github.com/nrto-go/nrto/internal/node/simnode"
)

func main() { os.Exit(simnode.Main(os.Args)) }
