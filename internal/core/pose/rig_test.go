package pose

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// A scene is walls, as their two ends, and discs, as x, y and radius.
type scene struct {
	walls [][4]float64
	discs [][3]float64
}

func box(x0, y0, x1, y1 float64) [][4]float64 {
	return [][4]float64{{x0, y0, x1, y0}, {x1, y0, x1, y1}, {x1, y1, x0, y1}, {x0, y1, x0, y0}}
}

func corridor() scene { return scene{walls: [][4]float64{{-99, 1.4, 99, 1.4}, {-99, -1.4, 99, -1.4}}} }

func room() scene { return scene{walls: append(box(-4, -3, 5, 6), box(3.2, 3, 4, 4.2)...)} }

// wood is posts alone, clear of the ways that the tests drive.
func wood(seed uint64) (s scene) {
	random := rand.New(rand.NewPCG(seed, 1))
	for len(s.discs) < 40 {
		if x, y := 14*random.Float64()-7, 14*random.Float64()-5.5; math.Hypot(x, y-1.5) > 3.2 {
			s.discs = append(s.discs, [3]float64{x, y, 0.08 + 0.08*random.Float64()})
		}
	}
	return s
}

// cast returns how far a ray goes.
func (s *scene) cast(from, along r2.Vec) float64 {
	least := math.Inf(1)
	for _, w := range s.walls {
		to, side := r2.Sub(r2.Vec{X: w[0], Y: w[1]}, from), r2.Vec{X: w[2] - w[0], Y: w[3] - w[1]}
		if d, share := r2.Cross(to, side)/r2.Cross(along, side), r2.Cross(to, along)/r2.Cross(along, side); d > 0 && share >= 0 && share <= 1 {
			least = min(least, d)
		}
	}
	for _, c := range s.discs {
		to := r2.Sub(r2.Vec{X: c[0], Y: c[1]}, from)
		if d, off := r2.Dot(to, along), r2.Cross(to, along); d > 0 && math.Abs(off) < c[2] {
			least = min(least, d-math.Sqrt(c[2]*c[2]-off*off))
		}
	}
	return least
}

const tick = 20 * time.Millisecond

// rig drives a robot through a scene, and gives a Corrector its odometry and its sensor's messages.
type rig struct {
	Corrector
	scene func(t float64) scene
	// wheels gives the commanded speed and turn rate, and report what the odometry makes of the wheels' own.
	wheels func(t float64) [2]float64
	report func(t float64, rates [2]float64) [2]float64
	// traction holds the body back, unless 0. late is by how many ticks a message is older than its stamp.
	traction float64
	late     int
	// The sensor sends every so many ticks. jitter is the noise of the odometry's position, and noise that of a range.
	every         int
	view, reach   float64
	noise, jitter float64
	clouds        bool

	random   *rand.Rand
	now      time.Duration
	speed    float64
	truth    []plane.Pose
	reckoned plane.Pose
	// worst is the greatest error of the corrected position and heading so far, and frozen when that was first found.
	worst  [2]float64
	frozen time.Duration
}

func newRig(s scene, seed uint64) *rig {
	return &rig{
		scene: func(float64) scene { return s }, wheels: laps, report: func(_ float64, rates [2]float64) [2]float64 { return rates },
		every: 5, view: 2 * math.Pi, reach: 8, noise: 0.01, random: rand.New(rand.NewPCG(seed, 2)), truth: make([]plane.Pose, 30),
	}
}

// laps stands for a second, and then drives round a square of 2 m, with a turn on the spot at each corner.
func laps(t float64) [2]float64 {
	switch phase := math.Mod(t-1, 5.5); {
	case t < 1:
		return [2]float64{}
	case phase < 4:
		return [2]float64{0.5, 0}
	}
	return [2]float64{0, math.Pi / 3}
}

func steadily(speed float64) func(float64) [2]float64 {
	return func(t float64) [2]float64 { return [2]float64{speed * geom.Clamp(t-1, 0, 1), 0} }
}

func (r *rig) pose() plane.Pose { return r.truth[len(r.truth)-1] }

// miss returns the error of the corrected position and heading.
func (r *rig) miss() [2]float64 { return r.pose().To(r.Correction().After(r.reckoned)).Size() }

func (r *rig) run(seconds float64) *rig {
	const dt = float64(tick) / 1e9
	step := func(from plane.Pose, speed, turn float64) plane.Pose {
		return from.After(plane.Pose{At: r2.Scale(dt*speed, plane.Unit(dt*turn/2)), Heading: dt * turn})
	}
	for range int(seconds / dt) {
		r.now += tick
		t := r.now.Seconds()
		u := r.wheels(t)
		if r.traction == 0 {
			r.speed = u[0]
		}
		r.speed += geom.Clamp(u[0]-r.speed, -dt*r.traction, dt*r.traction)
		told := r.report(t, u)
		r.truth, r.reckoned = append(r.truth[1:], step(r.pose(), r.speed, u[1])), step(r.reckoned, told[0], told[1])
		jitter := plane.Pose{At: r2.Vec{X: r.jitter * r.random.NormFloat64(), Y: r.jitter * r.random.NormFloat64()}}
		r.Odometry(r.now, r.reckoned.After(jitter), u, [2]float64{r.jitter, 0})
		if int(r.now/tick)%r.every == 0 {
			r.sense(r.truth[len(r.truth)-1-r.late], r.scene(t))
		}
		if r.TakeNews().Frozen && r.frozen == 0 {
			r.frozen = r.now
		}
		for i, miss := range r.miss() {
			r.worst[i] = max(r.worst[i], miss)
		}
	}
	return r
}

var outline = geom.Circle(0.2)

func (r *rig) scan(from plane.Pose, s scene) *sensor.Scan {
	const rays = 360
	scan := &sensor.Scan{X: 0.1, AngleMin: -r.view / 2, AngleIncrement: r.view / rays, RangeMin: 0.1, RangeMax: r.reach}
	for i := range rays {
		d := s.cast(from.Apply(r2.Vec{X: scan.X}), plane.Unit(from.Heading+scan.AngleMin+float64(i)*scan.AngleIncrement))
		scan.Ranges = append(scan.Ranges, float32(d+r.noise*r.random.NormFloat64()))
	}
	return scan
}

// cloud is that of a lidar with eight lines, 0.4 m above the floor, which it sees too.
func (r *rig) cloud(from plane.Pose, s scene) *sensor.Cloud {
	var points sensor.List
	scan := r.scan(from, s)
	for i, d := range scan.Ranges {
		along := plane.Unit(scan.AngleMin + float64(i)*scan.AngleIncrement)
		for slope := -0.175; slope < 0.2; slope += 0.05 {
			way := float64(d)
			if slope < 0 {
				way = min(way, -0.4/slope)
			}
			if way < r.reach {
				points = append(points, r3.Vec{X: way * along.X, Y: way * along.Y, Z: way * slope})
			}
		}
	}
	return &sensor.Cloud{Mount: rigid.Euler(r3.Vec{X: scan.X, Z: 0.4}, 0, 0, 0), Points: points}
}

var cloudSettings = sensor.Settings{Outline: outline, MinHeight: 0.04, MaxHeight: 1.5}

func (r *rig) sense(from plane.Pose, s scene) {
	sighting := r.Begin(sensor.Name{}, r.now+r.Offset(sensor.Name{}))
	if r.clouds {
		sighting.Cloud(r.cloud(from, s), &cloudSettings, rigid.Identity)
	} else {
		sighting.Scan(r.scan(from, s), outline, make([]rigid.Pose, 1))
	}
	r.End(sighting)
}
