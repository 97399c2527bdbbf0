package estimator

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The reasons for which a Recording gives no set. Fit wraps them with details.
var (
	ErrNoData     = errors.New("too little data")
	ErrStandstill = errors.New("the robot stood still, and residuals at rest say nothing about motion")
	ErrUnits      = errors.New("the commands do not explain the motion")
)

// Report is the outcome of fitting a Recording.
type Report struct {
	Set Set
	// States and Commands count all that were added.
	States, Commands int
	// Residuals are those that the set was fitted to, in time order.
	Residuals [][]float64
	// SetAside counts glitches, and states and commands that were not finite or
	// out of order. AtRest counts the steps at a standstill.
	SetAside, AtRest int
	// HoldoutCoverage is the share of windows that lay in a set whose centre,
	// shape and τ were all fitted to other parts of the recording.
	HoldoutCoverage float64
	// Warnings are sentences for the user.
	Warnings []string
}

// minResiduals is the least that leaves two for a fit when half are held out.
const minResiduals = 4

// Fit finds the delay, and then the set under that delay.
func (r *Recording) Fit() (*Report, error) {
	switch {
	case r.samples.len() < 2:
		return nil, fmt.Errorf("%w: %d states do not span one step of %g s", ErrNoData, r.states, r.robot.dt)
	case r.log.len() == 0 && r.travel < stillTravel:
		return nil, fmt.Errorf("%w (there are no commands)", ErrStandstill)
	case r.log.len() == 0:
		return nil, fmt.Errorf("%w: the robot moves, but there are no commands", ErrNoData)
	}
	report := &Report{States: r.states, Commands: r.commands, SetAside: r.invalid}
	delay := r.findDelay(report)
	residuals, slacks, err := r.residuals(report, delay)
	if err != nil {
		return nil, err
	}
	residuals = r.dropGlitches(report, residuals, slacks)
	nx, horizon := r.robot.nx, r.settings.Horizon
	n := len(residuals) / nx
	if n < minResiduals {
		return nil, fmt.Errorf("%w: the robot moves for %d steps of %g s, and a fit needs %d", ErrNoData, n, r.robot.dt, minResiduals)
	}

	c, e := newCalibrator(r.settings, r.robot, 1), newEllipsoid(nx)
	report.HoldoutCoverage = holdoutCoverage(c, residuals, nx)
	tau, _ := c.fit(&e, residuals)
	report.Set.fill(&r.settings, &e, tau)
	report.Set.Delay, report.Set.Residuals = delay, n
	report.Residuals = slices.Collect(slices.Chunk(residuals, nx))

	if n < 10*horizon {
		report.warn("the recording is short: %.1f s of motion, or %.1f windows of %d steps; τ is uncertain with fewer than 10",
			float64(n)*r.robot.dt, float64(n)/float64(horizon), horizon)
	}
	if report.SetAside > n/10 {
		report.warn("%d steps or messages were set aside against %d kept: the state estimate is unreliable", report.SetAside, n)
	}
	if r.stride > 1 {
		report.warn("the recording is long, so it was sampled: %g s of every %g s were fitted, and only their steps are counted",
			r.stretch, r.stride*r.stretch)
	}
	return report, nil
}

