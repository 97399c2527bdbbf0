package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/setfile"
	"github.com/nrto-go/nrto/internal/learn"
)

type fitCommand struct {
	recordingFlags
	dt      float64
	horizon int
}

func (c *fitCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "fit RECORDING"
	cmd.Short = "Learn a robot's response and disturbance set from a bag or a CSV log"
	cmd.Long = "Measure how a recorded robot answers its commands (a unicycle's gain, delay, lag, saturation\n" +
		"and dead band), and how it departs from its model: the delay, the bias and spread of one\n" +
		"step, and the τ that holds whole horizons. RECORDING is a rosbag2 folder or file, or a CSV\n" +
		"file. A standstill, or commands that the model cannot use, exit with status 1."
	cmd.Example = "  nrto fit my_bag -o set.yaml --plot residuals.png\n  nrto fit log.csv --column v=u1,w=u2 --unit yaw=deg"
	c.addTo(flags)
	flags.Float64Var(&c.dt, "dt", 0, "`SECONDS` a step (default: the node's)")
	flags.IntVar(&c.horizon, "horizon", 0, "`STEPS` in a window (default: the node's)")
	flags.StringVarP(&c.output, "output", "o", "", "write what was learnt to this `FILE`, for disturbance.file and problem files")
	flags.StringVar(&c.picture, "plot", "", "draw the response, and the residuals with their ellipsoid, in this PNG or SVG `FILE`")
}

// fitCounts is the JSON of a recording that gives no set, and the start of one that does.
type fitCounts struct {
	StateTopic   string `json:"state_topic"`
	CommandTopic string `json:"command_topic"`
	States       int    `json:"states"`
	Commands     int    `json:"commands"`
	Residuals    int    `json:"residuals"`
	Answer       string `json:"answer,omitempty"`
}

type fitJSON struct {
	fitCounts
	SetAside   int         `json:"set_aside"`
	AtRest     int         `json:"at_rest"`
	Model      string      `json:"model"`
	Dt         float64     `json:"dt"`
	Horizon    int         `json:"horizon"`
	Delay      float64     `json:"delay"`
	Mean       []float64   `json:"mean"`
	Covariance [][]float64 `json:"covariance"`
	Tau        float64     `json:"tau"`
	Coverage   float64     `json:"coverage"`
	// HoldoutCoverage follows Calibration, and SetCoverage is always that of the set.
	HoldoutCoverage cli.Number     `json:"holdout_coverage"`
	Calibration     string         `json:"calibration"`
	SetCoverage     cli.Number     `json:"set_coverage"`
	Response        []responseJSON `json:"response,omitempty"`
}

func (c *fitCommand) run(out cli.Output, args []string) error {
	path, overrides := args[0], map[string]any{}
	if c.changed("dt") {
		// A fit sends no commands, so the rate of commands must not limit its step.
		overrides["dt"] = c.dt
		if c.dt > 0 {
			overrides["control_rate"] = min(max(math.Ceil(1/c.dt), 30), 1000)
		}
	}
	if c.changed("horizon") {
		overrides["horizon"] = c.horizon
	}
	overrides["disturbance.file"] = "" // it may be the very file that -o is about to make
	settings, err := c.prepare(out, path, overrides)
	if err != nil {
		return err
	}
	bar := percentBar{out: out}
	c.options.Progress = bar.stage("reading")
	result, err := recording.Fit(path, settings, c.options)
	bar.done()
	out.Warn(result.Warnings...)
	counts := fitCounts{StateTopic: result.StateTopic, CommandTopic: result.CommandTopic, States: result.States, Commands: result.Commands}
	if recording.IsAnswer(err) {
		counts.Answer = err.Error()
		return cmp.Or(out.Result(counts, func(w io.Writer) { summarizeReading(w, result) }), cli.Negative("no set from %v", err))
	}
	if err != nil {
		return err
	}

	report, set, response := result.Report, &result.Report.Set, result.Response
	memory := learn.Memory{Set: *set}
	if response != nil {
		memory.Robot, memory.Wheeled = controller.Identity(&settings), response.Knowledge
	}
	if err := cmp.Or(save(c.output, memory.Save), draw(c.picture, func() plot.Figure { return fitFigure(filepath.Base(path), result) })); err != nil {
		return err
	}
	counts.Residuals = len(report.Residuals)
	value := fitJSON{
		fitCounts: counts, SetAside: report.SetAside, AtRest: report.AtRest, Model: set.Model, Dt: set.Dt, Horizon: set.Horizon,
		Delay: set.Delay, Mean: set.Mean, Tau: set.Tau, Coverage: set.Coverage, HoldoutCoverage: cli.Number(report.HoldoutCoverage),
	}
	value.Covariance, value.Calibration, value.SetCoverage = setfile.Rows(set.Covariance), "set", value.HoldoutCoverage
	if response != nil {
		value.Response = responsesJSON(response.Responses)
		if settings.Learning.Calibration == response.Calibration && response.Windows > 0 {
			value.Calibration, value.HoldoutCoverage = response.Calibration, cli.Number(float64(response.Covered)/float64(response.Windows))
		}
	}
	return out.Result(value, func(w io.Writer) { c.summarize(w, result, &settings) })
}

// axis is one entry of a residual. Its unit is a thousandth of the SI one.
type axis struct{ name, unit string }

