package experiment

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/planner"
)

// Title says what came of a run.
func Title(run sim.Outcome) string {
	switch {
	case run.Contact:
		return fmt.Sprintf("Seed %d: contact at %.1f s", run.Seed, run.Time)
	case run.Reached:
		return fmt.Sprintf("Seed %d: arrived after %.1f s", run.Seed, run.Time)
	}
	return fmt.Sprintf("Seed %d: not arrived after %.1f s", run.Seed, run.Time)
}

// Figure draws the path, with the robot's outline along it and some of its plans'
// tubes, and speed and clearance over time.
func (t *Trace) Figure(title string) plot.Figure {
	scene := Picture(t.scenario)
	scene.GoalBalls = []planner.Sphere{{Center: t.scenario.Goal, Radius: t.tolerance}}
	scene.Tube, scene.TubeLabel = t.tube, "tubes of some plans"
	path, reported := plot.Path{Label: "path"}, plot.Path{Label: "path by odometry", Color: plot.Red, Width: 0.9, Dashed: true}
	tightest, slipped := t.samples[0], slices.ContainsFunc(t.samples, func(s sample) bool { return s.Reported != s.Position })
	for _, s := range t.samples {
		path.Add(s.Position[:]...)
		if slipped {
			reported.Add(s.Reported[:]...)
		}
		if s.Clearance < tightest.Clearance && tightest.Clearance >= 0 {
			tightest = s
		}
	}
	area := plot.Path{Label: "limits.area", Color: plot.Grey, Dashed: true}
	if a := t.area; a != nil {
		area.Points = [][]float64{{a[0], a[1]}, {a[2], a[1]}, {a[2], a[3]}, {a[0], a[3]}, {a[0], a[1]}}
	}
	scene.Paths = slices.Concat(t.movers(tightest.Time), t.foreseen, []plot.Path{t.sensed()}, t.outlines(tightest), t.plans,
		[]plot.Path{path, reported}, scene.Paths, []plot.Path{area})

	speed := t.series(plot.Purple, func(s sample) float64 { return s.Speed })
	clearance := t.series(plot.Orange, func(s sample) float64 { return s.Clearance })
	panels := scene.Views()
	chart := func(label string, paths ...plot.Path) {
		panels = append(panels, plot.Chart{XLabel: "time (s)", YLabel: label, Paths: paths})
	}
	if scene.Dim == 3 {
		if side := sideOf(scene, path); len(side.Obstacles)+len(side.Prisms) > 0 {
			panels = append(panels[:1], side.Views()[1])
		} else {
			panels = panels[:1]
			chart("height (m)", t.series(plot.Blue, func(s sample) float64 { return s.Position[2] }))
		}
		chart("speed (m/s)", speed)
		chart("clearance (m)", clearance)
		return plot.Figure{Title: title, Panels: panels, Lead: scene.Aspect()}
	}
	var told [2]plot.Path
	for i := 0; i < len(told) && t.commanded; i++ {
		told[i] = t.series(plot.Faded(plot.Grey, 0.5), func(s sample) float64 { return s.command[i] })
		told[i].Label = "command"
	}
	chart("speed (m/s)", told[0], speed)
	chart("turn rate (rad/s)", told[1], t.series(plot.Purple, func(s sample) float64 { return s.TurnRate }))
	if !math.IsInf(tightest.Clearance, 1) {
		chart("clearance (m)", clearance)
	}
	return plot.Figure{Title: title, Panels: panels, Lead: scene.Aspect()}
}

// sideOf returns a flight's path, and what there is to fly over or under. From the side, the rest would hide those.
func sideOf(scene plot.Scene, path plot.Path) plot.Scene {
	scene.Obstacles = slices.DeleteFunc(slices.Clone(scene.Obstacles), func(o planner.Sphere) bool { return len(o.Center) < 3 })
	scene.Prisms = slices.DeleteFunc(slices.Clone(scene.Prisms), func(p plot.Prism) bool { return p.Heights == [2]float64{} })
	scene.Paths = []plot.Path{path}
	return scene
}

// headings returns the way that a quadcopter faces, each second.
func (t *Trace) headings() (paths []plot.Path) {
	first, last := t.samples[0], t.samples[len(t.samples)-1]
	period, next, length := math.Ceil((last.Time-first.Time+1e-9)/maxOutlines), first.Time, 2*t.scenario.Body.Radius
	for _, s := range t.samples {
		length = max(length, geom.Distance(geom.Vec(s.Position[:]), geom.Vec(first.Position[:]))/50)
	}
	for _, s := range t.samples {
		if x, y := s.Position[0], s.Position[1]; s.Time >= next {
			label, tip := fmt.Sprintf("facing, every %.3g s", period), []float64{x + length*math.Cos(s.Heading), y + length*math.Sin(s.Heading)}
			paths = append(paths, plot.Path{Label: label, Points: [][]float64{{x, y}, tip}, Color: plot.Red, Width: 1.2},
				plot.Path{Points: [][]float64{{x, y}}, Color: plot.Red, Width: -1, Dot: 1.5})
			next += period
		}
	}
	return paths
}

