package space

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// ViewCell is the spacing, in metres, of the points of the floor that are seen or unseen.
// No robot fits between two of them.
const ViewCell = 0.05

// View is the set of lattice points that have been seen, in tiles of 64 by 64 bits. The zero
// value has seen nothing.
type View struct {
	tiles []viewTile
	// fence is points of the frontier that are known more exactly than the lattice has them.
	fence []r2.Vec
}

type viewTile struct {
	key tileKey
	*tileBits
}

// tileBits holds a row in each word. recent is the part of seen that the next ageing spares.
type tileBits struct{ seen, recent [64]uint64 }

type tileKey struct{ x, y int }

var unseenTile tileBits

func (v *View) find(key tileKey) (int, bool) {
	return slices.BinarySearchFunc(v.tiles, key, func(t viewTile, key tileKey) int {
		return cmp.Or(cmp.Compare(t.key.y, key.y), cmp.Compare(t.key.x, key.x))
	})
}

func (v *View) tile(x, y int) *tileBits {
	if i, found := v.find(tileKey{x, y}); found {
		return v.tiles[i].tileBits
	}
	return &unseenTile
}

// Holds reports whether the lattice point nearest to p has been seen.
func (v *View) Holds(p r3.Vec) bool {
	x, y := int(math.Round(p.X/ViewCell)), int(math.Round(p.Y/ViewCell))
	return v.tile(x>>6, y>>6).seen[y&63]>>(x&63)&1 != 0
}

// frontier appends the unseen points that have a seen one beside them.
func (v *View) frontier(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	for _, p := range v.fence {
		if dx, dy := p.X-centre.X, p.Y-centre.Y; dx*dx+dy*dy <= reach*reach {
			dst = append(dst, geom.Obstacle{Center: r3.Vec{X: p.X, Y: p.Y}, Cylinder: true})
		}
	}
	if len(v.tiles) == 0 {
		return dst
	}
	first, last := v.tiles[0].key, v.tiles[len(v.tiles)-1].key
	for _, t := range v.tiles {
		first.x, last.x = min(first.x, t.key.x), max(last.x, t.key.x)
	}
	limit := func(metres float64, first, last int) int {
		return int(math.Round(geom.Clamp(metres/ViewCell, float64(first<<6-1), float64(last<<6+64))))
	}
	left, right := limit(centre.X-reach, first.x, last.x), limit(centre.X+reach, first.x, last.x)
	low, high := limit(centre.Y-reach, first.y, last.y), limit(centre.Y+reach, first.y, last.y)
	for ty := low >> 6; ty <= high>>6; ty++ {
		for tx := left >> 6; tx <= right>>6; tx++ {
			var rows [66]uint64 // the tile's, between its neighbours' nearest
			copy(rows[1:], v.tile(tx, ty).seen[:])
			rows[0], rows[65] = v.tile(tx, ty-1).seen[63], v.tile(tx, ty+1).seen[0]
			west, east, mask := v.tile(tx-1, ty), v.tile(tx+1, ty), columns(tx, left, right)
			for y := max(low, ty<<6); y <= min(high, ty<<6+63); y++ {
				r := y & 63
				here := rows[r+1]
				beside := rows[r] | rows[r+2] | here<<1 | west.seen[r]>>63 | here>>1 | east.seen[r]<<63
				for word := beside &^ here & mask; word != 0; word &= word - 1 {
					p := r3.Vec{X: float64(tx<<6+bits.TrailingZeros64(word)) * ViewCell, Y: float64(y) * ViewCell}
					if dx, dy := p.X-centre.X, p.Y-centre.Y; dx*dx+dy*dy <= reach*reach {
						dst = append(dst, geom.Obstacle{Center: p, Cylinder: true})
					}
				}
			}
		}
	}
	return dst
}

// Aged returns the view without what has not been seen again since it was last aged.
func (v *View) Aged() *View {
	aged := &View{}
	for _, t := range v.tiles {
		if t.recent != unseenTile.recent {
			aged.tiles = append(aged.tiles, viewTile{t.key, &tileBits{seen: t.recent}})
		}
	}
	return aged
}

