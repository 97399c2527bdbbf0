package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/crowd"
	"github.com/nrto-go/nrto/internal/sim"
)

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

func (c *crowdCommand) declare(cmd *cobra.Command, flags *pflag.FlagSet) {
	cmd.Use = "crowd RECORDING..."
	cmd.Short = "Send a simulated Jackal across recorded crowds"
	cmd.Long = "Send a simulated Jackal, at up to 1 m/s, across recordings of pedestrians, who ignore it. A recording has a\n" +
		"line of frame, person, x and y for each sighting, as the ETH and UCY data have. Exit with status 1 unless every\n" +
		"crossing arrives and no contact is made while moving toward the person."
	cmd.Example = "  nrto crowd crowds_zara01.txt --sensing laser\n  nrto crowd crowds_zara01.txt --runs 1 --seed 7 --plot run.png"
	flags.IntVar(&c.runs, "runs", 50, "the crossings of each recording, with consecutive seeds")
	flags.StringVar(&c.sensing, "sensing", sim.ByMarkers, "how the robot sees people: markers, laser or points")
	flags.Float64Var(&c.frameRate, "frame-rate", crowd.FrameRate, "the recordings' frames a second")
	c.addTo(flags)
}

func (c *crowdCommand) run(out cli.Output, paths []string) error {
	if err := within("--frame-rate", c.frameRate, 0.1, 1000); err != nil {
		return err
	}
	robot, err := sim.NewScenario(sim.Jackal)
	if err != nil {
		return err
	}
	robot.Sensing = c.sensing
	robot.Parameters = map[string]any{"limits.min": []float64{-crowd.TopSpeed, -4}, "limits.max": []float64{crowd.TopSpeed, 4}}
	runs := len(paths) * min(c.runs, maxRuns+1)
	settings, err := c.prepare(out, robot, runs, paths...)
	if err != nil {
		return err
	}
	recordings := make([]*crowd.Recording, len(paths))
	for i, path := range paths {
		if recordings[i], err = crowd.Load(path, c.frameRate); err != nil {
			return err
		}
	}
	var result crowdResult
	bar := out.Progress("crossings", runs)
	name := func(i int) string { return fmt.Sprintf("%s, seed %d", paths[i/c.runs], c.seed+uint64(i%c.runs)) }
	result.Results, err = runAll(&c.runFlags, bar, runs, settings.Goal.Tolerance, name, func(i int, observers []sim.Observer) (crowd.Result, error) {
		path, seed := paths[i/c.runs], c.seed+uint64(i%c.runs)
		scenario, err := recordings[i/c.runs].Draw(*robot, seed)
		if err != nil {
			return crowd.Result{}, err
		}
		crossing, err := crowd.Cross(scenario, settings, seed, observers...)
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
	return cmp.Or(out.Result(result, func(w io.Writer) { result.summarize(w, c.all || runs == 1) }),
		cli.Require(lost+toward == 0, "%d crossings did not arrive, and %d contacts were made moving toward the person", lost, toward))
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
	var effort sim.Effort
	fmt.Fprintln(w, "scene\tarrived\ttime (s)\tdistance (m)\tcontacts\tmoving toward\tjust appeared\tboth\tpredictions held (%)")
	for _, s := range r.Scenes {
		effort.Add(s.Effort)
		fmt.Fprintf(w, "%s\t%d of %d\t%.1f\t%.1f\t%d\t%d\t%d\t%d\t%.1f\n", s.Scene, s.Arrived, s.Crossings,
			s.Time, s.Distance, s.Contacts, s.Toward, s.Sudden, s.SuddenToward, cli.Number(100*s.PredictionsHeld/float64(s.Predictions)))
	}
	fmt.Fprintln(w, effort)
}
