package estimator

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
)

// version1 must load in every release.
const version1 = `version: 1
model: "unicycle"
dt: 0.2
horizon: 20
coverage: 0.95
delay: 0.14
tau: 170.5
residuals: 400
mean: [-0.001, 0, 1.0e-05]
covariance:
  - [1.5e-06, 0, 1.0e-06]
  - [0, 1.0e-07, 0]
  - [1.0e-06, 0, 5.0e-05]
`

func exampleSet() *Set {
	return &Set{
		Model: "unicycle", Dt: 0.2, Horizon: 20, Coverage: 0.95, Delay: 0.14, Tau: 170.5, Residuals: 400,
		Mean: []float64{-0.001, 0, 1e-5}, Covariance: mat.NewSymDense(3, []float64{1.5e-6, 0, 1e-6, 0, 1e-7, 0, 1e-6, 0, 5e-5}),
	}
}

func loadText(t *testing.T, text string) (*Set, error) {
	path := filepath.Join(t.TempDir(), "set.yaml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

var sameMatrix = cmp.Comparer(func(a, b *mat.SymDense) bool { return mat.Equal(a, b) })

func TestVersion1Loads(t *testing.T) {
	if diff := cmp.Diff(exampleSet(), must(loadText(t, version1)), sameMatrix); diff != "" {
		t.Error(diff)
	}
}

func TestASavedSetLoadsBackExactly(t *testing.T) {
	want, path := &must(record(newRover(1), 100).Fit()).Set, filepath.Join(t.TempDir(), "set.yaml")
	if err := want.Save(path); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, must(Load(path)), sameMatrix); diff != "" {
		t.Error(diff)
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	for _, c := range [][3]string{
		{"version: 1", "version: 2\nnovelty: 1", "version"},
		{"tau: 170.5\n", "", "tau"},
		{"tau: 170.5", "tau: -1", "tau"},
		{"tau: 170.5", "tau: .nan", "tau"},
		{"delay:", "dealy:", "delay"},
		{"[0, 1.0e-07, 0]", "[0, 1.0e-07]", "3 rows of 3"},
		{"[0, 1.0e-07, 0]", "[1, 1.0e-07, 0]", "not symmetric"},
		{"[0, 1.0e-07, 0]", "[0, -1.0e-07, 0]", "positive definite"},
	} {
		if _, err := loadText(t, strings.Replace(version1, c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want an error with %q", c[1], err, c[2])
		}
	}
}

func TestRescalingNeverShrinksTheSet(t *testing.T) {
	s := exampleSet()
	longer, shorter := s.Rescaled(0.4, 30), s.Rescaled(0.1, 10)
	near(t, "spread of a step twice as long", spread(longer, 0), 2*spread(s, 0), 1e-12)
	near(t, "τ of a longer horizon", longer.Tau, 1.5*s.Tau, 1e-9)
	near(t, "centre of a step half as long", shorter.Mean[0], -0.0005, 1e-12)
	near(t, "reach of a step half as long", reach(shorter, 0), reach(s, 0), 1e-12)
}
