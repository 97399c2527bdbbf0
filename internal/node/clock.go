//go:build ros

package node

import (
	"sync/atomic"
	"time"
)

// clock is ROS time: the system's, or with use_sim_time the latest on /clock. It is safe for
// concurrent use.
type clock struct {
	simulated atomic.Bool
	heard     atomic.Bool
	latest    atomic.Int64
}

// now returns the time, and false if it is simulated and /clock has yet to speak.
func (c *clock) now() (time.Duration, bool) {
	if c.simulated.Load() {
		heard := c.heard.Load()
		return time.Duration(c.latest.Load()), heard
	}
	return time.Duration(time.Now().UnixNano()), true
}

func (c *clock) set(nanos int64) {
	c.latest.Store(nanos)
	c.heard.Store(true)
}

// metronome says when a command is due. Commands lie on a grid in ROS time. While that time stands
// still they go on in wall time, so that the controller can notice and the robot hears it.
type metronome struct {
	next     time.Duration // ROS time of the next beat
	seen     time.Duration // the latest ROS time
	lastWall time.Time     // when that moved or a command was due
}

// due reports whether a command is due, and takes it to be sent.
func (m *metronome) due(now time.Duration, wall time.Time, period time.Duration) bool {
	if now != m.seen {
		m.seen, m.lastWall = now, wall
	}
	// The slack is for a simulator that steps at the control rate, but rounds otherwise.
	switch late := now + time.Microsecond - m.next; {
	case late >= period || late < -period: // missed beats are not made up, nor is a jump back waited out
		m.next = now + period
	case late >= 0:
		m.next += period
	case wall.Sub(m.lastWall) < period:
		return false
	}
	m.lastWall = wall
	return true
}

// wait returns the wall time until a command is due, unless /clock speaks first.
func (m *metronome) wait(now time.Duration, wall time.Time, period time.Duration, simulated bool) time.Duration {
	if simulated {
		return period - wall.Sub(m.lastWall)
	}
	return min(m.next-now, period)
}
