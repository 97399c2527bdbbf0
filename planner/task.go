package planner

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/nrto-go/nrto/internal/numeric/kernel"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

var lapack gonum.Implementation

// task is a Problem in the form that a solve needs. All guesses share it and
// none changes it.
type task struct {
	*Problem
	extensions
	steps, nx, nu int
	// na is the number of axes along which one step's disturbance has some extent.
	na int
	// px and pz are the pitches of matrices with nx and with nx+nu columns, and
	// stride is that of arrays along time.
	px, pz, stride int

	linearizer     model.Linearizer
	body           model.Body
	bodyLinearizer model.BodyLinearizer
	dim            int
	radii          []float64
	angles         []int
	heading        int   // −1 unless the set is in the robot's axes
	pairs          []int // the vectors that turn with the heading

	effort      []float64 // R_u
	offset      []float64
	gainRoot    []float64 // upper triangular R, with RᵀR = R_KᵀR_K
	gainRootInv []float64
	// reach is the size of each command's range, and fullEffort what it costs
	// to use it all along.
	reach      []float64
	fullEffort float64

	// feedbackScale multiplies the back-offs of the commands. It is one, but for a coarse
	// problem that stands in for a finer one.
	feedbackScale float64

	set       ellipsoid
	limits    []limit
	owner     []int32 // each row's limit
	stateRows int     // how many rows, the first ones, are on the state
}

// compile checks p and prepares it. With nominal, the set shrinks to its centre.
func (k *task) compile(p *Problem, nominal bool) error {
	if err := p.checkShapes(); err != nil {
		return err
	}
	k.Problem, k.steps, k.feedbackScale = p, p.Horizon, 1
	k.nx, k.nu = p.Model.Dims()
	k.px, k.pz, k.stride = kernel.Pad(k.nx), kernel.Pad(k.nx+k.nu), kernel.PadLanes(k.steps+1)
	if err := k.askModel(); err != nil {
		return err
	}
	if err := k.askExtensions(); err != nil {
		return err
	}
	if err := k.compileCost(); err != nil {
		return err
	}
	if err := k.compileSet(nominal); err != nil {
		return err
	}
	return k.compileLimits()
}

// askModel finds out which optional interfaces the model has.
func (k *task) askModel() error {
	k.linearizer, _ = stagewise.As[model.Linearizer](k.Model)
	k.body, _ = stagewise.As[model.Body](k.Model)
	k.bodyLinearizer, _ = stagewise.As[model.BodyLinearizer](k.Model)
	k.dim, k.radii, k.angles, k.heading, k.pairs = 0, nil, nil, -1, nil
	if k.body != nil {
		k.dim, k.radii = k.body.Spheres()
	}
	if m, ok := stagewise.As[model.Angular](k.Model); ok {
		k.angles = m.Angles()
	}
	fits := within(k.angles, k.nx)
	if m, ok := stagewise.As[model.Headed](k.Model); ok && k.Disturbance.BodyFrame {
		k.heading, k.pairs = m.Heading()
		fits = fits && k.heading >= 0 && k.heading < k.nx && within(k.pairs, k.nx-1)
	}
	if !fits {
		return fmt.Errorf("planner: the Angles or Heading of %T lie outside its %d states", k.Model, k.nx)
	}
	return nil
}

func within(indices []int, n int) bool {
	for _, i := range indices {
		if i < 0 || i >= n {
			return false
		}
	}
	return true
}

func (k *task) compileCost() error {
	nu := k.nu
	k.effort, k.gainRoot = kernel.Resize(k.effort, nu*nu), kernel.Zeroed(k.gainRoot, nu*nu)
	k.gainRootInv, k.offset = kernel.Resize(k.gainRootInv, nu*nu), kernel.Zeroed(k.offset, nu)
	copy(k.offset, k.Cost.Offset)
	rows, _ := k.Cost.Gain.Dims()
	for a := range nu {
		for b := range nu {
			k.effort[a*nu+b] = k.Cost.Control.At(a, b)
			for r := 0; r < rows && b >= a; r++ {
				k.gainRoot[a*nu+b] += k.Cost.Gain.At(r, a) * k.Cost.Gain.At(r, b)
			}
		}
	}
	copy(k.gainRootInv, k.effort)
	if !lapack.Dpotf2(blas.Upper, nu, k.gainRootInv, nu) {
		return errors.New("planner: Cost.Control is not positive definite")
	}
	if !lapack.Dpotf2(blas.Upper, nu, k.gainRoot, nu) {
		return errors.New("planner: Cost.Gain lacks full column rank, so some gains would cost nothing")
	}
	copy(k.gainRootInv, k.gainRoot)
	lapack.Dtrti2(blas.Upper, blas.NonUnit, nu, k.gainRootInv, nu)

	k.reach, k.fullEffort = kernel.Resize(k.reach, nu), 0
	for a := range nu {
		k.reach[a] = k.commandReach(a)
		k.fullEffort += float64(k.head) * k.effort[a*nu+a] * k.reach[a] * k.reach[a]
	}
	return nil
}

// commandReach is half the range of command a or, if it has none, the command
// that costs one.
func (k *task) commandReach(a int) float64 {
	reach := math.Inf(1)
	if k.Control.Min != nil {
		reach = (k.Control.Max[a] - k.Control.Min[a]) / 2
	}
	for _, h := range k.ControlLimits {
		if h.Normal[a] != 0 && h.Offset > 0 {
			reach = min(reach, h.Offset/math.Abs(h.Normal[a]))
		}
	}
	if unit := 1 / math.Sqrt(k.effort[a*k.nu+a]); !(reach > 0) || reach > 1e4*unit {
		return unit
	}
	return reach
}

// tracking returns the weights of the state at step t ≥ 1, or nil.
func (k *task) tracking(t int) []float64 {
	if t == k.steps && k.Cost.FinalTracking != nil {
		return k.Cost.FinalTracking
	}
	return k.Cost.Tracking
}

// clamp brings a command within its box.
func (k *task) clamp(u []float64) {
	for a := range k.Control.Min {
		u[a] = min(max(u[a], k.Control.Min[a]), k.Control.Max[a])
	}
}
