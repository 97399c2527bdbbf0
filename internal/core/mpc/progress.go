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
	// These price a metre off the route, off a user's path, off a manoeuvre and off the place to stay at, in
	// metres along it. Under 1 the robot would cut into corners that it cannot turn in.
	asideWeight, strictWeight, manoeuvreWeight, stayWeight = 1.5, 15, 6, 3
	// steerShare of its error of heading counts as being off a manoeuvre, which leaves the robot free to steer back.
	steerShare = 0.35
	// In the air an error of height counts heightShare times. A sensor that leans forward looks down, and would draw the flight after it.
	heightShare = 4
	// A goal that would be missed to the side by under slackShare of its tolerance is not turned for.
	slackShare = 0.25
	// FaceWeight prices a turn that is still to be made, in the time that it takes. It is
	// over 1 because the robot makes little progress meanwhile, and none when it is wedged.
	FaceWeight = 2.0
	// In the air the cost of the way that is left is round only within flightKneeShare of the way that settling takes.
	flightKneeShare = 0.1
	// wrongWay prices a metre driven the wrong way round, above all that it can gain.
	wrongWay = 4.0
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
	look float64
	// aside is the weight of the way back to the lane, whose cost is linear from asideKnee.
	aside, asideKnee float64
	// near is the distance from the route's end within which a bearing means nothing, and slack that by which it may miss the end.
	near, slack float64

	// knee is the distance from the goal within which the cost of the way left is its square.
	knee float64

	// lift is the height of a radian of heading in a lane that is [lifted], or 0.
	lift float64

	place r3.Vec
	// heading is the one to turn to at place, if faces is set.
	heading float64
	faces   bool
	// reached is the place along the lane of the step whose cost was last added.
	reached float64
}

func newProgress(k *task, steps int) progress {
	s, d := &k.body.Settings, k.drive
	velocity, _ := k.Plant.Layout().velocity(k.start)
	speed := geom.Norm(velocity)
	a := progress{Drive: d, body: k.body, sign: k.sign(), steps: steps, aside: asideWeight, place: k.Plant.RestingPoint(k.start), heading: k.Heading}
	a.fastest, a.look = 1.25*max(d.Speed, speed), max(max(d.Settle, 1.5*s.Dt)*speed, k.body.Outline.Inscribed(), s.Dt*d.Speed)
	a.near = min(s.Goal.Tolerance/4, a.look/2)
	if a.knee = d.Settle * d.Speed; d.Air != nil {
		a.knee *= flightKneeShare
	}
	a.slack = slackShare * s.Goal.Tolerance
	if k.route == nil {
		return a
	}
	if k.manoeuvre != nil {
		a.lift, a.aside = k.body.Outline.Circumscribed(), manoeuvreWeight
		a.lane = route.NewLane(lifted(k.manoeuvre, a.lift, k.onward), math.Inf(1), a.lift/8)
		a.first, _ = a.lane.Place(a.point(k.start))
		a.asideKnee = a.lift / 10
		return a
	}
	if k.Aligning && k.body.Drifts {
		a.place = k.Goal
		return a
	}
	if k.Aligning {
		a.heading, a.faces = k.heading()+geom.Wrap(k.Heading-k.heading()), true
		return a
	}
	a.asideKnee = a.look / 2
	if k.Wanted != nil {
		a.aside, a.asideKnee = strictWeight, a.look/6
	}
	if d.Air != nil { // it takes a way to get back, and is free to round a corner
		a.asideKnee *= max(1, d.Settle*d.Speed/a.look)
	}
	a.lane = route.NewLane(k.route, a.fastest*s.Dt*float64(steps)+a.look+geom.Distance(k.here, a.place), a.look/2)
	a.first, _ = a.lane.Place(k.here)
	return a
}

// point returns where a state is in the lane's space.
func (a *progress) point(x []float64) r3.Vec {
	return r3.Add(a.body.Position(x), r3.Vec{Z: a.lift * x[a.body.Heading]})
}

// gain returns how far a state is along the lane from the robot.
func (a *progress) gain(x []float64) float64 {
	reached, _ := a.lane.Place(a.point(x))
	return reached - a.first
}

// addPoint adds a cost whose argument has a gradient by the point.
func (a *progress) addPoint(sum *terms, value, first, second float64, by r3.Vec) {
	sum.addPose(value, first, second, by, a.lift*by.Z)
}

