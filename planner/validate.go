package planner

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

// Limits on a problem's size, which keep a solve's memory in bounds.
const (
	maxHorizon = 2000
	maxStates  = 128
	maxDense   = 8192      // commands along the horizon, or rows without a working set
	maxEntries = 1 << 22   // of the Jacobians along the horizon
	maxRows    = 2_000_000 // constraints, counting each step
	maxGeneral = 3000      // rows or columns of Γ
	maxNumber  = 1e12      // beyond it, squares and products lose all meaning
)

// Validate reports the first thing that is malformed in p.
func (p *Problem) Validate() error {
	return new(task).compile(p, false)
}

// checkVector completes a sentence about a vector that must be n finite numbers.
func checkVector(v []float64, n int) error {
	if len(v) != n {
		return fmt.Errorf("has %d entries; it needs %d", len(v), n)
	}
	for i, x := range v {
		if !(math.Abs(x) <= maxNumber) {
			return fmt.Errorf("has %v at index %d; it must be finite and at most %g in size", x, i, maxNumber)
		}
	}
	return nil
}

// checker keeps the first fault that it is shown.
type checker struct{ err error }

func (c *checker) failf(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("planner: "+format, args...)
	}
}

func (c *checker) vector(name string, v []float64, n int) {
	if err := checkVector(v, n); err != nil {
		c.failf("%s %w", name, err)
	}
}

func (c *checker) optional(name string, v []float64, n int) {
	if v != nil {
		c.vector(name, v, n)
	}
}

func (c *checker) weights(name string, v []float64, n int) {
	c.optional(name, v, n)
	for i, w := range v {
		if w < 0 {
			c.failf("%s[%d] is %v; it must not be negative", name, i, w)
		}
	}
}

func (c *checker) box(name string, b Box, n int) {
	if b.Min == nil && b.Max == nil {
		return
	}
	if len(b.Min) != n || len(b.Max) != n {
		c.failf("%s has %d lower and %d upper limits; it needs %d of each", name, len(b.Min), len(b.Max), n)
		return
	}
	for i := range n {
		if !(b.Min[i] <= b.Max[i]) || b.Min[i] > maxNumber || b.Max[i] < -maxNumber {
			c.failf("%s is empty: entry %d runs from %v to %v", name, i, b.Min[i], b.Max[i])
		}
	}
}

func (c *checker) halfSpaces(name string, list []HalfSpace, n int) {
	for i, h := range list {
		if err := checkVector(h.Normal, n); err != nil {
			c.failf("%s[%d].Normal %w", name, i, err)
		} else if norm(h.Normal) == 0 {
			c.failf("%s[%d].Normal is zero", name, i)
		}
		if !(math.Abs(h.Offset) <= maxNumber) {
			c.failf("%s[%d].Offset is %v; it must be finite", name, i, h.Offset)
		}
	}
}

// matrix checks a matrix that may be nil. Zero rows or columns means any number.
func (c *checker) matrix(name string, m mat.Matrix, rows, columns int) {
	if m == nil {
		return
	}
	r, k := m.Dims()
	if r == 0 || k == 0 || rows > 0 && r != rows || columns > 0 && k != columns {
		c.failf("%s is %d×%d; it needs to be %d×%d", name, r, k, orElse(rows, r), orElse(columns, k))
		return
	}
	if max(r, k) > maxGeneral {
		c.failf("%s is %d×%d; the limit is %d each way", name, r, k, maxGeneral)
		return
	}
	for i := range r {
		for j := range k {
			if v := m.At(i, j); !(math.Abs(v) <= maxNumber*maxNumber) {
				c.failf("%s has %v at (%d, %d); it must be finite", name, v, i, j)
				return
			}
		}
	}
}

func orElse(wanted, found int) int {
	if wanted > 0 {
		return wanted
	}
	return max(found, 1)
}

// checkShapes checks all that can be told without factoring a matrix.
func (p *Problem) checkShapes() error {
	if p == nil || p.Model == nil {
		return errors.New("planner: the problem has no Model")
	}
	nx, nu := p.Model.Dims()
	switch {
	case nx < 1 || nu < 1 || nx > maxStates || nu > maxStates:
		return fmt.Errorf("planner: the model has %d states and %d commands; each must be from 1 to %d", nx, nu, maxStates)
	case p.Horizon < 1 || p.Horizon > maxHorizon:
		return fmt.Errorf("planner: Horizon is %d; it must be from 1 to %d", p.Horizon, maxHorizon)
	case p.Horizon*nu > maxDense || p.Horizon*nx*(nx+nu) > maxEntries:
		return fmt.Errorf("planner: Horizon is %d; for a model of this size the limit is %d", p.Horizon, min(maxDense/nu, maxEntries/(nx*(nx+nu))))
	case !(p.Dt > 0 && p.Dt <= maxNumber):
		return fmt.Errorf("planner: Dt is %v; it must be positive and finite", p.Dt)
	}
	var c checker
	c.vector("Start", p.Start, nx)
	p.checkCommandLimits(&c, nu)
	p.checkStateLimits(&c, nx)
	p.checkSpace(&c)
	p.checkCost(&c, nx, nu)
	p.checkDisturbance(&c, nx)
	return c.err
}

