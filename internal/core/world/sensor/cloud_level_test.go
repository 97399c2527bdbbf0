package sensor

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/movers"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

func (c *carrier) moving() []geom.Obstacle { return c.tracker.Findings().Obstacles(nil, c.now) }

func TestAWalkerInACloudIsTrackedAndLeavesNoTrail(t *testing.T) {
	eachSensor(t, func(c *carrier) {
		box, velocity := block(r3.Vec{X: 1.5, Y: 0.7}, r3.Vec{X: 1.8, Y: 1, Z: 0.25}), r3.Vec{X: -0.3, Y: 1}
		c.tracker = movers.NewSweeps(movers.OfClouds)
		c.path = func(t float64) rigid.Pose { return rigid.Level(0.1*t, 0, 0.1*t) }
		for c.now < 2500*time.Millisecond {
			s := c.now.Seconds() + 0.1
			walker := post(3.5+s*velocity.X, -1.5+s*velocity.Y, 0.25)
			c.scene = []geom.Obstacle{floor, box, walker, wall(4.5, -9, 4.6, 9)}
			if c.run(0.1); s < 0.7 {
				continue
			}
			found := c.moving()
			if len(found) != 1 || geom.Distance(found[0].Center, walker.Center) > 0.12 || geom.Distance(found[0].Motion.Velocity, velocity) > 0.3 {
				c.Fatalf("at %v the movers are %+v, and the walker is at %v", c.now, found, walker.Center)
			}
			c.expect(false, post(walker.Center.X, walker.Center.Y, 0.8), "as the walker passes")
			c.expect(true, box, "as the walker passes")
		}
	})
}

func TestNothingInAFurnishedRoomMovesAsTheRobotPasses(t *testing.T) {
	eachSensor(t, func(c *carrier) {
		// The lidar's lines graze the top of the bench and the underside of the shelf, and slide along them.
		bench, shelf := block(r3.Vec{X: 4, Y: 0.6}, r3.Vec{X: 8, Y: 1.4, Z: 0.37}), block(r3.Vec{X: 4, Y: -1.4, Z: 0.43}, r3.Vec{X: 8, Y: -0.6, Z: 0.46})
		c.scene = []geom.Obstacle{floor, bench, shelf, wall(11, -9, 11.1, 9)}
		for range 20 {
			c.scene = append(c.scene, post(10*c.rng.Float64(), math.Copysign(1.7+2*c.rng.Float64(), c.rng.NormFloat64()), 0.03+0.25*c.rng.Float64()))
		}
		c.tracker, c.dust = movers.NewSweeps(movers.OfClouds), 5
		c.path = func(t float64) rigid.Pose { return rigid.Level(t, 0, 0.5*math.Sin(2*t)) }
		c.run(9, func() {
			if found := c.moving(); len(found) > 0 {
				c.Fatalf("at %v there is a mover at %v", c.now, found[0].Center)
			}
		})
	})
}

func TestOnlyALevelSensorWatchesForMovers(t *testing.T) {
	blind := func(c *carrier) geom.Cone {
		c.scene = append(room(), floor)
		c.run(0.3)
		var b Bearings
		if c.Watch(&b); b == (Bearings{}) {
			return geom.Cone{Cos: -1}
		}
		return b.WidestGap()
	}
	if gap := blind(spinner(t)); !gap.IsEmpty() {
		t.Errorf("a lidar that sees all round is blind in %+v", gap)
	}
	if gap := blind(camera(t)); gap.Axis.X > -0.99 || math.Abs(math.Acos(gap.Cos)-140*math.Pi/180) > 0.05 {
		t.Errorf("a camera that sees 80° is blind in %+v", gap)
	}
	down := camera(t)
	if down.mount = rigid.Euler(r3.Vec{}, 0, 0.7, 0).After(down.mount); blind(down).Cos != -1 {
		t.Error("a camera that sees only the floor watches for movers")
	}
}
