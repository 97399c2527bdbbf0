package pose

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// sensors are the usual kinds.
var sensors = map[string]func(*rig){
	"10 Hz laser":      func(*rig) {},
	"slow noisy laser": func(r *rig) { r.every, r.noise = 10, 0.02 },
	"fast 270° laser":  func(r *rig) { r.every, r.view = 1, 1.5*math.Pi },
	"lidar":            func(r *rig) { r.clouds = true },
}

func scaled(distance, turn, drift float64) func(float64, [2]float64) [2]float64 {
	return func(_ float64, u [2]float64) [2]float64 { return [2]float64{distance * u[0], turn*u[1] + drift} }
}

func TestOdometryThatIsRightIsLeftAlone(t *testing.T) {
	for name, fit := range sensors {
		for seed, s := range []scene{room(), wood(1), wood(2), {}} {
			r := newRig(s, uint64(seed))
			fit(r)
			r.jitter = 0.01 * float64(seed%2)
			r.run(45)
			if r.Correction() != (plane.Pose{}) || r.Error() != 0 || r.Drift() != 0 || r.Traction() != 0 || r.Offset(sensor.Name{}) != 0 || r.frozen != 0 {
				t.Errorf("%s in scene %d: %+v", name, seed, r.Report())
			}
		}
	}
}

func TestWrongOdometryIsCorrected(t *testing.T) {
	faults := map[string]func(*rig){
		"worn wheels":      func(r *rig) { r.report = scaled(1.06, 1.06, 0) },
		"drifting heading": func(r *rig) { r.report = scaled(1, 1, 0.015) },
		"skid-steer":       func(r *rig) { r.report = scaled(1, 1.5, 0) },
		"sand":             func(r *rig) { r.report = scaled(1.4, 1, 0) },
		"noisy and worn":   func(r *rig) { r.report, r.jitter = scaled(1.06, 1.06, 0), 0.005 },
	}
	for fault, spoil := range faults {
		for name, fit := range sensors {
			for seed, s := range []scene{room(), wood(3)} {
				if fault == "sand" && s.walls == nil {
					continue // posts alone might be a crowd that has set off
				}
				r := newRig(s, uint64(seed))
				fit(r)
				spoil(r)
				r.run(19)
				if raw := r.pose().To(r.reckoned).Size(); r.miss()[0] > 0.08 || r.miss()[1] > 0.03 || raw[0] < 0.2 || r.frozen != 0 || r.Traction() != 0 {
					t.Errorf("%s, %s in scene %d: it is out by %.3f, and the odometry by %.3f: %+v", fault, name, seed, r.miss(), raw, r.Report())
				}
			}
		}
	}
}

func TestABareCorridorFixesAllButTheWayAlongIt(t *testing.T) {
	// Walls of overlapping discs are as bare, and their normals are far rougher.
	var rough scene
	for x := -5.0; x < 20; x += 0.05 {
		rough.discs = append(rough.discs, [3]float64{x, 1, 0.05}, [3]float64{x, -1, 0.05})
	}
	for name, fit := range sensors {
		for seed, s := range []scene{corridor(), rough} {
			r := newRig(s, uint64(seed))
			fit(r)
			r.wheels, r.report, r.reach, r.every = steadily(1), scaled(1, 1, 0.02), 4, max(r.every, 3)
			if r.run(12); r.miss()[0] > 0.08 || r.miss()[1] > 0.02 {
				t.Errorf("%s in corridor %d: it is out by %.3f", name, seed, r.miss())
			}
		}
	}
}

func TestDriftGrowsWhereWornWheelsGoUnchecked(t *testing.T) {
	// The corridor has an end wall, which is out of sight after 4 m.
	s := corridor()
	s.walls = append(s.walls, [4]float64{-1, -2, -1, 2}, [4]float64{0, 0.7, 0, 2})
	r := newRig(s, 1)
	r.wheels, r.report, r.reach = steadily(1), scaled(1.05, 1, 0), 5
	checked := r.run(4.5).Drift()
	r.run(5)
	if missed := r.miss()[0]; checked > 0.03 || missed < 0.1 || r.Drift() < missed/2 || r.Drift() > 2*missed {
		t.Errorf("the drift is %.3f m and then %.3f m, with the pose %.3f m out", checked, r.Drift(), missed)
	}
}

func TestALorryThatPullsAwayDoesNotDragThePose(t *testing.T) {
	for name, fit := range sensors {
		for place, s := range []scene{{}, corridor(), {walls: box(-3, -4, 30, 4)}} {
			for _, speed := range []float64{0, 0.4} {
				for _, acceleration := range []float64{0.1, 0.5, 2} {
					r := newRig(s, 1)
					fit(r)
					r.wheels, r.scene = steadily(speed), func(t float64) scene {
						rear := 2.5 + acceleration/2*math.Pow(max(0, t-3), 2)
						return scene{walls: append(box(rear, -1.2, rear+8, 1.2), s.walls...)}
					}
					if r.run(8); r.worst[0] > 0.05 || r.worst[1] > 0.02 || r.frozen != 0 {
						t.Errorf("%s in place %d, at %g m/s behind %g m/s²: dragged by %.3f", name, place, speed, acceleration, r.worst)
					}
				}
			}
		}
	}
}

