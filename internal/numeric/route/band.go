package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// softening is the share of the clearance lacking that a band overlooks. The full cost of a tight
// gap would outweigh the cost of bending a thousand times, and leave the line jagged.
const softening = 0.15

// unseenSteep is the price of a climb over that of a move aside, where obstacles are known only as far as they have been seen.
// They then seem to end above and below, and a line would slip past them there.
const unseenSteep = 12

// band lowers the cost of a line by moving its inner points sideways. Length, bending and
// proximity cost each tie a point to its neighbours only, so a Gauss–Newton step is one banded solve.
type band struct {
	// Each point has axes unknowns, which are its moves along as many normals.
	axes    int
	normals []r3.Vec
	// hessian holds 3·axes diagonals of the upper triangle, row by row.
	hessian, shift []float64
	// free is how far each move may go along its normal, and against it.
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
	unknowns, diagonals := n*g.axes, 3*g.axes
	b.axes, b.normals, b.free = g.axes, b.normals[:0], slices.Grow(b.free[:0], unknowns)[:unknowns]
	b.hessian, b.shift = append(b.hessian[:0], make([]float64, diagonals*unknowns)...), append(b.shift[:0], make([]float64, unknowns)...)
	shape := func(i int) r3.Vec { return r3.Sub(l[i], l[0]) }
	guide, steep := l, 0.0
	if home != nil {
		guide, shape = home, func(i int) r3.Vec { return r3.Sub(l[i], home[i]) }
	} else if g.query.Seen != nil {
		steep = unseenSteep
	}
	for i := range l {
		var normals [2]r3.Vec // the ends stay
		if i > 0 && i < n-1 {
			normals[0], normals[1] = g.normals(guide.tangent(i))
		}
		b.normals = append(b.normals, normals[:b.axes]...)
	}

	stiffness := 2 * g.bend / (step * step * step)
	for i := 1; i < n; i++ {
		b.square(i-1, 1/step, steep, r3.Sub(shape(i), shape(i-1)), -1, 1)
		if i < n-1 {
			b.square(i-1, stiffness, 0, r3.Sub(r3.Add(shape(i-1), shape(i+1)), r3.Scale(2, shape(i))), 1, -2, 1)
		}
		if home != nil {
			b.square(i, step/g.bend, 0, shape(i), 1)
		}
	}
	if first := r3.Sub(l[1], l[0]); home == nil && r3.Dot(first, from.heading) > 0 {
		// A robot at speed sets off along its heading.
		b.square(1, stiffness*from.pace, 0, r3.Sub(first, r3.Scale(step, from.heading)), 1)
	}
	b.addProximityCosts(g, l, step)

	for i := range unknowns {
		b.hessian[diagonals*i] += 1e-6
	}
	var lapack gonum.Implementation
	if !lapack.Dpbtf2(blas.Upper, unknowns, diagonals-1, b.hessian, diagonals) {
		return 0
	}
	lapack.Dpbtrs(blas.Upper, unknowns, diagonals-1, 1, b.hessian, diagonals, b.shift, 1)
	// The whole step is shortened, which keeps it smooth, to where the linearisation holds.
	share, longest := 1.0, 0.0
	for i := b.axes; i < unknowns-b.axes; i++ {
		if allowed := geom.Clamp(b.shift[i], -b.free[i][1], b.free[i][0]); allowed != b.shift[i] {
			share = min(share, allowed/b.shift[i])
		}
		longest = max(longest, math.Abs(b.shift[i]))
	}
	for i := b.axes; i < unknowns-b.axes; i++ {
		l[b.point(i)] = g.within(r3.Add(l[b.point(i)], r3.Scale(share*b.shift[i], b.normals[i])))
	}
	return longest
}

