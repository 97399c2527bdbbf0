package guide

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

const moverName = "a moving obstacle"

// restingShare of the top speed counts as not moving: a robot that hovers never quite stops.
const restingShare = 0.025

// Hazards are the moving obstacles that a follower's plans must heed. At each step, for each of them,
//
//	the tube clears its ellipsoid,  or  the robot is not moving toward it.
type Hazards struct {
	Body *vehicle.Body
	// Movers are at their true size, and Margin is kept from them besides the robot's radius.
	Movers []geom.Obstacle
	Margin float64
	// Start is the time of step 0.
	Start time.Duration
}

// ball returns what the robot's centre must stay out of to clear a mover, wherever in its
// ellipsoid that is, during the step that is some seconds from the start.
func (h *Hazards) ball(o geom.Obstacle, after float64) geom.Obstacle {
	ball, spread := o.At(h.Start + seconds.Duration(after))
	ball.Radius += max(spread.Along, spread.Across) + geom.Norm(o.Motion.Velocity)*h.Body.Settings.Dt/2 + h.Body.Outline.Circumscribed() + h.Margin
	return ball
}

// approaches reports whether a step from one place to the next, which ends some seconds from the start, goes toward a mover.
func (h *Hazards) approaches(o geom.Obstacle, after float64, from, to r3.Vec) bool {
	o.Center, _ = o.Steady(h.Start + seconds.Duration(after))
	return r3.Dot(r3.Sub(from, to), geom.Direction(o.Offset(to))) > restingShare*h.Body.TopSpeed*h.Body.Settings.Dt
}

// FirstBreach returns the first step of a tube that breaks the condition, or 0. The stop that
// follows its end, without disturbances, counts as the last step's.
func (h *Hazards) FirstBreach(v vehicle.Vehicle, states, tube [][]float64) int {
	b, last := h.Body, len(states)-1
	for t := 1; t <= last; t++ {
		from, to, after := b.Position(states[t-1]), b.Position(states[t]), float64(t)*b.Settings.Dt
		for _, o := range h.Movers {
			if o.Motion.Hidden || !h.approaches(o, after, from, to) {
				continue
			}
			if b.TubeMargin(h.ball(o, after), to, tube[t]) < -1e-6 || t == last && h.meetsWhileStopping(o, after, from, to, v.RestingPoint(states[t])) {
				return t
			}
		}
	}
	return 0
}

// meetsWhileStopping reports whether a robot that slows evenly to a resting point, after a step
// from one place to another, goes at a mover's steady course and touches it.
func (h *Hazards) meetsWhileStopping(o geom.Obstacle, after float64, from, to, rest r3.Vec) bool {
	const samples = 8
	way, dt := r3.Sub(rest, to), h.Body.Settings.Dt
	span, reach := 2*dt*geom.Norm(way)/geom.Distance(from, to), h.Body.Outline.Circumscribed()+h.Margin
	for i := 1; i < samples; i++ {
		share, there := float64(i)/samples, o
		p := r3.Add(to, r3.Scale(share*(2-share), way))
		there.Center, _ = o.Steady(h.Start + seconds.Duration(after+share*span))
		if there.Clearance(p) < reach && r3.Dot(way, there.Offset(p)) < 0 {
			return true
		}
	}
	return false
}

// constrain has the plan clear each mover at the steps at which the reference comes near it, going toward it.
func (s *Scene) constrain(p *planner.Problem) {
	b, h := s.body, &s.hazards
	for t := 1; t <= p.Horizon; t++ {
		from, to, after := b.Position(s.Reference[t-1]), b.Position(s.Reference[t]), float64(t)*p.Dt
		for _, o := range h.Movers {
			ball := h.ball(o, after)
			if o.Motion.Hidden || ball.Clearance(to) > 2*s.Spread[t]+4*s.halfStride() || !h.approaches(o, after, from, to) {
				continue
			}
			p.Constraints = append(p.Constraints, planner.Constraint{
				Name: moverName, From: t, To: t,
				Value: func(x []float64) float64 { return -ball.Clearance(b.Position(x)) },
				Gradient: func(gradient, x []float64) {
					clear(gradient)
					away := geom.Direction(ball.Offset(b.Position(x)))
					copy(gradient, []float64{-away.X, -away.Y, -away.Z}[:b.Dim])
				},
			})
		}
	}
}
