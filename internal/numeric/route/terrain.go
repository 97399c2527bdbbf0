package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Map is a set of obstacles too large to list. It never changes.
type Map interface {
	// Near appends every obstacle within reach of centre, and may append others.
	Near(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle
	// Bounds returns the corners of a box round the obstacles. It need not hold the height of a cylinder.
	Bounds() (low, high r3.Vec)
}

const (
	// strolling is the speed, in m/s, up to which a route goes round something that moves.
	strolling = 0.2
	// An obstacle that would reach into more buckets than widest, across, is kept in a list.
	widest = 8
	// floorRadius is that of the ball which stands for the floor under a place, or the ceiling over it.
	floorRadius = 1000
)

type ball struct {
	centre r3.Vec
	radius float64
}

// balls are the obstacles round a place.
type balls []ball

// terrain finds the obstacles that stand near a place.
type terrain struct {
	// axes is the number of directions square to a route: 1 in the plane, and 2 in space.
	axes           int
	floor, ceiling float64
	// small holds each ball in the bucket of its centre, and largest is their largest radius.
	small   index[ball]
	largest float64
	// others are the remaining obstacles. Each is in every bucket from which it is within reach, or in wide.
	others, wide []*geom.Obstacle
	reached      index[*geom.Obstacle]
	chart        Map
	span         float64 // of the robot, to choose the points that stand for a box
	// bounds holds the obstacles, but for the height of cylinders.
	bounds  r3.Box
	near    balls
	fromMap []geom.Obstacle

	// work counts what has been done, in units of about a nanosecond on a desktop
	// processor. Unlike a clock, it is the same in every run.
	work int
}

func (t *terrain) isSpatial() bool { return t.axes == 2 }

// project returns the point of the robot's plane, or space, that p stands for.
func (t *terrain) project(p r3.Vec) r3.Vec {
	if t.isSpatial() {
		return p
	}
	return level(p)
}

// normals returns the unit vectors square to a heading: the level one to its left, and in space the one above.
func (t *terrain) normals(heading r3.Vec) (leftward, upward r3.Vec) {
	if !t.isSpatial() {
		return left(heading), upward
	}
	leftward = geom.Direction(left(heading))
	return leftward, r3.Cross(heading, leftward)
}

// reset indexes what stands still, for questions that reach no farther than reach.
func (t *terrain) reset(q *Query, span, reach float64) {
	t.chart, t.span, t.largest, t.work = q.Map, span, 0, 0
	t.axes, t.floor, t.ceiling, t.bounds = 1, math.Inf(-1), math.Inf(1), r3.Box{Min: cube(math.Inf(1)), Max: cube(math.Inf(-1))}
	smallRadius := reach / 8
	if q.Spatial {
		t.axes, t.floor, t.ceiling, smallRadius = 2, q.Floor, q.Ceiling, reach/2 // a cloud's balls are larger than a scan's
	}
	if q.Map != nil {
		t.bounds.Min, t.bounds.Max = q.Map.Bounds()
	}
	t.small.reset(4 / reach)
	t.others, t.wide = t.others[:0], t.wide[:0]
	smallest := math.Inf(1)
	for i := range q.Obstacles {
		o := &q.Obstacles[i]
		if o.Motion != nil && geom.Norm(o.Motion.Velocity) > strolling {
			continue
		}
		half := cube(o.Reach())
		if o.Cylinder {
			half.Z = math.Inf(-1)
		}
		t.bounds = enclose(t.bounds, o.Center, half)
		if o.Box != nil || o.Radius > smallRadius || o.Cylinder && q.Spatial {
			t.others, smallest = append(t.others, o), min(smallest, o.Reach())
			continue
		}
		t.small.add(ball{t.project(o.Center), o.Radius}, o.Center, 0)
		t.largest = max(t.largest, o.Radius)
	}
	t.reached.reset(1 / max(smallest+reach, 0.05))
	for _, o := range t.others {
		if r := o.Reach() + reach; 2*r*t.reached.perBucket > widest {
			t.wide = append(t.wide, o)
		} else {
			t.reached.add(o, o.Center, r)
		}
	}
	t.small.sort()
	t.reached.sort()
}

func cube(half float64) r3.Vec { return r3.Vec{X: half, Y: half, Z: half} }

// enclose returns the least box that holds b, and what is within half of p along each axis.
func enclose(b r3.Box, p, half r3.Vec) r3.Box {
	low, high := r3.Sub(p, half), r3.Add(p, half)
	return r3.Box{
		Min: r3.Vec{X: min(b.Min.X, low.X), Y: min(b.Min.Y, low.Y), Z: min(b.Min.Z, low.Z)},
		Max: r3.Vec{X: max(b.Max.X, high.X), Y: max(b.Max.Y, high.Y), Z: max(b.Max.Z, high.Z)},
	}
}

// nearestIn returns the point of a box that is nearest to p.
func nearestIn(b *r3.Box, p r3.Vec) r3.Vec {
	return r3.Vec{X: geom.Clamp(p.X, b.Min.X, b.Max.X), Y: geom.Clamp(p.Y, b.Min.Y, b.Max.Y), Z: geom.Clamp(p.Z, b.Min.Z, b.Max.Z)}
}

// around returns balls that stand, near p, for the obstacles within reach of it. The next call overwrites them.
func (t *terrain) around(p r3.Vec, reach float64) balls {
	t.near = t.near[:0]
	for run := range t.small.near(p, reach+t.largest) {
		t.keep(run, p, reach)
	}
	for run := range t.reached.near(p, 0) {
		for _, o := range run {
			t.add(o, p, reach)
		}
	}
	for _, o := range t.wide {
		t.add(o, p, reach)
	}
	if t.chart != nil {
		t.fromMap = t.chart.Near(t.fromMap[:0], p, reach)
		for i := range t.fromMap {
			t.add(&t.fromMap[i], p, reach)
		}
		t.work += 150
	}
	if p.Z-t.floor < reach {
		t.near = append(t.near, ball{r3.Vec{X: p.X, Y: p.Y, Z: t.floor - floorRadius}, floorRadius})
	}
	if t.ceiling-p.Z < reach {
		t.near = append(t.near, ball{r3.Vec{X: p.X, Y: p.Y, Z: t.ceiling + floorRadius}, floorRadius})
	}
	t.work += 100 + 25*len(t.near)
	return t.near
}

func (t *terrain) keep(from []ball, p r3.Vec, reach float64) {
	for _, d := range from {
		if limit := reach + d.radius; r3.Norm2(r3.Sub(d.centre, p)) < limit*limit {
			t.near = append(t.near, d)
		}
	}
	t.work += 3 * len(from)
}

// add keeps an obstacle if it is within reach. A cylinder stands as a ball at the height of p,
// and a box as the points of its core that are nearest to p and to a row or two beside p.
func (t *terrain) add(o *geom.Obstacle, p r3.Vec, reach float64) {
	t.work += 15
	nearest := func(to r3.Vec) r3.Vec {
		switch {
		case t.isSpatial():
			return r3.Sub(to, o.Offset(to))
		case o.Box == nil:
			return level(o.Center)
		}
		return r3.Sub(to, level(o.Offset(r3.Vec{X: to.X, Y: to.Y, Z: o.Center.Z})))
	}
	first := nearest(p)
	if limit := reach + o.Radius; r3.Norm2(r3.Sub(first, p)) >= limit*limit {
		return
	}
	t.near = append(t.near, ball{first, o.Radius})
	if o.Box == nil {
		return
	}
	leftward, upward := t.normals(geom.Direction(r3.Sub(first, p)))
	for _, normal := range []r3.Vec{leftward, upward}[:t.axes] {
		aside := r3.Scale(t.span, normal)
		for _, share := range [...]float64{-1, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1} {
			t.near = append(t.near, ball{nearest(r3.Add(p, r3.Scale(share, aside))), o.Radius})
		}
	}
}

// freeRadius returns the distance from p to the nearest ball, at most limit, and the way from it.
func (bs balls) freeRadius(p r3.Vec, limit float64) (float64, r3.Vec) {
	var away r3.Vec
	for _, d := range bs {
		offset := r3.Sub(p, d.centre)
		if r := limit + d.radius; r > 0 && r3.Norm2(offset) < r*r {
			limit, away = geom.Norm(offset)-d.radius, offset
		}
	}
	return limit, geom.Direction(away)
}

// sweep returns the least free radius of the segment from a to b, at most limit, and where that is.
func (bs balls) sweep(a, b r3.Vec, limit float64) (float64, r3.Vec) {
	way, worst := r3.Sub(b, a), 0.5
	perLength := 1 / max(r3.Norm2(way), 1e-18)
	for _, d := range bs {
		offset := r3.Sub(d.centre, a)
		share := geom.Clamp(r3.Dot(offset, way)*perLength, 0, 1)
		if r, squared := limit+d.radius, r3.Norm2(r3.Sub(offset, r3.Scale(share, way))); r > 0 && squared < r*r {
			limit, worst = math.Sqrt(squared)-d.radius, share
		}
	}
	return limit, between(a, b, worst)
}

// ridge returns the point midway between the nearest ball and one across from it, if
// that is within a distance of p, and otherwise p. Such points line the middle of a gap.
// In space a gap has a middle along both axes. What lies nearly square to the nearest ball, as
// a window's sill does to its jamb, is then not across from it, and is left to a later step.
func (bs balls) ridge(p r3.Vec, within, limit float64, axes int) r3.Vec {
	q, leastCosine := p, 0.5*float64(axes-1)
	for range 3 * axes {
		free, away := bs.freeRadius(q, limit)
		// Each step is to where, to first order, a ball across from the nearest is as near.
		shortest, way := within, r3.Vec{}
		for _, d := range bs {
			offset := r3.Sub(q, d.centre)
			if r := free + 2*shortest + d.radius; r3.Dot(offset, away) >= 0 || r3.Norm2(offset) >= r*r {
				continue
			}
			length := geom.Norm(offset)
			if -r3.Dot(offset, away) < leastCosine*length {
				continue
			}
			across := r3.Sub(away, r3.Scale(1/length, offset))
			if step := (length - d.radius - free) / geom.Norm(across); step < shortest {
				shortest, way = step, across
			}
		}
		if shortest == within || shortest < 1e-4 {
			break
		}
		q = r3.Add(q, r3.Scale(shortest, geom.Direction(way)))
	}
	if geom.Distance(p, q) > within {
		return p
	}
	return q
}
