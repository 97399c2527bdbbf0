package supervisor

import (
	"testing"
	"time"
)

func TestAStreamIsOverdueByItsOwnPeriod(t *testing.T) {
	for _, period := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, time.Second} {
		var c Cadence
		var now time.Duration
		overdue := func(after time.Duration) bool { return c.Overdue(now+after, StaleScan, "it").Holds() }
		if c.Note(now); overdue(time.Hour) {
			t.Error("one message has no period")
		}
		stream := func(count int) {
			for range count {
				now += period
				c.Note(now)
			}
		}
		if stream(20); overdue(2*period) || !overdue(3*period+overdueSlack) {
			t.Errorf("at a period of %v, one loss counts: %t; two do: %t", period, overdue(2*period), overdue(3*period+overdueSlack))
		}
		// An outage is soon forgotten.
		now += time.Minute
		if stream(200); !overdue(3*period + overdueSlack) {
			t.Errorf("at a period of %v, the period is now taken for %v", period, c.period)
		}
	}
}
