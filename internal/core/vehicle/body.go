package vehicle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
)

const (
	// onceStates bounds the states, over all steps, of a plan that is lengthened.
	onceStates = 360
	// TrackingTime is the travel at top speed, in seconds, that costs 1 as a tracking error.
	TrackingTime = 0.5
)

// Body is the description of a robot that the other parts ask.
type Body struct {
	Settings settings.Settings
	// Planned takes setpoints, and Commanded takes commands.
	Planned, Commanded model.Model
	NX, NU             int
	Dim                int   // of space; the position is the first Dim states
	Heading            int   // its index in the state
	Pairs              []int // as in model.Headed
	// TopSpeed and TopTurn are in m/s and rad/s.
	TopSpeed, TopTurn float64
	// Outline is the robot seen from above, and Area is limits.area or nil.
	Outline geom.Outline
	Area    []float64
	// Floor and Ceiling bound the height of the robot's centre. They are infinite for one that does not fly.
	Floor, Ceiling float64
	// Drifts says that the robot stays in place only under feedback. One that
	// does not drift stands still under its safe command.
	Drifts bool
	// Traction is what the floor gives, in m/s², or 0 if that is not known.
	Traction float64
	// Delay is assumed until data show another, and Smoothing is what Actuate
	// adds to it, in seconds.
	Delay, Smoothing float64
	// Roughness scales the estimator's guess at the disturbances, state by state, unless nil.
	Roughness []float64
}

// Describe implements [Vehicle] for the kinds that embed a Body.
func (b *Body) Describe() *Body { return b }

// LongestHorizon bounds the plans: that of mode once grows to reach its goal.
func (b *Body) LongestHorizon() int {
	if b.Settings.Mode == settings.Once {
		return max(b.Settings.Horizon, onceStates/b.NX)
	}
	return b.Settings.Horizon
}

// Position returns the position in a state, or in a point given in space.
func (b *Body) Position(x []float64) r3.Vec {
	if b.Dim == 3 {
		return geom.Vec(x)
	}
	return r3.Vec{X: x[0], Y: x[1]}
}

// AddTurned adds scale·v to dst, with v turned from the robot's axes at a heading into the world's.
func (b *Body) AddTurned(dst, v []float64, scale, heading float64) {
	sin, cos := math.Sincos(heading)
	for i := 0; i < len(v); i++ {
		if slices.Contains(b.Pairs, i) {
			dst[i] += scale * (cos*v[i] - sin*v[i+1])
			dst[i+1] += scale * (sin*v[i] + cos*v[i+1])
			i++
		} else {
			dst[i] += scale * v[i]
		}
	}
}

// Arm returns how far a radian of turning moves the outline at most.
func (b *Body) Arm() float64 { return b.Outline.Circumscribed() - b.Outline.Radius }

// Headroom returns how far a point is from the nearer of the floor and the ceiling.
func (b *Body) Headroom(p r3.Vec) float64 { return min(p.Z-b.Floor, b.Ceiling-p.Z) }
