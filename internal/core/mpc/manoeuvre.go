package mpc

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// A robot that has been under underWayShare of its speed along the route for crampedTime looks for a
	// manoeuvre. If it finds none, it looks again after restTime. It gives one up if a move takes moveTime.
	underWayShare = 0.15
	crampedTime   = 400 * time.Millisecond
	restTime      = time.Second
	moveTime      = 4 * time.Second
	// dockRadii of the circle round the robot before a goal at which it cannot turn, it looks for the way in.
	dockRadii = 4
	// dockShare of the goal's tolerance is by how much that way may miss it.
	dockShare = 0.25
	// The first guess makes for the pose that is lookMoves on.
	lookMoves = 3
)

// wariness is that of the searches in a row, so that one which fails, or cannot be driven, is not repeated.
var wariness = [...]float64{0.4, 0.12, 0.7, 0.25}

// purpose is what a manoeuvre is for.
type purpose int

const (
	// One for joining the route ends where that is plain to follow. One for freeing a robot that gets nowhere is driven to its end.
	joining purpose = iota
	freeing
	// One for docking leads into a goal at which the robot has no room to turn, and lasts until it is there.
	docking
	// One for looking leads to a view of unseen space that is in the way.
	looking
)

// manoeuvres is the state of a course's manoeuvres.
type manoeuvres struct {
	// manoeuvre is what is left of one, or nil. purpose is that of the last search, and end where the route then ended.
	manoeuvre route.Manoeuvre
	purpose   purpose
	end       r3.Vec
	// underWay is when the robot was last making headway, or searching. searches counts those since it was following its route.
	underWay time.Duration
	searches int
}

// manoeuvre brings up to date how a robot gets onto its route, or into its goal, where its outline cannot simply turn.
// The lookahead is too local to find that out: the robot may have to back up, or to turn in three points.
func (s *Solver) manoeuvre(k *task, c *Course) {
	b, radius := k.body, k.body.Outline.Circumscribed()
	if k.route == nil || k.drive.Sideways || b.Settings.Mode == settings.Once {
		c.manoeuvre = nil
		return
	}
	if c.manoeuvre = c.keepManoeuvre(k); c.manoeuvre == nil {
		docks := b.Arm() > 0 && k.Final && c.Left < dockRadii*radius && k.World.StillClearance(k.Goal, 2*radius) < radius+k.drive.Least+spareRoom
		// The slow end of an approach, or of the turn at a goal, is no sign of being cramped.
		cramped := k.Time-c.underWay >= crampedTime && (c.isIdle(k) || b.Arm() > 0 && !k.Aligning && c.Left > radius/2)
		if cramped || docks && c.purpose < docking && !k.Aligning {
			s.searchManoeuvre(k, c, docks)
		}
	}
	k.manoeuvre = c.manoeuvre.Stroke()
	if n := len(k.manoeuvre); n > 0 && n == len(c.manoeuvre) && c.purpose != looking && float64(k.manoeuvre[n-1].Gear) == k.sign() {
		k.onward = k.sign() * min(2*radius, geom.Distance(plane.Raised(k.manoeuvre[n-1].At), k.Goal)/2)
	}
}

// keepManoeuvre notes the robot's headway, and returns what is left to drive of the manoeuvre, or nil.
func (c *Course) keepManoeuvre(k *task) route.Manoeuvre {
	last, speed, turn := c.manoeuvre, &k.drive.Rates[0], &k.drive.Rates[len(k.drive.Rates)-1]
	m := last.Rest(plane.PoseOf(k.start), k.body.Outline.Circumscribed())
	following := k.sign()*k.start[speed.State] > underWayShare*speed.Top || k.Aligning && math.Abs(k.start[turn.State]) > underWayShare*turn.Top
	if last == nil && (following || k.Course == nil) {
		c.underWay, c.searches = k.Time, 0
		if c.purpose == looking {
			c.purpose = joining
		}
	}
	if len(m) < len(last) {
		c.underWay = k.Time
	}
	docks := c.purpose == docking && len(last) > 1 && plane.Raised(last[len(last)-1].At) == c.end
	if docks {
		m = last[min(len(last)-len(m), len(last)-2):]
	}
	switch {
	case docks && k.Aligning && !c.isIdle(k):
	case docks && (c.isIdle(k) || geom.Distance(k.Goal, c.end) > k.body.Settings.Goal.Tolerance*dockShare):
		c.purpose = joining
	case len(m) < 2 || c.purpose == joining && m.IsPlain(k.sign()):
	case c.purpose != looking && !k.canDrive(m):
		c.underWay, c.purpose = k.Time-crampedTime, joining
	case (docks || k.Time-c.underWay < moveTime) && !c.isIdle(k):
		return m
	default: // no plan drives it
		c.underWay = k.Time + restTime
	}
	return nil
}

