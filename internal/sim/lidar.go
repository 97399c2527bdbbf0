package sim

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// Lidar is a sensor that gives a cloud of points, such as a lidar of many lines or a
// depth camera. It sees the floor, and tilts with a quadcopter.
type Lidar struct {
	Rate    float64 `yaml:"rate" range:"0.1 100"` // Hz
	Rows    int     `yaml:"rows" range:"1 512"`
	Columns int     `yaml:"columns" range:"1 4096"`
	// FieldOfView is the angle across and the angle up and down, in rad.
	FieldOfView [2]float64 `yaml:"field_of_view"`
	// MinRange, MaxRange and the standard deviation Noise are in m.
	MinRange float64 `yaml:"min_range" range:"0 10"`
	MaxRange float64 `yaml:"max_range"`
	Noise    float64 `yaml:"noise" range:"0 1"`
	// Mount is where it sits on the robot (forward, left, up), and Pitch how far it looks down, in rad.
	Mount [3]float64 `yaml:"mount" range:"-10 10"`
	Pitch float64    `yaml:"pitch"`
	// FailsAt is the time from which it sends nothing, in seconds.
	FailsAt float64 `yaml:"fails_at" range:"0 1e6"`
}

// presetLidar returns one of 16 lines that sees all round, at a height on the robot.
func presetLidar(height float64) Lidar {
	return Lidar{
		Rate: 10, Rows: 16, Columns: 360, FieldOfView: [2]float64{2 * math.Pi, math.Pi / 6},
		MinRange: 0.2, MaxRange: 20, Noise: 0.01, Mount: [3]float64{0, 0, height},
	}
}

func (l *Lidar) turn() quat.Number {
	sin, cos := math.Sincos(l.Pitch / 2)
	return quat.Number{Real: cos, Jmag: sin}
}

// cloud returns the points that the lidar sees now, in its own axes, and whether the message gets through.
func (r *Robot) cloud() (points []r3.Vec, delivered bool) {
	lidar, attitude := &r.body.Lidar, r.attitude
	if !r.flies() {
		attitude = yawed(r.heading)
	}
	origin := r3.Add(r.position, r3.Rotation(attitude).Rotate(vec(lidar.Mount)))
	toWorld := r3.Rotation(quat.Mul(attitude, lidar.turn())).Mat()
	things := r.solids[:len(r.solids):len(r.solids)]
	for _, m := range r.scenario.Movers {
		if at, present := m.At(r.now.Seconds()); present {
			things = append(things, prism(m.Radius, plane(at[:])))
		}
	}
	spread := func(i, n int, angle float64) float64 { return angle * ((float64(i)+0.5)/float64(n) - 0.5) }
	for row := range lidar.Rows {
		up, level := math.Sincos(spread(row, lidar.Rows, lidar.FieldOfView[1]))
		for column := range lidar.Columns {
			sin, cos := math.Sincos(spread(column, lidar.Columns, lidar.FieldOfView[0]))
			ray := r3.Vec{X: level * cos, Y: level * sin, Z: up}
			reach := castInSpace(things, origin, toWorld.MulVec(ray)) + lidar.Noise*r.lidarRandom.NormFloat64()
			if reach >= lidar.MinRange && reach <= lidar.MaxRange {
				points = append(points, r3.Scale(reach, ray))
			}
		}
	}
	return points, r.lidarRandom.Float64() >= r.body.Drop && r.works(lidar.FailsAt)
}

// works reports whether a sensor that fails at a time, unless that is zero, still sends.
func (r *Robot) works(failsAt float64) bool { return failsAt == 0 || r.now < seconds(failsAt) }

// castInSpace returns how far a ray goes, along a unit direction, to the floor or a solid, or +Inf.
func castInSpace(things []solid, from, direction r3.Vec) float64 {
	least := math.Inf(1)
	if direction.Z < 0 {
		least = -from.Z / direction.Z
	}
	// Seen from above, the ray leaves foot along heading, and advances by level for each metre of its own.
	foot, level := r2.Vec{X: from.X, Y: from.Y}, math.Hypot(direction.X, direction.Y)
	heading := r2.Scale(1/level, r2.Vec{X: direction.X, Y: direction.Y})
	for i := range things {
		s := &things[i]
		if !(math.Abs(r2.Cross(heading, r2.Sub(s.middle, foot))) <= s.reach) {
			continue
		}
		var in, out float64
		if s.sphere {
			to := r3.Sub(r3.Vec{X: s.middle.X, Y: s.middle.Y, Z: s.bottom + s.radius}, from)
			half := math.Sqrt(s.radius*s.radius - r3.Norm2(r3.Cross(direction, to))) // NaN for a miss
			in, out = r3.Dot(direction, to)-half, r3.Dot(direction, to)+half
		} else {
			in, out = s.chord(foot, heading, s.radius)
			bottom, top := (s.bottom-from.Z)/direction.Z, (s.top-from.Z)/direction.Z
			in, out = max(in/level, min(bottom, top)), min(out/level, max(bottom, top))
		}
		if in >= 0 && in <= out {
			least = min(least, in)
		}
	}
	return least
}
