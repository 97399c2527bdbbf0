package sim

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
)

// Scene is what a robot can hit.
type Scene struct {
	Obstacles []Circle `yaml:"obstacles"`
	Walls     []Wall   `yaml:"walls"`
	Boxes     []Box    `yaml:"boxes"`
	Movers    []Mover  `yaml:"movers"`
}

// Circle is a vertical cylinder or, to a quadcopter and with a height in its
// centre, a sphere.
type Circle struct {
	Center []float64 `yaml:"center" required:"true" range:"-1e4 1e4"`
	Radius float64   `yaml:"radius" required:"true" range:"0.001 1e4"`
}

// Wall is vertical, with rounded ends.
type Wall struct {
	From [2]float64 `yaml:"from" required:"true" range:"-1e4 1e4"`
	To   [2]float64 `yaml:"to" required:"true" range:"-1e4 1e4"`
	// Thickness is in m. Zero means 0.1.
	Thickness float64 `yaml:"thickness" range:"0 100"`
}

// Box is upright. Size is its length, along Heading, and its width.
type Box struct {
	Center  [2]float64 `yaml:"center" required:"true" range:"-1e4 1e4"`
	Size    [2]float64 `yaml:"size" required:"true" range:"0.001 1e4"`
	Heading float64    `yaml:"heading" range:"-100 100"`
	// Heights are those of its bottom and its top. Zeros mean that it is endless.
	Heights [2]float64 `yaml:"heights" range:"-1e4 1e4"`
}

func (b Box) solid() solid {
	x, y := b.Size[0]/2, b.Size[1]/2
	corners := []r2.Vec{{X: x, Y: y}, {X: -x, Y: y}, {X: -x, Y: -y}, {X: x, Y: -y}}
	s := prism(0, placement{plane(b.Center[:]), b.Heading}.place(nil, corners...)...)
	if b.Heights != [2]float64{} {
		s.bottom, s.top = b.Heights[0], b.Heights[1]
	}
	return s
}

// cells returns into how many near squares the box is cut, along and across, to cover it with cylinders.
func (b Box) cells() (along, across float64) {
	side := max(min(b.Size[0], b.Size[1], 0.2), 0.05)
	return math.Ceil(b.Size[0] / side), math.Ceil(b.Size[1] / side)
}

func plane(v []float64) r2.Vec { return r2.Vec{X: v[0], Y: v[1]} }

// Radius is half the thickness.
func (w Wall) Radius() float64 { return cmp.Or(w.Thickness, 0.1) / 2 }

// nearestOnSegment returns the point from a to b that is nearest to p.
func nearestOnSegment(p, a, b r2.Vec) r2.Vec {
	span := r2.Sub(b, a)
	length2 := r2.Norm2(span)
	if length2 == 0 {
		return a
	}
	return r2.Add(a, r2.Scale(min(max(r2.Dot(r2.Sub(p, a), span)/length2, 0), 1), span))
}

// Distance returns how far p is from the nearest surface that stands still: negative
// inside, and +Inf in an empty scene.
func (s *Scene) Distance(p [3]float64) float64 { return s.solids().distance(p) }

// posts returns the number of gaps between the cylinders that cover a wall.
func (w Wall) posts() float64 {
	return max(1, math.Ceil(math.Hypot(w.To[0]-w.From[0], w.To[1]-w.From[1])/max(w.Radius(), 0.05)))
}

// Markers returns what stands still as round obstacles. A wall or a box becomes
// rows of cylinders that cover it.
func (s *Scene) Markers() []controller.Obstacle {
	var markers []controller.Obstacle
	add := func(center []float64, radius float64) {
		o := controller.Obstacle{ID: fmt.Sprintf("scene/%d", len(markers)), Radius: radius, Cylinder: len(center) == 2}
		copy(o.Center[:], center)
		markers = append(markers, o)
	}
	for _, c := range s.Obstacles {
		add(c.Center, c.Radius)
	}
	for _, w := range s.Walls {
		n := w.posts()
		step := r2.Scale(1/n, r2.Sub(plane(w.To[:]), plane(w.From[:])))
		for i := 0.0; i <= n; i++ {
			add([]float64{w.From[0] + i*step.X, w.From[1] + i*step.Y}, math.Hypot(w.Radius(), r2.Norm(step)/2))
		}
	}
	for _, b := range s.Boxes {
		along, across := b.cells()
		cell := r2.Vec{X: b.Size[0] / along, Y: b.Size[1] / across}
		for i := 0.5; i < along; i++ {
			for j := 0.5; j < across; j++ {
				p := placement{plane(b.Center[:]), b.Heading}.place(nil, r2.Vec{X: (i - along/2) * cell.X, Y: (j - across/2) * cell.Y})[0]
				add([]float64{p.X, p.Y}, length(cell)/2)
			}
		}
	}
	return markers
}

// gate is the shortest line between two things, which a robot may pass through.
type gate struct {
	a, b  r2.Vec
	width float64
}

// gates returns those between cylinders and the ends of walls that are under
// maxGate wide and have nothing else in their middle.
func (s *Scene) gates() []gate {
	const maxGate, most = 2.0, 200
	var posts []Circle
	for _, c := range s.Obstacles {
		if len(c.Center) == 2 {
			posts = append(posts, c)
		}
	}
	for _, w := range s.Walls {
		posts = append(posts, Circle{w.From[:], w.Radius()}, Circle{w.To[:], w.Radius()})
	}
	if len(posts) > most {
		return nil
	}
	var gates []gate
	solids := s.solids()
	for i, p := range posts {
		for _, q := range posts[:i] {
			a, b := plane(p.Center), plane(q.Center)
			width := r2.Norm(r2.Sub(b, a)) - p.Radius - q.Radius
			middle := r2.Add(a, r2.Scale(p.Radius+width/2, r2.Unit(r2.Sub(b, a))))
			if width > 0 && width < maxGate && solids.distance([3]float64{middle.X, middle.Y}) > 0 {
				gates = append(gates, gate{a, b, width})
			}
		}
	}
	return gates
}

// crossed reports whether the move from p to q passes through the gate.
func (g gate) crossed(p, q r2.Vec) bool {
	span, move := r2.Sub(g.b, g.a), r2.Sub(q, p)
	return (r2.Cross(span, r2.Sub(p, g.a)) < 0) != (r2.Cross(span, r2.Sub(q, g.a)) < 0) &&
		(r2.Cross(move, r2.Sub(g.a, p)) < 0) != (r2.Cross(move, r2.Sub(g.b, p)) < 0)
}
