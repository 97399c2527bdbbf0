package movers

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// Neighbouring returns belong together if they are within joinGap, in metres, and three rays' spacing.
	joinGap = 0.12
	// notch is the depth, in metres, of a hollow that parts two things that touch.
	notch = 0.06
	// What is over widest metres wide, such as a wall or a lorry, is followed in sections of about sectionWidth.
	widest       = 1.6
	sectionWidth = 0.8
	// leastReturns keeps dust from being followed.
	leastReturns = 3
	// Pieces up to legWidth across and within stride of each other are one walker's legs.
	legWidth = 0.22
	stride   = 0.6
	// rangeNoise is that of a good laser, in metres.
	rangeNoise = 0.015
)

// piece is a run of returns from one convex thing.
type piece struct {
	// rays are the returns' indices, in order, and points their places.
	rays   []int
	points []r2.Vec
	// cut says that something nearer, or the edge of the view, may hide a part.
	cut bool
	// hiders are the rays beside it that end on something nearer, or −1. clipped says that the view ends beside it.
	hiders  [2]int
	clipped bool
	// wide says that it is a section of something wider. The other two are as [history.examine] finds them.
	wide, standing, entered bool
	// middle is the points' mean, inward leads from there into the thing, and half is half of the chord.
	middle, inward r2.Vec
	half           float64
	// tangent is that of half the angle that the chord takes up, as seen from the sensor.
	tangent float64
}

// scratch is the workspace of a sweep.
type scratch struct {
	pieces []piece
	rays   []int
	points []r2.Vec
	hull   []int
	pairs  []pair
	moving []bool
}

func distance(a, b r2.Vec) float64 { return math.Sqrt(r2.Norm2(r2.Sub(a, b))) }

// cutUp sets the pieces of a sweep that could be movers.
func (s *scratch) cutUp(origin r2.Vec, ends []r3.Vec, hit []bool, bearings []float64) {
	n := len(ends)
	joins := func(a, b int) bool {
		turn := math.Abs(turnBetween(bearings[a], bearings[b]))
		return hit[a] && hit[b] && turn < widestSpacing && distance(plane.Flat(ends[a]), plane.Flat(ends[b])) < joinGap+3*turn*distance(origin, plane.Flat(ends[b]))
	}
	// A laser that sees all round has its seam in the middle of something.
	first := 0
	for first < n-1 && joins((first+n-1)%n, first) {
		first++
	}
	s.pieces, s.rays, s.points = s.pieces[:0], s.rays[:0], s.points[:0]
	for j := range n {
		if i := (first + j) % n; hit[i] {
			s.rays, s.points = append(s.rays, i), append(s.points, plane.Flat(ends[i]))
		}
	}
	for from, i := 0, 1; i <= len(s.rays); i++ {
		if i == len(s.rays) || !joins(s.rays[i-1], s.rays[i]) {
			s.part(origin, from, i)
			from = i
		}
	}
	for i := range s.pieces {
		p := &s.pieces[i]
		for side, ray := range [2]int{p.rays[0], p.rays[len(p.rays)-1]} {
			neighbour := (ray + 2*side - 1 + n) % n
			if !(math.Abs(turnBetween(bearings[neighbour], bearings[ray])) < widestSpacing) {
				p.cut, p.clipped = true, true
			} else if distance(origin, plane.Flat(ends[neighbour])) < distance(origin, plane.Flat(ends[ray]))+notch {
				p.cut, p.hiders[side] = true, neighbour
			}
		}
	}
	s.pairLegs(origin)
}

// part adds the returns from one index to another as pieces, parted at their hollows.
func (s *scratch) part(origin r2.Vec, from, to int) {
	points := s.points[from:to]
	if len(points) < leastReturns {
		return
	}
	// The hull is the chain of points that a string would touch if drawn over them from the sensor's side.
	sense := math.Copysign(1, r2.Cross(r2.Sub(points[0], origin), r2.Sub(points[2], origin)))
	behind := func(a, b, p int) float64 {
		return sense * r2.Cross(r2.Sub(points[p], points[a]), r2.Sub(points[b], points[a]))
	}
	s.hull = s.hull[:0]
	for i := range points {
		for n := len(s.hull); n >= 2 && behind(s.hull[n-2], i, s.hull[n-1]) >= 0; n-- {
			s.hull = s.hull[:n-1]
		}
		s.hull = append(s.hull, i)
	}
	deepest, at := notch, 0
	for j := 1; j < len(s.hull); j++ {
		a, b := s.hull[j-1], s.hull[j]
		per := 1 / distance(points[a], points[b])
		for i := a + 1; i < b; i++ {
			if d := behind(a, b, i) * per; d > deepest {
				deepest, at = d, i
			}
		}
	}
	if at > 0 {
		s.part(origin, from, from+at)
		s.part(origin, from+at+1, to)
	} else if p := newPiece(origin, s.rays[from:to:to], s.points[from:to:to]); 2*p.half <= widest {
		s.pieces = append(s.pieces, p)
	} else {
		s.section(origin, from, to, 2*p.half/math.Round(2*p.half/sectionWidth))
	}
}