// searchManoeuvre looks for one. A robot that gets nowhere looks for a view of what is in its way by turns with that.
func (s *Solver) searchManoeuvre(k *task, c *Course, docks bool) {
	goal := &k.body.Settings.Goal
	from := route.Cramped{
		Pose: plane.PoseOf(k.start), Sign: k.sign(), Reverses: k.drive.Low[0] < 0, Wariness: wariness[c.searches%len(wariness)],
		Faces: goal.UseHeading && k.Final, GoalHeading: k.Heading, Tolerance: dockShare * goal.Tolerance,
		Unseen: k.World.Unseen(nil, k.here, (route.ManoeuvreReach+1.5)*k.body.Outline.Circumscribed()),
	}
	if c.purpose != looking && c.isIdle(k) {
		from.Sight = c.blocker(k)
	}
	switch c.purpose = joining; {
	case from.Sight != nil:
		c.purpose = looking
	case docks:
		c.purpose = docking
	case c.isIdle(k):
		c.purpose = freeing
	}
	c.manoeuvre, c.end, c.underWay = s.router.Manoeuvre(k.route, from), k.route.End(), k.Time
	c.searches++
	if len(c.manoeuvre) < 2 || c.purpose == joining && c.manoeuvre.IsPlain(from.Sign) {
		c.manoeuvre, c.underWay = nil, k.Time+restTime-crampedTime
		return
	}
	c.idle = 0
}

// canDrive reports whether the robot is still on a manoeuvre, and that still leads to the route.
func (k *task) canDrive(m route.Manoeuvre) bool {
	radius, end := k.body.Outline.Circumscribed(), plane.Raised(m[len(m)-1].At)
	abreast := k.route.At(k.route.Project(end, 0, 2*route.ManoeuvreReach*radius, 0))
	return route.Apart(plane.PoseOf(k.start), m[0].Pose, radius) < radius/2 && geom.Distance(end, abreast) < 2*radius
}

// lifted returns a manoeuvre as a path whose height is the heading times a radius, in which a turn is a way like any other.
// It goes straight on at its end for so many metres.
func lifted(m route.Manoeuvre, radius, onward float64) *route.Path {
	points := make([]r3.Vec, len(m))
	for i, move := range m {
		points[i] = r3.Vec{X: move.At.X, Y: move.At.Y, Z: radius * move.Heading}
	}
	if onward != 0 {
		points = append(points, r3.Add(points[len(m)-1], plane.Raised(r2.Scale(onward, plane.Unit(m[len(m)-1].Heading)))))
	}
	return route.NewPath(points)
}

// manoeuvring is the rule of driving through the poses of a manoeuvre that has no change of gear.
func (o *ocp) manoeuvring(whole route.Manoeuvre) rule {
	d, radius, m := o.drive, o.body.Outline.Circumscribed(), whole
	return func(t int, x []float64) Velocity {
		if t == 0 {
			m = whole
		}
		here := plane.PoseOf(x)
		m = m.Rest(here, radius)
		target := m[min(lookMoves, len(m)-1)]
		way := plane.Unturned(r2.Sub(target.At, here.At), plane.Unit(here.Heading)).X
		aside := plane.Unturned(r2.Sub(m[0].At, here.At), plane.Unit(m[0].Heading)).Y
		turn := geom.Wrap(target.Heading-here.Heading) + way*aside/(radius*radius)
		span := max(3*d.Settle, way/d.Speed, math.Abs(turn)/d.Turn)
		return Velocity{Linear: r3.Vec{X: way / span}, Turn: turn / span}
	}
}
