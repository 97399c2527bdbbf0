package sensor

import (
	"math"
	"slices"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// Bearings is a set of directions in the robot's axes, a degree each.
type Bearings [degrees]bool

// Watch adds the directions in which the latest scan would have shown something.
func (l *Laser) Watch(b *Bearings) {
	for i := range l.rays {
		b[l.rays[i].sector] = b[l.rays[i].sector] || l.rays[i].reading != mute
	}
}

// Add adds the directions of another set.
func (b *Bearings) Add(other *Bearings) {
	for i, has := range other {
		b[i] = b[i] || has
	}
}

// WidestGap returns the widest sector that the set lacks. That is empty if it is narrow, and if the set is empty.
func (b *Bearings) WidestGap() geom.Cone {
	const degree = 2 * math.Pi / degrees
	first := slices.Index(b[:], true)
	var width, end int
	for i, run := first+1, 0; first >= 0 && i < first+degrees; i++ {
		if run++; b[i%degrees] {
			run = 0
		} else if run > width {
			width, end = run, i+1
		}
	}
	if float64(width)*degree <= narrowGap {
		return geom.Cone{}
	}
	return geom.Cone{Axis: plane.Unit((float64(end) - float64(width)/2) * degree), Cos: math.Cos(float64(width) / 2 * degree)}
}
