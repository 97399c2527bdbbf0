package sensor

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// fly makes the carrier a quadcopter, at a height that depends on the time.
func (c *carrier) fly(height func(t float64) float64) {
	c.settings.Planar, c.settings.Resolution, c.settings.MinHeight, c.settings.MaxHeight = false, 0.2, 0.1, 99
	c.settings.Slab = 4
	c.path = func(t float64) rigid.Pose { return rigid.Euler(r3.Vec{Z: height(t)}, 0, 0, 0) }
}

func (c *carrier) expectUsable(usable bool) func() {
	return func() {
		if c.usable != usable {
			c.Fatalf("at %v, that the cloud is usable is %v", c.now, c.usable)
		}
	}
}

// covers spoil all of a sensor's view.
var covers = map[string]func(c *carrier){
	"NaN":   func(c *carrier) { c.least = 99 },
	"empty": func(c *carrier) { c.least, c.dense = 99, true },
	"zero":  func(c *carrier) { c.edit = func(r3.Vec, float64) float64 { return 0 } },
	"specks": func(c *carrier) {
		c.dense, c.edit = true, func(r3.Vec, float64) float64 {
			if c.rng.IntN(200) == 0 {
				return 0.5 + 5*c.rng.Float64()
			}
			return math.NaN()
		}
	},
}

func TestACoveredSourceOfCloudsIsUnusableAndForgetsNothing(t *testing.T) {
	for name, cover := range covers {
		for robot, flies := range map[string]bool{"wheeled": false, "flying": true} {
			for when, after := range map[string]float64{"from the start": 0, "later": 1} {
				t.Run(name+", "+robot+", "+when, func(t *testing.T) {
					eachSensor(t, func(c *carrier) {
						if c.scene = append(c.scene, floor, post(3, 0, 0.2)); flies {
							c.fly(func(float64) float64 { return 1.5 })
						}
						c.run(after, c.expectUsable(true))
						cover(c)
						c.run(4, c.expectUsable(false))
						c.expect(after > 0, post(3, 0, 0.2), "covered")
					})
				})
			}
		}
	}
}

func TestAFewTrueReturnsDoNotMakeACoveredSensorUsable(t *testing.T) {
	eachSensor(t, func(c *carrier) {
		c.scene = append(room(), floor)
		c.run(0.5)
		c.edit = func(_ r3.Vec, distance float64) float64 {
			if c.rng.IntN(30) > 0 {
				return math.NaN()
			}
			return distance
		}
		c.run(2, c.expectUsable(false))
	})
}

func TestAPartlyCoveredCameraNeitherClearsNorSeesThere(t *testing.T) {
	box := block(r3.Vec{X: 2, Y: 1}, r3.Vec{X: 2.3, Y: 1.3, Z: 0.3})
	for name, part := range map[string]struct {
		covered func(ray r3.Vec) bool
		usable  bool
	}{
		"left edge":  {func(ray r3.Vec) bool { return ray.X < -0.42 }, true},
		"left half":  {func(ray r3.Vec) bool { return ray.X < 0 }, false},
		"lower half": {func(ray r3.Vec) bool { return ray.Y > 0 }, true},
	} {
		t.Run(name, func(t *testing.T) {
			c := camera(t, floor, box, wall(4.5, -9, 4.6, 9))
			c.run(0.5)
			c.edit = func(ray r3.Vec, distance float64) float64 {
				if part.covered(ray) {
					return math.NaN()
				}
				return distance
			}
			c.run(3, c.expectUsable(part.usable))
			c.expectFace("covered", r3.Vec{X: 2, Y: 1.25})
		})
	}
	c := camera(t, floor)
	c.rays = slices.DeleteFunc(c.rays, func(ray r3.Vec) bool { return ray.X < 0 })
	if c.run(1); c.known.Seen(r3.Vec{X: 2, Y: 0.5}) || !c.known.Seen(r3.Vec{X: 2, Y: -0.5}) {
		t.Error("with its left half covered from the start, it sees to the left, or not to the right")
	}
}

func TestAnUnknownThingInTheBlindZoneAheadHoldsTheRobot(t *testing.T) {
	c := spinner(t, floor)
	c.least = 0.9
	c.run(0.5)
	c.scene = append(c.scene, post(-0.7, 0, 0.2))
	c.run(0.5, c.expectUsable(true))
	c.scene[1] = post(0.7, 0, 0.2)
	c.run(0.5, c.expectUsable(false))
	c.scene = c.scene[:1]
	c.run(0.5, c.expectUsable(true))
}

func TestARobotThatStartsByAWallInItsBlindZoneCanTurnRound(t *testing.T) {
	c := spinner(t, floor, wall(-0.5, -9, -0.4, 9))
	c.least, c.path = 0.9, func(t float64) rigid.Pose { return rigid.Level(0, 0, t) }
	if c.run(6, c.expectUsable(true)); c.known.Seen(r3.Vec{X: -0.35}) {
		t.Error("the wall's place is seen")
	}
}

func TestACameraTooNearAKnownWallIsNotCovered(t *testing.T) {
	c := camera(t, floor, wall(2, -9, 2.1, 9))
	c.least, c.dense, c.path = 0.6, true, driveUp(1.55)
	c.run(6, c.expectUsable(true))
	c.expectFace("with nothing in view", r3.Vec{X: 2})
}

func TestAQuadcopterThatLeavesTheFloorOutOfReachIsNotCovered(t *testing.T) {
	eachSensor(t, func(c *carrier) {
		c.scene, c.dense = append(c.scene, floor), true
		c.fly(func(t float64) float64 { return 1 + 3*t })
		c.run(6, c.expectUsable(true))
		c.fly(func(float64) float64 { return 19 })
		c.scene = append(c.scene, post(3, 0, 0.3))
		c.run(0.5, c.expectUsable(true))
		c.least = 99
		c.run(2, c.expectUsable(false))
	})
}

func TestAllowBlankTakesAnEmptyCloudForOpenSpace(t *testing.T) {
	c := camera(t, floor)
	c.settings.AllowBlank = true
	c.run(0.5)
	c.scene, c.dense, c.path = nil, true, driveUp(1)
	if c.run(2, c.expectUsable(true)); !c.known.Seen(r3.Vec{X: 5.8}) {
		t.Error("the way ahead is unseen")
	}
}

func TestASensorWithFewRaysIsUsable(t *testing.T) {
	c := camera(t, append(room(), floor)...)
	c.rays = nil
	for i := range 64 {
		c.rays = append(c.rays, r3.Unit(r3.Vec{X: float64(i%8) - 3.5, Y: float64(i/8) - 3.5, Z: 10}))
	}
	c.run(0.1)
	c.run(1, c.expectUsable(true))
}

func TestAThinnedCloudIsUsableUntilItIsCovered(t *testing.T) {
	c := camera(t, floor, wall(4, -9, 4.1, 9))
	c.dense, c.edit = true, func(_ r3.Vec, distance float64) float64 {
		if c.rng.IntN(8) > 0 {
			return math.NaN()
		}
		return distance
	}
	c.run(0.3)
	c.run(6, c.expectUsable(true))
	c.least = 99
	c.run(1, c.expectUsable(false))
}
