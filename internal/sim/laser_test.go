package sim

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// march returns how far a level beam goes, by stepping the distance to the nearest surface.
func march(scene *Scene, from r2.Vec, height, bearing float64) (reach float64) {
	sin, cos := math.Sincos(bearing)
	for step := 1.0; step > 1e-10 && reach < 20; reach += step {
		step = scene.Distance([3]float64{from.X + reach*cos, from.Y + reach*sin, height})
	}
	return reach
}

func TestBeamsEndWhereMarchingDoes(t *testing.T) {
	random, hits := rand.New(rand.NewPCG(1, 2)), 0
	for range 60 {
		s := must(NewScenario(Quadcopter))
		s.Scene, s.Heading = testScene, 7*random.Float64()
		s.Boxes = testBoxes
		s.Start = []float64{6*random.Float64() - 3, 6*random.Float64() - 3, 0.5 * random.Float64()}
		s.Body.Laser.Beams, s.Body.Laser.MaxRange, s.Body.Laser.FieldOfView = 50, 20, float64(random.IntN(2))*5
		if s.Distance(position(s.Start)) <= 0 {
			continue
		}
		first, step := s.Body.Laser.angles()
		for i, b := range must(NewRobot(s, 1)).cast(&s.Body.Laser) {
			if want := march(&s.Scene, plane(s.Start), s.Start[2], s.Heading+first+float64(i)*step); want < 20 || b.reach < 20 {
				near(t, "range", b.reach, want, 1e-6)
				hits++
			}
		}
	}
	if hits < 500 {
		t.Errorf("only %d beams hit", hits)
	}
}

func TestEachBeamOfASpinningLaserHasItsOwnPose(t *testing.T) {
	s := must(NewScenario(Jackal))
	s.Body.Drop, s.Body.Laser.Rate, s.Body.Laser.Beams = 0, 5, 151 // 0.15 s for 150 steps: one a tick
	for i := range 60 {
		sin, cos := math.Sincos(float64(i))
		s.Obstacles = append(s.Obstacles, Circle{[]float64{3 * cos, 3 * sin}, 0.1})
	}
	r, hits := must(NewRobot(s, 1)), 0
	r.Command([]float64{1, 3})
	var poses []placement
	for i := range 151 {
		r.Advance(time.Second + time.Duration(i)*tick)
		poses = append(poses, r.pose())
	}
	first, step := s.Body.Laser.angles()
	for i, b := range r.cast(&s.Body.Laser) {
		from := poses[i].place(nil, r2.Vec{X: 0.055})[0]
		if want := march(&s.Scene, from, 0, poses[i].heading+first+float64(i)*step); math.Abs(want-b.reach) < 0.01 {
			hits++
		} else if want < 20 || b.reach < 20 {
			hits -= 10 // one may graze
		}
	}
	if hits < 50 {
		t.Errorf("the beams score %d, want 50", hits)
	}
}

func TestALasersFaults(t *testing.T) {
	s := must(NewScenario(TurtleBot3))
	s.Body.Drop, s.Body.Posts = 0, []Circle{{[]float64{0, 0.2}, 0.02}}
	s.Body.Laser = Laser{Rate: 5, Beams: 4000, MinRange: 0.1, MaxRange: 3.5, NoReturn: "nan", Specks: 0.1, FailsAt: 1}
	r := must(NewRobot(s, 1))
	scan, delivered := r.Scan()
	var specks float64
	for _, reach := range scan.Ranges[2000:] {
		if !math.IsNaN(float64(reach)) {
			specks++
		}
	}
	near(t, "the share of specks", specks/2000, 0.1, 0.02)
	near(t, "the range of its own post", float64(max(scan.Ranges[1000], scan.Ranges[1001])), 0.18, 1e-4)
	r.Advance(time.Second)
	if _, later := r.Scan(); !delivered || later {
		t.Errorf("delivered %t before it fails and %t after", delivered, later)
	}
}

func BenchmarkScan(b *testing.B) {
	s, random := must(NewScenario(Jackal)), rand.New(rand.NewPCG(1, 2))
	for range 300 {
		s.Obstacles = append(s.Obstacles, Circle{[]float64{1 + 7*random.Float64(), 4*random.Float64() - 2}, 0.075})
	}
	r := must(NewRobot(s, 1))
	for b.Loop() {
		r.Advance(r.now + 25*tick)
		r.Scan()
	}
}
