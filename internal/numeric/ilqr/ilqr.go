// Package ilqr improves a trajectory by the iterative linear-quadratic regulator, with each command kept between
// bounds that may depend on the state (Tassa, Mansard and Todorov, 2014). It knows nothing of disturbances.
package ilqr

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Problem is to minimise the sum of the costs of the states 1 to T. Matrices are row-major.
type Problem interface {
	Dims() (nx, nu int)
	Step(next, x, u []float64)
	// Linearize writes all of the derivatives of Step.
	Linearize(a, b, x, u []float64)
	// Cost is called for the steps in their order. Unless they are nil, it adds to a gradient and to a positive
	// semidefinite estimate of the Hessian. Every command must show in the next state's Hessian.
	Cost(t int, x, gradient, hessian []float64) float64
	// Bounds returns those of entry i of the command at state x.
	Bounds(i int, x []float64) (low, high Bound)
}

// Bound is a limit on a command, and its gradient by the state, or nil for zero.
type Bound struct {
	Value float64
	Slope []float64
}

// Trajectory has T commands and T+1 states. Near it, the best command at step t is U[t] + K[t]·(x − X[t]).
type Trajectory struct {
	X, U, K [][]float64
	Cost    float64
}

// NewTrajectory returns one of so many steps, with no feedback.
func NewTrajectory(p Problem, steps int) *Trajectory {
	nx, nu := p.Dims()
	return &Trajectory{X: geom.Rows(steps+1, nx), U: geom.Rows(steps, nu), K: geom.Rows(steps, nu*nx)}
}

// Command writes the command of step t for a state, with its feedback.
func (j *Trajectory) Command(u []float64, t int, x []float64) {
	for i := range u {
		u[i] = j.U[t][i]
		for k, gain := range j.K[t][i*len(x):][:len(x)] {
			u[i] += gain * (x[k] - j.X[t][k])
		}
	}
}

// Roll makes j the trajectory of a policy from a start, within the bounds. It gives up, with an infinite
// cost, once that passes a ceiling, so costs must not be negative.
func (j *Trajectory) Roll(p Problem, start []float64, ceiling float64, policy func(u []float64, t int, x []float64)) {
	copy(j.X[0], start)
	j.Cost = 0
	for t, u := range j.U {
		policy(u, t, j.X[t])
		for i := range u {
			low, high := p.Bounds(i, j.X[t])
			u[i] = geom.Clamp(u[i], low.Value, high.Value)
		}
		p.Step(j.X[t+1], j.X[t], u)
		if j.Cost += p.Cost(t+1, j.X[t+1], nil, nil); !(j.Cost <= ceiling) {
			j.Cost = math.Inf(1)
			return
		}
	}
}

// Solver is working room. The zero value is ready to use.
type Solver struct {
	nx, nu int
	// By step: the cost's slopes, and the change of the command that the quadratic model asks for.
	gradients, hessians, steps [][]float64
	trial                      *Trajectory
	backward
}

const (
	// leastShare of a step is tried before the search gives up.
	leastShare = 0.02
	// enough is the share of the predicted fall in cost that a step must bring.
	enough = 0.05
)

// Improve changes a trajectory that has been rolled, until an iteration promises less than a tolerance
// or so many have been made. It returns how many were.
func (s *Solver) Improve(p Problem, j *Trajectory, tolerance float64, most int) (iterations int) {
	s.size(p, len(j.U))
	for iterations < most {
		iterations++
		for t := range j.U {
			clear(s.gradients[t])
			clear(s.hessians[t])
			p.Cost(t+1, j.X[t+1], s.gradients[t], s.hessians[t])
		}
		promised := s.sweep(p, j)
		if !(promised > 0) || !s.search(p, j, promised) || promised < tolerance {
			break
		}
	}
	return iterations
}

// search takes the longest share of the step that lowers the cost, and reports whether there is one.
func (s *Solver) search(p Problem, j *Trajectory, promised float64) bool {
	for share := 1.0; share > leastShare; share *= 0.4 {
		s.trial.Roll(p, j.X[0], j.Cost-enough*share*promised, func(u []float64, t int, x []float64) {
			j.Command(u, t, x)
			floats.AddScaled(u, share, s.steps[t])
		})
		if s.trial.Cost < j.Cost {
			j.X, j.U, j.Cost, s.trial.X, s.trial.U = s.trial.X, s.trial.U, s.trial.Cost, j.X, j.U
			return true
		}
	}
	return false
}

func (s *Solver) size(p Problem, steps int) {
	nx, nu := p.Dims()
	if nx == s.nx && nu == s.nu && steps == len(s.steps) {
		return
	}
	*s = Solver{
		nx: nx, nu: nu, gradients: geom.Rows(steps, nx), hessians: geom.Rows(steps, nx*nx), steps: geom.Rows(steps, nu),
		trial: NewTrajectory(p, steps), backward: newBackward(nx, nu),
	}
}
