// Package stagewise lets a model inside this module pose more than a
// planner.Problem can: a disturbance set that follows the plan, a cost on each
// state, constraints drawn from large surroundings, and a tail without commands.
//
// The planner finds each interface by a type assertion on Problem.Model. Steps
// count from the problem's start, and T is its horizon. Matrices are row-major
// and have no gaps. Methods must not keep their arguments, and must be safe for
// concurrent use unless the planner has one thread.
package stagewise

// Wrapper is a model that adds to another. The planner asks that one for any optional interface that the wrapper lacks.
type Wrapper interface {
	Unwrap() any
}

// As returns a model, or else the one that it wraps, as a T.
func As[T any](model any) (T, bool) {
	t, ok := model.(T)
	if w, wraps := model.(Wrapper); wraps && !ok {
		return As[T](w.Unwrap())
	}
	return t, ok
}

// Spreader is a model whose disturbance depends on what it does. The step from
// x̄_t under ū_t, for t = 0 to T−1, causes a disturbance ζ_{t+1} of covariance
//
//	D·Step·D,    D = diag(scale),
//
// in the axes of the set, which are the robot's if Disturbance.BodyFrame is set.
// Disturbance.Step must be diagonal. Initial and Mean are not scaled.
//
// The gain on ζ_{t+1} costs ‖R_K K D‖², so feedback is priced by the commands that
// it may really spend.
type Spreader interface {
	// Spread writes all nx factors. They must be smooth in x and u, and positive
	// wherever Step is.
	Spread(scale []float64, t int, x, u []float64)
	// LinearizeSpread writes ∂scale/∂x (nx×nx) and ∂scale/∂u (nx×nu), which arrive
	// as zeros.
	LinearizeSpread(dx, du []float64, t int, x, u []float64)
}

// StageCost is a model that adds a cost on each state x̄_t, for t = 1 to T.
//
// The cost must not be negative, because the planner's tolerance and its race between
// guesses are relative to the total. Reward progress by charging for the way that is
// left, counted from the most that step t could have reached.
type StageCost interface {
	// StageCost returns the cost. Unless they are nil, it also writes the gradient (nx)
	// and a positive semidefinite estimate of the Hessian (nx×nx), which arrive as zeros.
	StageCost(t int, x, gradient, hessian []float64) float64
}

// Empty marks a slot that holds no constraint.
const Empty = -1

// Surroundings is a model with more constraints on its state than are worth listing,
// such as one for each point of a laser scan. Each of the steps 1 to T has a few slots,
// which the model fills afresh for every trajectory that the planner evaluates.
//
// A constraint with value v and gradient g holds if v + √(gᵀPg) ≤ 0, where P is the
// tube's shape. The planner certifies only what was chosen, so Choose must put in each
// slot the constraint for which that sum is highest. An id must mean one constraint
// throughout a solve, because the planner keeps earlier choices that still press on the
// plan. Between plans multipliers are kept by slot, so a slot should keep its meaning,
// such as one corner of the robot.
type Surroundings interface {
	// Slots returns the number of slots of each step.
	Slots() int
	// Choose writes an id, or Empty, into every slot, given P (nx×nx) at step t. Slack
	// constraints within a step's travel should be chosen too: they warn the planner.
	Choose(ids []int32, t int, x, shape []float64)
	// Evaluate returns the value of a constraint, smooth in x, and writes its gradient,
	// which arrives as zeros. It is also called at states near the one given to Choose.
	Evaluate(id int32, t int, x, gradient []float64) float64
}

// NominalSurroundings is a [Surroundings] some of whose slots hold for the nominal
// trajectory alone: they get no back-off, and Choose should rank them by value.
type NominalSurroundings interface {
	// NominalSlots returns how many of each step's slots, the last ones, are of this kind.
	NominalSlots() int
}

// Metered is a model whose work depends on its data, so that the planner cannot tell it
// from the problem's sizes. It needs a planner with one thread.
type Metered interface {
	// TakeWork returns the work done since the last call, in about nanoseconds. It must be
	// counted, never timed, so that a solve which runs out of work can be repeated.
	TakeWork() float64
}

// Coaster is a model whose plans end in a tail in which it is left to come to rest.
type Coaster interface {
	// Coast returns the number of last steps, less than T, that have a zero command and
	// no feedback. Problem.Rate still limits the change from the last command to zero.
	Coast() int
}
