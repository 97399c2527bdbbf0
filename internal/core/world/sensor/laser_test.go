package sensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// forest is a lane 0.75 m wide through posts like BARN's, between two rows of them.
func forest() (scene []geom.Obstacle) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 70 {
		for k := -15; k <= 15; k++ {
			if k == -15 || k == 15 || (k < -2 || k > 2) && rng.IntN(8) == 0 {
				scene = append(scene, post(0.15*float64(i), 0.15*float64(k), 0.075))
			}
		}
	}
	return scene
}

func weave(t float64) rigid.Pose { return rigid.Level(2*t, 0.05*math.Sin(3*t), 0.3*math.Sin(4*t)) }

func TestRememberedSurfacesAreTightAndWhole(t *testing.T) {
	for _, period := range []time.Duration{25 * time.Millisecond, 100 * time.Millisecond} {
		r := jackal(t, forest()...)
		r.period, r.path = period, weave
		var lost []float64 // of the true clearance, at the robot's corners and sides
		r.run(5, func() {
			for _, corner := range []r3.Vec{{X: 0.25, Y: 0.2}, {X: 0.25, Y: -0.2}, {Y: 0.2}, {Y: -0.2}, {X: -0.25, Y: 0.2}, {X: 0.6}} {
				p := r.path(r.now.Seconds()).Apply(corner)
				if truth := geom.LeastClearanceWithin(p, r.scene, 1); truth < 0.4 && r.now > time.Second/2 {
					lost = append(lost, truth-r.known.Clearance(p, 1))
				}
			}
		})
		slices.Sort(lost)
		t.Logf("every %v: the memory takes from %.4f to %.4f m of clearance, %.4f on average, with %d marks", period, lost[0], lost[len(lost)-1], stat.Mean(lost, nil), r.count)
		if lost[0] < -0.003 || lost[len(lost)-1] > 0.035 || stat.Mean(lost, nil) > 0.016 {
			t.Fail()
		}
	}
}

func TestAWallDoesNotThickenWithTime(t *testing.T) {
	for _, noise := range []float64{0.005, 0.02} {
		r := burger(t, room()...)
		r.noise, r.path = noise, func(t float64) rigid.Pose { return rigid.Level(1+math.Sin(t/5), 0.6, t/3) }
		r.run(10)
		early := r.count
		r.run(120)
		out := excess(&r.known, r.scene, r3.Vec{X: 1, Y: 1}, 1)
		t.Logf("noise %g, taken for %.4f: %d marks became %d, and stick out by %.3f m", noise, r.Laser.noise, early, r.count, out)
		if r.count > early*3/2 || out > 0.0125+3*noise {
			t.Fail()
		}
	}
}

func TestARoomThatIsOneUnbrokenSurfaceIsNoDust(t *testing.T) {
	r := burger(t)
	radius := 1.0
	r.edit = func(float64, float64) float64 { return radius }
	r.run(1)
	radius = 2
	r.run(0.2)
	if got := r.known.Clearance(r3.Vec{}, 9); math.Abs(got-2) > 0.02 || !r.usable {
		t.Errorf("one scan after the room has grown, the clearance is %.2f m, and usable is %v", got, r.usable)
	}
}

func TestEachRayHasItsOwnTime(t *testing.T) {
	for _, increment := range []float64{0.2 / 359, -0.2 / 359} {
		r := burger(t, room()...)
		r.scan.TimeIncrement, r.path = increment, func(t float64) rigid.Pose { return rigid.Level(0.5*t, 0, 2.5*math.Sin(t)) }
		r.run(4, func() {
			if out := excess(&r.known, r.scene, r3.Vec{}, 9); out > 0.035 {
				t.Fatalf("at %v a mark is %.3f m off the walls", r.now, out)
			}
		})
		box := post(2.5, 0.5, 0.1)
		r.scene = append(room(), box)
		r.run(0.2)
		r.expect(true, box, "put there")
		r.scene = room()
		r.run(0.4)
		r.expect(false, box, "taken away")
	}
}

