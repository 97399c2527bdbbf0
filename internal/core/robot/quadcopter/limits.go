package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// spread holds a number for each of the position, the speed and the tilt.
type spread struct{ position, speed, tilt float64 }

// variances returns those of a hover without feedback after each of so many steps, in their widest directions.
func (v *quadcopter) variances(step *mat.SymDense, steps int) []spread {
	var sum [atYaw]float64
	table := make([]spread, steps)
	for t, response := range v.responses[:steps] {
		for i := range sum {
			row := response.RowView(i)
			sum[i] += mat.Inner(row, step, row)
		}
		table[t] = spread{max(sum[0], sum[1], sum[2]), max(sum[atVelocity], sum[atVelocity+1], sum[atVelocity+2]), max(sum[atRoll], sum[atPitch])}
	}
	return table
}

// widths holds the half-widths of a plan's tube at each step.
type widths []spread

// at goes on past the last step, where the position's grows in proportion.
func (w widths) at(step int) spread {
	s := w[min(step, len(w)-1)]
	s.position *= max(1, float64(step)/float64(len(w)-1))
	return s
}

// widths returns those of a plan without feedback.
func (p *plant) widths() widths {
	table, scale := p.variances(p.set.Covariance, len(p.responses)), p.Settings.Disturbance.Scale
	speedTau, tiltTau := p.speedTau*scale*scale, p.tiltTau*scale*scale
	if !p.hasMargins() {
		speedTau = p.tau(2 * p.Settings.Horizon)
		tiltTau = speedTau
	}
	for t, v := range table {
		lead := float64(t+p.lead) / float64(t+1)
		table[t] = spread{widthShare * math.Sqrt(p.tau(t)*v.position*lead), math.Sqrt(speedTau * v.speed * lead), math.Sqrt(tiltTau * v.tilt * lead)}
	}
	return table
}

// hasMargins reports whether the speed and the tilt have tubes of their own.
//
// τ is the energy of a whole plan's disturbances, which the position sums. The loop forgets an error of speed or tilt within a few
// steps, so that τ would allow for all of the energy in those few. Their own τ are calibrated on their own errors instead.
func (p *plant) hasMargins() bool { return p.speedTau > 0 }

// overSpeed returns by how much a state passes limits.speed. The rounding keeps that smooth at rest, and errs on the safe side.
func (p *plant) overSpeed(x, gradient []float64) float64 {
	limit, velocity := p.Settings.Limits.Speed, geom.Vec(x[atVelocity:])
	speed := math.Hypot(geom.Norm(velocity), 0.03*limit)
	if gradient != nil {
		geom.Put(gradient[atVelocity:], r3.Scale(1/speed, velocity))
	}
	return speed - limit
}

// limitsWithin returns those of the speed, the roll and the pitch, less their widths.
func (p *plant) limitsWithin(w widths) []mpc.Limit {
	angle := func(at int) mpc.Limit {
		return func(t int, x, gradient []float64) float64 {
			gradient[at] = math.Copysign(1, x[at])
			return math.Abs(x[at]) + w.at(t).tilt - p.Settings.Limits.Tilt
		}
	}
	return []mpc.Limit{func(t int, x, gradient []float64) float64 { return p.overSpeed(x, gradient) + w.at(t).speed }, angle(atRoll), angle(atPitch)}
}

// poseLimits makes them constraints on the tube of the paper's set.
func (p *plant) poseLimits(problem *planner.Problem) {
	problem.State = planner.Box{Min: make([]float64, p.NX), Max: make([]float64, p.NX)}
	for i := range p.NX {
		most := math.Inf(1)
		if i == atRoll || i == atPitch {
			most = p.Settings.Limits.Tilt
		}
		problem.State.Min[i], problem.State.Max[i] = -most, most
	}
	problem.Constraints = []planner.Constraint{{
		Name:  "limits.speed",
		Value: func(x []float64) float64 { return p.overSpeed(x, nil) },
		Gradient: func(gradient, x []float64) {
			clear(gradient)
			p.overSpeed(x, gradient)
		},
	}}
}
