// Package mission holds the goal or path, and how far the robot has got with it.
package mission

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// maxJourney is the longest way to a goal, in metres. A farther one is most
	// likely in another frame.
	maxJourney   = 1000
	maxWaypoints = 100_000
	// A goal within nudgeShare of the tolerance of the last is the same goal.
	nudgeShare = 0.04
)

// Goal is a place to go to, in the frame of the state.
type Goal struct {
	// Position's height counts for a quadcopter only, and 0 keeps its present height.
	Position [3]float64
	// Heading counts only with goal.use_heading.
	Heading float64
}

// Order is a goal, or a path to one.
type Order struct {
	// Waypoints end with the goal.
	Waypoints []Goal
	// Oriented says that their headings are meant, so that they can ask for reversing.
	Oriented bool
	// Moved says that this is the last order, carried along by its frame, and Drifted
	// that nobody has sent it again.
	Moved, Drifted bool
}

// Placed returns the order in the parent frame of a pose.
func (o Order) Placed(by plane.Pose) Order {
	if by == (plane.Pose{}) {
		return o
	}
	o.Waypoints = slices.Clone(o.Waypoints)
	for i := range o.Waypoints {
		g := &o.Waypoints[i]
		geom.Put(g.Position[:], by.Move(geom.Vec(g.Position[:])))
		g.Heading += by.Heading
	}
	return o
}

// Mission is a goal, and how far the robot has got with it.
type Mission struct {
	order Order
	// Goal, and way if there is a path, have their heights once Resolved is set.
	Resolved bool
	Goal     r3.Vec
	way      *itinerary
	cut      cut
	// before is the path that was being followed, until then. dropped says that the robot had left off.
	before  *itinerary
	dropped bool
	// CarriedOver says that the first stretch goes on from the last mission's.
	CarriedOver bool

	// Blocked says why the goal cannot be reached, if that is so.
	Blocked supervisor.Cause
	// nearest is the least way left so far, as of Progressed.
	nearest    float64
	Progressed time.Duration
	// Failures counts the attempts of mode once that gave no plan.
	Failures int
	// Captured says that the position is reached, and Spent that the one plan of mode once has run.
	Captured, Arrived, Spent bool
}

// New returns the mission of an order whose waypoints [Check] accepts. last is the
// mission before it, or nil: if its path comes again, the robot keeps its place.
func New(now time.Duration, b *vehicle.Body, order Order, last *Mission) *Mission {
	order.Waypoints = slices.Clone(order.Waypoints)
	m := &Mission{order: order, nearest: math.Inf(1), Progressed: now}
	if last == nil {
		return m
	}
	m.before, m.dropped = cmp.Or(last.way, last.before), last.dropped
	if last.Resolved && !last.dropped && !last.Arrived && b.Settings.Mode == settings.Receding && !b.Drifts {
		m.cut = last.cut
	}
	m.order.Moved = order.Moved && (last.Resolved || last.order.Moved)
	// A planner's next path to the same end is the same errand.
	if !last.dropped && !last.Arrived && b.Settings.Mode == settings.Receding && (order.Moved || last.EndsAt(b, m.Last())) {
		m.nearest, m.Progressed, m.Captured = last.nearest, last.Progressed, last.Captured
	}
	return m
}

// Drop notes that the robot has left off, and may be moved before it gets another order.
func (m *Mission) Drop() { m.dropped = true }

// Check refuses a path that no robot could follow.
func Check(b *vehicle.Body, path []Goal) error {
	if len(path) > maxWaypoints {
		return fmt.Errorf("a path has %d poses, over the limit of %d", len(path), maxWaypoints)
	}
	var length float64
	for i, g := range path {
		p := b.Position(g.Position[:])
		if !geom.Finite(p.X, p.Y, p.Z) || b.Settings.Goal.UseHeading && i == len(path)-1 && !geom.Finite(g.Heading) {
			return errors.New("the goal or path holds NaN, or a number that is out of all range")
		}
		if i > 0 {
			length += geom.Distance(p, b.Position(path[i-1].Position[:]))
		}
	}
	if length > maxJourney {
		return fmt.Errorf("the path is %.0f m long, over the limit of %d m", length, maxJourney)
	}
	return nil
}

// Last returns the goal as it was given.
func (m *Mission) Last() Goal { return m.order.Waypoints[len(m.order.Waypoints)-1] }

// IsRepeatedBy reports whether an order asks for nothing new. Publishers repeat
// themselves, and localisation nudges a goal.
func (m *Mission) IsRepeatedBy(b *vehicle.Body, order Order) bool {
	same := func(p, q Goal) bool { return isNear(b, p, q, nudgeShare) }
	return order.Oriented == m.order.Oriented && slices.EqualFunc(m.order.Waypoints, order.Waypoints, same) && (!m.Spent || m.Arrived)
}

