// Command custom plans for a model and a constraint that the library does not
// know, and leaves all derivatives to finite differences:
//
//	go run ./examples/custom
//
// A car changes lane round a parked van, without taking the bend too hard.
package main

import (
	"fmt"
	"log"
	"math"

	"github.com/nrto-go/nrto/planner"
)

// car is a kinematic bicycle. Its state is x, y, heading, speed and steering
// angle, and its command is acceleration and steering rate.
type car struct{ wheelbase float64 }

// Dims and Step make it a model.Model.
func (car) Dims() (nx, nu int) { return 5, 2 }

func (c car) Step(next, x, u []float64, dt float64) {
	next[0] = x[0] + dt*x[3]*math.Cos(x[2])
	next[1] = x[1] + dt*x[3]*math.Sin(x[2])
	next[2] = x[2] + dt*c.turnRate(x)
	next[3] = x[3] + dt*u[0]
	next[4] = x[4] + dt*u[1]
}

func (c car) turnRate(x []float64) float64 { return x[3] * math.Tan(x[4]) / c.wheelbase }

var carRadii = []float64{1, 1}

// Spheres and Locate make it a model.Body, as a goal and obstacles require: a
// disc on each axle. The goal applies to the first.
func (car) Spheres() (dim int, radii []float64) { return 2, carRadii }

func (c car) Locate(centres, x []float64) {
	centres[0], centres[1] = x[0], x[1]
	centres[2], centres[3] = x[0]+c.wheelbase*math.Cos(x[2]), x[1]+c.wheelbase*math.Sin(x[2])
}

// grip bounds the sideways acceleration, to the left for a side of 1 and to the
// right for −1. Two smooth limits serve better than one on its size, which has
// no gradient at zero.
func (c car) grip(side, most float64) planner.Constraint {
	return planner.Constraint{
		Name:  "sideways acceleration",
		Value: func(x []float64) float64 { return side*x[3]*c.turnRate(x) - most },
	}
}

func laneChange() *planner.Problem {
	vehicle, inf := car{wheelbase: 2.6}, math.Inf(1)
	spread := []float64{0.02, 0.02, 0.002, 0.05, 0.002}
	return &planner.Problem{
		Model: vehicle, Horizon: 40, Dt: 0.1,
		Start:       []float64{0, 0, 0, 8, 0},
		Control:     planner.Box{Min: []float64{-3, -0.5}, Max: []float64{2, 0.5}},
		Goal:        planner.Box{Min: []float64{30, 3.2}, Max: []float64{34, 3.8}},
		Final:       planner.Box{Min: []float64{-inf, -inf, -0.05, -inf, -inf}, Max: []float64{inf, inf, 0.05, inf, inf}},
		Obstacles:   []planner.Sphere{{Center: []float64{15, -0.3}, Radius: 1.2}},
		Constraints: []planner.Constraint{vehicle.grip(1, 1.4), vehicle.grip(-1, 1.4)},
		Cost:        planner.UniformCost(2, 1, 0.01),
		Disturbance: planner.Independent(1, spread, spread),
	}
}

func main() {
	problem := laneChange()
	plan, err := planner.Solve(problem, planner.Settings{LinearizationError: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("status:", plan.Status)

	check, err := planner.Verify(problem, plan, 1000, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rollouts that keep every constraint: %.0f%% inside the set, %.0f%% on its boundary\n",
		100*check.InteriorSuccess, 100*check.BoundarySuccess)
}
