package sim

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

var testBoxes = []Box{
	{Center: [2]float64{0, 2}, Size: [2]float64{1, 0.3}, Heading: 0.4},
	{Center: [2]float64{-2, 1}, Size: [2]float64{0.5, 0.5}, Heights: [2]float64{0, 0.2}},
	{Center: [2]float64{1, -2}, Size: [2]float64{1, 1}, Heights: [2]float64{0.5, 0.6}},
}

func TestRaysInSpaceEndWhereMarchingDoes(t *testing.T) {
	scene, random, hits := testScene, rand.New(rand.NewPCG(5, 6)), 0
	scene.Boxes = testBoxes
	for range 3000 {
		from := r3.Vec{X: 6*random.Float64() - 3, Y: 6*random.Float64() - 3, Z: random.Float64()}
		direction := r3.Unit(r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64() / 3})
		if scene.Distance(array(from)) <= 0 {
			continue
		}
		var want float64
		for step := 1.0; step > 1e-10 && want < 20; want += step {
			p := r3.Add(from, r3.Scale(want, direction))
			step = min(scene.Distance(array(p)), p.Z)
		}
		if got := castInSpace(scene.solids(), from, direction); want < 20 || got < 20 {
			near(t, "range", got, want, 1e-6)
			hits++
		}
	}
	if hits < 1000 {
		t.Errorf("only %d rays hit", hits)
	}
}

func TestAPitchedLidarSeesTheFloorWhereItsMountSays(t *testing.T) {
	s := must(NewScenario(Jackal))
	s.Sensing, s.Heading, s.Body.Lidar.Pitch, s.Body.Lidar.Noise = ByPoints, 1, 0.3, 0
	r := must(NewRobot(s, 1))
	mount := NewSensors(r, "").Mounts().Transforms[1]
	points, _ := r.cloud()
	for _, p := range points {
		q := mount.Rotation
		near(t, "a point's height", mount.Translation.Z+r3.Rotation{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}.Rotate(p).Z, 0, 1e-9)
	}
	if len(points) < 2000 || points[len(points)-1].X < 0 {
		t.Errorf("%d points; the highest row should meet the floor only ahead", len(points))
	}
}

func TestTheMapCoversWhatTheRobotCanTouchAndLittleElse(t *testing.T) {
	s, random := must(NewScenario(Jackal)), rand.New(rand.NewPCG(7, 8))
	s.Start, s.Sensing, s.Scene = []float64{3, 3}, ByMap, Scene{Obstacles: testScene.Obstacles[:1], Walls: testScene.Walls, Boxes: testBoxes}
	m := NewSensors(must(NewRobot(s, 1)), "").Map()
	for range 20000 {
		x, y := float64(m.Width)*random.Float64(), float64(m.Height)*random.Float64()
		p := [3]float64{m.Origin.Position.X + 0.05*x, m.Origin.Position.Y + 0.05*y, 0.1}
		occupied := m.Data[int(y)*int(m.Width)+int(x)] == 100
		if d := s.Distance(p); d < 0 && !occupied || d > 0.05*math.Sqrt2 && occupied {
			t.Fatalf("%v is %g from the scene, and occupied is %t", p, d, occupied)
		}
	}
}

func TestEachSensorKeepsItsOwnFrameRateAndDelay(t *testing.T) {
	s := must(NewScenario(Jackal))
	s.Sensing, s.Body.Drop = "laser, markers", 0
	s.Body.MoreLasers = []Laser{{Rate: 10, Delay: 0.2, FailsAt: 0.5}}
	s.Movers = []Mover{{Radius: 0.2, Path: [][3]float64{{0, 2, 0}, {0.5, 3, 0}}}}
	r := must(NewRobot(s, 1))
	sensors, counts := NewSensors(r, "one"), map[string]int{}
	for now := sensors.Next(); now < time.Second; now = sensors.Next() {
		r.Advance(now)
		for _, m := range sensors.Due(now, time.Hour) {
			switch m := m.(type) {
			case *msgs.LaserScan:
				counts[m.Header.FrameID]++
				late := map[string]float64{"one/base_scan": 0.01 + 0.75/40, "one/base_scan_2": 0.2}[m.Header.FrameID]
				near(t, "a scan's age", (time.Hour + now - time.Duration(m.Header.Stamp.Nanos())).Seconds(), late, 0.001)
			case *msgs.MarkerArray:
				counts[map[int32]string{msgs.MarkerAdd: "added", msgs.MarkerDelete: "deleted"}[m.Markers[0].Action]]++
			}
		}
	}
	if counts["one/base_scan"] != 39 || counts["one/base_scan_2"] != 5 || counts["added"] != 5 || counts["deleted"] != 1 {
		t.Error(counts)
	}
}

// The pallet lies under the laser's plane, so each other way of sensing must show it.
func TestEveryWayOfSensingReachesTheController(t *testing.T) {
	const pallet, wall = 1.5 - 0.254, 2.95 - 0.215
	low := []Laser{{Mount: [3]float64{0.254, 0, 0.1}, FieldOfView: math.Pi, Rate: 10, Beams: 360}}
	for _, c := range []struct {
		sensing string
		lasers  []Laser
		seen    float64
	}{{ByLaser, nil, wall}, {ByLaser, low, pallet}, {"laser, points", nil, pallet}, {"laser, map", nil, pallet}, {ByMarkers, nil, pallet}} {
		s := must(NewScenario(Jackal))
		s.Sensing, s.Body.MoreLasers = c.sensing, c.lasers
		s.Boxes = []Box{{Center: [2]float64{2.1, 0.1}, Size: [2]float64{0.8, 1.2}, Heading: math.Pi / 2, Heights: [2]float64{0, 0.2}}}
		s.Walls = []Wall{{From: [2]float64{-1, 3}, To: [2]float64{5, 3}}}
		got := must(Run(s, must(s.Settings(nil)), 1, Observer{
			Tick: func(now time.Duration, _ *Robot, _ *controller.Controller, _ controller.Command) bool {
				return now < 400*time.Millisecond
			},
		}))
		if miss := got.Status.Clearance - c.seen; !(miss < 0.02 && miss > -0.1) {
			t.Errorf("by %s, with %d more lasers, the controller has a clearance of %g, want %g", c.sensing, len(c.lasers), got.Status.Clearance, c.seen)
		}
	}
}
