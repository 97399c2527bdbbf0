package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Finder finds routes in a Field, keeping its workspace between calls. Set the
// exported fields before each use; the field's reach must be at least Roomy.
type Finder struct {
	Field Field
	// Planar keeps routes at the height of their start.
	Planar bool
	// Cell is the side of the search's cells, where the area allows.
	Cell float64
	// Routes keep a clearance of Roomy where that costs little, and go under
	// Tight only if there is no other way.
	Tight, Roomy float64

	grid grid
}

const (
	// squeezeCost is the cost of a metre with less than the tight clearance.
	squeezeCost = 100
	// searchRange is how far a search looks, and sightRange an assessment, in cells.
	searchRange = 500
	sightRange  = 300
)

// toll returns the cost of a metre at the given clearance.
func (f *Finder) toll(clearance float64) float64 {
	if clearance >= f.Roomy {
		return 1
	}
	if clearance < f.Tight {
		return squeezeCost * (1 + (f.Tight-clearance)/f.Cell)
	}
	lack := (f.Roomy - clearance) / (f.Roomy - f.Tight)
	return 1 + 2*lack*lack
}

// Find returns a route from start to goal, or nil if obstacles close every way.
func (f *Finder) Find(start, goal r3.Vec) *Path {
	// Beyond the range of a search the route is a straight line, to be searched later.
	target, distance := goal, geom.Distance(start, goal)
	for s := searchRange * f.Cell; s < distance; s += 4 * f.Cell {
		if p := between(start, goal, s/distance); f.Field.Clearance(p) >= f.Roomy {
			target = p
			break
		}
	}
	points := f.connect(start, target)
	if points == nil && target != goal {
		points = f.connect(start, goal)
	}
	if points == nil {
		return nil
	}
	points = NewPath(append(points, goal)).resample(0, f.spacing())
	f.relax(points, searchRange, 20, true)
	return NewPath(points)
}

// Follow returns a route from start that joins path at distance s and keeps to
// it, but for detours where it is too close to an obstacle. It returns nil if
// there is none.
func (f *Finder) Follow(start r3.Vec, path *Path, s float64) *Path {
	wanted := path.resample(s, f.spacing())
	// A detour leaves the path, and rejoins it, this many points from the obstacle.
	const run = 4
	blocked := make([]bool, len(wanted))
	for i, p := range wanted {
		if f.Field.Clearance(p) < f.Tight {
			for j := max(0, i-run); j < min(i+run+1, len(wanted)-1); j++ {
				blocked[j] = true
			}
		}
	}
	points, joined := []r3.Vec{start}, false
	for i, p := range wanted {
		switch {
		case blocked[i]:
			joined = false
		case joined:
			points = append(points, p)
		default:
			detour := f.connect(points[len(points)-1], p)
			if detour == nil && i == len(wanted)-1 {
				return nil
			}
			if joined = detour != nil; joined {
				points = append(points, detour[1:]...)
			}
		}
	}
	points = NewPath(points).resample(0, f.spacing())
	f.relax(points, len(points), 10, false)
	return NewPath(points)
}

// Adjust returns the rest of path from distance s, with its next stretch, of
// length ahead, eased away from obstacles and, if taut, pulled straight.
func (f *Finder) Adjust(path *Path, s, ahead float64, taut bool) *Path {
	passed, _ := slices.BinarySearch(path.along, s)
	points := slices.Clone(path.points[min(max(0, passed-1), len(path.points)-1):])
	f.relax(points, int(ahead/f.spacing())+2, 2, taut)
	return NewPath(points)
}

// Assess returns how much closeness to obstacles adds to the cost of the
// path's nearer part, in metres of open ground, and its least clearance there.
func (f *Finder) Assess(path *Path) (excess, least float64) {
	least = f.Field.Clearance(path.points[0])
	for i, p := range path.points[1:] {
		if path.along[i] > sightRange*f.Cell {
			break
		}
		clearance := f.Field.Clearance(p)
		excess += (f.toll(clearance) - 1) * (path.along[i+1] - path.along[i])
		least = min(least, clearance)
	}
	return excess, least
}

func (f *Finder) spacing() float64 { return 1.5 * f.Cell }

