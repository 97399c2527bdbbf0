// Package learn learns a wheeled robot while it drives: how it responds to its
// commands, how far it strays from that response, and how noisy its pose is.
//
// A [Learner] takes poses and commands, and hands out a [Fit], which is a model for
// the planner together with its disturbance set. docs/estimator.md has the method.
// Times are seconds on any one clock. Memory is bounded.
package learn

import (
	"math"
	"slices"
	"sort"
)

// Settings says what is known of the robot before it moves.
type Settings struct {
	Dt      float64 // seconds a step
	Horizon int     // steps in the longest window
	// Channels are the entries of a command, in their order.
	Channels []Channel
	// Coverage is the share of windows that the tube must hold. Zero means 0.95.
	Coverage float64
	// Delay is the time from command to motion to start from. FixedDelay keeps it;
	// otherwise zero means a usual one.
	Delay      float64
	FixedDelay bool
	// Frozen keeps the response and the set as they start. Windows are still counted.
	Frozen bool
}

// Stats counts what a Learner has seen.
type Stats struct {
	// Windows counts the windows of Horizon steps in most of which the robot was told
	// to move, and Covered those in which it stayed in the tube made at their start.
	Windows, Covered int
	// Coverage is the covered share of recent windows, or 1 before the first.
	Coverage float64
	// Seconds is how much motion has been learnt from.
	Seconds float64
	// Tau is τ for a window of Horizon steps.
	Tau float64
	// GainError is the standard deviation of each gain.
	GainError Values
}

const (
	// longestGap is the most seconds between poses that are taken as one motion.
	longestGap = 0.6
	// absurd, in m/s or rad/s, is more than any wheeled robot does.
	absurd = 100
	// keptSeconds of commands and of filtered poses are kept.
	keptSeconds = 12
)

// Learner keeps a Fit up to date. It is not safe for concurrent use.
type Learner struct {
	settings Settings
	fit      *Fit
	sent     Commands

	filter filter
	// placed says that the filter has a pose in the present frame, and timed that it
	// has a time on the present clock.
	placed, timed bool
	track         []State // the filter's past

	// The pose is sampled on two grids: ticks for the history, and steps for the trials.
	ticks, steps grid
	history      history
	trials       *trials
	watch        watch
	onset        onset

	prior, now  knowledge
	past        []checkpoint
	identifiers [MostChannels]identifier
	surveyor    surveyor
	// The history's count of ticks at the last revision, and at the last search.
	revised, searched int
	turn              int // the search that is next
}

// grid is a series of evenly spaced times, with the pose at the last that has passed.
type grid struct {
	time float64
	pose [3]float64
}

// New returns a Learner that knows only the settings, which must be valid.
func New(s Settings) *Learner {
	l := &Learner{settings: s, trials: newTrials(s.Dt, s.Horizon), prior: usualKnowledge(s)}
	l.now = l.prior
	l.Configure(s)
	return l
}

// Fit returns what is known now.
func (l *Learner) Fit() *Fit { return l.fit }

// Stats returns the counts so far.
func (l *Learner) Stats() Stats {
	t := l.trials
	s := Stats{Windows: t.windows, Covered: t.covered, Coverage: t.coverage, Seconds: l.now.seconds, Tau: l.fit.unscaledTau(float64(t.horizon))}
	if t.windows == 0 {
		s.Coverage = 1
	}
	for i := range l.settings.Channels {
		s.GainError[i] = math.Sqrt(l.now.beliefs[i].gainVariance)
	}
	return s
}

// Configure changes the settings, and keeps what was learnt unless the channels' axes change.
func (l *Learner) Configure(s Settings) {
	old := l.settings
	if !slices.EqualFunc(s.Channels, old.Channels, func(a, b Channel) bool { return a.Axis == b.Axis }) {
		*l = *New(s)
		return
	}
	l.settings = s
	l.settings.Channels = slices.Clone(s.Channels)
	if s.Coverage == 0 {
		l.settings.Coverage = 0.95
	}
	if s.Dt != old.Dt || s.Horizon != old.Horizon {
		scores := l.trials.summary()
		l.trials, l.past = newTrials(s.Dt, s.Horizon), nil
		l.trials.restore(scores)
	}
	for i, c := range s.Channels {
		d := &l.identifiers[i]
		d.channel, d.axis, d.top = i, c.Axis, c.Max
	}
	l.trials.frozen = s.Frozen
	l.fixDelay()
	l.publish()
}

func finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) < 1e11) {
			return false
		}
	}
	return true
}

// Command records that u was sent at t. One that is not finite is ignored.
func (l *Learner) Command(t float64, u []float64) {
	if !finite(t) || !finite(u...) {
		return
	}
	var clamped Values
	for i := range l.settings.Channels {
		clamped[i] = min(max(u[i], -absurd), absurd)
	}
	l.sent.Add(t, clamped[:])
	l.sent.Forget(t - keptSeconds - l.fit.Delay - l.settings.Dt)
}

// Sent returns the least and the greatest of each command in force between two times.
func (l *Learner) Sent(from, to float64) (least, most Values) { return l.sent.extremes(from, to) }

// Jump says that the next pose does not follow from the last by any motion.
func (l *Learner) Jump() { l.placed = false }

