package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/planner"
)

const warmSteps = 10

func (c *comparison) warm(s suite) error {
	progress := c.out.Progress("warm, "+s.name, len(s.cases))
	defer progress.Done()
	table := bench.Table{{"problem", "replans", "certified warm", "cold", "warm median", "slowest", "cold median", "ratio", "cost ratio"}}
	results := map[string]replans{}
	var ratios []float64
	for _, one := range s.cases {
		r, err := replan(one.Problem, c.limited(planner.Settings{}), warmSteps)
		if err != nil {
			return fmt.Errorf("replanning %s: %w", one.Path, err)
		}
		warm, cold := bench.Quantile(r.Warm, 0.5), bench.Quantile(r.Cold, 0.5)
		table.Add(one.Name, len(r.Warm), r.WarmCertified, r.ColdCertified, bench.Duration(warm), bench.Duration(bench.Quantile(r.Warm, 1)),
			bench.Duration(cold), times(cold/warm), bench.Digits(bench.Quantile(r.CostRatio, 0.5), 4))
		if results[one.Name] = r; r.WarmCertified > 0 {
			ratios = append(ratios, cold/warm)
		}
		progress.Add(1)
	}
	c.results["warm_"+s.name] = results
	c.report.Printf("## Warm replans: %s problems", s.name)
	c.report.Printf("%s", table)
	c.report.Printf("A warm replan is %s as fast as a cold solve of the same problem (geometric mean over %d problems).",
		times(stat.GeometricMean(ratios, nil)), len(ratios))
	return nil
}

// replans compares warm and cold solves of the same problems.
type replans struct {
	// Warm and Cold are the seconds that each took, and CostRatio is warm over cold
	// where both were certified.
	Warm          []float64 `json:"warm_seconds"`
	Cold          []float64 `json:"cold_seconds"`
	CostRatio     []float64 `json:"cost_ratio"`
	WarmCertified int       `json:"warm_certified"`
	ColdCertified int       `json:"cold_certified"`
}

// replan follows a plan for p through at most the given number of steps, and no
// more than half the horizon. After each it replans the rest from a disturbed
// state, under a τ that has changed by up to 5%, and also solves that problem cold.
// It makes no replan if p has no plan, or has anything that is tied to a step's number.
func replan(p *planner.Problem, s planner.Settings, steps int) (replans, error) {
	var r replans
	if p.Disturbance.Step == nil || p.Cost.Reference != nil || len(p.Constraints) > 0 {
		return r, nil
	}
	solver, err := planner.New(s)
	if err != nil {
		return r, err
	}
	var plan planner.Plan
	if err := solver.Solve(&plan, p); err != nil || plan.Status != planner.Certified {
		return r, err
	}
	rng, rest := rand.New(rand.NewPCG(1, 1)), *p
	for range min(steps, p.Horizon/2) {
		rest.Start, rest.Horizon = disturbed(plan.XBar[1], p, rng), rest.Horizon-1
		rest.Disturbance.Tau = p.Disturbance.Tau * (0.95 + 0.05*rng.Float64())
		rest.Rate.Previous = slices.Clone(plan.UBar[0])
		if p.Rate.Max == nil {
			rest.Rate.Previous = nil
		}
		began := time.Now()
		if err := solver.Replan(&plan, &rest, &plan, 1); err != nil {
			return r, err
		}
		r.Warm = append(r.Warm, time.Since(began).Seconds())

		cold, err := bench.Cold(&rest, s, bench.Effort{})
		if err != nil {
			return r, err
		}
		r.Cold = append(r.Cold, cold.Seconds)
		if cold.Certified() {
			r.ColdCertified++
		}
		if plan.Status != planner.Certified {
			break // a robot would not follow it
		}
		if r.WarmCertified++; cold.Cost > 0 {
			r.CostRatio = append(r.CostRatio, plan.Cost/cold.Cost)
		}
	}
	return r, nil
}

// disturbed adds to x a random disturbance of one step's even share of the set.
func disturbed(x []float64, p *planner.Problem, rng *rand.Rand) []float64 {
	share := p.Disturbance.Tau / float64((p.Horizon+1)*len(x))
	x = slices.Clone(x)
	for i := range x {
		x[i] += math.Sqrt(share*p.Disturbance.Step.At(i, i)) * rng.NormFloat64()
	}
	return x
}
