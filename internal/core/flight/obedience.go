package flight

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// rateTime, in seconds, is long against the lag of a rate loop.
	rateTime = 0.3
	// mostRateError, in rad/s, is more than a rate loop is off for that long, even one without an integrator.
	mostRateError = 0.3
	// mostLead, in metres, is how far a gust takes a hovering vehicle from its target. One that
	// is under way may trail it by as far as it flies in trailTime seconds.
	mostLead  = 0.35
	trailTime = 0.7
	// verdictTime is how long, in seconds, the evidence must last.
	verdictTime = 0.25
	// calmSpeed, in m/s, is what a vehicle comes down to once it is told to stop and obeys.
	calmSpeed = 0.2
)

// Obedience tells from the motion whether a vehicle follows its commands, for want of a
// report from its autopilot. While a pilot merely hovers, the two cannot be told apart, and need not be.
type Obedience struct {
	// Ignored says that someone else is flying.
	Ignored bool
	// Shown says that the vehicle has since moved with its target.
	Shown   bool
	error   r3.Vec
	against float64 // seconds of evidence against the verdict
}

// Ignore gives that verdict, as for a vehicle that has left the ground unasked.
func (o *Obedience) Ignore() { o.Ignored, o.Shown, o.against = true, false, 0 }

// ByRates takes the body rates that were asked for and those that were measured.
func (o *Obedience) ByRates(asked, got r3.Vec, elapsed float64) {
	o.error = r3.Add(o.error, r3.Scale(min(1, elapsed/rateTime), r3.Sub(r3.Sub(asked, got), o.error)))
	size := geom.Norm(o.error)
	o.weigh(size > mostRateError, size < mostRateError/2, elapsed)
}

// ByTarget takes the way from the vehicle to its target, and the vehicle's velocity.
func (o *Obedience) ByTarget(lead, velocity r3.Vec, elapsed float64) {
	approach := max(0, r3.Dot(velocity, geom.Direction(lead)))
	strayed, calm := geom.Norm(lead) > mostLead+trailTime*approach, geom.Norm(velocity) < calmSpeed
	o.weigh(strayed, calm, elapsed)
	o.Shown = !o.Ignored && (o.Shown || !calm && !strayed)
}

func (o *Obedience) weigh(ignored, obeyed bool, elapsed float64) {
	if o.against += elapsed; o.Ignored && !obeyed || !o.Ignored && !ignored {
		o.against = 0
	}
	if o.against > verdictTime {
		o.Ignored, o.against = !o.Ignored, 0
	}
}

// IsInDoubt reports whether the rates are too far off to vouch for the vehicle.
func (o *Obedience) IsInDoubt() bool { return geom.Norm(o.error) > mostRateError/2 }
