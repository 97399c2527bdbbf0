package executor

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

func TestAMovedPolicyGivesTheSameCommandsAndTube(t *testing.T) {
	p := &Policy{
		XBar: [][]float64{{1, 0, 0.5}}, Gains: [][][]float64{{{1, 2, 3}, {4, 5, 6}}},
		Tube: [][]float64{{4, 1, 0.5, 1, 2, 0.25, 0.5, 0.25, 1}},
	}
	// A quarter turn to the left takes (x, y) to (−y, x).
	moved := Moved(p, plane.Pose{At: r2.Vec{X: 10}, Heading: math.Pi / 2})
	for _, c := range [][2][]float64{
		{moved.XBar[0], {10, 1, 0.5 + math.Pi/2}}, {moved.Gains[0][0], {-2, 1, 3}}, {moved.Gains[0][1], {-5, 4, 6}},
		{moved.Tube[0], {2, -1, -0.25, -1, 4, 0.5, -0.25, 0.5, 1}}, {p.XBar[0], {1, 0, 0.5}}, {p.Gains[0][0], {1, 2, 3}},
	} {
		if !floats.EqualApprox(c[0], c[1], 1e-12) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
}
