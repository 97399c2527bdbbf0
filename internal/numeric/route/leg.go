package route

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// sight is the number of a route's points that are eased and priced at each step, and flightSight that in space.
	sight, flightSight = 100, 160
	// A route is given up for one that saves switchShare of the cost in sight and a cell's
	// length, so that the robot does not dither between equals.
	switchShare = 0.04
	// A better way is sought every reviewCells of travel at top speed, and reviewTime at most.
	reviewCells = 6
	reviewTime  = 500 * time.Millisecond
	// surveyTime, and twenty times what the last one took, lie between far searches for a better way.
	surveyTime = 10 * time.Second
	// nearGreed just makes up for the detours of a lattice's eight directions. farGreed
	// opens far fewer cells of a building.
	nearGreed = 1.1
	farGreed  = 1.4
	// A far search's cells are farCell times as wide, and at most about farCells in number.
	farCell  = 1.6
	farCells = 2.5e6
	// A search for a level way has cells that are levelCell times as wide. A narrower gap is left to the search in space.
	levelCell = 2
	// A level way that is levelDetour times as long as the straight one may well be beaten by one that is not level. That is
	// waited for, unless obstacles are known only as far as they have been seen: they may then be taller than they seem.
	levelDetour = 1.3
	// easeSteps settle a route that comes fresh from a search.
	easeSteps = 12
)

// leg is a route to a point.
type leg struct {
	points     line // nil without a route
	clearances []float64
	goal       r3.Vec
	// excess is the least that the route in sight has cost beyond its length since it was reviewed.
	excess         float64
	now, reviewed  time.Duration
	closed, exists bool
	// survey is the number of the far search under way, or 0. It began at surveyed, and
	// the next is due after rest.
	survey         int
	surveyed, rest time.Duration
}

// candidate is a route whose head, the part in sight, is eased and priced.
type candidate struct {
	head, tail line
	price
}

// keep brings a leg up to date.
func (r *Router) keep(l *leg, from pose, goal r3.Vec) Outcome {
	g, q := &r.ground, r.ground.query
	moved := !l.exists || geom.Distance(goal, l.goal) > 2*g.cell
	if moved {
		l.goal, l.exists, l.closed, l.survey, l.surveyed, l.rest = goal, true, false, 0, q.Now, surveyTime
	}
	if l.survey != r.surveys {
		l.survey = 0
	}
	var best *candidate
	if l.points != nil {
		travel := 2*q.TopSpeed*(q.Now-l.now).Abs().Seconds() + 2*g.reach()
		best = r.prepare(r.rejoin(l.points, from.at, goal, travel), from, 1)
	}
	since := (q.Now - l.reviewed).Abs()
	due := since >= reviewTime && since.Seconds()*q.TopSpeed >= reviewCells*g.cell
	switch {
	case best == nil && !moved && (l.survey != 0 || l.closed && since < reviewTime):
	case best == nil, best.blocked, moved, best.excess > l.excess+r.hysteresis(best),
		due && best.total() > geom.Distance(from.at, best.head.end())+r.hysteresis(best):
		best = r.review(l, best, from, goal)
		l.reviewed, l.excess = q.Now, math.Inf(1)
	}
	if best != nil && len(best.tail) > 0 && l.survey == 0 && (q.Now-l.surveyed).Abs() > l.rest {
		if l.surveyed = q.Now; best.length+best.tail.length() > nearGreed*geom.Distance(from.at, goal) {
			r.beginSurvey(l, from, goal)
		}
	}
	if l.survey != 0 {
		best = r.survey(l, best, from, goal)
	}
	l.now, l.points, l.clearances = q.Now, nil, nil
	switch {
	case best != nil:
		l.points, l.clearances, l.excess, l.closed = slices.Concat(best.head, best.tail), best.clearances, min(l.excess, best.excess), false
		return Found
	case l.closed:
		return Closed
	}
	return Searching
}

func (r *Router) hysteresis(c *candidate) float64 { return switchShare*c.total() + r.ground.cell }

// rejoin returns the way from p onto a line, within a distance along it, and on to the goal.
func (r *Router) rejoin(l line, p, goal r3.Vec, within float64) line {
	next := l.nearest(p, within) + 1
	if geom.Distance(l.end(), goal) <= r.ground.cell {
		l = l[:len(l)-1]
	}
	return slices.Concat(line{p}, l[min(next, len(l)):], line{goal})
}

// prepare eases and prices the head of a line. The head ends in the open, if it can.
func (r *Router) prepare(l line, from pose, steps int) *candidate {
	g := &r.ground
	n, length, points := 1, 0.0, float64(sight)
	if g.isSpatial() {
		points = flightSight
	}
	for ; n < len(l) && (length < points*g.cell || length < 3*sight*g.cell && g.freeRadiusAt(l[n-1]) < g.halfWidth+g.margin); n++ {
		length += geom.Distance(l[n-1], l[n])
	}
	return r.price(l[:n], l[n:], from, steps)
}

func (r *Router) price(head, tail line, from pose, steps int) *candidate {
	head = r.band.ease(&r.ground, head, from, steps)
	return &candidate{head, tail, r.ground.appraise(head, from)}
}

