package wire

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// lastStretch is how far from its goal, in metres, a robot stops following the jitter of the goal's frame.
	lastStretch = 1.5
	// jitterMemory is the number of corrections over which their size is averaged. A localiser wanders by up to jitterSpan
	// times that, but never counts as doing so by over mostJitter, in metres or radians.
	jitterMemory, jitterSpan, mostJitter = 8, 4, 0.1
)

// jitter measures the usual size of a localiser's corrections: how far they move the goal, and by what they turn it.
type jitter struct {
	of    *mission
	last  pose
	size  [2]float64
	count float64
}

// note takes a mission's present frame.
func (j *jitter) note(m *mission) {
	goal := r3.Vec(m.end().Position)
	step := [2]float64{geom.Distance(m.into.Apply(goal), j.last.Apply(goal)), math.Abs(geom.Wrap(m.into.Yaw() - j.last.Yaw()))}
	if j.of == m && step[0] > 1e-6 && max(step[0], step[1]) < mostJitter {
		j.count = min(j.count+1, jitterMemory)
		for i := range step {
			j.size[i] += (step[i] - j.size[i]) / j.count
		}
	}
	j.of, j.last = m, m.into
}

// bound returns the shift (0) or the turn (1) that may be jitter. One or two corrections are no jitter yet.
func (j *jitter) bound(i int) float64 {
	return min(jitterSpan*j.size[i], mostJitter) * max(0, j.count-2) / (jitterMemory - 2)
}
