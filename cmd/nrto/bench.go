package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/stat"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/plot"
)

const maxBenchRuns = 1_000_000

type benchCommand struct {
	solverFlags
	runs    int
	picture string
}

type benchRow struct {
	Problem string `json:"problem"`
	bench.Timing
}

type benchResult struct {
	Solver        string     `json:"solver"`
	Problems      []benchRow `json:"problems"`
	Certified     int        `json:"certified"`
	GeometricMean float64    `json:"geometric_mean_seconds"`
}

func (c *benchCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "bench PROBLEM..."
	cmd.Short = "Time cold solves of problem files, or of folders of them"
	cmd.Long = "Solve each problem several times, each time with a new planner, and print the median time\n" +
		"with the plan's cost. Exit with status 1 if any problem has no certified plan."
	cmd.Example = "  nrto bench examples/problems --solver dr"
	flags.IntVar(&c.runs, "runs", 0, "solves of each problem (default: up to 21, within a second)")
	flags.StringVar(&c.picture, "plot", "", "draw the times in this PNG or SVG `FILE`")
	c.addTo(flags)
}

func (c *benchCommand) run(out cli.Output, args []string) error {
	if err := cmp.Or(within("--runs", c.runs, 0, maxBenchRuns), plot.CheckPath(c.picture)); err != nil {
		return err
	}
	cases, err := bench.Load(args...)
	if err != nil {
		return err
	}
	result, err := c.measure(out, cases)
	if err != nil {
		return err
	}
	if err := draw(c.picture, result.figure); err != nil {
		return err
	}
	return cmp.Or(out.Result(result, result.summarize),
		cli.Require(result.Certified == len(cases), "no certified plan for %d of %d problems", len(cases)-result.Certified, len(cases)))
}

func (c *benchCommand) measure(out cli.Output, cases []bench.Case) (*benchResult, error) {
	settings, release, err := c.settings(out)
	if err != nil {
		return nil, err
	}
	defer release()
	effort := bench.Effort{Runs: c.runs}
	if c.runs == 0 {
		effort = bench.Effort{Runs: 21, Budget: time.Second}
	}
	progress := out.Progress("solving", len(cases))
	defer progress.Done()
	result := &benchResult{Solver: string(settings.Solver)}
	var seconds []float64
	for _, one := range cases {
		timing, err := bench.Cold(one.Problem, settings, effort)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", one.Path, err)
		}
		result.Problems, seconds = append(result.Problems, benchRow{one.Name, timing}), append(seconds, timing.Seconds)
		if timing.Certified() {
			result.Certified++
		}
		progress.Add(1)
	}
	result.GeometricMean = stat.GeometricMean(seconds, nil)
	return result, nil
}

func (r *benchResult) summarize(w io.Writer) {
	table := bench.Table{{"problem", "cost", "median", "fastest", "runs", "linearisations", "iterations", "allocated"}}
	for _, p := range r.Problems {
		table.Add(p.Problem, p.CostOrStatus(), bench.Duration(p.Seconds), bench.Duration(p.MinSeconds), p.Runs,
			p.Linearizations, p.Iterations, bench.Megabytes(p.Allocated))
	}
	fmt.Fprintf(w, "%s\n%s certified %d of %d, in %s (geometric mean)\n",
		table, r.Solver, r.Certified, len(r.Problems), bench.Duration(r.GeometricMean))
}

func (r *benchResult) figure() plot.Figure {
	chart := plot.Chart{XLabel: "median time (ms)", LogX: true}
	for i, p := range r.Problems {
		mark := plot.Mark("certified", []float64{1e3 * p.Seconds, float64(i)}, plot.Blue)
		if !p.Certified() {
			mark.Label, mark.Color = "no plan", plot.Red
		}
		chart.Rows, chart.Paths = append(chart.Rows, p.Problem), append(chart.Paths, mark)
	}
	return plot.Figure{Title: "Cold solves by " + r.Solver, Panels: []plot.Panel{chart}}
}
