package learn

import (
	"math"
	"slices"
)

// belief is a response with how sure of it we are.
type belief struct {
	Response
	// The variances of the gain, and of the sum of delay and lag.
	gainVariance, timeVariance float64
	// limited is for how many seconds a limit on acceleration has been believed.
	limited float64
}

const (
	// delayTicks is the longest delay looked for, 0.8 s, and givenDelayTicks the longest
	// that disturbance.delay can give.
	delayTicks, givenDelayTicks = 16, 40
	// leastGain keeps the model steerable, and mostGain finite.
	leastGain, mostGain = 0.02, 20
)

const (
	// errorTime is how long, in seconds, an error of rate stays much the same. It
	// turns a length of motion into a number of independent observations.
	errorTime = 0.4
	// responseMemory and gainMemory are the seconds of telling motion over which the
	// weight of an observation falls by e.
	responseMemory = 40.0
	gainMemory     = 15.0
	// telling is the share of the limit at which a command tells half of what it can.
	telling = 0.01
	// evenness is the share of the limit under which errors no longer shrink with the command.
	evenness = 0.15
	// usualError is the error of rate, as a share of the command, that is assumed
	// for one observation more than there are.
	usualError = 0.1
	// shapeEvidence is the gain in log likelihood for which a saturation or dead band is believed.
	// A clamp on the speed needs only clampEvidence: to believe it is to drive under it, which
	// soon shows a wrong one, whereas a wrong gain at full speed is never found out.
	shapeEvidence, clampEvidence = 8.0, 1.0
	// outlier is the error, in standard deviations, at which an observation has half its weight.
	outlier = 3.0
	// timeTails is the degrees of freedom of the prior on delay and lag, and linkError the
	// seconds by which two commands' delays may differ.
	timeTails, linkError = 4, 0.15
)

// observation is how far the robot went, or turned, in the span of ticks before end.
type observation struct {
	end   int
	moved float64
	// weight is plainWeight, less for an outlier.
	weight, plainWeight float64
	// count is what it adds to the number of independent observations, and age the
	// seconds of telling motion since.
	count, age float64
}

// identifier finds the response to one command by output-error regression: it runs
// the commands of the history through candidate responses, and keeps the one
// that is most probable given how the robot moved. Noise in the pose does not bias it.
type identifier struct {
	channel int
	axis    Axis
	top     float64 // the limit of the command
	span    int     // ticks in an observation

	observations []observation
	// count is the number of independent observations, total the weighted sum of their
	// squares, and assumed that of the errors of the one that is assumed.
	count, total, assumed float64
	latest                []moments // of the first so many observations
	input                 []float64 // a tick's effective command
	way                   []float64 // way[pad+k] is the integral, at gain 1, of the lagged input before tick k
	// first is the command that the robot was following where the history begins.
	first float64
}

// pad is the number of zeros before way, for the longest delay and span.
const pad = givenDelayTicks + longestSpan + 2

// longestSpan is the most ticks in an observation.
const longestSpan = 20

// shape fills in the input for a saturation and dead band.
func (d *identifier) shape(ticks []tick, r *Response) {
	d.input = d.input[:0]
	for k := range ticks {
		d.input = append(d.input, ticks[k].effective(d.channel, r))
	}
}

// lag fills in the way for a lag and a limit on acceleration.
func (d *identifier) lag(r *Response) {
	left, area := decay(tickTime, r.Lag)
	d.way = slices.Grow(d.way[:0], pad+len(d.input)+1)[:pad+len(d.input)+1]
	rate, sum := d.first, 0.0
	for k := range pad + 1 {
		d.way[k] = float64(k-pad) * rate * tickTime
	}
	for k, u := range d.input {
		var way float64
		rate, way = slewed(rate, u, r.Acceleration, tickTime, left, area)
		sum += way
		d.way[pad+k+1] = sum
	}
}

// between returns the way between the starts of two ticks, under a delay.
func (d *identifier) between(from, to int, delay float64) float64 {
	late := min(delay/tickTime, givenDelayTicks)
	whole := int(late)
	a, b := pad+from-whole, pad+to-whole
	now := d.way[b] - d.way[a]
	return now + (late-float64(whole))*(d.way[b-1]-d.way[a-1]-now)
}

