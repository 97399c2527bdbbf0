package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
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

// arenaResult is the command's JSON. Times are of the legs that reached their goal.
type arenaResult struct {
	Goals        int               `json:"goals"`
	Reached      int               `json:"reached"`
	Contacts     int               `json:"contacts"`
	Time         cli.Number        `json:"time"`
	LongestTime  float64           `json:"longest_time"`
	Inside       float64           `json:"inside"`
	MinClearance cli.Number        `json:"min_clearance"`
	Tours        []experiment.Tour `json:"tours"`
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
	bar := out.Progress("goals", c.runs*c.goals)
	name := func(i int) string { return fmt.Sprintf("seed %d", c.seed+uint64(i)) }
	tours, err := experiment.Each(c.runs, c.threads, name, func(i int) (experiment.Tour, error) {
		seed := c.seed + uint64(i)
		observers, finish := c.watch(settings.Goal.Tolerance)
		observers = append(observers, sim.Observer{Goal: func(time.Duration, controller.Goal) { bar.Add(1) }})
		tour, err := experiment.RunArena(experiment.DrawArena(*robot, c.goals, seed), settings, seed, observers...)
		if err != nil {
			return tour, err
		}
		return tour, finish(fmt.Sprintf("Seed %d: %d of %d goals reached", seed, sumUpTours(tour).Reached, c.goals))
	})
	bar.Done()
	if err != nil {
		return err
	}
	result := sumUpTours(tours...)
	return cmp.Or(out.Result(result, func(w io.Writer) { result.summarize(w, c.all) }),
		cli.Require(result.Reached == result.Goals && result.Contacts == 0 && result.Inside >= 0,
			"the robot missed a goal, made contact or left the arena; --goals N repeats a tour's first N"))
}

func sumUpTours(tours ...experiment.Tour) arenaResult {
	r := arenaResult{Tours: tours, Inside: math.Inf(1), MinClearance: cli.Number(math.Inf(1))}
	for _, tour := range tours {
		r.MinClearance = min(r.MinClearance, tour.MinClearance)
		for _, leg := range tour.Legs {
			r.Goals, r.Contacts, r.Inside = r.Goals+1, r.Contacts+leg.Contacts, min(r.Inside, leg.Inside)
			if leg.Reached {
				r.Reached, r.Time, r.LongestTime = r.Reached+1, r.Time+cli.Number(leg.Time), max(r.LongestTime, leg.Time)
			}
		}
	}
	r.Time /= cli.Number(r.Reached)
	return r
}

func (r *arenaResult) summarize(w io.Writer, all bool) {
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
