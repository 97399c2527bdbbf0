// Package experiment measures the controller on simulated robots: campaigns of
// seeded runs, comparisons with plainer controllers, the Robotarium procedure,
// long runs and the time that replans take.
package experiment

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

// Campaign is one controller on the runs of consecutive seeds.
type Campaign struct {
	Scenario *sim.Scenario
	Settings controller.Settings
	Seed     uint64 // of the first run
	Runs     int
	// Progress, unless nil, is called when a pass over the seeds begins. It
	// returns what to call after each run, from any goroutine, and at the end.
	Progress func(label string) (step, done func())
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
func (c Campaign) One(seed uint64, observer sim.Observer) (Run, error) {
	var run Run
	var seen Tally
	watch := observer.Tick
	observer.Tick = func(now time.Duration, r *sim.Robot, core *controller.Controller, command controller.Command) bool {
		if status := core.Status(); status.Windows != seen.Windows {
			for len(run.Tallies) <= int(now.Seconds()/c.window()) {
				run.Tallies = append(run.Tallies, Tally{})
			}
			run.Tallies[len(run.Tallies)-1].add(Tally{status.Windows - seen.Windows, status.Covered - seen.Covered})
			seen = Tally{status.Windows, status.Covered}
		}
		return watch == nil || watch(now, r, core, command)
	}
	var err error
	run.Outcome, err = sim.Run(c.Scenario, c.Settings, seed, observer)
	return run, err
}

// All does every run, on all cores. The result does not depend on their number.
func (c Campaign) All(label string) ([]Run, error) {
	runs, _, err := c.until(label, nil, c.Runs)
	return runs, err
}

// until does the runs, those whose indices are in first before the rest, and
// gives up once more than allowed have made contact. It returns the indices of those.
func (c Campaign) until(label string, first []int, allowed int) (runs []Run, contacts []int, err error) {
	order, listed := make([]int, 0, c.Runs), make([]bool, c.Runs)
	for _, i := range first {
		if !listed[i] {
			order, listed[i] = append(order, i), true
		}
	}
	for i := range c.Runs {
		if !listed[i] {
			order = append(order, i)
		}
	}
	step := func() {}
	if c.Progress != nil {
		var done func()
		step, done = c.Progress(label)
		defer done()
	}

	runs = make([]Run, c.Runs)
	var mutex sync.Mutex
	parallel(c.Runs, func(k int) bool {
		i := order[k]
		run, runErr := c.guarded(c.Seed + uint64(i))
		step()
		mutex.Lock()
		defer mutex.Unlock()
		if runs[i] = run; run.Contact {
			contacts = append(contacts, i)
		}
		if err == nil {
			err = runErr
		}
		return err == nil && len(contacts) <= allowed
	})
	return runs, contacts, err
}

// guarded names the seed of a run that fails, also by a panic.
func (c Campaign) guarded(seed uint64) (run Run, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
		if err != nil {
			err = fmt.Errorf("seed %d: %w", seed, err)
		}
	}()
	return c.One(seed, sim.Observer{})
}

// parallel calls job for 0 to n−1 on all cores, until one returns false.
func parallel(n int, job func(i int) bool) { parallelOn(0, n, job) }

// parallelOn does the same on so many threads, unless that is zero.
func parallelOn(threads, n int, job func(i int) bool) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, cmp.Or(threads, runtime.GOMAXPROCS(0))) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if !job(i) {
					next.Store(int64(n))
				}
			}
		})
	}
	workers.Wait()
}
