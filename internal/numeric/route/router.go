// Package route finds a way among obstacles for a local planner to follow. A [Router] keeps
// the route of an outline in the plane, or of a ball in space.
package route

import (
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// workShare of a step goes to searches at most, by the count in terrain.work.
const workShare = 0.15

// Query asks for the route of a robot. Clearance is the distance from its outline to an obstacle.
type Query struct {
	Outline geom.Outline
	// Spatial says that the robot is a ball, whose Outline is a circle, and moves in three
	// dimensions. Otherwise every height counts as 0.
	Spatial bool
	// Floor and Ceiling are, with Spatial, the heights of two obstacles like any other. They may be infinite.
	Floor, Ceiling float64
	// Seen, unless nil, says what such a robot has seen. Elsewhere it rises or sinks by no more than Rise or Sink for each metre,
	// and what it has not seen within Sight is hidden.
	Seen              func(r3.Vec) bool
	Rise, Sink, Sight float64
	// Margin is the clearance that the slowest plan needs. A gap with less is the last resort;
	// only one that the inscribed circle cannot pass is closed. Roomy is the clearance that
	// top speed needs, or zero for a guess at it.
	Margin, Roomy float64
	// TopSpeed, TopTurn and the step Dt must be positive.
	TopSpeed, TopTurn, Dt float64

	Now   time.Duration
	Start r3.Vec
	// Facing is the unit vector in which the robot sets off most cheaply, or zero if all
	// directions are alike. Speed is the robot's along it.
	Facing r3.Vec
	Speed  float64
	Goal   r3.Vec
	// Wanted is a path to keep to, or nil, and Along the distance along it that is done.
	// It may cross itself, but must be cut at its cusps.
	Wanted *Path
	Along  float64
	// Area is empty, or the x_min, y_min, x_max and y_max of the robot's centre.
	Area []float64

	// Obstacles have their own size. Those that move are ignored, unless they have paused. Map may be nil.
	Obstacles []geom.Obstacle
	Map       Map
	// Failed says that the robot is getting nowhere on the last course.
	Failed bool
}

// Outcome says whether there is a route.
type Outcome int

// The outcomes.
const (
	Found     Outcome = iota
	Searching         // the search needs more steps
	Closed            // obstacles close every way
)

// Course is a route, and what the next step needs to know of it. It never changes.
type Course struct {
	// Path begins at the robot, or abreast of it on a wanted path. It ends at the goal,
	// or on a wanted path far ahead. Without a route it is the robot's position alone.
	Path *Path
	// Left is the distance to the goal. Along is how much of a wanted path is done, which
	// after a detour may be more than the query said.
	Left, Along float64

	clearances []float64 // at the first points of Path
	roomy      float64
	leg        leg
	detour     detour
	gates      []gate
	failed     time.Duration
}

// Room returns the clearance at distance s of a robot that faces along the route, at most Roomy.
func (c *Course) Room(s float64) float64 {
	along := c.Path.along
	i := min(sort.SearchFloat64s(along, s), len(along)-1)
	switch {
	case i >= len(c.clearances):
		return c.roomy
	case i == 0 || along[i] <= s:
		return c.clearances[i]
	}
	return c.clearances[i] + (c.clearances[i-1]-c.clearances[i])*(along[i]-s)/(along[i]-along[i-1])
}

// Router keeps a robot's route, on one goroutine at a time. The zero value is ready
// to use. The same queries in the same order give the same courses.
type Router struct {
	ground ground
	band   band
	// near is the search within one step, and far one that takes many.
	near, far lattice
	poses     poseSearch
	// surveys counts the far searches, so that a course can tell whether far is its own.
	surveys int
	budget  int
}

// Chart returns the course for a query: the last one, eased round what is now known, or a
// new one if that is blocked or clearly dearer. last is nil for a new goal. Whatever the
// outcome, the course is to be handed to the next call.
func (r *Router) Chart(q *Query, last *Course) (*Course, Outcome) {
	var c Course
	if last != nil {
		c = *last
	}
	g := &r.ground
	g.reset(q)
	r.budget = int(workShare * q.Dt * 1e9)
	c.gates = g.recall(q, &c)
	g.gates, c.roomy = c.gates, g.roomy

	from, goal := pose{g.project(q.Start), g.project(q.Facing), geom.Clamp(q.Speed/q.TopSpeed, 0, 1)}, g.project(q.Goal)
	var points line
	var outcome Outcome
	if q.Wanted != nil {
		points, outcome = r.follow(&c, from)
	} else {
		outcome = r.keep(&c.leg, from, goal)
		points, c.clearances, c.Left = c.leg.points, c.leg.clearances, c.leg.points.length()
	}
	if outcome != Found {
		points, c.clearances, c.Left = line{from.at}, nil, max(c.Left, geom.Distance(from.at, goal))
	}
	c.Path = NewPath(points)
	return &c, outcome
}
