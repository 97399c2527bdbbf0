package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/pflag"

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

func (f *runFlags) addTo(flags *pflag.FlagSet) {
	f.params.addTo(flags, "the node's parameter `FILE`, over the robot's preset")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the first run")
	flags.IntVar(&f.threads, "threads", 0, "the runs to do at a time (default all cores)")
	flags.BoolVar(&f.all, "all", false, "list every run, not only those that fall short")
	flags.StringVar(&f.picture, "plot", "", "draw the run in this PNG or SVG `FILE`")
	flags.StringVar(&f.log, "trace", "", "write the run to this CSV `FILE`, a row for each command")
}

// check reports what is wrong with the flags for so many runs that read the inputs.
func (f *runFlags) check(runs int, inputs ...string) error {
	if runs > 1 && f.picture+f.log != "" {
		return fmt.Errorf("--plot and --trace show one run, and %d were asked for", runs)
	}
	return cmp.Or(within("--threads", f.threads, 0, math.MaxInt16), within("the number of runs", runs, 1, maxRuns),
		spares("--trace", f.log, append(inputs, f.params.files...)...), plot.CheckPath(f.picture))
}

// runAll does n runs on the flags' threads, with a step of the bar for each, and saves what --plot and --trace ask for.
func runAll[T interface{ Title() string }](
	f *runFlags, bar cli.Progress, n int, goalRadius float64, name func(i int) string, run func(i int, observers []sim.Observer) (T, error),
) ([]T, error) {
	defer bar.Done()
	return experiment.Each(n, f.threads, name, func(i int) (T, error) {
		defer bar.Add(1)
		observers, finish := f.watch(goalRadius)
		result, err := run(i, observers)
		if err != nil {
			return result, err
		}
		return result, finish(result.Title())
	})
}

// trialFlags are those of the commands that put one make of robot through a set task.
type trialFlags struct {
	runFlags
	body string
	vary float64
}

func (f *trialFlags) addTo(flags *pflag.FlagSet) {
	flags.StringVar(&f.body, "body", "", "change the simulated robot, with the `YAML` of a scenario's body, such as '{delay: 0.2, laser: {rate: 10}}'")
	flags.Float64Var(&f.vary, "vary", 0, "draw each flaw of the robot anew for each run, within this `SHARE` of its size, from 0 to 1")
	f.runFlags.addTo(flags)
}

// prepare checks the flags for so many runs, changes the scenario's robot, and returns the controller's settings.
func (f *trialFlags) prepare(out cli.Output, s *sim.Scenario, runs int, inputs ...string) (settings controller.Settings, err error) {
	if err := f.check(runs, inputs...); err != nil {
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
		out.Warn(fmt.Sprintf("the scenario's %s reaches %.3f m beyond the controller's robot_radius or footprint", s.Robot, overhang))
	}
	return settings, nil
}

// watch returns the observers that --plot and --trace need, and what saves them afterwards.
func (f *runFlags) watch(goalRadius float64) (observers []sim.Observer, finish func(title string) error) {
	trace, log := experiment.NewTrace(goalRadius), new(experiment.Log)
	if f.picture != "" {
		observers = append(observers, trace.Observer())
	}
	if f.log != "" {
		observers = append(observers, log.Observer())
	}
	return observers, func(title string) error {
		return errors.Join(draw(f.picture, func() plot.Figure { return trace.Figure(title) }), save(f.log, log.Save))
	}
}
