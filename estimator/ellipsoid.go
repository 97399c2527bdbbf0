package estimator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// folds is the number of parts into which residuals are cut, so that each can
// be scored by a fit to the others.
const folds = 5

// smallSample widens τ for a fit to few windows, which understate a high quantile.
const smallSample = 0.75

// maxSurprise bounds a residual's held-out energy, as a multiple of that under
// the whole fit. A lone jolt on a smooth robot would otherwise count twice: in a
// vast τ, and in the covariance that τ multiplies.
const maxSurprise = 3

// moments are weighted sums of residuals and of their products (lower triangle).
type moments struct {
	weight       float64
	sum, product []float64
}

func newMoments(n int) moments {
	return moments{sum: make([]float64, n), product: make([]float64, n*n)}
}

func (m *moments) clear() {
	m.weight = 0
	clear(m.sum)
	clear(m.product)
}

func (m *moments) add(r []float64, weight float64) {
	m.weight += weight
	for i, ri := range r {
		m.sum[i] += weight * ri
		row := m.product[i*len(r):][:i+1]
		for j := range row {
			row[j] += weight * ri * r[j]
		}
	}
}

func (m *moments) merge(other *moments) {
	m.weight += other.weight
	floats.Add(m.sum, other.sum)
	floats.Add(m.product, other.product)
}

// ellipsoid is a centre and a covariance, with the latter's Cholesky factor.
type ellipsoid struct {
	mean, covariance, factor []float64
	z                        []float64 // scratch
}

func newEllipsoid(n int) ellipsoid {
	return ellipsoid{make([]float64, n), make([]float64, n*n), make([]float64, n*n), make([]float64, n)}
}

func (e *ellipsoid) copyFrom(other *ellipsoid) {
	copy(e.mean, other.mean)
	copy(e.covariance, other.covariance)
	copy(e.factor, other.factor)
}

// fit sets e to the mean and covariance of m. Correlations are shrunk by
// n/(n + weight), since few samples overstate them, and floor² is added to the
// diagonal, so the result is positive definite.
func (e *ellipsoid) fit(m *moments, floor []float64) {
	n := len(e.mean)
	weight := max(m.weight, 1e-12)
	shrink := weight / (weight + float64(n))
	for i := range n {
		e.mean[i] = m.sum[i] / weight
		for j := range i {
			c := shrink * (m.product[i*n+j]/weight - e.mean[i]*e.mean[j])
			e.covariance[i*n+j], e.covariance[j*n+i] = c, c
		}
		// The last term outweighs the rounding in the differences of moments.
		square := m.product[i*n+i] / weight
		e.covariance[i*n+i] = max(0, square-e.mean[i]*e.mean[i]) + floor[i]*floor[i] + 1e-12*square
	}
	e.factorize()
}

// factorize updates the factor in place, which mat.Cholesky cannot do without
// allocating. A pivot that rounding has eaten is restored to a sliver.
func (e *ellipsoid) factorize() {
	n := len(e.mean)
	for i := range n {
		for j := range i + 1 {
			v := e.covariance[i*n+j]
			for k := range j {
				v -= e.factor[i*n+k] * e.factor[j*n+k]
			}
			if j < i {
				e.factor[i*n+j] = v / e.factor[j*n+j]
			} else {
				e.factor[i*n+i] = math.Sqrt(max(v, 1e-12*e.covariance[i*n+i], 1e-30))
			}
		}
	}
}

// energy returns (r − mean)ᵀ covariance⁻¹ (r − mean).
func (e *ellipsoid) energy(r []float64) float64 {
	var sum float64
	for i, v := range r {
		v -= e.mean[i]
		row := e.factor[i*len(r):][:i+1]
		for k, z := range e.z[:i] {
			v -= row[k] * z
		}
		e.z[i] = v / row[i]
		sum += e.z[i] * e.z[i]
	}
	return sum
}

// calibrator fits an ellipsoid and its τ to a run of residuals. It keeps its
// workspace from one fit to the next.
type calibrator struct {
	horizon  int
	coverage float64
	floor    []float64
	// keep is the weight of a residual relative to the next one.
	keep float64

	parts    [folds]moments
	rest     moments
	heldOut  ellipsoid
	energies []float64
	windows  []window
}