// Restart forgets past poses and commands, as after a jump of the clock, and keeps what was learnt.
func (l *Learner) Restart() {
	l.sent, l.placed, l.timed = Commands{}, false, false
	l.watch, l.past = watch{}, nil
}

// Pose takes x, y and the heading as measured at t. One that is not finite, or
// not later than the last, is ignored.
func (l *Learner) Pose(t float64, pose [3]float64) {
	if !finite(t, pose[0], pose[1], pose[2]) || l.placed && t <= l.filter.Time {
		return
	}
	last, lastTime := l.filter.raw, l.filter.Time
	if !l.placed || t-lastTime > max(longestGap, 2*l.settings.Dt) || math.Hypot(pose[0]-last[0], pose[1]-last[1]) > 1+absurd*(t-lastTime) {
		l.begin(t, pose)
		return
	}
	pose[2] = last[2] + math.Remainder(pose[2]-last[2], 2*math.Pi)
	at := func(when float64) (p [3]float64) {
		for i := range p {
			p[i] = last[i] + (pose[i]-last[i])*(when-lastTime)/(t-lastTime)
		}
		return p
	}
	for l.ticks.time+tickTime <= t+1e-9 {
		from := l.ticks.pose
		l.ticks.time += tickTime
		l.ticks.pose = at(l.ticks.time)
		l.tick(inRobotAxes(l.ticks.pose, from, (from[2]+l.ticks.pose[2])/2))
	}
	stepped := false
	for ; l.steps.time+l.settings.Dt <= t+1e-9; stepped = true {
		l.steps.time += l.settings.Dt
		l.trials.step(at(l.steps.time), &l.sent)
		if !l.watch.deaf(t) {
			l.trials.begin(l.fit, l.Predict(l.steps.time))
		}
	}
	l.filter.update(l.fit, l.fit.Carry(l.filter.State, t, &l.sent), pose)
	l.remember()
	if stepped {
		l.takeCheckpoint()
		// What may turn out to be an override must not widen the set meanwhile.
		if !l.watch.waiting {
			l.revise()
			l.publish()
		}
	}
}

// begin starts a new run of poses. The commands of a gap still go into the history,
// since the motion after it depends on them.
func (l *Learner) begin(t float64, pose [3]float64) {
	s := State{Time: t - restTicks*tickTime}
	if l.timed && l.filter.Time > s.Time && l.filter.Time <= t {
		s = l.filter.State
	}
	for k := int((t - s.Time) / tickTime); k > 0; k-- {
		l.history.add(t-float64(k-1)*tickTime, &l.sent, [3]float64{}, false)
	}
	l.filter.start(l.fit, l.fit.Carry(s, t, &l.sent), pose)
	if !l.placed {
		l.track = l.track[:0]
	}
	l.placed, l.timed = true, true
	l.ticks, l.steps = grid{t, pose}, grid{t, pose}
	l.trials.abandon()
	l.watch.interrupt()
	l.remember()
}

// tick takes the motion of the tick that has just ended.
func (l *Learner) tick(moved [3]float64) {
	t := l.ticks.time
	l.timeOnset(t, moved)
	if l.watch.tick(t, moved, l.fit, &l.now, &l.sent) {
		l.disown(onsetSeconds)
	}
	l.history.add(t, &l.sent, moved, !l.watch.deaf(t))
}

// remember adds the filter's state to the track.
func (l *Learner) remember() {
	if n := len(l.track); n > 1 && l.filter.Time-l.track[n-2].Time < tickTime/5 {
		l.track = l.track[:n-1]
	}
	l.track = append(l.track, l.filter.State)
	if half := len(l.track) / 2; l.track[half].Time < l.filter.Time-keptSeconds/2 {
		l.track = l.track[:copy(l.track, l.track[half:])]
	}
}

// Predict returns the state at t: the last filtered by then, carried on under the
// commands sent. A command sent now begins to act on Predict(now + Fit().Delay).
func (l *Learner) Predict(t float64) State { return l.PredictWith(l.fit, t) }

// PredictWith is Predict by another model than the learnt one.
func (l *Learner) PredictWith(f *Fit, t float64) State {
	s := l.filter.State
	if t < s.Time && len(l.track) > 0 {
		s = l.track[max(0, sort.Search(len(l.track), func(i int) bool { return l.track[i].Time > t })-1)]
	}
	s = f.Carry(s, t, &l.sent)
	last := l.sent.planned(f, t)
	for i := range f.Channels {
		s.X[f.Last(i)] = f.Followed(i, s.X[:], last[i])
	}
	return s
}

// PoseAt returns the filtered pose at a time in the last few seconds.
func (l *Learner) PoseAt(t float64) [3]float64 {
	s := l.Predict(t)
	pose := [3]float64(s.X[:])
	// Between two poses, the later one's correction is shared out.
	if i := sort.Search(len(l.track), func(i int) bool { return l.track[i].Time > t }); i > 0 && i < len(l.track) {
		before, after := &l.track[i-1], &l.track[i]
		end := l.fit.Carry(s, after.Time, &l.sent)
		for j := range pose {
			pose[j] += (after.X[j] - end.X[j]) * (t - before.Time) / (after.Time - before.Time)
		}
	}
	return pose
}
