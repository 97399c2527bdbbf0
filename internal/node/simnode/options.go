//go:build ros

package simnode

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/node/params"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const minSpeed, maxSpeed = 0.01, 100

// options are the node's parameters, all fixed at its start.
type options struct {
	scenario, disturbances, record, plot string
	replay                               string
	topics                               recording.Options
	seed                                 int
	speed                                float64
	simTime, sendGoal, finish, loop      bool

	// table declares and parses the fields above.
	table *flag.FlagSet
	// controller holds those of the controller's parameters that were given too, as in a shared file.
	controller map[string]any
}

func newOptions() *options {
	t := flag.NewFlagSet(name, flag.ContinueOnError)
	o := &options{table: t, controller: map[string]any{}}
	t.StringVar(&o.scenario, "scenario", "", "A scenario file, or an example's name. Empty means demo, or quadcopter for that model.")
	t.IntVar(&o.seed, "seed", 1, "The seed of the robot's disturbances.")
	t.StringVar(&o.disturbances, "disturbances", "", "A recording whose delay and residuals take the place of the robot's flaws.")
	t.BoolVar(&o.sendGoal, "send_goal", true, "Send the scenario's goal, unless the controller already has one.")
	t.BoolVar(&o.finish, "finish", false, "Exit on arrival, on contact or at the scenario's time limit, and judge the run.")
	t.StringVar(&o.record, "record", "", "A bag to write, of the robot's and the controller's topics.")
	t.StringVar(&o.plot, "plot", "", "A picture to draw at the end, PNG or SVG.")
	t.BoolVar(&o.simTime, "use_sim_time", false, "Publish /clock, and stamp by it. A replay always does.")
	t.Float64Var(&o.speed, "speed", 1, "Seconds on /clock for each real second, at most.")
	t.StringVar(&o.replay, "replay", "", "A bag to play instead of simulating. Its commands come out on recorded_command.")
	t.StringVar(&o.topics.StateTopic, "state_topic", "", "The recording's state topic, if it has several.")
	t.StringVar(&o.topics.CommandTopic, "command_topic", "", "The recording's command topic, if it has several.")
	t.BoolVar(&o.loop, "loop", false, "Start the replay again at its end.")
	return o
}

// loadOptions applies the command line's overrides, and warns of names that neither node has.
func loadOptions(given params.Given, node string, log *rosio.Log) (*options, error) {
	overrides, _, err := given.For(node) // a file that is shared may be for the controller alone
	if err != nil {
		return nil, err
	}
	o := newOptions()
	declared := o.declared()
	var names []string
	for _, p := range declared {
		names = append(names, p.Name)
	}
	for _, override := range overrides {
		var value any
		if i := slices.Index(names, override.Name); i >= 0 {
			if value, err = override.For(declared[i]); err == nil {
				err = o.table.Set(override.Name, fmt.Sprint(value))
			}
		} else if p, unknown := controller.LookupParameter(override.Name); unknown == nil {
			o.controller[p.Name], err = override.For(p)
		} else {
			log.Printf(rcl.Warn, "ignoring an unknown parameter %q%s", override.Name, suggest.Hint(override.Name, names))
		}
		if err != nil {
			return nil, err
		}
	}
	o.simTime = o.simTime || o.replay != ""
	return o, o.validate()
}

func (o *options) validate() error {
	switch {
	case !(o.speed >= minSpeed && o.speed <= maxSpeed):
		return fmt.Errorf("speed must be from %v to %v, got %v", minSpeed, maxSpeed, o.speed)
	case o.speed != 1 && !o.simTime:
		return errors.New("a speed other than 1 needs use_sim_time, here and in the controller")
	case o.seed < 0:
		return fmt.Errorf("seed must be 0 or more, got %d", o.seed)
	case o.replay != "" && (o.scenario != "" || o.disturbances != "" || o.plot != ""):
		return errors.New("replay plays a recording as it was, so it takes no scenario, disturbances or plot")
	}
	return plot.CheckPath(o.plot)
}

// declared returns the parameters with their present values.
func (o *options) declared() []controller.Parameter {
	var all []controller.Parameter
	o.table.VisitAll(func(f *flag.Flag) {
		all = append(all, controller.Parameter{Name: f.Name, Description: f.Usage, Default: f.Value.(flag.Getter).Get(), ReadOnly: true})
	})
	return all
}

func (o *options) reference() string {
	var text strings.Builder
	for _, p := range o.declared() {
		fmt.Fprintf(&text, "  %-14s %-6s %s\n", p.Name, fmt.Sprintf("%#v", p.Default), p.Description)
	}
	return text.String()
}