// EndsAt reports whether g is within the tolerances of the goal.
func (m *Mission) EndsAt(b *vehicle.Body, g Goal) bool { return isNear(b, m.Last(), g, 1) }

// isNear reports whether two goals differ by no more than a share of the tolerances.
func isNear(b *vehicle.Body, p, q Goal, share float64) bool {
	goal := &b.Settings.Goal
	return geom.Distance(b.Position(p.Position[:]), b.Position(q.Position[:])) <= share*goal.Tolerance &&
		(!goal.UseHeading || math.Abs(geom.Wrap(p.Heading-q.Heading)) <= share*goal.HeadingTolerance)
}

// Resolve gives the waypoints a height, where they have none, and finds the place
// on the path of a robot that is here. [Mission.CheckGoal] must follow.
func (m *Mission) Resolve(b *vehicle.Body, here r3.Vec, height float64) {
	points := make([]r3.Vec, len(m.order.Waypoints))
	for i, g := range m.order.Waypoints {
		if points[i] = b.Position(g.Position[:]); points[i].Z == 0 {
			points[i].Z = height
		}
	}
	old, moved := m.before, m.order.Moved
	if m.way != nil { // only the heights are new
		old, moved = m.way, true
	} else if m.dropped && old != nil && !old.isNear(here) {
		old = nil
	}
	last := m.cut
	m.Resolved, m.Goal, m.before, m.dropped, m.cut.path = true, points[len(points)-1], nil, false, nil
	if len(points) == 1 {
		return
	}
	m.way = newItinerary(points, m.order.heading)
	if moved && old != nil {
		m.way.resume(old, old.place)
	} else {
		m.way.enter(here, old)
	}
	if old != nil && b.Settings.Mode == settings.Receding && !b.Drifts {
		m.carryOver(old, last)
	}
}

// heading returns a waypoint's, or NaN if it is not meant.
func (o *Order) heading(waypoint int) float64 {
	if !o.Oriented {
		return math.NaN()
	}
	return o.Waypoints[waypoint].Heading
}

// CheckGoal finds out whether a robot that is here could be at the goal at all.
// room is the clearance that it would have at a point.
func (m *Mission) CheckGoal(b *vehicle.Body, here r3.Vec, room func(r3.Vec) float64) {
	end := m.Goal
	if m.way != nil {
		if m.recut(b, room); m.way.isFinal() {
			end = m.cut.path.End()
		}
	}
	switch g := m.Goal; {
	case geom.Distance(here, g) > maxJourney:
		m.Blocked = supervisor.Because(supervisor.BadGoal, "the goal is %.0f m away, over the limit of %d m; is it in another frame?", geom.Distance(here, g), maxJourney)
	case g.Z < b.Floor:
		m.Blocked = supervisor.Because(supervisor.GoalBlocked, "the goal's height, %.2f m, is under limits.floor plus robot_radius, %.2f m", g.Z, b.Floor)
	case g.Z > b.Ceiling:
		m.Blocked = supervisor.Because(supervisor.GoalBlocked, "the goal's height, %.2f m, is over limits.ceiling less robot_radius, %.2f m", g.Z, b.Ceiling)
	case isOutside(b.Area, g, b.Settings.Goal.Tolerance/2):
		m.Blocked = supervisor.Because(supervisor.OutsideArea, "the goal (%.2f, %.2f) is outside limits.area", g.X, g.Y)
	case room(end) < 0:
		m.Blocked = supervisor.Because(supervisor.GoalBlocked, "the goal (%.2f, %.2f) is inside an obstacle, or within robot_radius of one", g.X, g.Y)
	default:
		m.Blocked = supervisor.Cause{}
	}
}

// isOutside reports whether p is more than slack outside an area, if there is one.
func isOutside(area []float64, p r3.Vec, slack float64) bool {
	return area != nil && math.Hypot(max(0, area[0]-p.X, p.X-area[2]), max(0, area[1]-p.Y, p.Y-area[3])) > slack
}

// DistanceFrom returns the straight way to the goal.
func (m *Mission) DistanceFrom(b *vehicle.Body, here r3.Vec) float64 {
	if m.Resolved {
		return geom.Distance(here, m.Goal)
	}
	last := m.Last()
	return geom.Distance(here, b.Position(last.Position[:]))
}

// Heading returns the heading to end with: the goal's if that counts, or else the one given.
func (m *Mission) Heading(b *vehicle.Body, otherwise float64) float64 {
	if b.Settings.Goal.UseHeading && geom.Finite(m.Last().Heading) {
		return m.Last().Heading
	}
	return otherwise
}