func TestACrowdDoesNotDragThePose(t *testing.T) {
	// Each crowd gives how far a person has gone by a time.
	crowds := map[string]func(person int, t float64) (x, y float64){
		"in step":     func(_ int, t float64) (x, y float64) { return 0.3 * t, 0 },
		"setting off": func(_ int, t float64) (x, y float64) { return 0.9 * max(0, t-3), 0 },
		"shuffling": func(person int, t float64) (x, y float64) {
			k := float64(person)
			return 0.15 * math.Sin((0.3+0.03*k)*t+k), 0.15 * math.Sin((0.9-0.02*k)*t+3*k)
		},
	}
	for kind, gone := range crowds {
		for name, fit := range sensors {
			for place, s := range []scene{{}, {walls: [][4]float64{{-99, 4, 99, 4}, {-99, -4, 99, -4}}}} {
				r := newRig(s, 1)
				fit(r)
				r.wheels, r.scene = steadily(0.5), func(t float64) scene {
					random, now := rand.New(rand.NewPCG(7, 7)), s
					for person := range 25 {
						x, y := gone(person, t)
						now.discs = append(now.discs, [3]float64{x + 12*random.Float64() - 3, y + math.Copysign(0.8+2.5*random.Float64(), float64(person%2)-0.5), 0.25})
					}
					return now
				}
				if r.run(12); r.worst[0] > 0.05 || r.worst[1] > 0.02 || r.frozen != 0 {
					t.Errorf("%s, %s in place %d: dragged by %.3f", kind, name, place, r.worst)
				}
			}
		}
	}
}

func TestAFewPeopleInAnOpenSquareDoNotDragThePose(t *testing.T) {
	groups := map[string]func(t float64) scene{
		"drifting off together": func(t float64) scene {
			return scene{discs: [][3]float64{{5 + 0.06*t, -0.4, 0.25}, {5.2 + 0.06*t, 0.5, 0.25}, {5.5 + 0.06*t, 1.5, 0.25}}}
		},
		// Two backs, which close up and step forward for one message.
		"lining up": func(t float64) scene {
			if t > 3.95 && t < 4.01 {
				return scene{walls: [][4]float64{{3.92, -0.6, 3.92, 0.6}}}
			}
			return scene{walls: [][4]float64{{4, -0.6, 4, -0.15}, {4, 0.15, 4, 0.6}}}
		},
	}
	for kind, group := range groups {
		for name, fit := range sensors {
			r := newRig(scene{}, 1)
			fit(r)
			// It weaves, so its wheels could well have slipped by that much.
			r.scene, r.wheels = group, func(t float64) [2]float64 { return [2]float64{0.3, 1.5 * math.Cos(4*t)} }
			if r.run(6); r.Correction() != (plane.Pose{}) {
				t.Errorf("%s, %s: dragged by %.3f", kind, name, r.worst)
			}
		}
	}
}

func TestTheTimeOffsetIsLearnt(t *testing.T) {
	for name, fit := range sensors {
		for _, late := range []int{3, 8, 14} {
			r := newRig(room(), 1)
			fit(r)
			r.late, r.report = late, scaled(1.03, 1.1, 0)
			r.run(19.5)
			if got, want := r.Offset(sensor.Name{}), -time.Duration(late)*tick; (got-want).Abs() > 15*time.Millisecond || r.miss()[0] > 0.08 || r.frozen != 0 || r.Traction() != 0 {
				t.Errorf("%s: the offset is %v, want %v, and it is out by %.3f: %+v", name, got, want, r.miss(), r.Report())
			}
		}
	}
}

func TestTheTractionIsLearnt(t *testing.T) {
	for name, fit := range sensors {
		for _, traction := range []float64{1.2, 2, 3.3} {
			r := newRig(room(), 1)
			fit(r)
			// It darts to and fro.
			r.traction, r.wheels = traction, func(t float64) [2]float64 { return [2]float64{[]float64{0, 1.3, 0, -1.3}[int(t/1.5)%4], 0} }
			if r.run(13.4); math.Abs(math.Log(r.Traction()/traction)) > 0.2 || r.miss()[0] > 0.06 || r.frozen != 0 {
				t.Errorf("%s: the traction is %.2f, want %g, and it is out by %.3f: %+v", name, r.Traction(), traction, r.miss(), r.Report())
			}
		}
	}
}

