package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func anyPoint(rng *rand.Rand, size float64) r3.Vec {
	return r3.Vec{X: size * (2*rng.Float64() - 1), Y: size * (2*rng.Float64() - 1), Z: rng.Float64()}
}

func TestQueriesAgreeWithALookAtEverything(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var markers []geom.Obstacle
	for i := range 700 {
		markers = append(markers, geom.Obstacle{Center: anyPoint(rng, 20), Radius: rng.Float64(), Cylinder: i%2 == 0})
	}
	s := Of(false, markers...)
	for i := range 40 {
		balls, at := make([]Ball, 20), anyPoint(rng, 20)
		for k := range balls {
			balls[k] = Ball{r3.Add(at, anyPoint(rng, 0.5)), 0.02}
		}
		s.Patches = append(s.Patches, NewPatch(balls, i%2 == 0))
	}
	all := s.Still(nil)
	if len(all) != 1500 || s.Count() != 1500 {
		t.Fatalf("it lists %d obstacles and counts %d", len(all), s.Count())
	}
	for range 300 {
		p, reach := anyPoint(rng, 22), 3*rng.Float64()
		want := slices.DeleteFunc(slices.Clone(all), func(o geom.Obstacle) bool { return o.Clearance(p) > reach })
		if got := s.Near(nil, p, reach); !slices.Equal(got, want) {
			t.Fatalf("%d obstacles are near %v, want %d", len(got), p, len(want))
		}
		if got, want := s.Clearance(p, reach), geom.LeastClearanceWithin(p, all, reach); math.Abs(got-want) > 1e-12 {
			t.Fatalf("the clearance at %v is %g, want %g", p, got, want)
		}
	}
}

func TestAMapIsItsOccupiedSquares(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	const width, height, yaw = 150, 70, 0.7
	sin, cos := math.Sincos(yaw)
	for _, side := range []float64{0.05, 0.5} {
		values := make([]byte, width*height)
		var squares []geom.Obstacle
		box := &geom.Box{Axes: [3]r3.Vec{{X: cos, Y: sin}, {X: -sin, Y: cos}, {Z: 1}}, Half: [3]float64{side / 2, side / 2}}
		for i := range values {
			x, y := float64(i%width)+0.5, float64(i/width)+0.5
			if values[i] = []byte{0, 99, 255}[rng.IntN(3)]; math.Hypot(x-64, y-30) < 20 || rng.IntN(300) == 0 {
				values[i] = 100
				squares = append(squares, geom.Obstacle{Center: r3.Vec{X: 1 + side*(cos*x-sin*y), Y: -2 + side*(sin*x+cos*y)}, Cylinder: true, Box: box})
			}
		}
		s := &Snapshot{Maps: &Maps{NewGrid(width, height, side, values, 100).At(1, -2, yaw)}}
		low, high := s.Map().Bounds()
		for range 400 {
			p := r3.Vec{X: low.X + (high.X-low.X)*(1.2*rng.Float64()-0.1), Y: low.Y + (high.Y-low.Y)*(1.2*rng.Float64()-0.1)}
			truth, got := geom.LeastClearanceWithin(p, squares, math.Inf(1)), s.Clearance(p, math.Inf(1))
			if truth < 1e-9 && got >= 0 || truth > 1e-9 && math.Abs(got-truth) > 1e-9 {
				t.Fatalf("the clearance at %v is %g, want %g", p, got, truth)
			}
			reach := 5 * side
			if near := geom.LeastClearanceWithin(p, s.Near(nil, p, reach), reach); near > truth+1e-9 || truth > 1e-9 && near < min(truth-0.0104, reach) {
				t.Fatalf("%v is %g m from the squares and %g m from their cover", p, truth, near)
			}
		}
	}
}

func disc(x, y, radius float64) *Stencil {
	var polygon []r2.Vec
	for i := range 720 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 360)
		polygon = append(polygon, r2.Vec{X: x + radius*cos, Y: y + radius*sin})
	}
	return new(Stencil).Fill(polygon)
}

func TestTheFrontierLiesJustOutsideWhatWasSeen(t *testing.T) {
	for _, x := range []float64{0, -3.21, 5e6} {
		const radius = 4.013
		before := new(View)
		s, centre := &Snapshot{View: before.With(disc(x, 1, radius))}, r3.Vec{X: x, Y: 1}
		frontier := s.Unseen(nil, centre, math.Inf(1))
		for _, o := range frontier {
			if out := geom.Distance(o.Center, centre) - radius; out < -1e-4 || out > ViewCell || s.Seen(o.Center) {
				t.Fatalf("%v is %g m outside", o.Center, out)
			}
		}
		for angle := 0.0; angle < 2*math.Pi; angle += 0.003 {
			p := r3.Add(centre, r3.Vec{X: radius * math.Cos(angle), Y: radius * math.Sin(angle)})
			if len(s.Unseen(nil, p, 1.2*ViewCell)) == 0 {
				t.Fatalf("the frontier is open at %v", p)
			}
		}
		if !s.Seen(centre) || len(before.tiles) > 0 || s.View.With(disc(x, 1, 2)) != s.View {
			t.Error("the centre is unseen, the old view has changed, or old news made a new one")
		}
	}
}

func TestWhatIsNotSeenAgainIsForgottenAtTheSecondAgeing(t *testing.T) {
	view := new(View).With(disc(0, 0, 1)).With(disc(3, 0, 1)).Aged().With(disc(3, 0, 1))
	if !view.Holds(r3.Vec{}) || view.Aged().Holds(r3.Vec{}) || !view.Aged().Holds(r3.Vec{X: 3}) {
		t.Error("ageing kept or dropped the wrong disc")
	}
}
