package mpc

import (
	"slices"
	"time"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// lastChance is the number of steps that a plan in force may still be run before braking: the next plan can
// begin after this step, and if it fails there is one more to stop in.
const lastChance = 2

// Lookout checks a plan that is in force against what has been seen since. The zero value is ready to use.
type Lookout struct {
	still   scenery
	fetched []geom.Obstacle
	passed  []passing
	by      slope
}

// Verdict is how a plan in force fares.
type Verdict struct {
	// Brake says that it is time to give the plan up: stopping cannot wait for the next plan,
	// and it is the safer of the two.
	Brake bool
	// Blocked says that an obstacle is in its tube, and Strayed that the robot has left that
	// toward one. A graze that the next plan will mend is neither.
	Blocked, Strayed bool
}

// Check judges a plan from its step k on, which begins at a time, for a robot that is now known as p.
// The plan's own states are read by the plant that it was made with. margin is that of its [Outcome].
func (l *Lookout) Check(p, madeWith Plant, around *space.Snapshot, plan *planner.Plan, margin float64, k int, at time.Duration) (v Verdict) {
	b, sweep := p.Describe(), p.NewSweep()
	x, _ := p.Start()
	// after returns the states under the plan's next n setpoints, and then under braking.
	after := func(n int) [][]float64 {
		states, stop, from := geom.Rows(len(plan.UBar)-k, len(x)), make([]float64, b.NU), x
		for t, next := range states {
			u := plan.UBar[k+t]
			if t >= n {
				u = stop
				p.Brake(u, from)
			}
			p.Advance(next, from, u)
			from = next
		}
		return states
	}
	late := after(lastChance)
	// A plan is first replaced after one step, and each new one answers the small changes of a prediction.
	if k > 0 && len(around.Moving()) > 0 {
		c := newCrowd(p, around, at, b.Settings.Obstacles.Padding)
		for t, braked := range after(0) {
			sweep.Set(late[t], false)
			centre, reach := sweep.Bounds()
			c.place(centre, reach, braked)
			if c.isViolated(t+1, late[t], sweep) {
				return Verdict{Brake: true, Blocked: true}
			}
		}
	}

	l.still = scenery{body: b, fetch: around.Near, fetched: &l.fetched, centre: b.Position(x), obstacles: l.still.obstacles[:0], bunches: l.still.bunches[:0], windows: l.still.windows[:0]}
	l.still.margin = min(0, margin)
	tube := slices.Clone(plan.Tube[k+1:])
	for t := range tube {
		tube[t] = tube[min(t, lastChance)]
	}
	onward, urgent := l.clearance(sweep, after(len(late)), nil), l.clearance(sweep, late, tube) < 0
	if onward >= 0 && !urgent {
		return v
	}
	v.Blocked = l.clearance(madeWith.NewSweep(), plan.XBar[k+1:], plan.Tube[k+1:]) < -SmoothWay
	v.Strayed = !v.Blocked && onward < 0
	v.Brake = urgent && (v.Blocked || v.Strayed) && l.clearance(sweep, after(0), nil) > onward
	return v
}

// clearance returns the least along states and on to rest, less the tube's extent if there is one.
func (l *Lookout) clearance(w Sweep, states, tube [][]float64) float64 {
	const enough = 0.02
	least, b := enough, l.still.body
	// A robot that is beyond the floor or the ceiling may stay so.
	var excused float64
	if room := b.Headroom(l.still.centre); room < 0 {
		excused = b.Outline.Radius - room
	}
	for t, x := range states {
		w.Set(x, t == len(states)-1)
		var within Reach
		if tube != nil {
			within = w.Covering(tube[t])
		}
		within.Round = enough
		l.passed = l.still.passings(l.passed[:0], w, within)
		for i := range l.passed {
			p := &l.passed[i]
			if tube != nil {
				p.Clearance -= backOff(l.by[:len(x)], w, &p.Contact, tube[t])
			}
			least = min(least, p.Clearance)
		}
		least = min(least, b.Headroom(b.Position(x))+excused)
	}
	return least
}
