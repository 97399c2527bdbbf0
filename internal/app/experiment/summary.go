package experiment

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
)

// RecoveryWindows is how many windows' time the estimator is given to follow a change.
const RecoveryWindows = 5

// Summary is what came of a campaign. Lengths are in m and times in s.
type Summary struct {
	Runs         int        `json:"runs"`
	Reached      int        `json:"reached"`
	Collisions   int        `json:"collisions"`
	MinClearance cli.Number `json:"min_clearance"`

	ReachedShare   Estimate `json:"reached_share"`
	CollisionShare Estimate `json:"collision_share"`
	// Time and Gap are means over the runs that arrived, of the time taken and of
	// the narrowest gap passed. NarrowestGap is the least of the latter.
	Time         Estimate   `json:"time_to_goal"`
	Gap          Estimate   `json:"gap"`
	NarrowestGap cli.Number `json:"narrowest_gap"`
	Coverage     Estimate   `json:"coverage"`
	// Change is nil unless the scenario has one.
	Change *Change `json:"coverage_around_change,omitempty"`

	Plans     int       `json:"plans"`
	Certified int       `json:"certified"`
	Failures  []Failure `json:"failures"`
}

// Change is the coverage before a change of the disturbances, in the
// RecoveryWindows that follow it, and later.
type Change struct {
	Before Estimate `json:"before"`
	During Estimate `json:"during"`
	After  Estimate `json:"after"`
}

// Failure is a run that did not arrive.
type Failure struct {
	Seed    uint64  `json:"seed"`
	Contact bool    `json:"contact"`
	Time    float64 `json:"time"`
	Cause   string  `json:"cause"`
}

// Summarize sums up runs of the campaign.
func (c Campaign) Summarize(runs []Run) Summary {
	s := Summary{Runs: len(runs), Failures: []Failure{}}
	clearance, narrowest := math.Inf(1), math.Inf(1)
	var times, gaps []float64
	for _, run := range runs {
		clearance = min(clearance, run.MinClearance)
		s.Plans += run.Status.Plans
		s.Certified += run.Status.Certified
		if run.Contact {
			s.Collisions++
		}
		if !run.Reached {
			s.Failures = append(s.Failures, Failure{run.Seed, run.Contact, run.Time, Cause(run.Outcome)})
			continue
		}
		s.Reached++
		times = append(times, run.Time)
		if !math.IsInf(run.NarrowestGap, 1) {
			gaps, narrowest = append(gaps, run.NarrowestGap), min(narrowest, run.NarrowestGap)
		}
	}
	s.MinClearance, s.NarrowestGap = cli.Number(clearance), cli.Number(narrowest)
	s.ReachedShare, s.CollisionShare = proportion(s.Reached, s.Runs), proportion(s.Collisions, s.Runs)
	s.Time, s.Gap, s.Coverage = mean(times), mean(gaps), coverageBetween(runs, 0, math.MaxInt)
	if change := c.Scenario.Change; change.Factor != 1 {
		at := int(change.At / c.window())
		s.Change = &Change{
			Before: coverageBetween(runs, 0, at),
			During: coverageBetween(runs, at, at+RecoveryWindows),
			After:  coverageBetween(runs, at+RecoveryWindows, math.MaxInt),
		}
	}
	return s
}

// coverageBetween pools the tallies with indices from from up to to.
func coverageBetween(runs []Run, from, to int) Estimate {
	tallies := make([]Tally, len(runs))
	for i, run := range runs {
		n := len(run.Tallies)
		for _, t := range run.Tallies[min(from, n):min(to, n)] {
			tallies[i].add(t)
		}
	}
	return coverage(tallies)
}

// Cause says how a run that did not arrive ended.
func Cause(run sim.Outcome) string {
	what := "not arrived"
	if run.Contact {
		what = "contact"
	}
	cause := fmt.Sprintf("%s at %.1f s, %.2f m from the goal; the controller was %s", what, run.Time, run.Distance, run.Status.Phase)
	if run.Status.Reason != "" {
		cause += fmt.Sprintf(" (%s)", run.Status.Detail)
	}
	return cause
}

// Estimate is a figure with its 95% confidence interval. What cannot be
// estimated is NaN.
type Estimate struct {
	Value cli.Number `json:"value"`
	Low   cli.Number `json:"low"`
	High  cli.Number `json:"high"`
}

func estimate(value, low, high float64) Estimate {
	return Estimate{cli.Number(value), cli.Number(low), cli.Number(high)}
}

// proportion uses Wilson's interval, which holds at counts of 0 and n.
func proportion(count, n int) Estimate {
	z := distuv.UnitNormal.Quantile(0.975)
	k, total := float64(count), float64(n)
	centre := (k + z*z/2) / (total + z*z)
	half := z / (total + z*z) * math.Sqrt(k*(total-k)/total+z*z/4)
	return estimate(k/total, max(0, centre-half), min(1, centre+half))
}

// student is the factor on the standard error of n samples.
func student(n int) float64 {
	if n < 2 {
		return math.NaN()
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
}

func mean(samples []float64) Estimate {
	m, std := stat.MeanStdDev(samples, nil)
	half := student(len(samples)) * std / math.Sqrt(float64(len(samples)))
	return estimate(m, m-half, m+half)
}

// Quantile returns the least of the samples that a share of them do not exceed, or NaN if there are none. It sorts them.
func Quantile(share float64, samples []float64) cli.Number {
	if len(samples) == 0 {
		return cli.Number(math.NaN())
	}
	slices.Sort(samples)
	return cli.Number(stat.Quantile(share, stat.Empirical, samples, nil))
}

// coverage pools the windows of all runs. Those of one run overlap, so the
// interval takes runs, not windows, as independent.
func coverage(runs []Tally) Estimate {
	var total Tally
	var tested int
	for _, t := range runs {
		total.add(t)
		tested += min(t.Windows, 1)
	}
	// Runs that all agree have no scatter, which is not certainty.
	if tested > 0 && (total.Covered == 0 || total.Covered == total.Windows) {
		return proportion(min(total.Covered, tested), tested)
	}
	share := float64(total.Covered) / float64(total.Windows)
	var squares float64
	for _, t := range runs {
		miss := float64(t.Covered) - share*float64(t.Windows)
		squares += miss * miss
	}
	n := float64(len(runs))
	half := student(len(runs)) * math.Sqrt(squares*n/(n-1)) / float64(total.Windows)
	return estimate(share, max(0, share-half), min(1, share+half))
}
