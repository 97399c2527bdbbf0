package world

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// A robot that has seen nothing yet takes for free its own place, startMargin metres larger for the
	// noise of its pose, and a lane straight ahead that is up to laneMargin wider on either side. Otherwise
	// one whose sensor does not see its own shoulders could never move. A view of ±27° from the
	// robot's centre has opened to its width at laneRadii times its radius.
	startMargin = 0.004
	laneMargin  = 0.05
	laneRadii   = 2.5
	// corners is the number of those of a polygon round the robot.
	corners = 32
	// The view's lattice would let the robot stray 5 cm from that place, into whatever stands right
	// behind it. So its edge is fenced with points this close, until a sensor has seen them.
	fenceSpacing = 0.025
	// A laser with a view under leastSurvey, in radians, is a mere range finder. Nothing could drive by it alone.
	leastSurvey = 0.7
	// sightTime is how long after its last message a sensor bounds the robot, if scan.timeout is 0.
	sightTime = 3 * time.Second
)

// sight is where a wheeled robot's sensors have looked.
type sight struct {
	// view is nil until one has. It was last aged at renewed, and needsLane says that it lacks the start's lane.
	view      *space.View
	renewed   time.Duration
	needsLane bool
	agedAt    r3.Vec
	// drift is how far the pose may have drifted since the start, and driftThen what that was at renewed.
	drift, driftThen float64
	// own is room for the robot's place.
	own     space.Stencil
	polygon []r2.Vec
}

// see adds what a sensor has looked over, and the robot's own place.
func (w *World) see(now time.Duration, seen *space.Stencil, around []*space.Patch, robot rigid.Pose) {
	if w.view == nil {
		w.view, w.renewed, w.driftThen, w.needsLane = new(space.View), now, w.drift, true
		w.agedAt = robot.Shift
	}
	if w.needsLane {
		// A robot that has driven on since the view was last aged has seen its shoulders from behind.
		w.needsLane, w.agedAt = geom.Distance(robot.Shift, w.agedAt) < w.body.Outline.Circumscribed(), robot.Shift
	}
	if w.needsLane {
		lane := w.laneAt(robot, around)
		fence := slices.DeleteFunc(along(lane), func(p r2.Vec) bool { return w.view.Holds(r3.Vec{X: p.X, Y: p.Y}) })
		w.view, w.needsLane = w.view.With(w.own.Fill(lane)).Fenced(fence), false
	}
	sin, cos := math.Sincos(robot.Yaw())
	w.view = w.view.With(seen).With(w.own.Fill(w.placed(robot, w.outline(-startMargin)))).Unfenced(func(p r2.Vec) bool {
		outside, _ := w.body.Outline.Clearance(inAxes(r3.Vec{X: p.X - robot.Shift.X, Y: p.Y - robot.Shift.Y}, sin, cos))
		return seen.Holds(p) || outside < -fenceSpacing
	})
}

// along returns points on the edges of a polygon, fenceSpacing apart.
func along(polygon []r2.Vec) (points []r2.Vec) {
	from, ahead := polygon[len(polygon)-1], 0.0
	for _, to := range polygon {
		edge := r2.Sub(to, from)
		length := r2.Norm(edge)
		for ; ahead < length; ahead += fenceSpacing {
			points = append(points, r2.Add(from, r2.Scale(ahead/length, edge)))
		}
		from, ahead = to, ahead-length
	}
	return points
}

// outline returns a polygon round the robot, with a margin, in its own axes. It runs anticlockwise, from the left side round
// the rear to the front, and is valid until the next call.
func (w *World) outline(margin float64) []r2.Vec {
	outline := w.body.Outline
	w.polygon = w.polygon[:0]
	for i := range corners {
		direction := plane.Unit(math.Pi/2 + 2*math.Pi*(float64(i)+0.5)/corners)
		p := slices.MaxFunc(outline.Vertices, func(a, b r2.Vec) int { return cmp.Compare(r2.Dot(a, direction), r2.Dot(b, direction)) })
		w.polygon = append(w.polygon, r2.Add(p, r2.Scale(outline.Radius/math.Cos(math.Pi/corners)+margin, direction)))
	}
	return w.polygon
}

