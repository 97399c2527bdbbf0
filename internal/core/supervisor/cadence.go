package supervisor

import "time"

const (
	// A message is overdue after overduePeriods of the usual one and overdueSlack, so that one may be lost.
	overduePeriods, overdueSlack = 2.5, 30 * time.Millisecond
	// The usual period is the longest of late: each message leaves periodKeep of it, and an outage multiplies it by periodGrowth at most.
	periodKeep, periodGrowth = 0.99, 2
	// periodMessages must have come before there is a usual period.
	periodMessages = 4
)

// Cadence tells when a stream's next message is overdue, by its own usual period. The zero value has had none.
type Cadence struct {
	last, period time.Duration
	count        int
}

// Note takes a message's arrival.
func (c *Cadence) Note(now time.Duration) {
	gap := now - c.last
	switch {
	case c.count == 0 || gap < 0:
		*c = Cadence{}
	case c.count < periodMessages:
		c.period = max(c.period, gap)
	default:
		c.period = max(time.Duration(periodKeep*float64(c.period)), min(gap, periodGrowth*c.period+overdueSlack))
	}
	c.last, c.count = now, min(c.count+1, periodMessages)
}

// Overdue returns why a stream with this name holds a robot back, if its message is overdue.
func (c *Cadence) Overdue(now time.Duration, reason Reason, name any) Cause {
	if c.count < periodMessages || now-c.last <= time.Duration(overduePeriods*float64(c.period))+overdueSlack {
		return Cause{}
	}
	return Because(reason, "%v is overdue: it usually comes within %.0f ms", name, 1e3*c.period.Seconds())
}
