package learn

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/base/yamlfile"
	"github.com/nrto-go/nrto/internal/format/setfile"
)

// Memory is all that one run hands on to the next.
type Memory struct {
	Set estimator.Set
	// Robot holds the parameters by which one robot is told from another. A file of version 1 has none.
	Robot map[string][]float64
	// Wheeled is what a Learner knew, or nil.
	Wheeled *setfile.Wheeled
	// Flying is what was known of a quadcopter, or nil.
	Flying *setfile.Flying
}

// Save writes m, whole or not at all.
func (m *Memory) Save(path string) error {
	s := &m.Set
	if err := s.Validate(); err != nil {
		return fmt.Errorf("cannot save the set: %w", err)
	}
	f := setfile.File{
		Model: s.Model, Dt: s.Dt, Horizon: s.Horizon, Coverage: s.Coverage, Delay: s.Delay, Tau: s.Tau,
		Residuals: s.Residuals, Mean: s.Mean, Covariance: setfile.Rows(s.Covariance), Robot: m.Robot, Wheeled: m.Wheeled, Flying: m.Flying,
	}
	return f.Save(path)
}

// LoadMemory reads a set's file of any version.
func LoadMemory(path string) (*Memory, error) {
	set, err := estimator.Load(path)
	if err != nil {
		return nil, err
	}
	f, document, err := setfile.Read(path)
	if err == nil && f.Wheeled != nil {
		err = checkWheeled(f.Wheeled, document.Get("wheeled"))
	}
	if err == nil && f.Flying != nil && !f.Flying.IsValid() {
		err = document.At("flying").Errorf("its numbers must be finite and not negative, hover_throttle and tube_share positive, and autopilot's none or nine")
	}
	if err != nil {
		return nil, err
	}
	return &Memory{Set: *set, Robot: f.Robot, Wheeled: f.Wheeled, Flying: f.Flying}, nil
}

// checkWheeled refuses numbers that no Learner could have come to.
func checkWheeled(w *setfile.Wheeled, document yamlfile.Value) (err error) {
	within := func(key string, low, high float64, values ...float64) {
		for _, v := range values {
			if err == nil && !(v >= low && v <= high) {
				err = document.At(key).Errorf("%g is outside %g to %g", v, low, high)
			}
		}
	}
	const tiny, huge = 1e-100, 1e12
	within("seconds", 0, huge, w.Seconds)
	for i, r := range []*setfile.Response{&w.Speed, &w.Turn} {
		key := []string{"speed.", "turn."}[i]
		within(key+"gain", leastGain, mostGain, r.Gain)
		within(key+"gain_error", tiny, mostGain, r.GainError)
		within(key+"delay", 0, 10, r.Delay)
		within(key+"lag", 0, 10, r.Lag)
		within(key+"time_error", 0, 10, r.TimeError)
		within(key+"dead_band", 0, huge, r.DeadBand)
		within(key+"acceleration", 0, huge, r.Acceleration)
		within(key+"braking", 0, huge, r.Braking)
		if r.Saturation != 0 {
			within(key+"saturation", max(tiny, 2*r.DeadBand), huge, r.Saturation)
		}
	}
	within("couplings", -huge, huge, w.Couplings[:]...)
	within("coupling_errors", 0, huge, w.CouplingErrors[:]...)
	for _, row := range w.Spread {
		if within("spread", tiny, huge, row...); err == nil && len(row) != differentialCauses {
			err = document.At("spread").Errorf("want 3 rows of %d", differentialCauses)
		}
	}
	for _, s := range w.Scores {
		within("scores", tiny, huge, slices.Concat([]float64{s.Seconds}, s.Values, s.Windows)...)
		if err == nil && (len(s.Values) == 0 || len(s.Values) != len(s.Windows)) {
			err = document.At("scores").Errorf("want as many windows as values, and at least one")
		}
	}
	return err
}

