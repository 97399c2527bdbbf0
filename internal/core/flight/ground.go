package flight

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// Under stillSpeed (m/s) for stillTime (s), a vehicle may be standing.
	stillSpeed = 0.15
	stillTime  = 0.3
	// A vehicle has left the ground once its vertical velocity adds up to liftHeight (m)
	// within about liftTime (s). The height itself drifts with the barometer.
	liftHeight = 0.08
	liftTime   = 2.0
	// driftHeight, in metres, is more than such drift comes to between arming and take-off.
	driftHeight = 0.5
	// flyingSpeed, in m/s, is not reached on the ground. A vehicle that was wrongly taken
	// to stand reaches it within a centimetre of falling.
	flyingSpeed = 0.45
	// legHeight, in metres, is how far over the floor a standing vehicle's centre may be.
	legHeight = 0.15
)

// Claim is what an autopilot says of where its vehicle is.
type Claim int

// The claims.
const (
	NoClaim Claim = iota
	Landed
	Airborne
)

// Ground tells whether a vehicle stands on the ground.
type Ground struct {
	// On says that it does. Height is that of its centre when it last did.
	On     bool
	Height float64

	begun, known bool
	still, level float64 // seconds for which it has not moved, and not moved up or down
	risen        float64
	// stands says that the autopilot has called it disarmed or landed since it last moved.
	// An older report may be out of date.
	stands bool
	claim  Claim
}

// Hear takes a claim of the autopilot's land detector. NoClaim leaves the last in force.
func (g *Ground) Hear(claim Claim) {
	if claim != NoClaim {
		g.claim, g.stands = claim, claim == Landed
	}
}

// HearMotors takes the news of whether the motors are armed.
func (g *Ground) HearMotors(armed bool) { g.stands = !armed || g.stands && g.claim == Landed }

// Update takes the vehicle's height and velocity, elapsed seconds after the last. floor is
// limits.floor. idle says that someone else may have set it down.
func (g *Ground) Update(height float64, velocity r3.Vec, elapsed, floor float64, idle bool) {
	speed := geom.Norm(velocity)
	g.still, g.level = g.still+elapsed, g.level+elapsed
	if speed > stillSpeed {
		g.still, g.stands = 0, false
	}
	if math.Abs(velocity.Z) > stillSpeed {
		g.level = 0
	}
	g.risen += elapsed * (velocity.Z - g.risen/liftTime)
	first := !g.begun
	switch g.begun = true; {
	case g.stands && (g.On || first || g.still > stillTime):
		g.Touch(height)
	case g.On:
		if g.On = speed < flyingSpeed && math.Abs(g.risen) < liftHeight && math.Abs(height-g.Height) < driftHeight; !g.On {
			g.known, g.level = velocity.Z > 0, 0 // what it falls from was no ground
		}
	case g.claim == Airborne:
	case first && speed <= stillSpeed && height < floor+legHeight && height > floor-driftHeight,
		idle && g.known && g.still > stillTime && math.Abs(height-g.Height) < liftHeight/2:
		g.Touch(height)
	}
}

// Touch records that the vehicle stands at a height.
func (g *Ground) Touch(height float64) { g.On, g.known, g.Height, g.risen = true, true, height, 0 }

// IsWithin reports whether a height is within a distance of ground that the vehicle has stood on.
func (g *Ground) IsWithin(height, distance float64) bool {
	return g.known && math.Abs(height-g.Height) < distance
}

// Shift follows a jump of the estimated height.
func (g *Ground) Shift(rise float64) { g.Height += rise }

// Level returns the seconds for which the vehicle has kept its height.
func (g *Ground) Level() float64 { return g.level }

// touchTime is how long, in seconds, a descent must gain less than liftHeight to have ended.
const touchTime = 1.0

// Descent finds the end of a descent. The zero value has not begun.
type Descent struct {
	begun           bool
	lowest, stalled float64
}

// HasEnded takes the height, elapsed seconds after the last, and reports whether it has stopped falling.
func (d *Descent) HasEnded(height, elapsed float64) bool {
	if d.stalled += elapsed; !d.begun || math.Abs(height-d.lowest) > liftHeight {
		*d = Descent{begun: true, lowest: height}
	}
	return d.stalled > touchTime
}
