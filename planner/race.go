package planner

import (
	"math"
	"sync"
	"sync/atomic"
)

var (
	lap    = int(tune("lap", 2))
	hope   = tune("hope", 4)
	behind = tune("behind", 1.05)
)

// race runs searches side by side, a few steps at a time, and drops those that
// fall behind. Searches meet only between laps, so the outcome does not depend on
// the number of threads.
func (pl *Planner) race(searches []*search) {
	threads := pl.settings.Threads
	if pl.settings.Backend != nil {
		threads = len(searches) // so that the back end can batch them
	}
	for running := searches; len(running) > 0; {
		inParallel(len(running), threads, func(i int) { running[i].run(lap) })
		bar := math.Inf(1)
		for _, s := range pl.searches {
			bar = min(bar, s.likelyCost())
		}
		var still []*search
		for _, s := range running {
			if s.status == Unsolved && s.hopedCost() > behind*bar && s.likelyCost() > bar {
				s.status = Infeasible
			}
			if s.status == Unsolved {
				still = append(still, s)
			}
		}
		running = still
	}
}

// likelyCost is a cost that the search has reached or will all but surely reach.
func (s *search) likelyCost() float64 {
	if s.best.excess == 0 {
		return s.best.cost
	}
	return math.Inf(1)
}

// hopedCost is a generous estimate of the cost that the search will reach.
func (s *search) hopedCost() float64 {
	if s.linearizations == 0 {
		return 0
	}
	return s.outlook - hope*s.promise
}

// inParallel calls work(0) to work(n−1) on up to the given number of goroutines.
// A panic in any of them is raised again in the caller.
func inParallel(n, threads int, work func(i int)) {
	var (
		next    atomic.Int64
		group   sync.WaitGroup
		failure atomic.Pointer[any]
	)
	drain := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(i)
		}
	}
	for range min(n, threads) - 1 {
		group.Go(func() {
			defer func() {
				if reason := recover(); reason != nil {
					failure.Store(&reason)
				}
			}()
			drain()
		})
	}
	func() {
		defer group.Wait()
		drain()
	}()
	if reason := failure.Load(); reason != nil {
		panic(*reason)
	}
}
