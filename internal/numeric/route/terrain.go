package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// Map is a set of obstacles too large to list. It never changes.
type Map interface {
	// Near appends every obstacle within reach of centre, and may append others.
	Near(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle
	// Bounds returns the corners of a box round the obstacles.
	Bounds() (low, high r3.Vec)
}

// strolling is the speed, in m/s, up to which a route goes round something that moves.
const strolling = 0.2

type disc struct {
	centre r2.Vec
	radius float64
}

// discs are the obstacles round a place.
type discs []disc

// terrain finds the obstacles that stand near a place.
type terrain struct {
	// small is sorted by bucket, and bucket b is small[first[b]:first[b+1]].
	small     []disc
	first     [side*side + 2]int32
	perBucket float64
	largest   float64 // of the small radii
	// others holds boxes and large discs.
	others   Field
	awkward  []geom.Obstacle
	chart    Map
	span     float64 // of the robot, to choose the points that stand for a box
	low      r2.Vec
	high     r2.Vec
	near     discs
	fromMap  []geom.Obstacle
	unsorted []disc

	// work counts what has been done, in units of about a nanosecond on a desktop
	// processor. Unlike a clock, it is the same in every run.
	work int
}

// reset indexes what stands still, for questions that reach no farther than reach.
func (t *terrain) reset(obstacles []geom.Obstacle, chart Map, span, reach float64) {
	t.chart, t.span, t.perBucket, t.largest, t.work = chart, span, 4/reach, 0, 0
	t.low, t.high = r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	if chart != nil {
		low, high := chart.Bounds()
		t.low, t.high = plane.Flat(low), plane.Flat(high)
	}
	t.unsorted, t.awkward = t.unsorted[:0], t.awkward[:0]
	clear(t.first[:])
	for i := range obstacles {
		o := &obstacles[i]
		if o.Motion != nil && geom.Norm(o.Motion.Velocity) > strolling {
			continue
		}
		centre := plane.Flat(o.Center)
		t.low, t.high = enclose(t.low, t.high, centre, o.Reach())
		if o.Box != nil || o.Radius > reach/8 {
			t.awkward = append(t.awkward, *o)
			continue
		}
		t.unsorted, t.largest = append(t.unsorted, disc{centre, o.Radius}), max(t.largest, o.Radius)
		t.first[t.bucket(centre)+2]++
	}
	for b := 2; b < len(t.first); b++ {
		t.first[b] += t.first[b-1]
	}
	t.small = slices.Grow(t.small[:0], len(t.unsorted))[:len(t.unsorted)]
	for _, d := range t.unsorted {
		next := &t.first[t.bucket(d.centre)+1]
		t.small[*next] = d
		*next++
	}
	t.others.Reset(t.awkward, math.Inf(-1), reach)
}

func enclose(low, high, p r2.Vec, radius float64) (_, _ r2.Vec) {
	return r2.Vec{X: min(low.X, p.X-radius), Y: min(low.Y, p.Y-radius)}, r2.Vec{X: max(high.X, p.X+radius), Y: max(high.Y, p.Y+radius)}
}

func (t *terrain) tile(v float64) int  { return int(math.Floor(v * t.perBucket)) }
func (t *terrain) bucket(p r2.Vec) int { return bucket(t.tile(p.X), t.tile(p.Y)) }

// around returns the obstacles within reach of p. The next call overwrites them.
func (t *terrain) around(p r2.Vec, reach float64) discs {
	t.near = t.near[:0]
	if r := reach + t.largest; len(t.small) > 0 {
		from, to := t.tile(p.X-r)&(side-1), t.tile(p.X+r)&(side-1)
		for y, top := t.tile(p.Y-r), t.tile(p.Y+r); y <= top; y++ {
			row, from := t.first[bucket(0, y):], from
			if from > to {
				t.keep(t.small[row[from]:row[side]], p, reach)
				from = 0
			}
			t.keep(t.small[row[from]:row[to+1]], p, reach)
		}
	}
	for _, list := range t.others.candidates(plane.Raised(p)) {
		for _, i := range list {
			t.add(&t.awkward[i], p, reach)
		}
	}
	if t.chart != nil {
		t.fromMap = t.chart.Near(t.fromMap[:0], plane.Raised(p), reach)
		for i := range t.fromMap {
			t.add(&t.fromMap[i], p, reach)
		}
		t.work += 150
	}
	t.work += 100 + 25*len(t.near)
	return t.near
}

func (t *terrain) keep(from []disc, p r2.Vec, reach float64) {
	for _, d := range from {
		if limit := reach + d.radius; r2.Norm2(r2.Sub(d.centre, p)) < limit*limit {
			t.near = append(t.near, d)
		}
	}
	t.work += 3 * len(from)
}

// add keeps an obstacle if it is within reach. A box stands as the points of its core
// that are nearest to p and to a ring round p.
func (t *terrain) add(o *geom.Obstacle, p r2.Vec, reach float64) {
	t.work += 15
	nearest := func(to r2.Vec) r2.Vec {
		if o.Box == nil {
			return plane.Flat(o.Center)
		}
		return r2.Sub(to, plane.Flat(o.Offset(r3.Vec{X: to.X, Y: to.Y, Z: o.Center.Z})))
	}
	first := nearest(p)
	if limit := reach + o.Radius; r2.Norm2(r2.Sub(first, p)) >= limit*limit {
		return
	}
	if t.near = append(t.near, disc{first, o.Radius}); o.Box == nil {
		return
	}
	aside := r2.Scale(t.span, left(unit(r2.Sub(first, p))))
	for _, share := range [...]float64{-1, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1} {
		t.near = append(t.near, disc{nearest(r2.Add(p, r2.Scale(share, aside))), o.Radius})
	}
}

// clearance returns the distance from p to the nearest disc, at most limit, and the way from it.
func (ds discs) clearance(p r2.Vec, limit float64) (float64, r2.Vec) {
	var away r2.Vec
	for _, d := range ds {
		offset := r2.Sub(p, d.centre)
		if r := limit + d.radius; r > 0 && r2.Norm2(offset) < r*r {
			limit, away = plane.Norm(offset)-d.radius, offset
		}
	}
	return limit, unit(away)
}

// sweep returns the least clearance of the segment from a to b, at most limit, and where that is.
func (ds discs) sweep(a, b r2.Vec, limit float64) (float64, r2.Vec) {
	way, worst := r2.Sub(b, a), 0.5
	perLength := 1 / max(r2.Norm2(way), 1e-18)
	for _, d := range ds {
		offset := r2.Sub(d.centre, a)
		share := geom.Clamp(r2.Dot(offset, way)*perLength, 0, 1)
		if r, squared := limit+d.radius, r2.Norm2(r2.Sub(offset, r2.Scale(share, way))); r > 0 && squared < r*r {
			limit, worst = math.Sqrt(squared)-d.radius, share
		}
	}
	return limit, mix(a, b, worst)
}

// ridge returns the point midway between the nearest disc and one across from it, if
// that is within a distance of p, and otherwise p. Such points line the middle of a gap.
func (ds discs) ridge(p r2.Vec, within, limit float64) r2.Vec {
	q := p
	for range 3 {
		clearance, away := ds.clearance(q, limit)
		// Each step is to where, to first order, a disc across from the nearest is as near.
		shortest, way := within, r2.Vec{}
		for _, d := range ds {
			offset := r2.Sub(q, d.centre)
			if r := clearance + 2*shortest + d.radius; r2.Dot(offset, away) >= 0 || r2.Norm2(offset) >= r*r {
				continue
			}
			length := plane.Norm(offset)
			across := r2.Sub(away, r2.Scale(1/length, offset))
			if step := (length - d.radius - clearance) / plane.Norm(across); step < shortest {
				shortest, way = step, across
			}
		}
		if shortest == within || shortest < 1e-4 {
			break
		}
		q = r2.Add(q, r2.Scale(shortest, unit(way)))
	}
	if distance(p, q) > within {
		return p
	}
	return q
}
