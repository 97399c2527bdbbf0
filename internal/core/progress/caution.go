package progress

import (
	"math"
)

const (
	// cautionTime is the travel, in seconds at top speed, within which an obstacle makes speed dear.
	cautionTime = 0.1
	// cautionWeight is the cost of grazing an obstacle at top speed, in seconds. It about
	// halves the speed where a wall is at half the reach.
	cautionWeight = 1.0
)

// caution is the cost of moving close to obstacles. The constraints alone would let a plan graze
// them, and a tube is left in one window of twenty. The cost is
//
//	weight · (v² + (arm·ω)² + rest) · ‖n‖₈²,    n_i = max(0, 1 − clearance_i / reach),
//
// with rates as shares of the top speed. With rest = 0 it can slow the robot but never bar a gap.
// The 8-norm is a smooth maximum, so it hardly matters how densely a wall is sampled.
type caution struct {
	reach, weight, rest float64
	// bySpeed and byTurn multiply v² and ω².
	bySpeed, byTurn float64
}

func newCaution(s *shape, d Drive) caution {
	return caution{reach: cautionTime * d.Speed, weight: cautionWeight, bySpeed: 1 / (d.Speed * d.Speed), byTurn: s.arm * s.arm / (d.Speed * d.Speed)}
}

func (c *caution) add(sum *terms, s *sight) {
	var power float64
	for i := range s.passings {
		if n := 1 - s.passings[i].clearance/c.reach; n > 0 {
			n *= n
			power += n * n * n * n
		}
	}
	if power < 1e-24 {
		return
	}
	v, w := s.x[atSpeed], s.x[atTurn]
	near, pace := math.Sqrt(math.Sqrt(power)), c.weight*(c.bySpeed*v*v+c.byTurn*w*w+c.rest)
	sum.add(pace*near, 2*c.weight*near*c.bySpeed*v, 2*c.weight*near*c.bySpeed, &slope{atSpeed: 1})
	if !sum.wantsSlopes() {
		return
	}
	sum.add(0, 2*c.weight*near*c.byTurn*w, 2*c.weight*near*c.byTurn, &slope{atTurn: 1})
	for i := range s.passings {
		p := &s.passings[i]
		n := 1 - p.clearance/c.reach
		// share is the part of ‖n‖₈² that this obstacle's n² makes up.
		if share := n * n * n * n * n * n * near / power; n > 0 && share > 1e-4 {
			var by slope
			s.sweep.addGradient(by[:], &p.contact, -1/c.reach)
			sum.add(0, 2*pace*share*n, 3*pace*share, &by)
		}
	}
}
