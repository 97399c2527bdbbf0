package mpc

import (
	"math"
)

// tracking is the objective of keeping to the states of a guess.
type tracking struct {
	reference [][]float64
	// The prices are as in [Drive.Tracking], and unless fade is 0 fall by e in that many steps.
	prices []float64
	fade   float64
}

func (k *tracking) add(sum *terms, t int, x []float64) {
	weight := 1.0
	if k.fade > 0 {
		weight = math.Exp(-float64(t-1) / k.fade)
	}
	for i, price := range k.prices {
		miss := x[i] - k.reference[t][i]
		sum.addEntry(weight*price*miss*miss/2, weight*price*miss, weight*price, i, 1)
	}
}

// track makes it the objective to keep to a guess.
func (o *ocp) track(guess [][]float64) {
	o.objective = &tracking{o.states(guess), o.drive.Tracking, o.drive.Fade / o.problem.Dt}
	if o.body.Drifts {
		// To stay in place takes a setpoint, and a plan is too short for tracking to make up for a pull toward zero.
		o.problem.Cost.Offset = guess[0]
	}
}
