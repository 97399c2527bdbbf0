package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/sim"
)

type robotariumCommand struct {
	scenario, output, picture string
	trials, runs              int
	seed                      uint64
}

// robotariumResult is the command's JSON.
type robotariumResult struct {
	Tau      float64               `json:"tau"`
	Cost     float64               `json:"cost"`
	Trials   experiment.Executions `json:"trials"`
	Feedback experiment.Executions `json:"feedback"`
	Nominal  experiment.Executions `json:"nominal"`
}

func (c *robotariumCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "robotarium"
	cmd.Short = "Repeat the paper's Robotarium experiment on a simulated robot"
	cmd.Long = "Plan with NTO, drive that plan open loop several times, fit S_0, S_d and τ = max to the residuals,\n" +
		"plan with NRTO, and execute the policy and its nominal commands alone, with the Robotarium's hold time\n" +
		"and wheel clipping. Exit with status 1 if there is no certified plan."
	cmd.Example = "  nrto robotarium --plot robotarium.png"
	flags.StringVar(&c.scenario, "scenario", "", "a scenario `FILE` with robot: robotarium, in place of the built-in task")
	flags.IntVar(&c.trials, "trials", 10, "the open-loop runs that the set is fitted to")
	flags.IntVar(&c.runs, "runs", 200, "the runs with feedback, and again without")
	flags.Uint64Var(&c.seed, "seed", 1, "the seed of the first trial")
	flags.StringVarP(&c.output, "output", "o", "", "write the trials' set to this `FILE`, for the node's disturbance.file")
	flags.StringVar(&c.picture, "plot", "", "draw both kinds of run, side by side, in this PNG or SVG `FILE`")
}

func (c *robotariumCommand) run(out cli.Output, _ []string) error {
	const most = 10_000
	err := cmp.Or(within("--trials", c.trials, 4, most), within("--runs", c.runs, 1, most), spares("-o", c.output, c.scenario), plot.CheckPath(c.picture))
	if err != nil {
		return err
	}
	scenario := experiment.RobotariumScenario()
	if c.scenario != "" {
		if scenario, err = sim.LoadScenario(c.scenario); err != nil {
			return err
		}
	}
	r, err := experiment.RunRobotarium(scenario, c.trials, c.runs, c.seed)
	if errors.Is(err, experiment.ErrNoPlan) {
		return cli.Negative("%v", err)
	} else if err != nil {
		return err
	}
	if err := cmp.Or(save(c.output, r.Set().Save), draw(c.picture, r.Figure)); err != nil {
		return err
	}
	result := robotariumResult{
		Tau: r.Problem.Disturbance.Tau, Cost: r.Plan.Cost,
		Trials: experiment.SumUp(r.Trials), Feedback: experiment.SumUp(r.Feedback), Nominal: experiment.SumUp(r.Nominal),
	}
	return out.Result(result, func(w io.Writer) {
		fmt.Fprintf(w, "%d open-loop trials give τ = %.1f, and NRTO a certified plan of cost %.3g.\n", c.trials, result.Tau, result.Cost)
		line := func(name string, e experiment.Executions) {
			fmt.Fprintf(w, "%-24s%d of %d end in the goal box, %s; %.0f mm from its middle on average; %d with contact.\n",
				name, e.InGoal, e.Runs, withInterval("%.1f%%", 100, e.InGoalShare), 1e3*e.Miss.Value, e.Collisions)
		}
		line("With feedback:", result.Feedback)
		line("Nominal commands alone:", result.Nominal)
	})
}