func (r *Report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

const (
	// delaySteps is about the most steps that a fit searches for the delay.
	delaySteps = 2000
	// delayDoubt is the share of MaxDelay that the plausible delays may span, for
	// the best of them to count as measured.
	delayDoubt = 0.125
)

func (r *Recording) findDelay(report *Report) float64 {
	s := r.settings
	if s.FixedDelay {
		return s.Delay
	}
	search := newDelaySearch(r.robot, s.MaxDelay, 1)
	// A log that begins in mid-drive lacks the commands before its first. Taking
	// them for zero would count against every delay that reaches back to them.
	begin := r.log.times[0] + s.Dt + s.MaxDelay
	if r.beginsAtRest() {
		begin = math.Inf(-1)
	}
	telling := func(t float64) bool { return t >= begin && search.informative(&r.log, t) }
	var informative, k int
	r.eachStep(func(t float64, _, _ []float64) {
		if telling(t) {
			informative++
		}
	})
	r.eachStep(func(t float64, from, to []float64) {
		if !telling(t) {
			return
		}
		// Multiples of the golden ratio spread evenly, and fall in with no rhythm of the commands.
		if k++; math.Mod(float64(k)*math.Phi, 1)*float64(informative) < delaySteps {
			search.add(&r.log, t, from, to)
		}
	})
	delay, low, high := search.plausible()
	if high-low > delayDoubt*s.MaxDelay+search.spacing/2 {
		// The assumed delay stands unless the data reject it.
		delay, _ = search.estimate(s.Delay)
		report.warn("the commands change too little to show the delay: anything from %.3g to %.3g s fits, and %.3g s is assumed", low, high, delay)
	} else if delay >= s.MaxDelay {
		report.warn("the delay is %g s or more: are states and commands stamped by the same clock?", s.MaxDelay)
	}
	return delay
}

// beginsAtRest reports whether the robot was seen to stand just before the first command.
func (r *Recording) beginsAtRest() bool {
	b, s := r.robot, &r.samples
	before, _ := slices.BinarySearch(s.times, r.log.times[0])
	if before < 2 {
		return false
	}
	from, move := s.at(before-2), make([]float64, b.nx)
	b.difference(move, s.at(before-1), from, from[b.heading])
	return !exceeds(move, b.spread)
}

// stillTravel is how far, in metres, a robot's estimate may wander at rest.
const stillTravel = 0.1

// residuals returns those of the steps in motion, flat, and the slack of each,
// after checking that the commands are in the model's units.
func (r *Recording) residuals(report *Report, delay float64) (out, slacks []float64, err error) {
	b := r.robot
	u, residual := make([]float64, b.nu), make([]float64, b.nx)
	check, inertia := newGainCheck(b), newInertia(b)
	var active int
	var unexplained float64 // metres moved while the commands say rest
	r.eachStep(func(t float64, from, to []float64) {
		r.log.average(u, t-delay-b.dt, t-delay)
		did := inertia.step(from, u, to)
		if did == resting {
			report.AtRest++
			if d := b.distance(from, to); d > hoverSpeed*b.dt {
				unexplained += d
			}
			return
		}
		if did == moving {
			active++
		}
		if b.residual(residual, from, u, to); !finite(residual) {
			report.SetAside++
			return
		}
		out, slacks = append(out, residual...), append(slacks, inertia.slack...)
		check.add(from, u, to, residual)
	})
	switch {
	case len(out) == 0 && report.AtRest == 0:
		return nil, nil, fmt.Errorf("%w: no step of %g s has states at both ends and a command in force", ErrNoData, b.dt)
	case active == 0 && unexplained > stillTravel:
		return nil, nil, fmt.Errorf("%w: the robot moves %.2g m while they say that it rests; are they in SI units?", ErrUnits, unexplained)
	case len(out) == 0:
		return nil, nil, ErrStandstill
	}
	if r.travel < stillTravel/10 && check.isIgnored() {
		return nil, nil, fmt.Errorf("%w (it ignored its commands)", ErrStandstill)
	}
	if err := check.err(); err != nil {
		return nil, nil, err
	}
	if active == 0 {
		report.warn("the robot only hovers, so the set is too small for flight")
	}
	return out, slacks, nil
}

// dropGlitches removes the residuals that are beyond both the robot's gate and
// glitchSigmas robust standard deviations.
func (r *Recording) dropGlitches(report *Report, residuals, slacks []float64) []float64 {
	nx := r.robot.nx
	column := make([]float64, len(residuals)/nx)
	centre, sigma := make([]float64, nx), make([]float64, nx)
	for i := range nx {
		for k := range column {
			column[k] = residuals[k*nx+i]
		}
		centre[i] = median(column)
		for k, v := range column {
			column[k] = math.Abs(v - centre[i])
		}
		sigma[i] = 1.4826 * median(column)
	}
	kept := residuals[:0]
	for k := range column {
		residual, glitch := residuals[k*nx:(k+1)*nx], false
		for i, v := range residual {
			glitch = glitch || math.Abs(v-centre[i]) > max(r.robot.gate[i]+slacks[k*nx+i], glitchSigmas*sigma[i])
		}
		if glitch {
			report.SetAside++
		} else {
			kept = append(kept, residual...)
		}
	}
	return kept
}

// median returns that of v, which must not be empty.
func median(v []float64) float64 {
	values := make([]window, len(v))
	for i, x := range v {
		values[i] = window{x, 1}
	}
	return quantile(values, 0.5)
}

// holdoutCoverage cuts the residuals into consecutive parts, and tests each
// part's windows against a whole fit to the others.
func holdoutCoverage(c *calibrator, residuals []float64, nx int) float64 {
	n := len(residuals) / nx
	parts := min(max(n/(2*c.horizon), 2), folds)
	e := newEllipsoid(nx)
	var rest, energies []float64
	var windows []window
	var covered, total float64
	for p := range parts {
		from, to := p*n/parts*nx, (p+1)*n/parts*nx
		rest = append(append(rest[:0], residuals[:from]...), residuals[to:]...)
		tau, _ := c.fit(&e, rest)
		energies = energies[:0]
		for r := range slices.Chunk(residuals[from:to], nx) {
			energies = append(energies, e.energy(r))
		}
		windows = appendWindows(windows[:0], energies, c.horizon, 1)
		for _, w := range windows {
			if total++; w.energy <= tau {
				covered++
			}
		}
	}
	return covered / total
}
