package estimator

import (
	"math"
	"math/bits"
)

// Lengths in windows, unless they say otherwise.
const (
	memoryWindows = 12 // a residual's weight falls by e over these
	keptWindows   = 36
	minWindow     = 10 // steps; shorter horizons take their lengths from this
	priorWindows  = 3  // the default prior fades out over these
	loadedWindows = 10 // and a given one over these
	refitSteps    = 4  // between fits
	firstFitSteps = 5
	// correctionRate is the rise of log τ after a window's length of misses.
	correctionRate = 0.5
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

	prior      ellipsoid
	priorTau   float64
	priorSteps int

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
	stats  Stats
	r      []float64 // scratch
}

type trial struct {
	ellipsoid
	left float64 // τ less the energy so far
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
		prior: start, priorTau: tau, priorSteps: priorWindows * window,
		residuals: make([]float64, 0, keptWindows*window*b.nx), base: make([]float64, b.nx),
		fitted: newEllipsoid(b.nx), current: newEllipsoid(b.nx), tau: tau,
		trials: make([]trial, s.Horizon), r: make([]float64, b.nx),
	}
	if s.Prior != nil {
		k.priorSteps = loadedWindows * window
	}
	k.current.copyFrom(&start)
	for i := range k.trials {
		k.trials[i].ellipsoid = newEllipsoid(b.nx)
	}
	k.stats.Coverage, k.stats.PriorShare = s.Coverage, 1
	return k, nil
}

// add takes one step's residual.
func (k *tracker) add(residual []float64, did activity) Verdict {
	if !finite(residual) {
		k.stats.SetAside++
		return Glitch
	}
	r := k.r
	copy(r, residual)
	k.glitches <<= 1
	if k.clip(r) {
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
	k.score(r)
	k.store(r)
	if n := k.stats.Residuals; n >= firstFitSteps && (n < k.window || n%refitSteps == 0) {
		k.refit()
	}
	return Learnt
}

// clip brings r within the bounds for glitches, and reports whether it was outside.
func (k *tracker) clip(r []float64) (clipped bool) {
	for i, mean := range k.current.mean {
		bound := max(k.robot.gate[i], glitchSigmas*math.Sqrt(k.current.covariance[i*len(r)+i]))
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
func (k *tracker) score(r []float64) {
	n := k.stats.Residuals
	opened := &k.trials[n%k.horizon]
	opened.copyFrom(&k.current)
	opened.left = k.tau
	for i := range min(n+1, k.horizon) {
		k.trials[i].left -= k.trials[i].energy(r)
	}
	if n+1 < k.horizon {
		return
	}
	held := 0.0
	if k.trials[(n+1)%k.horizon].left >= 0 {
		held = 1
		k.stats.Covered++
	}
	k.stats.Windows++
	k.stats.Coverage += (held - k.stats.Coverage) / float64(min(k.stats.Windows, keptWindows*k.window))
	// The integrator of adaptive conformal inference: while it is off its bounds,
	// the long-run coverage equals the setting whatever the residuals do.
	if k.coverage < 1 {
		k.correction += correctionRate / float64(k.window) * (k.coverage - held)
		k.correction = min(max(k.correction, -0.7), 1)
	}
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
	tau, newest := k.calibrator.fit(&k.fitted, k.residuals)
	// The set always holds what the robot is doing now, so it grows at once.
	tau = max(tau*math.Exp(k.correction), newest, 1)

	n := float64(k.stats.Residuals)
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
}