// connect returns the corners of a route, both ends included, or nil.
func (f *Finder) connect(start, goal r3.Vec) []r3.Vec {
	if f.isClear(start, goal, min(f.Roomy, f.Field.Clearance(start), f.Field.Clearance(goal))) &&
		f.lineCost(start, goal) < 3*geom.Distance(start, goal)+f.Cell {
		return []r3.Vec{start, goal}
	}
	cells := f.grid.search(f, start, goal)
	if cells == nil {
		return nil
	}
	return f.shorten(cells)
}

// along calls visit at points of the segment a cell apart, until it returns false.
func (f *Finder) along(a, b r3.Vec, visit func(clearance, length float64) bool) bool {
	length := geom.Distance(a, b)
	n := min(math.Ceil(length/f.Cell), maxPoints)
	for i := 0.5; i < n; i++ {
		if !visit(f.Field.Clearance(between(a, b, i/n)), length/n) {
			return false
		}
	}
	return true
}

func (f *Finder) isClear(a, b r3.Vec, least float64) bool {
	return f.along(a, b, func(clearance, _ float64) bool { return clearance >= least })
}

// lineCost returns the cost of a segment, +Inf through an obstacle.
func (f *Finder) lineCost(a, b r3.Vec) (cost float64) {
	if !f.along(a, b, func(clearance, length float64) bool {
		cost += f.toll(clearance) * length
		return clearance >= 0
	}) {
		return math.Inf(1)
	}
	return cost
}

// shorten replaces runs of cells by straight lines that cost no more.
func (f *Finder) shorten(cells []r3.Vec) []r3.Vec {
	cost := make([]float64, len(cells))
	for i := 1; i < len(cells); i++ {
		cost[i] = cost[i-1] + f.toll(f.Field.Clearance(cells[i]))*geom.Distance(cells[i-1], cells[i])
	}
	corners := []r3.Vec{cells[0]}
	for i, last := 0, len(cells)-1; i < last; {
		// Lengthen the line by a stride that doubles while it holds and halves when not.
		j := i + 1
		for stride, growing := 1, true; stride > 0 && j < last; {
			k := min(j+stride, last)
			if f.lineCost(cells[i], cells[k]) <= cost[k]-cost[i]+1e-9 {
				j = k
			} else {
				growing = false
			}
			if growing {
				stride *= 2
			} else {
				stride /= 2
			}
		}
		corners, i = append(corners, cells[j]), j
	}
	return corners
}

// relax treats the first count points as an elastic band with fixed ends. Each
// moves toward the roomy clearance or, in a gap, toward its middle.
func (f *Finder) relax(points []r3.Vec, count, sweeps int, taut bool) {
	last := len(points) - 1
	// Near an end that is itself close to an obstacle, less is asked.
	atStart, atEnd := f.Field.Clearance(points[0]), f.Field.Clearance(points[last])
	for range sweeps {
		for i := 1; i < min(count, last); i++ {
			p := points[i]
			want := min(f.Roomy, atStart+0.5*geom.Distance(p, points[0]), atEnd+0.5*geom.Distance(p, points[last]))
			clearance, away := f.Field.away(p)
			if clearance < 0 {
				continue // it could leave on the wrong side
			}
			if taut || clearance < want {
				q := between(p, between(points[i-1], points[i+1], 0.5), 0.8)
				if c, a := f.Field.away(q); c >= min(clearance, want)-0.02*f.Cell {
					p, clearance, away = q, c, a
				}
			}
			tangent := geom.Direction(r3.Sub(points[i+1], points[i-1]))
			away = r3.Sub(away, r3.Scale(r3.Dot(away, tangent), tangent))
			for step := min(want-clearance, f.Cell/2); step > 0.01*f.Cell; step /= 3 {
				if q := r3.Add(p, r3.Scale(step, away)); f.Field.Clearance(q) > clearance {
					p = q
					break
				}
			}
			points[i] = p
		}
	}
}

// maxPoints bounds a resampled path; a longer one gets a wider spacing.
const maxPoints = 20000

// resample returns evenly spaced points from distance s to the end.
func (p *Path) resample(s, spacing float64) []r3.Vec {
	length := max(0, p.Length()-s)
	n := int(min(max(math.Ceil(length/spacing), 1), maxPoints))
	points := make([]r3.Vec, n+1)
	for i := range n {
		points[i] = p.At(s + length*float64(i)/float64(n))
	}
	points[n] = p.End()
	return points
}