// square adds the cost weight/2·|value + Σ factors[k]·move of point first+k|², in which the square of the height counts steep times more.
func (b *band) square(first int, weight, steep float64, value r3.Vec, factors ...float64) {
	normals, shift, hessian := b.from(first, len(factors))
	for j := range normals {
		normal := r3.Scale(weight*factors[b.point(j)], normals[j])
		normal.Z *= 1 + steep
		shift[j] -= r3.Dot(normal, value)
		for k := j; k < len(normals); k++ {
			hessian[3*b.axes*j+k-j] += factors[b.point(k)] * r3.Dot(normal, normals[k])
		}
	}
}

// from returns the normals of a number of points from first on, and the system from their first unknown on.
func (b *band) from(first, points int) (normals []r3.Vec, shift, hessian []float64) {
	i := first * b.axes
	return b.normals[i : i+points*b.axes], b.shift[i:], b.hessian[3*b.axes*i:]
}

// point returns the number of the point that an unknown moves.
func (b *band) point(unknown int) int { return unknown >> (b.axes - 1) }

// addProximityCosts adds the cost of each flank, whose sum is least in the middle of a gap. It
// looks both at the points, where the outline turns, and halfway between them.
func (b *band) addProximityCosts(g *ground, l line, step float64) {
	ends := [2]relief{g.reliefAt(l[0]), g.reliefAt(l.end())}
	for i := range b.free {
		b.free[i] = [2]float64{g.roomy + g.halfWidth/2, g.roomy + g.halfWidth/2}
	}
	for i := range len(l) - 1 {
		middle := between(l[i], l[i+1], 0.5)
		near := g.around(middle, g.reach()+step/2)
		b.addPose(g, near, l, i, []float64{0.5, 0.5}, &ends)
		if i > 0 {
			b.addPose(g, near, l, i-1, []float64{0, 1, 0}, &ends)
		}
	}
}

// addPose adds the proximity cost of the robot at a mean of some points from first on, as it faces
// along their chord, for half of a step.
func (b *band) addPose(g *ground, near balls, l line, first int, shares []float64, ends *[2]relief) {
	last := len(shares) - 1
	var at r3.Vec
	for j, share := range shares {
		at = r3.Add(at, r3.Scale(share, l[first+j]))
	}
	chord := r3.Sub(l[first+last], l[first])
	length, heading := max(geom.Norm(chord), g.cell/4), geom.Direction(chord)
	weight, arm := length/float64(2*last), g.body.Size().X/4
	flanks := g.flanks(near, at, heading, weight/2)
	normals, shift, hessian := b.from(first, len(shares))
	for k, f := range flanks {
		if f.clearance >= g.roomy {
			continue
		}
		for j := range shares {
			free := &b.free[(first+j)*b.axes+k/upright][k&opposite]
			*free = min(*free, max(0.7*f.clearance, g.cell/4))
		}
		clearance := f.clearance + max(ends[0].excuse(at, f.clearance), ends[1].excuse(at, f.clearance))
		clearance += softening * (g.roomy - clearance)
		_, slope, curvature := g.proximityCost(clearance)
		// Under the margin the push goes on growing, so that too tight a gap still has a middle.
		slope += curvature * min(0, clearance-g.margin)
		// Newton's steps away from a barrier are short: go a third of the way to the other flank's clearance.
		if stride := (min(flanks[k^opposite].clearance, flanks[k^opposite^rear].clearance) - f.clearance) / 3; stride > 0 {
			curvature = min(curvature, -slope/stride)
		}
		var by, turn [6]float64
		var swing [3]float64
		swing[0], swing[last] = -1/length, 1/length
		for j, normal := range normals {
			i, sideways := b.point(j), r3.Dot(f.across, normal)
			by[j], turn[j] = (shares[i]*f.byShift+swing[i]*f.byTurn)*sideways, arm*swing[i]*sideways
		}
		for j := range normals {
			shift[j] -= weight * slope * by[j]
			for k := j; k < len(normals); k++ {
				// A flank may touch anywhere along its length, which resists a turn.
				hessian[3*b.axes*j+k-j] += weight * curvature * (by[j]*by[k] + turn[j]*turn[k])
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