func TestFrozenOdometryShowsWithinASecond(t *testing.T) {
	deadEnd := corridor()
	deadEnd.walls = append(deadEnd.walls, [4]float64{6, -2, 6, 2})
	for name, fit := range sensors {
		for place, s := range []scene{room(), deadEnd} {
			for _, u := range [][2]float64{{0.15, 0}, {0.8, 0}, {0, 0.5}} {
				r := newRig(s, 1)
				fit(r)
				r.wheels = func(t float64) [2]float64 { return [2]float64{u[0] * min(t/2, 1), u[1] * min(t/2, 1)} }
				r.run(3).report = scaled(0, 0, 0)
				if r.run(1); r.frozen < 3*time.Second || r.miss()[0] > 0.2*u[0]+0.04 {
					t.Errorf("%s in place %d under %v: found at %v, and it is out by %.3f", name, place, u, r.frozen, r.miss())
				}
			}
		}
	}
}

func TestASlideOnLockedWheelsIsNotFrozenOdometry(t *testing.T) {
	for name, fit := range sensors {
		r := newRig(room(), 1)
		fit(r)
		// It slides for a second after its stop, and then its wheels answer the next command 0.2 s late.
		r.traction, r.wheels = 1.3, func(t float64) [2]float64 { return [2]float64{[]float64{0, 1.3, 0, 1.3}[int(t/1.5)], 0} }
		r.run(4.4).report = scaled(0, 0, 0)
		r.run(0.3).report = scaled(1, 1, 0)
		if r.run(0.5); r.frozen != 0 {
			t.Errorf("%s: found frozen at %v", name, r.frozen)
		}
	}
}

func TestAJumpIsBridgedOnlyIfTheSceneStays(t *testing.T) {
	for _, carried := range []bool{false, true} {
		r := newRig(room(), 1).run(8)
		expected := r.reckoned
		if r.reckoned = (plane.Pose{}); carried {
			r.truth[len(r.truth)-1] = plane.Pose{}
		}
		if !r.Bridge(r.now, expected, r.reckoned, true) {
			t.Fatal("no bridge in a room")
		}
		if r.run(2); r.miss()[0] > 0.03 || r.miss()[1] > 0.02 {
			t.Errorf("carried %v: it is out by %.3f", carried, r.miss())
		}
	}
	if r := newRig(scene{}, 1).run(8); r.Bridge(r.now, r.reckoned, plane.Pose{}, true) {
		t.Error("a bridge that nothing can check")
	}
}

func TestMessagesThatShowNothingBearOutNoBridge(t *testing.T) {
	r := newRig(room(), 1).run(4)
	r.Bridge(r.now, r.Correction().After(r.reckoned), plane.Pose{}, true)
	for range 2 * bridgeWait / tick {
		r.now += tick
		r.Odometry(r.now, plane.Pose{}, [2]float64{}, [2]float64{})
		r.sense(r.pose(), scene{})
	}
	if !r.TakeNews().Moved {
		t.Error("the bridge stands")
	}
}

func TestOdometryWhoseTimeStandsTakesNoRoom(t *testing.T) {
	var c Corrector
	for range 100 {
		c.Odometry(5, plane.Pose{}, [2]float64{}, [2]float64{})
	}
	if len(c.grip.past) != 1 || len(c.odometry) != 1 {
		t.Errorf("%d followers and %d poses are kept", len(c.grip.past), len(c.odometry))
	}
}

// FuzzScan checks that no ranges make the correction other than finite.
func FuzzScan(f *testing.F) {
	f.Add([]byte{0, 1, 2, 255, 254, 40, 41, 42, 43, 44, 45, 46}, 0.01)
	f.Fuzz(func(t *testing.T, ranges []byte, step float64) {
		scan := &sensor.Scan{AngleIncrement: step, RangeMax: 12}
		for _, b := range ranges {
			scan.Ranges = append(scan.Ranges, map[byte]float32{254: float32(math.NaN()), 255: float32(math.Inf(1))}[b]+float32(b)/20)
		}
		if sensor.Check(scan) != nil {
			return
		}
		var c Corrector
		for k := range 20 {
			now := time.Duration(k) * 100 * time.Millisecond
			c.Odometry(now, plane.Pose{Heading: float64(k/5) / 30}, [2]float64{0, 0.3}, [2]float64{})
			s := c.Begin(sensor.Name{}, now)
			s.Scan(scan, outline, make([]rigid.Pose, 1))
			c.End(s)
		}
		if size := c.Correction().Size(); !(size[0]+size[1]+c.Error() < 10) {
			t.Errorf("%+v", c.Report())
		}
	})
}

func BenchmarkRegister(b *testing.B) {
	for _, clouds := range []bool{false, true} {
		b.Run(fmt.Sprint("clouds=", clouds), func(b *testing.B) {
			r := newRig(room(), 1)
			r.clouds = clouds
			r.run(0.9)
			scan, cloud, poses := r.scan(r.pose(), room()), r.cloud(r.pose(), room()), make([]rigid.Pose, 1)
			for b.Loop() {
				if s := r.Begin(sensor.Name{}, r.now); clouds {
					s.Cloud(cloud, &cloudSettings, rigid.Identity)
				} else {
					s.Scan(scan, outline, poses)
				}
			}
		})
	}
}
