package main

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
)

// recordingFlags are what fit and replay have in common.
type recordingFlags struct {
	options         recording.Options
	params          parameterFlags
	output, picture string
	changed         func(flag string) bool
}

func (f *recordingFlags) addTo(flags *pflag.FlagSet) {
	f.changed = flags.Changed
	f.params.addTo(flags, "the node's parameter `FILE`, which says the model (default: a TurtleBot3)")
	flags.StringVar(&f.options.StateTopic, "state-topic", "", "the `TOPIC` of the robot's state, if there are several")
	flags.StringVar(&f.options.CommandTopic, "command-topic", "", "the `TOPIC` of the commands that it was sent, if there are several")
	flags.Float64Var(&f.options.From, "from", 0, "begin this many `SECONDS` after the first state")
	flags.Float64Var(&f.options.To, "to", 0, "end this many `SECONDS` after the first state (default: at the last)")
	flags.StringToStringVar(&f.options.Columns, "column", nil, "CSV: columns by `ROLE=NAME`, as in t=stamp,yaw=psi,v=u1,w=u2")
	flags.StringToStringVar(&f.options.Units, "unit", nil, "CSV: units by `ROLE=UNIT`, as in t=ms,x=mm,y=mm,yaw=deg")
	for _, name := range []string{"column", "unit"} {
		flags.Lookup(name).DefValue = ""
	}
}

// prepare checks the flags before any long work, and loads the settings, with
// overrides over both --params and -p.
func (f *recordingFlags) prepare(out cli.Output, path string, overrides map[string]any) (controller.Settings, error) {
	if err := cmp.Or(plot.CheckPath(f.picture), spares("-o", f.output, append([]string{path}, f.params.files...)...)); err != nil {
		return controller.Settings{}, err
	}
	if f.changed("to") && f.options.To <= 0 {
		return controller.Settings{}, fmt.Errorf("--to %g must be after --from %g", f.options.To, f.options.From)
	}
	values, err := f.params.values(out)
	if err != nil {
		return controller.Settings{}, err
	}
	maps.Copy(values, overrides)
	settings, err := controller.NewSettings(values)
	if err != nil && len(f.params.files) == 1 && len(f.params.assignments) == 0 {
		err = fmt.Errorf("%s: %w", f.params.files[0], err)
	}
	return settings, err
}

// percentBar is a progress bar for work whose size shows only once it is under way.
type percentBar struct {
	out   cli.Output
	label string
	bar   cli.Progress
	shown int
}

// stage returns the function that takes the progress of a named part of the work.
func (p *percentBar) stage(label string) func(done, total int64) {
	return func(done, total int64) {
		if p.label != label {
			p.done()
			p.label, p.bar = label, p.out.Progress(label, 100)
		}
		if percent := int(min(99, 100*done/max(total, 1))); percent > p.shown {
			p.bar.Add(percent - p.shown)
			p.shown = percent
		}
	}
}

func (p *percentBar) done() {
	p.bar.Done()
	*p = percentBar{out: p.out}
}
