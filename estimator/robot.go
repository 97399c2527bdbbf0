package estimator

import (
	"math"

	"github.com/nrto-go/nrto/model"
)

const (
	// floorShare of the spread is the least standard deviation of a fitted set.
	floorShare = 0.05
	// glitchSpreads is how many spreads a residual can reach and still be motion.
	glitchSpreads = 25
	// glitchSigmas is the same bound in the robot's own standard deviations. A
	// glitch exceeds both.
	glitchSigmas = 10
	// hoverSpeed is the speed, in m/s, under which a flying robot counts as hovering.
	hoverSpeed = 0.15
	// slowestResponse is the longest that a base is expected to lag, in seconds.
	slowestResponse = 0.5
	// maxSlack, in gates, keeps an absurd command from excusing any residual.
	maxSlack = 50
)

// activity is what a robot did during a step.
type activity int

const (
	resting  activity = iota // standing, or on the ground: teaches nothing
	hovering                 // teaches the centre, but must not shrink the set
	moving
)

// robot is a model with what residuals need to know of it.
type robot struct {
	model   model.Model
	nx, nu  int
	dt      float64
	angles  []int
	heading int
	pairs   []int
	hovers  bool
	trim    []float64
	// spread, floor and gate are per state; see the constants above.
	spread, floor, gate []float64

	next, here, there []float64 // scratch
}

func newRobot(s Settings) *robot {
	b := &robot{model: s.Model, dt: s.Dt, spread: s.Spread}
	b.nx, b.nu = s.Model.Dims()
	b.trim, b.next = make([]float64, b.nu), make([]float64, b.nx)
	if m, ok := s.Model.(model.Angular); ok {
		b.angles = m.Angles()
	}
	if m, ok := s.Model.(model.Headed); ok {
		b.heading, b.pairs = m.Heading()
	}
	if m, ok := s.Model.(model.Trimmed); ok {
		m.Trim(b.trim)
		b.hovers = true
	}
	if m, ok := s.Model.(model.Body); ok {
		dim, radii := m.Spheres()
		b.here, b.there = make([]float64, dim*len(radii)), make([]float64, dim*len(radii))
	}
	b.floor, b.gate = make([]float64, b.nx), make([]float64, b.nx)
	copy(b.gate, s.Spread)
	for _, p := range b.pairs {
		widest := max(b.gate[p], b.gate[p+1])
		b.gate[p], b.gate[p+1] = widest, widest
	}
	for i, widest := range b.gate {
		b.floor[i], b.gate[i] = floorShare*widest, glitchSpreads*widest
		if b.hovers {
			b.gate[i] *= 2 // motor lag alone gives tens of spreads in a hard turn
		}
	}
	return b
}

// residual writes to − f(from, u) in the robot's frame.
func (b *robot) residual(r, from, u, to []float64) {
	b.model.Step(b.next, from, u, b.dt)
	b.difference(r, to, b.next, from[b.heading])
}

// commanded writes f(from, u) − from in the robot's frame.
func (b *robot) commanded(move, from, u []float64) {
	b.model.Step(b.next, from, u, b.dt)
	b.difference(move, b.next, from, from[b.heading])
}

// difference writes x − y, with angles wrapped, in the axes of a heading. d may be x.
func (b *robot) difference(d, x, y []float64, heading float64) {
	for i := range d {
		d[i] = x[i] - y[i]
	}
	for _, i := range b.angles {
		d[i] = wrap(d[i])
	}
	b.turn(d, -heading)
}

// turn rotates the (x, y) pairs of v.
func (b *robot) turn(v []float64, angle float64) {
	if len(b.pairs) == 0 {
		return
	}
	sin, cos := math.Sincos(angle)
	for _, p := range b.pairs {
		v[p], v[p+1] = cos*v[p]-sin*v[p+1], sin*v[p]+cos*v[p+1]
	}
}

// activity classifies a step. A robot that needs no trim rests when the model
// moves it by less than the spread; one that does rests under half its trim.
func (b *robot) activity(from, u, to []float64) activity {
	if !b.hovers {
		if b.commanded(b.next, from, u); exceeds(b.next, b.spread) {
			return moving
		}
		return resting
	}
	for j, trim := range b.trim {
		if trim != 0 && u[j]/trim < 0.5 {
			return resting
		}
	}
	if b.here != nil && b.distance(from, to) < hoverSpeed*b.dt {
		return hovering
	}
	return moving
}

// inertia classifies consecutive steps of a robot that is commanded by its
// speed and may be slow to follow. What such a robot falls behind or coasts is
// real motion, so it must pass neither for a glitch nor for a standstill.
type inertia struct {
	robot *robot
	// lagged is the move of a robot with the time constant slowestResponse, and
	// slack how much more than the gate a residual may therefore be.
	lagged, slack, move []float64
}

func newInertia(b *robot) *inertia {
	return &inertia{b, make([]float64, b.nx), make([]float64, b.nx), make([]float64, b.nx)}
}

// step returns the activity of the next step, and updates slack.
func (n *inertia) step(from, u, to []float64) activity {
	b := n.robot
	did := b.activity(from, u, to)
	if b.commanded(n.move, from, u); b.hovers || !finite(n.move) {
		return did
	}
	for i, move := range n.move {
		move = min(max(move, -maxSlack*b.gate[i]), maxSlack*b.gate[i])
		n.slack[i] = math.Abs(move - n.lagged[i])
		n.lagged[i] += (move - n.lagged[i]) * b.dt / (b.dt + slowestResponse)
	}
	if b.difference(n.move, to, from, from[b.heading]); did == resting && exceeds(n.slack, b.spread) && exceeds(n.move, b.spread) {
		return moving
	}
	return did
}

// distance is how far the body is displaced between two states, or zero for a
// model without one.
func (b *robot) distance(from, to []float64) float64 {
	body, ok := b.model.(model.Body)
	if !ok {
		return 0
	}
	body.Locate(b.here, from)
	body.Locate(b.there, to)
	var sum float64
	for i, p := range b.here {
		sum += (b.there[i] - p) * (b.there[i] - p)
	}
	return math.Sqrt(sum)
}

// exceeds reports whether any |v_i| is over its bound.
func exceeds(v, bound []float64) bool {
	for i, x := range v {
		if !(math.Abs(x) <= bound[i]) {
			return true
		}
	}
	return false
}

// wrap returns the angle in [−π, π].
func wrap(angle float64) float64 {
	if math.Abs(angle) <= math.Pi {
		return angle
	}
	return math.Remainder(angle, 2*math.Pi)
}
