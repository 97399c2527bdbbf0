package progress

import (
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// Lookout checks a plan that is in force against what has been seen since. The zero
// value is ready to use.
type Lookout struct {
	fetched []geom.Obstacle
	passed  []passing
	discs   []disc
	bunches []bunch
}

// Verdict is how a plan in force fares among obstacles that stand still.
type Verdict struct {
	// Brake says that it is time to give the plan up: stopping is the safer of the two, and
	// cannot wait for the next plan.
	Brake bool
	// Blocked says that an obstacle is in its tube, and Strayed that the robot has left that
	// toward one. A graze that the next plan will mend is neither.
	Blocked, Strayed bool
}

// Check judges a plan from its step k on, for a robot that is now known by f and is at state x.
// The plan's own states are read by the fit that it was made with.
func (l *Lookout) Check(b *vehicle.Body, f, madeWith *learn.Fit, around *space.Snapshot, plan *planner.Plan, k int, x []float64) (v Verdict) {
	present := newShape(b.Outline, f)
	still := scenery{fetch: around.Near, fetched: &l.fetched, centre: position(x), discs: l.discs[:0], bunches: l.bunches[:0]}
	defer func() { l.discs, l.bunches = still.discs, still.bunches }()

	// least returns the least clearance along states, less the tube's extent if there is one.
	least := func(shape *shape, states, tube [][]float64) float64 {
		const enough = 0.02
		clearance := enough
		for t, x := range states {
			w, within := shape.sweep(x, t == len(states)-1), reach{round: enough}
			if tube != nil {
				within = w.covering(enough, tube[t])
			}
			l.passed = still.passings(l.passed[:0], &w, within)
			for i := range l.passed {
				p := &l.passed[i]
				if tube != nil {
					p.clearance -= w.backOff(&p.contact, tube[t])
				}
				clearance = min(clearance, p.clearance)
			}
		}
		return clearance
	}
	// after returns the states under the plan's next n commands, and then under none.
	states := geom.Rows(len(plan.UBar)-k, stateCount)
	after := func(n int) [][]float64 {
		from := x
		for t, next := range states {
			u := []float64{0, 0}
			if t < n {
				u = plan.UBar[k+t]
			}
			f.Step(next, from, u, f.Dt)
			from = next
		}
		return states
	}

	// The next plan can begin after this step, and if it fails there is one more to stop in.
	tube := make([][]float64, len(states))
	for t := range tube {
		tube[t] = plan.Tube[k+1+min(t, 2, len(tube)-1)]
	}
	onward, urgent := least(present, after(len(states)), nil), least(present, after(2), tube) < 0
	if onward >= 0 && !urgent {
		return v
	}
	v.Blocked = least(newShape(b.Outline, madeWith), plan.XBar[k+1:], plan.Tube[k+1:]) < -smoothWay
	v.Strayed = !v.Blocked && onward < 0
	v.Brake = urgent && (v.Blocked || v.Strayed) && least(present, after(0), nil) > onward
	return v
}
