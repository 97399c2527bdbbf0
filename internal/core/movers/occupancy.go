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
	// cellSize, in metres, is the side of a cell.
	cellSize = 0.1
	// A cell is static from stayTime after its first return, by when a slow walker has gone on, until it has had none for staticTime.
	stayTime   = 600 * time.Millisecond
	staticTime = 15 * time.Second
	// A return may be out of its place by blurShare of its range, up to mostBlur metres.
	blurShare = 0.02
	mostBlur  = 0.2
	// A dropout is a cell that has a return, is seen through, and has a return again, all within dropoutTime.
	// A crowd hardly ever does that: it takes longer for one person to leave a place and the next to enter it.
	dropoutTime = time.Second
	// dropoutMemory is the number of returns over which the rate of dropouts is averaged. Under rareDropouts, space that was
	// seen through was free. At commonDropouts, a piece of fewReturns that seems to enter free space may as well be standing.
	dropoutMemory  = 300
	rareDropouts   = 0.001
	commonDropouts = 0.01
	fewReturns     = 6
)

// occupancy is a grid of the places from which a sensor has had returns of things that did not move. A real laser loses a dark,
// far or glancing surface for a while, and then finds it again where it has just seen through. That is no motion.
type occupancy struct {
	cells        map[[2]int32]stay
	noted, swept time.Duration
	// dropouts is the share of the repeated returns that end a dropout, for each metre of range.
	dropouts [12]float64
}

// stay is when a cell first and last had a return.
type stay struct{ first, last time.Duration }

func cellOf(p r2.Vec) [2]int32 {
	return [2]int32{int32(math.Floor(p.X / cellSize)), int32(math.Floor(p.Y / cellSize))}
}

func (h *history) rangeOf(p r2.Vec) float64 { return distance(p, plane.Flat(h.latest.origin)) }

func (h *history) bandOf(p r2.Vec) int { return int(min(h.rangeOf(p), float64(len(h.dropouts)-1))) }

// dropoutRate returns the greatest at a piece's range or any nearer.
func (h *history) dropoutRate(p *piece) float64 { return slices.Max(h.dropouts[:h.bandOf(p.middle)+1]) }

// noteStanding takes the latest sweep's returns that are not of movers.
func (h *history) noteStanding(points []r2.Vec, moving func(i int) bool) {
	t := h.latest.time
	if h.cells == nil {
		h.cells = map[[2]int32]stay{}
	} else if t-h.noted < viewSpacing {
		return
	}
	h.noted = t
	if t-h.swept > staticTime/4 {
		h.swept = t
		maps.DeleteFunc(h.cells, func(_ [2]int32, s stay) bool { return t-s.last > staticTime })
	}
	for i, p := range points {
		key := cellOf(p)
		s, known := h.cells[key]
		if moving(i) || known && s.last == t {
			continue
		}
		if !known {
			s.first = t
		} else if t-s.last < dropoutTime {
			rate := &h.dropouts[h.bandOf(p)]
			*rate -= *rate / dropoutMemory
			if h.wasFree(p, 1) {
				*rate += 1.0 / dropoutMemory
			}
		}
		h.cells[key] = stay{s.first, t}
	}
}

// isStatic reports whether a return of the latest sweep may be from a static cell.
func (h *history) isStatic(p r2.Vec) bool {
	blur := min(blurShare*h.rangeOf(p), mostBlur)
	low, high := cellOf(r2.Vec{X: p.X - blur, Y: p.Y - blur}), cellOf(r2.Vec{X: p.X + blur, Y: p.Y + blur})
	for x := low[0]; x <= high[0]; x++ {
		for y := low[1]; y <= high[1]; y++ {
			if s, known := h.cells[[2]int32{x, y}]; known && h.latest.time-s.first >= stayTime {
				return true
			}
		}
	}
	return false
}

// examine finds out whether a piece of the latest sweep lies where things stand, and whether it has entered other space
// that was free up to a second ago. One point could be noise. Without dropouts, the grid serves only to tell walls from lorries.
func (h *history) examine(p *piece) {
	byGrid := p.wide || h.dropoutRate(p) > rareDropouts
	n, static, entered := min(probes, len(p.points)), 0, 0
	for i := range n {
		if q := p.points[i*(len(p.points)-1)/(n-1)]; byGrid && h.isStatic(q) {
			static++
		} else if entered < 2 && h.wasFree(q, 2, 5, viewsKept) {
			entered++
		}
	}
	p.standing, p.entered = 2*static >= n, entered == 2
}

// extraProof returns how much longer than usual a piece must go on moving, because of dropouts.
// At the longest, the cells of one that has only come into view have long since become static.
func (h *history) extraProof(p *piece) time.Duration {
	share := h.dropoutRate(p) / commonDropouts * fewReturns / float64(len(p.points))
	return time.Duration(min(share*share, 2) * float64(stayTime))
}
