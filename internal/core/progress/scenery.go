package progress

import (
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// sectors is the number of parts of the outline that each have their own constraint at a step:
// front, rear, and the front and rear half of each side.
const sectors = 6

// disc is a round obstacle on the floor.
type disc struct {
	centre r2.Vec
	// radius includes the clearance that is to be kept.
	radius float64
	// slack is by how much a plan may fall short of that, because the robot already does.
	slack float64
}

// scenery is a set of discs that stand still. It fetches them as plans reach farther, and
// never renumbers one.
type scenery struct {
	fetch func(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle
	// margin is the clearance to keep. If now is not nil, it gives the robot's present
	// clearance from a point, and where that is less it will do.
	margin float64
	now    func(r2.Vec) float64
	// discs holds all that come within reach of centre.
	centre  r2.Vec
	reach   float64
	discs   []disc
	bunches []bunch
	// fetched is working room, and work counts what has been done.
	fetched *[]geom.Obstacle
	work    int
}

// bunchSize is the radius, in metres, within which discs that come in a row are bunched.
const bunchSize = 0.15

// bunch is a circle round a run of discs, by which most of them are passed over at once.
type bunch struct {
	centre   r2.Vec
	radius   float64
	from, to int
}

func (s *scenery) add(d disc) {
	s.discs = append(s.discs, d)
	if n := len(s.bunches); n > 0 {
		b := &s.bunches[n-1]
		if apart := plane.Norm(r2.Sub(d.centre, b.centre)); apart < bunchSize {
			b.radius, b.to = max(b.radius, apart+d.radius), b.to+1
			return
		}
	}
	s.bunches = append(s.bunches, bunch{d.centre, d.radius, len(s.discs) - 1, len(s.discs)})
}

// cover makes sure of the discs within reach of p.
func (s *scenery) cover(p r2.Vec, reach float64) {
	need := plane.Norm(r2.Sub(p, s.centre)) + reach
	if !(need > s.reach && need < geom.MaxCoordinate) {
		return
	}
	old, centre := s.reach, r3.Vec{X: s.centre.X, Y: s.centre.Y}
	s.reach = 1.25 * need
	*s.fetched = s.fetch((*s.fetched)[:0], centre, s.reach)
	for _, o := range *s.fetched {
		if gap := plane.Norm(r2.Sub(plane.Flat(o.Center), s.centre)) - o.Radius; gap <= s.reach && (old == 0 || gap > old) {
			d := disc{centre: plane.Flat(o.Center), radius: o.Radius + s.margin}
			if s.now != nil {
				d.slack = max(0, d.radius-s.now(d.centre)+smoothWay+touching)
			}
			s.add(d)
		}
	}
}

// passing is the contact of one disc, whose radius has been taken off the clearance.
type passing struct {
	contact
	disc  int32
	slack float64
}

// passings appends the contacts of the discs that a sweep comes within reach of.
func (s *scenery) passings(dst []passing, w *sweep, r reach) []passing {
	s.cover(w.at, w.shape.arm+w.shape.Radius+plane.Norm(w.shift)+w.margin+s.margin+r.most())
	grown, first := w.margin+w.shape.Radius, len(dst)
	for _, b := range s.bunches {
		if after, before := w.ends(b.centre); w.shape.isBeyond(after, before, grown+b.radius, &r) {
			continue
		}
		for i := b.from; i < b.to; i++ {
			d := &s.discs[i]
			if after, before := w.ends(d.centre); !w.shape.isBeyond(after, before, grown+d.radius, &r) {
				c := w.pass(after, before)
				c.clearance -= d.radius
				dst = append(dst, passing{c, int32(i), d.slack})
			}
		}
	}
	// About the nanoseconds that this took.
	s.work += 20*len(s.bunches) + 100*(len(dst)-first)
	return dst
}

// evaluate returns by how much a sweep comes too near to a disc, and adds the gradient of that.
func (d disc) evaluate(w *sweep, gradient []float64) float64 {
	c := w.pass(w.ends(d.centre))
	w.addGradient(gradient, &c, -1)
	return d.radius - d.slack - c.clearance
}

// sector returns the part of the outline that a contact is with.
func (c *contact) sector() int {
	const oblique = 0.87 // cos 30°
	switch {
	case c.normal.X > oblique:
		return 0
	case c.normal.X < -oblique:
		return 1
	}
	sector := 2
	if c.normal.Y < 0 {
		sector++
	}
	if c.point.X < 0 {
		sector += 2
	}
	return sector
}
