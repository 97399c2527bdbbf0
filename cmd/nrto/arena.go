package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/sim"
)

type arenaCommand struct {
	trialFlags
	goals, runs int
}

func (c *arenaCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "arena --params FILE"
	cmd.Short = "Give a simulated Robotarium robot goal after goal in its arena"
	cmd.Long = "Give a simulated Robotarium robot random goals in a row, among obstacles and near the arena's edge, with 45 s\n" +
		"for each. Exit with status 1 unless it reaches them all, touches nothing and stays inside."
	cmd.Example = "  nrto arena --params params/robotarium.yaml\n  nrto arena --params params/robotarium.yaml --goals 10 --plot tour.png"
	flags.IntVar(&c.goals, "goals", 500, "the goals of each tour")
	flags.IntVar(&c.runs, "runs", 1, "the tours, each among other obstacles")
	c.addTo(flags)
}

func (c *arenaCommand) run(out cli.Output, _ []string) error {
	const mostGoals = 10_000
	if len(c.params.files) == 0 {
		return errors.New("missing --params, such as params/robotarium.yaml, which tells the controller of the arena")
	}
	if err := within("--goals", c.goals, 1, mostGoals); err != nil {
		return err
	}
	robot := experiment.ArenaRobot()
	settings, err := c.prepare(out, robot, c.runs)
	if err != nil {
		return err
	}
	bar := out.Progress("goals", c.runs*(c.goals+1)) // a step for each goal that is given, and one for each tour's end
	counter := sim.Observer{Goal: func(time.Duration, controller.Goal) { bar.Add(1) }}
	tours, err := runAll(&c.runFlags, bar, c.runs, settings.Goal.Tolerance, experiment.Seeds(c.seed), func(i int, observers []sim.Observer) (experiment.Tour, error) {
		seed := c.seed + uint64(i)
		return experiment.RunArena(experiment.DrawArena(*robot, c.goals, seed), settings, seed, append(observers, counter)...)
	})
	if err != nil {
		return err
	}
	result := experiment.SumUpTours(tours...)
	return cmp.Or(out.Result(result, func(w io.Writer) { summarizeTours(w, result, c.all) }),
		cli.Require(result.Reached == result.Goals && result.Contacts == 0 && result.Inside >= 0,
			"the robot missed a goal, made contact or left the arena; --goals N repeats a tour's first N"))
}

func summarizeTours(w io.Writer, r experiment.Tours, all bool) {
	var effort sim.Effort
	for _, tour := range r.Tours {
		effort.Add(tour.Effort)
		for i, leg := range tour.Legs {
			if all || !leg.Reached || leg.Contacts > 0 || leg.Inside < 0 {
				fmt.Fprintf(w, "Seed %d, goal %d at (%.2f, %.2f), given at %.1f s: %.1f s, %d contacts, %.3f m inside the edge; %s\n",
					tour.Seed, i+1, leg.Goal[0], leg.Goal[1], leg.Began, leg.Time, leg.Contacts, leg.Inside, leg.Detail)
			}
		}
	}
	fmt.Fprintf(w, "%d of %d goals were reached, in %.1f s on average and %.1f s at most, with %d contacts.\n",
		r.Reached, r.Goals, r.Time, r.LongestTime, r.Contacts)
	fmt.Fprintf(w, "The least clearance was %.3f m, and the centre kept %.3f m inside the edge.\n%s\n", r.MinClearance, r.Inside, effort)
}
