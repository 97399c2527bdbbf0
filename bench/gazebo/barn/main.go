//go:build ros

// Command barn runs the BARN benchmark in Gazebo Classic, with Clearpath's Jackal and the real
// nrto_controller. `make gazebo-barn` sets up what it needs, and docs/benchmarks.md describes it.
package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nrto-go/nrto/bench/gazebo"
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
)

const name = "gazebo-barn"

type command struct {
	job
	source
	worlds string
	jobs   int
	all    bool
}

func main() {
	if os.Args[0] == isolatedName {
		os.Exit(cli.Run(name, os.Stderr, serveIsolated))
	}
	var c command
	root := cli.NewRoot(name, "Run the BARN benchmark in Gazebo, with the real controller")
	root.Args, root.RunE = cli.Args(), func(cmd *cobra.Command, _ []string) error { return c.run(cli.For(cmd)) }
	flags := root.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.worlds, "worlds", "0-299", "a `LIST` such as 5,17 or 0-299/10 for every tenth; 300-359 are DynaBARN's")
	flags.Uint64Var(&c.Seed, "seed", 1, "the seed of the laser's and the gyro's noise")
	flags.Float64Var(&c.Limit, "time-limit", barn.TimeLimit, "give a run up sooner, after these `SECONDS`")
	flags.BoolVar(&c.Truth, "truth", false, "report the true pose in place of the odometry's")
	flags.Float64Var(&c.Wear, "wear", 0, "the `SHARE` by which the driver overrates the wheels' radius, such as 0.03")
	flags.Float64Var(&c.Drift, "drift", 0, "the gyro's bias in `RAD/S`, by which the heading drifts")
	flags.StringVar(&c.Params, "params", "params/jackal.yaml", "the controller's parameter `FILE`")
	flags.StringArrayVarP(&c.Overrides, "param", "p", nil, "set one parameter, as `NAME:=VALUE`, over those of --params")
	flags.IntVar(&c.jobs, "jobs", 0, "the runs to do at a time (default all cores)")
	flags.BoolVar(&c.all, "all", false, "list every run, not only those that fall short")
	flags.StringVar(&c.Picture, "plot", "", "draw the run in this PNG or SVG `FILE`")
	flags.StringVar(&c.Keep, "keep", "", "keep each run's table, log and bag in this `FOLDER`, and a picture of each that falls short")
	flags.StringVar(&c.Prefix, "gazebo", "", "the `FOLDER` in which Gazebo is installed")
	flags.StringVar(&c.Built, "built", "", "the `FOLDER` with the plugin and jackal.sdf")
	flags.StringVar(&c.repository, "barn-git", "", "a clone of BARN's repository, in this `FOLDER`")
	flags.StringVar(&c.motions, "motions", "", "the `FOLDER` with DynaBARN's dynamic.json")
	os.Exit(cli.Execute(root, os.Args[1:], os.Stdout, os.Stderr))
}

func (c *command) check(runs int) error {
	switch {
	case c.Prefix == "" || c.Built == "":
		return errors.New("--gazebo and --built are needed; `make gazebo-barn` gives them")
	case c.jobs < 0:
		return fmt.Errorf("--jobs is %d, want 1 or more", c.jobs)
	case c.Seed < 1 || c.Seed > math.MaxInt32:
		return fmt.Errorf("--seed is %d, want 1 to %d", c.Seed, math.MaxInt32)
	case !(c.Limit > 0):
		return fmt.Errorf("--time-limit is %g, want more than 0", c.Limit)
	case !(math.Abs(c.Wear) <= 0.5):
		return fmt.Errorf("--wear is %g, want a share from -0.5 to 0.5", c.Wear)
	case !(math.Abs(c.Drift) <= 1):
		return fmt.Errorf("--drift is %g, want -1 to 1 rad/s", c.Drift)
	case c.Truth && c.Drift != 0:
		return errors.New("the true pose does not drift: --truth excludes --drift")
	case runs > 1 && c.Picture != "":
		return fmt.Errorf("--plot shows one run, and %d were asked for; --keep draws each that falls short", runs)
	}
	return plot.CheckPath(c.Picture)
}

// checkParameters refuses a name that the node would only warn of, in a log that nobody may read.
func (c *command) checkParameters(out cli.Output) error {
	values, warnings, err := controller.ReadParameterFile(c.Params)
	if err != nil {
		return err
	}
	out.Warn(warnings...)
	for _, override := range c.Overrides {
		parameter, value, ok := strings.Cut(override, ":=")
		if !ok {
			return fmt.Errorf("--param %s: want NAME:=VALUE", override)
		}
		values[parameter] = strings.Trim(value, `"'`) // ROS needs quotes round a text that looks like a list
	}
	_, err = controller.NewSettings(values)
	return err
}

func (c *command) run(out cli.Output) error {
	ids, err := barn.ParseIDs(c.worlds)
	if err != nil {
		return fmt.Errorf("--worlds: %w", err)
	}
	if err := errors.Join(c.check(len(ids)), c.checkParameters(out)); err != nil {
		return err
	}
	description := filepath.Join(c.Built, "jackal.sdf")
	sdf, err := os.ReadFile(description)
	if err != nil {
		return err
	}
	if c.Robot, err = gazebo.ParseJackal(sdf); err != nil {
		return fmt.Errorf("%s: %w", description, err)
	}
	worlds, err := c.load(ids)
	if err != nil {
		return err
	}

	bar := out.Progress("worlds", len(worlds))
	results, failure := experiment.Each(len(worlds), c.jobs, func(i int) string { return fmt.Sprint("world ", ids[i]) }, func(i int) (gazebo.Result, error) {
		defer bar.Add(1)
		j := c.job
		j.World = worlds[i]
		return j.isolated()
	})
	bar.Done()
	// The runs that ended before a failure still count.
	if results = slices.DeleteFunc(results, func(r gazebo.Result) bool { return r.Outcome == "" }); len(results) == 0 {
		return failure
	}
	summary := gazebo.Summarize(results)
	if err := errors.Join(failure, out.Result(summary, func(w io.Writer) { summary.Print(w, c.all) })); err != nil {
		return err
	}
	if i := slices.IndexFunc(results, func(r gazebo.Result) bool { return r.Outcome != barn.Arrived }); i >= 0 {
		return cli.Negative("%d of %d runs did not arrive; to see one, use --worlds %d --plot run.png", summary.Runs-summary.Arrived, summary.Runs, results[i].World)
	}
	return nil
}
