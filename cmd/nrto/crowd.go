package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/crowd"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/sim"
)

func init() { register(newCrowdCommand) }

type crowdCommand struct {
	trialFlags
	runs      int
	sensing   string
	frameRate float64
}

// crowdResult is the command's JSON.
type crowdResult struct {
	Scenes  []crowd.Summary `json:"scenes"`
	Results []crowd.Result  `json:"results"`
}

func newCrowdCommand() *cobra.Command {
	var c crowdCommand
	cmd := &cobra.Command{
		Use:   "crowd RECORDING...",
		Short: "Send a simulated Jackal across recorded crowds",
		Long: "Send a simulated Jackal, at up to 1 m/s, across recordings of pedestrians, who ignore it. A recording has a\n" +
			"line of frame, person, x and y for each sighting, as the ETH and UCY data have. Exit with status 1 unless every\n" +
			"crossing arrives and no contact is made while moving toward the person.",
		Example: "  nrto crowd crowds_zara01.txt --sensing laser\n  nrto crowd crowds_zara01.txt --runs 1 --seed 7 --plot run.png",
		Args:    cli.Args("RECORDING..."),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cli.For(cmd), args) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&c.runs, "runs", 50, "the crossings of each recording, with consecutive seeds")
	flags.StringVar(&c.sensing, "sensing", sim.ByMarkers, "how the robot sees people: markers, laser or points")
	flags.Float64Var(&c.frameRate, "frame-rate", crowd.FrameRate, "the recordings' frames a second")
	c.addTo(cmd)
	return cmd
}

func (c *crowdCommand) run(out cli.Output, paths []string) error {
	if !(c.frameRate >= 0.1 && c.frameRate <= 1000) {
		return fmt.Errorf("--frame-rate is %g, want 0.1 to 1000", c.frameRate)
	}
	robot, err := sim.NewScenario(sim.Jackal)
	if err != nil {
		return err
	}
	robot.Sensing = c.sensing
	robot.Parameters = map[string]any{"limits.min": []float64{-crowd.TopSpeed, -4}, "limits.max": []float64{crowd.TopSpeed, 4}}
	runs := len(paths) * min(c.runs, maxRuns+1)
	settings, err := c.prepare(out, robot, runs)
	if err != nil {
		return err
	}
	recordings := make([]*crowd.Recording, len(paths))
	for i, path := range paths {
		if sameFile(c.log, path) {
			return fmt.Errorf("--trace %s would overwrite the recording", c.log)
		}
		if recordings[i], err = crowd.Load(path, c.frameRate); err != nil {
			return err
		}
	}
	var result crowdResult
	bar := out.Progress("crossings", runs)
	name := func(i int) string { return fmt.Sprintf("%s, seed %d", paths[i/c.runs], c.seed+uint64(i%c.runs)) }
	result.Results, err = runAll(&c.runFlags, bar, runs, settings.Goal.Tolerance, name, func(i int, observer sim.Observer) (crowd.Result, error) {
		path, seed := paths[i/c.runs], c.seed+uint64(i%c.runs)
		scenario, err := recordings[i/c.runs].Draw(*robot, seed)
		if err != nil {
			return crowd.Result{}, err
		}
		crossing, err := crowd.Cross(scenario, settings, seed, observer)
		crossing.Scene = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		return crossing, err
	})
	if err != nil {
		return err
	}
	var lost, toward int
	for results := range slices.Chunk(result.Results, c.runs) {
		s := crowd.Summarize(results)
		result.Scenes, lost, toward = append(result.Scenes, s), lost+s.Crossings-s.Arrived, toward+s.Toward
	}
	if err := out.Result(result, func(w io.Writer) { result.summarize(w, c.all || runs == 1) }); err != nil {
		return err
	}
	if lost+toward > 0 {
		return cli.Negative("%d crossings did not arrive, and %d contacts were made moving toward the person", lost, toward)
	}
	return nil
}

func (r *crowdResult) summarize(w io.Writer, all bool) {
	for _, run := range r.Results {
		if !all && run.Arrived && len(run.Contacts) == 0 {
			continue
		}
		if fmt.Fprint(w, run.Title()); len(run.Reasons) > 0 {
			fmt.Fprint(w, "; ", run.Holdups())
		}
		fmt.Fprintln(w)
		for _, c := range run.Contacts {
			fmt.Fprintf(w, "  at %.2f s, at %.2f m/s and %+.2f m/s toward a person who had been there for %.1f s\n", c.Time, c.Speed, c.Closing, c.Age)
		}
	}
	var effort experiment.Effort
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "scene\tarrived\ttime (s)\tdistance (m)\tcontacts\tmoving toward\tjust appeared\tboth\tpredictions held")
	for _, s := range r.Scenes {
		effort.Add(s.Effort)
		fmt.Fprintf(table, "%s\t%d of %d\t%s\t%s\t%d\t%d\t%d\t%d\t%s\n", s.Scene, s.Arrived, s.Crossings,
			figureOrDash("%.1f", s.Time), figureOrDash("%.1f", s.Distance), s.Contacts, s.Toward, s.Sudden, s.SuddenToward,
			figureOrDash("%.1f%%", cli.Number(100*s.PredictionsHeld/float64(s.Predictions))))
	}
	_ = table.Flush() // the caller checks w
	fmt.Fprintln(w, effort)
}
