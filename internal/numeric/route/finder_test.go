package route

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func finder(obstacles []geom.Obstacle, planar bool, floor float64) *Finder {
	f := &Finder{Planar: planar, Cell: 0.04, Tight: 0.05, Roomy: 0.1}
	f.Field.Reset(obstacles, floor, 0.2)
	return f
}

func wall(from, to r3.Vec) (obstacles []geom.Obstacle) {
	for share := 0.0; share <= 1; share += 0.05 / geom.Distance(from, to) {
		obstacles = append(obstacles, geom.Obstacle{Center: between(from, to, share), Radius: 0.13, Cylinder: true})
	}
	return obstacles
}

// leastClearance measures a path against every obstacle, without the index.
func leastClearance(p *Path, obstacles []geom.Obstacle) float64 {
	least := math.Inf(1)
	for s := 0.0; s < min(p.Length(), 30); s += 0.01 {
		for _, o := range obstacles {
			least = min(least, o.Clearance(p.At(s)))
		}
	}
	return least
}

func TestFieldAgreesWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		point := func() r3.Vec {
			c := rapid.Float64Range(-3, 3)
			return r3.Vec{X: c.Draw(t, "x"), Y: c.Draw(t, "y"), Z: c.Draw(t, "z")}
		}
		var obstacles []geom.Obstacle
		for range 10 {
			obstacles = append(obstacles, geom.Obstacle{Center: point(), Radius: rapid.Float64Range(0, 2).Draw(t, "radius"), Cylinder: rapid.Bool().Draw(t, "cylinder")})
		}
		f, p := finder(obstacles, false, -2), point()
		want := min(0.2, p.Z+2)
		for _, o := range obstacles {
			want = min(want, o.Clearance(p))
		}
		if got := f.Field.Clearance(p); math.Abs(got-want) > 1e-7 {
			t.Fatalf("the clearance is %g, want %g", got, want)
		}
	})
}

func TestRouteRoundACircleIsNearlyTheShortest(t *testing.T) {
	obstacles := []geom.Obstacle{{Radius: 0.9, Cylinder: true}}
	p := finder(obstacles, true, math.Inf(-1)).Find(r3.Vec{X: -2}, r3.Vec{X: 2})
	shortest := 2*math.Sqrt(3) + math.Pi/3 // two tangents and an arc, at radius 1
	if least := leastClearance(p, obstacles); math.Abs(p.Length()/shortest-1) > 0.02 || least < 0.09 {
		t.Errorf("the length is %.3f, want %.3f; the clearance is %.3f", p.Length(), shortest, least)
	}
}

func TestGapIsTakenInItsMiddleUnlessItIsTooTight(t *testing.T) {
	for clearance, through := range map[float64]bool{0.07: true, 0.02: false} {
		edge := 0.13 + clearance
		obstacles := append(wall(r3.Vec{Y: 0.3 + edge}, r3.Vec{Y: 2}), wall(r3.Vec{Y: 0.3 - edge}, r3.Vec{Y: -2})...)
		p := finder(obstacles, true, math.Inf(-1)).Find(r3.Vec{X: -1}, r3.Vec{X: 1})
		if least := leastClearance(p, obstacles); (p.Length() < 3) != through || least < 0.06 {
			t.Errorf("a gap of ±%g: the length is %.2f and the clearance %.3f", clearance, p.Length(), least)
		}
	}
}

func TestTrapIsLeftEvenForAFarGoalButARingIsNot(t *testing.T) {
	corners := []r3.Vec{{X: -1, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}}
	var obstacles []geom.Obstacle
	for i := range 3 {
		obstacles = append(obstacles, wall(corners[i], corners[i+1])...)
	}
	for _, goal := range []r3.Vec{{X: 2}, {X: 600, Y: 600}} {
		if p := finder(obstacles, true, math.Inf(-1)).Find(r3.Vec{}, goal); p == nil || p.End() != goal || leastClearance(p, obstacles) < 0.05 {
			t.Errorf("no clear route to %v", goal)
		}
	}
	obstacles = append(obstacles, wall(corners[3], corners[0])...)
	if p := finder(obstacles, true, math.Inf(-1)).Find(r3.Vec{}, r3.Vec{X: 2}); p != nil {
		t.Errorf("a route of %.2f m leaves a closed ring", p.Length())
	}
}

func TestRouteInSpaceKeepsAboveTheFloor(t *testing.T) {
	obstacles := []geom.Obstacle{{Center: r3.Vec{Z: 0.5}, Radius: 0.6}}
	p := finder(obstacles, false, 0).Find(r3.Vec{X: -1, Z: 0.2}, r3.Vec{X: 1, Z: 0.2})
	for _, q := range p.points {
		if q.Z < 0.05 || obstacles[0].Clearance(q) < 0.05 {
			t.Fatalf("the route passes %v", q)
		}
	}
}
