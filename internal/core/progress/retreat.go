package progress

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

const (
	// creepSpeed, in m/s, and creepShare of the limits bound a robot that backs away.
	creepSpeed = 0.1
	creepShare = 0.25
	// spareRoom, in metres, is sought beyond what a plan needs, so that noise does not take it back.
	spareRoom = 0.02
	// retreatWeight makes room count for far more than staying in place does.
	retreatWeight = 10
)

// Clearance returns the distance from the outline, at the start, to the nearest obstacle that
// stands still, or +Inf if that is over reach.
func (k *Task) Clearance(reach float64) float64 {
	return k.clearanceAt(position(k.State.X[:stateCount]), k.near(reach))
}

// IsFenced reports whether unseen space, and no obstacle, keeps the robot from turning on the spot.
func (k *Task) IsFenced() bool {
	here, swing := k.Body.Position(k.State.X[:stateCount]), k.Body.Outline.Circumscribed()
	return len(k.World.Unseen(nil, here, swing+spareRoom)) > 0 && len(k.near(spareRoom)) == 0
}

// StraightOn returns the route that leads a robot's length and a half ahead.
func (k *Task) StraightOn() *route.Path {
	here, facing := k.Body.Position(k.State.X[:stateCount]), plane.Unit(k.State.X[learn.Heading])
	return route.NewPath([]r3.Vec{here, r3.Add(here, r3.Scale(3*k.Body.Outline.Circumscribed(), r3.Vec{X: facing.X, Y: facing.Y}))})
}

func (k *Task) near(reach float64) []geom.Obstacle {
	return k.World.Near(nil, k.Body.Position(k.State.X[:stateCount]), k.Body.Outline.Circumscribed()+reach)
}

// clearanceAt returns the clearance that the robot would have at p, with its present heading.
func (k *Task) clearanceAt(p r2.Vec, obstacles []geom.Obstacle) float64 {
	least, facing := math.Inf(1), plane.Unit(k.State.X[learn.Heading])
	for _, o := range obstacles {
		clearance, _ := k.Body.Outline.Clearance(plane.Unturned(r2.Sub(plane.Flat(o.Center), p), facing))
		least = min(least, clearance-o.Radius)
	}
	return least
}

// Inside returns how far the start is inside limits.area.
func (k *Task) Inside() float64 { return k.insideAt(position(k.State.X[:stateCount])) }

func (k *Task) insideAt(p r2.Vec) float64 {
	least := math.Inf(1)
	for i, bound := range k.Body.Area {
		least = min(least, outward(i)*(bound-[2]float64{p.X, p.Y}[i%2]))
	}
	return least
}

// IsAtRest reports whether the robot is no faster, at the start, than one that backs away.
func (k *Task) IsAtRest() bool {
	d := DriveOf(k.Body, k.Fit, false)
	return math.Abs(k.State.X[atSpeed]) <= 1.2*min(creepShare*d.Speed, creepSpeed) && math.Abs(k.State.X[atTurn]) <= 1.2*creepShare*d.Turn
}

// Retreat plans a creep to where there is room, for a robot that is too close to something
// for any certified plan. The plan has no certificate, whatever its status says: that is of
// a problem without disturbances, in which the robot only comes no nearer to anything.
func (c *Racer) Retreat(task *Task) (Answer, error) {
	k := *task
	k.Route, k.Aligning, k.Reverse = nil, false, false
	answer, err := c.creep(&k)
	if err != nil || !answer.Idle && answer.Plan.Status == planner.Certified {
		return answer, err
	}
	// No move of a plan's length gains anything, so the robot has to go farther, or first to turn.
	if k.Route, k.Reverse = k.wayPast(); k.Route == nil {
		k.Route = k.wayOut()
	}
	if k.Route == nil {
		return answer, nil
	}
	return c.creep(&k)
}

// wayPast returns the way, straight ahead or back, along which the robot slides past what is
// at its side: the one that comes no nearer to anything, and has room the sooner. It may be nil.
func (k *Task) wayPast() (way *route.Path, reverse bool) {
	const pieces = 16
	here, facing, length := position(k.State.X[:stateCount]), plane.Unit(k.State.X[learn.Heading]), 2*k.Body.Outline.Circumscribed()
	near, soonest := k.near(length+k.Room()+spareRoom), pieces+1
	now := k.clearanceAt(here, near)
	for _, sign := range []float64{1, -1} {
		for i := 1; i < soonest && (sign > 0 || k.Body.Settings.Limits.Min[0] < 0); i++ {
			p := r2.Add(here, r2.Scale(sign*length*float64(i)/pieces, facing))
			clearance := k.clearanceAt(p, near)
			if clearance < now-smoothWay || k.insideAt(p) < k.Room() || !k.World.Seen(r3.Vec{X: p.X, Y: p.Y}) {
				break
			}
			if clearance > k.Room()+spareRoom {
				end := r2.Add(p, r2.Scale(sign*creepSpeed*lookTime, facing))
				way, reverse, soonest = route.NewPath([]r3.Vec{{X: here.X, Y: here.Y}, {X: end.X, Y: end.Y}}), sign < 0, i
			}
		}
	}
	return way, reverse
}

// wayOut returns the short straight way that gains the most room, or nil if none gains any.
func (k *Task) wayOut() (way *route.Path) {
	const directions = 24
	here, probe := position(k.State.X[:stateCount]), 2*k.Room()+spareRoom
	near := k.near(2 * probe)
	room := func(p r2.Vec) float64 { return min(k.clearanceAt(p, near), k.insideAt(p)) }
	most := room(here) + probe/10
	for i := range directions {
		direction := plane.Unit(2 * math.Pi * float64(i) / directions)
		if gained := room(r2.Add(here, r2.Scale(probe, direction))); gained > most {
			end := r2.Add(here, r2.Scale(probe+creepSpeed*lookTime, direction))
			way, most = route.NewPath([]r3.Vec{{X: here.X, Y: here.Y}, {X: end.X, Y: end.Y}}), gained
		}
	}
	return way
}

// creep solves a task slowly, without disturbances, and with a price on being near anything.
func (c *Racer) creep(k *Task) (Answer, error) {
	d := DriveOf(k.Body, k.Fit, false)
	for i, most := range [2]float64{min(creepShare*d.High[0], creepSpeed/k.Fit.Response[0].Gain), creepShare * d.High[1]} {
		d.Low[i], d.High[i] = max(d.Low[i], -most), min(d.High[i], most)
	}
	d.Speed, d.Turn = k.Fit.Response[0].Gain*d.High[0], creepShare*d.Turn
	m := newRover(k, d, &c.scratch)
	m.obstacles.now, m.caution.reach, m.caution.rest = m.frontier.now, 2*k.Room()+spareRoom, retreatWeight
	// To slide past a wall, the robot may come as near to the rest of it as it is to any part.
	m.obstacles.margin = geom.Clamp(k.Clearance(m.obstacles.margin)-smoothWay-touching, 0, m.obstacles.margin)
	for i, bound := range m.area {
		m.area[i] = outward(i) * max(outward(i)*bound, outward(i)*k.State.X[i%2]+smoothWay+touching)
	}
	r := race{Racer: c, model: m, Answer: Answer{Problem: m.pose(k)}}
	r.Problem.Disturbance.Tau = 0
	r.try(m.brake(r.Problem), nil, 0)
	if k.Route != nil {
		r.try(m.pursue(r.Problem, 1), nil, 0)
	}
	answer, err := r.finish()
	if err == nil {
		// A plan that hardly moves would be made again and again.
		speed, turn := r.pace()
		answer.Idle = max(speed, turn) < 0.2
	}
	return answer, err
}
