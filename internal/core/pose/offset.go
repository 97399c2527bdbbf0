package pose

import (
	"time"

	"github.com/nrto-go/nrto/internal/base/seconds"
)

const (
	// Offsets of offsetStep apart are tried, offsetCount of them on either side of zero.
	offsetStep  = 10 * time.Millisecond
	offsetCount = 40
	// offsetSpan is the least time over which a motion is compared, and offsetMemory the number of
	// telling comparisons over which one's weight falls by e.
	offsetSpan   = 150 * time.Millisecond
	offsetMemory = 200.0
)

// fix is a registered pose, at its message's own stamp.
type fix struct {
	stamped
	// pins says whether the way ahead and the heading have been pinned since the fix before, and
	// doubts how far the odometry's may be out meanwhile, by slip and by noise.
	pins   [2]bool
	doubts [2]float64
}

// offsetMeter learns what must be added to a sensor's stamps to have them on the odometry's time. A motion that
// the sensor shows is set against the odometry's under each offset. Only a change of speed or of turn rate tells
// them apart.
type offsetMeter struct {
	offset time.Duration
	// fixes wait for the odometry to pass the greatest offset. open is the one being gathered.
	fixes []fix
	open  fix
	// banks are for the way ahead and for the turn.
	banks [2]bank
}

// add takes a registered pose, and reports whether the offset has changed by enough to have passed for slip.
func (m *offsetMeter) add(f fix, odometry trail) (changed bool) {
	m.open.doubts = [2]float64{max(m.open.doubts[0], f.doubts[0]), max(m.open.doubts[1], f.doubts[1])}
	m.open.stamped, m.open.pins = f.stamped, [2]bool{m.open.pins[0] && f.pins[0], m.open.pins[1] && f.pins[1]}
	if n := len(m.fixes); n == 0 || f.time-m.fixes[n-1].time >= offsetSpan {
		m.fixes, m.open = append(m.fixes, m.open), fix{pins: f.pins}
	}
	const most = offsetCount * offsetStep
	was := m.offset
	for ; len(m.fixes) > 1 && m.fixes[1].time+most <= odometry.newest().time; m.fixes = m.fixes[1:] {
		if from, to := m.fixes[0], m.fixes[1]; from.time-most >= odometry[0].time && to.time-from.time < time.Second {
			m.compare(from, to, odometry)
		}
	}
	return (m.offset - was).Abs() > 4*offsetStep
}

func (m *offsetMeter) compare(from, to fix, odometry trail) {
	var told [2][2*offsetCount + 1]float64
	for k := range told[0] {
		offset := time.Duration(k-offsetCount) * offsetStep
		moved := travel(odometry.at(from.time+offset), odometry.at(to.time+offset))
		told[0][k], told[1][k] = moved[0], moved[1]
	}
	for i, seen := range travel(from.Pose, to.Pose) {
		if to.pins[i] {
			m.banks[i].compare(told[i][:], seen, to.doubts[i], offsetMemory)
		}
	}
	best, clear := choose(len(told[0]), offsetCount, &m.banks[0], &m.banks[1])
	if m.offset == 0 && !clear || best == 0 || best == 2*offsetCount {
		return
	}
	// The least of the parabola through the best three.
	var costs [3]float64
	for j := range costs {
		costs[j] = m.banks[0].cost(best+j-1) + m.banks[1].cost(best+j-1)
	}
	steps := float64(best-offsetCount) + (costs[0]-costs[2])/(2*(costs[0]-2*costs[1]+costs[2])+1e-12)
	m.offset = seconds.Duration(steps * offsetStep.Seconds())
}
