package mpc

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// idleTime is how long, in seconds, plans get nowhere before the route is told so.
	idleTime = 0.5
	// shuntTime is how long a robot that is wedged, on a route that has clearance, then works itself free.
	shuntTime = 1500 * time.Millisecond
)

// Course is the route to a mission's goal, handed from each result to the next request. It never changes.
type Course struct {
	*route.Course
	// idle counts the plans in a row that have got nowhere on it.
	idle int
	// shunting is the time until which the robot works itself free.
	shunting time.Duration
	// manoeuvre is what is left of one, or nil. underWay is when the robot was last making headway, or looking for one.
	manoeuvre route.Manoeuvre
	underWay  time.Duration
}

// chart returns the course on which the robot has clearance, and gives the task its route if there is one.
func (s *Solver) chart(k *task) (*Course, route.Outcome) {
	b, d := k.body, k.drive
	var course Course
	if k.Course != nil {
		course = *k.Course
	}
	s.obstacles = append(k.World.Still(s.obstacles[:0]), k.World.Moving()...)
	velocity, _ := k.Plant.Layout().velocity(k.start)
	q := route.Query{
		Outline: b.Outline, Spatial: b.Dim == 3, Floor: b.Floor - b.Outline.Radius, Area: b.Area, Obstacles: s.obstacles,
		Margin: d.Least, Roomy: d.Ample, TopSpeed: d.Speed, TopTurn: d.Turn, Dt: b.Settings.Dt,
		Now: k.Time, Start: k.here, Facing: plane.Raised(plane.Unit(k.heading())), Speed: velocity.X,
		Goal: k.Goal, Wanted: k.Wanted, Along: k.Along, Failed: k.Stalled && course.manoeuvre == nil || float64(course.idle)*b.Settings.Dt > idleTime,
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
	if found == route.Found {
		k.route, k.shunting = charted.Path, k.Time < course.shunting
	}
	s.manoeuvre(k, &course)
	k.manoeuvre = course.manoeuvre
	k.shunting = k.shunting && k.manoeuvre == nil
	if k.shunting && !k.Reverse && k.isFenced() { // there is room to turn in what it sees ahead
		k.route, k.shunting = route.NewPath([]r3.Vec{k.here, r3.Add(k.here, r3.Scale(3*b.Outline.Circumscribed(), q.Facing))}), false
	}
	return &course, found
}

// noteIdle counts a plan that gets nowhere, and has a robot that is only wedged work itself free.
func (c *Course) noteIdle(k *task) {
	c.idle++
	if float64(c.idle)*k.body.Settings.Dt > idleTime && k.Time >= c.shunting && !k.drive.Sideways && !c.narrows(k, k.drive.Least) {
		c.shunting = k.Time + shuntTime
	}
}

// narrows reports whether the robot faces along a route that has, within two of its radii, less
// than some clearance. One that faces another way, as when the route has turned back, has yet to try it.
func (c *Course) narrows(k *task, clearance float64) bool {
	const facing = 0.5 // rad
	radius := k.body.Outline.Circumscribed()
	way, heading := r3.Sub(c.Path.At(radius), c.Path.At(0)), k.heading()
	if k.Reverse {
		heading += math.Pi
	}
	if math.Abs(geom.Wrap(math.Atan2(way.Y, way.X)-heading)) > facing {
		return false
	}
	for i := 1; i <= 16; i++ {
		if c.Room(float64(i)*radius/8) < clearance {
			return true
		}
	}
	return false
}

// isFenced reports whether unseen space, and no obstacle, keeps the robot from turning on the spot.
func (k *task) isFenced() bool {
	return len(k.World.Unseen(nil, k.here, k.body.Outline.Circumscribed()+spareRoom)) > 0 && len(k.near(spareRoom)) == 0
}
