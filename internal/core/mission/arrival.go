package mission

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// A robot aims for captureShare of the tolerance, so that it rests well
	// inside, and settles for nearShare if it gets no closer.
	captureShare = 0.5
	nearShare    = 0.9
	// One on the floor goes on until the goal is under aheadShare of it ahead.
	aheadShare = 0.2
	// A robot that drifts is left to hold its place within gustShare of the tolerance.
	gustShare = 3
	// stallTime without progress has the route searched again.
	stallTime = 4 * time.Second
)

// Situation is where the robot is at the start of a step.
type Situation struct {
	Now time.Duration
	// Predicted is the Measured state carried across the delay.
	Measured, Predicted []float64
	// Rest is where the robot would end up if it were told to stop.
	Rest r3.Vec
	// Heading is the one to end with.
	Heading float64
	// Routed says that the guide has a route. Left is then its length to the stretch's
	// end, and Rejoined how far along the stretch it has brought the robot.
	Routed         bool
	Left, Rejoined float64
	// Room returns the clearance that the robot would have at a point.
	Room func(r3.Vec) float64
	// Abrupt says that to stop now would break limits.jerk.
	Abrupt bool
	// Executing says that a policy is in force, and Resting that the robot is slow enough to have arrived.
	Executing, Resting bool
}

// Follow notes the progress toward the goal, and reports whether there is no more to plan.
func (m *Mission) Follow(v vehicle.Vehicle, s Situation) bool {
	if m.Arrived {
		return true
	}
	b := v.Describe()
	goal, once := &b.Settings.Goal, b.Settings.Mode == settings.Once
	distance := geom.Distance(s.Rest, m.Goal)
	m.noteProgress(b, s)
	if once && s.Executing {
		return false
	}

	// A path may pass its own end on the way.
	atEnd := m.way == nil || m.Spent || m.way.isFinal() && m.way.left() < 2*goal.Tolerance+b.TopSpeed*b.Settings.Dt
	switch {
	case m.Captured && b.Drifts && !m.Spent && distance < gustShare*goal.Tolerance:
		// The hover controller rides out a gust better than a new approach would.
	case distance > goal.Tolerance || !atEnd:
		m.Captured = false
	case s.Abrupt:
	case isAbreast(b, s, m.Goal), m.Spent,
		distance <= nearShare*goal.Tolerance && (!s.Executing || s.Now-m.Progressed > stallTime/2):
		m.Captured = true
	}
	if !m.Captured {
		return false
	}
	if NeedsTurn(b, s.Predicted, s.Heading) {
		return once
	}
	share := 1 - nudgeShare
	if m.Spent {
		share = 1 // it will come no closer
	}
	m.Arrived = geom.Distance(b.Position(s.Measured), m.Goal) <= share*goal.Tolerance &&
		headingError(b, s.Measured, s.Heading) <= share*goal.HeadingTolerance && s.Resting
	return true
}

// isAbreast reports whether the robot would rest well within the tolerance.
func isAbreast(b *vehicle.Body, s Situation, goal r3.Vec) bool {
	to, tolerance := r3.Sub(goal, s.Rest), b.Settings.Goal.Tolerance
	ahead := plane.Unturned(plane.Flat(to), plane.Unit(s.Predicted[b.Heading])).X
	return geom.Norm(to) <= captureShare*tolerance && (b.Drifts || math.Abs(ahead) <= aheadShare*tolerance)
}

// noteProgress notes when the way to the end of the stretch last became shorter, or
// so much longer that it must be another.
func (m *Mission) noteProgress(b *vehicle.Body, s Situation) {
	left := geom.Distance(s.Rest, m.Stretch(b).End)
	if s.Routed {
		left = max(left, s.Left)
	} else if m.way != nil {
		return
	}
	if left < m.nearest-b.Settings.Goal.Tolerance/10 || left > m.nearest+1 {
		m.nearest, m.Progressed = left, s.Now
	}
}

// IsStalled reports whether the goal has come no nearer of late.
func (m *Mission) IsStalled(now time.Duration) bool {
	return now-m.Progressed > stallTime && !m.Captured
}

// IsCarriedOff reports whether a robot that had arrived, and does not drift, is now elsewhere.
func (m *Mission) IsCarriedOff(b *vehicle.Body, x []float64) bool {
	return m.Arrived && !b.Drifts && geom.Distance(b.Position(x), m.Goal) > 2*b.Settings.Goal.Tolerance
}

// NeedsTurn reports whether a robot at state x has yet to turn to the goal's heading.
func NeedsTurn(b *vehicle.Body, x []float64, heading float64) bool {
	return headingError(b, x, heading) > captureShare*b.Settings.Goal.HeadingTolerance
}

// headingError is zero unless the goal's heading counts.
func headingError(b *vehicle.Body, x []float64, heading float64) float64 {
	if !b.Settings.Goal.UseHeading {
		return 0
	}
	return math.Abs(geom.Wrap(heading - x[b.Heading]))
}
