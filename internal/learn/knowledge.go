package learn

import (
	"cmp"
	"math"
)

// knowledge is all that is believed of a robot, but for τ.
type knowledge struct {
	beliefs          [MostChannels]belief
	couplings        couplings
	couplingVariance couplings
	scatter          scatter
	seconds          float64 // of motion behind it
}

// A wheeled robot is expected to be this late and this slow to follow, in seconds,
// give or take usualTimeError.
const usualDelay, usualLag, usualTimeError = 0.08, 0.08, 0.12

// usualGainError is the standard deviation about 1 of the gain on each axis. Wheels roll at
// about the speed asked of them, but rollers slip sideways, and a skid-steer may turn at a tenth.
var usualGainError = [3]float64{0.12, 0.2, 0.3}

// usualKnowledge is what a data sheet tells.
func usualKnowledge(s Settings) knowledge {
	k := knowledge{
		scatter:          usualScatter(s.Channels[channelOn(s.Channels, Along)].Max, s.Channels[channelOn(s.Channels, Around)].Max),
		couplingVariance: couplings{sq(usualVeer), sq(usualSlip), sq(usualSkid)},
	}
	r := Response{Gain: 1, Delay: usualDelay, Lag: usualLag, Saturation: math.Inf(1)}
	if s.FixedDelay || s.Delay > 0 {
		r.Delay, r.Lag = s.Delay, 0
	}
	for i, c := range s.Channels {
		r.Braking = c.Max / usualRamp[c.Axis]
		k.beliefs[i] = belief{r, sq(usualGainError[c.Axis]), sq(usualTimeError), 0}
	}
	return k
}

// fixDelay imposes the delay of the settings, if it is fixed, and keeps the sum of delay and lag.
func (l *Learner) fixDelay() {
	if !l.settings.FixedDelay {
		return
	}
	for _, k := range []*knowledge{&l.prior, &l.now} {
		for i := range l.settings.Channels {
			b := &k.beliefs[i]
			b.Delay, b.Lag = l.settings.Delay, max(0, b.Delay+b.Lag-l.settings.Delay)
		}
	}
}

// searchGrowth is the share by which the history grows between searches for the
// timing and the shape, which cost far more than the rest of a revision.
const searchGrowth = 0.05

// revise fits the history again, if it has grown.
func (l *Learner) revise() {
	h, k := &l.history, &l.now
	grown := h.added - l.revised
	// Once the history is long, a step adds little, and four revisions a second do.
	if l.settings.Frozen || grown < min(1+len(h.ticks)/50, 5) || l.watch.deaf(l.filter.Time) {
		return
	}
	k.seconds += float64(grown) * tickTime
	l.revised = h.added
	// Each channel has two searches. As many are made as are due, by turns, so that no pose waits long.
	searches := 2 * len(l.settings.Channels)
	due := min(searches, int(float64(searches)*float64(h.added-l.searched)/(searchGrowth*float64(len(h.ticks)+1))))
	var search [2 * MostChannels]bool
	for range due {
		search[l.turn], l.turn, l.searched = true, (l.turn+1)%searches, h.added
	}
	for i := range l.settings.Channels {
		l.identify(i, search[2*i], search[2*i+1])
		if b := &k.beliefs[i]; b.Acceleration > 0 {
			b.limited += float64(grown) * tickTime
		} else {
			b.limited = 0
		}
	}
	l.surveyor.cut(h.ticks, l.model(), &l.identifiers, &k.beliefs)
	k.couplings, k.couplingVariance = l.surveyor.fitCouplings(l.prior.couplings, &k.scatter)
	causes := differentialCauses
	if l.strafes() {
		causes = causeCount
	}
	l.surveyor.fitScatter(&k.scatter, &l.prior.scatter, causes)
	if h.full() {
		l.prior = k.loosened()
		h.trim(keptTicks)
	}
}

// strafes reports whether the base has a sideways channel.
func (l *Learner) strafes() bool { return l.fit.On(Aside) >= 0 }

