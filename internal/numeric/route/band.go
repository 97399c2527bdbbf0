package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// softening is the share of the room lacking that a band overlooks. The full toll of a tight
// gap would outweigh the cost of bending a thousand times, and leave the line jagged.
const softening = 0.15

// band lowers the cost of a line by moving its inner points sideways. Length, bending and
// toll each tie a point to its neighbours only, so a Gauss–Newton step is one banded solve.
type band struct {
	normals []r2.Vec
	// hessian holds three diagonals of the upper triangle, row by row.
	hessian, shift []float64
	// free is how far each point may go to the left and to the right.
	free [][2]float64
}

// relax takes one step, and returns the longest move. With a home, the line is drawn to
// that, point for point, rather than pulled straight.
func (b *band) relax(g *ground, l, home line, from pose) float64 {
	n := len(l)
	step := l.length() / float64(max(1, n-1))
	if n < 3 || step < 1e-6 {
		return 0
	}
	b.normals, b.free = b.normals[:0], slices.Grow(b.free[:0], n)[:n]
	b.hessian, b.shift = append(b.hessian[:0], make([]float64, 3*n)...), append(b.shift[:0], make([]float64, n)...)
	shape := func(i int) r2.Vec { return r2.Sub(l[i], l[0]) }
	guide := l
	if home != nil {
		guide, shape = home, func(i int) r2.Vec { return r2.Sub(l[i], home[i]) }
	}
	for i := range l {
		b.normals = append(b.normals, left(guide.tangent(i)))
	}
	b.normals[0], b.normals[n-1] = r2.Vec{}, r2.Vec{}

	stiffness := 2 * g.bend / (step * step * step)
	for i := 1; i < n; i++ {
		b.square(i-1, 1/step, r2.Sub(shape(i), shape(i-1)), -1, 1)
		if i < n-1 {
			b.square(i-1, stiffness, r2.Sub(r2.Add(shape(i-1), shape(i+1)), r2.Scale(2, shape(i))), 1, -2, 1)
		}
		if home != nil {
			b.square(i, step/g.bend, shape(i), 1)
		}
	}
	if first := r2.Sub(l[1], l[0]); home == nil && r2.Dot(first, from.heading) > 0 {
		// A robot at speed sets off along its heading.
		b.square(1, stiffness*from.pace, r2.Sub(first, r2.Scale(step, from.heading)), 1)
	}
	b.addTolls(g, l, step)

	for i := range l {
		b.hessian[3*i] += 1e-6
	}
	var lapack gonum.Implementation
	if !lapack.Dpbtf2(blas.Upper, n, 2, b.hessian, 3) {
		return 0
	}
	lapack.Dpbtrs(blas.Upper, n, 2, 1, b.hessian, 3, b.shift, 1)
	// The whole step is shortened, which keeps it smooth, to where the linearisation holds.
	share, longest := 1.0, 0.0
	for i := 1; i < n-1; i++ {
		if allowed := geom.Clamp(b.shift[i], -b.free[i][1], b.free[i][0]); allowed != b.shift[i] {
			share = min(share, allowed/b.shift[i])
		}
		longest = max(longest, math.Abs(b.shift[i]))
	}
	for i := 1; i < n-1; i++ {
		l[i] = g.within(r2.Add(l[i], r2.Scale(share*b.shift[i], b.normals[i])))
	}
	return longest
}

// square adds the cost weight/2·|value + Σ factors[k]·move of point first+k|².
func (b *band) square(first int, weight float64, value r2.Vec, factors ...float64) {
	for j, f := range factors {
		normal := r2.Scale(weight*f, b.normals[first+j])
		b.shift[first+j] -= r2.Dot(normal, value)
		for k := j; k < len(factors); k++ {
			b.hessian[3*(first+j)+k-j] += factors[k] * r2.Dot(normal, b.normals[first+k])
		}
	}
}

// addTolls adds the toll of each flank, whose sum is least in the middle of a gap. It
// looks both at the points, where the outline turns, and halfway between them.
func (b *band) addTolls(g *ground, l line, step float64) {
	start, end := g.reliefAt(l[0]), g.reliefAt(l.end())
	for i := range l {
		b.free[i] = [2]float64{g.roomy + g.halfWidth/2, g.roomy + g.halfWidth/2}
	}
	for i := range len(l) - 1 {
		middle := mix(l[i], l[i+1], 0.5)
		near, relief := g.around(middle, g.reach()+step/2), max(start.near(middle), end.near(middle))
		b.addPose(g, near, l, i, []float64{0.5, 0.5}, relief)
		if i > 0 {
			b.addPose(g, near, l, i-1, []float64{0, 1, 0}, relief)
		}
	}
}

// addPose adds the toll of the robot at a mean of some points from first on, as it faces
// along their chord, for half of a step.
func (b *band) addPose(g *ground, near discs, l line, first int, shares []float64, relief float64) {
	last := len(shares) - 1
	var at r2.Vec
	for j, share := range shares {
		at = r2.Add(at, r2.Scale(share, l[first+j]))
	}
	chord := r2.Sub(l[first+last], l[first])
	length, heading := max(plane.Norm(chord), g.cell/4), unit(chord)
	weight, arm := length/float64(2*last), g.body.Size().X/4
	flanks := g.flanks(near, at, heading, weight/2)
	for k, f := range flanks {
		room, side := f.room+relief, k%2
		if f.room >= g.roomy {
			continue
		}
		for j := range shares {
			b.free[first+j][side] = min(b.free[first+j][side], max(0.7*f.room, g.cell/4))
		}
		room += softening * (g.roomy - room)
		_, slope, curvature := g.toll(room)
		// Under the margin the push goes on growing, so that too tight a gap still has a middle.
		slope += curvature * min(0, room-g.margin)
		// Newton's steps away from a barrier are short: go a third of the way to the other flank's room.
		if stride := (min(flanks[1-side].room, flanks[3-side].room) - f.room) / 3; stride > 0 {
			curvature = min(curvature, -slope/stride)
		}
		var by, turn [3]float64
		turn[0], turn[last] = -1/length, 1/length
		for j, share := range shares {
			sideways := r2.Cross(heading, b.normals[first+j])
			by[j], turn[j] = (share*f.byShift+turn[j]*f.byTurn)*sideways, arm*turn[j]*sideways
		}
		for j := range shares {
			b.shift[first+j] -= weight * slope * by[j]
			for k := j; k <= last; k++ {
				// A flank may touch anywhere along its length, which resists a turn.
				b.hessian[3*(first+j)+k-j] += weight * curvature * (by[j]*by[k] + turn[j]*turn[k])
			}
		}
	}
}

// ease returns a line evenly spaced and relaxed, by at most a number of steps.
func (b *band) ease(g *ground, l line, from pose, steps int) line {
	for range steps {
		if l = l.even(g.cell); b.relax(g, l, nil, from) < g.cell/20 {
			break
		}
	}
	return l
}
