package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/app/replay"
	"github.com/nrto-go/nrto/internal/base/atomicfile"
	"github.com/nrto-go/nrto/internal/format/bag"
)

type replayCommand struct {
	recordingFlags
	replay            replay.Options
	expect, forecasts string
	tolerance         float64
}

func (c *replayCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "replay RECORDING"
	cmd.Short = "Run the controller on a recording, and compare with an earlier run"
	cmd.Long = "Feed a bag or a CSV log through the controller that the node runs, with the same result every time.\n" +
		"Without goals in the recording, they are taken from where the robot went. With --expect, a\n" +
		"difference from an earlier output exits with status 1."
	cmd.Example = "  nrto replay my_bag -o golden\n  nrto replay my_bag --expect golden"
	c.addTo(flags)
	flags.StringVarP(&c.output, "output", "o", "", "write commands, policies and tubes to this `BAG`: a folder, or a file that ends in .mcap")
	flags.StringVar(&c.expect, "expect", "", "compare with this `BAG`, an earlier output")
	flags.Float64Var(&c.tolerance, "tolerance", 1e-3, "numbers agree within this `SHARE` of 1 + |expected|")
	flags.DurationVar(&c.replay.Latency, "latency", 5*time.Millisecond, "the `TIME` that a solve is taken to last")
	flags.StringSliceVar(&c.replay.Ignore, "ignore", nil, "leave out this `TOPIC` of scans, clouds, maps, obstacles, goals or transforms")
	flags.StringVar(&c.forecasts, "forecasts", "", "write the tube ahead of each step to this `FILE`, as lines of JSON")
	flags.StringVar(&c.picture, "plot", "", "draw where the robot went, and some of the plans, in this PNG or SVG `FILE`")
}

type replayJSON struct {
	Steps       int                `json:"steps"`
	Plans       int                `json:"plans"`
	Certified   int                `json:"certified"`
	Coverage    float64            `json:"coverage"`
	Calibration string             `json:"calibration"`
	Response    []responseJSON     `json:"response,omitempty"`
	Width       float64            `json:"width,omitempty"`
	Windows     int                `json:"windows"`
	Seconds     float64            `json:"seconds"`
	Matches     *bool              `json:"matches,omitempty"`
	Difference  *replay.Difference `json:"difference,omitempty"`
}

func (c *replayCommand) run(out cli.Output, args []string) error {
	path := args[0]
	if c.forecasts != "" && c.forecasts == c.output {
		return fmt.Errorf("--forecasts %s would overwrite the output; choose another name", c.forecasts)
	}
	settings, err := c.prepare(out, path, nil)
	inputs := append([]string{path, c.expect, settings.Disturbance.File, settings.Learning.Memory}, c.params.files...)
	err = cmp.Or(err, within("--latency", c.replay.Latency, 0, time.Minute), spares("-o", c.output, c.expect), spares("--forecasts", c.forecasts, inputs...))
	if err != nil {
		return err
	}
	sketch := replay.NewSketch(&settings)
	if c.picture != "" {
		c.replay.Watch = sketch.Watch
	}
	result, err := c.play(out, path, settings)
	if err != nil {
		return err
	}
	if err := save(c.picture, sketch.Scene(filepath.Base(path)+", replayed").Save); err != nil {
		return err
	}

	s := result.Status
	value := replayJSON{Steps: s.Steps, Plans: s.Plans, Certified: s.Certified, Coverage: 1, Windows: s.Windows, Seconds: result.Duration.Seconds()}
	value.Calibration, value.Response = result.Learnt.Calibration, responsesJSON(result.Learnt.Responses)
	if value.Width = result.Learnt.Width; s.Windows > 0 {
		value.Coverage = float64(s.Covered) / float64(s.Windows)
	}
	if e := c.replay.Expect; e != nil {
		value.Matches, value.Difference = new(e.Difference == nil), e.Difference
	}
	return cmp.Or(out.Result(value, func(w io.Writer) { c.summarize(w, result, value.Coverage) }),
		cli.Require(value.Difference == nil, "the replay differs from %s: %v", c.expect, value.Difference))
}

