package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Field answers how far a point is from the nearest obstacle, up to a reach.
type Field struct {
	// Area is empty, or the x_min, y_min, x_max and y_max of walls that stand round everything.
	Area []float64

	obstacles    []geom.Obstacle
	floor, reach float64
	perBucket    float64
	buckets      [side * side][]int32
	used         []int32 // the buckets that are not empty
	large        []int32
}

// Reset indexes the obstacles, which it keeps. floor is the least height, or −Inf.
func (f *Field) Reset(obstacles []geom.Obstacle, floor, reach float64) {
	for _, b := range f.used {
		f.buckets[b] = f.buckets[b][:0]
	}
	f.obstacles, f.floor, f.reach, f.used, f.large = obstacles, floor, reach, f.used[:0], f.large[:0]
	smallest := math.Inf(1)
	for _, o := range obstacles {
		smallest = min(smallest, o.Reach())
	}
	f.perBucket = 1 / max(smallest+reach, 0.05)
	for i, o := range obstacles {
		r := o.Reach() + reach
		if 2*r*f.perBucket > widest {
			f.large = append(f.large, int32(i))
			continue
		}
		for y, top := f.tile(o.Center.Y-r), f.tile(o.Center.Y+r); y <= top; y++ {
			for x, right := f.tile(o.Center.X-r), f.tile(o.Center.X+r); x <= right; x++ {
				b := bucket(x, y)
				if len(f.buckets[b]) == 0 {
					f.used = append(f.used, int32(b))
				}
				f.buckets[b] = append(f.buckets[b], int32(i))
			}
		}
	}
}

func (f *Field) tile(v float64) int { return int(math.Floor(v * f.perBucket)) }

// Clearance returns the distance from p to the nearest obstacle or the floor,
// negative inside one, and at most the reach.
func (f *Field) Clearance(p r3.Vec) float64 {
	clearance, _ := f.nearest(p)
	return clearance
}

// candidates lists every obstacle within reach of p, among others.
func (f *Field) candidates(p r3.Vec) [2][]int32 {
	return [2][]int32{f.buckets[bucket(f.tile(p.X), f.tile(p.Y))], f.large}
}

// nearest also returns the obstacle, or nil for the floor, the area or none.
func (f *Field) nearest(p r3.Vec) (clearance float64, nearest *geom.Obstacle) {
	clearance, _ = f.bound(p)
	clearance = min(clearance, f.reach)
	for _, list := range f.candidates(p) {
		for _, i := range list {
			o := &f.obstacles[i]
			if limit, squared := clearance+o.Radius, r3.Norm2(o.Offset(p)); limit > 0 && squared < limit*limit {
				clearance, nearest = math.Sqrt(squared)-o.Radius, o
			}
		}
	}
	return clearance, nearest
}

// bound returns the distance from p to the floor or the nearest of the area's walls, and the direction in which it grows.
func (f *Field) bound(p r3.Vec) (clearance float64, inward r3.Vec) {
	clearance, inward = p.Z-f.floor, r3.Vec{Z: 1}
	for i, edge := range f.Area {
		normal := [4]r3.Vec{{X: 1}, {Y: 1}, {X: -1}, {Y: -1}}[i]
		if gap := r3.Dot(normal, r3.Sub(p, r3.Vec{X: edge, Y: edge})); gap < clearance {
			clearance, inward = gap, normal
		}
	}
	return clearance, inward
}

// away returns the clearance at p and the direction in which it grows.
func (f *Field) away(p r3.Vec) (float64, r3.Vec) {
	clearance, o := f.nearest(p)
	if o == nil {
		_, inward := f.bound(p)
		return clearance, inward
	}
	return clearance, geom.Direction(o.Offset(p))
}
