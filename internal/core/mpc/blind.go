package mpc

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// blindRadii of the circle round the robot is how far unseen space counts as fencing it in.
const blindRadii = 2.5

// isFenced reports whether unseen space keeps the robot from turning on the spot.
func (k *task) isFenced() bool {
	return len(k.World.Unseen(nil, k.here, k.body.Outline.Circumscribed()+spareRoom)) > 0
}

// blindness is the unseen space that a course's routes keep out of. enclosed says that no route does.
type blindness struct {
	blind    []blindSpot
	enclosed bool
}

// blindSpot is a point of unseen space, and the obstacle that stands for it.
type blindSpot struct {
	at       r3.Vec
	obstacle geom.Obstacle
}

// noteBlind keeps the edge of the unseen space that has fenced the robot in, until that is seen. A route takes unseen space for free,
// but a robot that can neither enter it nor turn to look must leave by the way that it does see. The edge is set back, to leave a route room.
func (c *Course) noteBlind(k *task) {
	if c.isIdle(k) && !c.enclosed && k.Wanted == nil && k.isFenced() && (c.purpose == looking || c.blocker(k) == nil) {
		c.blind = slices.Clip(c.blind)
		for _, o := range k.World.Unseen(nil, k.here, blindRadii*k.body.Outline.Circumscribed()) {
			if !slices.ContainsFunc(c.blind, func(b blindSpot) bool { return b.at == o.Center }) {
				spot := blindSpot{o.Center, o}
				spot.obstacle.Center = r3.Add(o.Center, r3.Scale(k.body.Outline.Inscribed()/2, geom.Direction(r3.Sub(o.Center, k.here))))
				c.blind = append(c.blind, spot)
			}
		}
	}
	if seen := func(b blindSpot) bool { return k.World.Seen(b.at) }; slices.ContainsFunc(c.blind, seen) {
		c.blind = slices.DeleteFunc(slices.Clone(c.blind), seen)
	}
}

// blocker returns the unseen point that is most in the way of the robot's front half, if there is one, as the last route runs.
func (c *Course) blocker(k *task) *r2.Vec {
	var found *r2.Vec
	radius, facing := k.body.Outline.Circumscribed(), plane.Unit(k.heading())
	least := radius + spareRoom
	for _, o := range k.World.Unseen(nil, k.here, 1.5*radius+spareRoom) {
		at := plane.Flat(o.Center)
		if off := geom.Distance(o.Center, c.Path.At(radius/2)); off < least && r2.Dot(r2.Sub(at, plane.Flat(k.here)), facing) > 0 {
			found, least = &at, off
		}
	}
	return found
}
