package mpc

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

var ahead = []r3.Vec{{}, {X: 5}}

// passage returns two walls of posts from x = 0.8 on, which leave the Jackal some room on each side.
func passage(room float64) (posts []geom.Obstacle) {
	for x := 0.8; x < 1.6; x += 0.04 {
		posts = append(posts, post(x, 0.22+room, 0.02), post(x, -0.22-room, 0.02))
	}
	return posts
}

// drive replans at every step, undisturbed, until the robot is at x = 2. It returns the number of steps.
func drive(t *testing.T, k *task, each func(answer)) (steps int) {
	t.Helper()
	var solver Solver
	if err := solver.configure(k); err != nil {
		t.Fatal(err)
	}
	f := k.fit().Scaled(0.2) // as narrow as the set of a robot that is known
	for k = k.with(f, nil, []float64{0, 0}); k.here.X < 2; steps++ {
		if steps > 400 {
			t.Fatalf("it gets no farther than %.3f", k.start)
		}
		a := k.answer(t, &solver)
		each(a)
		k = k.with(f, k.start, a.plan.UBar[0])
		k.Step, k.route = steps+1, route.NewPath([]r3.Vec{{X: k.here.X}, {X: 5}})
	}
	return steps
}

func TestTheRobotSlowsDownOnlyWhereRoomIsShort(t *testing.T) {
	var steps []int
	for _, room := range []float64{5, 0.4, 0.015} {
		steps = append(steps, drive(t, jackal.task(ahead, passage(room)...), func(answer) {}))
	}
	if open, wide, narrow := steps[0], steps[1], steps[2]; open > 26 || wide > open+1 || narrow < open+10 {
		t.Errorf("2 m at 1 m/s take %d steps of 0.1 s in the open, %d in a wide passage and %d in a narrow one", open, wide, narrow)
	}
}

// The certificate is checked by other means: disturbances on the set's boundary, the nonlinear
// model under the plan's feedback, and the outline's own distances at many times within each step.
func TestACertifiedPlanIsSafeToRunToItsEnd(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	posts := passage(0.03)
	k := build{footprint: oblong, braking: 0.3}.task(ahead, posts...)
	var feedback float64
	drive(t, k, func(a answer) {
		p, plan := a.problem, a.plan
		feedback = max(feedback, plan.GainCost)
		// Errors that keep their sign are those that add up.
		var direction, next, scale, zeta [stateCount]float64
		for i := range 3 {
			direction[i], scale[i] = random.NormFloat64(), math.Sqrt(p.Disturbance.Initial.At(i, i))
		}
		floats.Scale(math.Sqrt(p.Disturbance.Tau/float64(p.Horizon+1))/floats.Norm(direction[:], 2), direction[:])
		x := [stateCount]float64(p.Start)
		for step := range p.Horizon + 20 {
			u := []float64{0, 0}
			if step < p.Horizon {
				turn := plane.Turned(r2.Vec{X: direction[0] * scale[0], Y: direction[1] * scale[1]}, plane.Unit(plan.XBar[max(0, step-1)][learn.Heading]))
				zeta[0], zeta[1], zeta[2] = turn.X, turn.Y, direction[2]*scale[2]
				floats.Add(x[:], zeta[:])
				for i := range u {
					u[i] = plan.UBar[step][i] + floats.Dot(plan.Gains[step][i], zeta[:])
				}
				k.fit().Spread(scale[:], step, plan.XBar[step], plan.UBar[step])
			}
			for _, o := range posts {
				if plane.Norm(r2.Sub(plane.Flat(o.Center), position(x[:]))) < 0.5 && step <= p.Horizon && k.closest(x[:], u, plane.Flat(o.Center)) < o.Radius {
					t.Fatalf("from %.3f the robot touches %v at step %d", p.Start, o.Center, step)
				}
			}
			k.fit().Step(next[:], x[:], u, p.Dt)
			x = next
		}
		if math.Abs(x[atSpeed]) > 1e-3 {
			t.Fatalf("the robot is left moving, at %.3f", x)
		}
	})
	if feedback == 0 {
		t.Error("no plan used feedback")
	}
}
