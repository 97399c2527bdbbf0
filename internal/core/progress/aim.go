package progress

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// turnKnee, in radians, is the heading error from which its cost is linear.
	turnKnee = 0.5
	// asideWeight and strictWeight price a metre off the route, and off a user's path, in
	// metres along it. Under 1 the robot would cut into corners that it cannot turn in.
	asideWeight, strictWeight = 1.5, 3.0
	// faceWeight prices a turn that is still to be made, in the time that it takes. It is
	// over 1 because the robot makes little progress meanwhile, and none when it is wedged.
	faceWeight = 2.0
	// wrongWay prices a metre driven the wrong way round, above all that it can gain.
	wrongWay = 4.0
	// strainWeight is the cost, in seconds, of a command that is the whole range ahead of the robot.
	strainWeight = 0.3
)

// aim is an estimate of the time to the goal: for the way left along the route, for the way
// back to it, and for turning to face along it. Its fall is the reward for progress.
type aim struct {
	lane *route.Lane // nil for a robot that is to stay at place
	// Speed and Turn convert ways to times. sign is −1 in reverse.
	Drive
	sign, dt float64
	gains    [2]float64
	// first is the robot's place along the lane, and fastest a speed that it cannot pass.
	first, fastest float64
	// look is the way to the point that the robot is to face. It shrinks with the speed, so
	// that a robot in a tight place does not face a point beyond the corner.
	look, aside float64
	// near is the distance from the route's end within which a bearing means nothing.
	near float64

	place r2.Vec
	// heading is the one to turn to at place, if faces or shunting is set.
	heading         float64
	faces, shunting bool
}

func newAim(k *Task, d Drive, steps int) aim {
	s, x := &k.Body.Settings, k.State.X[:stateCount]
	a := aim{Drive: d, sign: 1, dt: s.Dt, aside: asideWeight, near: s.Goal.Tolerance / 4, place: position(x)}
	a.fastest, a.look = 1.25*max(d.Speed, math.Abs(x[atSpeed])), max(max(d.Settle, 1.5*s.Dt)*math.Abs(x[atSpeed]), k.Body.Outline.Inscribed(), s.Dt*d.Speed)
	a.gains = [2]float64{k.Fit.Response[0].Gain, k.Fit.Response[1].Gain}
	a.near = min(a.near, a.look/2)
	if k.Route == nil {
		return a
	}
	if k.Aligning {
		a.heading, a.faces = x[learn.Heading]+geom.Wrap(k.Heading-x[learn.Heading]), true
		return a
	}
	if k.Strict {
		a.aside = strictWeight
	}
	if k.Reverse {
		a.sign = -1
	}
	a.lane = route.NewLane(k.Route, a.fastest*s.Dt*float64(steps)+a.look, a.look/2)
	a.first, _ = a.lane.Place(plane.Raised(a.place))
	if k.Shunting {
		// The route is drawn anew from wherever the robot gets to. The bearing of a point on it
		// would grow as the robot moved aside, and so price the very room that the turn needs.
		target, _ := a.lane.Ahead(a.first, a.look)
		to := plane.Unturned(r2.Scale(a.sign, r2.Sub(plane.Flat(target), a.place)), plane.Unit(x[learn.Heading]))
		a.heading, a.shunting = x[learn.Heading]+math.Atan2(to.Y, to.X), true
	}
	return a
}

