package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// reversePrice is how much a second backwards counts for. Sensors, and the people nearby, expect the other way.
const reversePrice = 1.5

// sign returns −1 for a route that is driven backwards, and otherwise 1.
func (k *task) sign() float64 {
	if k.Reverse {
		return -1
	}
	return 1
}

// chooseGait has a robot back up to a goal if that is quicker than to turn round, it has seen the way, and nothing moves.
func (k *task) chooseGait() {
	d, length := k.drive, k.route.Length()
	if k.Wanted != nil || k.Aligning || d.Sideways || d.Low[0] >= 0 || len(k.World.Moving()) > 0 {
		return
	}
	bearing := func(from, to r3.Vec) float64 { return math.Atan2(to.Y-from.Y, to.X-from.X) }
	near := 2 * k.body.Outline.Circumscribed()
	seconds := func(backwards, speed float64) float64 {
		turn := math.Abs(geom.Wrap(bearing(k.here, k.route.At(near)) + backwards - k.heading()))
		if k.body.Settings.Goal.UseHeading {
			turn += math.Abs(geom.Wrap(k.Heading - bearing(k.route.At(length-near), k.route.End()) - backwards))
		}
		return turn*(1/d.Turn+d.Settle/math.Pi) + length/speed
	}
	if seconds(math.Pi, min(-d.Rates[0].Gain*d.Low[0], d.Speed)/reversePrice) >= seconds(0, d.Speed) {
		return
	}
	for s := 0.0; s < length+near/4; s += near / 4 {
		if len(k.World.Unseen(nil, k.route.At(s), near/2)) > 0 {
			return
		}
	}
	k.Reverse, k.drive = true, k.Plant.Drive(Reverse)
}
