package route

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// line is a polyline of one point or more.
type line []r3.Vec

func (l line) end() r3.Vec { return l[len(l)-1] }

func (l line) length() (sum float64) {
	for i := 1; i < len(l); i++ {
		sum += geom.Distance(l[i-1], l[i])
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
		segment := geom.Distance(l[i-1], l[i])
		for ; next < segment && len(out) < n; next += step {
			out = append(out, between(l[i-1], l[i], next/segment))
		}
		next -= segment
	}
	return append(out, l.end())
}

// tangent returns the direction at point i.
func (l line) tangent(i int) r3.Vec {
	return geom.Direction(r3.Sub(l[min(i+1, len(l)-1)], l[max(i-1, 0)]))
}

// nearest returns the index of the point nearest to p, within a distance along the line.
func (l line) nearest(p r3.Vec, within float64) (best int) {
	for i := 1; i < len(l) && within > 0; i++ {
		if r3.Norm2(r3.Sub(l[i], p)) < r3.Norm2(r3.Sub(l[best], p)) {
			best = i
		}
		within -= geom.Distance(l[i-1], l[i])
	}
	return best
}

// level returns v as seen from above.
func level(v r3.Vec) r3.Vec { return r3.Vec{X: v.X, Y: v.Y} }

// left returns v as seen from above, after a quarter turn to the left.
func left(v r3.Vec) r3.Vec { return r3.Vec{X: -v.Y, Y: v.X} }

// angle returns the angle between a and b, from 0 to π. It is 0 if a is zero.
func angle(a, b r3.Vec) float64 {
	if a == (r3.Vec{}) {
		return 0
	}
	return math.Atan2(geom.Norm(r3.Cross(a, b)), r3.Dot(a, b))
}
