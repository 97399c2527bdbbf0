package ground

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// stride recovers a step's motion along one of the robot's axes from the state that it ends in. That is the sum
// of the channel's rate and its last command, which are at these indices, times two factors.
type stride struct {
	axis           learn.Axis
	rate, last     int
	byRate, byLast float64
	// lever is the way that the outline has left to go for each unit of the rate, once it is told to stop.
	lever float64
}

// newStride takes the robot to have begun the step at a steady rate, which is exact unless its commands have different delays.
func newStride(f *learn.Fit, i int) stride {
	s := stride{axis: f.Channels[i].Axis, rate: f.Rate(i), last: f.Last(i), lever: f.Response[i].Lag}
	var steady, rest, coasted, started [learn.MostStates]float64
	var u learn.Values
	steady[s.rate], steady[s.last] = f.Response[i].Gain, 1
	f.Step(coasted[:], steady[:], u[:], f.Dt)
	u[i] = 1
	f.Step(started[:], rest[:], u[:], f.Dt)
	// Without a lag the end keeps no trace of the start, and none is needed.
	if left := coasted[s.rate]; left > 0.02*f.Response[i].Gain {
		s.byRate = coasted[s.axis] / left
		s.byLast = started[s.axis] - s.byRate*started[s.rate]
	} else {
		s.byLast = coasted[s.axis] + started[s.axis]
	}
	return s
}

// shape is an outline with what its sweeps need of the robot's response.
type shape struct {
	geom.Outline
	strides    []stride
	slip, skid float64 // the way aside, for each radian turned, is slip + skid·way
	// arm is the distance to the farthest vertex.
	arm float64
	// low and high are the corners of the vertices' bounding box.
	low, high r2.Vec
	// edges is empty for a circle.
	edges []edge
}

func newShape(outline geom.Outline, f *learn.Fit) *shape {
	s := &shape{
		Outline: outline, slip: f.Slip, skid: f.Skid / f.Dt, arm: outline.Circumscribed() - outline.Radius,
		low: outline.Vertices[0], high: outline.Vertices[0],
	}
	for i := range f.Channels {
		s.strides = append(s.strides, newStride(f, i))
	}
	s.strides[f.On(learn.Around)].lever *= s.arm + math.Abs(s.slip)
	for i, v := range outline.Vertices {
		if side := r2.Sub(outline.Vertices[(i+1)%len(outline.Vertices)], v); !outline.IsRound() {
			s.edges = append(s.edges, edge{v, r2.Vec{X: side.Y / plane.Norm(side), Y: -side.X / plane.Norm(side)}, plane.Norm(side)})
		}
		s.low, s.high = r2.Vec{X: min(s.low.X, v.X), Y: min(s.low.Y, v.Y)}, r2.Vec{X: max(s.high.X, v.X), Y: max(s.high.Y, v.Y)}
	}
	return s
}

// gap returns the distance between the interval from a to b and that from low to high.
func gap(a, b, low, high float64) float64 {
	if a > b {
		a, b = b, a
	}
	switch {
	case b < low:
		return low - b
	case a > high:
		return a - high
	}
	return 0
}

// beside returns how far p is beyond the outline along a unit vector, and the vertex that reaches farthest.
func (s *shape) beside(p, direction r2.Vec) (float64, r2.Vec) {
	farthest := s.Vertices[0]
	for _, v := range s.Vertices[1:] {
		if r2.Dot(v, direction) > r2.Dot(farthest, direction) {
			farthest = v
		}
	}
	return r2.Dot(r2.Sub(p, farthest), direction) - s.Radius, farthest
}

// edge runs anticlockwise from a vertex. Its normal points outwards.
type edge struct {
	from, normal r2.Vec
	length       float64
}

// distance is [geom.Outline.Clearance], made fast. The nearest point of a convex polygon
// lies on the edge that p is farthest beyond.
func (s *shape) distance(p r2.Vec) (float64, r2.Vec) {
	offset := r2.Sub(p, s.Vertices[0])
	if len(s.edges) > 0 {
		beyond, e := math.Inf(-1), &s.edges[0]
		for i := range s.edges {
			if f := &s.edges[i]; f.normal.X*(p.X-f.from.X)+f.normal.Y*(p.Y-f.from.Y) > beyond {
				beyond, e = f.normal.X*(p.X-f.from.X)+f.normal.Y*(p.Y-f.from.Y), f
			}
		}
		offset = r2.Sub(p, e.from)
		switch along := r2.Cross(e.normal, offset); {
		case beyond <= 0 || along >= 0 && along <= e.length:
			return beyond - s.Radius, e.normal
		case along > 0:
			offset = r2.Vec{X: offset.X + e.length*e.normal.Y, Y: offset.Y - e.length*e.normal.X}
		}
	}
	size := plane.Norm(offset)
	if size < 1e-12 {
		return -s.Radius, r2.Vec{X: 1}
	}
	return size - s.Radius, r2.Scale(1/size, offset)
}
