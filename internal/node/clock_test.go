//go:build ros

package node

import (
	"testing"
	"time"
)

func TestMetronomeKeepsItsRate(t *testing.T) {
	const period, ms = time.Second / 30, time.Millisecond
	for name, c := range map[string]struct {
		ros  func(wall time.Duration) time.Duration
		want int // commands in ten seconds of wall time
	}{
		"system time":      {func(w time.Duration) time.Duration { return time.Hour + w }, 300},
		"a clock of 100Hz": {func(w time.Duration) time.Duration { return w.Truncate(10 * ms) }, 300},
		"thrice as fast":   {func(w time.Duration) time.Duration { return 3 * w }, 900},
		"half as fast":     {func(w time.Duration) time.Duration { return w / 2 }, 150},
		"paused":           {func(time.Duration) time.Duration { return time.Hour }, 295},
		"looping":          {func(w time.Duration) time.Duration { return w % (4 * time.Second) }, 300},
		"a leap ahead":     {func(w time.Duration) time.Duration { return w + 1000*w.Truncate(5*time.Second) }, 300},
	} {
		var m metronome
		got := 0
		for wall := time.Duration(0); wall < 10*time.Second; wall += ms {
			if m.due(c.ros(wall), time.Unix(0, int64(wall)), period) {
				got++
			}
		}
		if got < c.want-2 || got > c.want+2 {
			t.Errorf("%s: %d commands, want %d", name, got, c.want)
		}
	}
}
