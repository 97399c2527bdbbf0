package sensor

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// rows, even in the sine of the elevation, are 0.9° apart at the horizon.
	rows = 128
	// A sparse lidar leaves up to spare rows and columns empty on either side of a ray.
	spare = 3
	// viewSlack, in radians, lets a mark at the very edge of the field of view count as in it.
	viewSlack = 0.003
)

// interval is empty unless any is set.
type interval struct {
	low, high float64
	any       bool
}

func (v *interval) include(x float64) {
	switch {
	case !v.any:
		*v = interval{x, x, true}
	case x < v.low:
		v.low = x
	case x > v.high:
		v.high = x
	}
}

func (v *interval) join(other interval, shift float64) {
	if other.any {
		v.include(other.low + shift)
		v.include(other.high + shift)
	}
}

func (v *interval) holds(x, slack float64) bool {
	return v.any && x >= v.low-slack && x <= v.high+slack
}

// extent bounds the directions of a column's points: their bearings, in columns from its start, and the
// sines of their elevations.
type extent struct{ across, up interval }

// rowSet has a bit for each row of a column.
type rowSet [rows / 64]uint64

func (s *rowSet) has(row int) bool { return s[row>>6]>>(row&63)&1 != 0 }

func (s *rowSet) count() int { return bits.OnesCount64(s[0]) + bits.OnesCount64(s[1]) }

// rangeImage holds the least range of a cloud's points in each direction. Looking a mark up in it
// takes the place of casting every ray, so the cost of clearing does not grow with the points.
type rangeImage struct {
	// least is zero where there is no point.
	least [degrees][rows]float32
	// ever is of all the points so far, and view the field of view that they show.
	ever, view [degrees]extent
	// filled are the pixels that have a return, and beams those that had one in an earlier cloud. An empty
	// pixel is a ray without a return if it is among the beams, and may otherwise lie between the rays.
	filled, beams [degrees]rowSet
}

// clear makes room for the next cloud.
func (g *rangeImage) clear() {
	clear(g.least[:])
	clear(g.filled[:])
}

// keepBeams adds the present cloud's pixels to the beams.
func (g *rangeImage) keepBeams() {
	for i, filled := range g.filled {
		g.beams[i] = rowSet{g.beams[i][0] | filled[0], g.beams[i][1] | filled[1]}
	}
}

// pixel is a point as the image has it: across is its bearing in columns from the start of its own,
// and up the sine of its elevation.
type pixel struct {
	column, row          int
	across, up, distance float64
}

func (x *pixel) aim(p r3.Vec) {
	x.distance = math.Sqrt(r3.Norm2(p)) + 1e-12
	x.up = p.Z / x.distance
	across := (bearing(p.Y, p.X)*(0.5/math.Pi) + 1) * degrees
	whole := int(across)
	x.column, x.across, x.row = whole%degrees, across-float64(whole), min(int((x.up+1)*(rows/2)), rows-1)
}

// add enters a return.
func (g *rangeImage) add(x *pixel) {
	if least := &g.least[x.column][x.row]; *least == 0 || float32(x.distance) < *least {
		*least = float32(x.distance)
		g.filled[x.column][x.row>>6] |= 1 << (x.row & 63)
	}
	g.ever[x.column].across.include(x.across)
	g.ever[x.column].up.include(x.up)
}

// block enters a return from the robot itself, behind which nothing can be seen.
func (g *rangeImage) block(x *pixel) { g.least[x.column][x.row] = math.SmallestNonzeroFloat32 }

// learn renews the field of view. It is exact at its edges, since a thing that has just left the view
// must not be taken for gone.
func (g *rangeImage) learn() {
	for i := range g.view {
		v := extent{up: g.ever[i].up}
		for k := -spare; k <= spare; k++ {
			beside := &g.ever[(i+k+degrees)%degrees]
			if v.across.join(beside.across, float64(k)); !g.ever[i].up.any {
				v.up.join(beside.up, 0)
			}
		}
		g.view[i] = v
	}
}

// isInView reports whether a direction is in the field of view.
func (g *rangeImage) isInView(x *pixel) bool {
	v := &g.view[x.column]
	return v.across.holds(x.across, viewSlack*degrees/(2*math.Pi)) && v.up.holds(x.up, viewSlack)
}

// look returns the least range in a direction, and whether that is direct or of the rays round about. It is
// +Inf if there are none.
func (g *rangeImage) look(x *pixel) (depth float64, direct bool) {
	column, row := x.column, x.row
	if least := g.least[column][row]; least > 0 {
		return float64(least), true
	}
	depth = math.Inf(1)
	for k := -1; k <= 1; k++ {
		for _, least := range g.least[(column+k+degrees)%degrees][max(0, row-spare+1):min(rows, row+spare)] {
			if least > 0 {
				depth = min(depth, float64(least))
			}
		}
	}
	return depth, false
}

// isBroad reports whether a return is one of a level row of three returns or more, broadWidth long, as a sparse
// lidar draws on a surface.
func (g *rangeImage) isBroad(x *pixel) bool {
	const step = 2 * math.Pi / degrees
	count, span, behind, gate := 1, 0, 0, leastGate+2*step*x.distance
	for _, side := range []int{1, -1} {
		last := 0
		for k, depth := 1, x.distance; k <= last+spare && k < degrees/16 && (last < 2 || float64(last)*step*x.distance < broadWidth); k++ {
			next := float64(g.least[(x.column+side*k+degrees)%degrees][x.row])
			if next == 0 {
				continue
			}
			if last == 0 && next > depth+leastGate {
				behind++
			}
			if math.Abs(next-depth) > gate {
				break
			}
			count, last, depth = count+1, k, next
		}
		span += last
	}
	// What stands out before both its neighbours is dust near a surface.
	return behind < 2 && count >= 3 && float64(span)*step*x.distance >= broadWidth
}

// isTall reports whether a return is one of three or more over each other, as a sparse lidar draws on a pole or on a surface that it grazes.
func (g *rangeImage) isTall(x *pixel) bool {
	count := 1
	for _, side := range [2]int{1, -1} {
		for row, last := x.row+side, x.row; row >= 0 && row < rows && side*(row-last) <= spare+1 && count < 3; row += side {
			if next := float64(g.least[x.column][row]); next > 0 {
				if math.Abs(next-x.distance) > leastGate+uprightShare*x.distance {
					break
				}
				count, last = count+1, row
			}
		}
	}
	return count >= 3
}
