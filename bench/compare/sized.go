package main

import (
	"math"
	"slices"

	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

// The problems that grow. Their disturbances are scaled so that the open-loop
// tube, and with it the difficulty, stays about the same at every size.

// drive is a unicycle that covers a straight way at 0.3 m/s, between obstacles
// that reach alternately from either side almost to its line.
func drive(horizon int, dt float64, obstacles int) *planner.Problem {
	length, perStep := 0.3*dt*float64(horizon), 1/math.Sqrt(float64(horizon))
	std := []float64{0.01 * length * perStep, 0.01 * length * perStep, 0.04 * perStep}
	p := &planner.Problem{
		Model: model.Unicycle{}, Horizon: horizon, Dt: dt, Start: []float64{0, 0, 0.3},
		Control:     symmetric(0.5, 2),
		Goal:        around([]float64{length, 0}, 0.018*length),
		Cost:        planner.UniformCost(2, dt, dt*dt*dt),
		Disturbance: planner.Independent(1, std, std),
	}
	for i := range obstacles {
		along, side := spaced(i, obstacles), float64(1-2*(i%2))
		centre := []float64{along * length, (0.058*side + 0.03*math.Sin(2*math.Pi*along)) * length}
		p.Obstacles = append(p.Obstacles, planner.Sphere{Center: centre, Radius: 0.035 * length})
	}
	return p
}

// flight is a quadcopter that flies 3 m in 1.5 s, through a helix of obstacles.
func flight(horizon, obstacles int) *planner.Problem {
	dt, perStep := 1.5/float64(horizon), 1/math.Sqrt(float64(horizon))
	var std []float64
	for _, size := range []float64{0.01, 0.03, 0.004, 0.015} {
		std = append(std, size*perStep, size*perStep, size*perStep)
	}
	p := &planner.Problem{
		Model: model.Quadcopter{}, Horizon: horizon, Dt: dt, Start: []float64{0, 0, 1, 1.5, 0, 0, 0, 0, 0, 0, 0, 0},
		Control:     planner.Box{Min: []float64{0, -0.5, -0.5, -0.5}, Max: []float64{15, 0.5, 0.5, 0.5}},
		Goal:        around([]float64{3, 0, 1}, 0.04),
		Cost:        planner.UniformCost(4, dt, dt*dt*dt),
		Disturbance: planner.Independent(1, std, std),
	}
	for i := range obstacles {
		sin, cos := math.Sincos(2.4 * float64(i))
		p.Obstacles = append(p.Obstacles, planner.Sphere{Center: []float64{3 * spaced(i, obstacles), 0.17 * sin, 1 + 0.17*cos}, Radius: 0.12})
	}
	return p
}

// reach is a planar arm that swings its tip past an obstacle.
func reach(joints int) *planner.Problem {
	n := float64(joints)
	std := slices.Concat(slices.Repeat([]float64{0.003 / math.Sqrt(n)}, joints), slices.Repeat([]float64{0.02 / math.Sqrt(n)}, joints))
	start := slices.Concat(slices.Repeat([]float64{1.6 / n}, joints), make([]float64, joints))
	start[0] = 0.8/n - 0.8 // an arc whose chord lies along x
	return &planner.Problem{
		Model: arm(joints), Horizon: 30, Dt: 0.05, Start: start,
		Control:     symmetric(slices.Repeat([]float64{5}, joints)...),
		Goal:        around([]float64{0.45, 0.65}, 0.04),
		Obstacles:   []planner.Sphere{{Center: []float64{0.83, 0.35}, Radius: 0.08}},
		Cost:        planner.UniformCost(joints, 0.05, 0.01),
		Disturbance: planner.Independent(1, std, std),
	}
}

// spaced spreads n things evenly over the middle of a way, as shares of it.
func spaced(i, n int) float64 { return 0.15 + 0.7*(float64(i)+0.5)/float64(n) }

func symmetric(limits ...float64) planner.Box {
	b := planner.Box{Max: limits}
	for _, limit := range limits {
		b.Min = append(b.Min, -limit)
	}
	return b
}

func around(centre []float64, half float64) planner.Box {
	var b planner.Box
	for _, c := range centre {
		b.Min, b.Max = append(b.Min, c-half), append(b.Max, c+half)
	}
	return b
}

// arm is a chain of that many equal links, 1 m in all, with damped joints. Its
// state is the angles and then their rates. It leaves derivatives to the planner.
type arm int

func (a arm) Dims() (nx, nu int) { return 2 * int(a), int(a) }

func (a arm) Step(next, x, u []float64, dt float64) {
	for i, torque := range u {
		rate := x[int(a)+i] + dt*(torque-x[int(a)+i])
		next[i], next[int(a)+i] = x[i]+dt*rate, rate
	}
}

var tip = []float64{0}

func (arm) Spheres() (dim int, radii []float64) { return 2, tip }

func (a arm) Locate(centres, x []float64) {
	var east, north, bearing float64
	for _, angle := range x[:a] {
		bearing += angle
		sin, cos := math.Sincos(bearing)
		east, north = east+cos, north+sin
	}
	centres[0], centres[1] = east/float64(a), north/float64(a)
}
