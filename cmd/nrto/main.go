// Command nrto plans robust trajectories, fits disturbance sets to recordings, and runs the controller
// on recordings and simulated robots. It needs no ROS.
//
// It exits with 0 on success, 1 on a negative answer and 2 on bad input or usage.
package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/app/cli"
)

// subcommand holds the flags of one.
type subcommand interface {
	// declare describes it, with its arguments in capitals after its name in cmd.Use, and adds its flags.
	declare(cmd *cobra.Command, flags *pflag.FlagSet)
	run(out cli.Output, args []string) error
}

// newRoot returns a fresh command tree, with every flag at its default.
func newRoot() *cobra.Command {
	root := cli.NewRoot("nrto", "Robust trajectory planning and control for robots that depart from their model")
	for _, c := range []subcommand{
		new(planCommand), new(verifyCommand), new(benchCommand), new(fitCommand), new(replayCommand), new(simulateCommand),
		new(robotariumCommand), new(arenaCommand), new(barnCommand), new(crowdCommand), new(proveCommand),
	} {
		cmd := &cobra.Command{RunE: func(cmd *cobra.Command, args []string) error { return c.run(cli.For(cmd), args) }}
		cmd.Flags().SortFlags = false
		c.declare(cmd, cmd.Flags())
		arguments, _, _ := strings.Cut(cmd.Use, " --")
		cmd.Args = cli.Args(strings.Fields(arguments)[1:]...)
		root.AddCommand(cmd)
	}
	return root
}

func main() {
	os.Exit(cli.Execute(newRoot(), os.Args[1:], os.Stdout, os.Stderr))
}
