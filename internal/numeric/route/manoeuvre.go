package route

import (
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
	// manoeuvreGreed lets a search back along an aisle without trying every pose in it.
	manoeuvreGreed = 2.5
	// manoeuvreBudgets is the work of a search, in budgets of one step's route.
	manoeuvreBudgets = 2
	// A robot is on its way when it faces within aligned radians of the route.
	aligned = 0.3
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

	nodes   []poseNode
	visited map[[3]int32]float32
	open    queue
}

type poseNode struct {
	Move
	// gear is the last that was not 0.
	gear, parent int
	cost         float64
}

// Manoeuvre returns one onto the route that was last charted, or failing that toward it.
func (r *Router) Manoeuvre(path *Path, from Cramped) Manoeuvre {
	s, g := &r.poses, &r.ground
	s.begin(g, path, from)
	first, _ := s.estimate(from.Pose)
	best, least, limit := 0, first-g.circumscribed, g.work+manoeuvreBudgets*r.budget
	for len(s.open) > 0 && g.work < limit {
		i := int(s.open.pop())
		left, done := s.estimate(s.nodes[i].Pose)
		if left < least || done {
			best, least = i, left
		}
		if done {
			break
		}
		s.expand(i)
	}
	var m Manoeuvre
	for i := best; i >= 0; i = s.nodes[i].parent {
		m = append(m, s.nodes[i].Move)
	}
	slices.Reverse(m)
	return m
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
	s.least, s.seen = min(g.margin+s.step/8, clearance-1e-3), min(0, seen-1e-3)
	s.nodes, s.open = append(s.nodes[:0], poseNode{Move: Move{Pose: from.Pose}, parent: -1}), append(s.open[:0], entry{})
	s.visited = map[[3]int32]float32{s.key(from.Pose): 0}
}

// depth returns how far a place is inside the area.
func (s *poseSearch) depth(at r2.Vec) float64 {
	return min(at.X-s.area.Min.X, s.area.Max.X-at.X, at.Y-s.area.Min.Y, s.area.Max.Y-at.Y)
}

func (s *poseSearch) key(p plane.Pose) [3]int32 {
	cell := func(v, size float64) int32 { return int32(math.Round(1.5 * v / size)) }
	return [3]int32{cell(p.At.X-s.At.X, s.step), cell(p.At.Y-s.At.Y, s.step), cell(geom.Wrap(p.Heading-s.Heading), s.angle)}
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
	at := plane.Raised(p.At)
	along, _ := s.lane.Place(at)
	along = geom.Clamp(along, 0, s.lane.Length)
	abreast, _ := s.lane.At(along)
	ahead, _ := s.lane.Ahead(along, s.circumscribed)
	aside, to := geom.Distance(at, abreast), plane.Unturned(plane.Flat(r3.Sub(ahead, at)), plane.Unit(p.Heading))
	if s.lane.Length-along+aside < s.step {
		return -s.lane.Length, true
	}
	turn := math.Abs(math.Atan2(to.Y, s.Sign*to.X))
	return aside - along + s.circumscribed*turn, along > 2*s.circumscribed && aside < s.circumscribed/2 && turn < aligned
}

// expand offers every motion from a node.
func (s *poseSearch) expand(i int) {
	from := s.nodes[i]
	near := s.surround(from.At)
	for gear := -1; gear <= 1; gear++ {
		for side := -1.0; side <= 1; side++ {
			way, turn := float64(gear)*s.step, side*s.angle
			at := r2.Add(from.At, r2.Scale(way, plane.Unit(from.Heading+turn/2)))
			if gear == 0 && side == 0 || gear < 0 && !s.Reverses || r2.Norm(r2.Sub(at, s.At)) > ManoeuvreReach*s.circumscribed || s.depth(at) < min(s.margin, s.depth(s.At)) {
				continue
			}
			next := poseNode{Move: Move{Pose: plane.Pose{At: at, Heading: from.Heading + turn}, Gear: gear}, gear: from.gear, parent: i, cost: from.cost}
			effort := math.Hypot(way, s.circumscribed*turn)
			if way*s.Sign < 0 {
				effort *= reverseCost
			}
			if gear*from.gear < 0 {
				next.cost += cuspCost * s.circumscribed
			}
			if gear != 0 {
				next.gear = gear
			}
			key := s.key(next.Pose)
			known, reached := s.visited[key]
			if reached && float64(known) <= next.cost+effort {
				continue
			}
			clearance, seen := s.clearances(near, next.Pose)
			// A tube is about as wide as the robot is fast, and twice that in a turn.
			next.cost += effort * max(1, (s.ample-s.margin)*(1+math.Abs(side))/2/max(clearance-s.margin, s.step/20))
			if clearance < s.least || seen < s.seen || reached && float64(known) <= next.cost {
				continue
			}
			left, _ := s.estimate(next.Pose)
			free, _ := near.freeRadius(plane.Raised(at), 2*s.circumscribed)
			inSight, _ := s.fence.freeRadius(plane.Raised(at), 2*s.circumscribed)
			next.Tight = min(free-s.margin, inSight) < s.circumscribed
			s.visited[key], s.nodes = float32(next.cost), append(s.nodes, next)
			s.open.push(entry{float32(next.cost + manoeuvreGreed*left), int32(len(s.nodes) - 1)})
		}
	}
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

// Ahead returns the pose that is so many moves on, or else the one before a change of gear, or the last.
func (m Manoeuvre) Ahead(moves int) plane.Pose {
	i, gear := 0, 0
	for ; i < min(moves, len(m)-1) && m[i+1].Gear*gear >= 0; i++ {
		gear += m[i+1].Gear
	}
	return m[i].Pose
}
