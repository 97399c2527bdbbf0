package main

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/format/planfile"
	"github.com/nrto-go/nrto/internal/format/problemfile"
	"github.com/nrto-go/nrto/planner"
)

const (
	maxVerifySamples = 1_000_000
	// marginTolerance lets another solver's plan pass that ends on a constraint, to rounding.
	marginTolerance = 1e-6
)

type verifyCommand struct {
	samples int
	seed    uint64
	picture string
}

type verifyResult struct {
	Passed          bool       `json:"passed"`
	Margin          cli.Number `json:"margin"`
	InteriorSuccess float64    `json:"interior_success"`
	BoundarySuccess float64    `json:"boundary_success"`
	Worst           cli.Number `json:"worst"`
	Cost            cli.Number `json:"cost"`
	Samples         int        `json:"samples"`
	Seed            uint64     `json:"seed"`
}

func (c *verifyCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "verify PROBLEM PLAN"
	cmd.Short = "Check a plan's margin, and roll it out on the nonlinear model"
	cmd.Long = "Compute a plan's robust margin anew, and roll it out on the nonlinear model under disturbances\n" +
		"from inside the set and on its boundary. Exit with status 1 unless the margin holds and every\n" +
		"rollout keeps every constraint. PLAN is JSON, and needs only u_bar and gains."
	cmd.Example = "  nrto verify examples/problems/unicycle.yaml plan.json --plot rollouts.png"
	flags.IntVar(&c.samples, "samples", 1000, "rollouts of each kind")
	flags.Uint64Var(&c.seed, "seed", 0, "seed of the disturbances")
	flags.StringVar(&c.picture, "plot", "", "draw the rollouts and their final states in this PNG or SVG `FILE`")
}

func (c *verifyCommand) run(out cli.Output, args []string) error {
	if err := cmp.Or(within("--samples", c.samples, 1, maxVerifySamples), plot.CheckPath(c.picture)); err != nil {
		return err
	}
	problem, err := problemfile.Load(args[0])
	if err != nil {
		return err
	}
	plan, err := planfile.Load(args[1], problem)
	if err != nil {
		return err
	}
	v, err := planner.Verify(problem, plan, c.samples, c.seed)
	if err != nil {
		return err
	}
	if err := draw(c.picture, func() plot.Figure { return plot.Rollouts(problem, plan, v) }); err != nil {
		return err
	}

	interior, interiorWorst := tally(v.Interior)
	boundary, boundaryWorst := tally(v.Boundary)
	failed, holds := 2*c.samples-interior-boundary, v.Margin <= marginTolerance
	result := verifyResult{
		Passed: holds && failed == 0, Margin: cli.Number(v.Margin),
		InteriorSuccess: v.InteriorSuccess, BoundarySuccess: v.BoundarySuccess,
		Worst: cli.Number(max(interiorWorst, boundaryWorst)), Cost: cli.Number(plan.Cost), Samples: c.samples, Seed: c.seed,
	}
	err = out.Result(result, func(w io.Writer) {
		const line = "%-10s %d of %d rollouts keep every constraint; the largest value is %.3g\n"
		fmt.Fprintf(w, "margin     %.3g\n", v.Margin)
		fmt.Fprintf(w, line, "interior", interior, c.samples, interiorWorst)
		fmt.Fprintf(w, line, "boundary", boundary, c.samples, boundaryWorst)
	})
	return cmp.Or(err, cli.Require(holds, "the plan is not certified on this problem: its margin is %.3g", v.Margin),
		cli.Require(failed == 0, "%d of %d rollouts break a constraint on the nonlinear model; `nrto plan --le` allows for its curvature", failed, 2*c.samples))
}

func tally(rollouts []planner.Rollout) (passed int, worst float64) {
	worst = math.Inf(-1)
	for _, r := range rollouts {
		if worst = max(worst, r.Worst); r.Passed {
			passed++
		}
	}
	return passed, worst
}
