package dodge

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// The outlook is outlookSteps steps of step seconds.
	outlookSteps, step = 20, 0.15
	// Outlook is its length in seconds.
	Outlook = outlookSteps * step
	// grip, in m/s², is what wheels can be relied on for, whatever a data sheet allows the commands.
	grip = 4.0
	// sideGrip is that in a bend, where the outer wheel of a fast robot also runs out of speed.
	sideGrip = 3.3
	// A bend may take bendShare of a known traction. With the rest the wheels steer and brake; without it the robot spins.
	bendShare = 0.6
)

// outlook prices manoeuvres, in seconds, with a coarse model of the robot.
type outlook struct {
	*Situation
	// top is the speed along the route, and sign is −1 on one that is driven backwards.
	top, sign float64
	// follow is the share of the way to a new speed or turn rate that is gone in a step, and rise the most.
	follow, rise [2]float64
	settle       float64
	// bend is the most acceleration to the side.
	bend float64
	// inner and outer are the clearances of the centre under which the robot is stopped, and hindered.
	inner, outer float64

	// stays says that the robot has nowhere to go, and the lane is its place.
	// roams says that it may leave its route to keep out of traffic, as it may not a user's path.
	stays, roams bool
	// haste multiplies the cost of delay.
	haste                float64
	lane                 *route.Lane
	look, aside, backing float64

	risks    risks
	traffic  traffic
	exposure exposure
	floor    floor
	beyond   beyond
}

// reset prepares for a situation, and reports whether any mover comes within reach, or is likely to.
func (o *outlook) reset(s *Situation) (near bool) {
	o.Situation, o.top, o.sign = s, math.Abs(s.Cruise), math.Copysign(1, s.Cruise)
	for i, lag := range s.Lag {
		o.follow[i], o.rise[i] = 1-math.Exp(-step/(lag+1e-3)), math.Inf(1)
		if most := s.Acceleration[i]; most > 0 {
			o.rise[i] = most * step
		}
	}
	o.rise[0] = min(o.rise[0], grip*step)
	if o.bend = sideGrip; s.Traction > 0 {
		o.bend = min(sideGrip, bendShare*s.Traction)
	}
	o.settle = max(0.2, 1.5*s.Dt) + s.Lag[1]/2
	o.inner, o.outer = s.Outline.Inscribed()+s.Room, s.Outline.Circumscribed()+s.Room+0.2*o.top
	fastest := max(s.Fastest, -s.Slowest, math.Abs(s.Start.Speed))
	if !o.risks.reset(s, fastest) && !o.traffic.isBusy(s.Start.At) {
		return false
	}
	o.look, o.aside = 2*s.Look, asideCost
	if s.Strict {
		o.aside = 0.7
	}
	path := s.Route
	if o.stays = path == nil; o.stays {
		path = route.NewPath([]r3.Vec{plane.Raised(s.Start.At)})
	}
	if o.roams = !o.stays && !s.Strict; o.roams {
		o.exposure.renew(s, &o.traffic)
		o.beyond.renew(s, func(p r2.Vec) float64 { return o.exposure.way(p) / o.top })
	}
	o.lane = route.NewLane(path, fastest*step*outlookSteps+o.look, o.look/2)
	o.floor.reset(s, fastest*step*outlookSteps, o.outer)
	if o.backing = backingCost; s.World.Blind.Holds(r2.Vec{X: -1}) {
		o.backing = blindBackingCost
	}
	return true
}

// trial is the cost of a manoeuvre, in seconds.
type trial struct {
	// effort is for delay, and for rough or blind driving; risk is from the movers that are
	// known, and exposure from meetings to come, beyond what the best way to the goal has.
	effort, risk, exposure float64
	// hindered says that it comes too near to something that stands still for the coarse model to judge.
	hindered bool
}

func (t trial) cost() float64 { return t.effort + t.risk + t.exposure }

// try returns the trial of a manoeuvre. It gives up at a cost of ceiling.
func (o *outlook) try(m *manoeuvre, ceiling float64) (v trial) {
	e, x := &o.exposure, o.Start
	along, first := o.advance(0, x.At)
	room := o.floor.at(x.At).clearance
	_, exposed := e.at(x.At)
	perSpeed, perTurn, perRoom := 1/o.top, 1/o.Turn, 1/(o.outer-o.inner)
	for t := 0; t < outlookSteps && v.cost() < ceiling; t++ {
		during, jerk := o.move(m, step*(float64(t)+0.5), &x, along)
		speed, turn := during.Speed, during.Turn
		v.effort += jerkCost * jerk
		next := r2.Add(x.At, r2.Scale(step*speed, during.Facing))
		if at := o.floor.at(next); at.clearance < room && float64(at.clearance) < o.inner || at.blind && speed < 0 {
			x.Speed, during.Speed = 0, 0
		} else {
			x.At, room, during.At = next, at.clearance, r2.Scale(0.5, r2.Add(x.At, next))
		}
		lack := clamp((o.outer-float64(room))*perRoom, 0, 1)
		v.hindered = v.hindered || lack > 0.5
		v.effort += step * ((wallCost*lack*lack*math.Abs(x.Speed)+o.backing*positive(-o.sign*x.Speed))*perSpeed + 0.1*turn*turn*perTurn*perTurn)
		v.risk += o.risks.at(t, &during)
		var left float64
		if along, left = o.advance(along, x.At); o.roams {
			// The toll fades in the last square: to slow down there is part of every way to the goal.
			toll, next := e.at(x.At)
			toll = (toll + e.blindToll(x.At, x.Facing)) * clamp(left/trafficCell, 0, 1)
			v.exposure, exposed = v.exposure+step*toll+(next-exposed)*perSpeed, next
		}

		// The delay is the time by which the robot is behind one that goes at top speed. It grows until the robot has arrived.
		ideal := first - o.top*step*float64(t+1)
		if o.stays {
			ideal = positive(ideal)
		}
		delay := o.haste * positive(left-ideal) * perSpeed
		if v.effort += delay / outlookSteps; t == outlookSteps-1 {
			v.effort += delay * finalDelay
			if o.roams {
				v.exposure += beyondWeight * o.beyond.at(x.At)
			}
		}
		if !o.stays && left+math.Abs(x.Speed)*o.Lag[0] < o.Near && t < outlookSteps-1 {
			v.effort += delay * (float64(outlookSteps-1-t)/outlookSteps + finalDelay)
			break // it has arrived
		}
	}
	return v
}

