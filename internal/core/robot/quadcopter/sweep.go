package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// sweep is the vehicle's ball along a chord: back over the step at its final velocity, or on to its resting point.
// Its axes are the world's.
type sweep struct {
	vehicle   *quadcopter
	at, chord r3.Vec
	// byVelocity is the chord's derivative by the velocity. The way to rest is taken as it is, without one.
	byVelocity float64
}

func (w *sweep) Set(x []float64, last bool) {
	w.at, w.byVelocity = geom.Vec(x), -w.vehicle.Settings.Dt
	w.chord = r3.Scale(w.byVelocity, geom.Vec(x[atVelocity:]))
	if last {
		w.chord, w.byVelocity = r3.Sub(w.vehicle.RestingPoint(x), w.at), 0
	}
}

func (w *sweep) Bounds() (centre r3.Vec, radius float64) {
	return w.at, w.vehicle.Outline.Radius + geom.Norm(w.chord)
}

// nearest returns the shortest way from the chord to a ball's centre, and the share of the chord at which that begins.
func (w *sweep) nearest(b *mpc.Ball) (way r3.Vec, share float64) {
	way, chord := b.From(w.at), w.chord
	if b.Upright {
		chord.Z = 0
	}
	if toward := r3.Dot(way, chord); toward > 0 {
		share = min(1, toward/r3.Norm2(chord))
	}
	return r3.Sub(way, r3.Scale(share, chord)), share
}

func (w *sweep) Misses(b *mpc.Ball, r mpc.Reach) bool {
	way, _ := w.nearest(b)
	reach := w.vehicle.Outline.Radius + b.Radius + max(r.Round, r.Ahead)
	return r3.Norm2(way) > reach*reach
}

// Pass has the faces of a cube for sectors.
func (w *sweep) Pass(b *mpc.Ball) mpc.Contact {
	way, share := w.nearest(b)
	c := mpc.Contact{Clearance: geom.Norm(way) - b.Radius - w.vehicle.Outline.Radius, Normal: geom.Direction(way), Back: share}
	var most float64
	for sector, part := range [mpc.Sectors]float64{way.X, -way.X, way.Y, -way.Y, way.Z, -way.Z} {
		if part > most {
			c.Sector, most = sector, part
		}
	}
	return c
}

func (w *sweep) AddGradient(gradient []float64, c *mpc.Contact, scale float64) {
	for i, n := range [3]float64{c.Normal.X, c.Normal.Y, c.Normal.Z} {
		gradient[i] -= scale * n
		gradient[atVelocity+i] -= scale * n * c.Back * w.byVelocity
	}
}

// Covering bounds the longest axis of a section by the root of its trace.
func (w *sweep) Covering(tube []float64) mpc.Reach {
	width := func(first int) float64 {
		var trace float64
		for i := first; i < first+3; i++ {
			trace += tube[i*w.vehicle.NX+i]
		}
		return math.Sqrt(trace)
	}
	return mpc.Reach{Ahead: width(0) - w.byVelocity*width(atVelocity)}
}

func (w *sweep) Beyond(gradient []float64, axis int, sign, bound float64) float64 {
	gradient[axis] = sign
	return sign * ([3]float64{w.at.X, w.at.Y, w.at.Z}[axis] - bound)
}