// review searches for a better way to the end of the incumbent's head, or without one to
// the goal. It returns the way to take, or nil. What one step cannot settle goes to a survey.
func (r *Router) review(l *leg, incumbent *candidate, from pose, goal r3.Vec) *candidate {
	g := &r.ground
	target, ceiling := goal, math.Inf(1)
	var tail line
	if incumbent != nil {
		if incumbent.blocked || incumbent.excess > l.excess+r.hysteresis(incumbent) {
			// What is newly seen may only need easing round.
			if eased := r.price(incumbent.head, incumbent.tail, from, easeSteps/2); eased.total() < incumbent.total() {
				incumbent = eased
			}
		}
		if target, tail = incumbent.head.end(), incumbent.tail; !incumbent.blocked {
			ceiling = 1.3 * nearGreed * incumbent.total() // the lattice's ways are rough
		}
	}
	way, outcome := r.searchNear(from, target, ceiling)
	if outcome == Found {
		challenger := r.prepare(way, from, easeSteps)
		rest := line{challenger.head.end()}
		cost := challenger.total() + append(rest, challenger.tail...).length()
		if incumbent != nil && !incumbent.blocked && cost > incumbent.total()-r.hysteresis(incumbent) {
			return incumbent
		}
		if challenger.tail = slices.Concat(challenger.tail, tail); len(tail) > 0 && cost > 1.5*incumbent.length {
			l.rest = 0 // after so long a detour, another way to the goal may be better
		}
		return challenger
	}
	if incumbent != nil && !incumbent.blocked {
		if outcome == Searching && incumbent.excess > incumbent.length && l.survey == 0 && (r.ground.query.Now-l.surveyed).Abs() > l.rest/4 {
			r.beginSurvey(l, from, goal)
		}
		return incumbent
	}
	if outcome == Searching && target == goal {
		// A goal that is walled in is soonest found so from the inside.
		r.near.begin(g, pose{at: goal}, from.at, g.cell, farGreed, false)
		if r.near.run(g, g.work+r.budget/6, math.Inf(1)) == Closed {
			outcome = Closed
		}
	}
	if outcome == Closed && target == goal {
		l.closed, l.survey = true, 0
	} else {
		r.beginSurvey(l, from, goal)
	}
	return nil
}

// searchNear is the search of one step, for a way that costs under a ceiling. In space that often runs out of
// time, while most ways are level. So a level one is sought first, and the rest of the time goes to beating it.
func (r *Router) searchNear(from pose, target r3.Vec, ceiling float64) (way line, outcome Outcome) {
	g := &r.ground
	if g.isSpatial() {
		r.near.begin(g, from, target, levelCell*g.cell, nearGreed, true)
		if r.near.run(g, r.budget/2, ceiling) == Found {
			if level := r.near.trace(); g.query.Seen != nil || level.length() < levelDetour*geom.Distance(from.at, target) {
				way, ceiling = level, (1-switchShare)*float64(r.near.best)
			}
		}
	}
	r.near.begin(g, from, target, g.cell, nearGreed, false)
	switch outcome = r.near.run(g, r.budget*2/3, ceiling); {
	case outcome == Found:
		return r.near.trace(), Found
	case way != nil:
		return way, Found
	}
	return nil, outcome
}

func (r *Router) beginSurvey(l *leg, from pose, goal r3.Vec) {
	g := &r.ground
	size := g.extent(from.at, goal, 0).Size()
	layers := 1 + size.Z/(farCell*g.cell)
	r.far.begin(g, from, goal, max(farCell*g.cell, min(math.Sqrt(size.X*size.Y*layers/farCells), 2*farCell*g.cell)), farGreed, false)
	r.surveys++
	l.survey, l.surveyed = r.surveys, r.ground.query.Now
}

// survey carries the far search on, and returns the better of its route and the incumbent.
func (r *Router) survey(l *leg, incumbent *candidate, from pose, goal r3.Vec) *candidate {
	g, now := &r.ground, r.ground.query.Now
	outcome := Searching
	if inside := &r.near; g.isSpatial() && incumbent == nil && inside.from.at == l.goal && inside.last < 0 {
		// The space outside a goal's walls is far larger than that inside, so the search from the inside goes on too.
		outcome = inside.run(g, r.budget/4, math.Inf(1))
	}
	if outcome != Closed {
		outcome = r.far.run(g, r.budget, math.Inf(1))
	}
	if outcome == Searching {
		return incumbent
	}
	took := (now - l.surveyed).Abs()
	l.survey, l.surveyed, l.rest, l.reviewed, l.closed = 0, now, surveyTime+20*took, now, outcome == Closed
	if outcome == Closed {
		return incumbent
	}
	// The robot has moved meanwhile, and the world may have changed.
	way := r.far.trace()
	challenger := r.prepare(r.rejoin(way, from.at, goal, geom.Distance(from.at, way[0])*2), from, easeSteps)
	if incumbent != nil && (challenger.blocked ||
		challenger.total()+challenger.tail.length() > (1-switchShare)*(incumbent.total()+incumbent.tail.length())-r.hysteresis(incumbent)) {
		return incumbent
	}
	l.excess = math.Inf(1)
	return challenger
}
