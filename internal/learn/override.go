package learn

import "math"

// Obedience says whether a robot's motion is that of its commands. Unless it
// is, nothing is learnt.
type Obedience int

// The kinds of obedience.
const (
	Obeying  Obedience = iota
	Driven             // it moves when told to stand, the wrong way, or far too fast
	Held               // it stands, or crawls, when told to move
	Diverted           // its commands are known to be changed on the way; see [Learner.Foreign]
)

const (
	// watchTicks is the span over which motion is compared with the commands: 0.4 s.
	watchTicks = 8
	// Motion must be foreign for onsetTicks in a row to be an override, and the
	// robot's own for releaseTicks to end one.
	onsetTicks   = 4
	releaseTicks = 8
	// onsetSeconds of motion before an override is noticed are taken to belong to it.
	onsetSeconds = 2
	// foreignSeconds is how long a report that commands are being changed holds.
	foreignSeconds = 0.5
	// widestDeadBand is the share of a limit under which standing still may be a dead band.
	widestDeadBand = 0.35
	// A robot stands if it does under stillShare of what it is told; a skid-steer may turn
	// at a tenth. It is held if it stands through heldSeconds of large commands.
	stillShare  = 0.02
	heldSeconds = 0.2
	// It is held too if its speed is under crawlShare of what is expected, and does not rise
	// by gathering m/s².
	crawlShare, gathering = 0.35, 0.05
)

// crosstalk[a][b] is the most rate on axis a that a unit of rate on axis b causes. A skid-steer
// walks as it spins.
var crosstalk = [3]twist{{0, 0.2, 0.2}, {0.2, 0, 0.2}, {0.3, 0.3, 0}}

// slackShare is the share of each axis's limit by which a rate may exceed what its commands explain.
var slackShare = twist{0.1, 0.1, 0.05}

// watch notices motion that no response to the commands explains. A robot that is
// only slower or faster than was thought is not overridden: it is learnt.
type watch struct {
	moved [watchTicks][3]float64 // a ring of the motion on each axis
	count int
	// excess is how far each rate was outside what is plausible, at the last tick.
	excess Values
	pace   Values // the speed in the commanded direction, at the last tick
	// heeded is the smallest of each command that the robot has been seen to follow, or zero.
	heeded Values
	// stirred is when each rate last showed. waiting says that it is too soon to tell whether
	// the robot obeys, as when it has yet to answer a large command.
	stirred Values
	waiting bool

	verdict Obedience
	// doubts counts the foreign ticks in a row, and obeyed the ones since that showed obedience.
	doubts, obeyed int
	// Until absentUntil the motion is known not to be that of the commands, because they
	// are diverted or else because none are sent.
	absentUntil      float64
	absent, diverted bool
}

func (w *watch) isAbsent(t float64) bool { return w.absent && t < w.absentUntil }

func (w *watch) obedience(t float64) Obedience {
	if w.diverted && w.isAbsent(t) {
		return Diverted
	}
	return w.verdict
}

// deaf reports whether the robot's motion at t says nothing of its response.
func (w *watch) deaf(t float64) bool { return w.verdict != Obeying || w.isAbsent(t) }

func (w *watch) interrupt() { w.count, w.doubts = 0, 0 }

// tick takes the motion of the tick that ends at t, and reports whether an override has begun.
func (w *watch) tick(t float64, moved [3]float64, f *Fit, k *knowledge, sent *Commands) (began bool) {
	w.moved[w.count%watchTicks] = moved
	w.count++
	if w.count < watchTicks || w.isAbsent(t) {
		w.stirred, w.waiting = Values{t, t, t}, false
		return false
	}
	seen, obeys := w.judge(t, f, k, sent)
	switch {
	case seen != Obeying:
		w.doubts, w.obeyed = w.doubts+1, 0
	case obeys:
		w.doubts, w.obeyed = 0, w.obeyed+1
	default:
		w.doubts = 0
	}
	w.waiting = w.waiting || w.doubts > 0
	switch {
	case w.doubts >= onsetTicks:
		began, w.verdict = w.verdict == Obeying, seen
	case w.obeyed >= releaseTicks:
		w.verdict = Obeying
	}
	return began
}

