package space

import (
	"iter"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// coarseCell is the side, in metres, above which a cell is covered as the square that it is.
// The circle round a smaller one sticks out by about 2 cm at most.
const coarseCell = 0.11

// Grid holds the occupied cells of a map, a bit for each. Rows run along x, and the origin
// is the corner of the first cell.
type Grid struct {
	width, height, words int
	side                 float64
	// border is the occupied cells that have a free one, or the outside, beside them.
	occupied, border []uint64
	borders          int
}

// NewGrid returns the grid in which a cell is occupied if its value is from threshold to 127.
// There must be width × height values.
func NewGrid(width, height int, side float64, values []byte, threshold byte) *Grid {
	g := &Grid{width: width, height: height, words: (width + 63) / 64, side: side}
	g.occupied, g.border = make([]uint64, g.words*height), make([]uint64, g.words*height)
	for y := range height {
		row := g.occupied[y*g.words:]
		for x, v := range values[y*width : (y+1)*width] {
			if int8(v) >= int8(threshold) {
				row[x>>6] |= 1 << (x & 63)
			}
		}
	}
	for y := range height {
		for w := range g.words {
			if here := g.word(w, y); here != 0 {
				inner := (here<<1 | g.word(w-1, y)>>63) & (here>>1 | g.word(w+1, y)<<63) & g.word(w, y-1) & g.word(w, y+1)
				g.border[y*g.words+w] = here &^ inner
				g.borders += bits.OnesCount64(here &^ inner)
			}
		}
	}
	return g
}

func (g *Grid) word(w, y int) uint64 {
	if w < 0 || w >= g.words || y < 0 || y >= g.height {
		return 0
	}
	return g.occupied[y*g.words+w]
}

// bordersWithin yields the border cells whose centres are in a square round (x, y). All
// is in cells.
func (g *Grid) bordersWithin(x, y, reach float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		left, right := span(x, reach, g.width)
		low, high := span(y, reach, g.height)
		if left > right || low > high || math.IsNaN(x+y+reach) {
			return
		}
		for w := left >> 6; w <= right>>6; w++ {
			mask := columns(w, left, right)
			for row := low; row <= high; row++ {
				for word := g.border[row*g.words+w] & mask; word != 0; word &= word - 1 {
					if !yield(w<<6+bits.TrailingZeros64(word), row) {
						return
					}
				}
			}
		}
	}
}

// span returns the first and the last of count cells whose centres are within reach of v.
func span(v, reach float64, count int) (first, last int) {
	n := float64(count)
	return int(geom.Clamp(math.Ceil(v-reach-0.5), 0, n)), int(geom.Clamp(math.Floor(v+reach-0.5), -1, n-1))
}

// columns returns the bits of word w that stand for the columns from left to right.
func columns(w, left, right int) uint64 {
	return ^uint64(0) << max(0, left-w<<6) & (^uint64(0) >> max(0, w<<6+63-right))
}

// PlacedGrid is a grid in the planning frame.
type PlacedGrid struct {
	*Grid
	x, y, sin, cos float64
}

// At puts the grid's origin at (x, y), and turns it there by yaw.
func (g *Grid) At(x, y, yaw float64) PlacedGrid {
	sin, cos := math.Sincos(yaw)
	return PlacedGrid{g, x, y, sin, cos}
}

// Moved returns the grid in the parent frame of a pose.
func (g PlacedGrid) Moved(by plane.Pose) PlacedGrid {
	at, facing := by.Apply(r2.Vec{X: g.x, Y: g.y}), plane.Turned(r2.Vec{X: g.cos, Y: g.sin}, plane.Unit(by.Heading))
	return PlacedGrid{g.Grid, at.X, at.Y, facing.Y, facing.X}
}

// inCells returns p in the grid's own axes and units, and point is its inverse.
func (g *PlacedGrid) inCells(p r3.Vec) (x, y float64) {
	dx, dy := (p.X-g.x)/g.side, (p.Y-g.y)/g.side
	return g.cos*dx + g.sin*dy, g.cos*dy - g.sin*dx
}