func TestTheRobotsOwnBodyIsLeftOut(t *testing.T) {
	for _, distance := range []float64{0.15, 0.217} { // the second is at the very edge
		r := burger(t, room()...)
		r.settings.Outline, r.path = geom.Circle(0.22), func(t float64) rigid.Pose { return rigid.Level(0.2*max(0, t-2), 0, 0) }
		r.edit = func(angle, reading float64) float64 {
			switch off := math.Abs(math.Remainder(angle, math.Pi/2)); {
			case off < 0.04:
				return distance + 0.003*r.rng.NormFloat64()
			case off < 0.06:
				return (distance + reading) / 2 // grazes the post
			}
			return reading
		}
		r.run(1)
		r.run(5, func() {
			here := r.path(r.now.Seconds()).Shift
			if out := excess(&r.known, r.scene, here, 9); out > 0.04 || !r.known.Seen(r3.Add(here, r3.Vec{X: 1})) {
				t.Fatalf("posts at %g m: a mark is %.2f m off the walls, or the way ahead is unseen", distance, out)
			}
		})
	}
}

func TestWhatHasLeftFadesUnderBlanks(t *testing.T) {
	for _, blank := range []float64{0, math.NaN()} {
		corridor, person := []geom.Obstacle{wall(-9, 0.6, 9, 0.7), wall(-9, -0.7, 9, -0.6)}, post(2.5, 0, 0.15)
		r := burger(t, append(corridor, person)...)
		r.edit = func(_, reading float64) float64 {
			if reading > 3.5 || r.rng.IntN(10) == 0 {
				return blank
			}
			return reading
		}
		r.run(10)
		r.expect(true, person, "standing there")
		r.scene = corridor
		r.run(2)
		r.expect(false, person, "2 s after leaving")
		r.expect(true, post(1, 0.6, 0.02), "a wall that drops a tenth of its returns")
		if !r.usable || !r.known.Seen(r3.Vec{X: 3}) {
			t.Error("open space ahead must be healthy, and seen")
		}
	}
}

func TestACoveredLaserIsUnusableAndForgetsNothing(t *testing.T) {
	for _, reading := range []float64{0, math.NaN(), 0.05, math.Inf(-1)} {
		r := burger(t, room()...)
		r.settings.Outline = geom.Circle(0.2)
		r.run(1)
		before := r.known.Count()
		r.edit = func(float64, float64) float64 {
			if r.rng.IntN(100) == 0 {
				return 0.3 + 3*r.rng.Float64()
			}
			return reading
		}
		usable := 0
		r.run(20, func() {
			if r.usable {
				usable++
			}
		})
		if usable > 0 || r.known.Count() < before*9/10 {
			t.Errorf("reading %g: %d scans were usable, and %d of %d marks are left", reading, usable, r.known.Count(), before)
		}
	}
}

func TestAPartlyCoveredLaserIsUnusableAndOneWithDropoutsIsNot(t *testing.T) {
	for _, covered := range []bool{true, false} {
		r := burger(t, room()...)
		r.run(1)
		r.edit = func(angle, reading float64) float64 {
			if covered && math.Abs(angle) < 1 || !covered && r.rng.IntN(5) < 2 {
				return 0
			}
			return reading
		}
		r.run(0.4)
		r.run(10, func() {
			if r.expect(true, post(3, 0, 0.1), "the wall ahead"); r.usable == covered {
				t.Fatalf("at %v, covered and usable are both %v", r.now, covered)
			}
		})
		r.edit = zeroForNoReturn
		if r.run(0.2); !r.usable {
			t.Error("it stays unusable once uncovered")
		}
	}
}

