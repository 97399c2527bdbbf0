package route

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// The floor is tiled with side×side buckets, over and over, so an index has no bounds
// and a fixed size. Far items that share a bucket cost only time.
const side = 64

func bucket(x, y int) int { return y&(side-1)*side + x&(side-1) }

// index finds items by their place as seen from above. It is reset, added to, sorted and then read.
type index[T any] struct {
	perBucket float64
	added     []T
	buckets   []int32 // of the added items
	// Bucket b is sorted[first[b]:first[b+1]].
	sorted []T
	first  [side*side + 2]int32
}

func (x *index[T]) reset(perBucket float64) {
	x.perBucket, x.added, x.buckets = perBucket, x.added[:0], x.buckets[:0]
	clear(x.first[:])
}

func (x *index[T]) tile(v float64) int { return int(math.Floor(v * x.perBucket)) }

// add puts an item in every bucket within reach of p.
func (x *index[T]) add(item T, p r3.Vec, reach float64) {
	for row, top := x.tile(p.Y-reach), x.tile(p.Y+reach); row <= top; row++ {
		for column, right := x.tile(p.X-reach), x.tile(p.X+reach); column <= right; column++ {
			b := bucket(column, row)
			x.added, x.buckets = append(x.added, item), append(x.buckets, int32(b))
			x.first[b+2]++
		}
	}
}

// sort is a counting sort, which keeps the order within a bucket.
func (x *index[T]) sort() {
	for b := 2; b < len(x.first); b++ {
		x.first[b] += x.first[b-1]
	}
	x.sorted = slices.Grow(x.sorted[:0], len(x.added))[:len(x.added)]
	for i, b := range x.buckets {
		x.sorted[x.first[b+1]] = x.added[i]
		x.first[b+1]++
	}
}

// near yields the items of every bucket within reach of p, a run of buckets at a time.
func (x *index[T]) near(p r3.Vec, reach float64) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		if len(x.sorted) == 0 {
			return
		}
		from, to := x.tile(p.X-reach)&(side-1), x.tile(p.X+reach)&(side-1)
		for y, top := x.tile(p.Y-reach), x.tile(p.Y+reach); y <= top; y++ {
			row, from := x.first[bucket(0, y):], from
			if from > to {
				if !yield(x.sorted[row[from]:row[side]]) {
					return
				}
				from = 0
			}
			if !yield(x.sorted[row[from]:row[to+1]]) {
				return
			}
		}
	}
}
