package route

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// ManoeuvreReach is how far a manoeuvre may lead, in radii of the circle round the robot.
	ManoeuvreReach = 6
	// A metre backwards costs as much as reverseCost forwards, and a change of gear as cuspCost radii.
	reverseCost, cuspCost = 2.0, 1.0
	// mostCrowding is the most by which a lack of clearance multiplies the cost of a move.
	mostCrowding = 6
	// manoeuvreGreed lets a search back along an aisle without trying every pose in it.
	manoeuvreGreed = 2.5
	// manoeuvreBudgets is the work of a search, in budgets of one step's route.
	manoeuvreBudgets = 2
	// A robot is on its way when it faces within aligned radians of the route.
	aligned = 0.3
	// runRadii sets how long a run a shift to the side takes.
	runRadii = 12
	// gentleShare of a turn is also tried where the whole would swing the robot into something.
	gentleShare = 1.0 / 4
)

// Manoeuvre is the way by which a robot gets onto its route, pose by pose. The route itself is a line, which
// says nothing of a turn that the outline has no clearance for.
type Manoeuvre []Move

// Move is a pose, with the Gear in which it is reached: 1 forwards, −1 backwards, and 0 on the spot.
// It is Tight if the robot could not turn right round there.
type Move struct {
	plane.Pose
	Gear  int
	Tight bool
}

// Cramped is a robot that needs a manoeuvre.
type Cramped struct {
	plane.Pose
	// Sign is −1 if the route is to be driven backwards. Reverses says that the robot can go that way.
	Sign     float64
	Reverses bool
	// Faces says that it is to end at the route's end with GoalHeading. It may miss that end to the side by Tolerance.
	Faces                  bool
	GoalHeading, Tolerance float64
	// Sight, unless nil, is a point that the robot is to get a view of, in place of getting onto the route.
	Sight *r2.Vec
	// Wariness is the clearance to keep beyond the margin, in moves.
	Wariness float64
	// Unseen are the points that the outline may not pass.
	Unseen []geom.Obstacle
}

// poseSearch is a hybrid A* over a robot's own motions: straight, on an arc and on the spot.
type poseSearch struct {
	*ground
	Cramped
	lane *Lane
	// A motion goes step metres, or turns by angle radians, or both. Poses count as the same within two thirds of those.
	step, angle float64
	// A pose needs the clearance least, and costs more with less than ample. It may not be nearer than seen to unseen space.
	least, ample, seen float64
	unseen             index[ball]
	fence              balls

	// goal is the route's end, and headings those with which the robot may end there. There are none if that is out of reach.
	goal     r2.Vec
	headings []float64

	nodes   []poseNode
	visited map[[3]int32]float32
	open    queue
}

type poseNode struct {
	Move
	// gear is the last that was not 0.
	gear, parent int
	cost         float64
	// clearance is that of the pose.
	clearance float64
}

// Manoeuvre returns one onto the route that was last charted, or failing that toward it.
func (r *Router) Manoeuvre(path *Path, from Cramped) Manoeuvre {
	s, g := &r.poses, &r.ground
	s.begin(g, path, from)
	first, _ := s.estimate(from.Pose)
	best, least, limit := 0, first-g.circumscribed, g.work+manoeuvreBudgets*r.budget
	if from.Sight != nil {
		least = first / 2
	}
	var way Manoeuvre
	for len(s.open) > 0 && g.work < limit {
		i := int(s.open.pop())
		left, done := s.estimate(s.nodes[i].Pose)
		if left < least || done {
			best, least = i, left
		}
		if done {
			break
		}
		if way = s.approach(s.nodes[i].Pose); way != nil {
			best = i
			break
		}
		s.expand(i)
	}
	var m Manoeuvre
	for i := best; i >= 0; i = s.nodes[i].parent {
		m = append(m, s.nodes[i].Move)
	}
	slices.Reverse(m)
	return append(m, way...)
}