// play runs the replay with its files open.
func (c *replayCommand) play(out cli.Output, path string, settings controller.Settings) (*replay.Result, error) {
	bar := percentBar{out: out}
	c.options.Progress, c.replay.Progress = bar.stage("reading"), bar.stage("replaying")
	input, err := recording.Open(path, settings, c.options)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	if c.expect != "" {
		if c.replay.Expect, err = replay.Expect(c.expect, c.tolerance); err != nil {
			return nil, err
		}
		defer c.replay.Expect.Close()
		defer func() { out.Warn(c.replay.Expect.Warnings()...) }()
	}
	ctx := context.Background()
	if c.output != "" || c.forecasts != "" {
		// An interrupt must not leave half a file behind. A second one ends the program at once.
		var stop func()
		ctx, stop = signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
		defer stop()
		defer context.AfterFunc(ctx, stop)()
	}
	if c.output != "" {
		if c.replay.Output, err = bag.Create(c.output); err != nil {
			return nil, err
		}
		defer c.replay.Output.Discard()
	}
	var result *replay.Result
	if c.forecasts == "" {
		result, err = replay.Run(ctx, input, settings, c.replay)
	} else if failure := atomicfile.Write(c.forecasts, func(w io.Writer) error {
		c.replay.Forecasts = w
		result, err = replay.Run(ctx, input, settings, c.replay)
		return err
	}); err == nil {
		err = failure
	}
	bar.done()
	out.Warn(input.Warnings()...)
	switch {
	case recording.IsAnswer(err):
		return nil, cli.Negative("cannot replay %v", err)
	case ctx.Err() != nil:
		return nil, errors.New("interrupted; nothing was written")
	case err != nil:
		return nil, err
	}
	out.Warn(result.Warnings...)
	if c.replay.Output != nil {
		err = c.replay.Output.Close()
	}
	return result, err
}

// coveredWords say what a covered window is, by calibration.
var coveredWords = map[string]string{"tube": "stayed in the tube made at their start", "set": "lay in the set then in force"}

func (c *replayCommand) summarize(w io.Writer, r *replay.Result, coverage float64) {
	s, in := r.Status, r.Inputs
	fmt.Fprintf(w, "Replayed   %.1f s in %d steps: %d states, %d commands, %d scans, %d clouds, %d maps, %d obstacle messages\n",
		r.Duration.Seconds(), s.Steps, in[recording.State], in[recording.Command], in[recording.Scan], in[recording.Points], in[recording.Map], in[recording.Obstacles])
	if recorded := in[recording.Goal] + in[recording.Route]; recorded > 0 {
		fmt.Fprintf(w, "Goals      %d, as recorded\n", recorded)
	} else {
		fmt.Fprintf(w, "Goals      %d, taken from where the robot went\n", in[recording.Waypoint])
	}
	fmt.Fprintf(w, "Plans      %d, of which %d certified\n", s.Plans, s.Certified)
	if s.Windows > 0 {
		fmt.Fprintf(w, "Coverage   %.1f%% of %d windows %s\n", 100*coverage, s.Windows, coveredWords[r.Learnt.Calibration])
	} else {
		fmt.Fprintln(w, "Coverage   untested: the robot never moved for a whole horizon")
	}
	if width := r.Learnt.Width; width > 0 {
		fmt.Fprintf(w, "Width      %.2f m either side at the end of the horizon, on average\n", width)
	}
	fmt.Fprintf(w, "Phases     %s\n", longestFirst(r.Phases))
	if len(r.Reasons) > 0 {
		fmt.Fprintf(w, "Reasons    %s\n", longestFirst(r.Reasons))
	}
	for _, file := range []string{c.output, c.forecasts} {
		if file != "" {
			fmt.Fprintf(w, "Wrote      %s\n", file)
		}
	}
	if e := c.replay.Expect; e != nil && e.Difference == nil {
		fmt.Fprintf(w, "Matches    %s in all %d messages compared\n", c.expect, e.Matched)
	}
}

func longestFirst[Name ~string](times map[Name]time.Duration) string {
	var parts []string
	for _, name := range slices.SortedFunc(maps.Keys(times), func(a, b Name) int { return cmp.Or(cmp.Compare(times[b], times[a]), cmp.Compare(a, b)) }) {
		parts = append(parts, fmt.Sprintf("%s %.1f s", name, times[name].Seconds()))
	}
	return strings.Join(parts, ", ")
}
