package progress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/planner"
)

const (
	// usualControlCost is the default of planner.control_cost, at which the settling time holds.
	usualControlCost = 0.05
	// touching, in metres, is by how much a plan may come nearer to what is already too near.
	// Without it no plan would lie strictly inside its constraints.
	touching = 2e-4
	// shuntWeight is the price of touching an obstacle while shunting, in seconds.
	shuntWeight = 0.5
	// gainShare of a command's price, times planner.gain_cost, is that of the most that feedback
	// can add to it. It is small because the worst disturbance seldom comes.
	gainShare = 0.1
)

// newRover returns the model of a task.
func newRover(k *Task, d Drive, room *scratch) *rover {
	head, tail := k.horizon(d)
	r := &rover{
		Fit: k.Fit, shape: newShape(k.Body.Outline, k.Fit), steps: head + tail, tail: tail,
		area: slices.Clone(k.Body.Area), warning: max(d.Speed*k.Fit.Dt/2, 0.02), crowd: newCrowd(k), scratch: room,
	}
	for i := range room.sights {
		room.sights[i].reach = reach{}
	}
	r.aim, r.caution = newAim(k, d, r.steps), newCaution(r.shape, d)
	if k.Shunting {
		r.caution.reach, r.caution.rest = max(r.caution.reach, r.shape.arm/2), shuntWeight
	}
	here, facing := position(k.State.X[:stateCount]), plane.Unit(k.State.X[learn.Heading])
	now := func(p r2.Vec) float64 {
		clearance, _ := r.shape.Clearance(plane.Unturned(r2.Sub(p, here), facing))
		return clearance
	}
	r.obstacles = scenery{fetch: k.World.Near, fetched: &room.fetched, centre: here, margin: k.Margin()}
	r.frontier = scenery{fetch: k.World.Unseen, fetched: &room.fetched, centre: here, margin: -smoothWay, now: now}
	for i := range r.area {
		r.area[i] -= outward(i) * k.Fit.Margin(k.State)
	}
	return r
}

// pose returns the problem of a task for its model.
func (r *rover) pose(k *Task) *planner.Problem {
	s, d, window := &k.Body.Settings, &r.aim.Drive, r.steps+k.Lead
	start := k.Fit.Start(k.State, window)
	floats.Add(start[:stateCount], k.Drift[:])
	p := &planner.Problem{
		Model: r, Horizon: r.steps, Dt: s.Dt, Start: slices.Clone(k.State.X[:stateCount]),
		Control: planner.Box{Min: d.Low[:], Max: d.High[:]},
		Disturbance: planner.Disturbance{
			Tau: k.Fit.Tau(window), Initial: mat.NewDiagDense(stateCount, start[:stateCount]), Step: k.Fit.Unit(), BodyFrame: true,
		},
	}
	k.Body.LimitCommands(p, k.Previous)

	// Near its end a way e costs e²/(2·knee·top), so a price of T²·rate²/(2·knee·top) on the
	// rate closes it with the time constant T.
	control, gain := mat.NewDiagDense(2, nil), mat.NewDiagDense(2, nil)
	for i, size := range [2]float64{d.Settle * d.Speed * d.Speed, turnKnee * d.Turn / faceWeight} {
		settle := k.Fit.Response[i].Gain * d.Settle
		price := s.Planner.ControlCost / usualControlCost * settle * settle / (2 * size) / float64(r.steps)
		control.SetDiag(i, price)
		gain.SetDiag(i, math.Sqrt(gainShare*s.Planner.GainCost*price*max(p.Disturbance.Tau, 1)))
	}
	p.Cost.Control, p.Cost.Gain = control, gain
	return p
}
