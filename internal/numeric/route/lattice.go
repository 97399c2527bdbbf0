package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// Cells are kept in level tiles, which are made as a search reaches them.
	tileBits  = 4
	tileSide  = 1 << tileBits
	tileCells = tileSide * tileSide
	// mostTiles bounds a search's memory, to about 120 MB, and keptTiles what stays for the next.
	mostTiles = 12_000
	keptTiles = 256
	// A site moves to a ridge within ridgeShare of a cell, which covers the cell's corners.
	ridgeShare = 0.72
	// zigzag is the square of how far a lattice's steps stray from a straight course, which is no turn.
	zigzag = 0.2
)

// lattice is an A* search that can be paused. Each cell, a square or a cube, has one site. In a gap the
// site lies on the ridge between the obstacles, so that the search sees the gap's true width.
type lattice struct {
	cell, greed float64
	// sheet confines a search in space to one layer of cells, whose height goes evenly from the start's to the goal's.
	sheet       bool
	origin      r3.Vec
	bounds      r3.Box
	from        pose
	start, goal relief

	tiles []*[tileCells]site
	keys  []coordinates // of the tiles in use
	index map[coordinates]int32
	open  queue
	// last is the site from which the goal is best reached so far, or −1, and best the cost of that.
	last int32
	best float32
}

// coordinates number a cell or a tile.
type coordinates struct{ x, y, z int32 }

// short is a vector in half the memory.
type short struct{ x, y, z float32 }

func shorten(v r3.Vec) short { return short{float32(v.X), float32(v.Y), float32(v.Z)} }
func (s short) vec() r3.Vec  { return r3.Vec{X: float64(s.x), Y: float64(s.y), Z: float64(s.z)} }

type site struct {
	// at is measured from the origin, and course is the mean direction of the way here, over its last stretch.
	at, course short
	free, cost float32
	parent     int32 // −1 for the start
	state      uint8
}

const (
	unplaced = iota
	placed
	closed
)

// arrival stands for the goal in the queue.
const arrival = -1

// begin starts a search. Its route will cost at most about greed times the best.
func (l *lattice) begin(g *ground, from pose, goal r3.Vec, cell, greed float64, sheet bool) {
	l.cell, l.greed, l.sheet, l.from, l.start, l.goal = cell, greed, sheet, from, g.reliefAt(from.at), g.reliefAt(goal)
	// The cells keep their places as the robot moves, so that equal ways keep their order.
	l.origin = r3.Vec{X: cell * math.Round(from.at.X/cell), Y: cell * math.Round(from.at.Y/cell), Z: cell * math.Round(from.at.Z/cell)}
	l.bounds = g.extent(from.at, goal, 2*cell)
	if l.index == nil || len(l.tiles) > keptTiles {
		l.index, l.tiles, l.open = map[coordinates]int32{}, nil, nil
	}
	clear(l.index)
	l.keys, l.open, l.last, l.best = l.keys[:0], l.open[:0], -1, float32(math.Inf(1))
	first := way{at: from.at, course: from.heading, last: from.heading, free: g.freeRadiusAt(from.at), index: -1}
	l.expand(g, first, coordinates{}, 2)
}

// extent returns a box that holds every sensible way between two points.
func (g *ground) extent(a, b r3.Vec, spare float64) r3.Box {
	// Only the floor, and an obstacle that ends, are reasons to leave the heights of the two points.
	box, pad := enclose(enclose(g.bounds, a, r3.Vec{Z: math.Inf(-1)}), b, r3.Vec{Z: math.Inf(-1)}), cube(g.reach()+spare)
	box.Min.Z, box.Max.Z = min(box.Min.Z, g.ceiling), max(box.Max.Z, g.floor)
	box = r3.Box{Min: g.within(r3.Sub(box.Min, pad)), Max: g.within(r3.Add(box.Max, pad))}
	return enclose(enclose(box, a, r3.Vec{}), b, r3.Vec{})
}