// section adds the returns from one index to another as pieces of a width.
func (s *scratch) section(origin r2.Vec, from, to int, width float64) {
	for end := from + leastReturns; end <= to; end++ {
		if end == to || distance(s.points[from], s.points[end]) > width && distance(s.points[end], s.points[to-1]) > width/2 {
			p := newPiece(origin, s.rays[from:end:end], s.points[from:end:end])
			if p.wide, p.cut = true, true; 2*p.half <= widest {
				s.pieces = append(s.pieces, p)
			}
			from, end = end, end+leastReturns-1
		}
	}
}

func newPiece(origin r2.Vec, rays []int, points []r2.Vec) piece {
	p := piece{rays: rays, points: points, hiders: [2]int{-1, -1}}
	for _, q := range points {
		p.middle = r2.Add(p.middle, r2.Scale(1/float64(len(points)), r2.Sub(q, points[0])))
	}
	p.middle = r2.Add(p.middle, points[0])
	chord := r2.Sub(points[len(points)-1], points[0])
	p.half, p.inward = r2.Norm(chord)/2, plane.Flat(geom.Direction(r3.Vec{X: -chord.Y, Y: chord.X}))
	p.tangent = p.half / distance(r2.Add(points[0], r2.Scale(0.5, chord)), origin)
	if r2.Dot(p.inward, r2.Sub(p.middle, origin)) < 0 {
		p.inward = r2.Scale(-1, p.inward)
	}
	return p
}

// pairLegs joins neighbouring pieces that are as thin as legs, unless both may be partly hidden.
func (s *scratch) pairLegs(origin r2.Vec) {
	kept := s.pieces[:0]
	for i := 0; i < len(s.pieces); i++ {
		a := s.pieces[i]
		if i+1 < len(s.pieces) {
			if b := s.pieces[i+1]; 2*max(a.half, b.half) < legWidth && (!a.cut || !b.cut) && distance(a.middle, b.middle) < stride {
				a = newPiece(origin, append(a.rays, b.rays...), append(a.points, b.points...))
				i++
			}
		}
		kept = append(kept, a)
	}
	s.pieces = kept
}

// guess returns about where the centre is, if the piece is of a circle of some radius.
func (p *piece) guess(radius float64) r2.Vec {
	share := min(1, p.half/radius)
	return r2.Add(p.middle, r2.Scale(radius*(1-0.21*share*share), p.inward))
}

// fit returns the centre of the circle of a radius that lies best on the piece, and the
// standard deviation of that centre.
func (p *piece) fit(radius float64) (centre r2.Vec, noise float64) {
	guess := p.guess(radius)
	centre = guess
	var squares, xx, xy, yy float64
	for range 3 {
		// The guess counts as one point more, which settles what a short arc leaves open.
		const weight = 0.1
		pull := r2.Scale(weight, r2.Sub(guess, centre))
		squares, xx, xy, yy = 0, weight, 0, weight
		for _, q := range p.points {
			d := max(distance(q, centre), 1e-6)
			u := r2.Scale(1/d, r2.Sub(q, centre))
			pull, squares = r2.Add(pull, r2.Scale(d-radius, u)), squares+(d-radius)*(d-radius)
			xx, xy, yy = xx+u.X*u.X, xy+u.X*u.Y, yy+u.Y*u.Y
		}
		centre = r2.Add(centre, r2.Scale(1/(xx*yy-xy*xy), r2.Vec{X: yy*pull.X - xy*pull.Y, Y: xx*pull.Y - xy*pull.X}))
	}
	misfit := math.Sqrt(squares / float64(len(p.points)))
	if misfit > 2*rangeNoise || distance(centre, guess) > radius/2 {
		return p.centreOfOther(radius), 2*rangeNoise + min(misfit, 4*rangeNoise)
	}
	weakest := (xx+yy)/2 - math.Hypot((xx-yy)/2, xy)
	return centre, rangeNoise/2 + rangeNoise/math.Sqrt(weakest)
}

// centreOfOther returns the centre of what is no circle, such as a cart or a pair of legs.
func (p *piece) centreOfOther(radius float64) r2.Vec {
	if p.cut {
		return p.guess(radius)
	}
	return r2.Scale(0.5, r2.Add(p.points[0], p.points[len(p.points)-1]))
}

// radius returns that of the circle that the piece suggests. The outermost rays are on
// average half of their spacing inside the edges. They graze a circle short of its diameter, by the
// cosine of half the angle between them; one that fills over a quarter of the view is more likely flat.
func (p *piece) radius() float64 {
	n := float64(len(p.points))
	return max(p.half*n/(n-1)*math.Hypot(1, min(p.tangent, 1)), 0.03)
}
