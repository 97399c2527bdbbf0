package sensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/movers"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

var floor = block(r3.Vec{X: -99, Y: -99, Z: -1}, r3.Vec{X: 99, Y: 99})

// carrier carries a source of clouds through a scene, at 10 Hz.
type carrier struct {
	*testing.T
	*Lidar
	settings Settings
	// mount is as the robot believes, and tilt the pitch that it does not know of.
	mount rigid.Pose
	tilt  float64
	// rays are in the sensor's frame, and return nothing within least.
	rays  []r3.Vec
	least float64
	dust  int
	// edit, unless nil, may spoil a ray's distance. dense says that rays without a return are left out of the cloud.
	edit  func(ray r3.Vec, distance float64) float64
	dense bool
	scene []geom.Obstacle
	path  func(t float64) rigid.Pose
	// tracker is nil if everything is to count as standing.
	tracker *movers.Sweeps

	rng    *rand.Rand
	now    time.Duration
	usable bool
	known  space.Snapshot
}

func newCarrier(t *testing.T, scene []geom.Obstacle) *carrier {
	return &carrier{
		T: t, Lidar: NewLidar(), scene: scene, rng: rand.New(rand.NewPCG(5, 6)), path: func(float64) rigid.Pose { return rigid.Identity },
		settings: Settings{Range: 5, Resolution: 0.05, MaxCount: 100000, Outline: geom.Circle(0.2), Planar: true, MinHeight: 0.04, MaxHeight: 1.5, FloorSlope: 0.04},
		known:    space.Snapshot{View: new(space.View)},
	}
}

// camera sees 80° by 55° from 0.4 m up, in an optical frame: z ahead, y down.
func camera(t *testing.T, scene ...geom.Obstacle) *carrier {
	c := newCarrier(t, scene)
	c.mount, c.least = rigid.Euler(r3.Vec{X: 0.1, Z: 0.4}, -math.Pi/2, 0, -math.Pi/2), 0.3
	for v := range 50 {
		for u := range 80 {
			c.rays = append(c.rays, r3.Unit(r3.Vec{X: (float64(u) - 39.5) / 47, Y: (float64(v) - 24.5) / 47, Z: 1}))
		}
	}
	return c
}

// spinner has 16 lines 2° apart, 0.4 m up.
func spinner(t *testing.T, scene ...geom.Obstacle) *carrier {
	c := newCarrier(t, scene)
	c.mount, c.least = rigid.Euler(r3.Vec{Z: 0.4}, 0, 0, 0), 0.3
	for i := range 360 {
		for line := range 16 {
			c.rays = append(c.rays, rigid.Euler(r3.Vec{}, 0, float64(2*line-15)*math.Pi/180, (float64(i)+0.3)*math.Pi/180).Rotate(r3.Vec{X: 1}))
		}
	}
	return c
}

func (c *carrier) run(seconds float64, checks ...func()) {
	for range int(math.Round(10 * seconds)) {
		c.now += 100 * time.Millisecond
		robot := c.path(c.now.Seconds())
		eye, points := robot.After(rigid.Euler(r3.Vec{}, 0, c.tilt, 0)).After(c.mount), make(List, len(c.rays))
		for i, direction := range c.rays {
			distance := cast(c.scene, eye.Shift, eye.Rotate(direction)) + 0.005*c.rng.NormFloat64()
			if c.rng.IntN(len(c.rays)) < c.dust {
				distance = min(distance, 0.5+2*c.rng.Float64())
			}
			if distance < c.least || distance > 20 {
				distance = math.NaN()
			}
			if c.edit != nil {
				distance = c.edit(direction, distance)
			}
			points[i] = r3.Scale(distance, direction)
		}
		if c.dense {
			points = slices.DeleteFunc(points, func(p r3.Vec) bool { return math.IsNaN(p.X) })
		}
		c.Place(c.now, Cloud{Mount: c.mount, Points: points}, robot, c.settings)
		var onMover func(r3.Vec) bool
		if origin, ends, hits := c.Rays(); c.tracker != nil {
			c.tracker.Sweep("", c.now, origin, ends, hits)
			onMover = c.tracker.Covers
		}
		if c.usable = c.Remember(onMover); c.usable {
			c.known.View = c.known.View.With(new(space.Stencil).Fill(c.Seen()))
		}
		c.known.Patches = c.Patches(nil)
		for _, check := range checks {
			check()
		}
	}
}

