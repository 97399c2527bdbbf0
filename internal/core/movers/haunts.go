package movers

import (
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// hauntCell, in metres, is the side of a cell.
	hauntCell = 0.1
	// A cell is a haunt from stayTime after its first return, by when a slow walker has gone on, until it has had none for hauntTime.
	stayTime  = 600 * time.Millisecond
	hauntTime = 15 * time.Second
	// A return may be out of its place by blurShare of its range, up to mostBlur metres.
	blurShare = 0.02
	mostBlur  = 0.2
	// flickerMemory is the number of returns over which the flicker is averaged. At fullFlicker,
	// a piece of fewReturns that seems to enter free space may as well be standing.
	flickerMemory = 300
	fullFlicker   = 0.04
	fewReturns    = 6
)

// haunts are the places from which a sensor has had returns of things that did not move. A real laser loses a dark,
// far or glancing surface for a while, and then finds it again where it has just seen through. That is no motion.
type haunts struct {
	cells        map[[2]int32]stay
	noted, swept time.Duration
	// flicker is the share of the returns from haunts that had just been seen through, for each metre of range.
	flicker [12]float64
	// sliced says that the sensor has many rows, which do not all lose a surface at once. What looks like flicker
	// is then a crowd that comes and goes, and haunts serve only to tell walls from lorries.
	sliced bool
}

// stay is when a cell first and last had a return.
type stay struct{ first, last time.Duration }

func hauntOf(p r2.Vec) [2]int32 {
	return [2]int32{int32(math.Floor(p.X / hauntCell)), int32(math.Floor(p.Y / hauntCell))}
}

func (h *history) rangeOf(p r2.Vec) float64 { return distance(p, plane.Flat(h.latest.origin)) }

func (h *history) bandOf(p r2.Vec) int { return int(min(h.rangeOf(p), float64(len(h.flicker)-1))) }

// noteStanding takes the latest sweep's returns that are not of movers.
func (h *history) noteStanding(points []r2.Vec, moving func(i int) bool) {
	t := h.latest.time
	if h.cells == nil {
		h.cells = map[[2]int32]stay{}
	} else if t-h.noted < viewSpacing {
		return
	}
	if h.noted = t; t-h.swept > hauntTime/4 {
		h.swept = t
		maps.DeleteFunc(h.cells, func(_ [2]int32, s stay) bool { return t-s.last > hauntTime })
	}
	for i, p := range points {
		key := hauntOf(p)
		s, known := h.cells[key]
		if moving(i) || known && s.last == t {
			continue
		}
		if !known {
			s.first = t
		} else if !h.sliced && t-s.first >= stayTime {
			share := &h.flicker[h.bandOf(p)]
			if *share -= *share / flickerMemory; h.wasFree(plane.Raised(p)) {
				*share += 1.0 / flickerMemory
			}
		}
		h.cells[key] = stay{s.first, t}
	}
}

// isHaunt reports whether a return of the latest sweep is from one.
func (h *history) isHaunt(p r2.Vec) bool {
	blur := min(blurShare*h.rangeOf(p), mostBlur)
	low, high := hauntOf(r2.Vec{X: p.X - blur, Y: p.Y - blur}), hauntOf(r2.Vec{X: p.X + blur, Y: p.Y + blur})
	for x := low[0]; x <= high[0]; x++ {
		for y := low[1]; y <= high[1]; y++ {
			if s, known := h.cells[[2]int32{x, y}]; known && h.latest.time-s.first >= stayTime {
				return true
			}
		}
	}
	return false
}

// examine finds out whether a piece of the latest sweep lies where things stand, and whether it has entered space that
// was free and is no haunt. One point could be noise.
func (h *history) examine(p *piece) {
	n, haunts, entered := min(probes, len(p.points)), 0, 0
	for i := range n {
		if q := p.points[i*(len(p.points)-1)/(n-1)]; (p.wide || !h.sliced) && h.isHaunt(q) {
			haunts++
		} else if entered < 2 && h.wasFree(plane.Raised(q)) {
			entered++
		}
	}
	p.standing, p.entered = 2*haunts >= n, entered == 2
}

// doubt returns how much longer than usual a piece must go on moving, for the sensor's flicker at its range or any
// nearer. At the longest, one that has only come into view has long since made a haunt of its own.
func (h *history) doubt(p *piece) time.Duration {
	share := slices.Max(h.flicker[:h.bandOf(p.middle)+1]) / fullFlicker * fewReturns / float64(len(p.points))
	return time.Duration(min(share*share, 2) * float64(stayTime))
}
