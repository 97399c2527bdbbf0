package estimator

import (
	"math"
	"slices"
	"sort"
)

// series is a list of vectors in time order, stored flat.
type series struct {
	width  int
	times  []float64
	values []float64
}

func (s *series) len() int { return len(s.times) }

func (s *series) at(i int) []float64 { return s.values[i*s.width : (i+1)*s.width] }

func (s *series) append(t float64, v []float64) {
	s.times, s.values = append(s.times, t), append(s.values, v...)
}

// filter keeps the entries that keep accepts. keep may look at later entries.
func (s *series) filter(keep func(i int) bool) {
	n := 0
	for i := range s.times {
		if keep(i) {
			s.times[n] = s.times[i]
			copy(s.at(n), s.at(i))
			n++
		}
	}
	s.truncate(n)
}

func (s *series) truncate(n int) { s.times, s.values = s.times[:n], s.values[:n*s.width] }

// commandLog holds commands, each in force until the next.
type commandLog struct {
	series
	before     []float64 // in force before the first
	resolution float64   // a command replaces one that is younger than this
}

func newCommandLog(b *robot) commandLog {
	return commandLog{series: series{width: b.nu}, before: b.trim, resolution: b.dt / 100}
}

// add logs u unless it repeats the command in force. t must not go back.
func (c *commandLog) add(t float64, u []float64) {
	switch last := c.len() - 1; {
	case last >= 0 && t-c.times[last] < c.resolution:
		copy(c.at(last), u)
	case last < 0 || !slices.Equal(c.at(last), u):
		c.append(t, u)
	}
}

// index returns the entry in force at t, or −1.
func (c *commandLog) index(t float64) int {
	return sort.Search(c.len(), func(i int) bool { return c.times[i] > t }) - 1
}

// piece returns entry i, which may be −1, and the time at which it ends.
func (c *commandLog) piece(i int) (u []float64, end float64) {
	u, end = c.before, math.Inf(1)
	if i >= 0 {
		u = c.at(i)
	}
	if i+1 < c.len() {
		end = c.times[i+1]
	}
	return u, end
}

// average writes the mean command over [from, to], with from < to.
func (c *commandLog) average(mean []float64, from, to float64) {
	clear(mean)
	for i, t := c.index(from), from; t < to; i++ {
		u, end := c.piece(i)
		end = min(end, to)
		for j := range mean {
			mean[j] += u[j] * (end - t) / (to - from)
		}
		t = end
	}
}

// sampler interpolates a stream of states at intervals of one step.
type sampler struct {
	robot  *robot
	maxGap float64
	active bool
	origin float64 // of the grid
	count  int     // samples since origin
	time   float64 // of last
	last   []float64
	sample []float64
}

func newSampler(b *robot) sampler {
	return sampler{robot: b, maxGap: max(0.5, 2*b.dt), last: make([]float64, b.nx), sample: make([]float64, b.nx)}
}

// add takes the state x at t and emits the samples that are now due. The grid
// starts anew, with follows false, after a gap or a jump back in time.
func (s *sampler) add(t float64, x []float64, emit func(t float64, x []float64, follows bool)) {
	span := t - s.time
	if !s.active || span < 0 || span > s.maxGap {
		s.active, s.origin, s.count = true, t, 1
		emit(t, x, false)
	} else if span > 0 {
		for ; s.due() <= t+1e-6; s.count++ {
			share := (s.due() - s.time) / span
			for i, from := range s.last {
				s.sample[i] = from + share*(x[i]-from)
			}
			for _, i := range s.robot.angles {
				s.sample[i] = s.last[i] + share*wrap(x[i]-s.last[i])
			}
			emit(s.due(), s.sample, true)
		}
	}
	s.time = t
	copy(s.last, x)
}

func (s *sampler) due() float64 { return s.origin + float64(s.count)*s.robot.dt }

// validTime reports whether t still resolves a fraction of the shortest step.
func validTime(t float64) bool { return math.Abs(t) < 1e11 }