// judge says what the last watchTicks show, and whether they are a sign of obedience.
func (w *watch) judge(t float64, f *Fit, k *knowledge, sent *Commands) (seen Obedience, obeys bool) {
	const span = watchTicks * tickTime
	var rates twist
	for _, m := range w.moved {
		for axis := range rates {
			rates[axis] += m[axis] / span
		}
	}
	noise, still := f.Noise.variance(rates), f.Noise.variance(twist{})
	var driven, coasting, follows, ignores bool
	w.waiting = false
	lows, highs := sent.extremes(t-onsetSeconds, t)
	// Of the axes before this one: whether any is commanded, and when one last showed motion.
	rolls, rolled := false, math.Inf(-1)
	for axis := Along; axis <= Around; axis++ {
		i := f.On(axis)
		if i < 0 {
			continue
		}
		b, rate, slack := &k.beliefs[i], rates[axis], slackShare[axis]*f.top(i)
		for j, other := range f.Channels {
			slack += crosstalk[axis][other.Axis] * min(math.Abs(rates[other.Axis]), max(highs[j], -lows[j]))
		}
		// The commands that may still act on a robot that is slower than is thought.
		lows, highs := sent.extremes(t-span-b.Delay-3*b.Lag-0.2-4*math.Sqrt(b.timeVariance), t)
		least, most := lows[i], highs[i]
		blur := sigmas * math.Sqrt(2*noise[axis]) / span
		strongest := 1.5 * max(b.Gain, 1)
		excess := max(rate-strongest*max(most, 0), strongest*min(least, 0)-rate) - blur - slack
		// An excess that shrinks is momentum.
		driven = driven || excess > 0 && excess > 0.98*w.excess[i]
		coasting, w.excess[i] = coasting || excess > 0, excess

		size := max(most, -least)
		blur = sigmas * math.Sqrt(2*still[axis]) / span
		if math.Abs(rate) > blur+stillShare*min(size, f.top(i)) {
			w.stirred[i] = t - span
			follows = follows || excess <= 0 && size > 0
			// A turn that is followed under way may still be too weak on the spot.
			if steady := max(least, -most); steady > size/2 && math.Abs(rate) > blur+b.Gain*size/2 && !rolls && (w.heeded[i] == 0 || size < w.heeded[i]) {
				w.heeded[i] = size
			}
		} else if axis != Around || rolled < t-2*span {
			late := min(b.Delay+b.Lag+5*math.Sqrt(b.timeVariance), b.Delay+delayTicks*tickTime)
			ignores = ignores || w.unanswered(i, t-late, f, blur, sent) > heldSeconds
			w.waiting = w.waiting || w.unanswered(i, t, f, blur, sent) > 0
		}
		rolls, rolled = rolls || size > 0, max(rolled, w.stirred[i])
		if axis != Around {
			// Wheels that are known to roll do not all but stop on another floor.
			asked, pace := max(least, -most, 0), math.Copysign(1, most)*rate
			expected := b.Gain * b.Effective(min(asked, f.top(i)))
			crawls := pace+blur+2*f.Noise.Stamp*expected/span < crawlShare*expected && pace <= w.pace[i]+blur/watchTicks+gathering*tickTime
			ignores = ignores || crawls && asked > widestDeadBand*f.top(i) && b.gainVariance < sq(usualGainError[axis])/2
			w.pace[i] = pace
		}
	}
	switch {
	case driven:
		return Driven, false
	case ignores:
		return Held, false
	}
	// Standing still ends being driven. It takes motion to end being held.
	return Obeying, !coasting && (follows || w.verdict != Held)
}

// unanswered returns for how long, up to a time and net of reversals, command i has been
// too large for a dead band, and large enough to show through blur, since that rate last showed.
func (w *watch) unanswered(i int, until float64, f *Fit, blur float64, sent *Commands) float64 {
	large := widestDeadBand * f.top(i)
	if w.heeded[i] > 0 {
		large = min(large, w.heeded[i])
	}
	var net float64
	sent.each(max(w.stirred[i], until-onsetSeconds), until, func(u Values, span float64) {
		if size := math.Abs(u[i]); size >= large && f.Response[i].Gain*f.Response[i].Effective(size) > 2*blur {
			net += math.Copysign(span, u[i])
		}
	})
	return math.Abs(net)
}

// Obedience says whether the robot does as it is told, or a joystick, an emergency
// stop or the like overrides it.
func (l *Learner) Obedience() Obedience { return l.watch.obedience(l.filter.Time) }

// Foreign says that at t the commands do not reach the robot as they were sent.
// Nothing is learnt from the motion that follows.
func (l *Learner) Foreign(t float64) {
	l.Silent(t)
	l.watch.diverted = true
}

// Silent says that at t no command is sent, so that anybody may be driving. Nothing is
// learnt from the motion that follows, and it is no override.
func (l *Learner) Silent(t float64) {
	var lag float64
	for _, r := range l.fit.Response {
		lag = max(lag, r.Lag)
	}
	w := &l.watch
	w.absent, w.diverted, w.absentUntil = true, false, t+l.fit.Delay+3*lag+foreignSeconds
	w.verdict, w.doubts = Obeying, 0
	l.trials.abandon()
}

// Stalled says that the robot has been found not to move for the last seconds. It
// counts as held until it is seen to follow a command.
func (l *Learner) Stalled(seconds float64) {
	if l.watch.verdict == Obeying {
		l.disown(seconds)
	}
	l.watch.verdict, l.watch.obeyed = Held, 0
}

// disown takes back what was learnt in the last seconds.
func (l *Learner) disown(seconds float64) {
	l.history.disown(int(seconds / tickTime))
	l.trials.abandon()
	for _, p := range l.past {
		if p.time <= l.filter.Time-seconds || p.time == l.past[0].time {
			l.now = p.knowledge
			l.trials.recall(p.calibrations)
		}
	}
	l.past = l.past[:0]
	l.publish()
}

// checkpoint is what was known at a time.
type checkpoint struct {
	time         float64
	knowledge    knowledge
	calibrations []Calibration
}

// A checkpoint is taken every checkpointSeconds, and keptCheckpoints reach back past the
// longest stall that is disowned.
const (
	checkpointSeconds = 0.5
	keptCheckpoints   = 16
)

// takeCheckpoint notes what is known, if that is due.
func (l *Learner) takeCheckpoint() {
	t, n := l.filter.Time, len(l.past)
	if n > 0 && t < l.past[n-1].time+checkpointSeconds {
		return
	}
	var room []Calibration
	if n == keptCheckpoints {
		room = l.past[0].calibrations[:0]
		l.past = l.past[:copy(l.past, l.past[1:])]
	}
	l.past = append(l.past, checkpoint{t, l.now, append(room, l.trials.calibrations...)})
}
