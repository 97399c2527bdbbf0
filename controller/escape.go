package controller

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/route"
)

// escape backs away from what is too close, and reports whether it still does.
func (c *Controller) escape() bool {
	b := c.body
	here := c.vehicle.restingPoint(c.z)
	const probe = 0.02 // m
	c.near = c.near[:0]
	for _, o := range c.world.snapshot {
		if o.Clearance(here) < c.room+4*probe {
			c.near = append(c.near, o)
		}
	}
	clearance := clearanceAt(here, c.near, b.floor)
	gain := func(direction r3.Vec) float64 {
		return clearanceAt(r3.Add(here, r3.Scale(probe, direction)), c.near, b.floor) - clearance
	}
	best, most := r3.Vec{}, probe/10
	for _, direction := range compass {
		if g := gain(direction); g > most && (b.flies() || direction.Z == 0) {
			best, most = direction, g
		}
	}
	inside := slices.ContainsFunc(c.near, func(o route.Obstacle) bool { return o.Clearance(here) < -c.settings.RobotRadius-probe })
	switch {
	case inside:
		c.why = cause{TooClose, "the robot's centre is inside an obstacle; move the robot, or delete the obstacle"}
	case min(clearance, clearanceAt(b.position(c.z), c.near, b.floor)) >= c.room:
		c.why, c.retry = cause{}, c.now
	case clearance >= c.room:
		best = r3.Vec{} // a flying robot has yet to catch up with its resting point
		fallthrough
	case best != r3.Vec{}:
		c.vehicle.creep(c.u, c.z, c.set.Mean, best, func(direction r3.Vec) bool { return gain(direction) > 0 })
		c.vehicle.limit(c.u)
		c.holding, c.braking = false, false
		return true
	}
	c.escaping = false
	return false
}

// compass holds directions to back away in.
var compass = func() (directions []r3.Vec) {
	const points = 24
	for _, rise := range []float64{0, 1, -1} {
		for i := range points {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / points)
			directions = append(directions, route.Direction(r3.Vec{X: cos, Y: sin, Z: rise}))
		}
	}
	return append(directions, r3.Vec{Z: 1}, r3.Vec{Z: -1})
}()
