package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/sim"
)

type barnCommand struct {
	trialFlags
	worlds               string
	seeds                int
	laserRate, timeLimit float64
	alter, compare, list bool
}

// barnResult is the command's JSON.
type barnResult struct {
	barn.Summary
	Results []barn.Result `json:"results"`
	Rivals  []barnRival   `json:"rivals,omitempty"`
}

type barnRival struct {
	Name string `json:"name"`
	barn.Summary
}

func (c *barnCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "barn FOLDER"
	cmd.Short = "Run the BARN benchmark on a simulated Jackal"
	cmd.Long = "Drive a simulated Jackal through BARN's cluttered worlds, by its laser and with no map, and score it by\n" +
		"the benchmark's rules. FOLDER is a clone of github.com/Daffan/the-barn-challenge, or holds static.json and\n" +
		"dynamic.json. Exit with status 1 unless every run arrives without contact."
	cmd.Example = "  nrto barn the-barn-challenge\n  nrto barn the-barn-challenge --worlds 120 --plot run.png"
	flags.StringVar(&c.worlds, "worlds", "0-299", "a `LIST` such as 5,17 or 0-299/10 for every tenth; 300-359 are DynaBARN's")
	flags.IntVar(&c.seeds, "seeds", 1, "the runs in each world, with consecutive seeds")
	flags.Float64Var(&c.laserRate, "laser-rate", 0, "the laser's rate in `HZ` (default 40)")
	flags.Float64Var(&c.timeLimit, "time-limit", barn.TimeLimit, "give a run up sooner, after these `SECONDS`")
	flags.BoolVar(&c.alter, "alter", false, "mirror and turn each world at random, and move its cylinders by up to 2 cm")
	flags.BoolVar(&c.compare, "compare", false, "also run without gains, with τ = 0, with padding, and with the follower alone")
	flags.BoolVar(&c.list, "list", false, "describe the static worlds and run nothing; with --json, for another simulator")
	c.addTo(flags)
}

func (c *barnCommand) run(out cli.Output, args []string) error {
	ids, err := barn.ParseIDs(c.worlds)
	if err != nil {
		return fmt.Errorf("--worlds: %w", err)
	}
	if c.compare && c.picture+c.log != "" {
		return errors.New("--plot and --trace show one run: they exclude --compare")
	}
	robot, err := sim.NewScenario(sim.Jackal)
	if err != nil {
		return err
	}
	robot.TimeLimit, robot.Body.Laser.Rate = c.timeLimit, cmp.Or(c.laserRate, robot.Body.Laser.Rate)
	settings, err := c.prepare(out, robot, len(ids)*min(c.seeds, maxRuns+1))
	if err != nil {
		return err
	}
	worlds, err := barn.Load(args[0], ids)
	if err != nil {
		return err
	}
	if c.list {
		return c.describe(out, worlds)
	}
	var result barnResult
	if result.Results, err = c.drive(out, "worlds", worlds, robot, settings); err != nil {
		return err
	}
	result.Summary = barn.Summarize(result.Results)
	if c.compare {
		for _, rival := range experiment.Ablations {
			plainer, err := settings.With(rival.Parameters)
			if err != nil {
				return err
			}
			results, err := c.drive(out, rival.Name, worlds, robot, plainer)
			if err != nil {
				return err
			}
			result.Rivals = append(result.Rivals, barnRival{rival.Name, barn.Summarize(results)})
		}
	}
	if err := out.Result(result, func(w io.Writer) { result.summarize(w, c.all || result.Runs == 1) }); err != nil {
		return err
	}
	for _, r := range result.Results {
		if r.Outcome != barn.Arrived {
			return cli.Negative("%d of %d runs did not arrive; to see one, use --worlds %d --seed %d --plot run.png",
				result.Runs-result.Arrived, result.Runs, r.World, r.Seed)
		}
	}
	return nil
}

// describe lists static worlds with their cylinders: x, y and radius.
func (c *barnCommand) describe(out cli.Output, worlds []barn.World) error {
	type listed struct {
		ID         int          `json:"id"`
		Start      [2]float64   `json:"start"`
		Heading    float64      `json:"heading"`
		Goal       [2]float64   `json:"goal"`
		PathLength float64      `json:"path_length"`
		Cylinders  [][3]float64 `json:"cylinders"`
	}
	all := make([]listed, len(worlds))
	for i, w := range worlds {
		if w.ID >= barn.StaticWorlds {
			return fmt.Errorf("--list describes static worlds, and world %d moves", w.ID)
		}
		if c.alter {
			w = w.Altered(c.seed)
		}
		all[i] = listed{w.ID, w.Start, w.Heading, w.Goal, w.PathLength, nil}
		for _, o := range w.Scene.Obstacles {
			all[i].Cylinders = append(all[i].Cylinders, [3]float64{o.Center[0], o.Center[1], o.Radius})
		}
	}
	return out.Result(map[string]any{"worlds": all}, func(w io.Writer) {
		for _, world := range all {
			fmt.Fprintf(w, "World %d has %d cylinders, and a reference path of %.2f m.\n", world.ID, len(world.Cylinders), world.PathLength)
		}
	})
}

// drive does every run with one controller.
func (c *barnCommand) drive(out cli.Output, label string, worlds []barn.World, robot *sim.Scenario, settings controller.Settings) ([]barn.Result, error) {
	runs := len(worlds) * c.seeds
	task := func(i int) (barn.World, uint64) { return worlds[i/c.seeds], c.seed + uint64(i%c.seeds) }
	name := func(i int) string {
		world, seed := task(i)
		return fmt.Sprintf("world %d, seed %d", world.ID, seed)
	}
	return runAll(&c.runFlags, out.Progress(label, runs), runs, barn.GoalRadius, name, func(i int, observers []sim.Observer) (barn.Result, error) {
		world, seed := task(i)
		if c.alter {
			world = world.Altered(seed)
		}
		return world.Run(*robot, settings, seed, observers...)
	})
}

func (r *barnResult) summarize(w io.Writer, all bool) {
	if all || r.Full < r.Runs {
		fmt.Fprintln(w, "world\tseed\toutcome\ttime (s)\tallowed\tscore\tclearance (m)\tlongest replan (ms)\theld up by")
	}
	for _, run := range r.Results {
		if all || run.FallsShort() {
			fmt.Fprintf(w, "%d\t%d\t%s\t%.2f\t%.2f\t%.3f\t%.3f\t%.1f\t%s\n",
				run.World, run.Seed, run.Outcome, run.Time, run.Allowed, run.Score, run.MinClearance, 1e3*run.LongestReplan, run.Delays())
		}
	}
	fmt.Fprintf(w, "%s\n%s\n", r.Summary, r.Effort)
	if len(r.Rivals) == 0 {
		return
	}
	fmt.Fprintln(w, "\n\tscore\tarrived\tcontacts\ttime (s)\tleast clearance (m)")
	for _, s := range append([]barnRival{{"nrto", r.Summary}}, r.Rivals...) {
		fmt.Fprintf(w, "%s\t%.4f\t%d\t%d\t%.2f\t%.3f\n", s.Name, s.Score, s.Arrived, s.Contacts, s.Time, s.MinClearance)
	}
}
