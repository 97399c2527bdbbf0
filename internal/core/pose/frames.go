package pose

import (
	"math"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// sigmas is how many standard deviations of white noise are put down to chance.
	sigmas = 4
	// The odometry is astray once it is out by strayWay metres or strayTurn radians over about the
	// last strayMemory metres. The registration's own errors are less.
	strayWay    = 0.03
	strayTurn   = 0.015
	strayMemory = 4.0
	// probation, in metres, is how far odometry that was astray must then be right to be believed again.
	probation = 10.0
	// turnArm, in metres, makes a way of a turn.
	turnArm = 0.3
)

// frames holds the transforms between three frames. The registration has one of its own, which creeps
// as its errors add up. That would spoil a pose that is right, so the corrected frame goes with the
// odometry's until that is shown to be astray, and only then with the registration's.
type frames struct {
	// registered takes the odometry's frame into the registration's, and trusted is the same as it was some
	// way back: their difference at the robot is the odometry's recent error.
	registered, trusted plane.Pose
	// settled is like trusted, but reaches back over probation, or to the last order. The error since is made good once the odometry is astray.
	settled plane.Pose
	// link takes the registration's frame into the corrected one, and correction the odometry's.
	link, correction plane.Pose
	// doubt is the way that the odometry has yet to be right for.
	doubt float64
}

func (f *frames) isFollowing() bool { return f.doubt > 0 }

// stray returns the odometry's recent error, for a robot that is registered at a pose.
func (f *frames) stray(odometry, robot plane.Pose) plane.Pose {
	return f.trusted.After(odometry).To(robot)
}

func (f *frames) isAstray(odometry, robot plane.Pose, chance [2]float64) bool {
	size := f.stray(odometry, robot).Size()
	return size[0] > strayWay+sigmas*chance[0] || size[1] > strayTurn+sigmas*chance[1]
}

// update takes the robot's registered pose, some way after the last. It returns how far, in the robot's axes, that is
// from the corrected pose as it was.
func (f *frames) update(odometry, robot plane.Pose, way float64, chance [2]float64) (miss plane.Pose) {
	back := odometry.Inverse()
	if f.doubt -= way; f.isAstray(odometry, robot, chance) {
		f.doubt = probation
	}
	f.registered = robot.After(back)
	f.trusted = robot.Toward(f.trusted.After(odometry), math.Exp(-way/strayMemory)).After(back)
	if !f.isFollowing() {
		f.settle(robot.Toward(f.settled.After(odometry), math.Exp(-way/probation)).After(back))
		return miss
	}
	f.settled = f.registered
	// What may be only noise is taken in part, so that the pose is no rougher for being corrected.
	was := f.correction.After(odometry)
	miss = was.To(f.link.After(robot))
	var share [2]float64
	for i, size := range miss.Size() {
		share[i] = size * size / (size*size + 4*chance[i]*chance[i] + 1e-18)
	}
	f.correction = was.After(plane.Pose{At: plane.Pose{}.Toward(miss, share[0]).At, Heading: share[1] * miss.Heading}).After(back)
	return miss
}

// settle ties the registration's frame to the corrected one, by a transform from the odometry's into the first.
func (f *frames) settle(at plane.Pose) { f.settled, f.link = at, f.correction.After(at.Inverse()) }

// rebase follows a change of the odometry's frame. by takes the new one into the old.
func (f *frames) rebase(by plane.Pose) {
	for _, p := range [...]*plane.Pose{&f.registered, &f.trusted, &f.settled, &f.correction} {
		*p = p.After(by)
	}
}
