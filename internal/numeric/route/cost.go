package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// A route's cost is its time, counted in metres at top speed. A metre with the share x of
// the clearance that top speed needs costs 1 + proximityScale·(1−x)²/(x+proximityFloor).
const (
	// With half of the clearance, the robot is taken to go at 60% of its speed.
	proximityScale = 1.5
	// With none it creeps, at a thirtieth.
	proximityFloor = 0.05
	// mostProximity keeps a search from covering the world before it tries the only gap.
	mostProximity = 200
	// cellShare of the inscribed radius is the side of a search's cells and the spacing of
	// a route. A wall then closes at least two cells, so no cell lies on both its sides.
	cellShare = 0.8
	// reliefSlope is the rate at which clearance is asked for again, away from a tight end.
	reliefSlope = 0.5
	// reliefFade is the rate at which it is asked for again, nearer to things than the end is.
	reliefFade = 4
)

// ground is a query made ready: what it costs this robot to be at a place.
type ground struct {
	terrain
	outline                  geom.Outline
	inscribed, circumscribed float64
	// body is the box round the outline's polygon, and halfWidth half of the outline's width.
	body      r3.Box
	halfWidth float64
	// The robot needs margin of clearance to move at all, and roomy for its top speed.
	margin, roomy float64
	cell          float64
	// turn is the cost of a radian turned on the spot; a metre at curvature κ costs bend·κ².
	turn, bend float64
	area       r3.Box
	query      *Query
	gates      []gate
	sides      [8]flank
}

// pose is where a route begins. Pace is the share of top speed at which the robot goes forward.
type pose struct {
	at, heading r3.Vec
	pace        float64
}

func (g *ground) reset(q *Query) {
	o := q.Outline
	g.outline, g.inscribed, g.circumscribed = o, o.Inscribed(), o.Circumscribed()
	g.body = r3.Box{Min: plane.Raised(o.Vertices[0]), Max: plane.Raised(o.Vertices[0])}
	for _, v := range o.Vertices {
		g.body = enclose(g.body, plane.Raised(v), r3.Vec{})
	}
	g.halfWidth = (g.body.Max.Y-g.body.Min.Y)/2 + o.Radius
	g.cell = geom.Clamp(cellShare*g.inscribed, 0.04, 0.3)
	if g.margin, g.roomy = q.Margin, q.Roomy; g.roomy == 0 {
		g.roomy = g.margin + 0.15*q.TopSpeed + 0.3*g.halfWidth
	}
	// A wall's cells come and go with a laser's noise, so some clearance is always worth having.
	g.roomy = max(g.roomy, g.margin+0.03)
	g.turn = max(q.TopSpeed/q.TopTurn, g.circumscribed/2)
	g.bend = max(g.turn*g.turn/2, g.circumscribed*g.circumscribed)
	g.terrain.reset(q, g.circumscribed, g.reach()+3*g.cell)
	g.area = r3.Box{Min: g.project(r3.Vec{X: math.Inf(-1), Y: math.Inf(-1), Z: g.floor}), Max: g.project(r3.Vec{X: math.Inf(1), Y: math.Inf(1), Z: g.ceiling})}
	g.query = q
	if len(q.Area) == 4 {
		g.area.Min.X, g.area.Min.Y, g.area.Max.X, g.area.Max.Y = q.Area[0], q.Area[1], q.Area[2], q.Area[3]
	}
}

// reach is the distance from the robot's centre beyond which an obstacle costs nothing.
func (g *ground) reach() float64 { return g.circumscribed + g.roomy }

// within returns the point of the area that is nearest to p.
func (g *ground) within(p r3.Vec) r3.Vec { return nearestIn(&g.area, p) }

// freeRadiusAt returns the distance from p to the nearest obstacle, at most the reach. A free
// radius is measured from the robot's centre, and a clearance from its outline.
func (g *ground) freeRadiusAt(p r3.Vec) float64 {
	free, _ := g.around(p, g.reach()).freeRadius(p, g.reach())
	return free
}

