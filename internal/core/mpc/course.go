package mpc

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// idleTime is how long, in seconds, plans get nowhere before the route is told so.
	idleTime = 0.5
	// A flight rounds its route's corners, by about the way of swayTime seconds.
	swayTime = 0.12
)

// Course is the route to a mission's goal, handed from each result to the next request. It never changes.
type Course struct {
	*route.Course
	// idle counts the plans in a row that have got nowhere on it.
	idle int
	manoeuvres
	blindness
	vantage
	// ahead is what the lookahead last chose, or nil.
	ahead *outlook
	// hovers says that a robot in the air has no route, and keeps to a place.
	hovers bool
	place  r3.Vec
	// movedAt is when it last got anywhere, movedTo where it was then, and movedLeft how far from the goal.
	movedAt   time.Duration
	movedTo   r3.Vec
	movedLeft float64
}

// chart returns the course on which the robot has clearance, and gives the task its route if there is one.
func (s *Solver) chart(k *task) (*Course, route.Outcome) {
	b, d := k.body, k.drive
	var course Course
	if k.Course != nil {
		course = *k.Course
	}
	if b.Dim == 3 {
		course.noteVantage(k)
	} else {
		course.noteBlind(k)
	}
	s.obstacles = append(k.World.Still(s.obstacles[:0]), k.World.Moving()...)
	for _, spot := range course.blind {
		s.obstacles = append(s.obstacles, spot.obstacle)
	}
	velocity, _ := k.Plant.Layout().velocity(k.start)
	q := route.Query{
		Outline: b.Outline, Spatial: b.Dim == 3, Floor: b.Floor - b.Outline.Radius, Ceiling: b.Ceiling + b.Outline.Radius, Area: b.Area, Obstacles: s.obstacles,
		Margin: d.Least, Roomy: d.Ample, TopSpeed: d.Speed, TopTurn: d.Turn, Dt: b.Settings.Dt,
		Now: k.Time, Start: k.here, Facing: plane.Raised(plane.Unit(k.heading())), Speed: velocity.X,
		Goal: k.Goal, Wanted: k.Wanted, Along: k.Along, Failed: k.Stalled && course.manoeuvre == nil && course.looks == 0 || course.isIdle(k),
	}
	if d.Air != nil {
		q.Roomy += swayTime * d.Speed
	}
	if k.World.Volume != nil {
		q.Seen, q.Rise, q.Sink, q.Sight = k.World.Seen, k.slant(1), k.slant(-1), k.World.Gaze.Reach
	}
	if maps := k.World.Map(); maps != nil {
		q.Map = maps
	}
	switch {
	case d.Sideways:
		q.Facing, q.Speed, q.TopTurn = r3.Vec{}, geom.Norm(velocity), d.Acceleration/d.Speed
		if q.Speed > CreepShare*d.Speed {
			q.Facing = geom.Direction(velocity)
		}
	case k.Reverse:
		q.Facing, q.Speed = r3.Scale(-1, q.Facing), -q.Speed
	}
	if course.Course != nil {
		q.Along = max(q.Along, course.Along)
	}
	charted, found := s.router.Chart(&q, course.Course)
	course.Course = charted
	if found == route.Closed && course.blind != nil {
		course.blind, course.enclosed, found = nil, true, route.Searching
	}
	if found == route.Found {
		k.route = charted.Path
		k.chooseGait()
	}
	if course.seeking {
		k.route, k.Wanted = route.NewPath([]r3.Vec{k.here, course.viewpoint}), nil
	}
	s.manoeuvre(k, &course)
	return &course, found
}

// isIdle reports whether plans have been getting nowhere for a while.
func (c *Course) isIdle(k *task) bool { return float64(c.idle)*k.body.Settings.Dt > idleTime }

// hasMoved reports whether a robot in the air has got anywhere since it last did. A hover wanders, so a short way counts only toward the goal.
func (c *Course) hasMoved(k *task) bool {
	left := geom.Distance(k.here, k.Goal)
	return c.movedAt == 0 || left < c.movedLeft-max(left, k.body.Settings.Goal.Tolerance)/4 ||
		geom.Distance(k.here, c.movedTo) > min(k.body.Outline.Radius, k.drive.Speed*LookTime/4)
}

// hindrance names what keeps the robot from getting anywhere on its route.
func (c *Course) hindrance(k *task) supervisor.Cause {
	radius := k.body.Outline.Circumscribed()
	for i := 1; i <= 16 && c.blind == nil; i++ { // those spots narrow a route too
		if c.Room(float64(i)*radius/8) < k.drive.Least {
			return tooNarrow(k.drive.Least)
		}
	}
	if k.World.Volume != nil {
		switch _, _, found := k.firstUnseen(c.Path.At, 4*radius); {
		case found && c.looks < mostLooks:
			return supervisor.Cause{} // it is about to seek a vantage
		case found:
			return unseenAir
		}
	}
	if k.isFenced() {
		return unseenWay
	}
	return noRoom
}
