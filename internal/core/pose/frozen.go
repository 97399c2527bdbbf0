package pose

import (
	"math"
	"time"
)

// frozenTime is how long the odometry must have stood under a command before the scene's motion counts. A sensor's stamps
// may be out by nearly that. What came before the command, such as a slide on locked wheels, is no answer to it.
const frozenTime = 300 * time.Millisecond

// The odometry stands while it stays within stillness, and is frozen if the robot meanwhile moves by
// thawed. Each is in metres and in radians.
var stillness, thawed = [2]float64{0.004, 0.01}, [2]float64{0.03, 0.08}

// frozenWatch finds odometry that stands, in position or in heading, while the scene shows the robot doing as it is told.
type frozenWatch struct {
	// rest is where the odometry has stood, and since when.
	rest [2]stamped
	// idle is when the command was last too slow to show.
	idle [2]time.Duration
	// from is the first registered pose that is frozenTime later than both, and commanded the motion asked for since.
	from      [2]stamped
	commanded [2]float64
}

// odometry takes a pose, after dt seconds of a command.
func (w *frozenWatch) odometry(p stamped, dt float64, commanded, noise [2]float64) {
	for i := range w.rest {
		w.commanded[i] += dt * commanded[i]
		if w.rest[i].To(p.Pose).Size()[i] > stillness[i]+sigmas*noise[i] {
			w.rest[i] = p
		}
		if math.Abs(commanded[i])*frozenTime.Seconds() < stillness[i] {
			w.idle[i] = p.time
		}
	}
}

// isFrozen takes a registered pose.
func (w *frozenWatch) isFrozen(p stamped, noise [2]float64) (frozen bool) {
	for i := range w.rest {
		if w.from[i].time < max(w.rest[i].time, w.idle[i])+frozenTime {
			w.from[i], w.commanded[i] = p, 0
		}
		seen := travel(w.from[i].Pose, p.Pose)[i]
		if math.Abs(seen) > thawed[i]+2*sigmas*noise[i] && w.commanded[i]/seen > 0.5 {
			frozen, w.from[i], w.commanded[i] = true, p, 0
		}
	}
	return frozen
}