// proximityCost returns what lack of clearance adds to the cost of a metre, and its first two derivatives.
func (g *ground) proximityCost(clearance float64) (value, slope, curvature float64) {
	per := 1 / (g.roomy - g.margin)
	x := (clearance - g.margin) * per
	if x >= 1 {
		return 0, 0, 0
	}
	const k = (1 + proximityFloor) * (1 + proximityFloor)
	y := max(x, 0) + proximityFloor
	slope = proximityScale * (1 - k/(y*y))
	value = proximityScale*(k/y+y-2*(1+proximityFloor)) + slope*min(x, 0)
	return min(value, mostProximity), slope * per, 2 * proximityScale * k / (y * y * y) * per * per
}

// relief is the clearance that is not asked for near an end that itself has little.
type relief struct {
	at   r3.Vec
	lack float64
	// least is the free radius that the centre must keep there.
	least float64
	// own is the clearance that a round robot has there, and −Inf for one whose clearance depends on its heading.
	own float64
}

func (g *ground) reliefAt(end r3.Vec) relief {
	free := g.freeRadiusAt(end)
	r := relief{end, g.roomy + g.halfWidth - free, min(g.inscribed, free) - 1e-3, math.Inf(-1)}
	if g.outline.IsRound() && !g.isSpatial() {
		r.own = free - g.halfWidth
	}
	return r
}

func (r relief) near(p r3.Vec) float64 {
	if r.lack <= 0 {
		return 0
	}
	return max(0, r.lack-reliefSlope*geom.Distance(p, r.at))
}

// excuse returns the relief at p for a clearance. It soon fades for one that is less than the end's own, or the route would cut the corner that the robot has come up to.
func (r relief) excuse(p r3.Vec, clearance float64) float64 {
	return max(0, r.near(p)-reliefFade*max(0, r.own-clearance))
}

// flank is the clearance on one side of the robot, with its derivatives by a move and by a turn
// toward the unit vector across, which is square to the heading.
type flank struct {
	clearance, byShift, byTurn float64
	across                     r3.Vec
}

// The bits of a flank's number. Without them it is the one at the front left.
const (
	opposite = 1 << iota // to the right, or below
	rear
	upright // above or below
)

// flanks returns the clearance, at most roomy, on each flank of the outline as it slides by up to slide
// either way along a heading from p. In space the outline is revolved about the heading.
// The next call overwrites them.
func (g *ground) flanks(near balls, p, heading r3.Vec, slide float64) []flank {
	sides := g.sides[:4*g.axes]
	for i := range sides {
		sides[i].clearance = g.roomy
	}
	leftward, upward := g.normals(heading)
	for _, d := range near {
		offset := r3.Sub(d.centre, p)
		q := r2.Vec{X: heading.X*offset.X + heading.Y*offset.Y, Y: leftward.X*offset.X + leftward.Y*offset.Y}
		across, number := leftward, uint64(0)
		if g.isSpatial() {
			q.X += heading.Z * offset.Z
			aside, above := q.Y, r3.Dot(upward, offset)
			if math.Abs(above) > math.Abs(aside) {
				q.Y, number = above, upright
			}
			q.Y = math.Copysign(math.Sqrt(aside*aside+above*above)+1e-12, q.Y)
			across = r3.Add(r3.Scale(aside/q.Y, leftward), r3.Scale(above/q.Y, upward))
		}
		side, lever := &g.sides[number|math.Float64bits(q.X)>>63*rear|math.Float64bits(q.Y)>>63*opposite], q
		q.X -= geom.Clamp(q.X, -slide, slide)
		// The box is nearer than the outline, and quicker to measure.
		x, y := max(g.body.Min.X-q.X, q.X-g.body.Max.X, 0), max(g.body.Min.Y-q.Y, q.Y-g.body.Max.Y, 0)
		if r := max(0, side.clearance+d.radius+g.outline.Radius); x*x+y*y > r*r {
			continue
		}
		g.work += 12 * len(g.outline.Vertices)
		if clearance, out := g.outline.Clearance(q); clearance-d.radius < side.clearance {
			if clearance < d.radius && !g.outline.IsRound() {
				out = r2.Vec{Y: math.Copysign(1, q.Y)} // a route cannot back out of what it runs into
			}
			*side = flank{clearance - d.radius, -out.Y, -r2.Cross(lever, out), across}
		}
	}
	return sides
}