func (a *progress) add(sum *terms, t int, x []float64) {
	p, knee, dt := a.point(x), a.knee, a.body.Settings.Dt
	if a.lane == nil {
		a.addWay(sum, r3.Sub(p, a.place), r3.Vec{}, r3.Vec{}, a.Settle*a.Speed, stayWeight)
		if a.faces {
			a.addHeading(sum, x)
		}
		return
	}
	if t == 1 {
		a.reached = a.first
	}
	s, along := a.lane.PlaceNear(p, a.reached)
	a.reached = s
	if past := s - a.lane.Length; past > 0 {
		value, first, second := huber(past, a.near)
		a.addPoint(sum, wrongWay*value/a.Speed, wrongWay*first/a.Speed, wrongWay*second/a.Speed, along)
	}
	// What is left however fast the robot goes is no part of the cost.
	least, _, _ := huber(max(0, a.lane.Length-a.first-a.fastest*dt*float64(t)-a.look/2), knee)
	value, first, second := huber(a.lane.Length-s, knee)
	if value > least {
		a.addPoint(sum, (value-least)/a.Speed, first/a.Speed, second*knee*knee*second*second/a.Speed, r3.Scale(-1, along))
	}
	abreast, tangent := a.lane.At(s)
	a.addWay(sum, r3.Sub(p, abreast), tangent, along, a.asideKnee, a.aside)
	if a.lift > 0 || a.Air != nil {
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

// addWay adds the time for an offset from a point that moves along tangent as the place does by along.
func (a *progress) addWay(sum *terms, offset, tangent, along r3.Vec, knee, weight float64) {
	share := 1.0
	if a.lift > 0 {
		share = steerShare
	} else if a.Air != nil {
		share = heightShare
	}
	offset.Z *= share
	value, _, second := huber(geom.Norm(offset), knee)
	weight /= a.Speed
	for i, axis := range [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		by := r3.Scale([3]float64{1, 1, share}[i], r3.Sub(axis, r3.Scale(r3.Dot(tangent, axis), along)))
		a.addPoint(sum, weight*value, weight*second*r3.Dot(offset, axis), weight*second, by)
		value = 0
	}
}

// addHeading adds the time to turn to the heading.
func (a *progress) addHeading(sum *terms, x []float64) {
	value, first, second := huber(x[a.body.Heading]-a.heading, TurnKnee)
	sum.addEntry(value/a.Turn, first/a.Turn, second/a.Turn, a.body.Heading, 1)
}

// addBearing adds the time to face the point ahead. That fades as the robot reaches the route's end.
func (a *progress) addBearing(sum *terms, x []float64, s float64, along r2.Vec) {
	target, tangent := a.lane.Ahead(s, a.look)
	to := r2.Scale(a.sign, plane.Flat(r3.Sub(target, a.body.Position(x))))
	square := r2.Norm2(to) + 1e-12
	fade := FaceWeight * square / (square + a.near*a.near) / a.Turn
	seen := plane.Unturned(to, plane.Unit(x[a.body.Heading]))
	// A bearing that misses the point by less than the slack is as good as any, or the robot would hook at its goal.
	bearing, miss := -math.Atan2(seen.Y, seen.X), 0.0
	if tangent == (r3.Vec{}) {
		miss = a.slack
	}
	slack := math.Atan(miss / math.Sqrt(square))
	if math.Abs(bearing) < slack {
		return
	}
	value, first, second := huber(bearing-math.Copysign(slack, bearing), TurnKnee)
	widening := r2.Scale(math.Copysign(miss/math.Sqrt(square)/(square+miss*miss), bearing), to)
	// by returns the gradient, by the position, of a function that has gradient g by the vector to.
	by := func(g r2.Vec) r3.Vec {
		return plane.Raised(r2.Scale(a.sign, r2.Sub(r2.Scale(r2.Dot(g, plane.Flat(tangent)), along), g)))
	}
	sum.addPose(fade*value, fade*first, fade*second, by(r2.Add(widening, r2.Vec{X: to.Y / square, Y: -to.X / square})), 1)
	sum.addPose(0, value, 0, by(r2.Scale(2*fade*a.near*a.near/(square*(square+a.near*a.near)), to)), 0)
}
