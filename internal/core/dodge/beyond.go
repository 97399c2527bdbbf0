package dodge

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// The time beyond the outlook is beyondSteps steps of beyondStep seconds, on beyondCells² places round the robot.
	beyondSteps, beyondStep = 10, 0.5
	beyondCells             = 32
)

// beyond is the delay that the known movers will still cause a robot that is at each place when the outlook ends.
// Without it, to run alongside somebody would look as good as to pass them, since it puts the meeting off.
//
// It is found by dynamic programming, backwards in time, for a point that goes to any neighbouring place in a step.
type beyond struct {
	origin r2.Vec
	cell   float64
	delay  places
}

type places [beyondCells * beyondCells]float32

func (b *beyond) place(i int) r2.Vec {
	return r2.Add(b.origin, r2.Scale(b.cell, r2.Vec{X: float64(i % beyondCells), Y: float64(i / beyondCells)}))
}

// renew works the delays out. left gives the seconds from a place to the route's end, without the movers.
func (b *beyond) renew(s *Situation, left func(r2.Vec) float64) {
	const n = beyondCells
	top := math.Abs(s.Cruise)
	b.cell = 0.85 * top * beyondStep // between a step along a side and one along a diagonal
	b.origin = r2.Sub(s.Start.At, r2.Vec{X: b.cell * n / 2, Y: b.cell * n / 2})
	var way, best, value places
	for i := range way {
		way[i] = float32(left(b.place(i)))
	}
	// best is the way that the best step leaves. A step is charged only for what it leaves beyond that, so the delay is 0 without movers.
	best = way
	best.erode()
	clear(b.delay[:])
	for t := beyondSteps; t > 0; t-- {
		for i := range value {
			value[i] = way[i] + b.delay[i]
		}
		b.addMovers(&value, s, step*outlookSteps+beyondStep*float64(t))
		value.erode()
		for i := range value {
			b.delay[i] = value[i] - best[i]
		}
	}
}

// addMovers adds the cost of being at each place for the step that is a time ahead.
func (b *beyond) addMovers(value *places, s *Situation, ahead float64) {
	const n = beyondCells
	for _, mover := range s.World.Moving() {
		m := mover.Motion
		h, velocity := (s.Time-m.Since).Seconds()+ahead, plane.Flat(m.Velocity)
		centre := r2.Scale(1/b.cell, r2.Sub(r2.Add(plane.Flat(mover.Center), r2.Scale(h, velocity)), b.origin))
		size := s.Outline.Circumscribed() + mover.Radius + beyondBerth
		spread := beyondSpread * m.Usual.After(h)
		way, reach := r2.Scale(beyondStep/2/b.cell, velocity), (size+spread)/b.cell
		far, cost := reach+plane.Norm(way), beyondCost*beyondStep*size/(size+2*spread)
		for y := int(clamp(centre.Y-far+1, 0, n)); y < int(clamp(centre.Y+far+1, 0, n)); y++ {
			for x := int(clamp(centre.X-far+1, 0, n)); x < int(clamp(centre.X+far+1, 0, n)); x++ {
				offset := r2.Sub(r2.Vec{X: float64(x), Y: float64(y)}, centre)
				offset = r2.Sub(offset, r2.Scale(clamp(r2.Dot(offset, way)/(r2.Norm2(way)+1e-9), -1, 1), way))
				value[y*n+x] += float32(cost * positive(1-r2.Norm2(offset)/(reach*reach)))
			}
		}
	}
}

// erode replaces each value by the least of it and its eight neighbours.
func (p *places) erode() {
	const n = beyondCells
	for _, stride := range [2]int{1, n} {
		was := *p
		for i := range len(p) - stride {
			if stride == n || i%n < n-1 {
				p[i], p[i+stride] = min(p[i], was[i+stride]), min(p[i+stride], was[i])
			}
		}
	}
}

// at returns the delay at p.
func (b *beyond) at(p r2.Vec) float64 {
	return between(b.delay[:], beyondCells, (p.X-b.origin.X)/b.cell, (p.Y-b.origin.Y)/b.cell)
}
