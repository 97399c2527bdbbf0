// Package estimator fits a disturbance set to the way a robot departs from its
// model.
//
// A step's residual is x⁺ − f(x, u), with u the command then in force, angles
// wrapped, and each (x, y) pair turned into the axes of the heading of x. The
// set is an ellipsoid over a window of consecutive residuals; see [Set]. An
// [Estimator] keeps one up to date while the robot drives, and a [Recording]
// fits one to a whole log. Neither has a clock: times are seconds on any one
// scale. Both use bounded memory, and neither is safe for concurrent use.
package estimator

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nrto-go/nrto/model"
)

// Settings says what to fit. Model, Dt and Horizon are required.
type Settings struct {
	Model   model.Model
	Dt      float64 // seconds a step
	Horizon int     // residuals in a window
	// Coverage is the share of windows that the set must hold, from 0.5 to 1.
	// One is the paper's maximum. Zero means 0.95.
	Coverage float64
	// Spread is a cautious guess at each state's standard deviation over one
	// step. It shapes the prior, the floor under the covariance and the test for
	// glitches. Nil means values for a small unicycle or quadcopter.
	Spread []float64
	// Prior is the set that an Estimator starts from. Nil means one made from Spread.
	Prior *Set
	// Delay is the time from command to motion that is assumed until the data
	// show another, in seconds. Zero means that of Prior, if there is one.
	Delay float64
	// FixedDelay keeps Delay whatever the data show.
	FixedDelay bool
	// MaxDelay is the longest delay looked for. Zero means 0.8 s, or 0.2 s for a
	// model that hovers.
	MaxDelay float64
	// OwnSteps says that the caller cuts the motion into steps and hands each to
	// [Estimator.Observe]. States and commands then serve the delay alone.
	OwnSteps bool
}

// Limits on Settings.
const (
	maxHorizon = 2000
	minDt      = 1e-3
	maxDt      = 10.0
	delayLimit = 10.0
)

// withDefaults checks s and fills in what was left at zero.
func (s Settings) withDefaults() (Settings, error) {
	if s.Model == nil {
		return s, errors.New("estimator: no model")
	}
	_, hovers := s.Model.(model.Trimmed)
	if s.Coverage == 0 {
		s.Coverage = 0.95
	}
	if s.Delay == 0 && s.Prior != nil && !s.FixedDelay {
		s.Delay = s.Prior.Delay
	}
	if s.MaxDelay == 0 {
		s.MaxDelay = 0.8
		if hovers {
			s.MaxDelay = 0.2
		}
	}
	s.MaxDelay = max(s.MaxDelay, s.Delay)
	switch {
	case !(s.Dt >= minDt && s.Dt <= maxDt):
		return s, fmt.Errorf("estimator: dt is %g s, want %g to %g", s.Dt, minDt, maxDt)
	case s.Horizon < 1 || s.Horizon > maxHorizon:
		return s, fmt.Errorf("estimator: horizon is %d, want 1 to %d", s.Horizon, maxHorizon)
	case !(s.Coverage >= 0.5 && s.Coverage <= 1):
		return s, fmt.Errorf("estimator: coverage is %g, want 0.5 to 1", s.Coverage)
	case !(s.Delay >= 0 && s.MaxDelay > 0 && s.MaxDelay <= delayLimit):
		return s, fmt.Errorf("estimator: delay is %g s and the longest %g s, want 0 to %g", s.Delay, s.MaxDelay, delayLimit)
	}
	nx, _ := s.Model.Dims()
	if s.Spread = slices.Clone(s.Spread); s.Spread == nil {
		s.Spread = defaultSpread(s.Model, s.Dt)
	}
	if len(s.Spread) != nx || !finite(s.Spread) || slices.Min(s.Spread) <= 0 {
		return s, fmt.Errorf("estimator: spread is %v, want %d positive numbers", s.Spread, nx)
	}
	return s, nil
}

// modelName is the name under which a model's sets are filed.
func modelName(m model.Model) string {
	nx, _ := m.Dims()
	_, headed := m.(model.Headed)
	_, hovers := m.(model.Trimmed)
	switch {
	case headed && !hovers && nx == 3:
		return "unicycle"
	case headed && hovers && (nx == 9 || nx == 12):
		return "quadcopter"
	}
	return "custom"
}

// defaultSpread is about half as wide again as a TurtleBot3 or a small
// quadcopter shows. Disturbances grow with the step, but sensor noise does not
// shrink with it.
func defaultSpread(m model.Model, dt float64) []float64 {
	var spread []float64
	var ratio float64
	switch nx, _ := m.Dims(); modelName(m) {
	case "unicycle":
		spread, ratio = []float64{0.002, 0.0008, 0.01}, dt/0.2
	case "quadcopter":
		spread = []float64{0.0015, 0.0015, 0.0015, 0.01, 0.01, 0.01, 0.002, 0.002, 0.002, 0.02, 0.02, 0.02}[:nx]
		ratio = dt / 0.05
	}
	for i := range spread {
		spread[i] *= max(ratio, math.Sqrt(ratio))
	}
	return spread
}

// finite reports whether every entry is a number small enough to square.
func finite(v []float64) bool {
	for _, x := range v {
		if !(math.Abs(x) < 1e100) {
			return false
		}
	}
	return true
}
