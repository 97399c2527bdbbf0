package learn

import (
	"math"
	"slices"
)

// A limit on acceleration is searched for as the seconds that a command takes from zero to its limit.
var rampCandidates = [...]float64{0, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.6, 2.4, 3.6, 5.4, 8}

// usualRamp is how long each axis is taken to need to stop from its limit, until the robot has shown better.
var usualRamp = twist{2, 2, 1}

const (
	// limitEvidence is the gain in log likelihood for which a limit on acceleration is believed, and
	// brakingEvidence the loss for which a lower one is ruled out.
	limitEvidence, brakingEvidence = 2.0, 2.0
	// A wrong limit costs more the lower it is, so it needs slowEvidence more for each second of its ramp, and turnEvidence times all that in a turn.
	slowEvidence, turnEvidence = 1.0, 2.5
	// Probe is how many times as fast as its braking a robot is tried, until a limit shows.
	Probe = 3.5
	// declaredTrust is how many times its proven braking is relied on, for a robot that is declared to manage more.
	declaredTrust = 1.25
	// brakingShare of a limit that has shown itself is relied on for a stop, and earlyShare until it has stood for provenTime seconds.
	brakingShare, earlyShare, provenTime = 0.9, 0.65, 5.0
)

// slewed returns the rate after some seconds under a target, and its integral over them. left and
// area are [decay] for those seconds, and most bounds the rate's change in a second, unless it is 0.
func slewed(rate, target, most, seconds, left, area float64) (end, way float64) {
	end = target + (rate-target)*left
	if step := most * seconds; step > 0 && math.Abs(end-rate) > step {
		end = rate + math.Copysign(step, target-rate)
		return end, seconds * (rate + end) / 2
	}
	return end, target*seconds + (rate-target)*area
}

// Followed returns the planned command of channel i that the robot at state x is in effect following. One that is
// farther from the rate than a ramp at the limit would be has no more effect than this.
func (f *Fit) Followed(i int, x []float64, command float64) float64 {
	r := &f.Response[i]
	if r.Acceleration == 0 {
		return command
	}
	rate, lead := x[f.Rate(i)]/r.Gain, r.Acceleration*(r.Lag+r.Delay-f.Delay+f.Dt)
	return min(max(command, rate-lead), rate+lead)
}

// findAcceleration sets b's limit on acceleration, and its braking. A limit passes for a long lag or delay until it is
// known, so shorter ones are tried with it. The braking is the least limit that the motion does not rule out, or that
// of the prior if that is more: it outlasts driving that does not test it. It returns the cost of b.
func (d *identifier) findAcceleration(b, prior, other *belief, fixed float64) float64 {
	limit := func(ramp float64) float64 {
		if ramp == 0 {
			return 0
		}
		return d.top / ramp
	}
	// A limit on braking that has stood for a while needs no more proof, or a long cruise would lose it.
	known := prior.Acceleration
	if d.axis != Around && b.limited > provenTime {
		known = b.Acceleration
	}
	surprise := func(acceleration float64) float64 {
		if acceleration == 0 || known > 0 && math.Abs(math.Log(acceleration/known)) < 0.3 {
			return 0
		}
		evidence := limitEvidence + slowEvidence*d.top/acceleration
		if d.axis == Around { // a skid-steer's turns depend on the floor and on what else it does
			evidence *= turnEvidence
		}
		return evidence
	}
	costOf := func(r *Response) float64 {
		d.lag(r)
		return d.cost(r.Delay, prior) + timingPenalty(r.Delay, r.Lag, prior, other)
	}
	best := costOf(&b.Response) + surprise(b.Acceleration) - 0.1
	if b.Acceleration > 0 { // it may itself stand in for a delay
		free := *b
		free.Acceleration = 0
		d.findTiming(&free, prior, other, fixed)
		if cost := costOf(&free.Response); cost < best {
			best, *b = cost, free
		} else if cost < best+limitEvidence {
			b.timeVariance = max(b.timeVariance, min(sq(free.Delay+free.Lag-b.Delay-b.Lag), prior.timeVariance))
		}
	}
	try := func(acceleration, lag float64, delays ...float64) {
		r := b.Response
		r.Acceleration, r.Lag = acceleration, lag
		d.lag(&r)
		for _, r.Delay = range delays {
			if cost := d.cost(r.Delay, prior) + timingPenalty(r.Delay, lag, prior, other) + surprise(acceleration); cost < best {
				best, b.Response = cost, r
			}
		}
	}
	delays, lags := slices.Compact([]float64{b.Delay, 0.7 * b.Delay, min(b.Delay, other.Delay), min(b.Delay, prior.Delay)}), []float64{b.Lag}
	if fixed >= 0 {
		delays = delays[:1]
	}
	if b.Lag > prior.Lag {
		lags = append(lags, prior.Lag)
	}
	for _, ramp := range rampCandidates {
		for _, lag := range lags {
			try(limit(ramp), lag, delays...)
		}
	}
	try(prior.Acceleration, b.Lag, b.Delay)
	for _, factor := range [...]float64{1.15, 0.87, 1.05, 0.95} {
		try(factor*b.Acceleration, b.Lag, b.Delay)
	}

	r := b.Response
	plausible := costOf(&r) + brakingEvidence
	least := rampCandidates[len(rampCandidates)-1]
	for quick, i := rampCandidates[1]/2, 0; i < 7; i++ {
		middle := math.Sqrt(quick * least)
		if r.Acceleration = limit(middle); b.Acceleration > 0 && r.Acceleration > b.Acceleration || costOf(&r) < plausible {
			quick = middle
		} else {
			least = middle
		}
	}
	b.Braking = max(limit(least), prior.Braking)
	if b.Acceleration > 0 && known == 0 { // the evidence that it needed has made it too high
		b.Braking = max(limit(least), min(prior.Braking, earlyShare*b.Acceleration))
	}
	if b.Acceleration > 0 {
		b.Braking = min(b.Braking, brakingShare*b.Acceleration)
	}
	return best
}
