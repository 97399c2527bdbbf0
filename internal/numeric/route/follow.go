package route

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// A turn by more than 30°, of which this is the cosine, is a corner that a route keeps.
	cornerCosine = 0.87
	// nudgeShare of the clearance between the least and the roomy is worth leaving a wanted path for.
	nudgeShare = 0.4
	nudgeSteps = 5
	// farthestRejoin bounds the points of a wanted path that one step looks at.
	farthestRejoin = 10 * sight
)

// detour replaces a wanted path between two distances along it.
type detour struct {
	exists, begun bool
	leave, rejoin float64
	// beyond is the distance before which the path could not be rejoined.
	beyond float64
}

// stretch is a part of a wanted path, nudged away from obstacles that it grazes.
type stretch struct {
	points            line
	along, clearances []float64
	blocked           []bool
}

// index returns that of the first point at or beyond a distance along the path, or the last.
func (s *stretch) index(along float64) int {
	return min(sort.SearchFloat64s(s.along, along), len(s.along)-1)
}

// follow returns the way along the wanted path, with a detour round its first blockage.
func (r *Router) follow(c *Course, from pose) (line, Outcome) {
	g, q, d := &r.ground, r.ground.query, &c.detour
	c.Along = min(max(c.Along, q.Along), q.Wanted.Length())
	if d.begun && (c.Along >= d.rejoin || c.leg.points != nil && c.leg.points.length() < 2*g.cell) {
		c.Along, *d, c.leg = max(c.Along, d.rejoin-2*g.cell), detour{}, leg{}
	}
	// run is the distance in which the robot leaves the path before an obstacle, and regains it.
	run := 2*g.circumscribed + 0.5*q.TopSpeed + g.cell
	s := r.stretch(c, run)
	here := s.index(c.Along)
	abreast := s.points[here]
	if here > 0 && s.along[here] > c.Along {
		abreast = between(s.points[here-1], abreast, (c.Along-s.along[here-1])/(s.along[here]-s.along[here-1]))
		here--
	}
	s.points[here], s.along[here] = abreast, c.Along
	r.planDetour(c, s, here, from.at, run)
	beyond := q.Wanted.Length() - s.along[len(s.along)-1]
	if !d.exists {
		c.leg, c.clearances, c.Left = leg{}, s.clearances[here:], geom.Distance(from.at, abreast)+s.points[here:].length()+beyond
		return s.points[here:], Found
	}

	leave, rejoin := max(here, s.index(d.leave)), s.index(d.rejoin)
	if d.begun {
		leave = here
	} else {
		from = pose{s.points[leave], s.points.tangent(leave), 1}
	}
	outcome := r.keep(&c.leg, from, s.points[rejoin])
	if outcome == Closed && d.rejoin < q.Wanted.Length() {
		// The path may come out again farther on.
		d.beyond, outcome = d.rejoin+max(run, d.rejoin-d.leave), Searching
	}
	if outcome == Searching && !d.begun {
		c.clearances, c.Left = s.clearances[here:leave+1], q.Wanted.Length()-c.Along
		return s.points[here : leave+1], Found
	}
	points := slices.Concat(s.points[here:leave], c.leg.points, s.points[rejoin+1:])
	if c.clearances = slices.Concat(s.clearances[here:leave], c.leg.clearances); len(c.leg.clearances) == len(c.leg.points) {
		c.clearances = append(c.clearances, s.clearances[rejoin+1:]...)
	}
	c.Left = points.length() + beyond
	return points, outcome
}