func TestWhatWasMarkedCloseByGoesWhenItHasGone(t *testing.T) {
	for name, c := range map[string]struct {
		tooClose float64
		scene    []geom.Obstacle
	}{"−Inf": {math.Inf(-1), room()}, "0": {0, room()}, "0, in the open": {0, []geom.Obstacle{wall(-1.1, -2, -1, 2)}}} {
		t.Run(name, func(t *testing.T) {
			r := burger(t, c.scene...)
			r.scan.RangeMin = 0.3
			r.edit = func(angle, reading float64) float64 {
				if reading < 0.3 {
					return c.tooClose
				}
				if len(c.scene) == 1 {
					return zeroForNoReturn(angle, reading)
				}
				return reading
			}
			// The robot and a person meet, so that marks end up inside range_min.
			r.path = func(t float64) rigid.Pose { return rigid.Level(0.1*geom.Clamp(t-1.2, 0, 0.8), 0, 0) }
			person := post(0.53, 0, 0.2)
			r.run(0.4)
			r.scene = append(slices.Clone(c.scene), person)
			r.run(8)
			r.expect(true, post(0.36, 0, 0.02), "still there")
			r.scene = c.scene
			r.run(3)
			r.expect(false, person, "gone")
		})
	}
}

func TestAPostThatTheRobotHasDrivenUpToStaysInsideRangeMin(t *testing.T) {
	leg := post(1, 0.2, 0.02)
	r := burger(t, leg, wall(-1.1, -2, -1, 2))
	r.scan.RangeMin, r.path = 0.3, func(t float64) rigid.Pose { return rigid.Level(min(0.2*t, 1), 0, 0) }
	r.edit = func(angle, reading float64) float64 {
		if reading < 0.3 {
			return 0
		}
		return zeroForNoReturn(angle, reading)
	}
	r.run(30)
	r.expect(true, leg, "parked beside it")
}

func TestABlindSectorIsUnseenAndKeepsItsMarks(t *testing.T) {
	masks := map[string]float64{"NaN": math.NaN(), "0": 0, "own body": 0.1}
	for name, mask := range masks {
		leg := post(0.5, 0.3, 0.03)
		r := burger(t, append(room(), leg)...)
		r.scan.RangeMin = 0.05
		r.edit = func(angle, reading float64) float64 {
			if math.Abs(angle) > 1.92 {
				return mask
			}
			return reading
		}
		r.run(1)
		if r.known.Seen(r3.Vec{X: -0.3}) || !r.known.Seen(r3.Vec{Y: 0.5}) || r.known.Seen(r3.Vec{Y: 1.4}) {
			t.Errorf("masked by %s: what is behind the robot or the wall is seen, or its side is not", name)
		}
		r.path = func(t float64) rigid.Pose { return rigid.Level(min(0.2*(t-1), 1.2), 0, 0) }
		r.run(30)
		r.expect(true, leg, "behind the robot, masked by "+name)
	}
}

func TestDustIsIgnoredAndAChairLegIsNot(t *testing.T) {
	for name, r := range map[string]*rover{"burger": burger(t), "jackal": jackal(t)} {
		leg := post(2, 0.02, 0.01)
		r.scene, r.path = append(room(), leg), func(t float64) rigid.Pose { return rigid.Level(0.2*max(0, t-4), 0, 0) }
		speck, left := 0.0, 0
		r.edit = func(_, reading float64) float64 { // 2% of the beams, in ones and twos
			if left == 0 && r.rng.IntN(75) == 0 {
				speck, left = 0.3+1.2*r.rng.Float64(), 1+r.rng.IntN(2)
			}
			if left == 0 {
				return reading
			}
			left--
			return min(speck, reading)
		}
		r.run(1)
		var scans, haunted int
		r.run(10, func() {
			here := r.path(r.now.Seconds()).Shift
			if scans++; excess(&r.known, r.scene, r3.Add(here, r3.Vec{X: 0.4}), 0.4) > 0.05 {
				haunted++
			}
			if leg.Clearance(here) < 1 {
				r.expect(true, leg, "within a metre")
			}
		})
		if t.Logf("%s: dust lay ahead in %d of %d scans", name, haunted, scans); haunted > scans/50 {
			t.Fail()
		}
	}
}

