package mpc

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// ballOf returns a round obstacle as a robot meets it.
func ballOf(b *vehicle.Body, o geom.Obstacle) Ball {
	return Ball{o.Center, o.Radius, o.Cylinder || b.Dim == 2}
}

// obstacle is a ball whose radius includes the clearance that is to be kept.
type obstacle struct {
	Ball
	// slack is by how much a plan may fall short of that, because the robot already does.
	slack float64
}

// scenery is a set of obstacles that stand still. It fetches them as plans reach farther, and never renumbers one.
type scenery struct {
	body  *vehicle.Body
	fetch func(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle
	// margin is the clearance to keep. If now is not nil, it gives the robot's present
	// clearance from a ball's centre, and where that is less it will do.
	margin float64
	now    func(*Ball) float64
	// give is by how much a plan may come nearer than that.
	give float64
	// obstacles holds all that come within reach of centre.
	centre    r3.Vec
	reach     float64
	obstacles []obstacle
	bunches   []bunch
	// In space that would be far too many, so there it holds those of some windows instead, and may have one twice.
	windows []window
	// fetched is working room, and work counts what has been done.
	fetched *[]geom.Obstacle
	work    int
}

// spareReach is by how much more is fetched than is needed.
const spareReach = 1.25

// bunchSize is the radius, in metres, within which obstacles that come in a row are bunched. In space it is twice that.
const bunchSize = 0.15

// bunch is a ball round a run of obstacles, by which most of them are passed over at once.
type bunch struct {
	Ball
	from, to int
}

// window is a run of bunches that holds all that is within reach of a centre.
type window struct {
	centre   r3.Vec
	reach    float64
	from, to int
}

// cover returns bunches that hold the obstacles within reach of p.
func (s *scenery) cover(p r3.Vec, reach float64) []bunch {
	need := geom.Distance(p, s.centre) + reach
	switch {
	case s.fetch == nil || !(need < geom.MaxCoordinate):
	case s.body.Dim == 3:
		return s.window(p, reach)
	case need > s.reach:
		old := s.reach
		s.reach = spareReach * need
		s.take(s.centre, old, s.reach, 0)
	}
	return s.bunches
}

// window is cover in space.
func (s *scenery) window(p r3.Vec, reach float64) []bunch {
	for _, w := range slices.Backward(s.windows) {
		if spare := w.reach - reach; spare > 0 && r3.Norm2(r3.Sub(p, w.centre)) < spare*spare {
			return s.bunches[w.from:w.to]
		}
	}
	w := window{centre: p, reach: spareReach*reach + s.body.Outline.Radius, from: len(s.bunches)}
	s.take(p, 0, w.reach, w.from)
	w.to = len(s.bunches)
	s.windows = append(s.windows, w)
	return s.bunches[w.from:]
}

// take adds the obstacles that are within reach of a centre, but not within an old reach. They may join a bunch from a first one on.
func (s *scenery) take(centre r3.Vec, old, reach float64, first int) {
	*s.fetched = s.fetch((*s.fetched)[:0], centre, reach)
	for i := range *s.fetched {
		o := obstacle{Ball: ballOf(s.body, (*s.fetched)[i])}
		if gap := geom.Norm(o.From(centre)) - o.Radius; gap > reach || old > 0 && gap <= old {
			continue
		}
		o.Radius += s.margin
		s.obstacles = append(s.obstacles, o)
		if last := &s.obstacles[len(s.obstacles)-1]; s.now != nil {
			last.slack = max(0, o.Radius-s.now(&last.Ball)+s.give)
		}
		if n := len(s.bunches); n > first {
			b := &s.bunches[n-1]
			if apart := geom.Norm(b.From(o.Centre)); apart < bunchSize*float64(s.body.Dim-1) && b.Upright == o.Upright {
				b.Radius, b.to = max(b.Radius, apart+o.Radius), b.to+1
				continue
			}
		}
		s.bunches = append(s.bunches, bunch{o.Ball, len(s.obstacles) - 1, len(s.obstacles)})
	}
}

// confine fetches the obstacles within a reach of the centre, and from then on no more.
func (s *scenery) confine(reach float64) {
	s.cover(s.centre, reach/spareReach)
	s.fetch = nil
}

// passing is the contact of one obstacle.
type passing struct {
	Contact
	index int32
	slack float64
}

// passings appends the contacts of the obstacles that a sweep comes within reach of.
func (s *scenery) passings(dst []passing, w Sweep, r Reach) []passing {
	centre, radius := w.Bounds()
	radius += r.most()
	first, bunches := len(dst), s.cover(centre, radius+s.margin)
	for k := range bunches {
		b := &bunches[k]
		if dx, dy, most := b.Centre.X-centre.X, b.Centre.Y-centre.Y, radius+b.Radius; dx*dx+dy*dy > most*most || w.Misses(&b.Ball, r) {
			continue
		}
		for i := b.from; i < b.to; i++ {
			if o := &s.obstacles[i]; b.to == b.from+1 || !w.Misses(&o.Ball, r) {
				dst = append(dst, passing{w.Pass(&o.Ball), int32(i), o.slack})
			}
		}
	}
	// About the nanoseconds that this took.
	s.work += 5*len(bunches) + 100*(len(dst)-first)
	return dst
}

// evaluate returns by how much a sweep comes too near to an obstacle, and adds the gradient of that. c is working room.
func (o *obstacle) evaluate(w Sweep, gradient []float64, c *Contact) float64 {
	*c = w.Pass(&o.Ball)
	w.AddGradient(gradient, c, -1)
	return -c.Clearance - o.slack
}
