package dodge

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// The exposure is known at the corners of exposureCells² of traffic's squares, on the way
	// to a point of the route at most exposureReach metres on.
	exposureCells = 32
	exposureReach = 20.0
	// It is worked out again after exposureLife.
	exposureLife = 500 * time.Millisecond
	// wallSlowness is the cost of a metre through a square that an obstacle stands in. The
	// squares are too coarse to tell a wall from a door, so it is not infinite.
	wallSlowness = 12
)

// exposure is what traffic adds, in metres at top speed, to the best way from each place to the
// route's end. With it a dodge keeps out of a stream of people that can be gone round, and does
// not linger before one that must be crossed.
type exposure struct {
	origin, target r2.Vec
	made           time.Duration
	// toll is the cost of a second at each corner, whole that of the best way from it, extra the exposure, and flux the traffic.
	toll, whole, extra, flux grid
	// blind is the toll of a unit of flux for each heading, if the robot has a blind sector.
	blind    [headings]float64
	anyBlind bool
}

type grid [exposureCells * exposureCells]float64

func (e *exposure) corner(i int) r2.Vec {
	return r2.Add(e.origin, r2.Vec{X: trafficCell * float64(i%exposureCells), Y: trafficCell * float64(i/exposureCells)})
}

// renew works the exposure out if it is out of date.
func (e *exposure) renew(s *Situation, t *traffic) {
	target := plane.Flat(s.Route.At(exposureReach))
	if age := s.Time - e.made; age > 0 && age < exposureLife && plane.Norm(r2.Sub(target, e.target)) < 2*trafficCell {
		return
	}
	middle := r2.Scale(0.5/trafficCell, r2.Add(target, s.Start.At))
	e.made, e.target = s.Time, target
	e.origin = r2.Scale(trafficCell, r2.Vec{X: math.Floor(middle.X) - exposureCells/2, Y: math.Floor(middle.Y) - exposureCells/2})
	var doors, empty, busy, plain grid
	for i := range e.flux {
		e.flux[i], doors[i] = t.rate(&t.way, e.corner(i)), t.rate(&t.doors, e.corner(i))
	}
	e.flux.blur(trafficBlur)
	doors.blur(doorBlur)
	// Space that has not been seen is not quiet for that: it has a share of the toll that a mover meets on average.
	var sum, squares float64
	for _, flux := range e.flux {
		sum, squares = sum+flux, squares+flux*flux
	}
	for i := range empty {
		p := e.corner(i)
		if empty[i] = 1; s.World.StillClearance(plane.Raised(p), trafficCell/2) < trafficCell/2 || s.beyondArea(p) > trafficCell/2 {
			empty[i] = wallSlowness
		}
		if !s.World.Seen(plane.Raised(p)) {
			e.flux[i] = max(e.flux[i], unseenShare*squares/(sum+1e-9))
		}
		e.toll[i] = min(trafficToll*e.flux[i], mostToll) + doorToll*doors[i]
		busy[i] = empty[i] + e.toll[i]
	}
	e.anyBlind = !s.World.Blind.IsEmpty()
	for i := range e.blind {
		e.blind[i] = rearToll * (t.blind[(i+headings-1)%headings] + 2*t.blind[i] + t.blind[(i+1)%headings]) / 4 / (t.all + 1e-9)
	}
	// The difference is free of most of the grid's error, and of detours that the route already counts.
	e.solve(&plain, &empty)
	e.solve(&e.whole, &busy)
	for i := range plain {
		e.extra[i] = e.whole[i] - plain[i]
	}
}

// blur adds a variance, in squares of a cell, along both axes.
func (g *grid) blur(variance float64) {
	const n = exposureCells
	for ; variance > 0; variance -= 0.5 {
		share := min(variance, 0.5) / 2
		for _, stride := range [2]int{1, n} {
			was := *g
			for i := range g {
				if i/stride%n < n-1 {
					flow := share * (was[i] - was[i+stride])
					g[i], g[i+stride] = g[i]-flow, g[i+stride]+flow
				}
			}
		}
	}
}

// at returns the toll and the exposure at p.
func (e *exposure) at(p r2.Vec) (toll, extra float64) {
	x, y := e.place(p)
	return between(e.toll[:], exposureCells, x, y), between(e.extra[:], exposureCells, x, y)
}

// way returns the cost of the best way from p to the route's end, in metres at top speed.
func (e *exposure) way(p r2.Vec) float64 {
	x, y := e.place(p)
	return between(e.whole[:], exposureCells, x, y)
}

func (e *exposure) place(p r2.Vec) (x, y float64) {
	return (p.X - e.origin.X) / trafficCell, (p.Y - e.origin.Y) / trafficCell
}

// between interpolates a grid of n² values at a column and a row, which are kept within it.
func between[T float32 | float64](values []T, n int, x, y float64) float64 {
	x, y = clamp(x, 0, float64(n)-1.001), clamp(y, 0, float64(n)-1.001)
	c := values[min(max(int(y)*n+int(x), 0), n*n-n-2):] // the bounds are for NaN
	x, y = x-float64(int(x)), y-float64(int(y))
	return (1-y)*((1-x)*float64(c[0])+x*float64(c[1])) + y*((1-x)*float64(c[n])+x*float64(c[n+1]))
}

// blindToll returns the toll at p for the traffic that would come unseen.
func (e *exposure) blindToll(p, facing r2.Vec) float64 {
	const n = exposureCells
	if !e.anyBlind {
		return 0
	}
	x, y := clamp((p.X-e.origin.X)/trafficCell+0.5, 0, n-1), clamp((p.Y-e.origin.Y)/trafficCell+0.5, 0, n-1)
	h := angleOf(facing)*headings/(2*math.Pi) + headings
	i := int(h)
	return e.flux[int(y)&(n-1)*n+int(x)&(n-1)] * (e.blind[i&(headings-1)] + (h-float64(i))*(e.blind[(i+1)&(headings-1)]-e.blind[i&(headings-1)]))
}

// solve sets the least cost to the target, |∇cost| = slowness, by fast sweeping.
func (e *exposure) solve(cost, slowness *grid) {
	const n, far = exposureCells, 1e9
	for i := range cost {
		if cost[i] = far; plane.Norm(r2.Sub(e.corner(i), e.target)) < 1.5*trafficCell {
			cost[i] = slowness[i] * plane.Norm(r2.Sub(e.corner(i), e.target))
		}
	}
	for sweep := range 8 {
		for j := range cost {
			// Flipping the bits of a column or a row reverses its order.
			i := j ^ (sweep&1*(n-1) + sweep>>1&1*(n-1)*n)
			x, y := i&(n-1), i/n
			a, b := lesser(cost[y*n+max(x-1, 0)], cost[y*n+min(x+1, n-1)]), lesser(cost[max(y-1, 0)*n+x], cost[min(y+1, n-1)*n+x])
			step := slowness[i] * trafficCell
			next := lesser(a, b) + step
			if gap := math.Abs(a - b); gap < step {
				next = (a + b + math.Sqrt(2*step*step-gap*gap)) / 2
			}
			if next < cost[i] {
				cost[i] = next
			}
		}
	}
}

func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
