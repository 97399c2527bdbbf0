package estimator

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Lengths in windows, unless they say otherwise.
const (
	memoryWindows = 12 // a residual's weight falls by e over these
	keptWindows   = 36
	minWindow     = 10 // steps; shorter horizons take their lengths from this
	priorWindows  = 2  // the default prior fades out over these
	loadedWindows = 10 // and a given one over these
	refitSteps    = 4  // between fits
	firstFitSteps = 5
	// correctionRate is the rise of log τ after a window's length of misses.
	correctionRate = 0.3
	// A window shows a change if its energy is changeEnergy·τ/coverage², and
	// changeSteps of its steps each took more than their share of τ.
	changeEnergy = 1.8
	changeSteps  = 0.6
	// glitchBurst glitches among the last 16 steps are a change in the robot.
	glitchBurst = 6
)

// tracker keeps a set up to date with a stream of residuals.
type tracker struct {
	robot      *robot
	calibrator *calibrator
	horizon    int
	window     int // max(horizon, minWindow)
	coverage   float64

	// first is the prior that it began with.
	first      ellipsoid
	firstTau   float64
	firstSteps int

	prior    ellipsoid
	priorTau float64
	// The prior fades out over priorSteps residuals, from number priorFrom.
	priorFrom, priorSteps int

	// residuals holds the latest, oldest first, each less the base of its time.
	// Hovering moves base, and so the centre, without touching the shape.
	residuals []float64
	base      []float64
	hovered   int     // steps in a row
	hoverLoad float64 // their mean energy
	glitches  uint16  // a bit a step

	fitted     ellipsoid
	current    ellipsoid
	tau        float64
	correction float64 // added to log τ, to bring the observed coverage to its setting

	// trials[k mod horizon] scores the window that begins with residual k by the
	// set as it stood before it.
	trials []trial
	// judgeFrom is the first residual whose window began after the last change.
	judgeFrom int
	stats     Stats
	r         []float64 // scratch
}

type trial struct {
	ellipsoid
	tau, spent float64 // spent is the energy so far
	rough      int     // steps that took over their share of τ
}

func newTracker(s Settings, b *robot) (*tracker, error) {
	start, tau, err := prior(s)
	if err != nil {
		return nil, err
	}
	window := max(s.Horizon, minWindow)
	k := &tracker{
		robot: b, calibrator: newCalibrator(s, b, 1-1/float64(memoryWindows*window)),
		horizon: s.Horizon, window: window, coverage: s.Coverage,
		first: start, firstTau: tau, firstSteps: priorWindows * window, prior: newEllipsoid(b.nx),
		residuals: make([]float64, 0, keptWindows*window*b.nx), base: make([]float64, b.nx),
		fitted: newEllipsoid(b.nx), current: newEllipsoid(b.nx),
		trials: make([]trial, s.Horizon), r: make([]float64, b.nx),
	}
	if s.Prior != nil {
		k.firstSteps = loadedWindows * window
	}
	k.reset()
	for i := range k.trials {
		k.trials[i].ellipsoid = newEllipsoid(b.nx)
	}
	k.stats.Coverage = s.Coverage
	return k, nil
}

// add takes one step's residual. slack widens the gate for glitches.
func (k *tracker) add(residual []float64, did activity, slack []float64) Verdict {
	if !finite(residual) {
		k.stats.SetAside++
		return Glitch
	}
	r := k.r
	copy(r, residual)
	k.glitches <<= 1
	if k.clip(r, slack) {
		k.glitches |= 1
		if did == resting || bits.OnesCount16(k.glitches) < glitchBurst {
			k.stats.SetAside++
			return Glitch
		}
	}
	if did == resting || did == hovering && k.hover(r) {
		k.stats.AtRest++
		return AtRest
	}
	if did == moving {
		k.hovered = 0
	}
	changed := k.score(r)
	if k.store(r); changed {
		k.startOver()
	}
	if n := k.stats.Residuals - k.priorFrom; n < k.window || n%refitSteps == 0 {
		k.refit()
	}
	return Learnt
}

// clip brings r within the bounds for glitches, and reports whether it was outside.
func (k *tracker) clip(r, slack []float64) (clipped bool) {
	for i, mean := range k.current.mean {
		bound := max(k.robot.gate[i]+slack[i], glitchSigmas*math.Sqrt(k.current.covariance[i*len(r)+i]))
		if d := r[i] - mean; math.Abs(d) > bound {
			r[i], clipped = mean+math.Copysign(bound, d), true
		}
	}
	return clipped
}

// hover moves the centre toward r. It reports whether that is all there is to
// learn, as it is unless the hover is rougher than the set allows.
func (k *tracker) hover(r []float64) bool {
	k.hovered++
	k.hoverLoad += (k.current.energy(r) - k.hoverLoad) / float64(min(k.hovered, k.window))
	rate := 1 / float64(min(k.stats.AtRest+k.stats.Residuals+2, 4*k.window))
	for i := range r {
		shift := rate * (r[i] - k.current.mean[i])
		k.base[i] += shift
		k.current.mean[i] += shift
	}
	return k.hovered < k.window || k.hoverLoad*float64(k.horizon) <= k.tau
}