// identify finds the gain of channel i again, and its timing and its shape if asked to.
func (l *Learner) identify(i int, timing, shape bool) {
	ticks, k := l.history.ticks, &l.now
	d, b, prior := &l.identifiers[i], &k.beliefs[i], &l.prior.beliefs[i]
	// partner is the channel whose delay this one's is expected to be near.
	partner, noise := &k.beliefs[l.fit.On(Along)], l.fit.Noise.Position
	switch d.axis {
	case Along:
		partner = &k.beliefs[l.fit.On(Around)]
	case Around:
		noise = l.fit.Noise.Heading
	}
	if d.first = 0; l.history.added > len(ticks) && len(ticks) > longestSpan { // it has been cut, perhaps at speed
		for _, tick := range ticks[:longestSpan/2] {
			d.first += tick.moved[d.axis] / (b.Gain * tickTime * longestSpan / 2)
		}
	}
	observe := func(apart Values) bool {
		d.observe(ticks, &b.Response, noise, &k.couplings, apart)
		return d.count > 0
	}
	if shape && observe(l.apart(i)) {
		d.findShape(ticks, b, prior)
	}
	if !observe(unlimited) {
		*b = *prior
		// A base may never be told to strafe, and the shortest delay is the model's. Until
		// it has been, the same wheels are taken to be as late sideways as forwards.
		if d.axis == Aside && prior.timeVariance >= sq(usualTimeError) {
			b.Delay, b.Lag = partner.Delay, partner.Lag
		}
		return
	}
	if timing {
		fixed := -1.0
		if l.settings.FixedDelay {
			fixed = l.settings.Delay
		}
		d.findTiming(b, prior, partner, fixed)
		cost := d.findAcceleration(b, prior, partner, fixed)
		// While a heavy robot gathers speed it looks like a clamped one. Of the two, weight is the safer belief.
		if heavy := *b; d.axis == Along && b.Saturation < prior.Saturation {
			heavy.Saturation, heavy.Delay, heavy.Lag = prior.Saturation, min(b.Delay, prior.Delay), min(b.Lag, prior.Lag)
			if fixed >= 0 {
				heavy.Delay = b.Delay
			}
			if d.shape(ticks, &heavy.Response); d.findAcceleration(&heavy, prior, partner, fixed) < cost+d.clampCost(b.Saturation) && heavy.Acceleration > 0 {
				*b = heavy
			}
		}
	}
	d.findGain(ticks, b, prior)
}

var unlimited = Values{math.Inf(1), math.Inf(1), math.Inf(1)}

// apart returns the size of each other command from which motion does not show the shape of
// command i. Firmware clamps each wheel, so a clamped robot is slower in a turn, which would
// pass for a lower saturation, and at full speed it ignores small turns, as in a dead band.
func (l *Learner) apart(i int) Values {
	const gentle, nearly = 0.15, 0.9
	sizes := unlimited
	for j, c := range l.settings.Channels {
		switch b := &l.now.beliefs[j]; {
		case j == i:
		case i != l.fit.On(Around):
			// For a robot that hardly turns, as when both wheels are at their clamp, more is gentle.
			if sizes[j] = gentle * c.Max; b.Gain < 2*gentle {
				sizes[j] *= 3
			}
		case b.Gain*b.Effective(c.Max) < nearly*c.Max:
			sizes[j] = nearly * min(b.Saturation, c.Max)
		}
	}
	return sizes
}

// loosened returns k as the prior for further driving: sure enough to outlast a
// long straight, but ready for another floor.
func (k *knowledge) loosened() knowledge {
	loose := *k
	for i := range loose.beliefs {
		b := &loose.beliefs[i]
		b.gainVariance, b.timeVariance = max(b.gainVariance, sq(0.05*b.Gain)), max(b.timeVariance, sq(0.03))
	}
	return loose
}

// model returns the Fit of what is known, without its set.
func (l *Learner) model() *Fit {
	s, k := &l.settings, &l.now
	f := &Fit{
		Dt: s.Dt, Channels: s.Channels, Response: make([]Response, len(s.Channels)),
		Veer: k.couplings[0], Slip: k.couplings[1], Skid: k.couplings[2], scale: 1,
	}
	for i, c := range s.Channels {
		r := k.beliefs[i].Response
		// A declared limit is the motors', and the floor may allow less, so it is trusted little beyond what has been shown.
		if c.Acceleration > 0 {
			shown := cmp.Or(r.Acceleration, math.Inf(1))
			r.Acceleration, r.Braking = min(c.Acceleration, shown), min(c.Acceleration, brakingShare*shown, declaredTrust*r.Braking)
		}
		f.Response[i] = r
	}
	f.finish()
	f.Noise = l.filter.meter.noise(f.top(f.on[Along]))
	return f
}

// doubtSigmas is how many standard deviations of the errors of its response a new robot's tube of one second allows for.
const doubtSigmas = 3

// publish makes the Fit. Its scatter is the robot's own, and that which comes of
// not knowing the response exactly.
func (l *Learner) publish() {
	f, k := l.model(), &l.now
	f.scatter = k.scatter
	f.rungs, f.taus = l.trials.rungs, l.trials.taus(l.settings.Coverage)
	// The prior's τ allows for errors of unknown size. These have known ones, so it is not to widen them by more than those need.
	share := min(1, sq(doubtSigmas)/f.unscaledTau(1/f.Dt)+sq(k.seconds/calibrationMemory))
	for i, c := range f.Channels {
		b, row := &k.beliefs[i], &f.scatter[c.Axis]
		row[rateCause[c.Axis]] += share * b.gainVariance / sq(b.Gain)
		row[changeCause[c.Axis]] += share * b.timeVariance
	}
	f.scatter[Around][speed] += share * k.couplingVariance[0]
	f.scatter[Aside][turning] += share * k.couplingVariance[1]
	f.scatter[Aside][bending] += share * k.couplingVariance[2]
	l.fit = f
}
