package proving

import (
	"container/heap"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	headings = 72
	// patience is the most poses that are tried for one goal.
	patience = 30_000
	// greed is the weight of the time to go. The way need not be the quickest.
	greed = 4
)

type pose struct {
	at      r3.Vec
	heading float64
}

// toward returns the pose at a share of the way to another.
func (p pose) toward(q pose, share float64) pose {
	return pose{r3.Add(p.at, r3.Scale(share, r3.Sub(q.at, p.at))), p.heading + share*(q.heading-p.heading)}
}

func (p pose) ahead() r3.Vec {
	sin, cos := math.Sincos(p.heading)
	return r3.Vec{X: cos, Y: sin}
}

// rest is a pose at which the robot stands at some time. It has come from the one before by one
// motion: a turn on the spot, or a straight line.
type rest struct {
	pose
	time   float64
	before *rest
	motion int
}

// way is a timed motion through a site, by its last rest. Each motion has made 3τ² − 2τ³ of its length
// after a share τ of its time.
type way struct{ *rest }

// passes reports whether the robot's position meets a condition at any time, tried every 50 ms.
func (w way) passes(meets func(t float64, p r3.Vec) bool) bool {
	for r := w.rest; r.before != nil; r = r.before {
		for t := r.time; t > r.before.time; t -= 0.05 {
			share := (t - r.before.time) / (r.time - r.before.time)
			if meets(t, r.before.toward(r.pose, share*share*(3-2*share)).at) {
				return true
			}
		}
	}
	return false
}

// proof shows that a site's goals can be reached.
type proof struct {
	way way
	// bound is the seconds that any robot within these limits needs if it stops at each goal,
	// and longest those that the way takes for its slowest goal.
	bound, longest float64
}

// search looks for a way through a site for the robot's true outline, by hybrid A*. Its geometry is the simulator's,
// and it shares no code with the controller.
type search struct {
	*site
	grid      *grid
	clearance func(r3.Vec, float64) float64
	// from and to are the ends of the present leg.
	from, to r3.Vec
}

// prove returns the proof of a site, if it finds one. It takes no notice of people.
func prove(site *site) (p proof, found bool) {
	s := search{site: site, grid: newGrid(site), clearance: site.Gauge(site.Body)}
	p.way = way{&rest{pose: pose{s.stops[0], s.Heading}, time: 0.5}} // when the first goal is given
	for i, goal := range s.stops[1:] {
		s.from, s.to = s.stops[i], goal
		distances := s.grid.distances(goal)
		end := s.leg(p.way.rest, distances)
		if end == nil {
			return p, false
		}
		// The robot may set out and arrive a tolerance nearer.
		p.bound += s.forward.fastest(s.grid.shortest(s.from, goal, distances) - 2*Tolerance)
		p.way, p.longest = way{end}, max(p.longest, end.time-p.way.time)
	}
	return p, true
}

// leg returns the rest at the goal, or nil.
func (s *search) leg(start *rest, distances []float64) *rest {
	frontier, tried := queue[*rest]{{0, start}}, map[[2]int]bool{}
	for len(frontier) > 0 && len(tried) < patience {
		r := heap.Pop(&frontier).(entry[*rest]).item
		cell, _ := s.grid.cell(r.at)
		if distances[cell] < s.grid.stretch*r3.Norm(r3.Sub(s.to, r.at))+2*s.grid.side { // the goal may be in sight
			if end := s.finish(r); end != nil {
				return end
			}
		}
		for i, next := range s.moves(r.pose) {
			cell, open := s.grid.cell(next.at)
			key := [2]int{cell, int(math.Round(math.Remainder(next.heading-start.heading, 2*math.Pi) / (2 * math.Pi) * headings))}
			if open && !tried[key] && !math.IsInf(distances[cell], 1) && s.free(r.pose, next) {
				tried[key] = true
				after := s.move(r, next, i+1)
				heap.Push(&frontier, entry[*rest]{after.time + greed*distances[cell]/s.forward.speed, after})
			}
		}
	}
	return nil
}

// moves returns the poses that are one short motion from p.
func (s *search) moves(p pose) (moves []pose) {
	if s.flies() {
		for _, step := range s.grid.steps {
			moves = append(moves, pose{r3.Add(p.at, step), p.heading})
		}
		return moves
	}
	step, turn := r3.Scale(1.5*s.grid.side, p.ahead()), 2*math.Pi/headings
	return []pose{{r3.Add(p.at, step), p.heading}, {r3.Sub(p.at, step), p.heading}, {p.at, p.heading + turn}, {p.at, p.heading - turn}}
}

// finish returns the rest at the goal if the robot can turn its front or its back to that and go straight there.
func (s *search) finish(r *rest) *rest {
	bearing := math.Atan2(s.to.Y-r.at.Y, s.to.X-r.at.X)
	for _, heading := range []float64{bearing, bearing + math.Pi} {
		facing := r.pose
		if !s.flies() {
			facing.heading += math.Remainder(heading-r.heading, 2*math.Pi)
		}
		if end := (pose{s.to, facing.heading}); s.free(r.pose, facing) && s.free(facing, end) {
			return s.move(s.move(r, facing, 0), end, 0)
		}
	}
	return nil
}

// move returns the rest after a motion. One of the same number as the last, unless that is zero, extends it.
func (s *search) move(r *rest, to pose, motion int) *rest {
	if motion != 0 && motion == r.motion {
		r = r.before
	}
	a, length := s.forward, r3.Norm(r3.Sub(to.at, r.at))
	switch {
	case s.flies():
	case to.heading != r.heading:
		a, length = s.turn, math.Abs(to.heading-r.heading)
	case r3.Dot(r3.Sub(to.at, r.at), r.ahead()) < 0:
		a = s.backward
	}
	// In a time T the motion peaks at a speed of 1.5 length/T, and an acceleration of 6 length/T².
	return &rest{to, r.time + s.lateness + max(1.5*length/a.speed, math.Sqrt(6*length/a.acceleration)), r, motion}
}

// free reports whether the robot keeps its margin at poses along a motion, and half of it all the way. No point of
// the robot moves farther from one of these poses to the next than the clearance allows. Near a stop less is asked for.
func (s *search) free(p, q pose) bool {
	travel := r3.Norm(r3.Sub(q.at, p.at)) + s.reach*math.Abs(q.heading-p.heading)
	for share := 0.0; ; {
		here := p.toward(q, share)
		nearest := math.Sqrt(min(r3.Norm2(r3.Sub(here.at, s.from)), r3.Norm2(r3.Sub(here.at, s.to))))
		margin, clearance := s.margin*min(1, 0.25+0.5*nearest/s.unit), s.clearance(here.at, here.heading)
		if clearance < margin || share == 1 {
			return clearance >= margin
		}
		share = min(1, share+(clearance-margin/2)/travel)
	}
}