// score charges r to every open window, and closes the one that it completes.
// It reports whether that window shows a lasting change: one far outside its
// set, and in most of its steps, which no single jolt achieves.
func (k *tracker) score(r []float64) (changed bool) {
	n := k.stats.Residuals
	opened := &k.trials[n%k.horizon]
	opened.copyFrom(&k.current)
	opened.tau, opened.spent, opened.rough = k.tau, 0, 0
	for i := range min(n+1, k.horizon) {
		t := &k.trials[i]
		energy := t.energy(r)
		if t.spent += energy; energy*float64(k.horizon) > t.tau {
			t.rough++
		}
	}
	if n+1 < k.horizon {
		return false
	}
	closed, held := &k.trials[(n+1)%k.horizon], 0.0
	if closed.spent <= closed.tau {
		held = 1
		k.stats.Covered++
	}
	k.stats.Windows++
	k.stats.Coverage += (held - k.stats.Coverage) / float64(min(k.stats.Windows, keptWindows*k.window))
	if n < k.judgeFrom {
		return false
	}
	// The integrator of adaptive conformal inference: while it is off its bounds,
	// the long-run coverage equals the setting whatever the residuals do.
	if k.coverage < 1 {
		k.correction += correctionRate / float64(k.window) * (k.coverage - held)
		k.correction = min(max(k.correction, -0.7), 1)
	}
	// A set of low coverage is often far exceeded by chance.
	far := closed.spent*k.coverage*k.coverage > changeEnergy*closed.tau
	return k.horizon >= minWindow && k.coverage < 1 && far && float64(closed.rough) >= changeSteps*float64(k.horizon)
}

// startOver forgets all but the last window, which shows the robot as it now
// is. The present set, which has grown to hold that window, becomes the prior.
func (k *tracker) startOver() {
	last := k.residuals[len(k.residuals)-k.horizon*k.robot.nx:]
	k.residuals = k.residuals[:copy(k.residuals, last)]
	k.prior.copyFrom(&k.current)
	floats.Sub(k.prior.mean, k.base)
	k.priorTau, k.priorSteps, k.priorFrom = k.tau, k.window, k.stats.Residuals
	k.correction, k.judgeFrom = 0, k.stats.Residuals+k.horizon
}

// reset forgets every residual, and goes back to the set that it began with.
// What hovering has shown of the centre stays.
func (k *tracker) reset() {
	k.residuals = k.residuals[:0]
	k.prior.copyFrom(&k.first)
	k.current.copyFrom(&k.first)
	floats.Add(k.current.mean, k.base)
	k.tau, k.priorTau, k.priorSteps, k.priorFrom = k.firstTau, k.firstTau, k.firstSteps, k.stats.Residuals
	k.correction, k.judgeFrom, k.stats.PriorShare = 0, k.stats.Residuals+k.horizon-1, 1
}

func (k *tracker) store(r []float64) {
	if len(k.residuals) == cap(k.residuals) {
		k.residuals = k.residuals[:copy(k.residuals, k.residuals[k.window*len(r):])]
	}
	for i, v := range r {
		k.residuals = append(k.residuals, v-k.base[i])
	}
	k.stats.Residuals++
}

// refit fits the stored residuals, and blends the result with what is left of
// the prior. The shapes τ·covariance are blended, not their factors.
func (k *tracker) refit() {
	if len(k.residuals) < firstFitSteps*k.robot.nx {
		return
	}
	tau, newest := k.calibrator.fit(&k.fitted, k.residuals)
	// The newest window makes the set grow at once, before it sways the quantile.
	tau = max(tau*math.Exp(k.correction), newest, float64(k.horizon))

	n := float64(k.stats.Residuals - k.priorFrom)
	share := max(0, 1-n/float64(k.priorSteps))
	share *= share
	k.stats.PriorShare = share
	k.tau = share*k.priorTau + (1-share)*tau
	for i, c := range k.fitted.covariance {
		k.current.covariance[i] = (share*k.priorTau*k.prior.covariance[i] + (1-share)*tau*c) / k.tau
	}
	// A centre is known sooner than a tail.
	share *= share
	for i, m := range k.fitted.mean {
		k.current.mean[i] = k.base[i] + share*k.prior.mean[i] + (1-share)*m
	}
	k.current.factorize()

	// However much of the prior is left, the set holds what the robot does now.
	nx := k.robot.nx
	recent := k.residuals[max(0, len(k.residuals)-k.horizon*nx):]
	var energy float64
	for r := range slices.Chunk(recent, nx) {
		energy += k.current.energy(floats.AddTo(k.r, r, k.base))
	}
	k.tau = max(k.tau, energy*float64(k.horizon*nx)/float64(len(recent)))
}
