package progress

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

// randomSection returns a section in which the rates go with the pose, as they do under feedback.
func randomSection(random *rand.Rand) *mat.Dense {
	root := mat.NewDense(stateCount, 2, nil)
	for i, size := range []float64{0.02, 0.02, 0.04, 0.3, 0.6, 0.3, 0.6} {
		root.SetRow(i, []float64{size * random.NormFloat64(), size * random.NormFloat64()})
	}
	var section mat.Dense
	section.Mul(root, root.T())
	return &section
}

// The constraints that are chosen, and the lookout's back-off, are compared with the constraint of every obstacle.
func TestNoObstacleInTheTubeIsOverlooked(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	var broken int
	for range 3000 {
		x, section := randomState(random), randomSection(random)
		var posts []geom.Obstacle
		for range 6 {
			way := plane.Unit(2 * math.Pi * random.Float64())
			apart := 0.36 + 0.3*random.Float64()
			posts = append(posts, post(x[learn.X]+apart*way.X, x[learn.Y]+apart*way.Y, 0.02))
		}
		k := newTask(t, jackal, ahead, posts...)
		r := newRover(k, DriveOf(k.Body, k.Fit, false), new(scratch))
		step, tube := r.steps-random.IntN(2), section.RawMatrix().Data
		robust := func(id int32) (value, backOff float64) {
			g := mat.NewVecDense(stateCount, nil)
			value = r.Evaluate(id, step, x, g.RawVector().Data)
			backOff = math.Sqrt(mat.Inner(g, section, g))
			return value + backOff, backOff
		}

		ids, chosen, worst := make([]int32, r.Slots()), math.Inf(-1), math.Inf(-1)
		r.Choose(ids, step, x, tube)
		for _, id := range ids[:sectors] {
			if id != stagewise.Empty {
				value, _ := robust(id)
				chosen = max(chosen, value)
			}
		}
		r.obstacles.cover(position(x), 2)
		w := r.shape.sweep(x, step == r.steps)
		for i, d := range r.obstacles.discs {
			value, want := robust(obstacleKind + kinds*int32(i))
			worst = max(worst, value)
			if c := w.pass(w.ends(d.centre)); math.Abs(w.backOff(&c, tube)-want) > 1e-9 {
				t.Fatalf("at %.3f the back-off is %.4f, want %.4f", x, w.backOff(&c, tube), want)
			}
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
