package experiment

import (
	"cmp"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/planner"
)

// Timing is the wall time of the replans of closed-loop runs. The first plan
// toward each goal is no replan, and is left out.
type Timing struct {
	Replans int `json:"replans"`
	// Request is all of a replan as the controller does it, with its route search
	// and any second try. Warm is the solve whose plan it returned, and Cold a
	// solve of the same problem from the planner's own guesses.
	Request Latency `json:"request"`
	Warm    Latency `json:"warm"`
	Cold    Latency `json:"cold"`
	// ColdCertified counts the cold solves that found a plan, and WarmCertified the warm ones.
	WarmCertified int `json:"warm_certified"`
	ColdCertified int `json:"cold_certified"`
}

// coldTolerance is as loose as the controller's for a replan, so that neither solve gains by stopping early.
const coldTolerance = 0.02

// Latency is in seconds.
type Latency struct {
	Median cli.Number `json:"median"`
	P99    cli.Number `json:"p99"`
	Max    cli.Number `json:"max"`
}

func latency(samples []float64) Latency {
	return Latency{Quantile(0.5, samples), Quantile(0.99, samples), Quantile(1, samples)}
}

// Time does the runs one at a time, and twice: the cold solves have a pass of
// their own, so that they do not empty the caches for the warm ones.
func (c Campaign) Time() ([]Run, Timing, error) {
	var timing Timing
	var request, warm, cold []float64
	runs, err := c.eachReplan(func(r *controller.Result) {
		request, warm = append(request, r.Elapsed.Seconds()), append(warm, r.Plan.Elapsed.Seconds())
		if r.Plan.Status == planner.Certified {
			timing.WarmCertified++
		}
	})
	if err != nil {
		return nil, timing, err
	}
	solver, err := planner.New(planner.Settings{Solver: planner.Solver(c.Settings.Solver), Threads: 1, Tolerance: coldTolerance})
	if err != nil {
		return nil, timing, err
	}
	var plan planner.Plan
	var failure error
	_, err = c.eachReplan(func(r *controller.Result) {
		failure = cmp.Or(failure, solver.Solve(&plan, r.Problem))
		cold = append(cold, plan.Elapsed.Seconds())
		if plan.Status == planner.Certified {
			timing.ColdCertified++
		}
	})
	timing.Replans, timing.Request, timing.Warm, timing.Cold = len(warm), latency(request), latency(warm), latency(cold)
	return runs, timing, cmp.Or(err, failure)
}

// eachReplan does the runs one at a time, and shows visit their replans.
func (c Campaign) eachReplan(visit func(*controller.Result)) ([]Run, error) {
	return Each(c.Runs, 1, Seeds(c.Seed), func(i int) (Run, error) {
		var first bool
		return c.One(c.Seed+uint64(i), sim.Observer{
			Goal: func(time.Duration, controller.Goal) { first = true },
			Plan: func(_ time.Duration, r *controller.Result, _ time.Duration) {
				if r.Plan != nil && !first {
					visit(r)
				}
				first = first && r.Plan == nil
			},
		})
	})
}
