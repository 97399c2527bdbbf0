package experiment

import (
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
	runs, err := c.eachReplan(func(r *controller.Result) error {
		request, warm = append(request, r.Elapsed.Seconds()), append(warm, r.Plan.Elapsed.Seconds())
		if r.Plan.Status == planner.Certified {
			timing.WarmCertified++
		}
		return nil
	})
	if err != nil {
		return nil, timing, err
	}
	solver, err := planner.New(planner.Settings{Solver: planner.Solver(c.Settings.Solver), Threads: 1, Tolerance: coldTolerance})
	if err != nil {
		return nil, timing, err
	}
	var plan planner.Plan
	_, err = c.eachReplan(func(r *controller.Result) error {
		err := solver.Solve(&plan, r.Problem)
		cold = append(cold, plan.Elapsed.Seconds())
		if plan.Status == planner.Certified {
			timing.ColdCertified++
		}
		return err
	})
	timing.Replans, timing.Request, timing.Warm, timing.Cold = len(warm), latency(request), latency(warm), latency(cold)
	return runs, timing, err
}

func (c Campaign) eachReplan(visit func(*controller.Result) error) ([]Run, error) {
	runs := make([]Run, c.Runs)
	for i := range runs {
		var first bool
		var visitErr, err error
		runs[i], err = c.One(c.Seed+uint64(i), sim.Observer{
			Goal: func(time.Duration, controller.Goal) { first = true },
			Plan: func(_ time.Duration, r *controller.Result) {
				if r.Plan != nil && !first && visitErr == nil {
					visitErr = visit(r)
				}
				first = first && r.Plan == nil
			},
		})
		if err != nil {
			return nil, err
		}
		if visitErr != nil {
			return nil, visitErr
		}
	}
	return runs, nil
}
