package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/sim"
)

const maxRuns = 100_000

type simulateCommand struct {
	params               parameterFlags
	disturbances         string
	topics               recording.Options
	output, picture, log string
	runs                 int
	seed                 uint64
	compare, timing      bool
	soak                 time.Duration
}

// simulateResult is the command's JSON.
type simulateResult struct {
	experiment.Summary
	Seed   uint64             `json:"seed"`
	Rivals []experiment.Rival `json:"rivals,omitempty"`
	Timing *experiment.Timing `json:"timing,omitempty"`
	Soak   *experiment.Soak   `json:"soak,omitempty"`
}

func (c *simulateCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "simulate SCENARIO"
	cmd.Short = "Run the controller on a simulated robot, once or in a campaign"
	cmd.Long = "Run the controller on the simulated robot of a scenario file. A seed determines a whole run, and\n" +
		"a campaign uses consecutive seeds, so --seed alone replays any run of it. Exit with status 1 unless\n" +
		"every run arrives without contact."
	cmd.Example = "  nrto simulate examples/scenarios/demo.yaml --plot run.png -o run.mcap\n" +
		"  nrto simulate examples/scenarios/campaign-turtlebot3.yaml --runs 100 --compare"
	c.params.addTo(flags, "the node's parameter `FILE`")
	flags.IntVar(&c.runs, "runs", 1, "the number of runs, done on all cores")
	flags.Uint64Var(&c.seed, "seed", 1, "the seed of the first run")
	flags.StringVar(&c.disturbances, "disturbances", "", "give the robot the delay and residuals of this `RECORDING`")
	flags.StringVar(&c.topics.StateTopic, "state-topic", "", "the recording's state `TOPIC`, if there are several")
	flags.StringVar(&c.topics.CommandTopic, "command-topic", "", "the recording's command `TOPIC`, if there are several")
	flags.StringVarP(&c.output, "output", "o", "", "record the first run in this `BAG`: a folder, or a file that ends in .mcap")
	flags.StringVar(&c.picture, "plot", "", "draw the run, or a campaign's statistics, in this PNG or SVG `FILE`")
	flags.StringVar(&c.log, "trace", "", "write the first run to this CSV `FILE`, a row for each command")
	flags.BoolVar(&c.compare, "compare", false, "also run τ = 0, and τ = 0 with obstacles padded until it is as safe")
	flags.BoolVar(&c.timing, "timing", false, "time the replans, and the same problems solved cold")
	flags.DurationVar(&c.soak, "soak", 0, "drive back and forth for this simulated time, such as 8h, and check that memory stays flat")
}

func (c *simulateCommand) check(path string) error {
	if c.soak != 0 && (c.runs > 1 || c.compare || c.timing || c.output+c.picture+c.log != "") {
		return errors.New("--soak measures one run alone: it excludes --runs, --compare, --timing, -o, --plot and --trace")
	}
	inputs := append([]string{path, c.disturbances}, c.params.files...)
	return cmp.Or(within("--runs", c.runs, 1, maxRuns), within("--soak", cmp.Or(c.soak, time.Second), time.Second, 1000*time.Hour),
		spares("-o", c.output, inputs...), spares("--trace", c.log, inputs...), plot.CheckPath(c.picture))
}

// campaign reads the scenario, the parameters and the recording.
func (c *simulateCommand) campaign(out cli.Output, path string) (experiment.Campaign, error) {
	campaign := experiment.Campaign{Seed: c.seed, Runs: c.runs}
	scenario, err := sim.LoadScenario(path)
	if err != nil {
		return campaign, err
	}
	campaign.Scenario = scenario
	if campaign.Settings, err = settingsFor(out, scenario, &c.params); err != nil {
		return campaign, err
	}
	if c.runs > 1 {
		campaign.Output = out
	}
	if c.disturbances != "" {
		fitted, err := recording.Fit(c.disturbances, campaign.Settings, c.topics)
		out.Warn(fitted.Warnings...)
		if err != nil {
			return campaign, fmt.Errorf("--disturbances: %w", err)
		}
		return campaign, scenario.Replay(fitted.Report)
	}
	return campaign, nil
}

func (c *simulateCommand) run(out cli.Output, args []string) error {
	if err := c.check(args[0]); err != nil {
		return err
	}
	campaign, err := c.campaign(out, args[0])
	if err != nil {
		return err
	}
	result := simulateResult{Seed: c.seed}
	runs, err := c.perform(out, campaign, &result)
	if err != nil {
		return err
	}
	result.Summary = campaign.Summarize(runs)
	if c.compare {
		if result.Rivals, err = campaign.Compare(runs); err != nil {
			return err
		}
	}
	if c.picture != "" && c.runs > 1 {
		if err := campaign.Figure(runs).Save(c.picture); err != nil {
			return err
		}
	}
	if err := out.Result(result, func(w io.Writer) { result.summarize(w, campaign) }); err != nil {
		return err
	}
	switch {
	case len(result.Failures) > 0 && c.runs == 1:
		return cli.Negative("%s", result.Failures[0].Cause)
	case len(result.Failures) > 0:
		return cli.Negative("%d of %d runs did not arrive; to see one, use --seed %d --plot run.png without --runs",
			len(result.Failures), c.runs, result.Failures[0].Seed)
	}
	return cli.Require(result.Soak == nil || result.Soak.Flat, "memory or goroutines grew in the second half")
}

// perform does the campaign's own runs.
func (c *simulateCommand) perform(out cli.Output, campaign experiment.Campaign, result *simulateResult) ([]experiment.Run, error) {
	if c.soak != 0 {
		run, soak, err := campaign.Soak(c.soak)
		result.Soak = &soak
		return []experiment.Run{run}, err
	}
	if c.output+c.log != "" || c.runs == 1 && (c.picture != "" || !c.timing) {
		run, err := c.watchFirst(out, campaign)
		if err != nil || c.runs == 1 && !c.timing {
			return []experiment.Run{run}, err
		}
	}
	if c.timing {
		runs, timing, err := campaign.Time()
		result.Timing = &timing
		return runs, err
	}
	return campaign.All("runs")
}

// watchFirst does the first run, for the bag, the picture, the trace and disturbance.memory.
func (c *simulateCommand) watchFirst(out cli.Output, campaign experiment.Campaign) (experiment.Run, error) {
	shown := runFlags{log: c.log}
	if c.runs == 1 {
		shown.picture = c.picture
	}
	observers, finish := shown.watch(campaign.Settings.Goal.Tolerance)
	var driver *controller.Controller
	observers = append(observers, sim.Observer{Begin: func(_ *sim.Robot, c *controller.Controller) error {
		driver = c
		if notice := driver.MemoryNotice(); notice != "" {
			out.Warn(notice)
		}
		return nil
	}})
	var run experiment.Run
	var err error
	if c.output != "" {
		run, err = campaign.Record(c.output, observers...)
	} else {
		run, err = campaign.One(c.seed, observers...)
	}
	// The runs of a campaign or a comparison all start from the same memory, so only a lone run writes it.
	if err == nil && c.runs == 1 && !c.compare && !c.timing {
		err = driver.Remember()()
	}
	if err != nil {
		return run, err
	}
	return run, finish(experiment.Title(run.Outcome))
}
