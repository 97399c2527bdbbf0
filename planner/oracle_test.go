package planner

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/model"
)

// This file reckons a policy's margins from the problem's definition alone, by finite
// differences of the nonlinear closed loop. It shares no code with the planner.

// turned is the matrix that takes the robot's axes at x to the world's.
func turned(p *Problem, x []float64) *mat.Dense {
	r := mat.NewDense(len(x), len(x), nil)
	for i := range x {
		r.Set(i, i, 1)
	}
	if p.Disturbance.BodyFrame {
		angle, pairs := p.Model.(model.Headed).Heading()
		sin, cos := math.Sincos(x[angle])
		for _, i := range pairs {
			r.Slice(i, i+2, i, i+2).(*mat.Dense).Copy(mat.NewDense(2, 2, []float64{cos, -sin, sin, cos}))
		}
	}
	return r
}

func closedLoop(p *Problem, plan *Plan, zeta []float64) (states, commands [][]float64) {
	nx := len(p.Start)
	states = append(states, floats.AddTo(make([]float64, nx), p.Start, zeta[:nx]))
	for t, ubar := range plan.UBar {
		u, next := make([]float64, len(ubar)), make([]float64, nx)
		for a := range u {
			u[a] = ubar[a] + floats.Dot(plan.Gains[t][a], zeta[t*nx:][:nx])
		}
		p.Model.Step(next, states[t], u, p.Dt)
		floats.Add(next, zeta[(t+1)*nx:][:nx])
		if p.Disturbance.Mean != nil {
			var mean mat.VecDense
			mean.MulVec(turned(p, states[t]), mat.NewVecDense(nx, p.Disturbance.Mean))
			floats.Add(next, mean.RawVector().Data)
		}
		states, commands = append(states, next), append(commands, u)
	}
	return states, commands
}

// constraintValues lists every constraint, in no particular order.
func constraintValues(p *Problem, states, commands [][]float64) (g []float64) {
	limit := func(value, bound float64) {
		if !math.IsInf(bound, 1) {
			g = append(g, value-bound)
		}
	}
	box := func(b Box, v []float64) {
		for i := range b.Min {
			limit(v[i], b.Max[i])
			limit(-v[i], -b.Min[i])
		}
	}
	planes := func(list []HalfSpace, v []float64) {
		for _, h := range list {
			limit(floats.Dot(h.Normal, v), h.Offset)
		}
	}
	previous := p.Rate.Previous
	for t, u := range commands {
		x := states[t+1]
		box(p.Control, u)
		planes(p.ControlLimits, u)
		if previous != nil && p.Rate.Max != nil {
			box(symmetric(p.Rate.Max...), floats.SubTo(make([]float64, len(u)), u, previous))
		}
		previous = u
		box(p.State, x)
		planes(p.HalfSpaces, x)
		if m, ok := p.Model.(model.Bounded); ok {
			lower, upper := m.Bounds()
			box(Box{lower, upper}, x)
		}
		for _, c := range p.Constraints {
			if t+1 >= c.From && (c.To == 0 || t+1 <= c.To) {
				limit(c.Value(x), 0)
			}
		}
		if t+1 == p.Horizon {
			box(p.Final, x)
		}
		body, ok := p.Model.(model.Body)
		if !ok {
			continue
		}
		dim, radii := body.Spheres()
		centres := make([]float64, dim*len(radii))
		body.Locate(centres, x)
		for _, o := range p.Obstacles {
			for i, radius := range radii {
				limit(o.Radius+radius, floats.Distance(o.Center, centres[i*dim:][:len(o.Center)], 2))
			}
		}
		if t+1 == p.Horizon {
			box(p.Goal, centres)
		}
	}
	return g
}

// setShape is the matrix P for which the set is {ζ : ζᵀP⁻¹ζ ≤ 1}.
func setShape(p *Problem, states [][]float64) *mat.Dense {
	d, nx := p.Disturbance, len(p.Start)
	shape := mat.NewDense(len(states)*nx, len(states)*nx, nil)
	if d.Gamma != nil {
		var inverse mat.Dense
		if err := inverse.Inverse(d.S); err != nil {
			panic(err)
		}
		shape.Product(d.Gamma, &inverse, d.Gamma.T())
	}
	for t := range states {
		covariance, r := d.Step, turned(p, states[max(t-1, 0)])
		if t == 0 {
			covariance = d.Initial
		}
		if covariance != nil {
			var rotated mat.Dense
			rotated.Product(r, covariance, r.T())
			shape.Slice(t*nx, (t+1)*nx, t*nx, (t+1)*nx).(*mat.Dense).Copy(&rotated)
		}
	}
	shape.Scale(d.Tau, shape)
	return shape
}

func trueMargins(p *Problem, plan *Plan) []float64 {
	zeta := make([]float64, (p.Horizon+1)*len(p.Start))
	states, commands := closedLoop(p, plan, zeta)
	margins, shape := constraintValues(p, states, commands), setShape(p, states)
	jacobian := mat.NewDense(len(margins), len(zeta), nil)
	fd.Jacobian(jacobian, func(g, zeta []float64) {
		states, commands := closedLoop(p, plan, zeta)
		copy(g, constraintValues(p, states, commands))
	}, zeta, &fd.JacobianSettings{Formula: fd.Central})
	for j := range margins {
		margins[j] += math.Sqrt(max(0, mat.Inner(jacobian.RowView(j), shape, jacobian.RowView(j))))
	}
	return margins
}

func trueCost(p *Problem, plan *Plan) (cost float64) {
	nx, nu := p.Model.Dims()
	states, _ := closedLoop(p, plan, make([]float64, (p.Horizon+1)*nx))
	for t, ubar := range plan.UBar {
		u, gain := mat.VecDenseCopyOf(mat.NewVecDense(nu, ubar)), mat.NewDense(nu, nx, nil)
		if p.Cost.Offset != nil {
			u.SubVec(u, mat.NewVecDense(nu, p.Cost.Offset))
		}
		for a, row := range plan.Gains[t] {
			gain.SetRow(a, row)
		}
		var weighted mat.Dense
		weighted.Mul(p.Cost.Gain, gain)
		cost += mat.Inner(u, p.Cost.Control, u) + squared(mat.Norm(&weighted, 2))
		weights := p.Cost.Tracking
		if t+1 == p.Horizon && p.Cost.FinalTracking != nil {
			weights = p.Cost.FinalTracking
		}
		for i, w := range weights {
			cost += w * squared(states[t+1][i]-p.Cost.Reference[t+1][i])
		}
	}
	return cost
}
