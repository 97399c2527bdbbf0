package socp

import (
	"math"

	"github.com/nrto-go/nrto/internal/kernel"
)

const (
	overRelaxation = 1.6
	paperPenalty   = 10
)

// fullADMM is NRTO-FullADMM. Block 1 projects onto the cones, and block 2
// updates the gains and (δu, p).
//
// Each row keeps one point w = (w_y, w_p), the sum of block 1's variables and
// the scaled duals: its projection Π(w) onto the cone is (ν, p̃), and the rest is
// the dual. An iteration is then
//
//	(y, p) = block 2's minimiser, drawn to 2Π(w) − w,    w += α((y, p) − Π(w)).
//
// Π only scales w_y, so no ν is stored.
type fullADMM struct {
	fixed bool

	cones   []cone
	storage []float64
	target  []float64
	force   []float64
	gains   gainSystem
	mix     mixedCones
	qp      multiplierQP
}

// cone is the state of one row.
type cone struct {
	w       []float64 // w_y
	norm    float64   // ‖w_y‖
	height  float64   // w_p
	shrink  float64   // κ, with ν = κ w_y
	bound   float64   // p̃
	backoff float64   // ‖y‖
	natural float64   // the row's stiffness when it stands alone
}

// Solve implements [Solver].
func (s *fullADMM) Solve(p *Problem, x *Iterate, stop Stop) (result Result) {
	s.start(p, x)
	for !result.Converged && result.Iterations < stop.MaxIterations {
		if result.Iterations%retuneEvery == 0 && result.Iterations > 0 {
			if stop.Expired() {
				break
			}
			s.retune(p, x)
		}
		s.updateGains(p, x)
		s.updateStep(p)
		movement := s.updateCones(p, x)
		result.Converged = settled(p, x.Value, s.qp.mu, movement, stop.Gap)
		result.Iterations++
	}
	copy(x.Mu, s.qp.mu)
	return result
}

// start builds the point w that has the iterate's gains and multipliers.
func (s *fullADMM) start(p *Problem, x *Iterate) {
	size := 0
	for j := range p.Rows {
		size += p.coneSize(&p.Rows[j])
	}
	s.storage = kernel.Zeroed(s.storage, size)
	s.cones = kernel.Resize(s.cones, len(p.Rows))
	s.target = kernel.Resize(s.target, len(p.Rows))
	s.qp.start(p, x.Mu)
	if p.Mix != nil {
		s.mix.start(p, x.Z)
	}
	rest := s.storage
	for j := range p.Rows {
		r, c, mu := &p.Rows[j], &s.cones[j], s.qp.mu[j]
		c.w, rest = rest[:p.coneSize(r)], rest[p.coneSize(r):]
		yy, _, _ := s.mix.relaxAny(p, j, c.w, x.Z, 0, 1)
		c.backoff, c.norm = math.Sqrt(yy), math.Sqrt(yy)
		c.natural = naturalPenalty(p, j)
		x.Value[j] = r.Offset - s.qp.gramMu[j] + c.backoff
		x.Rho[j] = paperPenalty
		if !s.fixed {
			x.Rho[j] = firstPenalty(r, c, mu, x.Value[j])
		}
		c.height = c.backoff - mu/x.Rho[j]
		if c.backoff > 0 {
			c.rescale(1 + mu/(x.Rho[j]*c.backoff))
		}
		c.project()
	}
	if p.Mix == nil {
		s.recoverApexDuals(p, x)
	}
	s.factor(p, x)
}

// atApex reports whether a row holds a command on its limit with no feedback.
func atApex(r *Row, c *cone, mu float64) bool {
	return mu > 0 && r.Len == 1 && c.backoff < 10*r.Unit
}

