package planner

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/model"
)

// Problem is a robust trajectory optimisation problem. With T the horizon,
//
//	x_0 = Start + ζ_0,   x_{t+1} = f(x_t, u_t) + ζ_{t+1},   u_t = ū_t + K_t ζ_t,
//
// and every constraint must hold for every ζ in the Disturbance set.
// Constraints left at their zero value are absent.
type Problem struct {
	Model   model.Model
	Horizon int     // T, in steps
	Dt      float64 // seconds a step
	Start   []float64

	// Control bounds every command, feedback included.
	Control Box
	// ControlLimits are further linear limits on every command.
	ControlLimits []HalfSpace
	// Rate bounds the change from one command to the next.
	Rate Rate

	// Goal holds the position at step T. It needs a [model.Body].
	Goal Box
	// Obstacles are kept clear of at steps 1 to T. They need a [model.Body].
	Obstacles []Sphere
	// State bounds the state at steps 1 to T, and Final at step T alone.
	State, Final Box
	// HalfSpaces limit the state at steps 1 to T.
	HalfSpaces []HalfSpace
	// Constraints are any other limits on the state.
	Constraints []Constraint

	Cost        Cost
	Disturbance Disturbance
}

// Box is the set Min ≤ v ≤ Max. Entries may be infinite.
type Box struct {
	Min, Max []float64
}

// HalfSpace is the set Normal·v ≤ Offset.
type HalfSpace struct {
	Normal []float64
	Offset float64
}

// Sphere is an obstacle. In space, one with a two-dimensional centre is a
// vertical cylinder.
type Sphere struct {
	Center []float64
	Radius float64
}

// Rate is the limit |u_t − u_{t−1}| ≤ Max, entry by entry.
type Rate struct {
	// Max is the largest change in one step. Entries may be infinite.
	Max []float64
	// Previous is u_{−1}. If it is nil the first command is free.
	Previous []float64
}

// Constraint is a smooth limit Value(x) ≤ 0. Its functions must be safe for
// concurrent use.
type Constraint struct {
	// Name appears in reports.
	Name string
	// From and To are the first and last step at which it holds. Zero means 1
	// for From and T for To.
	From, To int
	Value    func(x []float64) float64
	// Gradient writes every entry of ∂Value/∂x. If it is nil the planner takes
	// finite differences.
	Gradient func(gradient, x []float64)
}

// Cost is
//
//	Σ_{t<T} (ū_t − Offset)ᵀ R_u (ū_t − Offset) + ‖R_K K_t‖²_F
//	+ Σ_{t≥1} Σ_i w_ti (x̄_ti − Reference_ti)².
type Cost struct {
	// Control is R_u, positive definite.
	Control mat.Symmetric
	// Gain is R_K, with nu columns and full column rank.
	Gain mat.Matrix
	// Offset is the command that costs nothing. Nil means zero.
	Offset []float64
	// Reference has T+1 states to track, or is nil. Angles are not wrapped.
	Reference [][]float64
	// Tracking is w_t for t < T and FinalTracking is w_T. A nil FinalTracking
	// means Tracking, and a nil Tracking means zero.
	Tracking, FinalTracking []float64
}

// UniformCost returns the cost control·Σ‖ū_t‖² + gain·Σ‖K_t‖²_F for nu commands.
func UniformCost(nu int, control, gain float64) Cost {
	ru, rk := mat.NewDiagDense(nu, nil), mat.NewDiagDense(nu, nil)
	for i := range nu {
		ru.SetDiag(i, control)
		rk.SetDiag(i, math.Sqrt(gain))
	}
	return Cost{Control: ru, Gain: rk}
}

// Disturbance is the ellipsoid that holds ζ = (ζ_0, …, ζ_T). Its usual form is
//
//	ζ_0ᵀ Initial⁻¹ ζ_0 + Σ_{t≥1} ζ_tᵀ Step⁻¹ ζ_t ≤ Tau.
//
// If Gamma or S is set it is the paper's general form, {Γz : zᵀSz ≤ Tau}, and
// Initial, Step and BodyFrame must be unset.
type Disturbance struct {
	Tau float64
	// Initial and Step are positive semidefinite, nx×nx. Nil means zero.
	Initial, Step mat.Symmetric
	// Mean is the centre of one step's disturbance. The planner adds it to the
	// model, so ζ_t is a step's residual less Mean. Nil means zero.
	Mean []float64
	// BodyFrame says that Initial, Step and Mean are in the robot's axes. Those
	// of ζ_t then turn with the heading of x̄_{t−1}, and those of ζ_0 with that of
	// Start. It needs a [model.Headed].
	BodyFrame bool

	// Gamma is Γ, (T+1)·nx × nz. Nil means the identity.
	Gamma mat.Matrix
	// S is positive definite, nz×nz. Nil means the identity.
	S mat.Symmetric
}

// Independent returns the set Σ_t ‖ζ_t / std_t‖² ≤ tau, with initialStd for ζ_0
// and stepStd for the rest.
func Independent(tau float64, initialStd, stepStd []float64) Disturbance {
	return Disturbance{Tau: tau, Initial: variances(initialStd), Step: variances(stepStd)}
}

func variances(std []float64) mat.Symmetric {
	if len(std) == 0 {
		return nil
	}
	d := mat.NewDiagDense(len(std), nil)
	for i, s := range std {
		d.SetDiag(i, s*s)
	}
	return d
}
