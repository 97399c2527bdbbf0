package sensor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// levelRows, from the horizon up, hold two lines of the sparsest lidars. They never meet the floor.
	levelRows = 6
	// In the air they stand for the elevations whose sines are within horizonUp of zero.
	horizonUp = 0.06
	// Two returns, one over the other, are of something upright if their ranges differ by no more than
	// leastGate and this share. That allows for the slant of a leg in mid-stride.
	uprightShare = 0.02
)

// Rays returns what a level laser in the sensor's place would have shown, as [Laser.Rays] does, with a ray for each
// degree. Only what is upright is hit: the line that a lidar draws on a table or a ramp slides along with
// the robot, and would pass for a mover. The rays tell nothing unless the sensor is known to stand level.
func (l *Lidar) Rays() (origin r3.Vec, ends []r3.Vec, hits []bool) {
	eye := l.robot.After(l.eye)
	origin, yaw := r3.Vec{X: eye.Shift.X, Y: eye.Shift.Y}, eye.Yaw()
	image, watches := &l.image, l.watches
	if !l.settings.Planar {
		intoEye := rigid.Pose{Turn: eye.Turn}.Inverse().Matrix()
		image, yaw, watches = l.horizon, 0, func(column int) bool {
			var x pixel
			x.aim(intoEye.Apply(levelRay(column)))
			return l.standsLevel && !l.dark[x.column] && !l.shaded[x.column] && l.field.columns[x.column].holds(x.up, -horizonUp)
		}
	}
	l.ends, l.hits = l.ends[:0], l.hits[:0]
	for column := range degrees {
		length, upright := 0.0, false
		if watches(column) {
			length, upright = image.level(column)
		}
		if math.IsInf(length, 1) {
			if length = l.settings.Range; !l.settings.Planar {
				length = l.reach()
			}
		}
		sin, cos := math.Sincos(yaw + (float64(column)+0.5)*2*math.Pi/degrees)
		l.ends, l.hits = append(l.ends, r3.Add(origin, r3.Vec{X: length * cos, Y: length * sin})), append(l.hits, upright)
	}
	return origin, l.ends, l.hits
}

// watches reports whether the sensor looks level, or just above, in a column of its image.
func (l *Lidar) watches(column int) bool {
	const top = 2.0 * levelRows / rows
	v := &l.image.view[column]
	return l.standsLevel && !l.dark[column] && v.across.holds(0.5, 0.5) && v.up.high > 0 && v.up.low < top
}

// Watch adds the directions in which the latest cloud would have shown a mover.
func (l *Lidar) Watch(b *Bearings) {
	turn := sector(l.eye.Yaw() + math.Pi/degrees)
	for column := range degrees {
		b[(column+turn)%degrees] = b[(column+turn)%degrees] || l.watches(column)
	}
}

// level returns how far a column is free just above the horizon, and whether it ends on something upright.
// The length is 0 if the column tells nothing, and +Inf if neither it nor a neighbour has a return there.
func (g *rangeImage) level(column int) (length float64, upright bool) {
	band := func(column int) []float32 { return g.least[(column+degrees)%degrees][rows/2 : rows/2+levelRows] }
	for _, least := range band(column) {
		switch next := float64(least); {
		case least == math.SmallestNonzeroFloat32:
			return 0, false
		case least > 0 && length > 0:
			return min(length, next), math.Abs(next-length) < leastGate+uprightShare*length
		case least > 0:
			length = next
		}
	}
	// A gap that is no wider than a column may lie between two rays.
	if length == 0 && (slices.Max(band(column-1)) == 0 || slices.Max(band(column+1)) == 0) {
		return math.Inf(1), false
	}
	return length, false
}