// run searches on until the ground's work reaches a limit. Ways that cost over ceiling count as closed.
func (l *lattice) run(g *ground, limit int, ceiling float64) Outcome {
	for len(l.open) > 0 && float64(l.open[0].estimate) < ceiling && len(l.keys) < mostTiles {
		if g.work >= limit {
			return Searching
		}
		i := l.open.pop()
		if i == arrival {
			return Found
		}
		s := l.site(i)
		if s.state == closed {
			continue
		}
		s.state = closed
		w := way{at: l.place(s), course: s.course.vec(), cost: float64(s.cost), free: float64(s.free), index: i}
		if w.last = r3.Sub(w.at, l.from.at); s.parent >= 0 {
			w.last = r3.Sub(w.at, l.place(l.site(s.parent)))
		}
		key := l.keys[i/tileCells]
		l.expand(g, w, coordinates{key.x*tileSide + i%tileSide, key.y*tileSide + i%tileCells/tileSide, key.z}, 1)
		if g.work += 500; g.isSpatial() && !l.sheet {
			g.work += 1000 // for two more layers of neighbours
		}
	}
	return Closed
}

// way is how a site was reached; last is its latest step.
type way struct {
	at, course, last r3.Vec
	cost, free       float64
	index            int32
}

// expand offers the way to the goal, and to the sites within a number of cells of one.
func (l *lattice) expand(g *ground, w way, from coordinates, cells int32) {
	if geom.Distance(w.at, l.goal.at) < 2*l.cell+g.inscribed-l.goal.least {
		if cost, _ := l.step(g, &w, l.goal.at, 0, math.Inf(1)); float32(cost) < l.best {
			l.last, l.best = w.index, float32(cost)
			l.open.push(entry{l.best, arrival})
		}
	}
	layers, i := cells*int32(g.axes-1), w.index
	if l.sheet {
		layers = 0
	}
	for z := from.z - layers; z <= from.z+layers; z++ {
		for y := from.y - cells; y <= from.y+cells; y++ {
			for x := from.x - cells; x <= from.x+cells; x++ {
				i = l.find(coordinates{x, y, z}, i)
				s := l.site(i)
				if s.state == unplaced {
					l.settle(g, s, coordinates{x, y, z})
				}
				if s.state == closed {
					continue
				}
				to := l.place(s)
				if cost, course := l.step(g, &w, to, float64(s.free), float64(s.cost)); float32(cost) < s.cost {
					s.cost, s.parent, s.course = float32(cost), w.index, shorten(course)
					l.open.push(entry{float32(cost + l.greed*(geom.Distance(to, l.goal.at)+g.climbCost(to, l.goal.at))), i})
				}
			}
		}
	}
}

// step returns the cost of the way on to a point, and its mean direction there. The cost
// is +Inf if the step is blocked, and may be if it is over toBeat.
func (l *lattice) step(g *ground, w *way, to r3.Vec, free, toBeat float64) (cost float64, course r3.Vec) {
	length := geom.Distance(w.at, to)
	cost = w.cost + length + g.climbCost(w.at, to)
	if cost >= toBeat {
		return math.Inf(1), course
	}
	heading := w.course
	if length > 1e-6 {
		heading = r3.Scale(1/length, r3.Sub(to, w.at))
	}
	// The mean direction follows the steps over the distance memory. A turn by θ then sums
	// to about turn·(1 − cos θ), and to more while the robot still has its present speed.
	memory := max(3*l.cell, g.turn)
	swerve := r3.Sub(heading, w.course)
	course = r3.Add(w.course, r3.Scale(min(1, length/memory), swerve))
	if excess := r3.Norm2(swerve) - zigzag; excess > 0 {
		momentum := 1 + 2*l.from.pace*max(0, 1-geom.Distance(w.at, l.from.at)/(3*memory))
		cost += 1.5 * g.turn * momentum * excess * min(1, length/memory)
	}
	relief := max(l.start.near(to), l.goal.near(to))
	proximity, _, _ := g.proximityCost((w.free+max(free, w.free-length))/2 - g.halfWidth + relief)
	// No point of the step is nearer to an obstacle than √(lowest² − length²/4).
	lowest, needed := max(0, min(w.free, free)), g.circumscribed+g.margin
	if cost+length*proximity < toBeat && lowest*lowest-length*length/4 < needed*needed {
		proximity = l.squeeze(g, w, to, heading, relief)
	}
	return cost + length*(proximity+g.hiddenCost(to)) + g.crossing(w.at, to), course
}

