package pose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// mostRays and mostPoints bound the work on a scan and on a cloud. The rest is passed over evenly.
	mostRays   = 1200
	mostPoints = 1 << 14
	// columns is the number of bearings into which a cloud is sorted.
	columns = 360
	// A column's nearest returns are of something upright if they lie within columnDepth of each other,
	// and differ in height by leastRise, in metres. The line that a lidar draws on a ramp or a table has
	// one height, and slides along with the robot.
	columnDepth = 0.06
	leastRise   = 0.04
	// ownSkin, in metres, is how far outside its outline a return is still taken for the robot itself.
	ownSkin = 0.03
)

func isOwn(outline *geom.Outline, reach float64, p r2.Vec) bool {
	if r2.Norm2(p) > (reach+ownSkin)*(reach+ownSkin) {
		return false
	}
	outside, _ := outline.Clearance(p)
	return outside < ownSkin
}

// ofScan returns a scan's features. path is the robot's poses at even steps from the first ray
// to the last, in the axes that the features are to have.
func (x *extractor) ofScan(s *sensor.Scan, path []plane.Pose, outline *geom.Outline) []feature {
	n, mount, reach := len(s.Ranges), r2.Vec{X: s.X, Y: s.Y}, outline.Circumscribed()
	stride := 1 + (n-1)/mostRays
	direction, turn := plane.Unit(s.Yaw+s.AngleMin), plane.Unit(float64(stride)*s.AngleIncrement)
	x.echoes = x.echoes[:0]
	for i := 0; i < n; i, direction = i+stride, plane.Turned(direction, turn) {
		e := echo{distance: float64(s.Ranges[i])}
		e.at = r2.Add(mount, r2.Scale(e.distance, direction))
		switch {
		case !(e.distance > 0 && e.distance >= s.RangeMin && e.distance < s.RangeMax):
			e.distance = math.Inf(1) // many lasers say 0 or NaN for open space
		case isOwn(outline, reach, e.at):
			e.distance = 0
		case len(path) > 1:
			along := float64(i) / float64(n) * float64(len(path)-1)
			part := int(along)
			e.at = path[part].Toward(path[part+1], along-float64(part)).Apply(e.at)
		}
		x.echoes = append(x.echoes, e)
	}
	return x.extract(mount, float64(stride)*math.Abs(s.AngleIncrement))
}

// sample is a point of a cloud in the robot's axes, with its column and its level distance from the sensor.
type sample struct {
	r3.Vec
	column   int
	distance float64
}

// slicer flattens clouds. It is only working room.
type slicer struct{ samples []sample }

// take keeps a cloud's points that lie in the band of obstacles' heights. mount is the pose of their frame on the robot.
func (c *slicer) take(points sensor.Points, mount rigid.Pose, eye r2.Vec, s *sensor.Settings) {
	// Blocks are read whole, at steps of the golden ratio, so that no line or bearing of a lidar is left out.
	const block = 16
	var read [block]r3.Vec
	intoRobot, reach, count := mount.Matrix(), s.Outline.Circumscribed(), points.Len()
	c.samples = c.samples[:0]
	for k := 0; k*block < min(count, mostPoints); k++ {
		from := k * block
		if count > mostPoints {
			_, share := math.Modf(float64(k) * math.Phi)
			from = int(share * float64(count))
		}
		some := read[:min(block, count-from)]
		points.Read(some, from)
		for _, given := range some {
			p := intoRobot.Apply(given)
			d := r2.Sub(plane.Flat(p), eye)
			distance := plane.Norm(d)
			if given != (r3.Vec{}) && distance < farthest && p.Z > s.MinHeight+s.FloorSlope*distance && p.Z < s.MaxHeight && !isOwn(&s.Outline, reach, plane.Flat(p)) {
				c.samples = append(c.samples, sample{p, min(int((math.Atan2(d.Y, d.X)/math.Pi+1)*columns/2), columns-1), distance})
			}
		}
	}
}

// ofCloud returns the features of what is upright and nearest at each bearing of a cloud that has been taken.
func (x *extractor) ofCloud(c *slicer, eye r2.Vec) []feature {
	type column struct {
		nearest, low, high, count float64
		sum                       r2.Vec
	}
	var all [columns]column
	for _, p := range c.samples {
		if k := &all[p.column]; k.nearest == 0 || p.distance < k.nearest {
			k.nearest, k.low, k.high = p.distance, p.Z, p.Z
		}
	}
	for _, p := range c.samples {
		if k := &all[p.column]; p.distance < k.nearest*1.02+columnDepth {
			k.low, k.high, k.count, k.sum = min(k.low, p.Z), max(k.high, p.Z), k.count+1, r2.Add(k.sum, plane.Flat(p.Vec))
		}
	}
	// A cloud does not state its field of view, so only a column between others is known to be open.
	first := slices.IndexFunc(all[:], func(k column) bool { return k.count > 0 })
	x.echoes = x.echoes[:0]
	for i, empty := max(first, 0), 0; i < columns; i++ {
		k := &all[i]
		if empty++; k.count == 0 {
			continue
		}
		if empty > 2 { // one empty column may lie between two rays
			x.echoes = append(x.echoes, echo{distance: math.Inf(1)})
		}
		e := echo{at: r2.Scale(1/k.count, k.sum)}
		if k.high-k.low > leastRise {
			e.distance = plane.Norm(r2.Sub(e.at, eye))
		}
		x.echoes, empty = append(x.echoes, e), 0
	}
	return x.extract(eye, 2*math.Pi/columns)
}
