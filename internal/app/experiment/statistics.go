package experiment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nrto-go/nrto/internal/app/cli"
)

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
