package movers

import (
	"math"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// shape is a way for an ellipsoid to grow with the time ahead, at the unit size.
//
// A walker drifts: the error is about as likely in every direction, and grows evenly. A thing
// that goes straight and then turns abruptly does not: it seldom errs soon, and as it gains
// no speed it is never ahead of its steady course. An ellipsoid that bends and trails holds
// that as often, in a small part of the room.
type shape struct {
	// bend, in m/s², is the growth with the square of the time.
	bend float64
	// trail is the share of the drift by which the centre is behind the steady course.
	trail float64
	// stretch multiplies the semi-axis along the velocity, and divides the others.
	stretch float64
}

// shapes are those that a calibration chooses from. The first is a walker's.
var shapes = func() (all [27]shape) {
	for i := range all {
		all[i] = shape{[...]float64{0.03, 0.15, 0.6}[i%3], [...]float64{0, 0.5, 0.8}[i/3%3], [...]float64{1, 1.25, 0.8}[i/9]}
	}
	return all
}()

// leastDrift, in m/s, is the even growth of every shape.
const leastDrift = 0.04

// doubt returns the part of a track's ellipsoid that every shape has: its filter's own doubt, and the least drift.
func (k *track) doubt() geom.Growth {
	return geom.Growth{0.02 + math.Sqrt(k.pp), leastDrift + math.Sqrt(k.vv)/2}
}

// grow returns the semi-axes and the trail for a track's doubt, at a scale.
func (s shape) grow(doubt geom.Growth, scale float64) (along, across, behind geom.Growth) {
	doubt[2] = s.bend
	return doubt.Times(scale * s.stretch), doubt.Times(scale / s.stretch), geom.Growth{0, leastDrift, s.bend}.Times(scale * s.stretch * s.trail)
}

// gauge returns the least scale at which the ellipsoid holds an error, h seconds ahead. With the
// stretch taken out, that is the root of (x + behind·scale)² + y² = (size·scale)², where behind < size.
func (s shape) gauge(doubt, h, along, acrossSquared float64) float64 {
	size, behind := doubt+s.bend*h*h, s.trail*h*(leastDrift+s.bend*h)
	x, narrowed := along/s.stretch, size*size-behind*behind
	return (behind*x + math.Sqrt(size*size*x*x+narrowed*acrossSquared*s.stretch*s.stretch)) / narrowed
}

// settled is the doubt of a track that has been followed for a while.
var settled = geom.Growth{0.03, 0.1}

// sizes are the room and the enclosing scale of each shape.
var sizes = func() (all [len(shapes)]struct{ room, enclosing float64 }) {
	for i, s := range shapes {
		all[i].room, all[i].enclosing = s.room(), s.enclosing()
	}
	return all
}()

// room returns what the ellipsoid takes at the unit size, over the horizon. The
// planner keeps clear of the longest semi-axis in every direction, so that counts most.
func (s shape) room() float64 {
	along, across, _ := s.grow(settled, 1)
	mean := func(g geom.Growth) float64 { return g[0] + g[1]/2 + g[2]/3 }
	return max(mean(along), mean(across)) + min(mean(along), mean(across))/4
}

// enclosing returns the scale at which the ellipsoid holds what a walker's does at the unit size, now and at the horizon.
func (s shape) enclosing() (scale float64) {
	walker, _, _ := shapes[0].grow(settled, 1)
	for _, h := range [2]float64{0, Horizon.Seconds()} {
		size := walker.After(h)
		scale = max(scale, s.gauge(settled.After(h), h, size, 0), s.gauge(settled.After(h), h, 0, size*size))
	}
	return scale
}
