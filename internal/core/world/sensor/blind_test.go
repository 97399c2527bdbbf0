package sensor

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// driveUp goes ahead at 0.5 m/s for a distance, and stays there.
func driveUp(distance float64) func(float64) rigid.Pose {
	return func(t float64) rigid.Pose { return rigid.Level(min(0.5*t, distance), 0, 0) }
}

// expectFace checks that a thing's surface is remembered, up to 3 cm, at each of some places.
func (c *carrier) expectFace(when string, places ...r3.Vec) {
	for _, p := range places {
		if c.Helper(); c.known.Clearance(p, 1) > 0.03 {
			c.Fatalf("%s, at %v: the surface at %v is forgotten", when, c.now, p)
		}
	}
}

func TestAThingInTheBlindZoneStaysUntilItLeaves(t *testing.T) {
	things := map[string]geom.Obstacle{
		"drum": post(2.2, 0, 0.2), "pole": post(2.03, 0, 0.03),
		"crate": block(r3.Vec{X: 2, Y: -0.2}, r3.Vec{X: 2.3, Y: 0.2, Z: 0.5}),
	}
	for place, background := range map[string][]geom.Obstacle{"indoors": {floor, wall(4, -9, 4.1, 9)}, "in the open": {floor}} {
		for name, thing := range things {
			for _, least := range []float64{0.6, 0.9, 1.3} {
				t.Run(fmt.Sprint(name, " ", place, " within ", least), func(t *testing.T) {
					eachSensor(t, func(c *carrier) {
						c.scene, c.least, c.dense, c.path = append(slices.Clone(background), thing), least, least == 0.9, driveUp(2.2-least)
						c.run(6)
						c.expectFace("waiting by it", r3.Vec{X: 2})
						if !c.usable {
							c.Error("a thing that is known passes for a cover")
						}
						c.scene = background
						c.run(4)
						c.expect(false, thing, "taken away")
					})
				})
			}
		}
	}
}

func TestRaysThatGrazeAThingInTheBlindZoneDoNotWearItAway(t *testing.T) {
	c := spinner(t, floor, post(2, 0.6, 0.15), wall(-9, 3, 9, 3.1), wall(5, -9, 5.1, 9), wall(-3.1, -9, -3, 9))
	c.least, c.path = 0.9, func(t float64) rigid.Pose { return rigid.Level(min(0.2*t, 2.4), 0, 0) }
	c.run(14)
	c.expectFace("after passing it", r3.Vec{X: 1.85, Y: 0.6}, r3.Vec{X: 1.894, Y: 0.494}, r3.Vec{X: 2, Y: 0.45})
}

func TestACamerasBlindZoneEndsAtADepth(t *testing.T) {
	c := camera(t, floor, post(2, 0.6, 0.05), wall(4, -9, 4.1, 9))
	c.edit = func(ray r3.Vec, distance float64) float64 {
		if distance*ray.Z < 1 {
			return math.NaN()
		}
		return distance
	}
	// The floor shows the sensor a range that is less than the post's, at a depth that is greater.
	c.mount, c.path = rigid.Euler(r3.Vec{X: 0.1, Z: 0.2}, -math.Pi/2, 0, -math.Pi/2), driveUp(0.93)
	c.run(6)
	c.expectFace("at the side of the image", r3.Vec{X: 1.96, Y: 0.57})
}

func TestWhatANearThingHidesIsKept(t *testing.T) {
	c := spinner(t, floor, post(2.1, 0, 0.1), post(3.55, 0.3, 0.05))
	c.least, c.path = 0.9, driveUp(1.6)
	c.run(7)
	c.expectFace("in the shadow", r3.Vec{X: 3.5, Y: 0.3})
}

func TestWhatTheRobotCannotSeeBesideItDoesNotExpire(t *testing.T) {
	drum, box, behind := post(2.2, 0, 0.2), block(r3.Vec{X: 1.5, Y: 0.4}, r3.Vec{X: 1.7, Y: 0.6, Z: 0.15}), post(-4, 0, 0.1)
	c := spinner(t, floor, drum, box, behind)
	c.least, c.path = 0.9, driveUp(1.4)
	age := func() {
		c.Age(c.now, c.now-3*time.Second)
		c.known.Patches = c.Patches(nil)
	}
	c.run(10, age)
	c.expectFace("too near", r3.Vec{X: 2})
	c.expect(true, box, "under the lowest beam")
	c.expect(false, behind, "out of range")
	c.now += 4 * time.Second
	age()
	c.expect(false, drum, "with the sensor silent")
}

func TestAThingInsideRangeMinStaysUntilItLeaves(t *testing.T) {
	background := []geom.Obstacle{wall(-1.1, -2, -1, 2), wall(3, -9, 3.1, 9), wall(-1, 2, 3, 2.1)}
	for name, tooNear := range map[string]float64{"0": 0, "NaN": math.NaN(), "+Inf": math.Inf(1), "−Inf": math.Inf(-1), "what is beyond": 1} {
		t.Run(name, func(t *testing.T) {
			// The robot passes the post, and stops farther from it than it was.
			thing := post(1, 0.35, 0.1)
			r := burger(t, append(slices.Clone(background), thing)...)
			r.scan.RangeMin, r.path = 0.5, func(t float64) rigid.Pose { return rigid.Level(min(0.2*t, 1.15), 0, 0) }
			r.edit = func(angle, reading float64) float64 {
				if reading >= 0.5 {
					return reading
				}
				if sin, cos := math.Sincos(angle); tooNear == 1 {
					return cast(background, r.path(r.now.Seconds()).Shift, r3.Vec{X: cos, Y: sin})
				}
				return tooNear
			}
			age := func() { r.Age(r.now, r.now-15*time.Second) }
			if r.run(15, age); tooNear != 1 {
				r.run(30, age)
			}
			r.expect(true, post(0.96, 0.26, 0.01), "parked beside it")
			r.scene = background
			r.run(16, age)
			r.expect(false, thing, "taken away")
		})
	}
}