// observe cuts the history into observations, and weighs them by their age, their
// size and how well the present response r explains them. What the couplings explain is
// taken off. Motion is left out where a command is as large as its entry in apart.
func (d *identifier) observe(ticks []tick, r *Response, noise float64, coupled *couplings, apart Values) {
	// The span is long enough that noise is a small part of what full speed covers.
	d.span = min(max(int(20*noise/(d.top*tickTime)), 2), longestSpan)
	stride := max(2, d.span/2)
	seconds := float64(d.span) * tickTime
	d.shape(ticks, r)
	d.lag(r)
	d.observations = d.observations[:0]
	var age, squares, counts float64
	for end := len(ticks); end >= d.span; end -= stride {
		o, seen := observation{end: end, age: age}, true
		for k := end - d.span; k < end; k++ {
			moved := &ticks[k].moved
			o.moved += moved[d.axis] - coupled.explain(d.axis, moved)
			seen = seen && ticks[k].seen
		}
		echo := min(ticks[end-1].echo[d.channel], d.top)
		tells := sq(echo) / (sq(echo) + sq(telling*d.top))
		for i, limit := range apart {
			seen = seen && ticks[end-1].echo[i] < limit
		}
		if !seen || tells < 0.05 {
			continue
		}
		age += tells * float64(stride) * tickTime
		o.count = tells * float64(stride) * tickTime / max(errorTime, seconds) * math.Exp(-o.age/responseMemory)
		o.weight = o.count / (sq(seconds) * (sq(echo) + sq(evenness*d.top)))
		o.plainWeight = o.weight
		squares += o.weight * sq(o.moved-r.Gain*d.between(end-d.span, end, r.Delay))
		counts += o.count
		d.observations = append(d.observations, o)
	}
	d.count, d.total, d.assumed = counts, 0, 0
	var size float64
	for i := range d.observations {
		o := &d.observations[i]
		unit := d.between(o.end-d.span, o.end, r.Delay)
		if squares > 0 {
			o.weight /= 1 + o.weight/o.count*sq(o.moved-r.Gain*unit)/(sq(outlier)*squares/counts)
		}
		d.total += o.weight * sq(o.moved)
		size += o.weight * (sq(usualError*seconds*max(min(ticks[o.end-1].echo[d.channel], d.top), telling*d.top)) + 2*sq(noise))
	}
	if counts > 0 {
		d.assumed = size / counts
	}
}

// cost returns minus the log probability of the way under a delay, at its best gain.
func (d *identifier) cost(delay float64, prior *belief) float64 {
	m := moments{yy: d.total, count: d.count}
	for i := range d.observations {
		o := &d.observations[i]
		x := d.between(o.end-d.span, o.end, delay)
		m.xx += o.weight * x * x
		m.xy += o.weight * x * o.moved
	}
	gain, _, squares := d.regress(m, prior)
	return (d.count+1)/2*math.Log(squares) + sq(gain-prior.Gain)/(2*prior.gainVariance)
}

// regress returns the most probable gain, its variance, and the sum of the squared errors.
func (d *identifier) regress(m moments, prior *belief) (gain, variance, squares float64) {
	errorVariance := (m.leastSquares() + d.assumed) / (m.count + 1)
	variance = 1 / (m.xx/errorVariance + 1/prior.gainVariance)
	gain = min(max(variance*(m.xy/errorVariance+prior.Gain/prior.gainVariance), leastGain), mostGain)
	return gain, variance, max(0, m.yy-2*gain*m.xy+gain*gain*m.xx) + d.assumed
}

const (
	// changeEvidence is the gain in log likelihood for which the latest motion is taken
	// to be on a new floor or under a new load, and changeCount the least observations of it.
	changeEvidence = 10.0
	changeCount    = 2.0
)

// moments are the weighted sums of a regression of y on x.
type moments struct{ xx, xy, yy, count float64 }

func (m *moments) add(x, y, weight, count float64) {
	m.xx, m.xy, m.yy, m.count = m.xx+weight*x*x, m.xy+weight*x*y, m.yy+weight*y*y, m.count+count
}

// leastSquares is what the best gain leaves of yy.
func (m moments) leastSquares() float64 {
	if m.xx <= 0 {
		return m.yy
	}
	return max(0, m.yy-m.xy*m.xy/m.xx)
}

// findGain sets b's gain, and how sure it is, from the motion since the gain last
// changed. It leaves the input and the way of b's response in place.
func (d *identifier) findGain(ticks []tick, b, prior *belief) {
	d.shape(ticks, &b.Response)
	d.lag(&b.Response)
	var all moments
	d.latest = d.latest[:0]
	for i := range d.observations {
		o := &d.observations[i]
		// The robust weights would hide a change, since they trust the gain as it was.
		all.add(d.between(o.end-d.span, o.end, b.Delay), o.moved, o.plainWeight, o.count)
		d.latest = append(d.latest, all)
	}
	since, best := len(d.latest), math.Exp(-2*changeEvidence/(all.count+1))*(all.leastSquares()+d.assumed)
	for i, m := range d.latest {
		before := moments{all.xx - m.xx, all.xy - m.xy, all.yy - m.yy, all.count - m.count}
		if squares := m.leastSquares() + before.leastSquares() + d.assumed; squares < best && min(m.count, before.count) >= changeCount {
			since, best = i+1, squares
		}
	}
	var m moments
	for i := range d.observations[:since] {
		o := &d.observations[i]
		fade := math.Exp(o.age/responseMemory - o.age/gainMemory)
		m.add(d.between(o.end-d.span, o.end, b.Delay), o.moved, fade*o.weight, fade*o.count)
	}
	if since < len(d.latest) {
		prior = &belief{Response: b.Response, gainVariance: sq(usualGainError[d.axis])}
	}
	b.Gain, b.gainVariance, _ = d.regress(m, prior)
}