func residualAxes(model string) []axis {
	if model != controller.Quadcopter {
		return []axis{{"along", "mm"}, {"sideways", "mm"}, {"heading", "mrad"}}
	}
	return []axis{
		{"along", "mm"}, {"sideways", "mm"}, {"up", "mm"},
		{"speed along", "mm/s"}, {"speed sideways", "mm/s"}, {"speed up", "mm/s"},
		{"roll", "mrad"}, {"pitch", "mrad"}, {"yaw", "mrad"},
		{"roll rate", "mrad/s"}, {"pitch rate", "mrad/s"}, {"yaw rate", "mrad/s"},
	}
}

func summarizeReading(w io.Writer, r *recording.Result) {
	commands := "no commands"
	if r.CommandTopic != "" {
		commands = fmt.Sprintf("%d commands (%s)", r.Commands, r.CommandTopic)
	}
	fmt.Fprintf(w, "Read       %.1f s: %d states (%s) and %s\n", r.Seconds, r.States, r.StateTopic, commands)
	if r.Clock != "" {
		fmt.Fprintf(w, "Clock      %s\n", r.Clock)
	}
}

func (c *fitCommand) summarize(w io.Writer, r *recording.Result, settings *controller.Settings) {
	report, set := r.Report, &r.Report.Set
	summarizeReading(w, r)
	if response := r.Response; response != nil {
		summarizeResponse(w, &response.Learnt)
		if response.Windows > 0 {
			fmt.Fprintf(w, "Tube       %.1f%% of %d windows %s\n", 100*float64(response.Covered)/float64(response.Windows), response.Windows, coveredWords["tube"])
		}
		fmt.Fprint(w, "\nThe set of a robot that obeys at once, for problem files, mode once and disturbance.calibration set:\n")
	}
	fmt.Fprintf(w, "Residuals  %d steps of %g s in motion; %d at rest left out; %d glitches or bad messages set aside\n",
		len(report.Residuals), set.Dt, report.AtRest, report.SetAside)
	given := ""
	if settings.Disturbance.Delay >= 0 {
		given = ", as disturbance.delay says"
	}
	fmt.Fprintf(w, "Delay      %.3f s from command to motion%s\n\n", set.Delay, given)
	fmt.Fprintf(w, "  %-16s %9s %9s\n", "in one step", "bias", "spread")
	for i, a := range residualAxes(set.Model) {
		fmt.Fprintf(w, "  %-16s %+9.2f %9.2f  %s\n", a.name, 1000*set.Mean[i], 1000*math.Sqrt(set.Covariance.At(i, i)), a.unit)
	}
	fmt.Fprintf(w, "\nτ          %.0f (√τ = %.1f), to hold %.4g%% of the windows of %d steps\n", set.Tau, math.Sqrt(set.Tau), 100*set.Coverage, set.Horizon)
	fmt.Fprintf(w, "Coverage   %.1f%% of the windows that the set was not fitted to\n", 100*report.HoldoutCoverage)
	if c.output != "" {
		fmt.Fprintf(w, "Wrote      %s; start the node from it with disturbance.file\n", c.output)
	}
}

// responseJSON is the response to one command. A saturation that has not shown itself is null.
type responseJSON struct {
	Command    string     `json:"command"`
	Gain       float64    `json:"gain"`
	GainError  float64    `json:"gain_error"`
	Delay      float64    `json:"delay"`
	Lag        float64    `json:"lag"`
	Saturation cli.Number `json:"saturation"`
	DeadBand   float64    `json:"dead_band"`
	// Acceleration is +Inf, and so null, until a limit has shown itself.
	Acceleration cli.Number `json:"acceleration"`
	Braking      cli.Number `json:"braking"`
}

func responsesJSON(responses []controller.NamedResponse) (all []responseJSON) {
	for _, r := range responses {
		acceleration, braking := r.Limits()
		all = append(all, responseJSON{r.Name, r.Gain, r.GainError, r.Delay, r.Lag, cli.Number(r.Saturation), r.DeadBand, cli.Number(acceleration), cli.Number(braking)})
	}
	return all
}

// summarizeResponse prints what was learnt of a wheeled robot.
func summarizeResponse(w io.Writer, l *controller.Learnt) {
	fmt.Fprintf(w, "Response   learnt from %.0f s of motion\n\n", l.Seconds)
	fmt.Fprintf(w, "  %-8s %13s %8s %8s %13s %13s %14s %14s\n", "command", "gain", "delay", "lag", "saturation", "dead band", "acceleration", "braking")
	for _, r := range l.Responses {
		size := func(v float64, power string) string {
			if v == 0 || math.IsInf(v, 1) {
				return "none seen"
			}
			return fmt.Sprintf("%.3g %s%s", v, r.Unit, power)
		}
		acceleration, braking := r.Limits()
		fmt.Fprintf(w, "  %-8s %6.2f ± %4.2f %6.2f s %6.2f s %13s %13s %14s %14s\n", r.Name, r.Gain, r.GainError, r.Delay, r.Lag,
			size(r.Saturation, ""), size(r.DeadBand, ""), size(acceleration, "²"), size(braking, "²"))
	}
	fmt.Fprintf(w, "\nVeer       %+.3f rad in a metre; it slips sideways by %+.3f m in turning a radian\n", l.Veer, l.Slip)
	fmt.Fprintf(w, "Noise      %.1f mm, %.1f mrad and %.0f ms in each pose\n", 1000*l.Noise.Position, 1000*l.Noise.Heading, 1000*l.Noise.Stamp)
}
