package main

import (
	"fmt"
	"io"
	"math"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
)

// listedFailures bounds those in the summary; the JSON has all.
const listedFailures = 10

func (r *simulateResult) summarize(w io.Writer, c experiment.Campaign) {
	if r.Soak != nil {
		summarizeSoak(w, r.Soak)
	} else if r.Runs == 1 && r.Reached == 1 {
		fmt.Fprintf(w, "Arrived after %.1f s without contact.\n", r.Time.Value)
	} else if r.Runs > 1 {
		fmt.Fprintf(w, "%d runs, seeds %d to %d. Brackets hold 95%% confidence intervals.\n", r.Runs, r.Seed, r.Seed+uint64(r.Runs)-1)
	}
	columns := []experiment.Rival{{Summary: r.Summary}}
	if len(r.Rivals) > 0 {
		columns = append(columns, r.Rivals...)
		fmt.Fprintf(w, "\tnrto\tτ = 0\tτ = 0, padded by %g m\n", r.Rivals[1].Padding)
	}
	row := func(name string, cell func(experiment.Rival) string) {
		fmt.Fprint(w, name)
		for _, column := range columns {
			fmt.Fprint(w, "\t", cell(column))
		}
		fmt.Fprintln(w)
	}
	interval := func(format string, scale cli.Number, e experiment.Estimate) string {
		if r.Runs == 1 {
			e.Low = cli.Number(math.NaN())
		}
		return withInterval(format, scale, e)
	}
	if r.Runs > 1 || len(r.Rivals) > 0 {
		row("arrived", func(s experiment.Rival) string {
			return fmt.Sprintf("%d: %s", s.Reached, interval("%.1f%%", 100, s.ReachedShare))
		})
		row("contact", func(s experiment.Rival) string {
			return fmt.Sprintf("%d: %s", s.Collisions, interval("%.1f%%", 100, s.CollisionShare))
		})
		row("time to the goal (s)", func(s experiment.Rival) string { return interval("%.2f", 1, s.Time) })
		row("narrowest gap of a run (m)", func(s experiment.Rival) string { return interval("%.3f", 1, s.Gap) })
	}
	row("narrowest gap passed (m)", func(s experiment.Rival) string { return fmt.Sprintf("%.3f", s.NarrowestGap) })
	row("least clearance (m)", func(s experiment.Rival) string { return fmt.Sprintf("%.3f", s.MinClearance) })
	row("certified plans", func(s experiment.Rival) string { return fmt.Sprintf("%d of %d", s.Certified, s.Plans) })

	if !r.Coverage.Value.Finite() {
		fmt.Fprintln(w, "No coverage was observed: the robot did not move for a whole horizon.")
	} else {
		fmt.Fprintf(w, "Observed coverage is %s, for a setting of %g%%.\n", interval("%.1f%%", 100, r.Coverage), 100*c.Settings.Disturbance.Coverage)
	}
	if change := r.Change; change != nil {
		fmt.Fprintf(w, "  Before the change: %s. In the next %d windows: %s. Later: %s.\n", interval("%.1f%%", 100, change.Before),
			experiment.RecoveryWindows, interval("%.1f%%", 100, change.During), interval("%.1f%%", 100, change.After))
	}
	if len(r.Rivals) > 0 {
		fmt.Fprintf(w, "Where both arrive, the padded controller's time less nrto's is %s s.\n", interval("%+.2f", 1, r.Rivals[1].ExtraTime))
	}
	if r.Timing != nil {
		summarizeTiming(w, r.Timing, c.Settings.Dt)
	}
	if r.Runs > 1 {
		for _, f := range r.Failures[:min(listedFailures, len(r.Failures))] {
			fmt.Fprintf(w, "Seed %d: %s.\n", f.Seed, f.Cause)
		}
	}
}

// withInterval prints an estimate times scale, with its interval if it has one.
func withInterval(format string, scale cli.Number, e experiment.Estimate) string {
	if !e.Value.Finite() {
		return "-"
	} else if !e.Low.Finite() {
		return fmt.Sprintf(format, scale*e.Value)
	}
	return fmt.Sprintf(format+" ["+format+", "+format+"]", scale*e.Value, scale*e.Low, scale*e.High)
}

func summarizeTiming(w io.Writer, t *experiment.Timing, dt float64) {
	fmt.Fprintf(w, "\n%d replans, in ms:\n%-28s %9s %9s %9s\n", t.Replans, "", "median", "99%", "longest")
	line := func(name string, l experiment.Latency) {
		fmt.Fprintf(w, "%-28s %9.3f %9.3f %9.3f\n", name, 1e3*l.Median, 1e3*l.P99, 1e3*l.Max)
	}
	line("whole replan, with the route", t.Request)
	line("its solve, warm", t.Warm)
	line("the same problem, cold", t.Cold)
	fmt.Fprintf(w, "Warm is %.1f times as fast as cold at the median; %d and %d were certified.\n", t.Cold.Median/t.Warm.Median, t.WarmCertified, t.ColdCertified)
	fmt.Fprintf(w, "The 99th percentile of a whole replan is %.2f%% of a step of %g s.\n", 100*float64(t.Request.P99)/dt, dt)
}

func summarizeSoak(w io.Writer, s *experiment.Soak) {
	fmt.Fprintf(w, "%10s %12s %12s\n", "time (h)", "heap (kB)", "goroutines")
	for _, u := range s.Samples {
		fmt.Fprintf(w, "%10.2f %12d %12d\n", u.Time/3600, u.HeapBytes/1000, u.Goroutines)
	}
	fmt.Fprintf(w, "%d goals reached; flat: %t.\n", s.Legs, s.Flat)
}
