package gazebo

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/nrto-go/nrto/internal/app/barn"
)

// Result is one run. The controller is another process, so its replans are not timed.
type Result struct {
	barn.Result
	// Closing is the robot's speed toward what it touched, just before, in m/s. Toward says that this
	// counts as moving toward it.
	Closing float64 `json:"closing"`
	Toward  bool    `json:"toward"`
	// Drift is the greatest distance between the reported position and the true one, in m.
	Drift float64 `json:"drift"`
	// Movers is the most things that the controller took to be moving at one time.
	Movers int `json:"movers"`
	// Late counts the turns in which the controller used up its processor time with work left.
	Late int `json:"late"`
	// Processor is the seconds of processor time that Gazebo, the controller and this program took.
	Processor float64 `json:"processor"`
}

// Summary is what came of many runs.
type Summary struct {
	barn.Summary
	// Toward counts the contacts that the robot was moving toward, and Drift is the greatest.
	Toward  int      `json:"toward"`
	Drift   float64  `json:"drift"`
	Results []Result `json:"results"`
}

// Summarize sums results up.
func Summarize(results []Result) Summary {
	s, plain := Summary{Results: results}, make([]barn.Result, len(results))
	for i, r := range results {
		if plain[i], s.Drift = r.Result, max(s.Drift, r.Drift); r.Toward {
			s.Toward++
		}
	}
	s.Summary = barn.Summarize(plain)
	return s
}

// Print lists the runs that missed the full score, or all, and then sums them up.
func (s Summary) Print(w io.Writer, all bool) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if all = all || s.Runs == 1; all || s.Full < s.Runs {
		fmt.Fprintln(table, "world\toutcome\ttime (s)\tallowed\tscore\tclearance (m)\tdrift (m)\tmovers\theld up by")
	}
	var processor float64
	for _, r := range s.Results {
		if processor += r.Processor; !all && !r.FallsShort() {
			continue
		}
		outcome := r.Outcome
		if outcome == barn.Contact {
			outcome += fmt.Sprintf(" at %+.2f m/s", r.Closing)
		}
		fmt.Fprintf(table, "%d\t%s\t%.2f\t%.2f\t%.3f\t%.3f\t%.3f\t%d\t%s\n", r.World, outcome, r.Time, r.Allowed, r.Score, r.MinClearance, r.Drift, r.Movers, r.Delays())
	}
	_ = table.Flush() // the caller checks w
	fmt.Fprintf(w, "%s\nContacts while moving toward what was touched: %d. The odometry was %.3f m out at most.\n", s.Summary, s.Toward, s.Drift)
	fmt.Fprintf(w, "%d of %d plans were certified. A run took %.1f s of processor time on average.\n", s.Certified, s.Plans, processor/float64(s.Runs))
}
