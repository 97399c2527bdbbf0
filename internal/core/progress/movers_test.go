package progress

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/planner"
)

func walker(x, y, vx, vy float64) geom.Obstacle {
	o := post(x, y, 0.25)
	o.Motion = &geom.Motion{Velocity: r3.Vec{X: vx, Y: vy}, Along: geom.Growth{0.05, 0.3}, Across: geom.Growth{0.05, 0.25}, Usual: geom.Growth{0.025, 0.14}}
	return o
}

// amongWalkers returns the task of going along the x axis from a speed.
func amongWalkers(t *testing.T, speed float64, obstacles ...geom.Obstacle) *Task {
	t.Helper()
	k := newTask(t, jackal, []r3.Vec{{}, {X: 10}}, obstacles...)
	k.State.X[atSpeed], k.State.X[atLastSpeed], k.Previous = speed, speed, []float64{speed, 0}
	return k
}

func answer(t *testing.T, c *Racer, k *Task) Answer {
	t.Helper()
	if err := c.Configure(planner.Settings{Threads: 1}); err != nil {
		t.Fatal(err)
	}
	a, err := c.Solve(k)
	if err != nil || a.Plan.Status != planner.Certified {
		t.Fatalf("the answer is %+v, with the error %v", a.Plan, err)
	}
	return a
}

func TestHazardsGradientAgreesWithFiniteDifferences(t *testing.T) {
	random, shape := rand.New(rand.NewPCG(5, 6)), newShape(jackal, amongWalkers(t, 0).Fit)
	tube := make([]float64, stateCount*stateCount)
	for range 200 {
		h, x := hazard{disc: disc{centre: r2.Vec{X: 1.2, Y: 0.5}, radius: 0.6}, place: r2.Vec{X: 1.3, Y: 0.4}, doubt: 0.1, allowed: 0.02}, randomState(random)
		value := func(x, gradient []float64) float64 {
			w := shape.sweep(x, false)
			v, _ := h.evaluate(x, gradient, tube, &w)
			return v
		}
		gradient := make([]float64, stateCount)
		value(x, gradient)
		expectGradient(t, "a hazard", gradient, func(x []float64) float64 { return value(x, make([]float64, stateCount)) }, x)
	}
}

// TestPlanNeverDrivesAtAWalker judges the plans by their states alone, even with walkers on the robot.
func TestPlanNeverDrivesAtAWalker(t *testing.T) {
	random, touches := rand.New(rand.NewPCG(7, 8)), 0
	for i := range 60 {
		var people []geom.Obstacle
		for range 1 + i%8 {
			people = append(people, walker(3*random.Float64()-0.5, 3*random.Float64()-1.5, random.NormFloat64(), random.NormFloat64()))
		}
		k := amongWalkers(t, float64(i%3)/2, people...)
		plan, braked := answer(t, new(Racer), k).Plan, k.State.X
		for step, x := range plan.XBar[1:] {
			from := braked
			k.Fit.Step(braked[:], from[:], []float64{0, 0}, k.Fit.Dt)
			for _, o := range people {
				o, spread := o.At(seconds.Duration(float64(step+1) * k.Fit.Dt))
				offset := plane.Unturned(r2.Sub(plane.Flat(o.Center), position(x)), plane.Unit(x[learn.Heading]))
				if gap, _ := jackal.Clearance(offset); gap < o.Radius+spread.Across {
					touches++
					if toward := x[atSpeed] * offset.X / plane.Norm(offset); toward > braked[atSpeed]+0.05 {
						t.Fatalf("case %d, step %d: it meets an ellipsoid at %.2f m/s", i, step+1, toward)
					}
				}
			}
		}
	}
	if touches < 50 {
		t.Errorf("only %d steps met an ellipsoid", touches)
	}
}

func TestDodgeTakesTheFreeSide(t *testing.T) {
	for _, side := range []float64{1, -1} {
		// The walker is a little to the free side, and a wall closes the other.
		obstacles := []geom.Obstacle{walker(2.8, 0.1*side, -1, 0)}
		for x := 0.0; x < 5; x += 0.1 {
			obstacles = append(obstacles, post(x, -0.7*side, 0.05))
		}
		a := answer(t, new(Racer), amongWalkers(t, 1, obstacles...))
		if end := a.Plan.XBar[len(a.Plan.XBar)-1]; !a.Yielding || end[learn.Y]*side < 0.1 {
			t.Errorf("with room on side %g the plan ends at %.2f", side, end[:3])
		}
	}
	if a := answer(t, new(Racer), amongWalkers(t, 1, walker(1, 1.5, 0, 1))); a.Yielding {
		t.Error("it yields to somebody who is walking away")
	}
}

func TestRobotWithoutARouteStepsAside(t *testing.T) {
	k := amongWalkers(t, 0, walker(0, 2, 0, -1.2))
	k.Route = nil
	if a := answer(t, new(Racer), k); !a.Yielding || math.Abs(a.Plan.XBar[len(a.Plan.XBar)-1][learn.X]) < 0.3 {
		t.Errorf("the plan ends at %.2f", a.Plan.XBar[len(a.Plan.XBar)-1][:3])
	}
}

func TestOldPlanIsGivenUpForANewWalker(t *testing.T) {
	k := amongWalkers(t, 1)
	plan := answer(t, new(Racer), k).Plan
	for o, want := range map[geom.Obstacle]bool{walker(1.3, 0, -1, 0): true, walker(4, 0, -1, 0): false, walker(-0.6, 0, 1, 0): false} {
		if MustYield(k.Body, k.Fit, space.Of(true, o), plan, 1, 100*time.Millisecond, plan.XBar[1]) != want {
			t.Errorf("for a walker at %v the answer is not %t", o.Center, want)
		}
	}
}
