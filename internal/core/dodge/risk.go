package dodge

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// mostGhosts bounds the movers that are weighed at a step.
const mostGhosts = 48

// risks prices being near the movers that are known.
type risks struct {
	// low and high are the corners of a box round the vertices of the robot's outline.
	low, high r2.Vec
	perSpeed  float64
	blind     geom.Cone
	// urgency is the weight of each step.
	urgency [outlookSteps]float64
	ghosts  [outlookSteps][]ghost
}

// ghost is a mover in the middle of a step.
type ghost struct {
	centre r2.Vec
	// Beyond this squared distance it is no risk.
	beyond   float64
	velocity r2.Vec
	radius   float64
	// If it keeps its course, its place has a variance and contact has the weight usual.
	variance, usual float64
	// If it turns, its place is shifted by back, with a variance of 1/(9·rarePer), and contact has the weight rare.
	back          r2.Vec
	rarePer, rare float64
}

// reset places the movers that a robot of a top speed could come near, and reports whether there are any.
func (r *risks) reset(s *Situation, fastest float64) (near bool) {
	r.perSpeed, r.low, r.high, r.blind = 1/math.Abs(s.Cruise), s.Outline.Vertices[0], s.Outline.Vertices[0], s.World.Blind
	for _, v := range s.Outline.Vertices {
		r.low, r.high = r2.Vec{X: min(r.low.X, v.X), Y: min(r.low.Y, v.Y)}, r2.Vec{X: max(r.high.X, v.X), Y: max(r.high.Y, v.Y)}
	}
	for t := range r.ghosts {
		r.ghosts[t], r.urgency[t] = r.ghosts[t][:0], step*math.Exp(-step*float64(t)/reactionTime)
	}
	reach := s.Outline.Circumscribed()
	for _, mover := range s.World.Moving() {
		m := mover.Motion
		age, velocity, size := (s.Time - m.Since).Seconds(), plane.Flat(m.Velocity), reach+mover.Radius
		speed, axis := plane.Norm(velocity), plane.Flat(geom.Direction(m.Velocity))
		g := ghost{velocity: velocity, radius: mover.Radius + s.Outline.Radius + s.Margin}
		for t := range r.ghosts {
			ahead := step * (float64(t) + 0.5)
			g.centre = r2.Add(plane.Flat(mover.Center), r2.Scale(age+ahead, velocity))
			usual := leastSpread + usualSpread*m.Usual.After(age+ahead/(1+ahead/driftTime))
			h := age + min(ahead+turnLead, turnTime)
			rare, back := leastSpread+turnSpread*math.Sqrt(m.Along.After(h)*m.Across.After(h)), turnTrail*m.Behind.After(h)
			far := size + max(3*usual, 3*rare+back) + (speed+fastest)*step/2
			if !r.blind.IsEmpty() {
				far = max(far, size+1.5*speed)
			}
			if plane.Norm(r2.Sub(g.centre, s.Start.At)) > fastest*ahead+far {
				continue
			}
			g.beyond, g.variance, g.usual, g.back = far*far, usual*usual, size/(size+usual), r2.Scale(-back, axis)
			g.rarePer, g.rare = 1/(9*rare*rare), turnWeight*size/(size+rare)
			if near = true; len(r.ghosts[t]) < mostGhosts {
				r.ghosts[t] = append(r.ghosts[t], g)
			} else {
				replaceFarthest(r.ghosts[t], g, s.Start.At)
			}
		}
	}
	return near
}

// replaceFarthest puts g in a full list, from which the farthest ghost is dropped.
func replaceFarthest(ghosts []ghost, g ghost, from r2.Vec) {
	for i := range ghosts {
		if r2.Norm2(r2.Sub(ghosts[i].centre, from)) > r2.Norm2(r2.Sub(g.centre, from)) {
			ghosts[i], g = g, ghosts[i]
		}
	}
}

// bell is close to exp(−z²/2) for square = z²/9, and is 0 from z = 3 on.
func bell(square float64) float64 {
	b := positive(1 - square)
	b *= b
	return b * b
}

// gap returns the distance from the robot's box to a point in its axes.
func (r *risks) gap(q r2.Vec) float64 {
	return plane.Norm(r2.Vec{X: positive(q.X-r.high.X) + positive(r.low.X-q.X), Y: positive(q.Y-r.high.Y) + positive(r.low.Y-q.Y)})
}

// at returns the cost of step t for a robot that is at x in the middle of it.
func (r *risks) at(t int, x *State) (sum float64) {
	own := r2.Scale(x.Speed, x.Facing)
	for i := range r.ghosts[t] {
		g := &r.ghosts[t][i]
		offset := r2.Sub(g.centre, x.At)
		if r2.Norm2(offset) > g.beyond {
			continue
		}
		relative := r2.Sub(g.velocity, own)
		pace2, closing := r2.Norm2(relative)+1e-9, -r2.Dot(offset, relative)
		// The two are taken at their nearest within the step.
		offset = r2.Add(offset, r2.Scale(clamp(closing/pace2, -step/2, step/2), relative))
		per := 1 / math.Sqrt(r2.Norm2(offset)+0.0025)
		q := plane.Unturned(offset, x.Facing)
		gap := r.gap(q) - g.radius
		var chance float64
		if clear := positive(gap); clear*clear < 9*g.variance {
			chance = (bell(clear*clear/(9*g.variance)) + depthWeight*(clear-gap)/g.radius) * g.usual * (1 + paceWeight*math.Sqrt(pace2))
		}
		turnedGap := positive(r.gap(plane.Unturned(r2.Add(offset, g.back), x.Facing)) - g.radius)
		chance += g.rare * bell(g.rarePer*turnedGap*turnedGap)
		toward := positive(x.Speed*q.X) * per * r.perSpeed
		sum += contactCost * chance * (1 + blame*toward)
		if closing > 0 && r2.Dot(q, r.blind.Axis)*per > r.blind.Cos {
			sum += watchCost * closing * per * per
		}
	}
	return r.urgency[t] * sum
}
