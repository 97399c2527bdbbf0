package learn

import "math"

// tickTime is the resolution of the history, in seconds.
const tickTime = 0.05

const (
	// keptTicks is the length of the history: a minute of motion.
	keptTicks = 1200
	// echoTime is the time constant, in seconds, with which a command stops telling of the response.
	echoTime = 0.7
)

// restTicks is how long a robot is followed after it has been told to stand.
const restTicks = 60

// tick is what was sent and what the robot did in one tickTime.
type tick struct {
	// The commands in force, each for its share of the tick.
	sent  [3]Values
	share [3]float64
	// echo is the size of each command, which fades once the command has.
	echo Values
	// moved is along, sideways and in heading. It counts only if seen.
	moved [3]float64
	seen  bool
}

// effective returns the mean of what a response makes of command i.
func (k *tick) effective(i int, r *Response) (mean float64) {
	for j, share := range k.share {
		if share == 0 {
			break
		}
		mean += share * r.Effective(k.sent[j][i])
	}
	return mean
}

// history holds the latest ticks, but for long rests, which teach nothing.
type history struct {
	ticks []tick
	idle  int // ticks since the last command to move
	added int // ticks, ever
}

// add appends the tick that ends at t, unless the robot has long been told to stand.
func (h *history) add(t float64, sent *Commands, moved [3]float64, seen bool) {
	k, n := tick{moved: moved, seen: seen}, 0
	if len(h.ticks) > 0 {
		fade := math.Exp(-tickTime / echoTime)
		last := &h.ticks[len(h.ticks)-1]
		for i, echo := range last.echo {
			k.echo[i] = fade * echo
		}
	}
	h.idle++
	sent.each(t-tickTime, t, func(u Values, span float64) {
		j := min(n, len(k.share)-1) // the last place takes the mean of all the rest
		k.share[j] += span / tickTime
		for i := range u {
			k.sent[j][i] += (u[i] - k.sent[j][i]) * span / tickTime / k.share[j]
			k.echo[i] = max(k.echo[i], math.Abs(u[i]))
		}
		n++
		if u != (Values{}) {
			h.idle = 0
		}
	})
	if h.idle == 0 || h.idle <= restTicks && len(h.ticks) > 0 {
		h.ticks = append(h.ticks, k)
		h.added++
	}
}

// full reports whether it is time to trim.
func (h *history) full() bool { return len(h.ticks) >= keptTicks+keptTicks/8 }

// trim drops all but the last n ticks. The first that are left only lead in: what
// they did was caused by commands that are gone.
func (h *history) trim(n int) {
	if n >= len(h.ticks) {
		return
	}
	h.ticks = h.ticks[:copy(h.ticks, h.ticks[len(h.ticks)-n:])]
	for i := range min(n, restTicks) {
		h.ticks[i].seen = false
	}
}

// disown takes back the motion of the last n ticks.
func (h *history) disown(n int) {
	for i := max(0, len(h.ticks)-n); i < len(h.ticks); i++ {
		h.ticks[i].seen = false
	}
}