// add adds the cost of step t, of so many.
func (a *aim) add(sum *terms, t, steps int, x []float64) {
	a.addStrain(sum, x)
	p, knee := position(x), a.Settle*a.Speed
	if a.lane == nil {
		a.addWay(sum, r2.Sub(p, a.place), r2.Vec{}, r2.Vec{}, knee, strictWeight)
		if a.faces {
			a.addHeading(sum, x, 1)
		}
		return
	}
	if a.shunting {
		a.addWay(sum, r2.Sub(p, a.place), r2.Vec{}, r2.Vec{}, knee, 0.1)
		a.addHeading(sum, x, faceWeight)
		return
	}
	s, gradient := a.lane.Place(plane.Raised(p))
	along := plane.Flat(gradient)
	// What is left however fast the robot goes is no part of the cost.
	least, _, _ := huber(max(0, a.lane.Length-a.first-a.fastest*a.dt*float64(t)-a.look/2), knee)
	value, first, second := huber(a.lane.Length-s, knee)
	if value > least {
		sum.add((value-least)/a.Speed, first/a.Speed, second*knee*knee*second*second/a.Speed, &slope{-along.X, -along.Y})
	}
	abreast, tangent := a.lane.At(s)
	a.addWay(sum, r2.Sub(p, plane.Flat(abreast)), plane.Flat(tangent), along, a.look/2, a.aside)
	a.addBearing(sum, x, s, along)

	// A command to go the wrong way round costs more than the progress that it can bring, so
	// that it is given only to make room for a turn, or to brake hard.
	if wrong := -a.sign * a.gains[0] * x[atLastSpeed]; wrong > 0 {
		price := wrongWay * float64(steps-t+1) * a.dt / a.Speed
		value, first, second = huber(wrong, 0.05*a.Speed)
		sum.add(price*value, price*first, price*second, &slope{atLastSpeed: -a.sign * a.gains[0]})
	}
}

// addStrain adds a price on how far the robot lags behind its commands. Without it the
// optimiser would cancel the lag by commands that swing from limit to limit.
func (a *aim) addStrain(sum *terms, x []float64) {
	for i, top := range [2]float64{a.Speed, a.Turn} {
		var by slope
		by[atSpeed+i], by[atLastSpeed+i] = -1/top, a.gains[i]/top
		strain := (a.gains[i]*x[atLastSpeed+i] - x[atSpeed+i]) / top
		sum.add(strainWeight*strain*strain, 2*strainWeight*strain, 2*strainWeight, &by)
	}
}

// addWay adds the time for an offset from a point that moves along tangent as the place does by along.
func (a *aim) addWay(sum *terms, offset, tangent, along r2.Vec, knee, weight float64) {
	value, _, second := huber(plane.Norm(offset), knee)
	weight /= a.Speed
	sum.add(weight*value, weight*second*offset.X, weight*second, &slope{1 - tangent.X*along.X, -tangent.X * along.Y})
	sum.add(0, weight*second*offset.Y, weight*second, &slope{-tangent.Y * along.X, 1 - tangent.Y*along.Y})
}

// addHeading adds the time to turn to the heading.
func (a *aim) addHeading(sum *terms, x []float64, weight float64) {
	value, first, second := huber(x[learn.Heading]-a.heading, turnKnee)
	sum.add(weight*value/a.Turn, weight*first/a.Turn, weight*second/a.Turn, &slope{learn.Heading: 1})
}

// addBearing adds the time to face the point ahead. That fades as the robot reaches the route's end.
func (a *aim) addBearing(sum *terms, x []float64, s float64, along r2.Vec) {
	target, tangent := a.lane.Ahead(s, a.look)
	to := r2.Scale(a.sign, r2.Sub(plane.Flat(target), position(x)))
	square := r2.Norm2(to) + 1e-12
	fade := faceWeight * square / (square + a.near*a.near) / a.Turn
	seen := plane.Unturned(to, plane.Unit(x[learn.Heading]))
	value, first, second := huber(-math.Atan2(seen.Y, seen.X), turnKnee)
	// by returns the gradient, by the position, of a function that has gradient g by the vector to.
	by := func(g r2.Vec) r2.Vec { return r2.Scale(a.sign, r2.Sub(r2.Scale(r2.Dot(g, plane.Flat(tangent)), along), g)) }
	bearing := by(r2.Vec{X: -to.Y / square, Y: to.X / square})
	sum.add(fade*value, fade*first, fade*second, &slope{-bearing.X, -bearing.Y, 1})
	fading := by(r2.Scale(2*fade*a.near*a.near/(square*(square+a.near*a.near)), to))
	sum.add(0, value, 0, &slope{fading.X, fading.Y})
}
