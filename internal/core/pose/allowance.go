package pose

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// allowanceTime, in seconds, is the memory over which corrections are set against the motion.
	allowanceTime = 0.5
	// A skid-steer that is told to turn may go with the wheels of either side. That is up to walk metres for each radian.
	walk = 0.3
	// poorTraction, in m/s², is that of a slippery floor. The body may follow the wheels as slowly as that.
	poorTraction = 1.2
	// A heading may drift by gyroBias rad/s, and by veer radians for each metre.
	gyroBias = 0.05
	veer     = 0.15
	// leastWay, in metres, and leastTurn, in radians, allow for the errors of a match.
	leastWay  = 0.012
	leastTurn = 0.02
)

// wheels is how far wheels are taken to be out, as a share of their way.
type wheels float64

// Wheels are sound unless several things show otherwise, and spin freely only if walls do.
const (
	sound    wheels = 0.06
	worn     wheels = 0.16
	spinning wheels = 1.1
)

// allowance is by how much the odometry can have been wrong of late, and how much of that
// has been corrected. All its sums fade over allowanceTime.
//
// Geometry cannot tell a robot that slides back from a lorry that pulls away. The wheels can: a
// robot that stands does not slip at all, and one at a steady speed hardly does.
type allowance struct {
	// way is what the wheels have gone, or were told to. slid is the way, and turn the angle, that any wheels may be out by.
	way, slid, turn float64
	// unanswered is the way that was commanded while the odometry stood still, and may have been driven.
	unanswered float64
	// body follows the wheels under poorTraction.
	body follower
	// spent is the sum of the corrections, in the robot's axes.
	spent plane.Pose
	// shown is what the wheels have been shown to be, for the next shownFor metres.
	shown    wheels
	shownFor float64
}

// advance accounts for dt seconds at the odometry's speed and turn rate, and at the commanded ones.
func (a *allowance) advance(dt float64, rates, commanded [2]float64, standing bool) {
	keep := math.Exp(-dt / allowanceTime)
	speed, turn := math.Abs(rates[0]), max(math.Abs(rates[1]), math.Abs(commanded[1]))
	a.body.follow(rates, poorTraction, dt)
	a.way = keep*a.way + dt*max(speed, math.Abs(commanded[0]))
	a.slid = keep*a.slid + dt*(walk*turn+math.Abs(rates[0]-a.body.speed))
	a.turn = keep*a.turn + dt*(1.2*turn+gyroBias+veer*speed)
	if a.unanswered *= keep; standing {
		a.unanswered += 1.5 * dt * commanded[0]
	}
	a.spent = plane.Pose{}.Toward(a.spent, keep)
	if a.shownFor -= dt * speed; a.shownFor <= 0 {
		a.shown = 0
	}
}

// show notes what the wheels have been found to be.
func (a *allowance) show(w wheels) {
	if w > sound && w >= a.shown {
		a.shown, a.shownFor = w, probation
	}
}

// after returns the sum of the corrections, were there one more.
func (a *allowance) after(shift plane.Pose) plane.Pose {
	return plane.Pose{At: r2.Add(a.spent.At, shift.At), Heading: a.spent.Heading + shift.Heading}
}

// admits reports whether a further correction is within what such wheels can be out by. noise is that of the
// odometry's position and heading. A correction that takes back earlier ones is never too large.
func (a *allowance) admits(shift plane.Pose, w wheels, noise [2]float64) bool {
	sum, was := a.after(shift), a.spent.Size()
	unexplained := r2.Vec{X: sum.At.X - min(max(sum.At.X, min(a.unanswered, 0)), max(a.unanswered, 0)), Y: sum.At.Y}
	return math.Abs(sum.Heading) <= max(a.turn+leastTurn+sigmas*noise[1], was[1]) &&
		(plane.Norm(unexplained) <= float64(w)*a.way+a.slid+leastWay+sigmas*noise[0] || plane.Norm(sum.At) < was[0])
}
