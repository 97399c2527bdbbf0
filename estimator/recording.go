package estimator

import "math"

const (
	// recordingBudget bounds the numbers that a Recording keeps: 2 MB.
	recordingBudget = 1 << 18
	// stretchWindows is the length of the stretches that are kept or dropped whole.
	stretchWindows = 10
)

// Recording collects a log of any length, in one pass, for [Recording.Fit].
// States and commands must each come in time order, on one clock; the two may
// interleave in any way.
//
// It keeps the state at every step and each change of command. Past a fixed
// budget, which holds an hour or more of driving, it keeps only evenly spaced
// stretches of the log.
type Recording struct {
	settings Settings
	robot    *robot
	sampler  sampler
	samples  series
	log      commandLog

	budget  int
	origin  float64 // where stretch 0 begins
	stretch float64 // seconds
	stride  float64 // one stretch in this many is kept

	states, commands, invalid int
	lastCommand               float64
	travel                    float64 // the farthest that the robot got from first
	first                     []float64
}

// NewRecording returns an empty Recording.
func NewRecording(s Settings) (*Recording, error) {
	s, err := s.withDefaults()
	if err != nil {
		return nil, err
	}
	b := newRobot(s)
	return &Recording{
		settings: s, robot: b, sampler: newSampler(b), samples: series{width: b.nx}, log: newCommandLog(b),
		budget: recordingBudget, origin: math.NaN(), stride: 1, lastCommand: math.Inf(-1),
		stretch: float64(min(stretchWindows*max(s.Horizon, minWindow), 1000)) * s.Dt,
	}, nil
}

// State adds the state measured at t. One that is not finite, or older than
// the last, is set aside.
func (r *Recording) State(t float64, x []float64) {
	r.states++
	if len(x) != r.robot.nx || !finite(x) || !validTime(t) || r.sampler.active && t < r.sampler.time {
		r.invalid++
		return
	}
	if r.first == nil {
		r.first = append(r.first, x...)
	}
	r.sampler.add(t, x, r.sample)
}

func (r *Recording) sample(t float64, x []float64, _ bool) {
	r.travel = max(r.travel, r.robot.distance(r.first, x))
	if r.wanted(t, t) {
		r.samples.append(t, x)
		r.thin()
	}
}

// Command adds the command sent at t, which stays in force until the next. One
// that is not finite, or older than the last, is set aside.
func (r *Recording) Command(t float64, u []float64) {
	r.commands++
	if len(u) != r.robot.nu || !finite(u) || !validTime(t) || t < r.lastCommand {
		r.invalid++
		return
	}
	r.lastCommand = t
	if last := r.log.len() - 1; last >= 0 && !r.wanted(r.log.times[last], t+r.settings.MaxDelay) {
		r.log.truncate(last)
	}
	r.log.add(t, u)
	r.thin()
}

// wanted reports whether [from, to] meets a stretch that is kept.
func (r *Recording) wanted(from, to float64) bool {
	if math.IsNaN(r.origin) {
		r.origin = from
	}
	if r.stride == 1 {
		return true
	}
	period := r.stride * r.stretch
	begin := r.origin + period*math.Floor((to-r.origin)/period)
	return from <= begin+r.stretch
}

// thin drops every other stretch until the budget holds.
func (r *Recording) thin() {
	for r.size() > r.budget && r.stride < 1<<40 {
		r.stride *= 2
		r.samples.filter(func(i int) bool { return r.wanted(r.samples.times[i], r.samples.times[i]) })
		r.log.filter(func(i int) bool {
			return i == r.log.len()-1 || r.wanted(r.log.times[i], r.log.times[i+1]+r.settings.MaxDelay)
		})
	}
}

func (r *Recording) size() int {
	return r.samples.len()*(1+r.robot.nx) + r.log.len()*(1+r.robot.nu)
}

// eachStep calls visit with the end time and the two states of every kept step
// that began after the first command was sent.
func (r *Recording) eachStep(visit func(t float64, from, to []float64)) {
	s := &r.samples
	for i := 1; i < s.len(); i++ {
		if math.Abs(s.times[i]-s.times[i-1]-r.robot.dt) < 1e-4 && s.times[i-1] >= r.log.times[0]-1e-6 {
			visit(s.times[i], s.at(i-1), s.at(i))
		}
	}
}
