package movers

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// sectors divide a view, half a degree each.
	sectors = 720
	// Rays more than widestSpacing apart, in radians, are not neighbours.
	widestSpacing = 0.1
	// depth, in metres, and depthShare of the range are how far beyond a point the rays
	// must have gone to have seen through it: several times a laser's noise.
	depth      = 0.08
	depthShare = 0.01
	// sideways, in metres, and aim, in radians, allow for an error in a view's pose, and
	// lateness, in seconds, for one in its stamp while the sensor turns.
	sideways = 0.03
	aim      = 0.01
	lateness = 0.02
	// Views are kept viewSpacing apart, as many as reach back for over a second.
	viewSpacing = 90 * time.Millisecond
	viewsKept   = 12
)

// view is the space that one sweep found free.
type view struct {
	time   time.Duration
	origin r3.Vec
	// blur is the doubt about its bearings, in radians.
	blur float64
	free [sectors]float32 // 0 where it tells nothing
}

// history is a sensor's latest view and some earlier ones, the oldest first.
type history struct {
	latest view
	past   []*view
	// bearings are those of the latest sweep's rays, NaN for one that tells nothing.
	bearings []float64
	reaches  []float32
	occupancy
}

func sector(bearing float64) int { return int(math.Floor(bearing*sectors/(2*math.Pi))) + 2*sectors }

// see makes a sweep the latest view.
func (h *history) see(t time.Duration, origin r3.Vec, ends []r3.Vec) {
	v := &h.latest
	if n := len(h.past); len(h.bearings) > 0 && (n == 0 || v.time-h.past[n-1].time >= viewSpacing) {
		kept := new(view)
		if n == viewsKept {
			kept, h.past = h.past[0], append(h.past[:0], h.past[1:]...)
		}
		*kept, h.past = *v, append(h.past, kept)
	}
	elapsed, turned := (t - v.time).Seconds(), math.Inf(1)
	if len(h.bearings) != len(ends) {
		h.bearings, elapsed = make([]float64, len(ends)), 0
	}
	*v = view{time: t, origin: origin, blur: aim}
	h.reaches = h.reaches[:0]
	for i, end := range ends {
		x, y := end.X-origin.X, end.Y-origin.Y
		reach, bearing := float32(math.Sqrt(x*x+y*y)), math.Atan2(y, x)
		if !(reach > 0) {
			bearing = math.NaN()
		}
		if turn := math.Abs(turnBetween(h.bearings[i], bearing)); turn < turned {
			turned = turn
		}
		h.bearings[i], h.reaches = bearing, append(h.reaches, reach)
	}
	for i, bearing := range h.bearings {
		// Between two rays, as much is free as along the shorter.
		before := (i + len(ends) - 1) % len(ends)
		if turn := turnBetween(bearing, h.bearings[before]); math.Abs(turn) < widestSpacing {
			v.fill(min(bearing, bearing+turn), max(bearing, bearing+turn), min(h.reaches[i], h.reaches[before]))
		} else if h.reaches[i] > 0 {
			v.fill(bearing, bearing, h.reaches[i])
		}
	}
	if elapsed > 0 && turned <= math.Pi {
		v.blur += min(lateness*turned/elapsed, 0.2)
	}
	if len(h.past) == 1 {
		h.past[0].blur = max(h.past[0].blur, v.blur) // its turn was not known at the time
	}
}

// fill notes that the view is free no farther than reach between two bearings.
func (v *view) fill(from, to float64, reach float32) {
	for s, last := sector(from), sector(to); s <= last; s++ {
		if free := &v.free[s%sectors]; *free == 0 || reach < *free {
			*free = reach
		}
	}
}

// turnBetween returns the turn from one bearing in [−π, π] to another.
func turnBetween(from, to float64) float64 {
	turn := to - from
	if math.Abs(turn) > math.Pi {
		turn -= math.Copysign(2*math.Pi, turn)
	}
	return turn
}

// seesThrough reports whether all round a point, which is itself in doubt by slack metres, was free.
func (v *view) seesThrough(p r3.Vec, slack float64) bool {
	x, y := p.X-v.origin.X, p.Y-v.origin.Y
	distance := math.Sqrt(x*x + y*y)
	bearing, half := math.Atan2(y, x), min(v.blur+(sideways+slack)/distance, 1)
	beyond := float32(distance*(1+depthShare) + depth + slack)
	if v.free[sector(bearing)%sectors] < beyond {
		return false
	}
	for s, last := sector(bearing-half), sector(bearing+half); s <= last; s++ {
		if v.free[s%sectors] < beyond {
			return false
		}
	}
	return true
}

// wasFree reports whether a point of the latest sweep was free in any of the views that are so many back.
func (h *history) wasFree(p r2.Vec, backs ...int) bool {
	slack := (h.latest.blur - aim) * h.rangeOf(p)
	for _, back := range backs {
		if len(h.past) > 0 && h.past[max(0, len(h.past)-back)].seesThrough(plane.Raised(p), slack) {
			return true
		}
	}
	return false
}
