package learn

import "math"

// The candidates of the search.
var (
	lagCandidates = [...]float64{0, 0.04, 0.08, 0.13, 0.19, 0.27, 0.38, 0.55, 0.8, 1.2}
	// Dead bands are shares of the limit.
	deadBandCandidates = [...]float64{0.015, 0.025, 0.04, 0.055, 0.075, 0.1, 0.13, 0.16, 0.2, 0.24, 0.29, 0.35}
)

// timingPenalty is minus the log of the prior on a delay and a lag. It expects other's delay too, as both share one link.
func timingPenalty(delay, lag float64, prior *belief, other *belief) float64 {
	// Student's t has the heavy tails that robots' timings have.
	off := (sq(delay+lag-prior.Delay-prior.Lag) + sq(lag-prior.Lag)/2) / prior.timeVariance
	return timeTails/2*math.Log1p(off/timeTails) + sq(delay-other.Delay)/(sq(linkError)+timeTails*other.timeVariance)/2
}

// findTiming sets b's delay and lag, and how sure their sum is. A delay that is not negative is kept.
func (d *identifier) findTiming(b, prior, other *belief, fixed float64) {
	penalty := func(delay, lag float64) float64 { return timingPenalty(delay, lag, prior, other) }
	var costs [len(lagCandidates)][delayTicks + 1]float64
	d.lag(&b.Response)
	// The present timing keeps its place against one that is barely better.
	best := d.cost(b.Delay, prior) + penalty(b.Delay, b.Lag) - 0.2
	least := math.Inf(1)
	for l, lag := range lagCandidates {
		d.lag(&Response{Lag: lag, Acceleration: b.Acceleration})
		row, lowest := &costs[l], 0
		for k := range row {
			row[k] = math.Inf(1)
			if delay := float64(k) * tickTime; fixed < 0 {
				row[k] = d.cost(delay, prior) + penalty(delay, lag)
			} else if k == min(int(fixed/tickTime+0.5), delayTicks) {
				row[k] = d.cost(fixed, prior) + penalty(fixed, lag)
			}
			if row[k] < row[lowest] {
				lowest = k
			}
		}
		least = min(least, row[lowest])
		delay, cost := fixed, row[lowest]
		if fixed < 0 {
			delay, cost = d.refine(float64(lowest)*tickTime, cost, func(t float64) float64 { return d.cost(t, prior) + penalty(t, lag) })
		}
		if cost < best {
			best, b.Delay, b.Lag = cost, delay, lag
		}
	}
	var mass, moment float64
	for l, lag := range lagCandidates {
		for k, cost := range costs[l] {
			if cost < least+10 {
				p := math.Exp(least - cost)
				mass, moment = mass+p, moment+p*sq(float64(k)*tickTime+lag-b.Delay-b.Lag)
			}
		}
	}
	b.timeVariance = min(moment/mass, prior.timeVariance)
}

// refine looks for a better delay within a tick of one, by halving its steps.
func (*identifier) refine(delay, cost float64, costAt func(float64) float64) (float64, float64) {
	for step := tickTime / 2; step > tickTime/10; step /= 2 {
		for _, next := range [2]float64{delay - step, delay + step} {
			if next < 0 || next > delayTicks*tickTime {
				continue
			}
			if c := costAt(next); c < cost {
				delay, cost = next, c
				break
			}
		}
	}
	return delay, cost
}

// clampCost is the evidence that a saturation needs. The lower it is, the more a wrong one costs.
func (d *identifier) clampCost(saturation float64) float64 {
	if d.axis == Around {
		return shapeEvidence
	}
	return clampEvidence + shapeEvidence*sq(max(0, 1-saturation/d.top))
}

// findShape sets b's saturation and dead band. Those of the prior stand unless
// others are clearly better, so they outlast driving that does not test them.
func (d *identifier) findShape(ticks []tick, b, prior *belief) {
	costOf := func(r *Response) float64 {
		d.shape(ticks, r)
		d.lag(r)
		cost := d.cost(r.Delay, prior)
		if r.Saturation != prior.Saturation && !math.IsInf(r.Saturation, 1) {
			cost += d.clampCost(r.Saturation)
		}
		if r.DeadBand != prior.DeadBand && r.DeadBand > 0 {
			cost += shapeEvidence
		}
		return cost
	}
	best := costOf(&b.Response) - 0.5
	try := func(saturation, deadBand float64, friction bool) {
		r := b.Response
		r.Saturation, r.DeadBand, r.Friction = saturation, deadBand, friction
		if r == b.Response || saturation < 2*deadBand {
			return
		}
		if cost := costOf(&r); cost < best {
			best, b.Response = cost, r
		}
	}
	var largest float64
	for i := range d.observations {
		largest = max(largest, ticks[d.observations[i].end-1].echo[d.channel])
	}
	if largest > b.Saturation {
		try(math.Inf(1), b.DeadBand, b.Friction)
	}
	for s := 0.93 * min(largest, 2*d.top); s > 0.25*min(largest, d.top) && s > 0.1*d.top; s *= 0.87 {
		try(s, b.DeadBand, b.Friction)
	}
	for _, factor := range [...]float64{1.04, 0.96, 1.015, 0.985} {
		try(factor*b.Saturation, b.DeadBand, b.Friction)
	}
	if b.DeadBand != prior.DeadBand {
		try(b.Saturation, prior.DeadBand, prior.Friction)
	}
	try(b.Saturation, 0, false)
	for _, share := range deadBandCandidates {
		try(b.Saturation, share*d.top, false)
		try(b.Saturation, share*d.top, true)
	}
}
