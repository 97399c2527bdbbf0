package controller

import (
	"fmt"
	"time"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// replay holds the commands that another controller sent.
type replay struct {
	active bool
	// u has been in force since time, and sum is the integral since the step began.
	u, sum []float64
	time   time.Duration
	span   float64
	mean   [4]float64
}

// Sent records the command that really went to the robot. From the first call
// on, the controller's own commands are taken not to reach it, as in a replay.
func (c *Controller) Sent(now time.Duration, u []float64) error {
	now = c.advance(now)
	if len(u) != c.body.NU || !geom.Finite(u...) {
		return c.refuse(fmt.Errorf("a recorded command must be %d finite numbers, got %v", c.body.NU, u))
	}
	if r := &c.replay; r.active {
		r.integrate(now)
	} else {
		r.active, r.time = true, now
	}
	copy(c.replay.u, u)
	c.noteCommand(u)
	return nil
}

func (r *replay) integrate(until time.Duration) {
	span := max(0, (until - r.time).Seconds())
	for i, u := range r.u {
		r.sum[i] += span * u
	}
	r.time, r.span = until, r.span+span
}

// average returns the mean command since the last call.
func (r *replay) average(until time.Duration) []float64 {
	r.integrate(until)
	mean := r.mean[:len(r.u)]
	if copy(mean, r.u); r.span > 0 {
		for i, sum := range r.sum {
			mean[i] = sum / r.span
		}
	}
	clear(r.sum)
	r.span = 0
	return mean
}
