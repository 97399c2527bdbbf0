package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// SmoothWay is a length, in metres, that rounds the margins that grow with the size of a motion, so that they have a gradient at rest.
const SmoothWay = 1e-3

// Sectors is the number of parts of a robot's surface that each have their own constraint at a step.
const Sectors = 6

// A Sweep is the space that a robot passes through in the step that ends in a state.
type Sweep interface {
	// Set begins with a state. last adds the way that the robot then takes to come to rest.
	Set(x []float64, last bool)
	// Bounds returns a ball that holds the sweep.
	Bounds() (centre r3.Vec, radius float64)
	// Misses reports cheaply, and not always, that a ball stays out of reach.
	Misses(b *Ball, r Reach) bool
	// Pass returns where a ball comes nearest.
	Pass(b *Ball) Contact
	// AddGradient adds scale times the derivative of a contact's clearance by the state.
	AddGradient(gradient []float64, c *Contact, scale float64)
	// Covering returns a reach that holds the sweep of any state in a tube's section.
	Covering(tube []float64) Reach
	// Beyond returns how far the robot's centre gets past a bound on an axis, in the direction
	// of a sign, and writes the gradient of that.
	Beyond(gradient []float64, axis int, sign, bound float64) float64
}

// Ball is a round obstacle. One that is Upright is an endless cylinder.
type Ball struct {
	Centre  r3.Vec
	Radius  float64
	Upright bool
}

// From returns the shortest way from p to the ball's centre or axis.
func (b *Ball) From(p r3.Vec) r3.Vec {
	way := r3.Sub(b.Centre, p)
	if b.Upright {
		way.Z = 0
	}
	return way
}

// Contact is where a ball passes nearest to a robot. Its vectors are in the sweep's own axes.
type Contact struct {
	// Clearance is negative if the two overlap. Normal points away from the robot, out of one of its [Sectors].
	Clearance float64
	Normal    r3.Vec
	Sector    int
	// Behind says that it is with the robot's rear half.
	Behind bool
	// Back is the share of the step by which it was before the end, and After where the ball then is.
	Back  float64
	After r3.Vec
}

// Reach is a neighbourhood of a robot: all that is within Round of it, or within Ahead along its axis and Aside across that.
type Reach struct{ Round, Ahead, Aside float64 }

func (r Reach) most() float64 { return max(r.Round, math.Sqrt(r.Ahead*r.Ahead+r.Aside*r.Aside)) }

// WidthAlong returns √(gᵀPg) for a tube's section P, which is the planner's back-off for a constraint of gradient g.
func WidthAlong(g, tube []float64) float64 {
	var square float64
	for i, a := range g {
		if a == 0 {
			continue
		}
		var row float64
		for j, b := range g {
			row += b * tube[i*len(g)+j]
		}
		square += a * row
	}
	return math.Sqrt(max(0, square))
}

// backOff returns the most that a tube's section takes off a contact's clearance. gradient is working room.
func backOff(gradient []float64, w Sweep, c *Contact, tube []float64) float64 {
	clear(gradient)
	w.AddGradient(gradient, c, 1)
	return WidthAlong(gradient, tube)
}
