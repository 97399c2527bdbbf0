package estimator

import "math"

// Verdict says what became of a step.
type Verdict int

// The verdicts.
const (
	Learnt Verdict = iota // it entered the set
	AtRest                // the robot stood or hovered; a hover moves only the centre
	Glitch                // no motion explains it, so it was set aside
)

// Stats counts what an Estimator has seen.
type Stats struct {
	// Residuals, AtRest and SetAside count steps by their Verdict. SetAside
	// includes states that are not finite.
	Residuals, AtRest, SetAside int
	// Windows counts the complete windows, and Covered those that lay in the set
	// as it stood before they began.
	Windows, Covered int
	// Coverage is the covered share of recent windows, or the setting before the first.
	Coverage float64
	// PriorShare falls from 1 to 0 as data replace the prior.
	PriorShare float64
}

// Estimator keeps a disturbance set and a delay up to date while a robot
// drives. Once its buffers have filled, it does not allocate.
type Estimator struct {
	settings Settings
	robot    *robot
	log      commandLog
	sampler  sampler
	search   *delaySearch
	inertia  *inertia
	tracker  *tracker
	// pairedDelay is what delay was when the tracker began on its residuals.
	delay, pairedDelay float64

	previous, u, r, next, drift []float64
}

// New returns an Estimator that holds its prior.
func New(s Settings) (*Estimator, error) {
	s, err := s.withDefaults()
	if err != nil {
		return nil, err
	}
	b := newRobot(s)
	tracker, err := newTracker(s, b)
	if err != nil {
		return nil, err
	}
	state := func() []float64 { return make([]float64, b.nx) }
	return &Estimator{
		settings: s, robot: b, log: newCommandLog(b), sampler: newSampler(b), tracker: tracker, inertia: newInertia(b),
		search: newDelaySearch(b, s.MaxDelay, 1-1.0/delayMemory), delay: s.Delay, pairedDelay: s.Delay,
		previous: state(), r: state(), next: state(), drift: state(), u: make([]float64, b.nu),
	}, nil
}

// Command records that u was sent at t. It stays in force until the next;
// before the first, the model's trim or zero is. A command supersedes any
// recorded for later times. One that is not finite is ignored.
func (e *Estimator) Command(t float64, u []float64) {
	if len(u) != e.robot.nu || !finite(u) || !validTime(t) {
		return
	}
	e.log.truncate(e.log.index(t) + 1)
	e.log.add(t, u)
	// Keep what a late state can still need, and drop the rest in batches.
	if old := e.log.index(t - e.settings.MaxDelay - 2*e.sampler.maxGap - 3); old > e.log.len()/2 {
		e.log.filter(func(i int) bool { return i >= old })
	}
}

// State records the state measured at t. A gap, or a time that goes back,
// starts a new run of steps and keeps what was learnt.
func (e *Estimator) State(t float64, x []float64) {
	if len(x) != e.robot.nx || !finite(x) || !validTime(t) {
		e.tracker.stats.SetAside++
		return
	}
	e.sampler.add(t, x, e.step)
}

// step takes the state at a point of the sampler's grid.
func (e *Estimator) step(t float64, x []float64, follows bool) {
	if follows {
		if !e.settings.FixedDelay && e.search.add(&e.log, t, e.previous, x) {
			e.reviseDelay()
		}
		if !e.settings.OwnSteps {
			e.log.average(e.u, t-e.delay-e.robot.dt, t-e.delay)
			e.Observe(e.previous, e.u, x)
		}
	}
	copy(e.previous, x)
}

// reviseDelay follows the search. Residuals that were paired with commands
// half a step off or more describe the wrong delay, not the robot.
func (e *Estimator) reviseDelay() {
	e.delay, _ = e.search.estimate(e.delay)
	if math.Abs(e.delay-e.pairedDelay) >= e.robot.dt/2 {
		e.pairedDelay = e.delay
		e.tracker.reset()
	}
}

// Observe learns from one step, in which u took the robot from one state to
// another. With Settings.OwnSteps a controller hands over the very steps whose
// residuals it feeds back, such as those of the state predicted across the delay.
func (e *Estimator) Observe(from, u, to []float64) Verdict {
	b := e.robot
	if len(from) != b.nx || len(to) != b.nx || len(u) != b.nu {
		e.tracker.stats.SetAside++
		return Glitch
	}
	b.residual(e.r, from, u, to)
	return e.tracker.add(e.r, e.inertia.step(from, u, to), e.inertia.slack)
}

// Restart forgets past states and commands, as after a jump of the clock, and
// keeps the set and the delay.
func (e *Estimator) Restart() {
	e.log.truncate(0)
	e.sampler.active = false
}

// Predict writes the state at time to, given the state x at time from, under
// the recorded commands, each acting Delay after it was sent. The set's centre
// is added while the robot is not at rest. With to = now + Delay(), that is the
// state on which a command sent now begins to act. It looks at most 20 s ahead.
// dst may be x.
func (e *Estimator) Predict(dst, x []float64, from, to float64) {
	b := e.robot
	copy(dst, x)
	if !validTime(from) {
		return
	}
	t, stop := from-e.delay, min(to, from+2*delayLimit)-e.delay
	for i := e.log.index(t); t < stop; {
		u, end := e.log.piece(i)
		if end <= t {
			i++
			continue
		}
		end = min(end, stop, t+b.dt)
		b.model.Step(e.next, dst, u, end-t)
		if b.activity(dst, u, e.next) != resting {
			copy(e.drift, e.tracker.current.mean)
			b.turn(e.drift, dst[b.heading])
			for j, d := range e.drift {
				e.next[j] += d * (end - t) / b.dt
			}
		}
		copy(dst, e.next)
		t = end
	}
}

// Delay returns the time from command to motion, in seconds. It changes only
// on clear evidence, and only in a call of State.
func (e *Estimator) Delay() float64 { return e.delay }

// Set writes the present set to dst, reusing its storage.
func (e *Estimator) Set(dst *Set) {
	dst.fill(&e.settings, &e.tracker.current, e.tracker.tau)
	dst.Delay, dst.Residuals = e.delay, e.tracker.stats.Residuals
}

// SetCoverage changes Settings.Coverage, to within its range, and keeps what was learnt.
func (e *Estimator) SetCoverage(coverage float64) {
	if math.IsNaN(coverage) {
		return
	}
	k := e.tracker
	coverage = min(max(coverage, 0.5), 1)
	if coverage == k.coverage {
		return
	}
	e.settings.Coverage, k.coverage, k.calibrator.coverage, k.correction = coverage, coverage, coverage, 0
	k.refit()
}

// Stats returns the counts so far.
func (e *Estimator) Stats() Stats { return e.tracker.stats }
