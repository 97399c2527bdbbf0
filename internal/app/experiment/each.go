package experiment

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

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

// seeds names the jobs that have consecutive seeds.
func seeds(first uint64) func(i int) string {
	return func(i int) string { return fmt.Sprint("seed ", first+uint64(i)) }
}