// Fenced returns the view with these further points on its frontier, until it is aged.
func (v *View) Fenced(fence []r2.Vec) *View { return &View{v.tiles, fence} }

// Unfenced returns the view without the further points for which gone is true: v itself, if there are none.
func (v *View) Unfenced(gone func(r2.Vec) bool) *View {
	if !slices.ContainsFunc(v.fence, gone) {
		return v
	}
	return v.Fenced(slices.DeleteFunc(slices.Clone(v.fence), gone))
}

// With returns the view in which the stencil's points are seen too: v itself, if that is no news.
func (v *View) With(s *Stencil) *View {
	next := v
	for i := range s.tiles {
		rows, key := &s.tiles[i], tileKey{s.first.x + i%s.across, s.first.y + i/s.across}
		old, news := next.tile(key.x, key.y), uint64(0)
		for r, word := range rows {
			news |= word &^ old.recent[r]
		}
		if news == 0 {
			continue
		}
		fresh := *old
		for r, word := range rows {
			fresh.seen[r] |= word
			fresh.recent[r] |= word
		}
		if next == v {
			next = &View{slices.Clone(v.tiles), v.fence}
		}
		if at, found := next.find(key); found {
			next.tiles[at].tileBits = &fresh
		} else {
			next.tiles = slices.Insert(next.tiles, at, viewTile{key, &fresh})
		}
	}
	return next
}

// Stencil is the set of lattice points inside a polygon. Unlike the rest of the package, it
// is working room, to be filled again and again.
type Stencil struct {
	first  tileKey
	across int
	tiles  [][64]uint64
}

// Holds reports whether the lattice point nearest to p is in the stencil.
func (s *Stencil) Holds(p r2.Vec) bool {
	x, y := int(math.Round(p.X/ViewCell))-s.first.x<<6, int(math.Round(p.Y/ViewCell))-s.first.y<<6
	i := y>>6*s.across + x>>6
	return x >= 0 && y >= 0 && x>>6 < s.across && i < len(s.tiles) && s.tiles[i][y&63]>>(x&63)&1 != 0
}

// Fill sets the stencil to the inside of a polygon, by the even-odd rule. Each edge flips one bit in each
// row that it crosses, and a running XOR along the row then fills 64 points at a time.
func (s *Stencil) Fill(polygon []r2.Vec) *Stencil {
	if s.tiles = s.tiles[:0]; len(polygon) < 3 {
		return s
	}
	b := nowhere
	for _, p := range polygon {
		b.include(r3.Vec{X: p.X, Y: p.Y}, ViewCell*2)
	}
	tileOf := func(metres float64) int { return int(math.Floor(metres/ViewCell)) >> 6 }
	s.first = tileKey{tileOf(b.lowX), tileOf(b.lowY)}
	s.across = tileOf(b.highX) - s.first.x + 1
	count := s.across * (tileOf(b.highY) - s.first.y + 1)
	s.tiles = slices.Grow(s.tiles, count)[:count]
	clear(s.tiles)

	// Coordinates are positive from here on, so that int() rounds down.
	corner := r2.Vec{X: float64(s.first.x << 6), Y: float64(s.first.y << 6)}
	from := r2.Sub(r2.Scale(1/ViewCell, polygon[len(polygon)-1]), corner)
	for _, p := range polygon {
		to := r2.Sub(r2.Scale(1/ViewCell, p), corner)
		if low, high := min(int(from.Y), int(to.Y)), max(int(from.Y), int(to.Y)); low < high {
			slope := (to.X - from.X) / (to.Y - from.Y)
			for y := low + 1; y <= high; y++ {
				x := int(from.X+slope*(float64(y)-from.Y)) + 1
				s.tiles[y>>6*s.across+x>>6][y&63] ^= 1 << (x & 63)
			}
		}
		from = to
	}
	for band := range slices.Chunk(s.tiles, s.across) {
		for r := range 64 {
			var inside uint64
			for i := range band {
				word := band[i][r]
				for shift := 1; word != 0 && shift < 64; shift *= 2 {
					word ^= word << shift
				}
				band[i][r] = word ^ inside
				inside = -(band[i][r] >> 63)
			}
		}
	}
	return s
}
