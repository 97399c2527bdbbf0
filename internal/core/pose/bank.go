package pose

import (
	"math"
	"slices"
)

const (
	// A motion that a sensor shows errs by leastDeviation, in metres or radians, and by deviationShare of its size.
	leastDeviation = 0.003
	deviationShare = 0.04
	// gainDeviation is how far the odometry's scale is expected to be from 1.
	gainDeviation = 0.3
	// evidence is the fall in χ² for which a candidate is believed.
	evidence = 12.0
)

// bank compares candidates that each tell what motion a sensor should have shown. Each has a gain of its own, fitted
// by least squares, so that an error of the odometry's scale favours none.
type bank struct {
	// The weighted sums of the regressions of what was seen, y, on what was told, x.
	xx, xy    []float64
	yy, count float64
}

// compare takes a motion, unless all candidates tell much the same. doubt adds to its standard deviation, and
// memory is the number of comparisons over which one's weight falls by e.
func (b *bank) compare(told []float64, seen, doubt, memory float64) {
	least, most, misfit := slices.Min(told), slices.Max(told), math.Inf(1)
	for _, x := range told {
		misfit = min(misfit, math.Abs(x-seen))
	}
	// What no candidate explains counts for little.
	deviation := leastDeviation + deviationShare*max(-least, most) + misfit + doubt
	if most-least < deviation {
		return
	}
	if b.xx == nil {
		b.xx, b.xy = make([]float64, len(told)), make([]float64, len(told))
	}
	keep, y := 1-1/memory, seen/deviation
	for k, x := range told {
		x /= deviation
		b.xx[k], b.xy[k] = keep*b.xx[k]+x*x, keep*b.xy[k]+x*y
	}
	b.yy, b.count = keep*b.yy+y*y, keep*b.count+1
}

// cost returns the χ² that a candidate leaves at its best gain.
func (b *bank) cost(k int) float64 {
	if b.xx == nil {
		return 0
	}
	const prior = 1 / (gainDeviation * gainDeviation)
	return b.yy + prior - (b.xy[k]+prior)*(b.xy[k]+prior)/(b.xx[k]+prior)
}

// choose returns, of so many candidates, the one of least cost over some banks, and reports whether it is clearly better than the usual one.
func choose(count, usual int, banks ...*bank) (best int, clear bool) {
	cost := func(k int) (sum float64) {
		for _, b := range banks {
			sum += b.cost(k)
		}
		return sum
	}
	best = usual
	for k := range count {
		if cost(k) < cost(best) {
			best = k
		}
	}
	compared := 1.0
	for _, b := range banks {
		compared += b.count
	}
	// Errors that are larger than was assumed weaken the evidence.
	return best, cost(usual)-cost(best) > evidence*max(1, cost(best)/compared)
}
