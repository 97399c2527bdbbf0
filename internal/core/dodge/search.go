package dodge

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// A search tries fanSize manoeuvres at random, and then so many variations of the best.
	fanSize, variations = 80, 50
	// A dodge must gain trivial, in seconds, over following the route, and loyalty over the last dodge.
	trivial, loyalty = 0.05, 0.03
)

// move is a speed and a heading to keep until a time, in seconds from the plan's start.
type move struct {
	speed  float64
	facing r2.Vec
	until  float64
}

// manoeuvre is a few moves, after which the robot pursues its route. The zero value is pursuit alone.
type manoeuvre [3]move

// Rule gives the velocity and the turn rate that a dodge wants at a time from its start. A run of calls begins before Dt.
// The velocity is in the robot's axes, or in the world's for one that goes sideways.
type Rule func(time float64, s State) (velocity r2.Vec, turn float64)

// Dodger chooses one robot's dodges, and remembers the traffic that it has seen. The zero value is ready to use.
type Dodger struct {
	outlook
	// last was chosen for a plan that began at began.
	last  manoeuvre
	began time.Duration
	// left is the way that was left then, and behind the seconds by which the robot had fallen behind.
	left, behind float64

	best manoeuvre
	cost float64
}

// Choose returns the best dodge, which is valid until the next call, or nil if that is to follow the route.
func (d *Dodger) Choose(s *Situation) Rule {
	last, elapsed := d.last, (s.Time - d.began).Seconds()
	d.last, d.began = manoeuvre{}, s.Time
	d.traffic.note(s)
	if d.hurry(s, elapsed); !d.reset(s) {
		return nil
	}
	plain := d.try(&manoeuvre{}, math.Inf(1))
	if plain.risk < trivial && (plain.hindered || plain.exposure < trivial) {
		return nil
	}
	d.best, d.cost = manoeuvre{}, plain.cost()-trivial
	if last != (manoeuvre{}) && elapsed >= 0 {
		for i := range last {
			last[i].until -= elapsed
		}
		for range last {
			if last[0].until <= 0 {
				last = manoeuvre{last[1], last[2]}
			}
		}
		d.offer(last, loyalty)
	}
	random := rand.New(rand.NewPCG(uint64(s.Time), 0))
	d.offerFan(random)
	d.offerVariations(random)
	if d.last = d.best; d.best == (manoeuvre{}) {
		return nil
	}
	var along float64
	return func(time float64, x State) (r2.Vec, float64) {
		if time < d.Dt {
			along = 0
		}
		along, _ = d.advance(along, x.At)
		if d.Sideways {
			return d.glide(&d.best, time, &x, along), 0
		}
		speed, turn := d.steer(&d.best, time, &x, along)
		most := grip * (d.Lag[0] + d.Dt)
		return r2.Vec{X: clamp(speed, x.Speed-most, x.Speed+most)}, turn
	}
}

// hurry makes delay dearer as the robot falls behind. Waiting and giving way look safe for as far
// as a dodge looks ahead, but a crowd may never thin, and each second in it has its own risk.
func (d *Dodger) hurry(s *Situation, elapsed float64) {
	var left float64
	if s.Route != nil {
		left = s.Route.Length()
	}
	// A route whose length has leapt is another one.
	switch gain := (d.left - left) / math.Abs(s.Cruise); {
	case left == 0 || elapsed < 0 || elapsed > patience:
		d.behind = 0
	case math.Abs(gain) < 1+elapsed:
		d.behind = clamp(d.behind+elapsed-gain/parShare, 0, 10*patience)
	}
	d.left, d.haste = left, 1+d.behind*d.behind/(patience*patience)
}

// offer keeps a manoeuvre if it is the best so far, given a bonus.
func (d *Dodger) offer(m manoeuvre, bonus float64) {
	if cost := d.try(&m, d.cost+bonus).cost(); cost-bonus < d.cost {
		d.best, d.cost = m, cost-bonus
	}
}

// offerFan offers moves in every direction, at several speeds and for several times.
func (d *Dodger) offerFan(random *rand.Rand) {
	_, tangent := d.lane.At(d.look)
	onward := r2.Scale(d.sign, plane.Flat(tangent))
	if d.stays {
		onward = d.Start.Facing
	}
	for _, speed := range [...]float64{d.Fastest, 0, d.Slowest} {
		d.offer(manoeuvre{{speed, d.Start.Facing, 0.5 + 2*random.Float64()}}, 0)
		for _, side := range [...]float64{-1, 1, -2, 2} {
			d.offer(manoeuvre{{speed, plane.Turned(d.Start.Facing, plane.Unit(side*(0.5+0.5*random.Float64()))), 0.7 + random.Float64()}}, 0)
		}
	}
	for range fanSize {
		var m manoeuvre
		var until float64
		for i := range 1 + random.IntN(2) {
			until += 0.3 + 2.7*random.Float64()*random.Float64()
			speed := [...]float64{d.Cruise, d.Cruise, d.Cruise, d.Cruise, d.Cruise, d.Cruise / 2, 0, -d.Cruise}[random.IntN(8)]
			m[i] = move{clamp(speed, d.Slowest, d.Fastest), plane.Turned(onward, plane.Unit(1.1*random.NormFloat64())), until}
		}
		d.offer(m, 0)
	}
}

// offerVariations offers random changes of one or two of the best manoeuvre's moves.
func (d *Dodger) offerVariations(random *rand.Rand) {
	for range variations {
		m, size := d.best, random.Float64()
		for range 1 + random.IntN(2) {
			i := random.IntN(len(m))
			before := move{d.Cruise, d.Start.Facing, 0}
			if i > 0 && m[i-1].until > 0 {
				before = m[i-1]
			}
			if m[i].until <= before.until {
				m[i] = move{before.speed, before.facing, before.until + 0.5}
			}
			if random.IntN(2) == 0 {
				m[i].speed = clamp(m[i].speed+size*d.top*random.NormFloat64(), d.Slowest, d.Fastest)
			}
			m[i].facing = plane.Turned(m[i].facing, plane.Unit(0.7*size*random.NormFloat64()))
			m[i].until += 0.5 * size * random.NormFloat64()
		}
		d.offer(m, 0)
	}
}