func (g *PlacedGrid) point(x, y float64) r3.Vec {
	return r3.Vec{X: g.x + g.side*(g.cos*x-g.sin*y), Y: g.y + g.side*(g.sin*x+g.cos*y)}
}

func (g *PlacedGrid) centre(column, row int) r3.Vec {
	return g.point(float64(column)+0.5, float64(row)+0.5)
}

func (g *PlacedGrid) occupies(x, y float64) bool {
	return x >= 0 && y >= 0 && x < float64(g.width) && y < float64(g.height) && g.word(int(x)>>6, int(y))>>(int(x)&63)&1 != 0
}

func (g *PlacedGrid) cover(dst []geom.Obstacle, column, row int, centre r3.Vec, reach float64) []geom.Obstacle {
	if g.side <= coarseCell {
		return append(dst, geom.Obstacle{Center: g.centre(column, row), Radius: g.side / math.Sqrt2, Cylinder: true})
	}
	square := geom.Box{Axes: [3]r3.Vec{{X: g.cos, Y: g.sin}, {X: -g.sin, Y: g.cos}, {Z: 1}}, Half: [3]float64{g.side / 2, g.side / 2}}
	return geom.Obstacle{Center: g.centre(column, row), Cylinder: true, Box: &square}.Cover(dst, centre, reach)
}

func (g *PlacedGrid) near(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	x, y := g.inCells(centre)
	within := reach/g.side + math.Sqrt2/2
	for column, row := range g.bordersWithin(x, y, within) {
		if dx, dy := float64(column)+0.5-x, float64(row)+0.5-y; dx*dx+dy*dy <= within*within {
			dst = g.cover(dst, column, row, centre, reach)
		}
	}
	// Deep inside a wall, its border may be out of reach.
	if g.occupies(x, y) && g.border[int(y)*g.words+int(x)>>6]>>(int(x)&63)&1 == 0 {
		dst = g.cover(dst, int(x), int(y), centre, reach)
	}
	return dst
}

func (g *PlacedGrid) clearance(p r3.Vec, reach float64) float64 {
	x, y := g.inCells(p)
	if g.occupies(x, y) {
		return min(reach, -g.side/2)
	}
	// Look in ever larger squares, so that the cost follows the distance and not the reach.
	least := reach / g.side
	for within := 16.0; g.borders > 0 && least > 0; within *= 4 {
		for column, row := range g.bordersWithin(x, y, min(within, least)+0.5) {
			dx, dy := beyond(x, float64(column), float64(column+1)), beyond(y, float64(row), float64(row+1))
			least = min(least, math.Sqrt(dx*dx+dy*dy))
		}
		if !(within < least) {
			return min(reach, least*g.side)
		}
	}
	return reach
}

// Maps are all the grids in force. Nil is none.
type Maps []PlacedGrid

// Near appends round obstacles that cover the border cells within reach of centre, and the
// occupied cell that centre is in.
func (m *Maps) Near(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	grids := m.grids()
	for i := range grids {
		dst = grids[i].near(dst, centre, reach)
	}
	return dst
}

// Bounds returns the corners of a rectangle that holds the maps.
func (m *Maps) Bounds() (low, high r3.Vec) {
	b := nowhere
	for _, g := range m.grids() {
		w, h := float64(g.width), float64(g.height)
		for _, corner := range []r3.Vec{g.point(0, 0), g.point(w, 0), g.point(0, h), g.point(w, h)} {
			b.include(corner, 0)
		}
	}
	return r3.Vec{X: b.lowX, Y: b.lowY}, r3.Vec{X: b.highX, Y: b.highY}
}

// Each calls f with every border cell.
func (m *Maps) Each(f func(centre r3.Vec, side float64)) {
	for _, g := range m.grids() {
		for column, row := range g.bordersWithin(0, 0, math.Inf(1)) {
			f(g.centre(column, row), g.side)
		}
	}
}

func (m *Maps) grids() Maps {
	if m == nil {
		return nil
	}
	return *m
}

func (m *Maps) clearance(p r3.Vec, reach float64) float64 {
	for _, g := range m.grids() {
		reach = g.clearance(p, reach)
	}
	return reach
}

func (m *Maps) count() (cells int) {
	for _, g := range m.grids() {
		cells += g.borders
	}
	return cells
}
