//go:build ros

package node

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/version"
	"github.com/nrto-go/nrto/node/internal/params"
	"github.com/nrto-go/nrto/node/internal/rosio"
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

	n, err := start(args)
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

// explain adds to rcl's refusal of a command line what is wrong with a parameter file in it, since
// rcl's own words seldom say.
func explain(err error, args []string) error {
	for _, file := range params.Files(args) {
		if _, _, cause := controller.ReadParameterFile(file); cause != nil {
			return cause
		}
	}
	if strings.Contains(err.Error(), "Sequence should be of same type") || strings.Contains(err.Error(), ":=[") {
		return errors.Join(err, errors.New("ROS needs one type in a list: write [1.0, 2.5], not [1, 2.5]"))
	}
	return err
}
