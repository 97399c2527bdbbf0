package sensor

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// usualUp is the sine of 15°, which most lidars see above and below their plane.
	usualUp = 0.259
	// A sensor with returns from under steepest, a sine, may look nowhere else than down.
	steepest = -0.9
	// In the corner of a camera's image, the greatest depth is at most 1/depthShare times as far as in its middle.
	depthShare = 0.67
	// leastReach, in metres, is within the range of any sensor.
	leastReach = 3
)

// field is where a sensor in the air looks. A cloud lists only the rays that return, and the sky returns none. So the
// field is taken to be all that has ever had a return, and its mirror image in the sensor's own plane. For one that looks
// all round, that image ends at usualUp. Straight ahead it is as wide as that of the narrowest camera.
type field struct {
	// columns holds the sines of the elevations that each of the image's covers.
	columns [degrees]interval
	// farthest is how far the sensor has shown that it reaches.
	farthest float64
}

// uprightAxes returns the turn from a sensor's frame to the axes in which it looks along x, and z is up or down.
func uprightAxes(mount rigid.Pose) rigid.Pose {
	if math.Abs(mount.Rotate(r3.Vec{Y: 1}).Z) > math.Abs(mount.Rotate(r3.Vec{Z: 1}).Z) { // an optical frame
		return rigid.Pose{Turn: quat.Number{Real: 0.5, Imag: -0.5, Jmag: 0.5, Kmag: -0.5}}
	}
	return rigid.Identity
}

// reached notes a return, in the image's axes.
func (f *field) reached(p r3.Vec, distance float64) {
	if distance > f.farthest {
		f.farthest = max(f.farthest, math.Abs(p.X), depthShare*distance)
	}
}

// learn renews the field from an image. down is the sign of the image's z that points down.
func (f *field) learn(g *rangeImage, down float64) {
	var all interval
	filled := 0
	for i := range g.view {
		if v := &g.view[i]; v.across.holds(0.5, 0.5) {
			all.join(v.up, 0)
			filled++
		}
	}
	least := usualUp
	if all.any {
		least = min(least, max(-all.low, all.high))
	}
	mirrors := !all.any || min(-down*all.low, -down*all.high) > steepest
	for i := range f.columns {
		v, column := &g.view[i], &f.columns[i]
		if *column = (interval{}); v.across.holds(0.5, 0.5) {
			*column = v.up
		}
		if mirrors && column.any && filled < degrees/2 {
			column.join(interval{-column.high, -column.low, true}, 0)
		}
		if mirrors && (column.any || min(i, degrees-1-i) < narrowestView) {
			column.join(interval{-least, least, true}, 0)
		}
	}
}

// holds reports whether a direction is in the field.
func (f *field) holds(x *pixel) bool { return f.columns[x.column].holds(x.up, 0) }

// reach returns how far a ray without a return is free.
func (l *Lidar) reach() float64 { return min(max(l.field.farthest, leastReach), l.settings.Range) }

// Gaze returns the widest run of level directions, on a robot that stands upright, that are in the sensor's field.
func (l *Lidar) Gaze() space.Gaze {
	const degree = 2 * math.Pi / degrees
	intoEye := rigid.Pose{Turn: l.eye.Turn}.Inverse().Matrix()
	var blind Bearings
	var x pixel
	for i := range blind {
		x.aim(intoEye.Apply(levelRay(i)))
		blind[i] = !l.field.holds(&x)
	}
	g := space.Gaze{Yaw: l.eye.Yaw(), Across: math.Pi, Reach: l.reach()}
	if run := blind.WidestGap(); run != (geom.Cone{}) {
		g.Yaw, g.Across = math.Atan2(run.Axis.Y, run.Axis.X), math.Acos(run.Cos)
	}
	x.aim(intoEye.Apply(levelRay(sector(g.Yaw))))
	column := &l.field.columns[x.column]
	slope := func(high, low float64) float64 {
		return math.Tan(geom.Clamp(math.Asin(high)-math.Asin(low), 4*degree, 80*degree))
	}
	if g.Up, g.Down = slope(column.high, x.up), slope(x.up, column.low); l.eye.Rotate(r3.Vec{Z: 1}).Z < 0 {
		g.Up, g.Down = g.Down, g.Up
	}
	return g
}

// levelRay returns the unit vector in the middle of a sector.
func levelRay(sector int) r3.Vec {
	sin, cos := math.Sincos((float64(sector) + 0.5) * (2 * math.Pi / degrees))
	return r3.Vec{X: cos, Y: sin}
}
