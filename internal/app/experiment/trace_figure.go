package experiment

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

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
	path, tightest := plot.Path{Label: "path"}, t.samples[0]
	for _, s := range t.samples {
		if path.Points = append(path.Points, s.Position[:]); s.Clearance < tightest.Clearance && tightest.Clearance >= 0 {
			tightest = s
		}
	}
	marks := append(t.reported(), scene.Paths...)
	if a := t.area; a != nil {
		marks = append(marks, plot.Path{Label: "limits.area", Color: plot.Grey, Dashed: true, Points: [][]float64{{a[0], a[1]}, {a[2], a[1]}, {a[2], a[3]}, {a[0], a[3]}, {a[0], a[1]}}})
	}
	scene.Paths = slices.Concat(t.movers(tightest.Time), t.foreseen, t.sensed())
	if scene.Dim == 2 {
		scene.Paths = append(scene.Paths, t.outlines(tightest)...)
	}
	scene.Paths = append(append(append(scene.Paths, t.plans...), path), marks...)

	speed := t.series("speed (m/s)", plot.Purple, func(s sample) float64 { return s.Speed })
	clearance := t.series("clearance (m)", plot.Orange, func(s sample) float64 { return s.Clearance })
	chart := func(label string, series ...plot.Series) plot.Panel {
		for i := range series {
			if series[i].Label == label {
				series[i].Label = ""
			}
		}
		return plot.Chart{XLabel: "time (s)", YLabel: label, Series: series}
	}
	if scene.Dim == 3 {
		return plot.Figure{Title: title, Panels: append(scene.Views(), chart("", speed, clearance))}
	}
	turnRate := t.series("turn rate (rad/s)", plot.Purple, func(s sample) float64 { return s.TurnRate })
	panels := scene.Views()
	for i, done := range []plot.Series{speed, turnRate} {
		var told plot.Series
		if t.commanded {
			told = t.series("command", plot.Faded(plot.Grey, 0.5), func(s sample) float64 { return s.command[i] })
		}
		panels = append(panels, chart(done.Label, told, done))
	}
	if !math.IsInf(tightest.Clearance, 1) {
		panels = append(panels, chart(clearance.Label, clearance))
	}
	return plot.Figure{Title: title, Panels: panels, Lead: scene.Aspect()}
}

// reported returns the odometry's path, unless that is the true one.
func (t *Trace) reported() []plot.Path {
	if !slices.ContainsFunc(t.samples, func(s sample) bool { return s.Reported != s.Position }) {
		return nil
	}
	path := plot.Path{Label: "path by odometry", Color: plot.Red, Width: 0.9, Dashed: true}
	for _, s := range t.samples {
		path.Points = append(path.Points, s.Reported[:])
	}
	return []plot.Path{path}
}

func (t *Trace) series(label string, c color.NRGBA, value func(sample) float64) plot.Series {
	series := plot.Series{Label: label, Color: c}
	for _, s := range t.samples {
		series.X, series.Y = append(series.X, s.Time), append(series.Y, value(s))
	}
	return series
}

// outlines returns the robot at even times, so that their spacing shows its speed,
// and where it had the least clearance.
func (t *Trace) outlines(tightest sample) (paths []plot.Path) {
	outline := Outline(t.scenario.Body)
	placed := func(s sample) [][]float64 { return plot.Placed(outline, s.Position[0], s.Position[1], s.Heading) }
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
func forecasts(now time.Duration, movers []geom.Obstacle) (paths []plot.Path) {
	const corners = 32
	for _, o := range movers {
		then, spread := o.At(now + time.Second)
		path := plot.Path{Label: "as predicted for 1 s later", Color: plot.Faded(plot.Purple, 0.8), Width: 0.6, Dashed: true, Backdrop: true}
		for i := range corners + 1 {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
			along, across, axis := (spread.Along+o.Reach())*cos, (spread.Across+o.Reach())*sin, spread.Axis
			path.Points = append(path.Points, []float64{then.Center.X + along*axis.X - across*axis.Y, then.Center.Y + along*axis.Y + across*axis.X})
		}
		paths = append(paths, path)
	}
	return paths
}

// sensed returns what the controller remembers at the end from its lasers, clouds and map.
func (t *Trace) sensed() []plot.Path {
	if t.controller == nil {
		return nil
	}
	marks := plot.Path{Label: "sensed, at the end", Color: plot.Faded(plot.Black, 0.7), Width: -1, Dot: 0.5, Backdrop: true}
	for _, o := range t.controller.Obstacles() {
		if o.ID == "" {
			marks.Points = append(marks.Points, o.Center[:])
		}
	}
	if marks.Points == nil {
		return nil
	}
	return []plot.Path{marks}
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
			Label: fmt.Sprintf("movers at %.1f s", when), Points: plot.Placed(geom.Circle(m.Radius), at[0], at[1], 0),
			Color: plot.Purple, Fill: plot.Faded(plot.Purple, 0.4), Width: 0.7,
		})
	}
	return paths
}
