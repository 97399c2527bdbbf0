package sensor

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const surveyCell = 0.1

// surveyed returns what the last cloud has shown to be free, and from where.
func (c *carrier) surveyed() (*space.Volume, r3.Vec) {
	var b space.Block
	origin := c.Survey(&b, surveyCell)
	return (&space.Volume{Cell: surveyCell}).With(&b), origin
}

func TestNothingSolidOrHiddenIsSeenToBeFree(t *testing.T) {
	eachSensor(t, func(c *carrier) {
		for range 8 {
			c.Lidar, c.scene = NewLidar(), []geom.Obstacle{floor, block(r3.Vec{X: -9, Y: -9, Z: 3}, r3.Vec{X: 9, Y: 9, Z: 3.1})}
			for range 6 {
				c.scene = append(c.scene, post(1.5+3*c.rng.Float64(), 6*c.rng.Float64()-3, 0.1+0.3*c.rng.Float64()))
			}
			c.fly(nil)
			pose := rigid.Euler(r3.Vec{Z: 1.5}, c.rng.Float64()-0.5, 0.8*c.rng.Float64()-0.4, c.rng.Float64()-0.5)
			c.path = func(float64) rigid.Pose { return pose }
			c.run(0.2)
			volume, origin := c.surveyed()
			free, hidden := 0, 0
			for range 40000 {
				p := r3.Scale(surveyCell, r3.Vec{X: float64(c.rng.IntN(60)), Y: float64(c.rng.IntN(80) - 40), Z: float64(c.rng.IntN(40) - 4)})
				if !volume.Holds(p) {
					continue
				}
				free++
				if geom.LeastClearanceWithin(p, c.scene, 1) < -0.02 {
					c.Fatalf("%.2f is inside something", p)
				}
				if way := r3.Sub(p, origin); cast(c.scene, origin, geom.Direction(way)) < geom.Norm(way)-0.02 {
					hidden++
				}
			}
			// The edge of a shadow lies between two rays.
			if free < 500 || hidden > free/200 {
				c.Fatalf("of %d points that are free, %d are hidden", free, hidden)
			}
		}
	})
}

func TestOpenAirIsFreeWithinTheFieldOfViewAlone(t *testing.T) {
	for _, want := range []struct {
		build         func(*testing.T, ...geom.Obstacle) *carrier
		across, slope float64
	}{{camera, 0.7, 0.52}, {spinner, math.Pi, 0.27}} {
		c := want.build(t, floor)
		c.dense = true
		c.fly(func(float64) float64 { return 1 })
		c.run(0.3)
		if g := c.Gaze(); math.Abs(g.Yaw) > 0.03 || math.Abs(g.Across-want.across) > 0.06 || max(math.Abs(g.Up-want.slope), math.Abs(g.Down-want.slope)) > 0.05 {
			t.Errorf("the gaze is %+v, want %g across and a slope of %g", g, want.across, want.slope)
		}
		volume, origin := c.surveyed()
		for offset, seen := range map[r3.Vec]bool{
			{X: 4}: true, {X: 3, Z: 2.4 * want.slope}: true, {X: 3, Z: 3.8 * want.slope}: false, {Z: 1}: false, {Z: -1}: false, {X: 5.3}: false,
			{X: -3}: want.across == math.Pi, {X: 1, Y: 2}: want.across == math.Pi,
		} {
			if volume.Holds(r3.Add(origin, offset)) != seen {
				t.Errorf("%g across: that %v is seen is %v", want.across, offset, !seen)
			}
		}
	}
}
