package mpc

import (
	"math"

	"github.com/nrto-go/nrto/internal/core/settings"
)

const (
	// cautionTime is the travel, in seconds at top speed, within which an obstacle makes speed dear.
	cautionTime = 0.1
	// cautionWeight is the cost of grazing an obstacle at top speed, in seconds. It about
	// halves the speed where a wall is at half the reach.
	cautionWeight = 1.0
	// shuntWeight is the price of touching an obstacle while shunting, in seconds.
	shuntWeight = 0.5
)

// caution is the cost of moving close to obstacles. The constraints alone would let a plan graze
// them, and a tube is left in one window of twenty. The cost is
//
//	weight · (Σ (arm·rate)² + rest) · ‖n‖₈²,    n_i = max(0, 1 − clearance_i / reach),
//
// with rates as shares of the top speed. With rest = 0 it can slow the robot but never bar a gap.
// With more it is the objective of gaining clearance.
// The 8-norm is a smooth maximum, so it hardly matters how densely a wall is sampled.
type caution struct {
	reach, weight, rest float64
	drive               *Drive
}

func newCaution(k *task) caution {
	c := caution{reach: cautionTime * k.drive.Speed, weight: cautionWeight, drive: k.drive}
	switch {
	case k.shunting:
		c.reach, c.rest = max(c.reach, k.body.Arm()/2), shuntWeight
	case k.drive.Widths != nil, k.body.Settings.Mode == settings.Once:
		// The first keeps its distance by its pursuit, and the second is the paper's plan of least effort.
		c.reach, c.weight = 0, 0
	}
	return c
}

// add adds the cost of a step. by is working room.
func (c *caution) add(sum *terms, s *sight, by []float64) {
	var power float64
	for i := range s.passings {
		if n := 1 - s.passings[i].Clearance/c.reach; n > 0 {
			n *= n
			power += n * n * n * n
		}
	}
	if power < 1e-24 {
		return
	}
	near, pace := math.Sqrt(math.Sqrt(power)), 0.0
	for _, r := range c.drive.Rates {
		price, rate := r.Arm*r.Arm/(c.drive.Speed*c.drive.Speed), s.x[r.State]
		pace += price * rate * rate
		sum.addEntry(0, 2*c.weight*near*price*rate, 2*c.weight*near*price, r.State, 1)
	}
	pace = c.weight * (pace + c.rest)
	sum.value += sum.weight * (pace * near)
	if !sum.wantsSlopes() {
		return
	}
	for i := range s.passings {
		p := &s.passings[i]
		n := 1 - p.Clearance/c.reach
		// share is the part of ‖n‖₈² that this obstacle's n² makes up.
		if share := n * n * n * n * n * n * near / power; n > 0 && share > 1e-4 {
			clear(by)
			s.sweep.AddGradient(by, &p.Contact, -1/c.reach)
			sum.add(0, 2*pace*share*n, 3*pace*share, by)
		}
	}
}