func (t *Trace) series(c color.NRGBA, value func(sample) float64) plot.Path {
	series := plot.Path{Color: c, Width: 1.3}
	for _, s := range t.samples {
		series.Add(s.Time, value(s))
	}
	return series
}

// outlines returns a wheeled robot at even times, so that their spacing shows its speed,
// and where it had the least clearance. For a quadcopter it returns the headings.
func (t *Trace) outlines(tightest sample) (paths []plot.Path) {
	if t.scenario.Robot == sim.Quadcopter {
		return t.headings()
	}
	outline := Outline(t.scenario.Body)
	placed := func(s sample) [][]float64 { return border(outline, s.Position[0], s.Position[1], s.Heading) }
	var top float64
	for _, s := range t.samples {
		top = max(top, math.Abs(s.Speed))
	}
	// At its top speed, one outline just clears the next.
	period := math.Ceil(10*2*outline.Circumscribed()/max(top, 0.01)) / 10
	period = max(period, math.Ceil((t.samples[len(t.samples)-1].Time-t.samples[0].Time)/maxOutlines)-1)
	label, next := fmt.Sprintf("robot, every %.3g s", period), t.samples[0].Time
	for _, s := range t.samples {
		if s.Time >= next {
			paths = append(paths, plot.Path{Label: label, Points: placed(s), Color: plot.Faded(plot.Black, 0.55), Width: 0.6})
			next += period
		}
	}
	if math.IsInf(tightest.Clearance, 1) {
		return paths
	}
	label, colour := "robot at its least clearance", plot.Orange
	if tightest.Clearance < 0 {
		label, colour = "robot at its first contact", plot.Red
	}
	return append(paths, plot.Path{Label: label, Points: placed(tightest), Color: colour, Fill: plot.Faded(colour, 0.3), Width: 1})
}

// forecasts returns, for each moving obstacle, where it may be a second from now.
func (t *Trace) forecasts(now time.Duration, movers []geom.Obstacle) (paths []plot.Path) {
	for _, o := range movers {
		then, spread := o.At(now + time.Second)
		centre, axis := t.placed(then.Center), t.odometry.Rotate(r3.Vec{X: spread.Axis.X, Y: spread.Axis.Y})
		along, across := math.Pow(spread.Along+o.Reach(), 2), math.Pow(spread.Across+o.Reach(), 2)
		more := along - across
		paths = append(paths, plot.Path{
			Label: "as predicted for 1 s later", Color: plot.Faded(plot.Purple, 0.8), Width: 0.6, Dashed: true, Backdrop: true,
			Points: plot.Ellipse(centre[0], centre[1], across+more*axis.X*axis.X, more*axis.X*axis.Y, across+more*axis.Y*axis.Y),
		})
	}
	return paths
}

// sensed returns what the controller remembers at the end from its lasers, clouds and map.
func (t *Trace) sensed() plot.Path {
	marks := plot.Path{Label: "sensed, at the end", Color: plot.Faded(plot.Black, 0.7), Width: -1, Dot: 0.5, Backdrop: true}
	if t.controller == nil {
		return marks
	}
	for _, o := range t.controller.Obstacles() {
		if o.ID == "" {
			marks.Add(t.placed(geom.Vec(o.Center[:]))...)
		}
	}
	return marks
}

// movers returns those that are there at a time, each with the way that it has just come.
func (t *Trace) movers(when float64) (paths []plot.Path) {
	const tail = 3 // s
	for _, m := range t.scenario.Movers {
		at, present := m.At(when)
		if !present {
			continue
		}
		way := plot.Path{Color: plot.Faded(plot.Purple, 0.7), Width: 0.8, Backdrop: true}
		for ago, last := 0.0, at; ago <= tail; ago += 0.1 {
			// A jump is the beginning of a loop.
			p, present := m.At(when - ago)
			if !present || math.Hypot(p[0]-last[0], p[1]-last[1]) > 1 {
				break
			}
			way.Points, last = append(way.Points, p[:]), p
		}
		paths = append(paths, way, plot.Path{
			Label: fmt.Sprintf("movers at %.1f s", when), Points: border(geom.Circle(m.Radius), at[0], at[1], 0),
			Color: plot.Purple, Fill: plot.Faded(plot.Purple, 0.4), Width: 0.7,
		})
	}
	return paths
}
