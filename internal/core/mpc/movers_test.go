package mpc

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
)

func walker(x, y, vx, vy float64) geom.Obstacle {
	o := post(x, y, 0.25)
	o.Motion = &geom.Motion{Velocity: r3.Vec{X: vx, Y: vy}, Along: geom.Growth{0.05, 0.3}, Across: geom.Growth{0.05, 0.25}, Usual: geom.Growth{0.025, 0.14}}
	return o
}

// amongWalkers returns the task of going along the x axis from a speed.
func amongWalkers(speed float64, obstacles ...geom.Obstacle) *task {
	k := jackal.task([]r3.Vec{{}, {X: 10}}, obstacles...)
	return k.with(k.fit(), []float64{atSpeed: speed, atLastSpeed: speed}, nil)
}

func TestHazardsGradientAgreesWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range 400 {
		k := builds[i%4].task(ahead)
		c, w, x := newCrowd(k.Plant, k.World, 0, 0), k.Plant.NewSweep(), k.randomState(random)
		ball := Ball{Centre: r3.Vec{X: 1.2, Y: 0.5}, Radius: 0.6, Upright: i%8 != 7}
		h := hazard{obstacle: obstacle{Ball: ball}, place: Ball{Centre: r3.Vec{X: 1.3, Y: 0.4}, Upright: ball.Upright}, doubt: 0.1, allowed: 0.02}
		value := func(x, gradient []float64) float64 {
			w.Set(x, false)
			v, _ := c.evaluate(&h, x, gradient, make([]float64, len(x)*len(x)), w)
			return v
		}
		gradient := make([]float64, len(x))
		value(x, gradient)
		expectGradient(t, "a hazard", gradient, func(x []float64) float64 { return value(x, make([]float64, len(x))) }, x)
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
		k := amongWalkers(float64(i%3)/2, people...)
		plan, braked := k.answer(t, new(Solver)).plan, [stateCount]float64(k.start)
		for step, x := range plan.XBar[1:] {
			from := braked
			k.fit().Step(braked[:], from[:], []float64{0, 0}, k.fit().Dt)
			for _, o := range people {
				o, spread := o.At(seconds.Duration(float64(step+1) * k.fit().Dt))
				offset := plane.Unturned(r2.Sub(plane.Flat(o.Center), position(x)), plane.Unit(x[learn.Heading]))
				if gap, _ := k.body.Outline.Clearance(offset); gap < o.Radius+spread.Across {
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
		k := amongWalkers(1, obstacles...)
		a := k.answer(t, new(Solver))
		if end := k.Course.ahead.X[15]; !a.yielding || end[learn.Y]*side < 0.1 {
			t.Errorf("with room on side %g the robot makes for %.2f", side, end[:3])
		}
	}
	if a := amongWalkers(1, walker(1, 1.5, 0, 1)).answer(t, new(Solver)); a.yielding {
		t.Error("it yields to somebody who is walking away")
	}
}

func TestRobotWithoutARouteStepsAside(t *testing.T) {
	k := amongWalkers(0, walker(0, 2, 0, -1.2))
	k.route = nil
	if a := k.answer(t, new(Solver)); !a.yielding || math.Abs(k.Course.ahead.X[15][learn.X]) < 0.3 {
		t.Errorf("the robot makes for %.2f", k.Course.ahead.X[15][:3])
	}
}

func TestOldPlanIsGivenUpForANewWalker(t *testing.T) {
	k := build{footprint: oblong, braking: 1}.task([]r3.Vec{{}, {X: 10}})
	k = k.with(k.fit(), []float64{atSpeed: 1, atLastSpeed: 1}, nil)
	plan := k.answer(t, new(Solver)).plan
	for o, want := range map[geom.Obstacle]bool{walker(1.3, 0, -1, 0): true, walker(4, 0, -1, 0): false, walker(-0.6, 0, 1, 0): false} {
		now := GroundPlant(k.body.Settings, k.fit(), plan.XBar[1])
		if new(Lookout).Check(now, k.Plant, space.Of(true, o), plan, 0, 1, 100*time.Millisecond).Brake != want {
			t.Errorf("for a walker at %v the answer is not %t", o.Center, want)
		}
	}
}
