package socp

import "github.com/nrto-go/nrto/internal/kernel"

var (
	idleShare      = tune("idle", 1e-2) // of its natural penalty, for a row that is slack
	activeShare    = tune("act", 1e-2)
	retuneMost     = tune("rmost", 10) // the largest factor of one change
	retuneWhen     = tune("rwhen", 2)  // the smallest factor that is worth a new factorisation
	boost          = tune("boost", 3)
	boostMost      = tune("bmost", 10)
	idealShare     = tune("ideal", 1)
	shortShare     = tune("short", 1)
	moveShare      = tune("move", 16)
	overRelaxation = tune("alpha", 1.6)
	retuneEvery    = int(tune("every", 5))
	keepRho        = tune("keep", 1)
)

// naturalPenalty is the inverse of how far a unit multiplier on row j alone
// moves it, through δu and through the gains.
func naturalPenalty(p *Problem, j int) float64 {
	r := &p.Rows[j]
	spread := 0.0
	for i := range p.NX {
		spread = max(spread, p.Variance[i*p.Stride+r.From+min(1, r.Len-1)])
	}
	compliance := p.Gram[j*kernel.Pad(len(p.Rows))+j] + spread*kernel.Dot(r.B, r.B)/float64(2*r.Len)
	if compliance < 1e-12*r.Unit/min(r.Cap, 1e12) {
		return min(r.Cap, 1e12) / r.Unit // nothing moves the row
	}
	return 1 / compliance
}

// firstPenalty is multiplier over back-off, the curvature that the row's cone
// adds to the Lagrangian. A slack row gets almost none.
func firstPenalty(r *Row, c *cone, mu float64) float64 {
	if mu == 0 {
		return idleShare * c.natural
	}
	k := idealShare
	if r.Short() {
		k = shortShare
	}
	return max(k*mu/(c.backoff+r.Unit), activeShare*c.natural)
}

// retune moves each penalty towards its ideal, and raises that of a broken row.
// It rescales the duals so that they keep their meaning.
func (s *fullADMM) retune(p *Problem, x *Iterate) {
	if s.fixed {
		return
	}
	worthwhile := false
	for j := range p.Rows {
		r, c, rho := &p.Rows[j], &s.cones[j], x.Rho[j]
		ideal := firstPenalty(r, c, s.qp.mu[j])
		if x.Value[j] > r.Slack && s.qp.mu[j] < r.Cap {
			ideal = max(ideal, min(boost*rho, boostMost*ideal))
		}
		s.target[j] = min(max(ideal, rho/retuneMost), rho*retuneMost)
		worthwhile = worthwhile || s.target[j] > retuneWhen*rho || s.target[j]*retuneWhen < rho
	}
	if !worthwhile {
		return
	}
	for j := range p.Rows {
		c, ratio := &s.cones[j], x.Rho[j]/s.target[j]
		c.rescale(c.shrink + (1-c.shrink)*ratio)
		c.height = c.bound + (c.height-c.bound)*ratio
		c.project()
		x.Rho[j] = s.target[j]
	}
	s.factor(p, x)
}
