package estimator

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/internal/format/setfile"
)

// Load reads a set that [Set.Save] or nrto fit wrote, or the one in a controller's memory.
func Load(path string) (*Set, error) {
	f, document, err := setfile.Read(path)
	if err != nil {
		return nil, err
	}
	n := len(f.Mean)
	if n == 0 {
		return nil, document.At("mean").Errorf("want a number for each state")
	}
	if len(f.Covariance) != n || slices.ContainsFunc(f.Covariance, func(row []float64) bool { return len(row) != n }) {
		return nil, document.At("covariance").Errorf("want %d rows of %d, as mean has %d entries", n, n, n)
	}
	for i, row := range f.Covariance {
		for j, c := range row[:i] {
			if math.Abs(c-f.Covariance[j][i]) > 1e-6*math.Sqrt(math.Abs(row[i]*f.Covariance[j][j])) {
				return nil, document.At("covariance").Errorf("not symmetric at row %d, column %d", i+1, j+1)
			}
		}
	}
	s := &Set{
		Model: strings.ToLower(f.Model), Dt: f.Dt, Horizon: f.Horizon, Coverage: f.Coverage, Delay: f.Delay, Tau: f.Tau,
		Residuals: f.Residuals, Mean: f.Mean, Covariance: mat.NewSymDense(n, slices.Concat(f.Covariance...)),
	}
	if err := s.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Save writes s as YAML, whole or not at all. Every number reads back exactly.
func (s *Set) Save(path string) error {
	if err := s.Validate(); err != nil {
		return fmt.Errorf("estimator: cannot save the set: %w", err)
	}
	f := setfile.File{
		Model: s.Model, Dt: s.Dt, Horizon: s.Horizon, Coverage: s.Coverage, Delay: s.Delay, Tau: s.Tau,
		Residuals: s.Residuals, Mean: s.Mean, Covariance: setfile.Rows(s.Covariance),
	}
	return f.Save(path)
}