// laneAt returns the robot's place and the lane ahead. A wall that is seen along either side may go on where no sensor
// looks, so that side gets no more margin than the wall leaves.
func (w *World) laneAt(robot rigid.Pose, around []*space.Patch) []r2.Vec {
	o := w.body.Outline
	rear, end := -o.Support(r2.Vec{X: -1})-startMargin, o.Support(r2.Vec{X: 1})+laneRadii*o.Circumscribed()
	sides, margins := [2]float64{o.Support(r2.Vec{Y: 1}), o.Support(r2.Vec{Y: -1})}, [2]float64{laneMargin, laneMargin}
	marks, blocked := (&space.Snapshot{Patches: around}).Near(nil, robot.Shift, end), end
	for i := range marks {
		p := plane.Unturned(plane.Flat(r3.Sub(marks[i].Center, robot.Shift)), plane.Unit(robot.Yaw()))
		if marks[i].Center = plane.Raised(p); p.X > 0 && p.Y < sides[0]-laneMargin && -p.Y < sides[1]-laneMargin {
			blocked = min(blocked, p.X-o.Circumscribed()/2) // what lies across the lane does not run along it
		}
	}
	for _, mark := range marks {
		for i, aside := range [2]float64{mark.Center.Y, -mark.Center.Y} {
			if gap := aside - mark.Radius - sides[i]; mark.Center.X > rear && mark.Center.X < blocked && gap > -laneMargin {
				margins[i] = min(margins[i], max(gap-laneMargin/5, startMargin))
			}
		}
	}
	polygon := w.outline(startMargin)[:corners/2]
	for i := range polygon {
		side := i / (corners / 4)
		polygon[i].Y += (margins[side] - startMargin) * float64(1-2*side)
	}
	return w.placed(robot, append(polygon, r2.Vec{X: end, Y: -sides[1] - margins[1]}, r2.Vec{X: end, Y: sides[0] + margins[0]}))
}

// placed moves a polygon out of the robot's axes.
func (*World) placed(robot rigid.Pose, polygon []r2.Vec) []r2.Vec {
	facing := plane.Unit(robot.Yaw())
	for i, p := range polygon {
		polygon[i] = r2.Add(plane.Flat(robot.Shift), plane.Turned(p, facing))
	}
	return polygon
}

// Drifted tells how far, in metres, the pose may have drifted since the start.
func (w *World) Drifted(drift float64) { w.drift = drift }

// ageView has space count as seen for between half the memory and all of it, so never for
// longer than an obstacle in it would be remembered. Nor does it outlast the drift that such an obstacle grows by.
func (w *World) ageView(now, memory time.Duration) {
	if w.view != nil && (now-w.renewed >= memory/2 || w.drift-w.driftThen >= sensor.MostBlur/2) {
		w.view, w.renewed, w.driftThen, w.needsLane = w.view.Aged(), now, w.drift, true
	}
	if w.volume != nil && now-w.renewed >= memory/2 {
		w.volume, w.renewed, w.anchor = w.volume.Aged(), now, w.here
	}
}

// sightInForce returns nil if no sensor is at work: the robot then either stops for that, or has been
// told to drive without.
func (w *World) sightInForce(now time.Duration) (*space.View, *space.Volume) {
	patience := cmp.Or(w.timeout(), sightTime)
	if slices.ContainsFunc(w.sources, func(s *source) bool { return s.surveys && s.usable > 0 && now-s.last <= patience }) {
		return w.view, w.volume
	}
	return nil, nil
}

// inAxes returns a level vector in the axes of a robot whose heading has this sine and cosine.
func inAxes(v r3.Vec, sin, cos float64) r2.Vec {
	return r2.Vec{X: cos*v.X + sin*v.Y, Y: cos*v.Y - sin*v.X}
}
