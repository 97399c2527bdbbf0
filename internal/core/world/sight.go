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
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// A robot that has seen nothing yet takes for free its own place, startMargin metres larger for the
	// noise of its pose, and a lane straight ahead that is laneMargin wider on either side. Otherwise
	// one whose sensor does not see its own shoulders could never move. A view of ±27° from the
	// robot's centre has opened to its width at laneRadii times its radius.
	startMargin = 0.01
	laneMargin  = 0.05
	laneRadii   = 2.5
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
	// drift is how far the pose may have drifted since the start, and driftThen what that was at renewed.
	drift, driftThen float64
	// own is room for the robot's place.
	own     space.Stencil
	polygon []r2.Vec
}

// see adds what a sensor has looked over, and the robot's own place.
func (w *World) see(now time.Duration, seen *space.Stencil, robot rigid.Pose) {
	if w.view == nil {
		w.view, w.renewed, w.driftThen, w.needsLane = new(space.View), now, w.drift, true
	}
	if w.needsLane {
		lane := w.outlineAt(robot, startMargin, laneMargin, laneRadii*w.body.Outline.Circumscribed())
		w.view, w.needsLane = w.view.With(w.own.Fill(lane)).Fenced(along(lane)), false
	}
	sin, cos := math.Sincos(robot.Yaw())
	w.view = w.view.With(seen).With(w.own.Fill(w.outlineAt(robot, 0, 0, 0))).Unfenced(func(p r2.Vec) bool {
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

// outlineAt returns a polygon round the robot, made longer at the rear, wider, and longer at the front. It is
// valid until the next call.
func (w *World) outlineAt(robot rigid.Pose, rear, side, front float64) []r2.Vec {
	const corners = 32
	outline := w.body.Outline
	sin, cos := math.Sincos(robot.Yaw())
	w.polygon = w.polygon[:0]
	for i := range corners {
		y, x := math.Sincos(2 * math.Pi * (float64(i) + 0.5) / corners)
		direction := r2.Vec{X: x, Y: y}
		p := slices.MaxFunc(outline.Vertices, func(a, b r2.Vec) int { return cmp.Compare(r2.Dot(a, direction), r2.Dot(b, direction)) })
		p = r2.Add(p, r2.Vec{X: (outline.Radius/math.Cos(math.Pi/corners) + rear) * x, Y: (outline.Radius/math.Cos(math.Pi/corners) + side) * y})
		if x > 0 {
			p.X += front
		}
		w.polygon = append(w.polygon, r2.Vec{X: robot.Shift.X + cos*p.X - sin*p.Y, Y: robot.Shift.Y + sin*p.X + cos*p.Y})
	}
	return w.polygon
}

// Drifted tells how far, in metres, the pose may have drifted since the start.
func (w *World) Drifted(drift float64) { w.drift = drift }

// ageView has space count as seen for between half the memory and all of it, so never for
// longer than an obstacle in it would be remembered. Nor does it outlast the drift that such an obstacle grows by.
func (w *World) ageView(now, memory time.Duration) {
	if w.view != nil && (now-w.renewed >= memory/2 || w.drift-w.driftThen >= sensor.MostBlur/2) {
		w.view, w.renewed, w.driftThen, w.needsLane = w.view.Aged(), now, w.drift, true
	}
}

// viewInForce returns nil if no sensor is at work: the robot then either stops for that, or has been
// told to drive without.
func (w *World) viewInForce(now time.Duration) *space.View {
	patience := cmp.Or(w.timeout(), sightTime)
	if slices.ContainsFunc(w.sources, func(s *source) bool { return s.surveys && s.usable > 0 && now-s.last <= patience }) {
		return w.view
	}
	return nil
}

// inAxes returns a level vector in the axes of a robot whose heading has this sine and cosine.
func inAxes(v r3.Vec, sin, cos float64) r2.Vec {
	return r2.Vec{X: cos*v.X + sin*v.Y, Y: cos*v.Y - sin*v.X}
}
