// Package progress lets the optimiser choose a wheeled robot's path and speed.
//
// A plan is a short head of commands and a tail in which the robot is left to come
// to rest, so it is safe to run to its end. It is rewarded for progress along a
// route. Its set follows its own commands, and its constraints keep the true outline,
// swept from step to step, off every obstacle and within what has been seen. So the
// robot slows down where room is short, and nowhere else.
package progress

import (
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

const (
	// lookTime is the head's length in seconds, less the time to brake from the present command. It is long
	// enough to begin a turn in time; the route looks farther, without a tube that grows.
	lookTime = 1.0
	// leastHead steps leave the optimiser room for a turn and its reverse, however long dt is.
	leastHead = 5
	// The tail lasts tailLags of the robot's lag, in mostTail steps at most. What is then
	// left of its way is a margin at the last step.
	tailLags = 1.5
	mostTail = 6
	// An error is closed with a time constant of leastSettle to mostSettle seconds. The least
	// is a few times the errors that a learnt delay and lag may have.
	leastSettle, mostSettle = 0.3, 2.0
)

// Task is what one plan is made from.
type Task struct {
	Body *vehicle.Body
	Fit  *learn.Fit
	// Traction is what the floor gives, in m/s², or 0 if that is not known.
	Traction float64
	// The plan begins at Time and at State, after the setpoint Previous. State is a
	// forecast over Lead steps, whose disturbances have the variances Drift.
	Time     time.Duration
	State    learn.State
	Previous []float64
	Lead     int
	Drift    [stateCount]float64

	World *space.Snapshot
	// Route begins at or abreast of the robot. Strict says that it is the user's own
	// path, and Reverse that it is to be driven backwards.
	Route           *route.Path
	Strict, Reverse bool
	// Aligning says that the robot is at its goal, and has only to turn to Heading.
	Aligning bool
	Heading  float64

	// Shunting says that the robot is wedged. It is then to face along the route by any means,
	// and to gain room, and not to make progress.
	Shunting bool

	// Warm is the last plan, which began Shift steps before this one, or nil.
	Warm  *planner.Plan
	Shift int
}

// Drive is what a robot can do within its limits, by what has been learnt of it.
type Drive struct {
	// Low and High bound its commands.
	Low, High [2]float64
	// Speed and Turn are the most that those bring about, in m/s and rad/s.
	Speed, Turn float64
	// Settle is the time constant, in seconds, with which the last of a way or of a turn is closed.
	Settle float64
}

// DriveOf returns that for a robot that goes forwards, or in reverse.
func DriveOf(b *vehicle.Body, f *learn.Fit, reverse bool) Drive {
	var d Drive
	low, high := f.Range()
	d.Low, d.High = [2]float64(low[:]), [2]float64(high[:])
	limits, cruise := &b.Settings.Limits, b.Settings.Planner.Cruise
	d.Low[0], d.High[0] = max(d.Low[0], cruise*limits.Min[0]), min(d.High[0], cruise*b.TopSpeed)
	d.Low[1], d.High[1] = max(d.Low[1], limits.Min[1]), min(d.High[1], limits.Max[1])
	d.Speed, d.Turn = f.Response[0].Gain*d.High[0], f.Response[1].Gain*min(d.High[1], -d.Low[1], b.TopTurn)
	// What is slow to answer is known only roughly, and may be a limit on acceleration. To
	// ask for more than its own pace would make the loop swing.
	d.Settle = leastSettle
	for _, r := range f.Response {
		d.Settle = max(d.Settle, min(2*r.Lag+0.75*r.Delay, mostSettle))
	}
	if reverse && d.Low[0] < 0 {
		d.Speed = -f.Response[0].Gain * d.Low[0]
	}
	return d
}

// horizon returns the steps of a plan's head and of its tail.
func (k *Task) horizon(d Drive) (head, tail int) {
	s := &k.Body.Settings
	var lasting, braking float64
	for i, r := range k.Fit.Response {
		lasting = max(lasting, r.Delay-k.Fit.Delay+tailLags*r.Lag)
		if a := s.Limits.Acceleration[i]; a > 0 {
			braking = max(braking, math.Abs(k.Previous[i])/a-s.Dt)
		}
	}
	tail = min(max(1, int(math.Round(lasting/s.Dt))), mostTail)
	head = max(leastHead, int(math.Ceil((lookTime+braking+d.Settle-leastSettle)/s.Dt-1e-9))) + max(0, k.Lead-1)
	return max(2, min(head, s.Horizon-tail)), tail
}

// Margin returns the clearance that is kept beyond the tube.
func (k *Task) Margin() float64 { return k.Body.Settings.Obstacles.Padding + k.Fit.Margin(k.State) }

// Room returns about the clearance that a robot needs in order to stand still under a
// certificate. It does not depend on how fast the robot is now.
func (k *Task) Room() float64 {
	head, tail := k.horizon(DriveOf(k.Body, k.Fit, k.Reverse))
	var rest, scale [stateCount]float64
	k.Fit.Spread(scale[:], 0, rest[:], rest[:2])
	window, arm := head+tail+k.Lead, k.Body.Outline.Circumscribed()-k.Body.Outline.Radius
	spread := math.Hypot(max(scale[learn.X], scale[learn.Y]), arm*scale[learn.Heading])
	return k.Margin() + smoothWay + math.Sqrt(k.Fit.Tau(window)*float64(window))*spread
}

// Carry moves the start on by a step under a setpoint.
func (k *Task) Carry(u []float64) {
	var scale [stateCount]float64
	from := k.State.X
	k.Fit.Spread(scale[:], 0, from[:], u)
	for i, s := range scale[:3] {
		k.Drift[i] += s * s
	}
	k.Fit.Step(k.State.X[:stateCount], from[:], u, k.Fit.Dt)
	k.Previous, k.Lead = u, k.Lead+1
}

// outward returns the sign of the direction in which bound i of an area is passed.
func outward(i int) float64 { return float64(i/2*2 - 1) }