func TestReturnsOnAMoverAreNotRemembered(t *testing.T) {
	person := post(1, 0, 0.2)
	r := burger(t, append(room(), person)...)
	r.run(0.4)
	r.measure()
	r.Place(r.now, &r.scan, r.poses(), r.settings)
	_, ends, hits := r.Rays()
	moving := make([]bool, len(ends))
	for i, end := range ends {
		moving[i] = hits[i] && person.Clearance(end) < 0.05
	}
	r.Remember(moving, func(p r3.Vec) bool { return person.Clearance(p) < 0.05 })
	r.known.Patches = r.Patches(nil)
	r.expect(false, person, "found to move")
	r.expect(true, post(1, 1.2, 0.05), "a wall")
}

func TestTheFarthestAreForgottenFirst(t *testing.T) {
	r := burger(t, room()...)
	r.settings.MaxCount = 100
	r.run(1)
	if n := r.known.Count(); n > 100 || n < 80 || len(r.known.Near(nil, r3.Vec{}, 1.4)) != n {
		t.Errorf("%d marks are kept, %d of them near", n, len(r.known.Near(nil, r3.Vec{}, 1.4)))
	}
}

func TestAnyScanLeavesAFiniteBoundedMemory(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-3, 3), rapid.Float64Range(0, 0.1),
		rapid.SampledFrom([]float64{0, 1e-6, math.Pi, 99, 1e8, -1e8, 1e38, math.NaN(), math.Inf(1), math.Inf(-1)}))
	rapid.Check(t, func(rt *rapid.T) {
		r, n := burger(t), func() float64 { return number.Draw(rt, "number") }
		r.settings.MaxCount, r.path = 16, func(t float64) rigid.Pose { return rigid.Level(t, 0, 3*t) }
		for range 30 {
			r.now += r.period
			r.scan = Scan{TimeIncrement: n() / 10, X: n(), AngleMin: n(), AngleIncrement: n(), RangeMin: n(), RangeMax: n()}
			for range rapid.IntRange(1, 12).Draw(rt, "beams") {
				r.scan.Ranges = append(r.scan.Ranges, float32(n()))
			}
			if Check(&r.scan) == nil {
				r.take(new(space.Stencil))
			}
		}
		for _, o := range r.known.Still(nil) {
			if !(geom.Norm(o.Center) < 120) || r.known.Count() > 16 {
				rt.Fatalf("%v is one of %d marks", o, r.known.Count())
			}
		}
	})
}

func TestBearingIsAtan2(t *testing.T) {
	for angle := -3.14; angle < 3.14; angle += 0.001 {
		if sin, cos := math.Sincos(angle); math.Abs(bearing(3*sin, 3*cos)-angle) > 2e-5 {
			t.Fatalf("got %g for %g", bearing(sin, cos), angle)
		}
	}
}

func TestWhatIsOutOfSightGrowsAsThePoseDrifts(t *testing.T) {
	r := jackal(t, post(1, 0, 0.1), post(0, 1, 0.1))
	r.run(0.2)
	// The robot turns its blind sector to the second.
	r.path = func(float64) rigid.Pose { return rigid.Level(0, 0, -math.Pi/2) }
	for _, c := range []struct{ drift, want float64 }{{0, 0}, {0.041, 0.04}, {3, MostBlur}} {
		r.Drift(c.drift)
		r.run(0.2)
		known := space.Snapshot{Patches: r.Patches(nil)}
		seen, hidden := known.Clearance(r3.Vec{X: 0.5}, 9), known.Clearance(r3.Vec{Y: 0.5}, 9)
		if math.Abs(seen-0.385) > 0.015 || math.Abs(0.385-hidden-c.want) > 0.015 {
			t.Errorf("after %g m of drift the clearance is %.3f m in sight, and %.3f m out of it", c.drift, seen, hidden)
		}
	}
}