// Recall returns the memory at path, or nil if there is none yet. One that is
// damaged, or is not of this model and robot, is renamed, and notice says so.
func Recall(path, model string, robot map[string][]float64) (m *Memory, notice string, err error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, "", nil
	case err != nil:
		return nil, "", err
	case !info.Mode().IsRegular():
		return nil, "", fmt.Errorf("%s is not a file", path)
	}
	m, fault := LoadMemory(path)
	if errors.Is(fault, fs.ErrPermission) {
		return nil, "", fault
	}
	if fault == nil {
		if fault = m.differsFrom(model, robot); fault == nil {
			return m, "", nil
		}
		fault = fmt.Errorf("%s is another robot's: %w", path, fault)
	}
	aside := path + ".set-aside"
	for n := 2; exists(aside); n++ {
		aside = fmt.Sprintf("%s.set-aside-%d", path, n)
	}
	if err := os.Rename(path, aside); err != nil {
		return nil, "", fmt.Errorf("%w; and it cannot be set aside: %w", fault, err)
	}
	return nil, fmt.Sprintf("%v. It is now %s, and learning starts afresh", fault, aside), nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func (m *Memory) differsFrom(model string, robot map[string][]float64) error {
	if m.Set.Model != model {
		return fmt.Errorf("it is of a %s, not a %s", m.Set.Model, model)
	}
	if m.Robot == nil {
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(robot)) {
		if !slices.Equal(m.Robot[key], robot[key]) {
			return fmt.Errorf("its %s is %v, not %v", key, m.Robot[key], robot[key])
		}
	}
	return nil
}

// Knowledge returns what has been learnt, for a Memory. The file has no place for a sideways
// channel, so for a base with one it is nil.
func (l *Learner) Knowledge() *setfile.Wheeled {
	if l.strafes() {
		return nil
	}
	k := &l.now
	w := &setfile.Wheeled{Seconds: k.seconds, Couplings: k.couplings, Scores: l.trials.summary()}
	for i, r := range l.storedResponses(w) {
		b := &k.beliefs[i]
		*r = setfile.Response{
			Gain: b.Gain, GainError: math.Sqrt(b.gainVariance), Delay: b.Delay, Lag: b.Lag, TimeError: math.Sqrt(b.timeVariance),
			DeadBand: b.DeadBand, Friction: b.Friction, Acceleration: b.Acceleration, Braking: b.Braking,
		}
		if !math.IsInf(b.Saturation, 1) {
			r.Saturation = b.Saturation
		}
	}
	for axis := range k.scatter {
		w.CouplingErrors[axis] = math.Sqrt(k.couplingVariance[axis])
		for _, variance := range k.scatter[axis][:differentialCauses] {
			w.Spread[axis] = append(w.Spread[axis], math.Sqrt(variance))
		}
	}
	return w
}

// storedResponses returns the places in w of the two channels' responses.
func (l *Learner) storedResponses(w *setfile.Wheeled) (places [2]*setfile.Response) {
	places[l.fit.On(Along)], places[l.fit.On(Around)] = &w.Speed, &w.Turn
	return places
}

// HasLearnt reports whether any motion has been learnt from, other than a Memory's.
func (l *Learner) HasLearnt() bool { return l.revised > 0 }

// Restore starts again from a memory, or from the settings alone if that is nil or
// the base has a sideways channel.
func (l *Learner) Restore(m *Memory) {
	if l.strafes() {
		m = nil
	}
	s := l.settings
	if m != nil && !s.FixedDelay {
		s.Delay = m.Set.Delay
	}
	l.now, l.trials, l.past = usualKnowledge(s), newTrials(s.Dt, s.Horizon), nil
	l.prior, l.onset = l.now, onset{}
	if m != nil && m.Wheeled != nil {
		l.now = l.knowledgeOf(m.Wheeled)
		l.prior = l.now.loosened()
		l.trials.restore(m.Wheeled.Scores)
	}
	l.history.trim(0)
	l.Configure(l.settings)
}

func (l *Learner) knowledgeOf(w *setfile.Wheeled) knowledge {
	k := knowledge{seconds: w.Seconds, couplings: w.Couplings}
	for i, r := range l.storedResponses(w) {
		braking := cmp.Or(r.Braking, l.prior.beliefs[i].Braking)
		k.beliefs[i] = belief{Response{r.Gain, r.Delay, r.Lag, r.Saturation, r.DeadBand, r.Friction, r.Acceleration, braking}, sq(r.GainError), sq(r.TimeError), 0}
		if r.Saturation == 0 {
			k.beliefs[i].Saturation = math.Inf(1)
		}
	}
	for axis, row := range w.Spread {
		k.couplingVariance[axis] = sq(w.CouplingErrors[axis])
		for j, deviation := range row {
			k.scatter[axis][j] = sq(deviation)
		}
	}
	return k
}
