package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	delayCandidates = 41
	// delayEvidence is the gain in log likelihood for which a delay is given up.
	delayEvidence = 5
	// delayMinSteps is the least number of steps that can show a delay.
	delayMinSteps = 4
	// delayMemory is the number of steps over which the online search forgets.
	delayMemory = 500
)

// delaySearch finds the delay under which residuals are most likely: among
// evenly spaced candidates, the least Σ_i log(variance of state i). A lag
// counts as a delay of its time constant.
type delaySearch struct {
	robot   *robot
	spacing float64
	keep    float64 // what a step leaves of the sums before it
	weight  float64
	// sum and squares are the moments of each candidate's residuals, and r the latest.
	sum, squares, r []float64
	u, lastU        []float64
}

func newDelaySearch(b *robot, maxDelay, keep float64) *delaySearch {
	n := delayCandidates * b.nx
	return &delaySearch{
		robot: b, spacing: maxDelay / (delayCandidates - 1), keep: keep,
		sum: make([]float64, n), squares: make([]float64, n), r: make([]float64, n),
		u: make([]float64, b.nu), lastU: make([]float64, b.nu),
	}
}

// informative reports whether the command changed within reach of the step that ends at t.
func (d *delaySearch) informative(log *commandLog, t float64) bool {
	return log.index(t) != log.index(t-d.robot.dt-d.spacing*(delayCandidates-1))
}

// add scores the step that ends at t. It reports false if the step says nothing
// of the delay: the command was constant, or no delay explains it.
func (d *delaySearch) add(log *commandLog, t float64, from, to []float64) bool {
	b := d.robot
	if !d.informative(log, t) {
		return false
	}
	explained := false
	for c := range delayCandidates {
		end := t - float64(c)*d.spacing
		log.average(d.u, end-b.dt, end)
		r := d.r[c*b.nx : (c+1)*b.nx]
		if c > 0 && floats.EqualApprox(d.u, d.lastU, 1e-12) {
			copy(r, d.r[(c-1)*b.nx:])
			continue
		}
		copy(d.lastU, d.u)
		b.residual(r, from, d.u, to)
		explained = explained || !exceeds(r, b.gate) && b.activity(from, d.u, to) != resting
	}
	if !explained || !finite(d.r) {
		return false
	}
	d.weight = d.keep*d.weight + 1
	for i, r := range d.r {
		d.sum[i] = d.keep*d.sum[i] + r
		d.squares[i] = d.keep*d.squares[i] + r*r
	}
	return true
}

// estimate returns the best delay, or current if the data do not tell them apart.
func (d *delaySearch) estimate(current float64) (delay float64, changed bool) {
	if d.weight < delayMinSteps {
		return current, false
	}
	cost, best := d.costs()
	position := min(current/d.spacing, delayCandidates-1)
	below := min(int(position), delayCandidates-2)
	now := cost[below] + (position-float64(below))*(cost[below+1]-cost[below])
	if d.weight/2*(now-cost[best]) < delayEvidence {
		return current, false
	}
	return d.refine(&cost, best), true
}

// plausible returns the best delay, and the least and the greatest candidate
// that the data do not reject in its favour.
func (d *delaySearch) plausible() (delay, low, high float64) {
	if d.weight < delayMinSteps {
		return 0, 0, d.spacing * (delayCandidates - 1)
	}
	cost, best := d.costs()
	first, last := best, best
	for c := range cost {
		if d.weight/2*(cost[c]-cost[best]) < delayEvidence {
			first, last = min(first, c), max(last, c)
		}
	}
	return d.refine(&cost, best), float64(first) * d.spacing, float64(last) * d.spacing
}

// costs returns each candidate's Σ_i log(variance of state i), and the index of the least.
func (d *delaySearch) costs() (cost [delayCandidates]float64, best int) {
	b := d.robot
	for c := range cost {
		product := 1.0
		for i, spread := range b.spread {
			mean := d.sum[c*b.nx+i] / d.weight
			variance := max(0, d.squares[c*b.nx+i]/d.weight-mean*mean)
			// The offset keeps a state with next to no noise from deciding alone.
			product *= variance/(spread*spread) + 0.04
		}
		if cost[c] = math.Log(product); cost[c] < cost[best] {
			best = c
		}
	}
	return cost, best
}

// refine returns the delay at the vertex of the parabola through best and its neighbours.
func (d *delaySearch) refine(cost *[delayCandidates]float64, best int) float64 {
	vertex := float64(best)
	if best > 0 && best < delayCandidates-1 {
		if bend := cost[best-1] - 2*cost[best] + cost[best+1]; bend > 0 {
			vertex += (cost[best-1] - cost[best+1]) / (2 * bend)
		}
	}
	return vertex * d.spacing
}
