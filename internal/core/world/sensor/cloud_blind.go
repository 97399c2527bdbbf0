package sensor

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// blindMargin, in metres, allows for a mark that noise has put behind its surface.
	blindMargin = 2 * leastGate
	// In the corner of a camera's image, the least depth is at most widestBlind times as far as in its middle.
	widestBlind = 2
)

// blindZone is the space round a sensor in which it may report nothing for what is there. A cloud does not state
// it, so it is all that is nearer than any return so far: by range, as for a lidar, or by depth, as for a camera.
type blindZone struct {
	// nearest is the least range of any return. shallowest is their least coordinate along each of the
	// opticalAxes, the x and z of the sensor's frame in the image's axes. It is a depth only if it is positive.
	nearest     float64
	shallowest  [2]float64
	opticalAxes [2]r3.Vec
	// shaded marks the columns of the image in which something is remembered in the zone.
	shaded [degrees]bool
	// shadows holds, for each column of voxels, the height of the lowest in the zone toward which a ray has no return.
	// That is −Inf if the ray is due to meet the floor, and so cannot have met the sky.
	shadows map[[2]int]float64
}

func newBlindZone() blindZone {
	return blindZone{nearest: math.Inf(1), shallowest: [2]float64{math.Inf(1), math.Inf(1)}, shadows: map[[2]int]float64{}}
}

// measured shrinks the zone by a return, in the image's axes.
func (z *blindZone) measured(p r3.Vec, distance float64) {
	if distance < z.nearest {
		z.nearest = distance
	}
	for i := range z.opticalAxes {
		if depth := r3.Dot(z.opticalAxes[i], p); depth < z.shallowest[i] {
			z.shallowest[i] = depth
		}
	}
}

// isTooNear reports whether a point, in the image's axes, is in the zone.
func (z *blindZone) isTooNear(p r3.Vec, distance float64) bool {
	isShallow := func(i int) bool {
		return z.shallowest[i] > 0 && r3.Dot(z.opticalAxes[i], p) < z.shallowest[i]+blindMargin
	}
	return distance < z.nearest+blindMargin || distance < widestBlind*z.nearest && (isShallow(0) || isShallow(1))
}

// columnsAcross returns the number of columns that a length, at right angles to a direction, spans.
func columnsAcross(length float64, x *pixel) int {
	level := x.distance * math.Sqrt(max(0, 1-x.up*x.up))
	return int(math.Ceil(min(length/level*(degrees/(2*math.Pi)), degrees/8)))
}

// findShade finds the columns in which a remembered thing may stop rays without a return. eye is the image's pose.
func (l *Lidar) findShade(eye rigid.Pose) {
	clear(l.shaded[:])
	clear(l.shadows)
	intoEye := eye.Inverse().Matrix()
	for _, t := range l.tiles {
		if l.distance(t, eye.Shift) > widestBlind*l.nearest+blindMargin {
			continue
		}
		for i := range t.marks {
			m := &t.marks[i]
			if !m.sure || m.points > 0 {
				continue
			}
			p := intoEye.Apply(m.at)
			if !l.isTooNear(p, math.Sqrt(r3.Norm2(p))) {
				continue
			}
			var x pixel
			if x.aim(p); l.image.isInView(&x) {
				half := columnsAcross(l.settings.Resolution, &x)
				for k := -half; k <= half; k++ {
					l.shaded[(x.column+k+degrees)%degrees] = true
				}
			}
		}
	}
}

// hasLeft updates a mark in the blind zone, and reports whether it is gone. A thing there shows only by its shadow, and nothing
// would mark it again. So it has left only if every ray that passes within the error of its place returns from beyond.
// p is the mark in the image's axes, and x its pixel.
func (l *Lidar) hasLeft(t *tile, m *mark, p r3.Vec, x *pixel) bool {
	const up = spare - 1 // rows; errors of the pose are level
	g, across := &l.image, columnsAcross(leastGate, x)
	var passed, stopped, dark bool
	for k := -across; k <= across && !dark; k++ {
		column := (x.column + k + degrees) % degrees
		stopped = stopped || !g.view[column].across.holds(0.5, 0.5)
		for row := max(0, x.row-up); row <= min(rows-1, x.row+up); row++ {
			switch least := float64(g.least[column][row]); {
			case least == 0:
				dark = dark || g.beams[column].has(row)
			case least < x.distance+passMargin:
				stopped = true
			default:
				passed = true
			}
		}
	}
	if dark && l.usable && !l.isFloorTooNear(p, x.distance) {
		height := m.at.Z
		if l.isFloorDue(r3.Dot(l.up, p)/x.distance + spare*2.0/rows) {
			height = math.Inf(-1)
		}
		if lowest, known := l.shadows[columnOf(t, m)]; !known || height < lowest {
			l.shadows[columnOf(t, m)] = height
		}
	}
	// Rays that all pass on one side of the mark, at the edge of the view, may pass over the thing.
	m.held = !l.usable || dark || stopped || !passed || !g.view[x.column].up.holds(x.up, -2.0/rows)
	m.blank, m.unwatched = 0, m.held
	return !m.held && m.missed()
}

// isFloorTooNear reports whether the steepest rays round p meet the floor inside the zone, and so lack a return anyway.
func (l *Lidar) isFloorTooNear(p r3.Vec, distance float64) bool {
	down := spare*2.0/rows - r3.Dot(l.up, p)/distance
	return down > 0 && l.isTooNear(r3.Scale(l.altitude/down/distance, p), l.altitude/down)
}
