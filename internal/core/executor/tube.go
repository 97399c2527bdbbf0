package executor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/guide"
	"github.com/nrto-go/nrto/internal/core/progress"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// stopAhead is how long before a blocked step a policy is given up, in seconds.
const stopAhead = 0.6

var (
	tubeBlocked = supervisor.Cause{Reason: supervisor.TubeBlocked, Detail: "an obstacle has appeared inside the tube"}
	leftTube    = supervisor.Cause{Reason: supervisor.LeftTube, Detail: "the robot has left its tube, toward an obstacle"}
)

// CheckSweep is CheckTube for a plan of package progress, and a robot that is at state x of its Fit.
func (e *Executor) CheckSweep(b *vehicle.Body, s *Step, f *learn.Fit, x []float64, around *space.Snapshot) (why supervisor.Cause) {
	a := e.active
	if a == nil || a.Retreat {
		return why
	}
	if progress.MustYield(b, f, around, a.plan, s.Number-a.first, s.Boundary+seconds.Duration(s.Delay), x) {
		a.end = s.Number
		return tubeBlocked
	}
	verdict := e.lookout.Check(b, f, a.Job.Fit, around, a.plan, s.Number-a.first, x)
	if verdict.Brake {
		a.end = s.Number
	}
	switch {
	case verdict.Blocked:
		return tubeBlocked
	case verdict.Strayed:
		return leftTube
	}
	return why
}

// CheckTube cuts the policy in force short if the rest of its tube touches an
// obstacle, and then says why. That happens when obstacles change, or when the
// robot has left the tube, which is then moved along with it. Movers count once the
// policy is due to be replaced: the next plan answers each small change of a prediction.
func (e *Executor) CheckTube(v vehicle.Vehicle, s *Step, obstacles, movers []geom.Obstacle) (why supervisor.Cause) {
	a, b := e.active, v.Describe()
	if a == nil {
		return why
	}
	k := s.Number - a.first
	states, tube := a.plan.XBar[k:], a.plan.Tube[k:]
	offset := r3.Sub(b.Position(s.Z), b.Position(states[0]))
	direction := geom.Direction(offset)
	var excess float64
	if b.Settings.Planner.Feedback && b.Settings.Disturbance.Scale > 0 {
		excess = max(0, geom.Norm(offset)-b.Extent(tube[0], direction))
	}
	e.near = b.Within(e.near[:0], obstacles, states, tube, excess)
	touches := func(t int, shift float64) bool {
		p := r3.Add(b.Position(states[t]), r3.Scale(shift, direction))
		return p.Z < b.Floor || slices.ContainsFunc(e.near, func(o geom.Obstacle) bool { return b.TubeMargin(o, p, tube[t]) < -1e-6 })
	}
	var breach int
	if k >= a.Job.Lead {
		hazards := guide.Hazards{Body: b, Movers: movers, Margin: b.Settings.Obstacles.Padding, Start: s.Boundary + seconds.Duration(s.Delay)}
		breach = hazards.FirstBreach(v, states, tube)
	}
	for t := 1; t < len(states); t++ {
		if t != breach && !touches(t, excess) {
			continue
		}
		braking := geom.Distance(v.RestingPoint(s.Z), b.Position(s.Z)) / (b.TopSpeed * b.Settings.Dt)
		a.end = min(a.end, s.Number+t-int(math.Ceil(stopAhead/b.Settings.Dt+braking)))
		if t == breach || touches(t, 0) {
			return tubeBlocked
		}
		return leftTube
	}
	return why
}
