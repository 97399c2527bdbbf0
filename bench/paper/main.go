// Command paper redoes the simulated experiments of the cuNRTO paper on this
// project's scenarios, and reports them beside the paper's figures. `make paper`
// runs it; docs/benchmarks.md gives the method.
package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/generate"
	"github.com/nrto-go/nrto/planner"
)

// study is one run of all the experiments.
type study struct {
	folder    string
	samples   int
	timeLimit time.Duration

	problems map[generate.Setting]*planner.Problem
	// trials holds the outcomes by the setting's name, then by the variant's.
	trials map[string]map[string]*trial
	report *bench.Report
}

// trial is a timed solve and the Monte Carlo test of its plan.
type trial struct {
	bench.Timing
	// Success is the percentage of all rollouts that broke no constraint.
	Success float64 `json:"success_percent"`
}

// departures undo the planner's departures from the paper, and lastly robustness itself.
var departures = []bench.Variant{
	{Name: "fixed penalty", Settings: planner.Settings{Rules: planner.Rules{FixedPenalty: true}}},
	{Name: "frozen back-off", Settings: planner.Settings{Rules: planner.Rules{FrozenBackoff: true}}},
	{Name: "all constraints", Settings: planner.Settings{Rules: planner.Rules{AllConstraints: true}}},
	{Name: "plain rules", Settings: planner.Settings{Rules: bench.PlainRules}},
	{Name: "nominal (NTO)", Settings: planner.Settings{Nominal: true}},
}

// The settings that the paper looks at closely.
var (
	unicycleShowcase   = generate.Setting{Model: "unicycle", Horizon: 30, Tau: 0.05, Obstacles: 5}
	quadcopterShowcase = generate.Setting{Model: "quadcopter", Horizon: 30, Tau: 0.05, Obstacles: 5}
	frankaShowcase     = generate.Setting{Model: "franka", Horizon: 30, Tau: 0.01, Obstacles: 1}
)

const (
	withLE = " with LE"
	seed   = 1
)

func main() {
	var s study
	root := cli.NewRoot("paper", "Redo the experiments of the cuNRTO paper")
	root.Args = cli.Args()
	root.RunE = func(cmd *cobra.Command, _ []string) error { return s.run(cli.For(cmd)) }
	root.Flags().StringVarP(&s.folder, "output", "o", "out/paper", "folder for the report, its figures and the problems")
	root.Flags().IntVar(&s.samples, "samples", 1000, "rollouts of each kind")
	root.Flags().DurationVar(&s.timeLimit, "time-limit", 30*time.Second, "limit on each solve")
	os.Exit(cli.Execute(root, os.Args[1:], os.Stdout, os.Stderr))
}

func (s *study) run(out cli.Output) error {
	if err := s.measure(out); err != nil {
		return err
	}
	s.report = bench.NewReport(s.folder, "The cuNRTO paper's experiments")
	if err := s.write(); err != nil {
		return err
	}
	return s.report.Publish(out, s.trials)
}

// variants returns what is run on a setting.
func variants(setting generate.Setting) []bench.Variant {
	var all []bench.Variant
	for _, v := range bench.Solvers {
		le := bench.Variant{Name: v.Name + withLE, Settings: v.Settings}
		le.Settings.LinearizationError = true
		all = append(all, v, le)
	}
	if setting == unicycleShowcase || setting == quadcopterShowcase {
		all = append(all, departures...)
	}
	return all
}

func (s *study) measure(out cli.Output) error {
	total := 0
	for _, setting := range generate.Settings() {
		total += len(variants(setting))
	}
	progress := out.Progress("solving", total)
	defer progress.Done()
	s.problems, s.trials = map[generate.Setting]*planner.Problem{}, map[string]map[string]*trial{}
	for _, setting := range generate.Settings() {
		c, err := bench.Store(filepath.Join(s.folder, "problems"), setting.Name(), setting.File())
		if err != nil {
			return err
		}
		s.problems[setting], s.trials[c.Name] = c.Problem, map[string]*trial{}
		for _, v := range variants(setting) {
			if s.trials[c.Name][v.Name], err = s.try(c.Problem, v.Settings); err != nil {
				return fmt.Errorf("%s on %s: %w", v.Name, c.Path, err)
			}
			progress.Add(1)
		}
	}
	return nil
}

func (s *study) try(p *planner.Problem, settings planner.Settings) (*trial, error) {
	settings.TimeLimit = s.timeLimit
	timing, err := bench.Cold(p, settings, bench.Effort{Runs: 9, Budget: 200 * time.Millisecond})
	if err != nil || !timing.Certified() {
		return &trial{Timing: timing}, err
	}
	v, err := planner.Verify(p, timing.Plan, s.samples, seed)
	if err != nil {
		return nil, err
	}
	return &trial{timing, 50 * (v.InteriorSuccess + v.BoundarySuccess)}, nil
}

func (s *study) trial(setting generate.Setting, variant string) *trial {
	return s.trials[setting.Name()][variant]
}

func (t *trial) success() string {
	if !t.Certified() {
		return bench.Missing
	}
	return fmt.Sprintf("%.5g", t.Success)
}