// clearance returns the least clearance of the flanks.
func (g *ground) clearance(near balls, p, heading r3.Vec, slide float64) float64 {
	least := g.roomy
	for _, f := range g.flanks(near, p, heading, slide) {
		least = min(least, f.clearance)
	}
	return least
}

// setOff returns the cost of leaving a pose in a direction: the turn, and the speed that it loses.
func (g *ground) setOff(from pose, direction r3.Vec) float64 {
	return g.turn * (1 + 2*from.pace) * angle(from.heading, direction)
}

// climbCost returns what its slope adds to the cost of a straight way: a vertical metre costs as much as three
// level ones, since a vehicle has less speed to spare that way. Into unseen space it costs the slant on which that is seen.
func (g *ground) climbCost(a, b r3.Vec) float64 {
	rise := b.Z - a.Z
	if rise == 0 {
		return 0
	}
	cost := 2 * rise * rise / geom.Distance(a, b)
	if b.Z += math.Copysign(g.inscribed, rise); g.query.Seen != nil && !g.query.Seen(b) {
		cost += max(rise/g.query.Rise, -rise/g.query.Sink)
	}
	return cost
}

// hiddenCost returns what it adds to the cost of a metre that p is hidden. Something may be there, and the nearer p is, the less time is left to go round it.
func (g *ground) hiddenCost(p r3.Vec) float64 {
	q := g.query
	if q.Seen == nil {
		return 0
	}
	if near := 1 - geom.Distance(p, q.Start)/q.Sight; near > 0 && !q.Seen(p) {
		return near
	}
	return 0
}

// price is the cost of a route.
type price struct {
	length, excess float64
	// blocked says that the inscribed circle cannot pass.
	blocked    bool
	clearances []float64
}

func (p price) total() float64 { return p.length + p.excess }

// appraise returns the price of an evenly spaced line from a pose.
func (g *ground) appraise(l line, from pose) price {
	p := price{length: l.length(), clearances: make([]float64, len(l))}
	step := p.length / float64(max(1, len(l)-1))
	start, end := g.reliefAt(l[0]), g.reliefAt(l.end())
	if len(l) > 2 {
		p.excess = g.setOff(from, r3.Sub(l[2], l[0]))
	}
	for i, at := range l {
		near := g.around(at, g.reach()+step)
		p.clearances[i] = g.clearance(near, at, l.tangent(i), step/2)
		proximity, _, _ := g.proximityCost(p.clearances[i] + max(start.excuse(at, p.clearances[i]), end.excuse(at, p.clearances[i])))
		p.excess += step * (proximity + g.hiddenCost(at))
		if i == 0 {
			continue
		}
		p.excess += g.crossing(l[i-1], at) + g.climbCost(l[i-1], at)
		if i > 1 && step > 0 {
			turn := angle(r3.Sub(l[i-1], l[i-2]), r3.Sub(at, l[i-1]))
			p.excess += min(g.bend*turn*turn/step, g.turn*turn)
		}
		if p.clearances[i] < 0 {
			// The chord of a bend round an obstacle cuts into it by up to an eighth of a step.
			free, _ := near.sweep(l[i-1], at, g.inscribed)
			p.blocked = p.blocked || free < g.least(at, start, end)-step/8
		}
	}
	return p
}

// least returns the free radius that the centre must keep at p. A route may leave a start,
// or reach an end, that has less than the inscribed radius.
func (g *ground) least(p r3.Vec, start, end relief) float64 {
	least := g.inscribed
	for _, r := range [2]relief{start, end} {
		if r.least < g.inscribed-2e-3 && geom.Distance(p, r.at) < 2*(g.inscribed-r.least+g.cell) {
			least = min(least, r.least)
		}
	}
	return least
}
