package planner

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"
)

func TestRoutesAreClearOfObstacles(t *testing.T) {
	start, goal := r2.Vec{}, r2.Vec{X: 10}
	rapid.Check(t, func(t *rapid.T) {
		obstacles := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Sphere {
			centre := []float64{rapid.Float64Range(2, 8).Draw(t, "x"), rapid.Float64Range(-2, 2).Draw(t, "y")}
			return Sphere{centre, rapid.Float64Range(0.1, 1).Draw(t, "radius")}
		}), 0, 8).Draw(t, "obstacles")
		for _, r := range newClutter(obstacles, 0.05, start, goal).routes(start, goal, 4) {
			if r[0] != start || r[len(r)-1] != goal {
				t.Fatalf("the route %v does not join the ends", r)
			}
			for distance := 0.0; distance < r.length(); distance += 0.02 {
				for _, o := range obstacles {
					if at := r.along(distance); math.Hypot(at.X-o.Center[0], at.Y-o.Center[1]) < o.Radius {
						t.Fatalf("the route %v enters %v", r, o)
					}
				}
			}
		}
	})
}

func TestRoutesPassAWallOnBothSidesTheNearerFirst(t *testing.T) {
	var wall []Sphere
	for y := -1.0; y < 2.1; y += 0.5 {
		wall = append(wall, Sphere{[]float64{5, y}, 0.4})
	}
	start, goal := r2.Vec{}, r2.Vec{X: 10}
	routes := newClutter(wall, 0.05, start, goal).routes(start, goal, 4)
	if len(routes) != 2 || routes[0].along(5).Y > -1 || routes[1].along(5.5).Y < 2 {
		t.Errorf("the routes are %v, want one below the wall and then one above", routes)
	}
}
