package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/format/planfile"
	"github.com/nrto-go/nrto/internal/format/problemfile"
	"github.com/nrto-go/nrto/planner"
)

type planCommand struct {
	solverFlags
	output, picture string
	noDiagnosis     bool
}

func (c *planCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "plan PROBLEM"
	cmd.Short = "Plan a certified trajectory and feedback gains for a problem file"
	cmd.Long = "Plan commands and feedback gains that keep every constraint of a problem file for every\n" +
		"disturbance in its set. With no such plan, say what conflicts and exit with status 1."
	cmd.Example = "  nrto plan examples/problems/unicycle.yaml --le -o plan.json --plot plan.png"
	flags.StringVarP(&c.output, "output", "o", "", "write the plan to this JSON `FILE`")
	flags.StringVar(&c.picture, "plot", "", "draw the path, its tube, the obstacles and the goal in this PNG or SVG `FILE`")
	c.addTo(flags)
	flags.BoolVar(&c.noDiagnosis, "no-diagnosis", false, "with no plan, do not spend time on finding out why")
}

func (c *planCommand) run(out cli.Output, args []string) error {
	path := args[0]
	if err := cmp.Or(plot.CheckPath(c.picture), spares("-o", c.output, path)); err != nil {
		return err
	}
	problem, err := problemfile.Load(path)
	if err != nil {
		return err
	}
	settings, release, err := c.settings(out)
	if err != nil {
		return err
	}
	defer release()
	settings.Diagnose = !c.noDiagnosis
	plan, err := planner.Solve(problem, settings)
	if err != nil {
		return err
	}

	file := planfile.New(plan)
	file.Nominal, file.LE = settings.Nominal, settings.LinearizationError
	title := fmt.Sprintf("%s: %s, cost %.4g", filepath.Base(path), verdict(plan, settings), plan.Cost)
	figure := func() plot.Figure { return plot.Figure{Title: title, Panels: plot.PlanScene(problem, plan).Views()} }
	if err := cmp.Or(save(c.output, file.Save), draw(c.picture, figure)); err != nil {
		return err
	}
	return cmp.Or(out.Result(file, func(w io.Writer) { summarizePlan(w, problem, plan, settings) }),
		cli.Require(plan.Status == planner.Certified, "no certified plan for %s: %s", path, plan.Status))
}

func verdict(plan *planner.Plan, s planner.Settings) string {
	switch {
	case plan.Status != planner.Certified:
		return "not certified (" + plan.Status.String() + ")"
	case s.Nominal:
		return "certified without disturbances"
	case s.LinearizationError:
		return "certified, with linearisation error"
	}
	return "certified"
}

func summarizePlan(w io.Writer, p *planner.Problem, plan *planner.Plan, s planner.Settings) {
	fmt.Fprintf(w, "status     %s\n", verdict(plan, s))
	fmt.Fprintf(w, "cost       %.6g, of which the gains %.4g\n", plan.Cost, plan.GainCost)
	fmt.Fprintf(w, "margin     %.3g\n", plan.Margin)
	fmt.Fprintf(w, "solve      %s by %s on %s: %d linearisations, %d iterations\n",
		bench.Duration(plan.Elapsed.Seconds()), plan.Solver, plan.Backend, plan.Linearizations, plan.Iterations)
	d := plan.Diagnosis
	if d == nil {
		return
	}
	label := "conflict"
	for _, conflict := range d.Conflicts {
		fmt.Fprintf(w, "%-10s %s\n", label, conflict)
		label = ""
	}
	switch {
	case math.IsNaN(d.Tau):
		fmt.Fprintln(w, "tau        the time limit came before any was found that can be met")
	case d.Tau < 0:
		fmt.Fprintln(w, "tau        no plan was found even without disturbances")
	default:
		fmt.Fprintf(w, "tau        a plan was found at about %.3g; the problem asks for %.3g\n", d.Tau, p.Disturbance.Tau)
	}
}
