package movers

import (
	"time"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Findings is what a [Sweeps] knew after a sweep. It never changes, so it can be read while the tracker takes the next.
type Findings struct {
	Tally
	found []finding
}

type finding struct {
	shape  geom.Obstacle
	motion geom.Motion
	// missed says that the sweep did not show it.
	missed bool
}

// Findings returns the movers as of the latest sweep.
func (k *Sweeps) Findings() Findings {
	f := Findings{Tally: k.Tally()}
	for _, b := range k.scanned {
		if b.moving {
			f.found = append(f.found, finding{geom.Obstacle{Center: b.at, Radius: b.cover, Cylinder: true}, *k.motion(b.track), !b.taken})
		}
	}
	return f
}

// Obstacles appends the movers that are still predicted at a time.
func (f Findings) Obstacles(dst []geom.Obstacle, now time.Duration) []geom.Obstacle {
	for _, one := range f.found {
		if o, motion, unseen := one.shape, one.motion, now-one.motion.Since; unseen <= coastTime {
			o.Motion, motion.Hidden = &motion, one.missed && unseen > hiddenTime
			dst = append(dst, o)
		}
	}
	return dst
}