func (c *carrier) expect(known bool, o geom.Obstacle, when string) {
	if c.Helper(); knows(&c.known, o) != known {
		c.Fatalf("%s, at %v: that the thing at %v is known is %v", when, c.now, o.Center, !known)
	}
}

func eachSensor(t *testing.T, test func(c *carrier)) {
	for name, build := range map[string]func(*testing.T, ...geom.Obstacle) *carrier{"camera": camera, "lidar": spinner} {
		t.Run(name, func(t *testing.T) { test(build(t)) })
	}
}

func TestOnlyTheBandOfHeightsCounts(t *testing.T) {
	pallet, shelf := block(r3.Vec{X: 1.2, Y: -0.6}, r3.Vec{X: 1.6, Y: -0.2, Z: 0.14}), block(r3.Vec{X: 2, Y: 0.5, Z: 0.6}, r3.Vec{X: 2.4, Y: 1, Z: 0.8})
	lintel := block(r3.Vec{X: 4.5, Y: -2, Z: 1.7}, r3.Vec{X: 4.7, Y: 2, Z: 3})
	eachSensor(t, func(c *carrier) {
		for _, c.tilt = range []float64{0, 0.03, -0.03} {
			c.Lidar, c.scene = NewLidar(), []geom.Obstacle{floor, pallet, shelf, lintel}
			c.run(0.5)
			c.expect(true, pallet, "low")
			c.expect(true, shelf, "hanging")
			if out := excess(&c.known, []geom.Obstacle{pallet.FromAbove(), shelf.FromAbove()}, r3.Vec{}, 9); out > 0.06 {
				c.Errorf("tilted by %g, a mark is %.2f m off what is in the band", c.tilt, out)
			}
		}
	})
}

func TestWhatLeavesTheViewIsKept(t *testing.T) {
	box, pole, near := block(r3.Vec{X: 1.5, Y: -0.2}, r3.Vec{X: 1.7, Y: 0.2, Z: 0.15}), post(1.2, 0.4, 0.02), block(r3.Vec{X: 1.42, Y: -0.02, Z: 0.38}, r3.Vec{X: 1.46, Y: 0.02, Z: 0.42})
	eachSensor(t, func(c *carrier) {
		c.scene = []geom.Obstacle{floor, box, pole, near, wall(4, -5, 4.1, 5)}
		c.path = func(t float64) rigid.Pose { return rigid.Level(min(0.3*t, 1.2), 0, 0) }
		c.run(8)
		c.expect(true, block(r3.Vec{X: 1.5, Y: 0.1}, r3.Vec{X: 1.52, Y: 0.2}), "under the view")
		c.expect(true, pole, "beside the view")
		c.expect(true, near, "too near")
	})
}

func TestASparseLidarAtSpeedFindsAPalletEarlyAndKeepsIt(t *testing.T) {
	pallet := block(r3.Vec{X: 4, Y: -0.4}, r3.Vec{X: 4.8, Y: 0.4, Z: 0.15})
	c := spinner(t, floor, pallet)
	c.path = func(t float64) rigid.Pose { return rigid.Level(max(-2, 2-2*math.Abs(t-1)), 0, 0) }
	c.run(1)
	c.expect(true, pallet, "2 m ahead")
	c.run(5)
	c.expect(true, pallet, "left behind")
}

func TestWhatHasLeftACloudGoes(t *testing.T) {
	person := block(r3.Vec{X: 1.5, Y: -0.2}, r3.Vec{X: 1.8, Y: 0.2, Z: 1.8})
	for _, background := range [][]geom.Obstacle{{floor}, append(room(), floor)} {
		eachSensor(t, func(c *carrier) {
			c.scene, c.path = append(background[:len(background):len(background)], person), func(t float64) rigid.Pose { return rigid.Level(0.3*min(t, 1.5), 0, 0) }
			c.run(1)
			c.expect(true, person, "there")
			c.scene = background
			c.run(2)
			c.expect(false, person, "gone")
		})
	}
}

