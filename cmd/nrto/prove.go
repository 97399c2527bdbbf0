package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/proving"
	"github.com/nrto-go/nrto/internal/base/atomicfile"
	"github.com/nrto-go/nrto/internal/sim"
)

func init() { register(newProveCommand) }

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

func newProveCommand() *cobra.Command {
	var c proveCommand
	cmd := &cobra.Command{
		Use:   "prove",
		Short: "Judge the controller on random robots and sites",
		Long: "Draw robots and sites from seeds, and give the controller only each robot's outline and limits. A search of its\n" +
			"own proves that each task can be done, and bounds its time. Each failure is written as a scenario file, which\n" +
			"`nrto simulate` repeats. Exit with status 1 unless every run arrives without contact.",
		Example: "  nrto prove\n  nrto prove --robots quadcopter --seeds 15\n  nrto prove --sites dead-end --seed 7 --seeds 1 --plot run.png",
		Args:    cli.Args(),
		RunE:    func(cmd *cobra.Command, _ []string) error { return c.run(cli.For(cmd)) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&c.sites, "sites", nil, "only this `LIST` of sites, from "+strings.Join(proving.Sites(), ", "))
	flags.StringSliceVar(&c.traits, "robots", nil, "only robots that are all of this `LIST`, from "+strings.Join(proving.Traits, ", "))
	flags.IntVar(&c.seeds, "seeds", 10, "the runs on each kind of site")
	flags.StringVarP(&c.folder, "output", "o", "out/proving-ground", "write the failures' scenarios in this `FOLDER`, and with --all every run's; empty for none")
	c.addTo(cmd)
	return cmd
}

func (c *proveCommand) run(out cli.Output) error {
	if c.seeds < 1 || c.seeds > maxRuns {
		return fmt.Errorf("--seeds is %d, want 1 to %d", c.seeds, maxRuns)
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
		func(i int, observer sim.Observer) (proving.Result, error) {
			trial, err := cases[i].Draw(parameters)
			if err != nil {
				return proving.Result{}, err
			}
			result, err := trial.Run(observer)
			if err == nil && c.folder != "" && (c.all || result.Outcome != proving.Arrived) {
				err = c.write(name(i), trial.File)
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

func (c *proveCommand) write(name string, scenario []byte) error {
	if err := os.MkdirAll(c.folder, 0o777); err != nil {
		return err
	}
	return atomicfile.WriteFile(filepath.Join(c.folder, name+".yaml"), scenario)
}

func (r *proveResult) summarize(w io.Writer, all bool) {
	var effort experiment.Effort
	for _, run := range r.Results {
		effort.Add(run.Effort)
		if all || run.Outcome != proving.Arrived {
			fmt.Fprintf(w, "%s (%s)\n", run.Title(), strings.Join(run.Traits, ", "))
			if run.Cause != "" {
				fmt.Fprintf(w, "  %s\n", run.Cause)
			}
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, summaries := range [][]proving.Summary{r.Sites, r.Robots} {
		fmt.Fprintf(table, "\n%s\truns\tarrived\tcontacts\tstruck\tastray\ttimeouts\ttime/bound\tjerk (m/s³)\tchatter (1/s)\n", []string{"site", "robot"}[i])
		for _, s := range summaries {
			fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%d\t%d\t%s\t%s\t%s\n", s.Name, s.Runs, s.Arrived, s.Contacts, s.Struck, s.Astray, s.TimedOut,
				figureOrDash("%.2f", s.TimeOverBound), figureOrDash("%.2f", s.Jerk), figureOrDash("%.2f", s.Chatter))
		}
	}
	_ = table.Flush() // the caller checks w
	fmt.Fprintf(w, "\n%s\n", effort)
}
