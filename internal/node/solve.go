//go:build ros

package node

import (
	"context"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/cuda"
)

// deadline is the wall time that one solve may take. Its budget of work normally ends it
// far sooner; this is for a computer that is slow or busy. A replan has up to four solves,
// and all of them get about a second.
func deadline(s *controller.Settings) time.Duration {
	const solves, shortestPlan = 4, 1.0
	lasts := float64(s.Horizon) * s.Dt
	if s.Mode != controller.Once {
		if lasts = max(shortestPlan, solves*s.Dt); s.Model == controller.Quadcopter {
			lasts = min(lasts, float64(s.Horizon)*s.Dt)
		}
	}
	return time.Duration(lasts / solves * float64(time.Second))
}

func (n *node) setUpSolver() error {
	backend, release, err := cuda.Select(n.Settings().Backend, func(err error) { n.warn("backend", err) })
	if err != nil {
		return err
	}
	solver := &controller.Solver{Backend: backend}
	n.release = release
	n.solve = func(r *controller.Request) *controller.Result {
		solver.TimeLimit = deadline(n.settings.Load())
		return solver.Solve(r)
	}
	return nil
}

// plan answers the controller's requests, beside the command path.
func (n *node) plan(ctx context.Context) {
	each(ctx, n.requests, func(request *controller.Request) {
		result := n.solve(request)
		n.do(func(o *owner) { o.controller.Deliver(o.Now(), result) })
	})
}