// approach returns the moves straight into the goal along a heading that it may have, if a pose is near enough to that line
// for a plan to merge with it on the way, and the line is clear. Otherwise it is nil.
func (s *poseSearch) approach(p plane.Pose) (way Manoeuvre) {
	for _, heading := range s.headings {
		axis, turn := plane.Unit(heading), geom.Wrap(heading-p.Heading)
		to := plane.Unturned(r2.Sub(s.goal, p.At), axis)
		run, gear := math.Abs(to.X), int(math.Copysign(1, to.X))
		if math.Abs(turn) > s.angle || math.Abs(to.Y) > s.step || run < s.run(to.Y) || float64(gear)*s.Sign < 0 && (!s.Reverses || run > 2*s.circumscribed) {
			continue
		}
		way = way[:0]
		for n := math.Floor(run / s.step); n >= 0; n-- {
			move := Move{Pose: plane.Pose{At: r2.Sub(s.goal, r2.Scale(to.X*n/math.Ceil(run/s.step+1e-9), axis)), Heading: p.Heading + turn}, Gear: gear}
			if clearance, seen := s.clearances(s.surround(move.At), move.Pose); clearance < s.least || seen < s.seen {
				return nil
			}
			way = append(way, move)
		}
		return way
	}
	return nil
}

// run returns about the way that a shift to the side takes: the geometric mean of it and runRadii.
func (s *poseSearch) run(shift float64) float64 {
	return math.Sqrt(runRadii * s.circumscribed * min(max(0, math.Abs(shift)-s.Tolerance), s.circumscribed/2))
}

func (s *poseSearch) begin(g *ground, path *Path, from Cramped) {
	s.ground, s.Cramped, s.lane = g, from, NewLane(path, ManoeuvreReach*g.circumscribed, g.inscribed/2)
	s.step = g.circumscribed / 4
	s.angle, s.ample = 0.15, min(g.roomy, g.margin+g.circumscribed*2/3)
	s.unseen.reset(2 / g.circumscribed)
	for _, o := range from.Unseen {
		s.unseen.add(ball{centre: level(o.Center)}, o.Center, 0)
	}
	s.unseen.sort()
	clearance, seen := s.clearances(s.surround(from.At), from.Pose)
	s.least, s.seen = g.margin+s.step*from.Wariness, min(-3e-3, seen-1e-3)
	s.nodes, s.open = append(s.nodes[:0], poseNode{Move: Move{Pose: from.Pose}, parent: -1, clearance: clearance}), append(s.open[:0], entry{})
	s.goal, s.headings = plane.Flat(path.End()), s.headings[:0]
	if from.Sight == nil && path.Length() < (ManoeuvreReach-1)*g.circumscribed {
		s.fitGoal()
	}
	s.visited = map[[3]int32]float32{s.key(from.Pose): 0}
}

// fitGoal finds the headings to end with: the one that is asked for, or those with about the most clearance.
func (s *poseSearch) fitGoal() {
	const count = 48
	near, most := s.surround(s.goal), math.Inf(-1)
	var clearances [count]float64
	for i := range clearances {
		heading := 2 * math.Pi * float64(i) / count
		if s.Faces {
			heading = s.GoalHeading
		}
		clearance, seen := s.clearances(near, plane.Pose{At: s.goal, Heading: heading})
		if clearances[i] = clearance; seen < 0 { // it will do only if no other does
			clearances[i] = min(clearance, 2*s.margin)
		}
		most = max(most, clearances[i])
	}
	if most < s.margin {
		return
	}
	s.least = min(s.least, (most+s.margin)/2)
	for i, clearance := range clearances {
		switch {
		case s.Faces:
			s.headings = append(s.headings[:0], s.GoalHeading)
		case clearance >= min(0.7*most, 3*s.least):
			s.headings = append(s.headings, 2*math.Pi*float64(i)/count)
		}
	}
}

