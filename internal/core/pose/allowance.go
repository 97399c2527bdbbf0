package pose

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// allowanceTime, in seconds, is the memory over which corrections are set against the motion.
	allowanceTime = 1.0
	// Wheels that roll are out by up to wear of their way, and a skid-steer walks by walk metres for each radian.
	wear = 0.05
	walk = 0.15
	// poorTraction, in m/s², is that of a slippery floor. The body may follow the wheels as slowly as that.
	poorTraction = 1.5
	// A heading may drift by gyroBias rad/s, and by veer radians for each metre.
	gyroBias = 0.05
	veer     = 0.15
	// leastWay, in metres, and leastTurn, in radians, allow for the errors of a match.
	leastWay  = 0.012
	leastTurn = 0.02
)

// allowance is by how much the odometry can have been wrong of late, and how much of that
// has been corrected. All its sums fade over allowanceTime.
//
// Geometry cannot tell a robot that slides back from a lorry that pulls away. The wheels can: a
// robot that stands does not slip at all, and one at a steady speed hardly does.
type allowance struct {
	// usual is the way that any wheels may be out by, and most that of wheels that spin freely.
	usual, most float64
	turn        float64
	// unanswered is the way that was commanded while the odometry stood still, and may have been driven.
	unanswered float64
	// body follows the wheels under poorTraction.
	body follower
	// spent is the sum of the corrections, in the robot's axes.
	spent plane.Pose
}

// advance accounts for dt seconds at the odometry's speed and turn rate, and at the commanded ones.
func (a *allowance) advance(dt float64, rates, commanded [2]float64, standing bool) {
	keep := math.Exp(-dt / allowanceTime)
	speed, turn := math.Abs(rates[0]), math.Abs(rates[1])
	a.body.follow(rates[0], poorTraction, dt)
	usual := wear*speed + walk*turn + math.Abs(rates[0]-a.body.speed)
	a.usual = keep*a.usual + dt*usual
	a.most = keep*a.most + dt*(usual+max(speed, math.Abs(commanded[0]))+walk*turn)
	a.turn = keep*a.turn + dt*(1.2*max(turn, math.Abs(commanded[1]))+gyroBias+veer*speed)
	if a.unanswered *= keep; standing {
		a.unanswered += 1.2 * dt * commanded[0]
	}
	a.spent = plane.Pose{}.Toward(a.spent, keep)
}

// after returns the sum of the corrections, were there one more.
func (a *allowance) after(shift plane.Pose) plane.Pose {
	return plane.Pose{At: r2.Add(a.spent.At, shift.At), Heading: a.spent.Heading + shift.Heading}
}

// admits reports whether a further correction is within what usual wheels can be out by, and whether it is within
// what any can. noise is that of the odometry's position and heading.
func (a *allowance) admits(shift plane.Pose, noise [2]float64) (usual, possible bool) {
	sum := a.after(shift)
	// A correction that takes back earlier ones is never too large.
	was := a.spent.Size()
	if math.Abs(sum.Heading) > max(a.turn+leastTurn+sigmas*noise[1], was[1]) {
		return false, false
	}
	slack := leastWay + sigmas*noise[0]
	possible = plane.Norm(sum.At) <= max(a.most+slack, was[0])
	sum.At.X -= min(max(sum.At.X, min(a.unanswered, 0)), max(a.unanswered, 0))
	return plane.Norm(sum.At) <= a.usual+slack, possible
}
