package route

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Path is a polyline, measured by the distance along it. It never changes.
type Path struct {
	points []r3.Vec
	along  []float64
}

// NewPath returns the path through points, which it keeps. There must be at least one.
func NewPath(points []r3.Vec) *Path {
	along := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		along[i] = along[i-1] + geom.Distance(points[i-1], points[i])
	}
	return &Path{points, along}
}

// Length returns the distance from end to end.
func (p *Path) Length() float64 { return p.along[len(p.along)-1] }

// End returns the last point.
func (p *Path) End() r3.Vec { return p.points[len(p.points)-1] }

// At returns the point at distance s, or the nearer end.
func (p *Path) At(s float64) r3.Vec {
	i := sort.SearchFloat64s(p.along, s)
	switch i {
	case 0:
		return p.points[0]
	case len(p.points):
		return p.End()
	}
	return between(p.points[i-1], p.points[i], (s-p.along[i-1])/(p.along[i]-p.along[i-1]))
}

// Tangent returns the direction of the path at distance s. It turns steadily from the
// middle of one segment to the middle of the next.
func (p *Path) Tangent(s float64) r3.Vec {
	s = geom.Clamp(s, 0, p.Length())
	half := p.segment(s) / 2
	return geom.Direction(r3.Sub(p.At(s+half), p.At(s-half)))
}

// segment returns the length of the segment at distance s.
func (p *Path) segment(s float64) float64 {
	i := min(sort.Search(len(p.along), func(i int) bool { return p.along[i] > max(s, 0) }), len(p.along)-1)
	return p.along[i] - p.along[max(0, i-1)]
}

// Project returns the distance along the path, between from and to, of the
// point nearest to q. Each metre along counts as bias metres away, so that of
// two passes by the same place the earlier is chosen.
func (p *Path) Project(q r3.Vec, from, to, bias float64) float64 {
	from = min(from, p.Length())
	best, least := from, math.Inf(1)
	for i := max(1, sort.SearchFloat64s(p.along, from)); i < len(p.points) && p.along[i-1] <= to; i++ {
		a, length := p.points[i-1], p.along[i]-p.along[i-1]
		if length == 0 {
			continue
		}
		s := p.along[i-1] + r3.Dot(r3.Sub(q, a), r3.Sub(p.points[i], a))/length
		s = min(max(s, p.along[i-1], from), p.along[i], to)
		if d := geom.Distance(q, between(a, p.points[i], (s-p.along[i-1])/length)) + bias*s; d < least {
			best, least = s, d
		}
	}
	return best
}

func between(a, b r3.Vec, share float64) r3.Vec { return r3.Add(a, r3.Scale(share, r3.Sub(b, a))) }
