package estimator

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Set is the ellipsoid
//
//	Σ_t (r_t − Mean)ᵀ Covariance⁻¹ (r_t − Mean) ≤ Tau
//
// over Horizon consecutive residuals r_t, in the robot's frame. For the planner,
// Covariance is Disturbance.Step, with BodyFrame set.
type Set struct {
	Model      string  // "unicycle", "quadcopter" or "custom"
	Dt         float64 // seconds a step
	Horizon    int
	Coverage   float64 // the share of windows that Tau is meant to hold
	Delay      float64 // seconds from command to motion
	Mean       []float64
	Covariance *mat.SymDense
	Tau        float64
	Residuals  int // how many it was fitted to
}

// Validate reports the first thing that is malformed in s.
func (s *Set) Validate() error {
	n := len(s.Mean)
	switch {
	case !(s.Dt >= minDt && s.Dt <= maxDt):
		return fmt.Errorf("dt is %g s, want %g to %g", s.Dt, minDt, maxDt)
	case s.Horizon < 1 || s.Horizon > maxHorizon:
		return fmt.Errorf("horizon is %d, want 1 to %d", s.Horizon, maxHorizon)
	case !(s.Coverage >= 0 && s.Coverage <= 1):
		return fmt.Errorf("coverage is %g, want 0 to 1", s.Coverage)
	case !(s.Delay >= 0 && s.Delay <= delayLimit):
		return fmt.Errorf("delay is %g s, want 0 to %g", s.Delay, delayLimit)
	case !(s.Tau >= 0) || math.IsInf(s.Tau, 0):
		return fmt.Errorf("tau is %g, want a finite number from 0 up", s.Tau)
	case n == 0 || !finite(s.Mean):
		return fmt.Errorf("mean is %v, want a finite number for each state", s.Mean)
	case s.Covariance == nil || s.Covariance.SymmetricDim() != n:
		return fmt.Errorf("covariance must be %d by %d, as mean has %d entries", n, n, n)
	}
	var factor mat.Cholesky
	if !finite(s.Covariance.RawSymmetric().Data) || !factor.Factorize(s.Covariance) {
		return errors.New("covariance is not positive definite")
	}
	return nil
}

// Rescaled returns the set for another step and horizon, erring on the large
// side: the spread grows in proportion to a longer step and Tau to a longer
// horizon, and neither shrinks. Fitting anew is tighter.
func (s *Set) Rescaled(dt float64, horizon int) *Set {
	out := *s
	out.Dt, out.Horizon = dt, horizon
	ratio := dt / s.Dt
	out.Mean = floats.ScaleTo(make([]float64, len(s.Mean)), ratio, s.Mean)
	out.Covariance = new(mat.SymDense)
	out.Covariance.ScaleSym(max(1, ratio*ratio), s.Covariance)
	out.Tau *= max(1, float64(horizon)/float64(s.Horizon))
	return &out
}

// fill sets s from e, reusing its storage.
func (s *Set) fill(settings *Settings, e *ellipsoid, tau float64) {
	n := len(e.mean)
	s.Model, s.Dt, s.Horizon, s.Coverage = modelName(settings.Model), settings.Dt, settings.Horizon, settings.Coverage
	s.Mean, s.Tau = append(s.Mean[:0], e.mean...), tau
	if s.Covariance == nil || s.Covariance.SymmetricDim() != n {
		s.Covariance = mat.NewSymDense(n, nil)
	}
	for i := range n {
		for j := i; j < n; j++ {
			s.Covariance.SetSym(i, j, e.covariance[i*n+j])
		}
	}
}

// prior returns the set to start from, for settings with their defaults.
func prior(s Settings) (e ellipsoid, tau float64, err error) {
	n := len(s.Spread)
	e = newEllipsoid(n)
	if s.Prior == nil {
		for i, spread := range s.Spread {
			e.covariance[i*n+i] = spread * spread
		}
		e.factorize()
		// The mean energy, and a margin for states that are disturbed together.
		return e, float64(s.Horizon*(n+4)) + 30, nil
	}
	if err := s.Prior.Validate(); err != nil {
		return e, 0, fmt.Errorf("estimator: the starting set: %w", err)
	}
	if len(s.Prior.Mean) != n {
		return e, 0, fmt.Errorf("estimator: the starting set is for a %s with %d states, but the model is a %s with %d",
			s.Prior.Model, len(s.Prior.Mean), modelName(s.Model), n)
	}
	set := s.Prior.Rescaled(s.Dt, s.Horizon)
	copy(e.mean, set.Mean)
	for i := range e.covariance {
		e.covariance[i] = set.Covariance.At(i/n, i%n)
	}
	e.factorize()
	return e, set.Tau, nil
}