// depth returns how far a place is inside the area.
func (s *poseSearch) depth(at r2.Vec) float64 {
	return min(at.X-s.area.Min.X, s.area.Max.X-at.X, at.Y-s.area.Min.Y, s.area.Max.Y-at.Y)
}

func (s *poseSearch) key(p plane.Pose) [3]int32 {
	cell := func(v, size float64) int32 { return int32(math.Round(1.5 * v / size)) }
	step := s.step
	if len(s.headings) > 0 && r2.Norm2(r2.Sub(p.At, s.goal)) < s.circumscribed*s.circumscribed {
		step /= 2
	}
	return [3]int32{cell(p.At.X-s.goal.X, step)*2 + int32(s.step/step) - 1, cell(p.At.Y-s.goal.Y, step), cell(geom.Wrap(p.Heading-s.Heading), s.angle*gentleShare)}
}

// surround returns the obstacles that matter within a step of p, and keeps the unseen points that do.
func (s *poseSearch) surround(at r2.Vec) balls {
	p, reach := plane.Raised(at), s.circumscribed+s.step
	s.fence = s.fence[:0]
	for run := range s.unseen.near(p, reach) {
		for _, b := range run {
			if r3.Norm2(r3.Sub(b.centre, p)) < reach*reach {
				s.fence = append(s.fence, b)
			}
		}
	}
	return s.around(p, reach+s.ample)
}

// clearances returns those of a pose from obstacles and from unseen space.
func (s *poseSearch) clearances(near balls, p plane.Pose) (clearance, seen float64) {
	at, facing := plane.Raised(p.At), plane.Raised(plane.Unit(p.Heading))
	s.work += 1500 + 25*(len(near)+len(s.fence))
	return s.clearance(near, at, facing, 0), s.clearance(s.fence, at, facing, 0)
}

// estimate returns the cost that is left from a pose, but for a constant, and whether the robot is then on its way.
// That it is only two radii along the route, so that a manoeuvre also leads past a corner that has caught it.
func (s *poseSearch) estimate(p plane.Pose) (left float64, done bool) {
	if s.Sight != nil {
		to := plane.Unturned(r2.Sub(*s.Sight, p.At), plane.Unit(p.Heading))
		left = s.circumscribed*max(0, math.Abs(math.Atan2(to.Y, to.X))-aligned) + max(0, 1.1*s.outline.Support(r2.Vec{X: 1})-plane.Norm(to))
		return left, left == 0
	}
	at := plane.Raised(p.At)
	along, _ := s.lane.Place(at)
	along = geom.Clamp(along, 0, s.lane.Length)
	abreast, _ := s.lane.At(along)
	ahead, _ := s.lane.Ahead(along, s.circumscribed)
	aside, to := geom.Distance(at, abreast), plane.Unturned(plane.Flat(r3.Sub(ahead, at)), plane.Unit(p.Heading))
	turn := math.Abs(math.Atan2(to.Y, s.Sign*to.X))
	if len(s.headings) == 0 {
		left = s.lane.Length - along + aside
		return left + s.circumscribed*turn, left < s.step || along > 2*s.circumscribed && aside < s.circumscribed/2 && turn < aligned
	}
	// The robot is to come in along its last heading, forwards or backwards.
	offset, least := r2.Sub(s.goal, p.At), math.Inf(1)
	left = max(s.lane.Length-along, plane.Norm(offset))
	for _, heading := range s.headings {
		miss := s.circumscribed * math.Abs(geom.Wrap(heading-p.Heading))
		if left+miss < least {
			to := plane.Unturned(offset, plane.Unit(heading))
			least = min(least, miss+max(left, 2*s.run(to.Y)-math.Abs(to.X)))
		}
	}
	return least, false
}

