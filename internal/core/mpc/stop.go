package mpc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/ilqr"
	"github.com/nrto-go/nrto/planner"
)

const (
	// stopShare of the braking is planned for a stop. The rest is left for feedback.
	stopShare = 0.92
	// goWeight is by how much more the commands that will be driven count than those of the stop.
	goWeight = 30
)

// stopTime returns the seconds in which setpoints can be brought to zero.
func (d *Drive) stopTime(u []float64) (seconds float64) {
	for i := range d.Rates {
		seconds = max(seconds, math.Abs(u[i])/(stopShare*d.Rates[i].Fall))
	}
	return seconds
}

// stopping returns the setpoints that go on as a trajectory does for so many steps, and then brake along its path.
func (o *ocp) stopping(j *ilqr.Trajectory, steps int) (head [][]float64) {
	dt, d := o.problem.Dt, o.drive
	steps = min(steps, len(j.U))
	for _, u := range j.U[:steps] {
		head = append(head, slices.Clone(u))
	}
	// The trajectory is run ever slower: at is its step, and left the seconds to rest.
	for at, left := float64(steps), d.stopTime(head[steps-1])-dt; left > 0; left -= dt {
		u := slices.Clone(j.U[min(int(at), len(j.U)-1)])
		share := min(1, left/d.stopTime(u))
		floats.Scale(share, u)
		for i, last := range head[len(head)-1] {
			most := stopShare * d.Rates[i].Fall * dt
			u[i] = geom.Clamp(u[i], last-most, last+most)
		}
		head, at = append(head, u), at+share
	}
	// The lookahead has this limit as a cost.
	if turn, lateral := o.body.NU-1, o.body.Settings.Limits.LateralAcceleration; lateral > 0 {
		for _, u := range head {
			most := lateral / max(1, d.Rates[0].Gain*d.Rates[turn].Gain) / math.Abs(u[0])
			u[turn] = geom.Clamp(u[turn], -most, most)
		}
	}
	return head
}

// keeping is the objective of keeping to some setpoints, above all to the first few, which will be driven.
type keeping struct {
	setpoints [][]float64
	driven    int
	drive     *Drive
}

func (k *keeping) add(sum *terms, t int, x []float64) {
	weight := 1.0
	if t <= k.driven {
		weight = goWeight
	}
	for i := range k.drive.Rates {
		r := &k.drive.Rates[i]
		sum.addSquare(weight*r.Price, x[r.Last]-k.setpoints[t-1][i], r.Last)
	}
}

// certify finds the policy that drives the first steps of a trajectory, as nearly as it can, and then stops.
// If the next plan fails or is late, the robot is braking already.
func (r *race) certify(j *ilqr.Trajectory) {
	o, d := r.ocp, r.ocp.drive
	driven := max(1, o.Lead)
	head := o.stopping(j, driven)
	o.tail = d.Tail
	r.pose(len(head))
	guess := append(head, geom.Rows(o.tail, o.body.NU)...)
	o.objective = &keeping{guess, driven, d}

	// The robot may speed up faster than it is known to brake, and may be above a limit that has been lowered.
	_, previous := o.Plant.Start()
	p := o.problem
	p.Control = planner.Box{Min: slices.Clone(d.Low), Max: slices.Clone(d.High)}
	p.Rate = planner.Rate{Max: make([]float64, len(previous)), Previous: previous}
	shifted := make([]float64, len(previous))
	for i, first := range head[0] {
		p.Control.Min[i], p.Control.Max[i] = min(d.Low[i], first-1e-9, previous[i]), max(d.High[i], first+1e-9, previous[i])
		p.Rate.Max[i] = d.Rates[i].Fall * p.Dt
		shifted[i] = geom.Clamp(previous[i], first-stopShare*p.Rate.Max[i], first+stopShare*p.Rate.Max[i])
	}
	o.placeMovers()
	p.Rate.Previous = shifted
	if r.accept(guess); r.isCertified() {
		return
	}
	p.Rate.Previous = previous
	// From a slower guess that is certified, the optimiser cannot fail, however few its iterations.
	var slower [][]float64
	for _, share := range [...]float64{0.9, 0.75, 0.55, 0.3, 0} {
		slower = o.guess(func(t int, x []float64) Velocity {
			asked := o.Plant.Asked(guess[t], x)
			return Velocity{r3.Scale(share, asked.Linear), share * asked.Turn}
		})
		if r.accept(slower); r.isCertified() {
			break
		}
	}
	r.try(slower)
}

// accept takes setpoints as the plan if they are certified without feedback. Nothing then costs less.
func (r *race) accept(setpoints [][]float64) {
	plan := r.ocp.openLoop(setpoints)
	if planner.Certify(r.ocp.problem, plan) != nil {
		return
	}
	if r.ocp.checkStop(plan); plan.Status == planner.Certified {
		r.plan = plan
	}
}

func (o *ocp) openLoop(setpoints [][]float64) *planner.Plan {
	plan := &planner.Plan{UBar: setpoints, Gains: make([][][]float64, o.steps)}
	for t := range plan.Gains {
		plan.Gains[t] = geom.Rows(o.body.NU, len(o.start))
	}
	return plan
}