// window is the energy of consecutive residuals, and the weight of the last.
type window struct{ energy, weight float64 }

func newCalibrator(s Settings, b *robot, keep float64) *calibrator {
	c := &calibrator{
		horizon: s.Horizon, coverage: s.Coverage, floor: b.floor, keep: keep,
		rest: newMoments(b.nx), heldOut: newEllipsoid(b.nx),
	}
	for f := range c.parts {
		c.parts[f] = newMoments(b.nx)
	}
	return c
}

// fit sets e to the mean and covariance of the residuals, which are stored flat
// with the oldest first; there must be at least two. It returns τ, and the
// energy of the newest window.
//
// Residuals are correlated and heavy-tailed, so τ is a quantile of observed
// windows. Each residual's energy is measured by a fit to the folds that it is
// not in, which makes the quantile hold for windows yet to come.
func (c *calibrator) fit(e *ellipsoid, residuals []float64) (tau, newest float64) {
	nx := len(e.mean)
	n := len(residuals) / nx
	block := max(1, min(2*c.horizon, n/folds))
	fold := func(k int) int { return (n - 1 - k) / block % folds }

	for f := range c.parts {
		c.parts[f].clear()
	}
	for k, weight := n-1, 1.0; k >= 0; k, weight = k-1, weight*c.keep {
		c.parts[fold(k)].add(residuals[k*nx:(k+1)*nx], weight)
	}
	c.energies = slices.Grow(c.energies[:0], n)[:n]
	c.fitWithout(e, -1)
	independent := c.rest.weight / float64(c.horizon)
	for f := range c.parts {
		c.fitWithout(&c.heldOut, f)
		for k := range n {
			if fold(k) == f {
				r := residuals[k*nx : (k+1)*nx]
				c.energies[k] = min(c.heldOut.energy(r), maxSurprise*e.energy(r))
			}
		}
	}

	c.windows = appendWindows(c.windows[:0], c.energies, c.horizon, c.keep)
	newest = c.windows[0].energy
	tau = quantile(c.windows, c.coverage) * (1 + smallSample/(1+independent))
	// Under this, the set would not hold even a disturbance the size of the floor.
	return max(tau, float64(c.horizon)), newest
}

// fitWithout fits e to every fold but one.
func (c *calibrator) fitWithout(e *ellipsoid, fold int) {
	c.rest.clear()
	for f := range c.parts {
		if f != fold {
			c.rest.merge(&c.parts[f])
		}
	}
	e.fit(&c.rest, c.floor)
}

// appendWindows appends every window of the energies, newest first. Fewer
// energies than the horizon give one window, scaled up to its length.
func appendWindows(windows []window, energies []float64, horizon int, keep float64) []window {
	length := min(horizon, len(energies))
	scale := float64(horizon) / float64(length)
	sum, weight := 0.0, 1.0
	for k := len(energies) - 1; k >= 0; k-- {
		sum += energies[k]
		if end := k + length - 1; end < len(energies) {
			windows = append(windows, window{max(0, scale*sum), weight})
			sum -= energies[end]
			weight *= keep
		}
	}
	return windows
}

// quantile returns the least energy at or under which lies that share of the
// weight. It reorders the windows.
func quantile(windows []window, share float64) float64 {
	var total float64
	for _, w := range windows {
		total += w.weight
	}
	// A quickselect from the top: above is the weight that may still lie over the answer.
	for above := (1 - share) * total; ; {
		pivot := windows[len(windows)/2].energy
		over, under := 0, len(windows)
		var overWeight, equalWeight float64
		for i := 0; i < under; {
			switch w := windows[i]; {
			case w.energy > pivot:
				windows[i], windows[over] = windows[over], w
				over, i, overWeight = over+1, i+1, overWeight+w.weight
			case w.energy < pivot:
				under--
				windows[i], windows[under] = windows[under], w
			default:
				i, equalWeight = i+1, equalWeight+w.weight
			}
		}
		switch {
		case overWeight > above:
			windows = windows[:over]
		case overWeight+equalWeight > above || under == len(windows):
			return pivot
		default:
			windows, above = windows[under:], above-(overWeight+equalWeight)
		}
	}
}
