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

// trialFlags are those of the commands that put a simulated robot through a set task.
type trialFlags struct {
	params       parameterFlags
	body         string
	vary         float64
	seed         uint64
	threads      int
	all          bool
	picture, log string
}

func (f *trialFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.params.addTo(cmd, "the node's parameter `FILE`, over the robot's preset")
	flags.StringVar(&f.body, "body", "", "change the simulated robot, with the `YAML` of a scenario's body, such as '{delay: 0.2, laser: {rate: 10}}'")
	flags.Float64Var(&f.vary, "vary", 0, "draw each flaw of the robot anew for each run, within this `SHARE` of its size, from 0 to 1")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the first run")
	flags.IntVar(&f.threads, "threads", 0, "the runs to do at a time (default all cores)")
	flags.BoolVar(&f.all, "all", false, "list every run, not only those that fall short")
	flags.StringVar(&f.picture, "plot", "", "draw the run in this PNG or SVG `FILE`")
	flags.StringVar(&f.log, "trace", "", "write the run to this CSV `FILE`, a row for each command")
}

// prepare checks the flags for so many runs, changes the scenario's robot, and returns the controller's settings.
func (f *trialFlags) prepare(out cli.Output, s *sim.Scenario, runs int) (settings controller.Settings, err error) {
	switch {
	case f.threads < 0:
		return settings, fmt.Errorf("--threads is %d, want 1 or more", f.threads)
	case runs < 1 || runs > maxRuns:
		return settings, fmt.Errorf("that is %d runs, want 1 to %d", runs, maxRuns)
	case runs > 1 && f.picture+f.log != "":
		return settings, fmt.Errorf("--plot and --trace show one run, and %d were asked for", runs)
	case f.params.reads(f.log):
		return settings, errors.New("--trace would overwrite the parameters; choose another name")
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
	if err := errors.Join(s.Validate(), plot.CheckPath(f.picture)); err != nil {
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
func (f *trialFlags) watch(goalRadius float64) (observer sim.Observer, save func(title string) error) {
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
