// Package experiment measures the controller on simulated robots: campaigns of
// seeded runs, comparisons with plainer controllers, the Robotarium procedure,
// long runs and the time that replans take.
package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
)

// Campaign is one controller on the runs of consecutive seeds.
type Campaign struct {
	Scenario *sim.Scenario
	Settings controller.Settings
	Seed     uint64 // of the first run
	Runs     int
	// Output shows the progress of each pass over the seeds. Its zero value shows none.
	Output cli.Output
}

// Run is an outcome with its coverage over time.
type Run struct {
	sim.Outcome
	// Tallies[i] counts the windows that ended in the i-th stretch of one
	// window's duration.
	Tallies []Tally
}

// Tally counts windows, and those of them that the set held.
type Tally struct{ Windows, Covered int }

func (t *Tally) add(other Tally) {
	t.Windows += other.Windows
	t.Covered += other.Covered
}

// window returns the duration of one, in seconds.
func (c Campaign) window() float64 { return float64(c.Settings.Horizon) * c.Settings.Dt }

// One does the run of one seed.
func (c Campaign) One(seed uint64, observers ...sim.Observer) (Run, error) {
	var run Run
	var seen Tally
	tally := sim.Observer{Tick: func(now time.Duration, _ *sim.Robot, core *controller.Controller, _ controller.Command) bool {
		if status := core.Status(); status.Windows != seen.Windows {
			for len(run.Tallies) <= int(now.Seconds()/c.window()) {
				run.Tallies = append(run.Tallies, Tally{})
			}
			run.Tallies[len(run.Tallies)-1].add(Tally{status.Windows - seen.Windows, status.Covered - seen.Covered})
			seen = Tally{status.Windows, status.Covered}
		}
		return true
	}}
	var err error
	run.Outcome, err = sim.Run(c.Scenario, c.Settings, seed, append(observers, tally)...)
	return run, err
}

// All does every run, on all cores. The result does not depend on their number.
func (c Campaign) All(label string) ([]Run, error) {
	return c.until(label, map[int]bool{}, c.Runs)
}

// until does the runs, and gives up once more than allowed have made contact. It adds the indices of those to
// the suspects, which go first so that it gives up early.
func (c Campaign) until(label string, suspects map[int]bool, allowed int) ([]Run, error) {
	order := slices.Sorted(maps.Keys(suspects))
	for i := range c.Runs {
		if !suspects[i] {
			order = append(order, i)
		}
	}
	bar := c.Output.Progress(label, c.Runs)
	defer bar.Done()

	var touched atomic.Int64
	seed := func(k int) uint64 { return c.Seed + uint64(order[k]) }
	done, err := Each(c.Runs, 0, func(k int) string { return fmt.Sprint("seed ", seed(k)) }, func(k int) (Run, error) {
		defer bar.Add(1)
		if int(touched.Load()) > allowed {
			return Run{}, nil
		}
		run, err := c.One(seed(k))
		if run.Contact {
			touched.Add(1)
		}
		return run, err
	})
	runs := make([]Run, c.Runs)
	for k, run := range done {
		runs[order[k]] = run
		if run.Contact {
			suspects[order[k]] = true
		}
	}
	return runs, err
}

// Each calls job for 0 to n−1 on so many threads, or on all cores for zero, and returns the
// results in order. It stops at the first error. A panic becomes an error.
func Each[T any](n, threads int, name func(i int) string, job func(i int) (T, error)) ([]T, error) {
	results, errs := make([]T, n), make([]error, n)
	var next atomic.Int64
	do := func(i int) {
		defer func() {
			if cause := recover(); cause != nil {
				errs[i] = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
			}
			if errs[i] != nil {
				errs[i] = fmt.Errorf("%s: %w", name(i), errs[i])
				next.Store(int64(n))
			}
		}()
		results[i], errs[i] = job(i)
	}
	var workers sync.WaitGroup
	for range min(n, cmp.Or(threads, runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				do(i)
			}
		})
	}
	workers.Wait()
	return results, cmp.Or(errs...)
}

// Seeds names the jobs that have consecutive seeds.
func Seeds(first uint64) func(i int) string {
	return func(i int) string { return fmt.Sprint("seed ", first+uint64(i)) }
}
