package experiment

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/planner"
)

// Picture returns the obstacles, walls, start and goal of a drawn scenario.
func Picture(s *sim.Scenario) plot.Scene {
	scene := plot.Scene{
		Dim:   len(s.Start),
		Paths: []plot.Path{plot.Mark("start", s.Start, plot.Black), plot.Mark("goal", s.Goal, plot.Green)},
	}
	for _, goal := range s.Then {
		scene.Paths = append(scene.Paths, plot.Mark("goal", goal, plot.Green))
	}
	for _, o := range s.Obstacles {
		scene.Obstacles = append(scene.Obstacles, planner.Sphere{Center: o.Center, Radius: o.Radius})
	}
	for _, w := range s.Walls {
		wall := geom.Outline{Vertices: []r2.Vec{{X: w.From[0], Y: w.From[1]}, {X: w.To[0], Y: w.To[1]}}, Radius: w.Radius()}
		scene.Prisms = append(scene.Prisms, plot.Prism{Points: border(wall, 0, 0, 0)})
	}
	for _, b := range s.Boxes {
		scene.Prisms = append(scene.Prisms, plot.Prism{Points: border(Rectangle(b.Size), b.Center[0], b.Center[1], b.Heading), Heights: b.Heights})
	}
	return scene
}

// Rectangle returns the outline of a box, round its centre.
func Rectangle(size [2]float64) geom.Outline {
	x, y := size[0]/2, size[1]/2
	return geom.Outline{Vertices: []r2.Vec{{X: x, Y: y}, {X: -x, Y: y}, {X: -x, Y: -y}, {X: x, Y: -y}}}
}

// Outline returns a simulated robot's true outline.
func Outline(b sim.Body) geom.Outline {
	if polygon, _, _ := geom.ParseFootprint(b.Footprint); polygon.Vertices != nil {
		return polygon
	}
	return geom.Outline{Vertices: []r2.Vec{{X: b.Ahead}}, Radius: b.Radius}
}

// Figure draws how a campaign's clearances and times are spread, and its coverage over time.
func (c Campaign) Figure(runs []Run) plot.Figure {
	var clearances, times []float64
	longest := 0
	for _, run := range runs {
		clearances, longest = append(clearances, run.MinClearance), max(longest, len(run.Tallies))
		if run.Reached {
			times = append(times, run.Time)
		}
	}
	observed := plot.Path{Label: "observed", Dot: 1.5}
	for i := range longest {
		observed.Add((float64(i)+0.5)*c.window(), float64(coverageBetween(runs, i, i+1).Value))
	}
	wanted := c.Settings.Disturbance.Coverage
	setting := plot.Path{Label: "setting", Color: plot.Grey, Dashed: true, Points: [][]float64{{0, wanted}, {float64(longest) * c.window(), wanted}}}
	return plot.Figure{Title: fmt.Sprintf("%d runs from seed %d", len(runs), c.Seed), Panels: []plot.Panel{
		cumulative("least clearance (m)", clearances, len(runs)),
		cumulative("time to the goal (s)", times, len(runs)),
		plot.Chart{XLabel: "time (s)", YLabel: "coverage", Paths: []plot.Path{observed, setting}},
	}}
}

func cumulative(label string, samples []float64, runs int) plot.Chart {
	slices.Sort(samples)
	var series plot.Path
	for i, sample := range samples {
		series.Add(sample, float64(i+1)/float64(runs))
	}
	return plot.Chart{XLabel: label, YLabel: "share of runs at or under it", Paths: []plot.Path{series}}
}

// Overhang returns how far a simulated robot reaches beyond the outline that its controller is told of, in m.
func Overhang(s *sim.Scenario, given controller.Settings) float64 {
	told, _ := settings.Outline(&given)
	body, out := Outline(s.Body), 0.0
	for degree := range 360 {
		sin, cos := math.Sincos(float64(degree) * math.Pi / 180)
		out = max(out, body.Support(r2.Vec{X: cos, Y: sin})-told.Support(r2.Vec{X: cos, Y: sin}))
	}
	return out
}

// border returns that of an outline at a position and heading, as a closed run of points.
func border(o geom.Outline, x, y, heading float64) (points [][]float64) {
	var all []r2.Vec
	for _, v := range o.Vertices {
		v = r2.Rotate(v, heading, r2.Vec{})
		for _, p := range plot.Ellipse(x+v.X, y+v.Y, o.Radius*o.Radius, 0, o.Radius*o.Radius) {
			all = append(all, r2.Vec{X: p[0], Y: p[1]})
		}
	}
	hull := geom.Hull(all)
	for _, p := range append(hull, hull[0]) {
		points = append(points, []float64{p.X, p.Y})
	}
	return points
}
