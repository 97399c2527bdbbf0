package learn

import "math"

const (
	// A robot has answered once it has moved by onsetWay, in metres or radians, beyond its pose's noise.
	onsetWay = 0.002
	// One that has not by onsetPatience times the longest delay is held, and not late.
	onsetPatience = 1.5
)

// onset times a robot's first answer to its commands. Regression needs a second or two of motion, and by then a
// robot that is far later than the prior has been sent a long way.
type onset struct {
	// asked and moved are the ways on each axis so far, and since is when one that was asked for could first have shown.
	asked, moved twist
	since        float64
	begun, over  bool
	// usual is the delay that was assumed before.
	usual float64
}

// tick takes the motion of the tick that ends at t, and returns for how long the robot has been silent, or 0.
func (o *onset) tick(t float64, moved [3]float64, f *Fit, sent *Commands) (silence float64) {
	noise, u := f.Noise.variance(twist{}), sent.At(t-tickTime/2)
	for i, c := range f.Channels {
		shows := onsetWay + sigmas*math.Sqrt(2*noise[c.Axis])
		if o.asked[c.Axis] += tickTime * u[i]; o.asked != (twist{}) {
			o.moved[c.Axis] += moved[c.Axis]
		}
		if !o.begun && math.Abs(o.asked[c.Axis]) > shows {
			o.begun, o.since = true, t
		}
		o.over = o.over || o.begun && math.Abs(o.moved[c.Axis]) > shows
	}
	if o.over || !o.begun {
		return 0
	}
	return t - o.since
}

// timeOnset takes the robot to be as late as it has been silent, unless its timing is known.
func (l *Learner) timeOnset(t float64, moved [3]float64) {
	if l.onset.over || l.settings.FixedDelay || l.settings.Frozen || l.prior.beliefs[0].timeVariance < sq(usualTimeError) {
		return
	}
	if !l.onset.begun {
		l.onset.usual = l.prior.beliefs[0].Delay
	}
	silence, usual := l.onset.tick(t, moved, l.fit, &l.sent), l.onset.usual
	if silence <= usual+tickTime {
		return
	}
	delay := min(silence, delayTicks*tickTime)
	if silence > onsetPatience*delayTicks*tickTime {
		delay, l.onset.over = usual, true
	}
	for i := range l.settings.Channels {
		l.prior.beliefs[i].Delay, l.now.beliefs[i].Delay = delay, delay
	}
	l.publish()
}
