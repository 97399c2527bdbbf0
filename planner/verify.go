package planner

import "errors"

// Diagnosis explains why there is no plan.
type Diagnosis struct {
	// Conflicts names the constraints that stand against each other, worst first.
	Conflicts []string
	// Tau is about the largest τ at which a plan was found, or negative if there
	// is none even without disturbances.
	Tau float64
}

// Verification is the outcome of Monte Carlo rollouts on the nonlinear model.
type Verification struct {
	Margin float64
	// Interior and Boundary are the rollouts from inside the set and on its boundary.
	Interior, Boundary []Rollout
	// InteriorSuccess and BoundarySuccess are the shares that broke no constraint.
	InteriorSuccess, BoundarySuccess float64
}

// Rollout is one closed-loop run.
type Rollout struct {
	States [][]float64 // kept for the first 1,000 of each kind
	Worst  float64     // the largest constraint value
	Passed bool
}

// Verify runs the paper's test with the given number of rollouts of each kind.
func Verify(p *Problem, plan *Plan, samples int, seed uint64) (*Verification, error) {
	return nil, errors.New("planner: Verify has not landed")
}
