package space

import (
	"maps"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// Layers is the number of lattice points, one over the other, that a word holds.
	Layers = 64
	// A brick is brickSide columns wide and long, and a word high.
	brickShift = 4
	brickSide  = 1 << brickShift
)

// Volume is the set of the points of a cubic lattice that have been seen to be free: a [View] in space.
type Volume struct {
	// Cell is the lattice's spacing, in metres.
	Cell   float64
	bricks map[brickKey]brick
}

type brickKey struct{ x, y, z int32 }

type words [brickSide * brickSide]uint64

// brick holds what was seen before the last ageing, and what has been since. Nil is nothing.
type brick struct{ old, recent *words }

// Gaze is the field of view of a robot in the air.
type Gaze struct {
	// Yaw is the bearing of its middle on the robot, and Across half its width, in radians.
	Yaw, Across float64
	// Up and Down are the heights that it covers for each level metre, and Reach is how far it sees.
	Up, Down, Reach float64
}

// Block is a square of columns of a volume's lattice. Bit b of word y·Side+x stands for the point (X+x, Y+y, Z+b).
// Unlike the rest of the package, it is working room.
type Block struct {
	X, Y, Z, Side int
	Words         []uint64
}

// Place empties the block, and has it reach so many columns from the point nearest to a centre.
func (b *Block) Place(centre r3.Vec, cell float64, columns int) {
	b.X, b.Y, b.Z = int(math.Round(centre.X/cell))-columns, int(math.Round(centre.Y/cell))-columns, int(math.Round(centre.Z/cell))-Layers/2
	b.Side = 2*columns + 1
	b.Words = append(b.Words[:0], make([]uint64, b.Side*b.Side)...)
}

// Between returns the bits of the points from one height to another, both in cells.
func (b *Block) Between(low, high float64) uint64 {
	first, last := geom.Clamp(math.Ceil(low)-float64(b.Z), 0, Layers), geom.Clamp(math.Floor(high)-float64(b.Z), -1, Layers-1)
	return columns(0, int(first), int(last))
}

// overlap calls f with each brick that the block reaches into, the columns that they share, and the block's bit of the brick's first.
func (b *Block) overlap(f func(key brickKey, left, right, low, high, bit int)) {
	for z := b.Z >> 6; z<<6 < b.Z+Layers; z++ {
		for y := b.Y >> brickShift; y<<brickShift < b.Y+b.Side; y++ {
			for x := b.X >> brickShift; x<<brickShift < b.X+b.Side; x++ {
				f(brickKey{int32(x), int32(y), int32(z)}, max(x<<brickShift, b.X), min((x+1)<<brickShift, b.X+b.Side),
					max(y<<brickShift, b.Y), min((y+1)<<brickShift, b.Y+b.Side), z<<6-b.Z)
			}
		}
	}
}

// shifted returns a word with its bits moved up, or down by a negative number.
func shifted(word uint64, by int) uint64 { return word << max(by, 0) >> max(-by, 0) }

func inBrick(x, y int) int { return y&(brickSide-1)<<brickShift | x&(brickSide-1) }

// With returns the volume in which a block's points are seen too, without what is farther from that than it is wide.
func (v *Volume) With(b *Block) *Volume {
	next := &Volume{v.Cell, make(map[brickKey]brick, len(v.bricks))}
	for key, k := range v.bricks {
		x, y, z := int(key.x)<<brickShift-b.X-b.Side/2, int(key.y)<<brickShift-b.Y-b.Side/2, int(key.z)<<6-b.Z
		if max(x, -x, y, -y, z, -z) < max(b.Side, 2*Layers)+brickSide {
			next.bricks[key] = k
		}
	}
	b.overlap(func(key brickKey, left, right, low, high, bit int) {
		k := next.bricks[key]
		var seen words
		if k.recent != nil {
			seen = *k.recent
		}
		var news uint64
		for y := low; y < high; y++ {
			to := seen[inBrick(left, y):]
			for i, word := range b.Words[(y-b.Y)*b.Side+left-b.X:][:right-left] {
				word = shifted(word, -bit)
				news |= word &^ to[i]
				to[i] |= word
			}
		}
		if news != 0 {
			next.bricks[key] = brick{k.old, new(seen)}
		}
	})
	return next
}

// Aged returns the volume without what has not been seen again since it was last aged.
func (v *Volume) Aged() *Volume {
	aged := &Volume{v.Cell, maps.Clone(v.bricks)}
	for key, k := range v.bricks {
		if aged.bricks[key] = (brick{old: k.recent}); k.recent == nil {
			delete(aged.bricks, key)
		}
	}
	return aged
}

// Holds reports whether the lattice point nearest to p has been seen.
func (v *Volume) Holds(p r3.Vec) bool {
	x, y, z := int(math.Round(p.X/v.Cell)), int(math.Round(p.Y/v.Cell)), int(math.Round(p.Z/v.Cell))
	k := v.bricks[brickKey{int32(x >> brickShift), int32(y >> brickShift), int32(z >> 6)}]
	holds := func(w *words) bool { return w != nil && w[inBrick(x, y)]>>(z&63)&1 != 0 }
	return holds(k.recent) || holds(k.old)
}

// read adds the points that have been seen to a block.
func (v *Volume) read(b *Block) {
	b.overlap(func(key brickKey, left, right, low, high, bit int) {
		k := v.bricks[key]
		for _, seen := range [2]*words{k.old, k.recent} {
			for y := low; y < high && seen != nil; y++ {
				to := b.Words[(y-b.Y)*b.Side+left-b.X:]
				for i, word := range seen[inBrick(left, y):][:right-left] {
					to[i] |= shifted(word, bit)
				}
			}
		}
	})
}

// frontier appends the unseen points that have a seen one beside, over or under them.
func (v *Volume) frontier(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	// A block's outermost layers and columns serve only as neighbours.
	const inner, widest = Layers - 2, 256
	var room [24 * 24]uint64
	b, at, within := Block{Words: room[:0]}, r3.Scale(1/v.Cell, centre), min(reach/v.Cell, widest)
	for bottom := math.Ceil(at.Z - within); bottom <= at.Z+within; bottom += inner {
		b.Place(centre, v.Cell, int(within)+2)
		b.Z = int(bottom) - 1
		v.read(&b)
		for y := 1; y < b.Side-1; y++ {
			for x, i := 1, y*b.Side+1; x < b.Side-1; x, i = x+1, i+1 {
				here := b.Words[i]
				edge := (b.Words[i-1] | b.Words[i+1] | b.Words[i-b.Side] | b.Words[i+b.Side] | here<<1 | here>>1) &^ here & (1<<(inner+1) - 2)
				p := r3.Vec{X: float64(b.X + x), Y: float64(b.Y + y)}
				half := within*within - (p.X-at.X)*(p.X-at.X) - (p.Y-at.Y)*(p.Y-at.Y)
				if edge == 0 || half < 0 {
					continue
				}
				half = math.Sqrt(half)
				for edge &= b.Between(at.Z-half, at.Z+half); edge != 0; edge &= edge - 1 {
					p.Z = float64(b.Z + bits.TrailingZeros64(edge))
					dst = append(dst, geom.Obstacle{Center: r3.Scale(v.Cell, p)})
				}
			}
		}
	}
	return dst
}
