package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// line is a polyline in the plane, of one point or more.
type line []r2.Vec

func (l line) end() r2.Vec { return l[len(l)-1] }

func (l line) length() (sum float64) {
	for i := 1; i < len(l); i++ {
		sum += distance(l[i-1], l[i])
	}
	return sum
}

// even returns the line with its points evenly spaced, at most spacing apart.
func (l line) even(spacing float64) line {
	length := l.length()
	n := int(max(1, math.Ceil(length/spacing-1e-6)))
	out, step := append(make(line, 0, n+1), l[0]), length/float64(n)
	next := step
	for i := 1; i < len(l); i++ {
		segment := distance(l[i-1], l[i])
		for ; next < segment && len(out) < n; next += step {
			out = append(out, mix(l[i-1], l[i], next/segment))
		}
		next -= segment
	}
	return append(out, l.end())
}

// tangent returns the direction at point i.
func (l line) tangent(i int) r2.Vec { return unit(r2.Sub(l[min(i+1, len(l)-1)], l[max(i-1, 0)])) }

// nearest returns the index of the point nearest to p, within a distance along the line.
func (l line) nearest(p r2.Vec, within float64) (best int) {
	for i := 1; i < len(l) && within > 0; i++ {
		if r2.Norm2(r2.Sub(l[i], p)) < r2.Norm2(r2.Sub(l[best], p)) {
			best = i
		}
		within -= distance(l[i-1], l[i])
	}
	return best
}

func (l line) path() *Path {
	points := make([]r3.Vec, len(l))
	for i, p := range l {
		points[i] = plane.Raised(p)
	}
	return NewPath(points)
}

func left(v r2.Vec) r2.Vec { return r2.Vec{X: -v.Y, Y: v.X} }

func distance(a, b r2.Vec) float64 { return plane.Norm(r2.Sub(a, b)) }

func unit(v r2.Vec) r2.Vec { return plane.Flat(geom.Direction(plane.Raised(v))) }

func mix(a, b r2.Vec, share float64) r2.Vec { return r2.Add(a, r2.Scale(share, r2.Sub(b, a))) }

// angle returns the turn to the left from a to b.
func angle(a, b r2.Vec) float64 { return math.Atan2(r2.Cross(a, b), r2.Dot(a, b)) }
