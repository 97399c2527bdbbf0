package sensor

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

func post(x, y, radius float64) geom.Obstacle {
	return geom.Obstacle{Center: r3.Vec{X: x, Y: y}, Radius: radius, Cylinder: true}
}

// block is the box between two corners.
func block(low, high r3.Vec) geom.Obstacle {
	half := r3.Scale(0.5, r3.Sub(high, low))
	return geom.Obstacle{Center: r3.Add(low, half), Box: &geom.Box{Axes: [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}, Half: [3]float64{half.X, half.Y, half.Z}}}
}

func wall(x0, y0, x1, y1 float64) geom.Obstacle {
	return block(r3.Vec{X: x0, Y: y0, Z: -1}, r3.Vec{X: x1, Y: y1, Z: 2.5})
}

func room() []geom.Obstacle {
	return []geom.Obstacle{wall(-1, -1.3, 3, -1.2), wall(-1, 1.2, 3, 1.3), wall(-1.1, -1.3, -1, 1.3), wall(3, -1.3, 3.1, 1.3)}
}

// cast returns the distance along a ray to the first of some posts and blocks, or +Inf.
func cast(scene []geom.Obstacle, from, direction r3.Vec) float64 {
	least := math.Inf(1)
	for _, o := range scene {
		d := r3.Sub(o.Center, from)
		if o.Box == nil {
			level := direction.X*direction.X + direction.Y*direction.Y
			along := (d.X*direction.X + d.Y*direction.Y) / level
			if inside := (o.Radius*o.Radius-d.X*d.X-d.Y*d.Y)/level + along*along; inside > 0 && along > 0 {
				least = min(least, along-math.Sqrt(inside))
			}
			continue
		}
		enter, leave := 0.0, least
		for i, axis := range o.Box.Axes {
			a, b := (r3.Dot(d, axis)-o.Box.Half[i])/r3.Dot(direction, axis), (r3.Dot(d, axis)+o.Box.Half[i])/r3.Dot(direction, axis)
			enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
		}
		if enter < leave {
			least = enter
		}
	}
	return least
}

// rover carries a laser through a scene.
type rover struct {
	testing.TB
	*Laser
	settings Settings
	scan     Scan
	period   time.Duration
	noise    float64
	scene    []geom.Obstacle
	// path gives the pose at a time in seconds, and edit may spoil a reading.
	path func(t float64) rigid.Pose
	edit func(angle, reading float64) float64

	rng    *rand.Rand
	now    time.Duration
	usable bool
	known  space.Snapshot
}

// burger has a TurtleBot3's laser, and stands at the origin.
func burger(t testing.TB, scene ...geom.Obstacle) *rover {
	return &rover{
		TB: t, Laser: NewLaser(), scene: scene, period: 200 * time.Millisecond, noise: 0.005, rng: rand.New(rand.NewPCG(1, 2)),
		settings: Settings{Range: 6, Resolution: 0.025, MaxCount: 10000, Outline: geom.Circle(0.105), Planar: true},
		scan:     Scan{AngleIncrement: math.Pi / 180, RangeMin: 0.12, RangeMax: 3.5, Ranges: make([]float32, 360)},
		path:     func(float64) rigid.Pose { return rigid.Identity }, edit: func(_, reading float64) float64 { return reading },
		known: space.Snapshot{View: new(space.View)},
	}
}

// jackal has the laser of BARN's robot.
func jackal(t testing.TB, scene ...geom.Obstacle) *rover {
	r := burger(t, scene...)
	r.scan = Scan{X: 0.055, AngleMin: -0.75 * math.Pi, AngleIncrement: 1.5 * math.Pi / 719, RangeMin: 0.1, RangeMax: 30, Ranges: make([]float32, 720)}
	r.settings.Outline = geom.Outline{Vertices: []r2.Vec{{X: 0.254, Y: 0.215}, {X: -0.254, Y: 0.215}, {X: -0.254, Y: -0.215}, {X: 0.254, Y: -0.215}}}
	r.period, r.noise = 25*time.Millisecond, 0.01
	return r
}

func zeroForNoReturn(_, reading float64) float64 {
	if math.IsInf(reading, 1) {
		return 0
	}
	return reading
}

func (r *rover) measure() {
	r.now += r.period
	s := &r.scan
	for i := range s.Ranges {
		pose, angle := r.path(r.now.Seconds()+float64(i)*s.TimeIncrement), s.AngleMin+float64(i)*s.AngleIncrement
		sin, cos := math.Sincos(pose.Yaw() + angle)
		reading := cast(r.scene, pose.Apply(r3.Vec{X: s.X}), r3.Vec{X: cos, Y: sin}) + r.noise*r.rng.NormFloat64()
		if reading >= s.RangeMax {
			reading = math.Inf(1)
		}
		s.Ranges[i] = float32(r.edit(geom.Wrap(angle), reading))
	}
}

func (r *rover) poses() (poses []rigid.Pose) {
	for _, t := range Times(&r.scan, r.now) {
		poses = append(poses, r.path(t.Seconds()))
	}
	return poses
}

func (r *rover) take(stencil *space.Stencil) {
	r.Place(r.now, &r.scan, r.poses(), r.settings)
	if r.usable = r.Remember(nil, nil); r.usable {
		r.known.View = r.known.View.With(stencil.Fill(r.Seen()))
	}
	r.known.Patches = r.Patches(r.known.Patches[:0])
}

// run scans for some seconds, and calls each check after each scan.
func (r *rover) run(seconds float64, checks ...func()) {
	var stencil space.Stencil
	for end := r.now.Seconds() + seconds - 1e-9; r.now.Seconds() < end; {
		r.measure()
		r.take(&stencil)
		for _, check := range checks {
			check()
		}
	}
}

// knows reports whether something is remembered on an obstacle.
func knows(s *space.Snapshot, o geom.Obstacle) bool {
	for _, ball := range s.Still(nil) {
		if o.Cylinder || ball.Cylinder {
			o = o.FromAbove()
		}
		if o.Clearance(ball.Center) < ball.Radius+0.02 {
			return true
		}
	}
	return false
}

func (r *rover) expect(known bool, o geom.Obstacle, when string) {
	if r.Helper(); knows(&r.known, o) != known {
		r.Fatalf("%s, at %v: that the thing at %v is known is %v", when, r.now, o.Center, !known)
	}
}

// excess returns how far the memory sticks out of a scene, within reach of a place.
func excess(s *space.Snapshot, scene []geom.Obstacle, place r3.Vec, reach float64) (most float64) {
	for _, ball := range s.Near(nil, place, reach) {
		most = max(most, geom.LeastClearanceWithin(ball.Center, scene, 9)+ball.Radius)
	}
	return most
}
