package ilqr

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"
)

// carts is two coupled carts that are to come to the origin. Its state is their places, and their last commands.
type carts struct{ top, change float64 }

func (carts) Dims() (nx, nu int) { return 4, 2 }

func (carts) Step(next, x, u []float64) {
	next[0], next[1], next[2], next[3] = x[0]+0.2*u[0]+0.1*u[1], x[1]+0.2*u[1], u[0], u[1]
}

func (carts) Linearize(a, b, _, _ []float64) {
	clear(a)
	a[0], a[5] = 1, 1
	copy(b, []float64{0.2, 0.1, 0, 0.2, 1, 0, 0, 1})
}

func (carts) Cost(_ int, x, gradient, hessian []float64) (cost float64) {
	for i, price := range []float64{1, 2, 0.1, 0.3} {
		if cost += price * x[i] * x[i]; gradient != nil {
			gradient[i] += 2 * price * x[i]
			hessian[5*i] += 2 * price
		}
	}
	return cost
}

func (c carts) Bounds(i int, x []float64) (low, high Bound) {
	slope := make([]float64, 4)
	slope[2+i] = 1
	low, high = Bound{x[2+i] - c.change, slope}, Bound{x[2+i] + c.change, slope}
	if low.Value < -c.top {
		low = Bound{Value: -c.top}
	}
	if high.Value > c.top {
		high = Bound{Value: c.top}
	}
	return low, high
}

// least returns the optimum by another method: quasi-Newton steps, with an ever higher price on passing the bounds.
func (c carts) least(t *testing.T, start []float64, steps int) (cost float64) {
	commands := make([]float64, 2*steps)
	for price := 1e2; price < 1e8; price *= 10 {
		total := func(commands []float64) (sum float64) {
			x := [4]float64(start)
			for k := range steps {
				u := commands[2*k:][:2]
				for i := range u {
					sum += price * (math.Pow(max(0, math.Abs(u[i])-c.top), 2) + math.Pow(max(0, math.Abs(u[i]-x[2+i])-c.change), 2))
				}
				c.Step(x[:], x[:], u)
				sum += c.Cost(k+1, x[:], nil, nil)
			}
			return sum
		}
		slopes := func(gradient, x []float64) {
			fd.Gradient(gradient, total, x, &fd.Settings{Formula: fd.Central, Step: 1e-7})
		}
		// A line search that ends at the optimum counts as an error.
		result, err := optimize.Minimize(optimize.Problem{Func: total, Grad: slopes}, commands, nil, &optimize.BFGS{})
		if result == nil {
			t.Fatal(err)
		}
		commands, cost = result.X, result.F
	}
	return cost
}

func TestTheOptimumIsFound(t *testing.T) {
	const steps = 10
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		carts
		iterations int
		slack      float64
	}{
		{carts{100, 100}, 1, 1e-6}, // without bounds it is exact at once
		{carts{0.7, 100}, 20, 1e-3},
		{carts{1, 0.4}, 20, 0.02},
	} {
		for range 8 {
			start := []float64{2 * random.NormFloat64(), 2 * random.NormFloat64(), 0, 0}
			j := NewTrajectory(c, steps)
			j.Roll(c, start, math.Inf(1), func(u []float64, _ int, _ []float64) { clear(u) })
			new(Solver).Improve(c, j, 1e-9, c.iterations)
			if want := c.least(t, start, steps); math.Abs(j.Cost/want-1) > c.slack {
				t.Errorf("%+v from %.2f: the cost is %.5f, want %.5f", c.carts, start, j.Cost, want)
			}
			for k, u := range j.U {
				for i := range u {
					if math.Abs(u[i]) > c.top+1e-12 || math.Abs(u[i]-j.X[k][2+i]) > c.change+1e-12 {
						t.Fatalf("%+v: command %d is %.3f after %.3f", c.carts, k, u, j.X[k][2:])
					}
				}
			}
		}
	}
}