// squeeze returns the proximity cost of a step on which the robot's heading matters, or +Inf.
func (l *lattice) squeeze(g *ground, w *way, to, heading r3.Vec, relief float64) float64 {
	middle, half, limit := between(w.at, to, 0.5), geom.Distance(w.at, to)/2, g.circumscribed+g.margin+l.cell
	near := g.around(middle, limit+half)
	free, worst := near.sweep(w.at, to, limit)
	if least := g.least(middle, l.start, l.goal); free < least {
		if free < least-half/2 {
			return math.Inf(1)
		}
		// The ridge may bend between two sites.
		worst = near.ridge(worst, half/2, limit, g.axes)
		before, _ := near.sweep(w.at, worst, limit)
		if free, _ = near.sweep(worst, to, before); free < least || g.within(worst) != worst {
			return math.Inf(1)
		}
	}
	clearance := free - g.halfWidth
	if !g.outline.IsRound() && free < g.circumscribed+g.margin {
		clearance = min(clearance, g.clearance(near, middle, heading, half))
		if last := geom.Direction(w.last); r3.Dot(last, heading) < 0.8 {
			// The outline must also fit halfway through the turn.
			clearance = min(clearance, g.clearance(near, w.at, left(geom.Direction(r3.Scale(math.Copysign(1, r3.Cross(last, heading).Z), r3.Sub(last, heading)))), 0))
		}
	}
	proximity, _, _ := g.proximityCost(clearance + relief)
	return proximity
}

// settle places the site of a cell, or closes it.
func (l *lattice) settle(g *ground, s *site, c coordinates) {
	s.state = closed
	centre := r3.Add(l.origin, r3.Vec{X: l.cell * float64(c.x), Y: l.cell * float64(c.y), Z: l.cell * float64(c.z)})
	if l.sheet {
		way := level(r3.Sub(l.goal.at, l.from.at))
		centre.Z = between(l.from.at, l.goal.at, geom.Clamp(r3.Dot(r3.Sub(centre, l.from.at), way)/(r3.Norm2(way)+1e-9), 0, 1)).Z
	}
	p := nearestIn(&l.bounds, centre)
	if geom.Distance(p, centre) > l.cell {
		return
	}
	limit, within, least := max(g.halfWidth+g.roomy, g.circumscribed+g.margin+l.cell), ridgeShare*l.cell, g.least(p, l.start, l.goal)
	near := g.around(p, limit+within)
	free, _ := near.freeRadius(p, limit+within)
	if free < least-within {
		return
	}
	if free < limit {
		if q := near.ridge(p, within, limit, g.axes); q != p && g.within(q) == q {
			p = q
			free, _ = near.freeRadius(p, limit)
		}
	}
	if free >= least {
		*s = site{at: shorten(r3.Sub(p, l.origin)), free: float32(free), cost: float32(math.Inf(1)), state: placed}
	}
}

func (l *lattice) site(i int32) *site { return &l.tiles[i/tileCells][i%tileCells] }

func (l *lattice) place(s *site) r3.Vec { return r3.Add(l.origin, s.at.vec()) }

// find returns the index of a cell, which is most often in the tile of the site beside it.
func (l *lattice) find(c coordinates, beside int32) int32 {
	key, tile := coordinates{c.x >> tileBits, c.y >> tileBits, c.z}, beside/tileCells
	if beside < 0 || l.keys[tile] != key {
		var known bool
		if tile, known = l.index[key]; !known {
			tile = int32(len(l.keys))
			if l.index[key], l.keys = tile, append(l.keys, key); len(l.tiles) < len(l.keys) {
				l.tiles = append(l.tiles, new([tileCells]site))
			}
			clear(l.tiles[tile][:])
		}
	}
	return tile*tileCells + c.y&(tileSide-1)*tileSide + c.x&(tileSide-1)
}

// trace returns the way that was found.
func (l *lattice) trace() line {
	points := line{l.goal.at}
	for i := l.last; i >= 0; i = l.site(i).parent {
		points = append(points, l.place(l.site(i)))
	}
	points = append(points, l.from.at)
	slices.Reverse(points)
	return points
}
