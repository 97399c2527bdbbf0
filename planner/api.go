// Package planner plans a trajectory and feedback gains that keep every
// constraint for every disturbance in an ellipsoid.
package planner

import (
	"errors"
	"time"
)

// Solver names an inner solver.
type Solver string

// The inner solvers.
const (
	FullADMM Solver = "fulladmm" // NRTO-FullADMM
	DR       Solver = "dr"       // NRTO-DR
	IPM      Solver = "ipm"      // NRTO, with an interior-point method
)

// Backend runs inner solvers somewhere other than the CPU. Package cuda has one.
type Backend interface{}

// Rules switches off this planner's departures from the paper, one by one.
type Rules struct {
	FixedPenalty   bool // one constant ρ
	FrozenBackoff  bool // no gradient of the back-off in ū
	AllConstraints bool // no working set
}

// Settings tunes a Planner. The zero value is ready to use.
type Settings struct {
	Solver  Solver  // "" means FullADMM
	Backend Backend // nil means the CPU
	// Nominal ignores the disturbance (the paper's NTO).
	Nominal bool
	// LinearizationError also backs off for the linearisation's error (NRTO-LE).
	LinearizationError bool
	Rules              Rules
	// Tolerance is the relative fall in cost below which a certified plan is
	// not improved further. Zero means 1e-3.
	Tolerance float64
	// MaxLinearizations bounds the work on each guess, repeatably. Zero means 200.
	MaxLinearizations int
	// TimeLimit bounds a solve. Zero means none.
	TimeLimit time.Duration
	// Threads bounds the goroutines of a solve; plans do not depend on it. Zero
	// means GOMAXPROCS.
	Threads int
	// Diagnose spends more time, when there is no plan, to fill Plan.Diagnosis.
	Diagnose bool
}

// Status says whether a plan is certified, or why not.
type Status int

// The outcomes of a solve.
const (
	Unsolved Status = iota
	Certified
	Infeasible
	IterationLimit
	TimeLimit
	NumericalFailure
)

// String returns the status as it appears in JSON.
func (s Status) String() string {
	return [...]string{"unsolved", "certified", "infeasible", "iteration_limit", "time_limit", "numerical_failure"}[s]
}

// Plan is a policy u_t = UBar[t] + Gains[t]·ζ_t and what is known of it. Unless
// it is Certified, it is the least violating one found.
type Plan struct {
	Status Status
	// Cost is the whole cost, and GainCost the part that is due to the gains.
	Cost, GainCost float64
	// Margin is the largest robust constraint value, at or under zero when certified.
	Margin float64
	UBar   [][]float64   // [T][nu]
	Gains  [][][]float64 // [T][nu][nx], acting on ζ_t in the world's axes
	XBar   [][]float64   // [T+1][nx]
	// Tube[t] is the shape P, nx×nx by rows, of the ellipsoid {e : eᵀP⁻¹e ≤ 1}
	// that holds x_t − XBar[t] to first order.
	Tube [][]float64

	Linearizations, Iterations int
	Elapsed                    time.Duration
	Solver                     Solver
	Backend                    string // "cpu" or "cuda": the one that ran
	Diagnosis                  *Diagnosis
}

// Diagnosis explains why there is no plan.
type Diagnosis struct {
	// Conflicts names the constraints that stand against each other, worst first.
	Conflicts []string
	// Tau is about the largest τ at which a plan was found, or negative if there
	// is none even without disturbances.
	Tau float64
}

// Planner keeps the workspace of a solve for the next. It is not safe for concurrent use.
type Planner struct{}

var errPending = errors.New("planner: the solver has not landed")

// New returns a Planner.
func New(Settings) (*Planner, error) { return &Planner{}, nil }

// Solve plans for p, reusing the storage of dst. Each guess is T commands; with
// none, the planner makes its own. A missing plan is a Status; malformed input is an error.
func (*Planner) Solve(dst *Plan, p *Problem, guesses ...[][]float64) error { return errPending }

// Replan plans for p from previous, of which shift steps have passed. The
// horizon, the set and the constraints may all have changed. dst may be previous.
func (*Planner) Replan(dst *Plan, p *Problem, previous *Plan, shift int) error { return errPending }

// Solve plans once.
func Solve(*Problem, Settings) (*Plan, error) { return nil, errPending }

// Validate reports the first thing that is malformed in p.
func (*Problem) Validate() error { return nil }

// Certify rolls out UBar and Gains of plan on p, and fills in the rest: XBar,
// Tube, Cost, Margin, and Status, which is Certified or Infeasible.
func Certify(p *Problem, plan *Plan) error { return errPending }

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
	return nil, errPending
}
