package mpc

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

const (
	// The tolerances are the relative fall in cost that is left to the next replan. The cost of
	// tracking is all error, whereas that of progress is mostly the way that is left.
	progressTolerance, trackingTolerance = 0.005, 0.02
	// workShare of a step is about the most that one solve takes. A replan has a few.
	workShare = 0.05
)

// Solver answers requests, on any one goroutine at a time. The zero value is ready to use.
type Solver struct {
	// Backend is nil for the CPU.
	Backend planner.Backend
	// TimeLimit bounds each solve of a replan in wall time; one of mode once
	// gets five times that. Zero means none, which makes runs repeatable.
	TimeLimit time.Duration

	// planner is kept while its settings stay the same.
	planner   *planner.Planner
	settings  planner.Settings
	spare     *planner.Plan
	scratch   scratch
	router    route.Router
	dodger    dodge.Dodger
	obstacles []geom.Obstacle
}

// Solve answers r.
func (s *Solver) Solve(r *Request) *Result {
	begin := time.Now()
	result := &Result{outcome: Outcome{Job: &r.job}}
	if err := s.solve(result, newTask(&r.job)); err != nil {
		result.Plan, result.outcome.Why = nil, supervisor.Because(supervisor.NoPlan, "the planner refused the problem: %v", err)
	}
	result.Elapsed = time.Since(begin)
	return result
}

func (s *Solver) solve(result *Result, k *task) error {
	outcome := &result.outcome
	course, found := s.chart(k)
	outcome.Course = course
	if err := s.configure(k); err != nil {
		return err
	}
	if found == route.Closed {
		outcome.Why = noRoute
	}
	// A robot without a route must still get clear of what it touches, and step aside for what moves.
	switch {
	case found == route.Closed && k.clearanceAt(k.here, k.near(k.drive.Least)) < k.drive.Least:
		return s.retreat(result, k)
	case k.route == nil && len(k.World.Moving()) == 0:
		return nil
	}
	if k.body.Settings.Mode == settings.Once {
		return s.planOnce(result, k)
	}
	a, err := s.recede(k)
	if err != nil || k.route == nil && (!a.yielding || !a.isCertified()) {
		return err
	}
	result.Plan, result.Problem = a.plan, a.problem
	switch {
	case !a.isCertified():
		course.idle++
		outcome.Why = noPlan(a.plan)
		return s.retreat(result, k)
	case a.idle && !k.Aligning && course.Path.Length() > k.body.Settings.Goal.Tolerance:
		course.noteIdle(k)
		result.Plan, outcome.Why = nil, tooNarrow(k.drive.Least)
		if k.isFenced() {
			outcome.Why.Detail = "the way leads through space that no sensor has seen"
		}
	default:
		course.idle = 0
	}
	return nil
}

// configure makes the planner that a task needs.
func (s *Solver) configure(k *task) (err error) {
	config := &k.body.Settings
	options := planner.Settings{
		Solver: planner.Solver(config.Solver), Backend: s.Backend, Threads: 1, Tolerance: progressTolerance,
		MaxLinearizations: config.Planner.MaxLinearizations, TimeLimit: s.TimeLimit, MaxWork: workShare * config.Dt * 1e6,
	}
	switch {
	case config.Mode == settings.Once:
		options.Tolerance, options.MaxLinearizations, options.TimeLimit, options.MaxWork = 0, onceLinearizations, oncePatience*s.TimeLimit, onceWork
	case k.drive.Follows:
		options.Tolerance = trackingTolerance
	}
	if s.planner == nil || options != s.settings {
		s.settings = options
		s.planner, err = planner.New(options)
	}
	return err
}
