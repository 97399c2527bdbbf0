//go:build ros

package simnode

import (
	"context"
	"time"
)

const (
	// step is the longest that a robot goes without being moved on, and the period of /clock.
	step = 5 * time.Millisecond
	// maxArrears is how much lost real time is made up for. More would send a burst of states.
	maxArrears = 2 * time.Millisecond
)

// pace spaces steps in real time.
type pace struct {
	period time.Duration
	next   time.Time
}

func newPace(speed float64) *pace {
	return &pace{period: time.Duration(float64(step) / speed), next: time.Now()}
}

// wait handles messages until the next step is due and hold returns false, or until ctx ends.
func (p *pace) wait(ctx context.Context, l *link, hold func() bool) error {
	if p.next = p.next.Add(p.period); time.Since(p.next) > maxArrears {
		p.next = time.Now()
	}
	for timeout := time.Until(p.next); ; {
		if err := l.spin(timeout); err != nil || ctx.Err() != nil {
			return err
		}
		if timeout = time.Until(p.next); timeout <= 0 {
			if !hold() {
				return nil
			}
			timeout = step
		}
	}
}
