package ground

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func TestTheFastDistanceIsTheOutlines(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	point := func() r2.Vec { return r2.Vec{X: random.NormFloat64(), Y: 0.3 * random.NormFloat64()} }
	fit := learn.New(learn.Settings{Dt: 0.1, Horizon: 20, Channels: learn.Differential([]float64{-1, -2}, []float64{1, 2})}).Fit()
	for range 2000 {
		outline := geom.Outline{Vertices: geom.Hull([]r2.Vec{point(), point(), point(), point(), point(), point()})}
		p := r2.Scale(2, point())
		got, _ := newShape(outline, fit).distance(p)
		if want, _ := outline.Clearance(p); math.Abs(got-want) > 1e-12 {
			t.Fatalf("%.3f is %g from %.3f, want %g", p, got, outline.Vertices, want)
		}
	}
}
