package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// A shortfall of firmWay metres costs a second. The cost is its square up to linearFrom times that.
	firmWay, linearFrom = 0.02, 5
	// buffer, in metres, is kept clear beyond the berth.
	buffer = 0.005
	// A shortfall counts stiffness times over where the robot is about to touch something, or to leave what it has seen,
	// and unseenShare of itself within firmWay of the latter.
	stiffness, unseenShare = 11, 0.4
	// Within cautionShare of the way that the robot goes in its settling time, an obstacle makes speed dear. To graze
	// one at the top speed costs cautionWeight seconds.
	cautionShare, cautionWeight = 0.33, 2
)

// berth is the lookahead's cost of being near things. In each sector it is that of the greatest
//
//	shortfall = margin + √(gᵀPg) − clearance,
//
// where g is the clearance's gradient, and P about the tube of a stop from the present rates. Without that the robot
// would rush at a gap, and find there that it has no stop. The nearest obstacle also costs
//
//	cautionWeight · Σ (arm·rate / top speed)² · max(0, 1 − clearance / reach)²,
//
// which can slow the robot but never bar a gap. Unseen space counts only near the robot: farther off it will have been seen in time.
type berth struct {
	*lookahead
	// floor is the clearance from which the cost is stiff. A robot that has less is drawn to gain a little.
	reach, floor float64
	unseen       scenery
}

func newBerth(o *lookahead) berth {
	d := o.drive
	_, previous := o.Plant.Start()
	b := berth{lookahead: o, reach: max(cautionShare*d.Settle*d.Speed, o.body.Outline.Inscribed()/2), unseen: o.frontier}
	b.floor = min(o.clearance+squeeze/2, o.margin()+2*squeeze) - SmoothWay
	b.unseen.confine(2*o.body.Outline.Circumscribed() + d.Speed*(d.stopTime(previous)/2+2*d.Settle))
	return b
}

// add adds the cost of the step that ends in x.
func (b *berth) add(sum *terms, x []float64) {
	b.step++
	b.sweep.Set(x, false)
	w := b.drive.widthsAt(x)
	if nearest := b.addObstacles(sum, &w); nearest != nil {
		b.addCaution(sum, x, nearest)
		b.addStiff(sum, nearest, b.floor-b.still.margin-nearest.Clearance)
	}
	b.addUnseen(sum)
	for i, bound := range b.body.Area {
		var by slope
		beyond := b.sweep.Beyond(by[:], i%2, outward(i), bound) + b.drive.PoseError
		addShortfall(sum, beyond+math.Sqrt(max(w.squares[0], w.squares[1])), &by)
	}
}

// pressing is what presses most on a sector.
type pressing struct {
	*passing
	shortfall, width float64
	// levers is the squared gradient of the clearance: along, aside and by the heading.
	levers [3]float64
}

// addObstacles adds the cost of each sector, and returns the nearest obstacle within reach, or nil.
func (b *berth) addObstacles(sum *terms, w *widths) (nearest *passing) {
	arm := b.body.Arm()
	kept, swing := b.margin()-b.still.margin+buffer, arm*math.Sqrt(w.squares[2])
	within := Reach{Round: b.reach, Ahead: kept + swing + math.Sqrt(w.squares[0]), Aside: kept + swing + math.Sqrt(w.squares[1])}
	b.passed = b.still.passings(b.passed[:0], b.sweep, within)
	var worst [Sectors]pressing
	for i := range b.passed {
		p := &b.passed[i]
		if nearest == nil || p.Clearance < nearest.Clearance {
			nearest = p
		}
		n, lever := p.Normal, r2.Cross(plane.Flat(p.Normal), plane.Flat(p.After))
		levers := [3]float64{n.X * n.X, n.Y * n.Y, min(lever*lever, arm*arm)}
		width := math.Sqrt(weigh(&levers, &w.squares))
		if shortfall := kept + width - p.Clearance; shortfall > worst[p.Sector].shortfall {
			worst[p.Sector] = pressing{p, shortfall, width, levers}
		}
	}
	for k := range worst {
		p := &worst[k]
		var by slope
		if p.passing != nil && sum.wantsSlopes() {
			b.sweep.AddGradient(by[:], &p.Contact, -1)
			for i := range b.drive.Rates {
				by[b.drive.Rates[i].State] += weigh(&p.levers, &w.byRate[i]) / (2*p.width + 1e-12)
			}
		}
		addShortfall(sum, p.shortfall, &by)
	}
	return nearest
}

// addShortfall adds the cost of one that has a gradient, if it is positive.
func addShortfall(sum *terms, shortfall float64, by *slope) {
	if shortfall > 0 {
		value, first, second := huber(shortfall/firmWay, linearFrom)
		sum.add(2*linearFrom*value, 2*linearFrom*first/firmWay, 2*linearFrom*second/(firmWay*firmWay), by[:])
	}
}

// addContact adds the cost of a shortfall of a contact's clearance, times a factor.
func (l *lookahead) addContact(sum *terms, p *passing, shortfall, factor float64) {
	if shortfall > 0 {
		var by slope
		l.sweep.AddGradient(by[:], &p.Contact, -factor)
		addShortfall(sum, factor*shortfall, &by)
	}
}

// addStiff adds the cost of a shortfall that is not to be at all.
func (l *lookahead) addStiff(sum *terms, p *passing, shortfall float64) {
	l.addContact(sum, p, shortfall, stiffness)
	if l.struck == 0 && shortfall > l.depth {
		l.struck = l.step
	}
}

func (b *berth) addCaution(sum *terms, x []float64, nearest *passing) {
	near := 1 - (nearest.Clearance+b.still.margin-b.margin())/b.reach
	if near <= 0 {
		return
	}
	var pace float64
	for i := range b.drive.Rates {
		r := &b.drive.Rates[i]
		price := cautionWeight * r.Arm * r.Arm / (b.drive.Speed * b.drive.Speed)
		pace += price * x[r.State] * x[r.State]
		sum.addSquare(price*near*near, x[r.State], r.State)
	}
	if sum.wantsSlopes() {
		var by slope
		b.sweep.AddGradient(by[:], &nearest.Contact, -1/b.reach)
		sum.add(0, 2*pace*near, 2*pace, by[:])
	}
}

// addUnseen adds the cost of the nearest unseen point, ahead and behind.
func (b *berth) addUnseen(sum *terms) {
	b.passed = b.unseen.passings(b.passed[:0], b.sweep, Reach{Round: firmWay})
	for _, behind := range [2]bool{false, true} {
		var nearest *passing
		for i := range b.passed {
			if p := &b.passed[i]; p.Behind == behind && (nearest == nil || p.Clearance < nearest.Clearance) {
				nearest = p
			}
		}
		if nearest != nil {
			b.addContact(sum, nearest, firmWay-nearest.Clearance, unseenShare)
			b.addStiff(sum, nearest, -nearest.Clearance)
		}
	}
}
