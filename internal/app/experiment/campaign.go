// Package experiment measures the controller on simulated robots: campaigns of
// seeded runs, comparisons with plainer controllers, the Robotarium procedure,
// long runs and the time that replans take.
package experiment

import (
	"fmt"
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
	add := func(i int) {
		if !listed[i] {
			order, listed[i] = append(order, i), true
		}
	}
	for _, i := range first {
		add(i)
	}
	for i := range c.Runs {
		add(i)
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
		run, err := c.One(seed(k), sim.Observer{})
		if run.Contact {
			touched.Add(1)
		}
		return run, err
	})
	runs = make([]Run, c.Runs)
	for k, run := range done {
		runs[order[k]] = run
		if run.Contact {
			contacts = append(contacts, order[k])
		}
	}
	return runs, contacts, err
}