func TestAPasserByDoesNotTakeALowBoxAlong(t *testing.T) {
	box, person := block(r3.Vec{X: 1.45, Y: -0.05}, r3.Vec{X: 1.55, Y: 0.05, Z: 0.15}), block(r3.Vec{X: 1.55, Y: -0.2}, r3.Vec{X: 1.8, Y: 0.2, Z: 1.8})
	eachSensor(t, func(c *carrier) {
		c.scene, c.path = []geom.Obstacle{floor, box}, func(t float64) rigid.Pose { return rigid.Level(min(0.3*t, 1.1), 0, 0) }
		c.run(4)
		c.scene = []geom.Obstacle{floor, box, person}
		c.run(0.5)
		c.scene = []geom.Obstacle{floor, box}
		c.run(2.5)
		c.expect(true, post(1.45, 0, 0.01), "under the view")
		c.expect(false, post(1.6, 0.2, 0.03), "the person")
	})
}

func TestDustInACloudIsIgnored(t *testing.T) {
	leg := post(1, 0.1, 0.012)
	eachSensor(t, func(c *carrier) {
		c.scene, c.dust = append(room(), floor, leg), 20
		c.run(0.5)
		c.run(2, func() {
			c.expect(true, leg, "among dust")
			if out := excess(&c.known, append(room(), leg), r3.Vec{}, 9); out > 0.07 {
				c.Fatalf("at %v a mark is %.2f m off", c.now, out)
			}
		})
	})
}

func TestACameraSeesAheadAndNotBehind(t *testing.T) {
	c := camera(t, append(room(), floor)...)
	c.run(0.3)
	if !c.known.Seen(r3.Vec{X: 2.5}) || c.known.Seen(r3.Vec{X: -0.5}) || c.known.Seen(r3.Vec{X: 3.5}) {
		t.Error("it does not see ahead, or sees behind itself or the wall")
	}
	if c.known.Seen(r3.Vec{X: 0.3, Y: 0.6}) {
		t.Error("the robot may turn into its flank, where a wall could end unseen")
	}
	c.least = 99
	if c.run(3); c.usable || !knows(&c.known, post(3, 0, 0.05)) {
		t.Error("a covered camera is usable, or has forgotten the wall")
	}
}

func TestAFlyingRobotRemembersInSpace(t *testing.T) {
	beam := block(r3.Vec{X: 2, Y: -1, Z: 1.8}, r3.Vec{X: 2.3, Y: 1, Z: 2.1})
	c := camera(t, floor, beam)
	c.settings.Planar, c.settings.Resolution, c.settings.MaxHeight, c.settings.Slab = false, 0.2, 99, 4
	c.path = func(float64) rigid.Pose { return rigid.Euler(r3.Vec{Z: 1.2}, 0.2, 0.15, 0) }
	c.run(0.3)
	for p, want := range map[r3.Vec]float64{{X: 1.5, Z: 2}: 0.5, {X: 2.1, Z: 1}: 0.8, {X: 3, Z: 0.3}: 1.65} {
		if got := c.known.Clearance(p, 9); got > want+0.01 || got < want-0.17 {
			t.Errorf("the clearance at %v is %.2f m, want %.2f", p, got, want)
		}
	}
}

func TestNothingIsSeenThroughAWall(t *testing.T) {
	for _, pitch := range []float64{0, 0.2, 0.45} {
		for _, heading := range []float64{0, 0.6, 1.1} {
			c := camera(t, append(room(), floor)...)
			c.mount = rigid.Euler(r3.Vec{X: 0.1, Z: 0.4}, -math.Pi/2-pitch, 0, -math.Pi/2)
			c.path = func(float64) rigid.Pose { return rigid.Euler(r3.Vec{X: 1.8}, 0, 0, heading) }
			c.run(0.5)
			for y := -4.0; y < 4; y += 0.05 {
				if p := (r3.Vec{X: 3.4, Y: y}); c.known.Seen(p) {
					t.Fatalf("pitched by %g and facing %g, it has seen %.2f", pitch, heading, p)
				}
			}
		}
	}
}
