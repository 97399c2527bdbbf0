package planner

import (
	"errors"
	"fmt"

	"github.com/nrto-go/nrto/internal/numeric/kernel"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

// extensions holds the interfaces of package stagewise that a task's model has.
type extensions struct {
	spreader     stagewise.Spreader
	stageCost    stagewise.StageCost
	surroundings stagewise.Surroundings
	metered      stagewise.Metered
	// Of each step's slots, the first robustSlots have a back-off.
	slots, robustSlots int
	firstSlotRow       int
	// head is the number of steps whose commands are variables. The rest coast.
	head int
}

func (k *task) askExtensions() error {
	k.extensions = extensions{head: k.steps}
	k.spreader, _ = stagewise.As[stagewise.Spreader](k.Model)
	k.stageCost, _ = stagewise.As[stagewise.StageCost](k.Model)
	if k.metered, _ = stagewise.As[stagewise.Metered](k.Model); k.metered != nil {
		k.metered.TakeWork() // what came before is not this solve's
	}
	if k.surroundings, _ = stagewise.As[stagewise.Surroundings](k.Model); k.surroundings != nil {
		k.slots = k.surroundings.Slots()
	}
	k.robustSlots = k.slots
	if m, ok := stagewise.As[stagewise.NominalSurroundings](k.Model); ok {
		k.robustSlots -= m.NominalSlots()
	}
	if m, ok := stagewise.As[stagewise.Coaster](k.Model); ok {
		k.head -= m.Coast()
	}
	switch {
	case k.head < 1 || k.head > k.steps:
		return fmt.Errorf("planner: the model coasts for %d of %d steps; it must be from 0 to %d", k.steps-k.head, k.steps, k.steps-1)
	case k.slots < 0 || k.slots > maxRows/(seats*k.steps):
		return fmt.Errorf("planner: the model has %d slots a step; it must be from 0 to %d", k.slots, maxRows/(seats*k.steps))
	case k.robustSlots < 0 || k.robustSlots > k.slots:
		return fmt.Errorf("planner: the model has %d nominal slots among %d", k.slots-k.robustSlots, k.slots)
	case k.spreader != nil && k.Disturbance.general():
		return errors.New("planner: a set that follows the plan cannot have Gamma or S")
	}
	return nil
}

// extended reports whether the model poses more than its Problem shows.
func (k *task) extended() bool {
	return k.spreader != nil || k.stageCost != nil || k.slots > 0 || k.head < k.steps
}

// checkCoasts reports whether a policy has no command and no feedback in its tail.
func (k *task) checkCoasts(plan *Plan) error {
	for t := k.head; t < k.steps; t++ {
		size := norm(plan.UBar[t])
		for _, row := range plan.Gains[t] {
			size += norm(row)
		}
		if size > 0 {
			return fmt.Errorf("planner: the plan has a command or a gain at step %d, where the model coasts", t)
		}
	}
	return nil
}

// stretchAxes scales the axes of ζ_t, for t ≥ 1, as the step before it demands.
func (e *evaluator) stretchAxes(pt *point, t int) {
	e.spreader.Spread(e.gradient, t-1, e.state(pt, t-1), e.command(pt, t-1))
	axes, stretch := e.axes(pt, t), block(pt.stretch, t, e.na)
	for i, state := range e.set.along {
		stretch[i] = e.gradient[state]
		scale(axes[i*e.pz:][:e.nx], stretch[i])
	}
}

// addStretching adds to each lane of total the effect of (x_t, u_t) on the row's back-off
// through the size of ζ_{t+1}. With Z held, only the part Lᵀc of y grows with an axis, so
// ∂‖y‖/∂scale_i = y_i (Lᵀc)_i / (‖y‖ scale_i).
func (s *sweeper) addStretching(e *evaluator, pt *point, total []float64, t int) {
	nx, nu, lanes, na := e.nx, e.nu, s.lanes, len(e.set.along)
	clear(e.a)
	clear(e.b)
	e.spreader.LinearizeSpread(e.a, e.b, t, e.state(pt, t), e.command(pt, t))
	s.mixed = kernel.Resize(s.mixed, na*(lanes+nx+nu))
	effect, jacobian := s.mixed[:na*lanes], s.mixed[na*lanes:]
	kernel.Mul(na, lanes, nx, e.axes(pt, t+1), e.pz, 1, s.at(e.task, s.adjoint, t+1), lanes, effect, lanes)
	for i, state := range e.set.along {
		copy(jacobian[i*(nx+nu):], block(e.a, state, nx))
		copy(jacobian[i*(nx+nu)+nx:], block(e.b, state, nu))
		stretch, y, row := pt.stretch[(t+1)*e.na+i], s.worst[(i*e.stride+t+1)*lanes:], block(effect, i, lanes)
		for j, frozen := range s.frozen {
			if frozen || stretch == 0 {
				row[j] = 0
			} else {
				row[j] *= y[j] / (pt.backoff[s.rows[j]] * stretch)
			}
		}
	}
	kernel.MulAdd(nx+nu, lanes, na, jacobian, 1, nx+nu, effect, lanes, total, lanes)
}

// stageHessian returns the Hessian of the model's cost at step t, or nil. It is
// valid once the cost's gradient has been taken at pt.
func (k *task) stageHessian(pt *point, t int) []float64 {
	if k.stageCost == nil {
		return nil
	}
	return block(pt.hessian, t, k.nx*k.nx)
}
