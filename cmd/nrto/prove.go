package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/proving"
	"github.com/nrto-go/nrto/internal/base/atomicfile"
	"github.com/nrto-go/nrto/internal/sim"
)

type proveCommand struct {
	runFlags
	sites, traits []string
	seeds         int
	folder        string
}

// proveResult is the command's JSON.
type proveResult struct {
	Sites   []proving.Summary `json:"sites"`
	Robots  []proving.Summary `json:"robots"`
	Results []proving.Result  `json:"results"`
}

func (c *proveCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "prove"
	cmd.Short = "Judge the controller on random robots and sites"
	cmd.Long = "Draw robots and sites from seeds, and give the controller only each robot's outline and limits. A search of its\n" +
		"own proves that each task can be done, and bounds its time. Each failure is written as a scenario file, which\n" +
		"`nrto simulate` repeats. Exit with status 1 unless every run arrives without contact."
	cmd.Example = "  nrto prove\n  nrto prove --robots quadcopter --seeds 15\n  nrto prove --sites dead-end --seed 7 --seeds 1 --plot run.png"
	flags.StringSliceVar(&c.sites, "sites", nil, "only this `LIST` of sites, from "+strings.Join(proving.Sites(), ", "))
	flags.StringSliceVar(&c.traits, "robots", nil, "only robots that are all of this `LIST`, from "+strings.Join(proving.Traits, ", "))
	flags.IntVar(&c.seeds, "seeds", 10, "the runs on each kind of site")
	flags.StringVarP(&c.folder, "output", "o", "out/proving-ground", "write the failures' scenarios in this `FOLDER`, and with --all every run's; empty for none")
	c.addTo(flags)
}

func (c *proveCommand) run(out cli.Output, _ []string) error {
	if err := within("--seeds", c.seeds, 1, maxRuns); err != nil {
		return err
	}
	cases, err := proving.Choose(c.sites, c.traits, c.seed, c.seeds)
	if err != nil {
		return err
	}
	if err := c.check(len(cases)); err != nil {
		return err
	}
	parameters, err := c.params.values(out)
	if err != nil {
		return err
	}
	name := func(i int) string { return cases[i].String() }
	results, err := runAll(&c.runFlags, out.Progress("runs", len(cases)), len(cases), proving.Tolerance, name,
		func(i int, observers []sim.Observer) (proving.Result, error) {
			trial, err := cases[i].Draw(parameters)
			if err != nil {
				return proving.Result{}, err
			}
			result, err := trial.Run(observers...)
			if err == nil && c.folder != "" && (c.all || result.Outcome != proving.Arrived) {
				err = atomicfile.WriteFile(filepath.Join(c.folder, name(i)+".yaml"), trial.File)
			}
			return result, err
		})
	if err != nil {
		return err
	}
	result := proveResult{proving.Summarize(results, proving.Sites()...), proving.Summarize(results, proving.Traits...), results}
	if err := out.Result(result, func(w io.Writer) { result.summarize(w, c.all || len(results) == 1) }); err != nil {
		return err
	}
	i := slices.IndexFunc(results, func(r proving.Result) bool { return r.Outcome != proving.Arrived })
	switch {
	case i < 0:
		return nil
	case c.folder == "":
		return cli.Negative("not every run arrived")
	}
	return cli.Negative("not every run arrived; to see one, use nrto simulate %s.yaml --plot run.png", filepath.Join(c.folder, name(i)))
}

func (r *proveResult) summarize(w io.Writer, all bool) {
	var effort sim.Effort
	for _, run := range r.Results {
		effort.Add(run.Effort)
		if all || run.Outcome != proving.Arrived {
			fmt.Fprintf(w, "%s (%s)\n", run.Title(), strings.Join(run.Traits, ", "))
			if run.Cause != "" {
				fmt.Fprintf(w, "  %s\n", run.Cause)
			}
		}
	}
	for i, summaries := range [][]proving.Summary{r.Sites, r.Robots} {
		fmt.Fprintf(w, "\n%s\truns\tarrived\tcontacts\tstruck\tastray\ttimeouts\ttime/bound\tjerk (m/s³)\tchatter (1/s)\n", []string{"site", "robot"}[i])
		for _, s := range summaries {
			fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%d\t%d\t%.2f\t%.2f\t%.2f\n",
				s.Name, s.Runs, s.Arrived, s.Contacts, s.Struck, s.Astray, s.TimedOut, s.TimeOverBound, s.Jerk, s.Chatter)
		}
	}
	fmt.Fprintf(w, "\n%s\n", effort)
}
