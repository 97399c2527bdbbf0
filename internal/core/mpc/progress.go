package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// TurnKnee is the heading error, in radians, from which its cost is linear.
	TurnKnee = 0.5
	// asideWeight and strictWeight price a metre off the route, and off a user's path, in
	// metres along it. Under 1 the robot would cut into corners that it cannot turn in.
	asideWeight, strictWeight = 1.5, 3.0
	// FaceWeight prices a turn that is still to be made, in the time that it takes. It is
	// over 1 because the robot makes little progress meanwhile, and none when it is wedged.
	FaceWeight = 2.0
	// wrongWay prices a metre driven the wrong way round, above all that it can gain.
	wrongWay = 4.0
	// strainWeight is the cost, in seconds, of a command that is the whole range ahead of the robot.
	strainWeight = 0.3
)

// progress is an estimate of the time to the goal, in seconds: for the way left along the route,
// for the way back to it, and for turning to face along it. Its fall is the reward.
type progress struct {
	lane *route.Lane // nil for a robot that is to stay at place
	// Its Speed and Turn convert ways to times. sign is −1 in reverse.
	*Drive
	body  *vehicle.Body
	sign  float64
	steps int
	// first is the robot's place along the lane, and fastest a speed that it cannot pass.
	first, fastest float64
	// look is the way to the point that the robot is to face. It shrinks with the speed, so
	// that a robot in a tight place does not face a point beyond the corner.
	look, aside float64
	// near is the distance from the route's end within which a bearing means nothing.
	near float64

	place r3.Vec
	// heading is the one to turn to at place, if faces or shunting is set.
	heading         float64
	faces, shunting bool
}

func newProgress(k *task, steps int) progress {
	s, d := &k.body.Settings, k.drive
	velocity, facing := k.Plant.Layout().velocity(k.start)
	speed := geom.Norm(velocity)
	a := progress{Drive: d, body: k.body, sign: 1, steps: steps, aside: asideWeight, place: k.Plant.RestingPoint(k.start), heading: k.Heading}
	a.fastest, a.look = 1.25*max(d.Speed, speed), max(max(d.Settle, 1.5*s.Dt)*speed, k.body.Outline.Inscribed(), s.Dt*d.Speed)
	a.near = min(s.Goal.Tolerance/4, a.look/2)
	if k.route == nil {
		return a
	}
	// A robot that drifts must also hold the route's end while it turns.
	if k.Aligning && !k.body.Drifts {
		a.heading, a.faces = k.heading()+geom.Wrap(k.Heading-k.heading()), true
		return a
	}
	if k.Wanted != nil {
		a.aside = strictWeight
	}
	if k.Reverse {
		a.sign = -1
	}
	a.lane = route.NewLane(k.route, a.fastest*s.Dt*float64(steps)+a.look+geom.Distance(k.here, a.place), a.look/2)
	a.first, _ = a.lane.Place(k.here)
	if k.shunting {
		// The route is drawn anew from wherever the robot gets to. The bearing of a point on it
		// would grow as the robot moved aside, and so price the very clearance that the turn needs.
		target, _ := a.lane.Ahead(a.first, a.look)
		to := plane.Unturned(plane.Flat(r3.Scale(a.sign, r3.Sub(target, a.place))), facing)
		a.heading, a.shunting = k.heading()+math.Atan2(to.Y, to.X), true
	}
	return a
}

