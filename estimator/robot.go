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
	for i := range r {
		r[i] = to[i] - b.next[i]
	}
	for _, i := range b.angles {
		r[i] = wrap(r[i])
	}
	b.turn(r, -from[b.heading])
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
		b.model.Step(b.next, from, u, b.dt)
		for i := range b.next {
			b.next[i] -= from[i]
		}
		b.turn(b.next, -from[b.heading])
		if exceeds(b.next, b.spread) {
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
