package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// A robot seeks mostLooks vantages at most, unless it then gets nearer to its goal than it has been.
	mostLooks = 6
	// It wants to see sightAhead metres of the route that lie beyond what is in its way.
	sightAhead = 2
	// slantShare of the slope that its sensor covers is flown.
	slantShare = 0.7
)

// gaze returns the heading that a robot in the air is to turn to. One that does not see all round faces the way ahead,
// and with that any unseen space that is about to hold it up.
func (k *task) gaze(v *vantage) float64 {
	g, radius := &k.World.Gaze, k.body.Outline.Radius
	if k.World.Volume == nil || g.Across == math.Pi || k.Aligning || k.route == nil {
		return k.Heading
	}
	heading := k.Heading + g.Yaw
	face := func(p r3.Vec, beyond, slack float64) {
		if to := plane.Flat(r3.Sub(p, k.here)); plane.Norm(to) > beyond {
			bearing := math.Atan2(to.Y, to.X)
			heading = bearing + geom.Clamp(geom.Wrap(heading-bearing), -slack, slack)
		}
	}
	if v.seeking && v.peering {
		face(v.sight, 0, 0)
		return heading - g.Yaw
	}
	face(k.route.At(max(5*radius, geom.Norm(geom.Vec(k.start[glideVelocity:]))*LookTime)), 2*radius, 0)
	if _, unseen, found := k.firstUnseen(k.route.At, 2*radius); found {
		face(unseen, radius, g.Across/2)
	}
	return heading - g.Yaw
}

// slant returns the slope on which the robot sees its way as it rises, or sinks.
func (k *task) slant(rise float64) float64 {
	if rise < 0 {
		return slantShare * k.World.Gaze.Down
	}
	return slantShare * k.World.Gaze.Up
}

// girth returns the robot's radius, or if that is less the spacing of the points that are seen.
func (k *task) girth() float64 { return max(k.body.Outline.Radius, k.World.Volume.Cell) }

// firstUnseen returns the unseen point that is first in the way along a route, if there is one within a distance, and how far along it is.
func (k *task) firstUnseen(route func(s float64) r3.Vec, within float64) (s float64, unseen r3.Vec, found bool) {
	radius := k.girth()
	for s = radius / 2; s <= within && !found; s += radius / 2 {
		least := radius + unseenBerth/2
		for _, o := range k.World.Unseen(nil, route(s), least) {
			if distance := geom.Distance(o.Center, route(s)); distance < least {
				least, unseen, found = distance, o.Center, true
			}
		}
	}
	return s, unseen, found
}

// vantage is a flight aside, to where a robot can see what it cannot from its route: one that is too steep for its sensor, say.
type vantage struct {
	// seeking says that it flies to a place, for a view of sight, and peering that it has stopped there to turn to that.
	seeking, peering bool
	viewpoint, sight r3.Vec
	// looks counts such flights since the way to the goal was shortest.
	looks    int
	shortest float64
}

// IsLooking reports whether the robot has left its route for such a flight.
func (c *Course) IsLooking() bool { return c != nil && c.seeking }

// noteVantage begins such a flight if unseen space holds the robot up, and ends one.
func (c *Course) noteVantage(k *task) {
	radius := k.body.Outline.Radius
	switch {
	case k.World.Volume == nil || c.Course == nil:
		c.seeking = false
	case c.seeking && (k.World.Seen(c.sight) || c.peering && c.isIdle(k)):
		c.seeking, c.idle, c.movedAt = false, 0, k.Time
	case c.seeking:
		if !c.peering && (geom.Distance(k.here, c.viewpoint) < 2*radius || c.isIdle(k)) {
			c.peering, c.idle, c.movedAt = true, 0, k.Time
		}
	case c.isIdle(k):
		if c.looks == 0 || c.Left < c.shortest-radius {
			c.looks, c.shortest = 0, c.Left
		}
		if s, unseen, found := k.firstUnseen(c.Path.At, 4*radius); found && c.looks < mostLooks {
			c.seek(k, c.Path.At(s+sightAhead), unseen)
		}
	}
}

// seek chooses the straight flight to a view of a point on the route, which it takes half way to the point's height.
func (c *Course) seek(k *task, target, unseen r3.Vec) {
	const directions, golden = 16, 2.4 // rad
	radius := k.girth()
	rise, half := target.Z-k.here.Z, radius+unseenBerth+k.World.Volume.Cell
	if c.sight = r3.Add(target, r3.Vec{Z: math.Copysign(half, rise)}); k.World.Seen(c.sight) {
		c.sight = unseen
	}
	// From farther than it sees, it would see nothing.
	needed := max(min((math.Abs(rise)/2+half)/k.slant(rise), slantShare*k.World.Gaze.Reach), sightAhead)
	keep, best := radius+min(k.drive.Least+unseenBerth, k.clearanceAt(k.here, k.near(2*k.drive.Ample))), 0.0
	for i := range directions {
		// Each look prefers another direction.
		bearing := k.heading() + k.World.Gaze.Yaw + golden*float64(c.looks) + 2*math.Pi*float64(i)/directions
		step := plane.Raised(plane.Unit(bearing))
		step.Z = math.Copysign(min(math.Abs(rise)/2/needed, k.slant(rise)), rise)
		end, way := k.here, 0.0
		for ; way < needed; way += radius / 2 {
			next := r3.Add(k.here, r3.Scale(way+radius/2, step))
			if k.World.StillClearance(next, keep) < keep-SmoothWay || k.withinBounds(next) < min(keep-radius, k.withinBounds(k.here)) {
				break
			}
			end = next
		}
		if score := way / needed * (1 - 0.3*float64(min(i, directions-i))/directions); score > best && way > 3*radius {
			best, c.seeking, c.viewpoint = score, true, end
		}
	}
	if c.looks++; c.seeking {
		c.peering, c.idle, c.movedAt = false, 0, k.Time
	}
}
