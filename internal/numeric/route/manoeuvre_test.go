package route

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

func manoeuvreOf(t *testing.T, q *Query, from Cramped) Manoeuvre {
	t.Helper()
	var r Router
	q.Start, q.Facing, from.Sign = plane.Raised(from.At), plane.Raised(plane.Unit(from.Heading)), 1
	c, outcome := settle(&r, q, nil)
	if outcome != Found {
		t.Fatalf("the route's outcome is %v", outcome)
	}
	return r.Manoeuvre(c.Path, from)
}

// Each move is checked without the index: that wheels can make it, and that it clears every obstacle.
func TestARobotGetsOutOfAnAisleThatItCannotTurnIn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		half := 0.26 + 0.06*random.Float64() // the circle round the robot has a radius of 0.333 m
		q := jackal(r3.Vec{X: -4}, fence(0, half, 2, half, 2, -half, 0, -half))
		m := manoeuvreOf(t, q, Cramped{Pose: plane.Pose{At: r2.Vec{X: 0.2 + 0.4*random.Float64()}, Heading: 0.05 * random.NormFloat64()}, Reverses: true})
		if end := m[len(m)-1]; m.IsPlain(1) || end.At.X > -0.1 || math.Cos(end.Heading) > -0.5 {
			t.Fatalf("in an aisle of %.2f m it goes from %.2f to %.2f", 2*half, m[0].Pose, end.Pose)
		}
		for i, move := range m[1:] {
			way := plane.Unturned(r2.Sub(move.At, m[i].At), plane.Unit((move.Heading+m[i].Heading)/2))
			if math.Abs(way.Y) > 1e-9 || way.X*float64(move.Gear) < 0 || (move.Gear == 0) != (way.X == 0) {
				t.Fatalf("in gear %d it moves by %.3f", move.Gear, way)
			}
			for _, o := range q.Obstacles {
				if clearance, _ := q.Outline.Clearance(move.Inverse().Apply(plane.Flat(o.Center))); clearance < 0.005 {
					t.Fatalf("at %.2f the clearance is %.3f m", move.Pose, clearance)
				}
			}
		}
	}
}

func TestAManoeuvreNeitherReversesUnlessItCanNorIntoTheUnseen(t *testing.T) {
	aisle, at := fence(0, 0.3, 2, 0.3, 2, -0.3, 0, -0.3), plane.Pose{At: r2.Vec{X: 0.6}}
	for _, from := range []Cramped{{Pose: at}, {Pose: at, Reverses: true, Unseen: fence(0.3, -1, 0.3, 1)}} {
		for _, move := range manoeuvreOf(t, jackal(r3.Vec{X: -4}, aisle), from) {
			if move.At.X < 0.55 {
				t.Fatalf("it comes to %.2f", move.Pose)
			}
		}
	}
}

func TestATurnInTheOpenNeedsNoManoeuvre(t *testing.T) {
	for angle := 0.0; angle < 2*math.Pi; angle += 0.5 {
		q := jackal(plane.Raised(r2.Scale(5, plane.Unit(angle))), []geom.Obstacle{})
		if m := manoeuvreOf(t, q, Cramped{Reverses: true}); !m.IsPlain(1) {
			t.Errorf("toward %.1f rad it is %.2v", angle, m)
		}
	}
}
