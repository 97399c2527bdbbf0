package sensor

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// fans is the number of upright planes round the sensor in which free space is worked out.
	fans = degrees / 2
	// mostRings bounds how many cells from the sensor that is.
	mostRings = 192
)

// survey is the working room of [Lidar.Survey].
type survey struct {
	// free is how far each pixel of the image is free, and upright that by its own column alone.
	free, upright [degrees][rows]float32
	// under[k][r] has the bits of the layers that lie under row r, k cells from the sensor.
	under [mostRings + 1][rows + 1]uint64
	// rings[f][k] has those that are seen in fan f.
	rings [fans][mostRings + 1]uint64
}

// rowSines and rowCosines are those of the elevations of the rows' middles.
var rowSines, rowCosines = func() (sines, cosines [rows]float64) {
	for row := range rows {
		sines[row] = (float64(row)+0.5)*(2.0/rows) - 1
		cosines[row] = math.Sqrt(1 - sines[row]*sines[row])
	}
	return sines, cosines
}()

// Survey sets a block to the points of a lattice that the last cloud has shown to be free, round the sensor, and returns
// where that was. It works from the range image, so its cost does not grow with the points.
func (l *Lidar) Survey(b *space.Block, cell float64) (origin r3.Vec) {
	if l.survey == nil {
		l.survey = new(survey)
	}
	s, eye := l.survey, l.robot.After(l.eye)
	last := min(mostRings, int(l.settings.Range/cell))
	b.Place(eye.Shift, cell, last)
	at := r3.Scale(1/cell, eye.Shift)
	l.fillImage()
	for k := range last + 1 {
		for row := range rows {
			sine := float64(row)*(2.0/rows) - 1
			s.under[k][row] = b.Between(math.Inf(-1), at.Z+(float64(k)+1e-6)*sine/math.Sqrt(1-sine*sine))
		}
		s.under[k][rows] = math.MaxUint64
	}
	intoEye := rigid.Pose{Turn: eye.Turn}.Inverse().Matrix()
	for f := range fans {
		l.fillFan(f, &intoEye, cell, last)
	}
	for y := range b.Side {
		dy := float64(b.Y+y) - at.Y
		for x := range b.Side {
			dx := float64(b.X+x) - at.X
			if k := int(math.Sqrt(dx*dx+dy*dy) + 0.5); k <= last {
				b.Words[y*b.Side+x] = s.rings[int((bearing(dy, dx)*(0.5/math.Pi)+1)*fans)%fans][k]
			}
		}
	}
	return eye.Shift
}

// lesser returns the lesser of two ranges, of which zero is none.
func lesser(a, b float32) float32 {
	return math.Float32frombits(min(math.Float32bits(a)-1, math.Float32bits(b)-1) + 1)
}

// fillImage works out how far each pixel is free. A surface may reach from a return up to the next ray, so a pixel takes the least
// of the returns round it, out to the nearest ray on each side, and across also to the edge of a fan.
func (l *Lidar) fillImage() {
	const gap = spare + 1
	s, g := l.survey, &l.image
	for column := range degrees {
		least, upright := &g.least[column], &s.upright[column]
		*upright = *least
		for i, word := range g.filled[column] {
			for ; word != 0; word &= word - 1 {
				row := i<<6 + bits.TrailingZeros64(word)
				for _, side := range [2]int{-1, 1} {
					for r := row + side; r >= 0 && r < rows && r != row+side*(gap+1); r += side {
						if upright[r] = lesser(upright[r], least[row]); least[r] > 0 {
							break
						}
					}
				}
			}
		}
	}
	for column := range degrees {
		free := &s.free[column]
		*free = s.upright[column]
		for _, side := range [2]int{-1, 1} {
			for k := 1; k <= gap; k++ {
				next := (column + side*k + degrees) % degrees
				if g.filled[next] == (rowSet{}) {
					continue
				}
				for row, depth := range &s.upright[next] {
					free[row] = lesser(free[row], depth)
				}
				if k > 1 {
					break
				}
			}
		}
	}
}

// freeAlong returns how far a direction, in the image's axes, is free. Without a return round it, that is as far as the
// sensor reaches, unless something may be too near to measure.
func (l *Lidar) freeAlong(direction r3.Vec) float64 {
	var x pixel
	x.aim(direction)
	switch depth := l.survey.free[x.column][x.row]; {
	case !l.field.holds(&x), depth == 0 && (l.dark[x.column] || l.shaded[x.column]):
		return 0
	case depth > 0:
		return float64(depth)
	}
	return l.reach()
}

// fillFan works out the rings of a fan. From ring to ring some rows end, and each run of those that are left is a run of layers.
func (l *Lidar) fillFan(f int, intoEye *rigid.Matrix, cell float64, last int) {
	s := l.survey
	sin, cos := math.Sincos((float64(f) + 0.5) * (2 * math.Pi / fans))
	level, up := intoEye.Apply(r3.Vec{X: cos, Y: sin}), intoEye.Apply(r3.Vec{Z: 1})
	var ending [mostRings + 1]rowSet
	var alive rowSet
	for row := range rows {
		free := l.freeAlong(r3.Add(r3.Scale(rowCosines[row], level), r3.Scale(rowSines[row], up)))
		// A point may be half a cell farther than its ring.
		if k := min(free, l.settings.Range)*rowCosines[row]/cell - 0.5; k >= 0 {
			alive[row>>6] |= 1 << (row & 63)
			ending[min(int(k), last)][row>>6] |= 1 << (row & 63)
		}
	}
	for k := range last + 1 {
		var word, carry uint64
		for i, run := range alive {
			for edges := run ^ (run<<1 | carry); edges != 0; edges &= edges - 1 {
				word ^= s.under[k][i<<6+bits.TrailingZeros64(edges)]
			}
			carry, alive[i] = run>>63, run&^ending[k][i]
		}
		s.rings[f][k] = word ^ -carry
	}
}
