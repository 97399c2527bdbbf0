package replay

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/core/executor"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// A sketch keeps at most this many positions, plans and obstacles.
const (
	maxPositions = 4000
	maxPlans     = 24
	maxObstacles = 3000
)

// sketchReach is how much of a map or a box is drawn, in metres round the robot's path.
const sketchReach = 6

// Sketch collects a picture of a replay, in bounded memory.
type Sketch struct {
	dim       int
	positions thinned[[]float64]
	plans     thinned[*controller.Policy]
	movers    thinned[[]float64]
	obstacles scattered
}

// scattered keeps one obstacle in each cell of a grid, which coarsens as it fills, so that no region is left out.
type scattered struct {
	items []geom.Obstacle
	cell  float64
	taken map[[4]int]bool
}

func (s *scattered) add(o geom.Obstacle) {
	index := func(v float64) int { return int(math.Round(v / s.cell)) }
	key := [4]int{index(o.Center.X), index(o.Center.Y), index(o.Center.Z), index(o.Radius)}
	if s.taken[key] {
		return
	}
	if s.taken[key], s.items = true, append(s.items, o); len(s.items) > maxObstacles {
		all := s.items
		s.items, s.cell = nil, 1.5*s.cell
		clear(s.taken)
		for _, o := range all {
			s.add(o)
		}
	}
}

// thinned keeps evenly spaced items of a stream of any length.
type thinned[T any] struct {
	items        []T
	seen, stride int
}

func (t *thinned[T]) add(item T, limit int) {
	if t.seen++; (t.seen-1)%t.stride != 0 {
		return
	}
	if t.items = append(t.items, item); len(t.items) > limit {
		half := (len(t.items) + 1) / 2
		for i := range half {
			t.items[i] = t.items[2*i]
		}
		t.items, t.stride = t.items[:half], 2*t.stride
	}
}

// NewSketch returns an empty sketch.
func NewSketch(settings *controller.Settings) *Sketch {
	s := &Sketch{dim: 2, obstacles: scattered{cell: 0.05, taken: map[[4]int]bool{}}}
	if settings.Model == controller.Quadcopter {
		s.dim = 3
	}
	s.positions.stride, s.movers.stride, s.plans.stride = 1, 1, max(1, settings.Horizon/2)
	return s
}

// Watch is for [Options.Watch]. The picture is in the corrected frame, where walls keep their places.
func (s *Sketch) Watch(c *controller.Controller, recorded msgs.Vector3) {
	correction := c.Correction()
	position := correction.Move(r3.Vec(recorded))
	s.positions.add([]float64{position.X, position.Y, position.Z}, maxPositions)
	if policy := c.Policy(); policy != nil {
		s.plans.add(executor.Moved(policy, correction), maxPlans)
	}
	still := *c.Snapshot()
	for _, o := range still.Movers {
		s.movers.add([]float64{o.Center.X, o.Center.Y, o.Center.Z}, maxPositions)
	}
	still.Movers = nil
	for _, o := range still.Rounds(position, sketchReach, 0) {
		s.obstacles.add(o)
	}
}

// Scene returns the recorded path, with some plans and their tubes, among what stood and what moved.
func (s *Sketch) Scene(title string) plot.Scene {
	scene := plot.Scene{Title: title, Dim: s.dim}
	for _, o := range s.obstacles.items {
		centre := []float64{o.Center.X, o.Center.Y, o.Center.Z}[:s.dim]
		if o.Cylinder {
			centre = centre[:2]
		}
		scene.Obstacles = append(scene.Obstacles, planner.Sphere{Center: centre, Radius: o.Radius})
	}
	if len(s.movers.items) > 0 {
		scene.Paths = []plot.Path{{Label: "where things moved", Points: s.movers.items, Color: plot.Purple, Width: -1, Dot: 1}}
	}
	scene.Paths = append(scene.Paths, plot.Path{Label: "recorded", Points: s.positions.items, Color: plot.Black, Width: 1})
	for _, p := range s.plans.items {
		scene.Paths = append(scene.Paths, plot.Path{Label: "some of the plans", Points: p.XBar, Color: plot.Blue})
		for k, shape := range p.Tube {
			scene.Tube = append(scene.Tube, plot.Ellipsoid{Center: p.XBar[k], Shape: shape})
		}
	}
	if len(s.positions.items) > 0 {
		scene.Paths = append(scene.Paths, plot.Mark("start", s.positions.items[0], plot.Green))
	}
	return scene
}
