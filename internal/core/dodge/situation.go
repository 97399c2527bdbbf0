// Package dodge chooses where and when a robot passes things that move.
//
// A plan is too short for that, and its optimiser cannot change sides. So a [Dodger] tries some
// hundred simple manoeuvres over a longer time, on a coarse model of the robot, and weighs each
// one's delay against its risk. It certifies nothing: the planner tracks the best manoeuvre
// under its own constraints.
package dodge

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

// Robot is what a dodge needs to know of a robot.
type Robot struct {
	Outline geom.Outline
	// Fastest and Slowest bound its speed, and Cruise is that along the route, which is negative in reverse.
	Fastest, Slowest, Cruise float64
	// Turn is its greatest turn rate. One that goes Sideways needs none: it faces the way that it moves.
	Turn     float64
	Sideways bool
	// Lag and Acceleration are those of its speed and of its turn rate. An acceleration of 0 is no limit.
	Lag, Acceleration [2]float64
	// Traction is what the floor gives, in m/s², or 0 if that is not known.
	Traction float64
	// Dt is the time between two plans.
	Dt float64
	// Margin is kept from every obstacle, and Room is the clearance that it needs to stand.
	Margin, Room float64
}

// State is where a robot is, and what it is doing.
type State struct {
	At, Facing  r2.Vec
	Speed, Turn float64
}

// Situation is what a dodge is chosen for.
type Situation struct {
	Robot
	Time  time.Duration
	Start State
	// Height is that of the plane in which the robot dodges.
	Height float64
	World  *space.Snapshot
	// Area is empty, or the least x and y and then the greatest that the robot's centre may have.
	Area []float64
	// Route begins at or abreast of the robot, and is nil if that has nowhere to go. Strict says that it is the
	// user's own path. Look is the way to the point on it that the robot faces.
	Route  *route.Path
	Strict bool
	Look   float64
	// Near is how near the route's end the robot must come to rest.
	Near float64
}

// beyondArea returns how far p is outside the area.
func (s *Situation) beyondArea(p r2.Vec) float64 {
	if a := s.Area; len(a) > 0 {
		return max(a[0]-p.X, a[1]-p.Y, p.X-a[2], p.Y-a[3])
	}
	return math.Inf(-1)
}

// slightTurn returns the unit vector of an angle of up to about a radian, without trigonometry.
func slightTurn(angle float64) r2.Vec {
	tan := angle / 2 * (1 + angle*angle/12)
	per := 1 / (1 + tan*tan)
	return r2.Vec{X: (1 - tan*tan) * per, Y: 2 * tan * per}
}

// angleOf returns that of a unit vector, to within 0.07 rad and exactly near zero.
func angleOf(v r2.Vec) float64 {
	if v.X >= 0 {
		return v.Y * (1 + 0.5708*(1-v.X))
	}
	return math.Copysign(math.Pi, v.Y) - v.Y*(1+0.5708*(1+v.X))
}

// clamp is geom.Clamp for what is never NaN, and several times as fast.
func clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

func positive(v float64) float64 { return (v + math.Abs(v)) / 2 }
