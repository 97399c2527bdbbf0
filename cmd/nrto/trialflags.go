package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/base/yamlfile"
	"github.com/nrto-go/nrto/internal/sim"
)

// runFlags are those of the commands that do many simulated runs.
type runFlags struct {
	params       parameterFlags
	seed         uint64
	threads      int
	all          bool
	picture, log string
}

func (f *runFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.params.addTo(cmd, "the node's parameter `FILE`, over the robot's preset")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the first run")
	flags.IntVar(&f.threads, "threads", 0, "the runs to do at a time (default all cores)")
	flags.BoolVar(&f.all, "all", false, "list every run, not only those that fall short")
	flags.StringVar(&f.picture, "plot", "", "draw the run in this PNG or SVG `FILE`")
	flags.StringVar(&f.log, "trace", "", "write the run to this CSV `FILE`, a row for each command")
}

// check reports what is wrong with the flags for so many runs.
func (f *runFlags) check(runs int) error {
	switch {
	case f.threads < 0:
		return fmt.Errorf("--threads is %d, want 1 or more", f.threads)
	case runs < 1 || runs > maxRuns:
		return fmt.Errorf("that is %d runs, want 1 to %d", runs, maxRuns)
	case runs > 1 && f.picture+f.log != "":
		return fmt.Errorf("--plot and --trace show one run, and %d were asked for", runs)
	case f.params.reads(f.log):
		return errors.New("--trace would overwrite the parameters; choose another name")
	}
	return plot.CheckPath(f.picture)
}

// runAll does n runs on the flags' threads, with a step of the bar for each, and saves what --plot and --trace ask for.
func runAll[T interface{ Title() string }](
	f *runFlags, bar cli.Progress, n int, goalRadius float64, name func(i int) string, run func(i int, observer sim.Observer) (T, error),
) ([]T, error) {
	defer bar.Done()
	return experiment.Each(n, f.threads, name, func(i int) (T, error) {
		defer bar.Add(1)
		observer, save := f.watch(goalRadius)
		result, err := run(i, observer)
		if err != nil {
			return result, err
		}
		return result, save(result.Title())
	})
}

// trialFlags are those of the commands that put one make of robot through a set task.
type trialFlags struct {
	runFlags
	body string
	vary float64
}

func (f *trialFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.body, "body", "", "change the simulated robot, with the `YAML` of a scenario's body, such as '{delay: 0.2, laser: {rate: 10}}'")
	flags.Float64Var(&f.vary, "vary", 0, "draw each flaw of the robot anew for each run, within this `SHARE` of its size, from 0 to 1")
	f.runFlags.addTo(cmd)
}

// prepare checks the flags for so many runs, changes the scenario's robot, and returns the controller's settings.
func (f *trialFlags) prepare(out cli.Output, s *sim.Scenario, runs int) (settings controller.Settings, err error) {
	if err := f.check(runs); err != nil {
		return settings, err
	}
	if f.body != "" {
		body, err := yamlfile.Parse("--body", []byte(f.body))
		if err == nil {
			err = body.Decode(&s.Body)
		}
		if err != nil {
			return settings, err
		}
	}
	s.Vary = f.vary
	if err := s.Validate(); err != nil {
		return settings, err
	}
	return settingsFor(out, s, &f.params)
}

// settingsFor returns the controller's settings for a scenario, and warns if they understate the robot's size.
func settingsFor(out cli.Output, s *sim.Scenario, params *parameterFlags) (controller.Settings, error) {
	values, err := params.values(out)
	if err != nil {
		return controller.Settings{}, err
	}
	settings, err := s.Settings(values)
	if err != nil {
		return settings, err
	}
	if _, overridden := values["footprint"]; !overridden {
		warnOfHull(out, s.Parameters)
	}
	const rounding = 1e-3 // m
	if overhang := experiment.Overhang(s, settings); overhang > rounding {
		out.Warn("the scenario's %s reaches %.3f m beyond the controller's robot_radius or footprint", s.Robot, overhang)
	}
	return settings, nil
}

// watch returns the observer that --plot and --trace need, and what saves them afterwards.
func (f *runFlags) watch(goalRadius float64) (observer sim.Observer, save func(title string) error) {
	var observers []sim.Observer
	trace, log := experiment.NewTrace(goalRadius), new(experiment.Log)
	if f.picture != "" {
		observers = append(observers, trace.Observer())
	}
	if f.log != "" {
		observers = append(observers, log.Observer())
	}
	return experiment.Join(observers...), func(title string) (err error) {
		if f.picture != "" {
			err = trace.Figure(title).Save(f.picture)
		}
		if f.log != "" {
			err = errors.Join(err, log.Save(f.log))
		}
		return err
	}
}
