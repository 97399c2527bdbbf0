package pose

import (
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// frozenTime is how long the odometry must have stood before the scene's motion counts. A sensor's stamps may be out by nearly that.
const frozenTime = 300 * time.Millisecond

// The odometry stands while it stays within stillness, and is frozen if the robot meanwhile moves by
// thawed. Each is in metres and in radians.
var stillness, thawed = [2]float64{0.004, 0.01}, [2]float64{0.03, 0.08}

// frozenWatch finds odometry that stands, in position or in heading, while the scene shows the robot doing as it is told.
type frozenWatch struct {
	// rest is where the odometry has stood, and since when.
	rest [2]stamped
	// from is the first registered pose after frozenTime of that, if there was one, and commanded the motion asked for since.
	from      [2]plane.Pose
	begun     [2]bool
	commanded [2]float64
}

// odometry takes a pose, after dt seconds of a command.
func (w *frozenWatch) odometry(p stamped, dt float64, commanded, noise [2]float64) {
	for i := range w.rest {
		if w.commanded[i] += dt * commanded[i]; w.rest[i].To(p.Pose).Size()[i] > stillness[i]+sigmas*noise[i] {
			w.rest[i], w.begun[i] = p, false
		}
	}
}

// isFrozen takes a registered pose.
func (w *frozenWatch) isFrozen(p stamped, noise [2]float64) (frozen bool) {
	for i := range w.rest {
		if !w.begun[i] {
			w.from[i], w.commanded[i], w.begun[i] = p.Pose, 0, p.time-w.rest[i].time >= frozenTime
		}
		seen := travel(w.from[i], p.Pose)[i]
		if math.Abs(seen) > thawed[i]+2*sigmas*noise[i] && w.commanded[i]/seen > 0.5 {
			frozen, w.begun[i] = true, false
		}
	}
	return frozen
}
