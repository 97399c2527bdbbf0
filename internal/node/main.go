//go:build ros

package node

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/base/version"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const name = "nrto_controller"

const usage = `Usage: nrto_controller [--ros-args [-p NAME:=VALUE] [--params-file FILE] [-r TOPIC:=TOPIC] ...]

Drives a robot to the goals on goal_pose, round the obstacles on obstacles and scan, from the state
on odom or pose. With no parameters it drives a TurtleBot3 Burger through cmd_vel.

  --parameters   list the parameters
  --version      print the version

docs/reference.md describes the topics and services.
`

// The exit statuses besides 0.
const (
	exitFailed   = 1
	exitBadInput = 2
)

// spareProcs is how many goroutines may run beyond the number of cores. With every core busy
// planning or collecting, Go would queue the command path for up to 20 ms; the kernel runs a thread
// that has slept at once.
const spareProcs = 2

// Main runs the node with a whole command line until a signal stops it, and returns the process's
// exit status: 0 after a signal, 2 if it could not start, 1 if it failed later.
func Main(args []string) int { return runMain(args, func(*node) {}) }

// runMain lets a test alter the node before it runs.
func runMain(args []string, alter func(*node)) int {
	ctx, _ := rosio.SignalContext() // never released: a second signal must not change the status
	if text := information(args); text != "" {
		fmt.Print(text)
		return 0
	}
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareProcs)

	started := rosio.GuardStart(ctx, name)
	n, err := start(args)
	started()
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		return exitBadInput
	}
	alter(n)
	if err := n.run(ctx); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		return exitFailed
	}
	return 0
}

// information returns the answer to a flag that asks for one, or "".
func information(args []string) string {
	switch {
	case slices.Contains(args, "-h"), slices.Contains(args, "--help"):
		return usage
	case slices.Contains(args, "--version"):
		return name + " " + version.String() + "\n"
	case slices.Contains(args, "--parameters"):
		return controller.ParameterReference()
	}
	return ""
}