// expand offers every motion from a node.
func (s *poseSearch) expand(i int) {
	from := s.nodes[i]
	near, sides := s.surround(from.At), []float64{0, 1, -1, gentleShare, -gentleShare}
	if from.clearance > s.least+s.circumscribed*s.angle {
		sides = sides[:3]
	}
	for gear := -1; gear <= 1; gear++ {
		for _, side := range sides {
			if turn := side * s.angle; gear != 0 || math.Abs(side) == 1 {
				at := r2.Add(from.At, r2.Scale(float64(gear)*s.step, plane.Unit(from.Heading+turn/2)))
				s.offer(i, near, Move{Pose: plane.Pose{At: at, Heading: from.Heading + turn}, Gear: gear})
			}
		}
	}
}

// offer adds the node that a move leads to from another, if the robot fits there and no cheaper way is known.
func (s *poseSearch) offer(i int, near balls, move Move) {
	from, at := &s.nodes[i], move.At
	if move.Gear < 0 && !s.Reverses || r2.Norm(r2.Sub(at, s.At)) > ManoeuvreReach*s.circumscribed || s.depth(at) < min(s.margin, s.depth(s.At)) {
		return
	}
	next := poseNode{Move: move, gear: cmp.Or(move.Gear, from.gear), parent: i, cost: from.cost}
	effort := Apart(from.Pose, move.Pose, s.circumscribed)
	if float64(move.Gear)*s.Sign < 0 {
		effort *= reverseCost
	}
	if move.Gear*from.gear < 0 {
		next.cost += cuspCost * s.circumscribed
	}
	key := s.key(next.Pose)
	known, reached := s.visited[key]
	if reached && float64(known) <= next.cost+effort {
		return
	}
	var seen float64
	next.clearance, seen = s.clearances(near, next.Pose)
	// A tube is about as wide as the robot is fast, and twice that in a turn.
	wide := (s.ample - s.margin) * (1 + math.Abs(move.Heading-from.Heading)/s.angle) / 2
	next.cost += effort * max(1, min(wide/max(next.clearance-s.margin, s.step/20), mostCrowding))
	if next.clearance < s.least && (from.clearance >= s.least || next.clearance < min(s.nodes[0].clearance*0.8, s.nodes[0].clearance)-1e-3) || seen < s.seen || reached && float64(known) <= next.cost {
		return
	}
	left, _ := s.estimate(next.Pose)
	free, _ := near.freeRadius(plane.Raised(at), 2*s.circumscribed)
	inSight, _ := s.fence.freeRadius(plane.Raised(at), 2*s.circumscribed)
	next.Tight = min(free-s.margin, inSight) < s.circumscribed
	s.visited[key], s.nodes = float32(next.cost), append(s.nodes, next)
	s.open.push(entry{float32(next.cost + manoeuvreGreed*left), int32(len(s.nodes) - 1)})
}

// Apart returns the distance between two poses, in which a turn counts as the way of a point at a radius.
func Apart(a, b plane.Pose, radius float64) float64 {
	return math.Hypot(plane.Norm(r2.Sub(a.At, b.At)), radius*geom.Wrap(a.Heading-b.Heading))
}

// Rest returns the manoeuvre from the pose that a robot of a radius has come to.
func (m Manoeuvre) Rest(p plane.Pose, radius float64) Manoeuvre {
	for len(m) > 1 && Apart(p, m[1].Pose, radius) <= Apart(p, m[0].Pose, radius) {
		m = m[1:]
	}
	return m
}

// IsPlain reports whether a robot that just follows its route, in the direction of a sign, does as well:
// wherever it is tight, the manoeuvre goes that way, and has its turning behind it.
func (m Manoeuvre) IsPlain(sign float64) bool {
	return len(m) == 0 || !slices.ContainsFunc(m[1:], func(move Move) bool {
		return move.Tight && (float64(move.Gear)*sign < 0 || math.Abs(move.Heading-m[len(m)-1].Heading) > aligned/2)
	})
}

// Stroke returns the moves up to the first change of gear.
func (m Manoeuvre) Stroke() Manoeuvre {
	gear := 0
	for i := 1; i < len(m); i++ {
		if m[i].Gear*gear < 0 {
			return m[:i]
		}
		gear += m[i].Gear
	}
	return m
}
