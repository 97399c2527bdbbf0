package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrto-go/nrto/internal/format/setfile"
)

const (
	// mostTrials bounds the windows that are open at once.
	mostTrials = 32
	// coverageMemory is the number of horizons over which the observed coverage is averaged.
	coverageMemory = 36
)

const (
	// usualScore is the median score of a window of one second, a little over that of
	// normal errors. It grows with the length to the power scoreGrowth, between the 0 of
	// independent errors and the 1 of a steady one.
	usualScore  = 4
	scoreGrowth = 0.7
	// Windows that are shorter than independentSeconds are no more independent for it.
	independentSeconds = 1
)

// trial is a window under way: a tube made at its start, and how the robot has kept to it.
type trial struct {
	tube
	steps, told int     // so far, and those in which the robot was told to move
	tau, worst  float64 // that of the whole window, and its score so far
}

// trials tests tubes against what the robot then did, and calibrates τ on the
// result for windows of several lengths, the rungs.
type trials struct {
	horizon, every int // a window opens every so many steps
	dt             float64
	rungs          []int
	calibrations   []Calibration
	open           []trial
	steps          int
	frozen         bool // windows are counted, but change nothing

	windows, covered int
	coverage         float64
}

func newTrials(dt float64, horizon int) *trials {
	t := &trials{horizon: horizon, dt: dt, every: (horizon + mostTrials - 1) / mostTrials}
	for n := horizon; ; n = n * 2 / 3 {
		t.rungs = append(t.rungs, n)
		if n <= 3 {
			break
		}
	}
	slices.Reverse(t.rungs)
	for _, n := range t.rungs {
		t.calibrations = append(t.calibrations, *NewCalibration(usualScore * math.Pow(float64(n)*dt, scoreGrowth)))
	}
	return t
}

// step scores the open windows by the pose measured a step after the last.
func (t *trials) step(pose [3]float64, sent *Commands) {
	for i := range t.open {
		w := &t.open[i]
		if w.steps++; w.step(sent) {
			w.told++
		}
		if w.told > 0 {
			w.worst = max(w.worst, w.score(pose, w.tau))
		}
		rung, reached := slices.BinarySearch(t.rungs, w.steps)
		if !reached || 2*w.told <= w.steps {
			continue
		}
		if !t.frozen {
			t.calibrations[rung].Add(w.worst, w.telling(w.tau)*min(1, float64(t.every)/max(float64(w.steps), independentSeconds/t.dt)))
		}
		if w.steps == t.horizon {
			t.count(w.worst <= w.tau)
		}
	}
	t.open = slices.DeleteFunc(t.open, func(w trial) bool { return w.steps >= t.horizon })
}

func (t *trials) count(held bool) {
	t.windows++
	var share float64
	if held {
		t.covered, share = t.covered+1, 1
	}
	t.coverage += (share - t.coverage) / float64(min(t.windows, coverageMemory*t.horizon/t.every))
}

// begin opens a window at s, if one is due.
func (t *trials) begin(f *Fit, s State) {
	if t.steps++; t.steps%t.every == 0 {
		t.open = append(t.open, trial{tube: newTube(f, s, t.horizon), tau: f.unscaledTau(float64(t.horizon))})
	}
}

// recall goes back to earlier calibrations.
func (t *trials) recall(earlier []Calibration) { copy(t.calibrations, earlier) }

// abandon drops the open windows, as when the poses or the commands break off.
func (t *trials) abandon() { t.open = t.open[:0] }

// taus returns τ for each rung. A longer window holds a shorter one.
func (t *trials) taus(coverage float64) []float64 {
	taus := make([]float64, len(t.rungs))
	var least float64
	for i := range taus {
		least = max(least, t.calibrations[i].Tau(coverage))
		taus[i] = least
	}
	return taus
}

// summary returns the scores of each rung.
func (t *trials) summary() (all []setfile.Scores) {
	for i, n := range t.rungs {
		s := setfile.Scores{Seconds: float64(n) * t.dt}
		s.Values, s.Windows = t.calibrations[i].Summary()
		all = append(all, s)
	}
	return all
}

// restore starts each rung from the scores of the windows nearest to it in length.
func (t *trials) restore(all []setfile.Scores) {
	if len(all) == 0 {
		return
	}
	for i, n := range t.rungs {
		off := func(s setfile.Scores) float64 { return math.Log(float64(n) * t.dt / s.Seconds) }
		nearest := slices.MinFunc(all, func(a, b setfile.Scores) int { return cmp.Compare(math.Abs(off(a)), math.Abs(off(b))) })
		t.calibrations[i].Restore(nearest.Values, nearest.Windows, math.Exp(scoreGrowth*off(nearest)))
	}
}