func (p *Problem) checkCommandLimits(c *checker, nu int) {
	c.box("Control", p.Control, nu)
	for a, low := range p.Control.Min {
		if c.err == nil && low == p.Control.Max[a] {
			c.failf("Control fixes command %d at %v; it needs some room", a, low)
		}
	}
	c.halfSpaces("ControlLimits", p.ControlLimits, nu)
	c.optional("Rate.Previous", p.Rate.Previous, nu)
	if p.Rate.Max != nil && len(p.Rate.Max) != nu {
		c.failf("Rate.Max has %d entries; it needs %d", len(p.Rate.Max), nu)
	}
	for a, most := range p.Rate.Max {
		if !(most > 0) {
			c.failf("Rate.Max[%d] is %v; it must be positive", a, most)
		}
	}
}

func (p *Problem) checkStateLimits(c *checker, nx int) {
	c.box("State", p.State, nx)
	c.box("Final", p.Final, nx)
	c.halfSpaces("HalfSpaces", p.HalfSpaces, nx)
	if m, ok := stagewise.As[model.Bounded](p.Model); ok {
		lower, upper := m.Bounds()
		c.box("the model's Bounds", Box{lower, upper}, nx)
	}
	for i := range p.Constraints {
		g := &p.Constraints[i]
		if g.Value == nil {
			c.failf("Constraints[%d] has no Value", i)
		}
		if from, to := g.steps(p.Horizon); from < 1 || from > to || to > p.Horizon {
			c.failf("Constraints[%d] runs from step %d to %d, outside 1 to %d", i, from, to, p.Horizon)
		}
	}
}

func (p *Problem) checkSpace(c *checker) {
	body, ok := stagewise.As[model.Body](p.Model)
	if !ok {
		if p.Goal.Min != nil || p.Goal.Max != nil || len(p.Obstacles) > 0 {
			c.failf("a Goal or Obstacles need a model that is a model.Body, and %T is not", p.Model)
		}
		return
	}
	dim, radii := body.Spheres()
	if dim != 2 && dim != 3 || len(radii) == 0 {
		c.failf("the model has %d spheres in %d dimensions; it needs one or more, in 2 or 3", len(radii), dim)
		return
	}
	c.box("Goal", p.Goal, dim)
	if rows := len(p.Obstacles) * len(radii) * p.Horizon; rows > maxRows {
		c.failf("the obstacles make %d constraints; the limit is %d", rows, maxRows)
		return
	}
	for i, o := range p.Obstacles {
		if err := checkVector(o.Center, min(max(len(o.Center), 2), dim)); err != nil {
			c.failf("Obstacles[%d].Center %w", i, err)
		}
		if !(o.Radius >= 0 && o.Radius <= maxNumber) {
			c.failf("Obstacles[%d].Radius is %v; it must be finite and not negative", i, o.Radius)
		}
	}
}

func (p *Problem) checkCost(c *checker, nx, nu int) {
	cost := &p.Cost
	if cost.Control == nil || cost.Gain == nil {
		c.failf("Cost needs both Control and Gain; see UniformCost")
		return
	}
	c.matrix("Cost.Control", cost.Control, nu, nu)
	c.matrix("Cost.Gain", cost.Gain, 0, nu)
	c.optional("Cost.Offset", cost.Offset, nu)
	c.weights("Cost.Tracking", cost.Tracking, nx)
	c.weights("Cost.FinalTracking", cost.FinalTracking, nx)
	if cost.Reference == nil && cost.Tracking == nil && cost.FinalTracking == nil {
		return
	}
	if len(cost.Reference) != p.Horizon+1 {
		c.failf("Cost.Reference has %d states; tracking needs %d", len(cost.Reference), p.Horizon+1)
	}
	for t, x := range cost.Reference {
		if err := checkVector(x, nx); err != nil {
			c.failf("Cost.Reference[%d] %w", t, err)
		}
	}
}

func (p *Problem) checkDisturbance(c *checker, nx int) {
	d := &p.Disturbance
	if !(d.Tau >= 0 && d.Tau <= maxNumber) {
		c.failf("Disturbance.Tau is %v; it must be finite and not negative", d.Tau)
	}
	c.optional("Disturbance.Mean", d.Mean, nx)
	if _, ok := stagewise.As[model.Headed](p.Model); d.BodyFrame && !ok {
		c.failf("Disturbance.BodyFrame needs a model that is a model.Headed, and %T is not", p.Model)
	}
	if !d.general() {
		c.matrix("Disturbance.Initial", d.Initial, nx, nx)
		c.matrix("Disturbance.Step", d.Step, nx, nx)
		return
	}
	if d.Initial != nil || d.Step != nil || d.BodyFrame {
		c.failf("Disturbance has Gamma or S, so it must not have Initial, Step or BodyFrame")
	}
	nz := (p.Horizon + 1) * nx
	if nz > maxGeneral {
		c.failf("a general Disturbance over %d states in all is past the limit of %d", nz, maxGeneral)
	}
	c.matrix("Disturbance.Gamma", d.Gamma, nz, 0)
	if d.Gamma != nil {
		_, nz = d.Gamma.Dims()
	}
	c.matrix("Disturbance.S", d.S, nz, nz)
}