// planDetour sets where the course leaves and rejoins the stretch, if it must.
func (r *Router) planDetour(c *Course, s *stretch, here int, robot r3.Vec, run float64) {
	g, d, last := &r.ground, &c.detour, len(s.along)-1
	if off := geom.Distance(robot, s.points[here]); !d.begun && off > g.cell && (off > g.reach() || !r.isOpen(robot, s.points[here])) {
		*d = detour{exists: true, begun: true, leave: c.Along, rejoin: s.along[s.index(c.Along+min(off, run)/2)]}
		c.leg = leg{}
	}
	if !d.begun {
		first := slices.Index(s.blocked[here:], true)
		if first < 0 {
			*d = detour{}
			return
		}
		at := s.along[here+first]
		if !d.exists || at > d.rejoin || at < d.leave-run {
			*d, c.leg = detour{exists: true, rejoin: at}, leg{}
		}
		d.leave = at - run
		d.begun = d.leave <= c.Along+g.cell
	}
	// Blockages with no space between them to regain the path are passed together.
	d.rejoin = max(d.rejoin, d.beyond)
	for i := here; i <= last && s.along[i] <= d.rejoin+run/2; i++ {
		if s.blocked[i] {
			d.rejoin = max(d.rejoin, s.along[i]+run)
		}
	}
	d.rejoin = s.along[s.index(d.rejoin-g.cell/2)]
}

// isOpen reports whether the robot's centre can go straight from a to b, which are within reach.
func (r *Router) isOpen(a, b r3.Vec) bool {
	g := &r.ground
	free, _ := g.around(between(a, b, 0.5), g.reach()).sweep(a, b, g.inscribed)
	return free > 0
}

// stretch returns the wanted path from a little behind the robot to as far as is in sight.
func (r *Router) stretch(c *Course, run float64) *stretch {
	g, q := &r.ground, r.ground.query
	from := max(0, c.Along-run)
	to := min(max(c.Along+sight*g.cell, c.detour.rejoin+2*run, c.detour.beyond+2*run), q.Wanted.Length())
	corners := g.corners(q.Wanted, from, to)
	// The points keep their places along the path from step to step.
	spacing := max(g.cell, (to-from)/farthestRejoin)
	s := &stretch{along: []float64{from}}
	for k := math.Ceil(from/spacing + 0.5); (k+0.5)*spacing < to; k++ {
		at := k * spacing
		if i := sort.SearchFloat64s(corners, at-spacing/2); i < len(corners) && corners[i] < at+spacing/2 {
			at = corners[i]
		}
		s.along = append(s.along, at)
	}
	s.along = append(s.along, to)
	home := make(line, len(s.along))
	for i, at := range s.along {
		home[i] = g.within(q.Wanted.At(at))
	}
	r.nudge(s, home)
	return s
}

// nudge sets the stretch's points to home, eased out of what they graze, and marks what stays blocked.
func (r *Router) nudge(s *stretch, home line) {
	g := &r.ground
	roomy := g.roomy
	g.roomy = g.margin + max(nudgeShare*(roomy-g.margin), 0.03)
	s.points = slices.Clone(home)
	for range nudgeSteps {
		if r.band.relax(g, s.points, home, pose{}) < g.cell/50 {
			break
		}
	}
	g.roomy = roomy
	s.clearances, s.blocked = make([]float64, len(home)), make([]bool, len(home))
	start, end := g.reliefAt(home[0]), g.reliefAt(home.end())
	for i, p := range s.points {
		near := g.around(p, g.reach()+g.cell)
		s.clearances[i] = g.clearance(near, p, s.points.tangent(i), g.cell/2)
		// A path that runs into an obstacle gives no side to be nudged to.
		free, _ := near.freeRadius(home[i], g.reach())
		s.blocked[i] = free < g.inscribed/2 || s.clearances[i] < g.margin && s.clearances[i]+max(start.near(p), end.near(p)) < g.margin ||
			i > 0 && g.crossing(s.points[i-1], p) > 0
	}
}

// corners returns the distances of a path's corners between two distances.
func (g *ground) corners(p *Path, from, to float64) (corners []float64) {
	var before r3.Vec
	for i := max(1, sort.SearchFloat64s(p.along, from)); i < len(p.points) && p.along[i-1] < to; i++ {
		if p.along[i] == p.along[i-1] {
			continue
		}
		after := geom.Direction(g.project(r3.Sub(p.points[i], p.points[i-1])))
		if before != (r3.Vec{}) && r3.Dot(before, after) < cornerCosine {
			corners = append(corners, p.along[i-1])
		}
		before = after
	}
	return corners
}
