package learn

import (
	"math"
	"sort"
)

// Commands is a log of the commands sent, each in force until the next. Before
// the first the robot is told to stand. The zero value is empty.
type Commands struct {
	times  []float64
	values []Values
}

// Add logs a command as sent at t. It supersedes any logged for that time or later.
func (c *Commands) Add(t float64, command []float64) {
	var u Values
	copy(u[:], command)
	n := len(c.times)
	for n > 0 && c.times[n-1] >= t {
		n--
	}
	c.times, c.values = c.times[:n], c.values[:n]
	if n == 0 || c.values[n-1] != u {
		c.times, c.values = append(c.times, t), append(c.values, u)
	}
}

// Forget lets go of the commands that ended before t.
func (c *Commands) Forget(t float64) {
	if old := c.index(t); old > len(c.times)/2 {
		c.times, c.values = c.times[:copy(c.times, c.times[old:])], c.values[:copy(c.values, c.values[old:])]
	}
}

// At returns the command in force at t.
func (c *Commands) At(t float64) (u Values) {
	if i := c.index(t); i >= 0 {
		u = c.values[i]
	}
	return u
}

// index returns the entry in force at t, or −1.
func (c *Commands) index(t float64) int {
	return sort.Search(len(c.times), func(i int) bool { return c.times[i] > t }) - 1
}

// each visits the commands in force from one time to another, with how long each was.
func (c *Commands) each(from, to float64, visit func(u Values, span float64)) {
	for i := c.index(from); from < to; i++ {
		var u Values
		if i >= 0 {
			u = c.values[i]
		}
		end := math.Inf(1)
		if i+1 < len(c.times) {
			end = c.times[i+1]
		}
		end = min(end, to)
		visit(u, end-from)
		from = end
	}
}

// extremes returns the least and the greatest of each command in force between two times.
func (c *Commands) extremes(from, to float64) (least, most Values) {
	for i := range least {
		least[i], most[i] = math.Inf(1), math.Inf(-1)
	}
	c.each(from, to, func(u Values, _ float64) {
		for i := range u {
			least[i], most[i] = min(least[i], u[i]), max(most[i], u[i])
		}
	})
	return least, most
}

// planned returns the model's command for the step of f that ends at t.
func (c *Commands) planned(f *Fit, t float64) (mean Values) {
	c.each(t-f.Delay-f.Dt, t-f.Delay, func(u Values, span float64) {
		for i := range f.Response {
			mean[i] += f.Response[i].Effective(u[i]) * span / f.Dt
		}
	})
	return mean
}