func (a *progress) add(sum *terms, t int, x []float64) {
	a.addStrain(sum, x)
	p, knee, dt := a.body.Position(x), a.Settle*a.Speed, a.body.Settings.Dt
	if a.lane == nil {
		a.addWay(sum, r3.Sub(p, a.place), r3.Vec{}, r3.Vec{}, knee, strictWeight)
		if a.faces {
			a.addHeading(sum, x, 1)
		}
		return
	}
	if a.shunting {
		a.addWay(sum, r3.Sub(p, a.place), r3.Vec{}, r3.Vec{}, knee, 0.1)
		a.addHeading(sum, x, FaceWeight)
		return
	}
	s, along := a.lane.Place(p)
	// What is left however fast the robot goes is no part of the cost.
	least, _, _ := huber(max(0, a.lane.Length-a.first-a.fastest*dt*float64(t)-a.look/2), knee)
	value, first, second := huber(a.lane.Length-s, knee)
	if value > least {
		sum.addPose((value-least)/a.Speed, first/a.Speed, second*knee*knee*second*second/a.Speed, r3.Scale(-1, along), 0)
	}
	abreast, tangent := a.lane.At(s)
	a.addWay(sum, r3.Sub(p, abreast), tangent, along, a.look/2, a.aside)
	if a.Sideways {
		return
	}
	a.addBearing(sum, x, s, plane.Flat(along))

	// A command to go the wrong way round costs more than the progress that it can bring, so
	// that it is given only to make room for a turn, or to brake hard.
	forward := &a.Rates[0]
	if wrong := -a.sign * forward.Gain * x[forward.Last]; wrong > 0 {
		price := wrongWay * float64(a.steps-t+1) * dt / a.Speed
		value, first, second = huber(wrong, 0.05*a.Speed)
		sum.addEntry(price*value, price*first, price*second, forward.Last, -a.sign*forward.Gain)
	}
}

// addStrain adds a price on how far the robot lags behind its commands. Without it the
// optimiser would cancel the lag by commands that swing from limit to limit.
func (a *progress) addStrain(sum *terms, x []float64) {
	for _, r := range a.Rates {
		if r.Last == 0 {
			continue
		}
		var by slope
		by[r.State], by[r.Last] = -1/r.Top, r.Gain/r.Top
		strain := (r.Gain*x[r.Last] - x[r.State]) / r.Top
		sum.add(strainWeight*strain*strain, 2*strainWeight*strain, 2*strainWeight, by[:])
	}
}

// addWay adds the time for an offset from a point that moves along tangent as the place does by along.
func (a *progress) addWay(sum *terms, offset, tangent, along r3.Vec, knee, weight float64) {
	value, _, second := huber(geom.Norm(offset), knee)
	weight /= a.Speed
	for _, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}[:a.body.Dim] {
		sum.addPose(weight*value, weight*second*r3.Dot(offset, axis), weight*second, r3.Sub(axis, r3.Scale(r3.Dot(tangent, axis), along)), 0)
		value = 0
	}
}

// addHeading adds the time to turn to the heading.
func (a *progress) addHeading(sum *terms, x []float64, weight float64) {
	value, first, second := huber(x[a.body.Heading]-a.heading, TurnKnee)
	sum.addEntry(weight*value/a.Turn, weight*first/a.Turn, weight*second/a.Turn, a.body.Heading, 1)
}

// addBearing adds the time to face the point ahead. That fades as the robot reaches the route's end.
func (a *progress) addBearing(sum *terms, x []float64, s float64, along r2.Vec) {
	target, tangent := a.lane.Ahead(s, a.look)
	to := r2.Scale(a.sign, plane.Flat(r3.Sub(target, a.body.Position(x))))
	square := r2.Norm2(to) + 1e-12
	fade := FaceWeight * square / (square + a.near*a.near) / a.Turn
	seen := plane.Unturned(to, plane.Unit(x[a.body.Heading]))
	value, first, second := huber(-math.Atan2(seen.Y, seen.X), TurnKnee)
	// by returns the gradient, by the position, of a function that has gradient g by the vector to.
	by := func(g r2.Vec) r3.Vec {
		return plane.Raised(r2.Scale(a.sign, r2.Sub(r2.Scale(r2.Dot(g, plane.Flat(tangent)), along), g)))
	}
	sum.addPose(fade*value, fade*first, fade*second, r3.Scale(-1, by(r2.Vec{X: -to.Y / square, Y: to.X / square})), 1)
	sum.addPose(0, value, 0, by(r2.Scale(2*fade*a.near*a.near/(square*(square+a.near*a.near)), to)), 0)
}