// recoverApexDuals sets w for the rows at the apex of their cones, where y says nothing
// of the dual. It is what balances the pull of all other rows on the gains, up to the
// length μ.
func (s *fullADMM) recoverApexDuals(p *Problem, x *Iterate) {
	found := false
	for j := range p.Rows {
		found = found || atApex(&p.Rows[j], &s.cones[j], s.qp.mu[j])
	}
	if !found {
		return
	}
	s.force = kernel.Zeroed(s.force, len(x.Z))
	for j := range p.Rows {
		if r, c := &p.Rows[j], &s.cones[j]; s.qp.mu[j] > 0 && !atApex(r, c, s.qp.mu[j]) {
			p.pull(r, s.force, c.w, -x.Rho[j]*(1-c.shrink), 0)
		}
	}
	for j := range p.Rows {
		r, c, mu := &p.Rows[j], &s.cones[j], s.qp.mu[j]
		if !atApex(r, c, mu) {
			continue
		}
		clear(c.w)
		square, _, _ := p.relax(r, c.w, s.force, 0, 1)
		c.norm = math.Sqrt(square)
		c.rescale(1 / max(kernel.Dot(r.B, r.B), c.norm/mu) / x.Rho[j])
		p.pull(r, s.force, c.w, -x.Rho[j], 0)
		_, _, square = p.relax(r, c.w, x.Z, 0, 1)
		c.norm = math.Sqrt(square)
		c.project()
	}
}

func (s *fullADMM) factor(p *Problem, x *Iterate) {
	s.gains.update(p, x.Rho)
	if p.Mix != nil {
		s.mix.update(p, x.Rho)
	}
	s.qp.update(p, x.Rho)
}

// updateGains is block 2's update of Z.
func (s *fullADMM) updateGains(p *Problem, x *Iterate) {
	if p.Mix != nil {
		s.mix.updateGains(p, &s.gains, s.cones, x.Rho, x.Z)
		return
	}
	clear(x.Z)
	for j := range p.Rows {
		c, rho := &s.cones[j], x.Rho[j]
		p.pull(&p.Rows[j], x.Z, c.w, rho*(2*c.shrink-1), -rho)
	}
	s.gains.solve(p, x.Z)
}

// updateStep is block 2's update of (δu, p), which the multipliers stand for.
func (s *fullADMM) updateStep(p *Problem) {
	for j := range p.Rows {
		s.target[j] = p.Rows[j].Offset + 2*s.cones[j].bound - s.cones[j].height
	}
	s.qp.solve(p, s.target)
}

// updateCones is the dual update and the next block 1. It returns the
// disagreement of the blocks, Σρ‖(y, p) − Π(w)‖², which has the cost's units.
func (s *fullADMM) updateCones(p *Problem, x *Iterate) (movement float64) {
	alpha := overRelaxation
	if s.fixed {
		alpha = 1
	}
	for j := range p.Rows {
		r, c := &p.Rows[j], &s.cones[j]
		var yy, dd, ww float64
		if p.Mix == nil {
			yy, dd, ww = p.relax(r, c.w, x.Z, c.shrink, alpha)
		} else {
			yy, dd, ww = s.mix.relax(j, c.w, c.shrink, alpha)
		}
		rise := c.bound - c.height - s.qp.mu[j]*s.qp.soft[j]
		c.height += alpha * rise
		c.norm, c.backoff = math.Sqrt(ww), math.Sqrt(yy)
		c.project()
		x.Value[j] = r.Offset - s.qp.gramMu[j] + c.backoff
		movement += x.Rho[j] * (dd + rise*rise)
	}
	return movement
}

// project finds the nearest point of the cone to w.
func (c *cone) project() {
	switch {
	case c.norm <= c.height:
		c.shrink, c.bound = 1, c.height
	case c.norm <= -c.height:
		c.shrink, c.bound = 0, 0
	default:
		c.bound = (c.norm + c.height) / 2
		c.shrink = c.bound / c.norm
	}
}

func (c *cone) rescale(factor float64) {
	for i := range c.w {
		c.w[i] *= factor
	}
	c.norm *= factor
}

// settled is the stopping test. Unlike the paper's, it looks at the true
// back-off ‖y‖ of each row: no row may be broken by more than its slack unless
// its multiplier is capped, and the rows' errors, priced by their multipliers,
// must fit in the gap.
func settled(p *Problem, value, mu []float64, movement, gap float64) bool {
	if !(movement <= gap/16) {
		return false
	}
	priced := 0.0
	for j := range p.Rows {
		r := &p.Rows[j]
		if value[j] > 0 && mu[j] >= r.Cap {
			continue
		}
		if value[j] > r.Slack {
			return false
		}
		priced += mu[j] * math.Abs(value[j])
	}
	return priced <= gap
}
