package controller

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// probe is the length, in metres, of the moves that are tried out.
	probe = 0.02
	// mostRoom is the clearance, in metres, beyond which a small robot does not
	// back away, however large the set.
	mostRoom = 0.5
)

// escaper backs away from what is too close for a plan.
type escaper struct {
	// escaping says that the robot is backing away until it has room.
	escaping bool
	room     float64
	near     []geom.Obstacle
}

// escape sets the setpoint that backs away from what is too close, and reports
// whether there is any call for that.
func (c *Controller) escape() bool {
	direction := c.wayOut()
	if c.escaping = direction != (r3.Vec{}); c.escaping {
		c.robot.Creep(c.u, c.step.Z, c.set.Mean, direction, func(d r3.Vec) bool { return c.gain(d) > 0 })
		c.robot.Limit(c.u)
		c.holding, c.braking = false, false
	} else if geom.LeastClearance(c.body.Position(c.step.Z), c.near, c.body.Floor) >= c.room {
		c.why = supervisor.Cause{}
	}
	return c.escaping
}

// wayOut returns the direction that gains the most clearance. It is zero if
// there is room enough, if no move gains any, or if the robot is so deep in an
// obstacle that one of the two is not where it is thought to be.
func (c *Controller) wayOut() (best r3.Vec) {
	here := c.body.Position(c.step.Z)
	c.near = c.near[:0]
	for _, o := range c.world.Grown() {
		if o.Clearance(here) < c.room+4*probe {
			c.near = append(c.near, o)
		}
	}
	if slices.ContainsFunc(c.near, func(o geom.Obstacle) bool { return o.Clearance(here) < -c.settings.RobotRadius-probe }) {
		c.why = supervisor.Cause{Reason: supervisor.TooClose, Detail: "the robot's centre is inside an obstacle; move the robot, or delete the obstacle"}
		return best
	}
	if geom.LeastClearance(here, c.near, c.body.Floor) >= c.room {
		return best
	}
	most := probe / 10
	for _, direction := range compass {
		if c.body.Dim == 2 && direction.Z != 0 {
			continue
		}
		if gain := c.gain(direction); gain > most {
			best, most = direction, gain
		}
	}
	return best
}

// gain returns the clearance that a small move wins from the obstacles that wayOut found near.
func (c *Controller) gain(direction r3.Vec) float64 {
	here := c.body.Position(c.step.Z)
	return geom.LeastClearance(r3.Add(here, r3.Scale(probe, direction)), c.near, c.body.Floor) - geom.LeastClearance(here, c.near, c.body.Floor)
}

// compass holds directions to back away in.
var compass = func() (directions []r3.Vec) {
	const points = 24
	for _, rise := range []float64{0, 1, -1} {
		for i := range points {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / points)
			directions = append(directions, geom.Direction(r3.Vec{X: cos, Y: sin, Z: rise}))
		}
	}
	return append(directions, r3.Vec{Z: 1}, r3.Vec{Z: -1})
}()