// move gives x the speed, facing and turn rate that it has after the step whose middle is at a time. It returns
// their means over the step, and the square of their change, as shares of the limits.
func (o *outlook) move(m *manoeuvre, time float64, x *State, along float64) (during State, jerk float64) {
	if o.Sideways {
		now := r2.Scale(x.Speed, x.Facing)
		change := geom.Shorten(plane.Raised(r2.Scale(o.follow[0], r2.Sub(o.glide(m, time, x, along), now))), o.rise[0])
		after := func(share float64) State {
			velocity := r3.Add(plane.Raised(now), r3.Scale(share, change))
			return State{At: x.At, Facing: plane.Flat(geom.Direction(velocity)), Speed: geom.Norm(velocity)}
		}
		during, *x = after(0.6), after(1)
		return during, r3.Norm2(change) / (o.top * o.top)
	}
	speed, turn := o.steer(m, time, x, along)
	faster := clamp(o.follow[0]*(speed-x.Speed), -o.rise[0], o.rise[0])
	sharper := clamp(o.follow[1]*(turn-x.Turn), -o.rise[1], o.rise[1])
	speed, turn = x.Speed+0.6*faster, x.Turn+0.6*sharper
	half := slightTurn(step * turn / 2)
	during = State{x.At, plane.Turned(x.Facing, half), speed, turn}
	x.Speed, x.Turn, x.Facing = x.Speed+faster, x.Turn+sharper, plane.Turned(during.Facing, half)
	faster, sharper = faster/o.top, sharper/o.Turn
	return during, faster*faster + sharper*sharper
}

// advance returns the place along the lane that p is abreast of, from one near that, and about the way to the route's end.
func (o *outlook) advance(along float64, p r2.Vec) (abreast, left float64) {
	point, direction := o.lane.At(along)
	offset, tangent := r2.Sub(p, plane.Flat(point)), plane.Flat(direction)
	on := r2.Dot(offset, tangent)
	aside, ahead := plane.Norm(r2.Sub(offset, r2.Scale(on, tangent))), o.lane.Length-along-on
	return along + on, math.Sqrt(ahead*ahead+aside*aside) + o.aside*aside
}

// steer returns the speed and the turn rate that a manoeuvre wants at a time.
func (o *outlook) steer(m *manoeuvre, time float64, x *State, along float64) (speed, turn float64) {
	speed, facing, pursues := o.aim(m, time, x, along)
	miss := angleOf(plane.Unturned(facing, x.Facing))
	if pursues {
		speed *= positive(1 - miss*miss/2)
	}
	turn = clamp((miss-o.Lag[1]*x.Turn)/o.settle, -o.Turn, o.Turn)
	if bend := math.Abs(speed * turn); bend > o.bend {
		speed *= o.bend / bend
	}
	return speed, turn
}

// glide is steer for a robot that goes sideways, and returns a velocity.
func (o *outlook) glide(m *manoeuvre, time float64, x *State, along float64) r2.Vec {
	speed, facing, _ := o.aim(m, time, x, along)
	return r2.Scale(speed, facing)
}

// aim returns the speed and the heading that a manoeuvre wants at a time, and whether that is to pursue the route.
func (o *outlook) aim(m *manoeuvre, time float64, x *State, along float64) (speed float64, facing r2.Vec, pursues bool) {
	for i := range m {
		if time < m[i].until {
			return m[i].speed, m[i].facing, false
		}
	}
	if o.stays {
		return 0, x.Facing, false
	}
	abreast, _ := o.lane.At(along)
	target, _ := o.lane.Ahead(along, o.look+plane.Norm(r2.Sub(plane.Flat(abreast), x.At)))
	to := r2.Sub(plane.Flat(target), x.At)
	way := plane.Norm(to) + 1e-9
	return o.sign * clamp((way+positive(o.lane.Length-along-way))/o.settle, 0, o.top), r2.Scale(o.sign/way, to), true
}
