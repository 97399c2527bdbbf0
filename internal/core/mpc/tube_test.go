package mpc

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

// randomSection returns a section in which the rates go with the pose, as they do under feedback, and its root.
func randomSection(random *rand.Rand, k *task) (section, root *mat.Dense) {
	root = mat.NewDense(len(k.start), 2, nil)
	for i := range k.start {
		size := []float64{0.02, 0.02, 0.04, 0.45}[min(i, 3)]
		root.SetRow(i, []float64{size * random.NormFloat64(), size * random.NormFloat64()})
	}
	section = new(mat.Dense)
	section.Mul(root, root.T())
	return section, root
}

// The constraints that are chosen are compared with the constraint of every obstacle.
func TestNoObstacleInTheTubeIsOverlooked(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	var broken int
	for i := range 3000 {
		b := builds[i%4]
		k := b.task(ahead)
		x := k.randomState(random)
		section, root := randomSection(random, k)
		var balls []geom.Obstacle
		for range 6 {
			way := plane.Raised(plane.Unit(2 * math.Pi * random.Float64()))
			if b.flies {
				way = geom.Direction(r3.Vec{X: way.X, Y: way.Y, Z: random.NormFloat64()})
			}
			apart := k.body.Outline.Circumscribed() + 0.04 + 0.3*random.Float64()
			balls = append(balls, geom.Obstacle{Center: r3.Add(k.body.Position(x), r3.Scale(apart, way)), Radius: 0.02})
		}
		k.World = space.Of(!b.flies, balls...)
		r := k.ocp()
		step, tube := r.steps-random.IntN(2), section.RawMatrix().Data
		robust := func(id int32) float64 {
			g := mat.NewVecDense(len(x), nil)
			return r.Evaluate(id, step, x, g.RawVector().Data) + math.Sqrt(mat.Inner(g, section, g))
		}

		ids, chosen, worst := make([]int32, r.Slots()), math.Inf(-1), math.Inf(-1)
		r.Choose(ids, step, x, tube)
		for _, id := range ids[:Sectors] {
			if id != stagewise.Empty {
				value := robust(id)
				chosen = max(chosen, value)
			}
		}
		r.still.cover(k.body.Position(x), 2)
		for i := range r.still.obstacles {
			// To first order a round obstacle is a flat one, so it counts only if a state on the section's edge touches it too.
			id, touched := obstacleKind+kinds*int32(i), math.Inf(-1)
			for angle := 0.0; angle < 2*math.Pi; angle += 0.2 {
				edge := mat.NewVecDense(len(x), nil)
				edge.MulVec(root, mat.NewVecDense(2, []float64{math.Cos(angle), math.Sin(angle)}))
				edge.AddVec(edge, mat.NewVecDense(len(x), x))
				touched = max(touched, r.Evaluate(id, step, edge.RawVector().Data, make([]float64, len(x))))
			}
			worst = max(worst, min(robust(id), touched))
		}
		if worst > 0 {
			if broken++; chosen <= 0 {
				t.Errorf("at %.3f an obstacle is %.4f m inside the tube, and the worst that was chosen %.4f m", x, worst, chosen)
			}
		}
	}
	if broken < 500 || broken > 2500 {
		t.Errorf("an obstacle was inside %d tubes of 3000, which tries too few of one kind", broken)
	}
}
