package dodge

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// watchStream notes a minute in which somebody comes out of a door at (5, −5) every two seconds, and walks 10 m along y at 1 m/s.
func watchStream() (t *traffic, last *Situation) {
	t = new(traffic)
	for time := 0.0; time < 60; time += dt {
		var walkers []geom.Obstacle
		for id := max(0, int(time/2)-4); 2*float64(id) <= time; id++ {
			walkers = append(walkers, walker(id, r2.Vec{X: 5, Y: -5 - 2*float64(id)}, r2.Vec{Y: 1}))
			walkers[len(walkers)-1].Motion.Sprang = true
		}
		last = situation(time, State{Facing: r2.Vec{X: 1}}, r2.Vec{X: 10}, walkers...)
		t.note(last)
	}
	return t, last
}

func TestTrafficIsTheWayGoneOnEachSquareMetreInASecond(t *testing.T) {
	seen, _ := watchStream()
	if on, off := seen.rate(&seen.way, r2.Vec{X: 5}), seen.rate(&seen.way, r2.Vec{X: 3}); math.Abs(on-0.5) > 0.05 || off != 0 {
		t.Errorf("the traffic is %.3f in the stream, want 0.5, and %.3f beside it", on, off)
	}
	for y, want := range map[float64]bool{-5: true, 0: false, 5: true} {
		if got := seen.rate(&seen.doors, r2.Vec{X: 5, Y: y}); got > 0.1 != want {
			t.Errorf("at y = %g movers appear or vanish at the rate %.3f", y, got)
		}
	}
}

func TestExposureIsThatOfTheStreamYetToBeCrossed(t *testing.T) {
	seen, s := watchStream()
	var e exposure
	e.renew(s, seen)
	toll, _ := e.at(r2.Vec{X: 5})
	_, before := e.at(r2.Vec{X: 1})
	_, after := e.at(r2.Vec{X: 9})
	// Going straight across costs the toll of the whole stream, and going round may cost less.
	if most := trafficToll * 0.5 * 1.1; toll <= 0 || before < most/4 || before > most || math.Abs(after) > 0.01 {
		t.Errorf("the toll is %.2f, and the exposure %.2f before the stream and %.2f after it", toll, before, after)
	}
}

func TestLeastCostOnAnEvenFloorIsTheDistance(t *testing.T) {
	e := exposure{target: r2.Vec{X: 10.3, Y: 20.6}}
	var cost, slowness grid
	floats.AddConst(2, slowness[:])
	e.solve(&cost, &slowness)
	for i := range cost {
		if want := 2 * plane.Norm(r2.Sub(e.corner(i), e.target)); math.Abs(cost[i]-want) > 0.05*want+0.5 {
			t.Fatalf("from %v it is %.2f, want %.2f", e.corner(i), cost[i], want)
		}
	}
}

func TestBlurKeepsTheSumAndAddsItsVariance(t *testing.T) {
	var g grid
	g[10*exposureCells+12] = 1
	g.blur(1.3)
	var variance r2.Vec
	for i, share := range g {
		x, y := float64(i%exposureCells-12), float64(i/exposureCells-10)
		variance = r2.Add(variance, r2.Vec{X: share * x * x, Y: share * y * y})
	}
	if !floats.EqualApprox([]float64{floats.Sum(g[:]), variance.X, variance.Y}, []float64{1, 1.3, 1.3}, 1e-12) {
		t.Errorf("the sum is %g, and the variances are %v", floats.Sum(g[:]), variance)
	}
}
