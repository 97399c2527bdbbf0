package progress

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/planner"
)

// guess returns the commands that a rule gives from the problem's start, within its limits.
// The rule returns the speed and the turn rate that it wants at state x of step t.
func (r *rover) guess(p *planner.Problem, rule func(t int, x []float64) (speed, turn float64)) [][]float64 {
	commands, head := geom.Rows(r.steps, 2), r.steps-r.tail
	x := [stateCount]float64(p.Start)
	previous := p.Rate.Previous
	for t, u := range commands[:head] {
		u[0], u[1] = rule(t, x[:])
		for i := range u {
			u[i] = geom.Clamp(u[i]/r.Response[i].Gain, p.Control.Min[i], p.Control.Max[i])
			if previous != nil {
				most := 0.95 * p.Rate.Max[i]
				stoppable := most * float64(head-t)
				u[i] = geom.Clamp(geom.Clamp(u[i], -stoppable, stoppable), previous[i]-most, previous[i]+most)
			}
		}
		from := x
		r.Step(x[:], from[:], u, p.Dt)
		if previous != nil {
			previous = u
		}
	}
	return commands
}

// brake is the guess of stopping as soon as the limits allow.
func (r *rover) brake(p *planner.Problem) [][]float64 {
	return r.guess(p, func(int, []float64) (speed, turn float64) { return 0, 0 })
}

// pursue is the guess of pure pursuit at a share of the top speed. It turns on the spot
// toward a point that is far off its heading.
func (r *rover) pursue(p *planner.Problem, share float64) [][]float64 {
	a := &r.aim
	return r.guess(p, func(_ int, x []float64) (speed, turn float64) {
		target, left := a.place, plane.Norm(r2.Sub(a.place, position(x)))
		if a.lane != nil {
			s, _ := a.lane.Place(plane.Raised(position(x)))
			ahead, _ := a.lane.Ahead(s, a.look)
			target, left = plane.Flat(ahead), a.lane.Length-s
		}
		to := plane.Unturned(r2.Scale(a.sign, r2.Sub(target, position(x))), plane.Unit(x[learn.Heading]))
		bearing := math.Atan2(to.Y, to.X)
		switch {
		case a.faces:
			bearing, left = a.heading-x[learn.Heading], 0
		case plane.Norm(to) < a.near:
			return 0, 0
		}
		settle := leastSettle + r.Response[1].Lag + p.Dt/2
		speed = min(share*a.Speed, max(left, plane.Norm(to))/settle) * max(0, 1-bearing*bearing)
		return a.sign * speed, (bearing - r.Response[1].Lag*x[atTurn]) / settle
	})
}

// shunt is the guess of rolling backwards or forwards (sign −1 or 1) for half of the head, to
// make room, and then turning one way (side −1 or 1).
func (r *rover) shunt(p *planner.Problem, sign, side float64) [][]float64 {
	half := (r.steps - r.tail) / 2
	speed := min(creepShare*r.aim.Speed, max(r.shape.arm/2, 0.05)/(float64(half)*p.Dt))
	return r.guess(p, func(t int, _ []float64) (float64, float64) {
		if t < half {
			return sign * speed, 0
		}
		return 0, side * creepShare * r.aim.Turn
	})
}
