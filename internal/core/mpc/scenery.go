package mpc

import (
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
	// fetched is working room, and work counts what has been done.
	fetched *[]geom.Obstacle
	work    int
}

// spareReach is by how much more is fetched than is needed.
const spareReach = 1.25

// bunchSize is the radius, in metres, within which obstacles that come in a row are bunched.
const bunchSize = 0.15

// bunch is a ball round a run of obstacles, by which most of them are passed over at once.
type bunch struct {
	Ball
	from, to int
}

func (s *scenery) add(o obstacle) {
	s.obstacles = append(s.obstacles, o)
	if n := len(s.bunches); n > 0 {
		b := &s.bunches[n-1]
		if apart := geom.Norm(b.From(o.Centre)); apart < bunchSize && b.Upright == o.Upright {
			b.Radius, b.to = max(b.Radius, apart+o.Radius), b.to+1
			return
		}
	}
	s.bunches = append(s.bunches, bunch{o.Ball, len(s.obstacles) - 1, len(s.obstacles)})
}

// cover makes sure of the obstacles within reach of p.
func (s *scenery) cover(p r3.Vec, reach float64) {
	need := geom.Distance(p, s.centre) + reach
	if s.fetch == nil || !(need > s.reach && need < geom.MaxCoordinate) {
		return
	}
	old := s.reach
	s.reach = spareReach * need
	*s.fetched = s.fetch((*s.fetched)[:0], s.centre, s.reach)
	for _, fetched := range *s.fetched {
		o := obstacle{Ball: ballOf(s.body, fetched)}
		if gap := geom.Norm(o.From(s.centre)) - o.Radius; gap > s.reach || old > 0 && gap <= old {
			continue
		}
		o.Radius += s.margin
		if s.now != nil {
			o.slack = max(0, o.Radius-s.now(&o.Ball)+s.give)
		}
		s.add(o)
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
	s.cover(centre, radius+s.margin)
	first := len(dst)
	for k := range s.bunches {
		b := &s.bunches[k]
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
	s.work += 5*len(s.bunches) + 100*(len(dst)-first)
	return dst
}

// evaluate returns by how much a sweep comes too near to an obstacle, and adds the gradient of that. c is working room.
func (o *obstacle) evaluate(w Sweep, gradient []float64, c *Contact) float64 {
	*c = w.Pass(&o.Ball)
	w.AddGradient(gradient, c, -1)
	return -c.Clearance - o.slack
}
