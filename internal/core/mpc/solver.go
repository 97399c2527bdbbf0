package mpc

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/ilqr"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

const (
	// tolerance is the relative fall in cost that is left to the next replan.
	tolerance = 0.02
	// Once the goal has come no nearer for patientTime, plans are apart by that time over patientShare, and mostPatience at most.
	patientTime, patientShare, mostPatience = 6 * time.Second, 20, time.Second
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
	ilqr      ilqr.Solver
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
	if err := s.configure(k); err != nil {
		return err
	}
	if k.Idle {
		a, err := s.hover(k)
		result.take(&a)
		outcome.Hovers = true
		return err
	}
	course, found := s.chart(k)
	outcome.Course = course
	if found == route.Closed {
		outcome.Why, outcome.Patience = noRoute, k.patience()
	}
	if why := k.misplacement(); why.Holds() && !k.body.Drifts {
		outcome.Why = why
		return nil
	}
	// A robot without a route must still get clear of what it touches, and step aside for what moves.
	clearance := min(k.clearanceAt(k.here, k.near(k.drive.Least)), k.insideAt(k.here))
	switch {
	case found == route.Closed && clearance < k.drive.Least:
		return s.retreat(result, k)
	case k.route == nil && (len(k.World.Moving()) == 0 && !k.body.Drifts || k.body.Settings.Mode == settings.Once):
		return nil
	case k.body.Settings.Mode == settings.Once:
		return s.planOnce(result, k)
	}
	backsAway := clearance < k.margin() && !k.body.Drifts
	if backsAway {
		k.drive = k.Plant.Drive(Creep)
	}
	a, err := s.recede(k, course)
	if err != nil || k.route == nil && (!a.yielding && !k.body.Drifts || !a.isCertified()) {
		return err
	}
	result.take(&a)
	outcome.Hovers = k.body.Drifts && !a.yielding && (k.route == nil || a.idle)
	switch {
	case !a.isCertified():
		if outcome.Why = noPlan(a.plan); a.idle || !k.body.Drifts {
			course.idle++
		}
	case a.idle && course.seeking:
		course.idle++
	case a.idle && !k.Aligning && course.Path.Length() > k.body.Settings.Goal.Tolerance:
		course.idle++
		if outcome.Why, outcome.Patience = course.hindrance(k), k.patience(); !k.body.Drifts { // a hover needs its plan
			result.Plan = nil
		}
	case backsAway, k.body.Drifts && clearance < k.drive.Least:
		course.idle, outcome.Why = 0, tooClose(clearance, k.drive.Least)
	case a.idle && !k.body.Drifts:
		course.idle++
	default:
		course.idle = 0
	}
	return nil
}

func (r *Result) take(a *answer) {
	r.Plan, r.Problem, r.outcome.Margin, r.outcome.Heading = a.plan, a.problem, a.margin, a.heading
}

// patience returns how long a robot that gets nowhere may wait before it looks again. Something that moves cannot be waited for.
func (k *task) patience() time.Duration {
	if k.body.Drifts || len(k.World.Moving()) > 0 || k.Stagnant < patientTime {
		return 0
	}
	return min(k.Stagnant/patientShare, mostPatience)
}

// configure makes the planner that a task needs.
func (s *Solver) configure(k *task) (err error) {
	config := &k.body.Settings
	options := planner.Settings{
		Solver: planner.Solver(config.Solver), Backend: s.Backend, Threads: 1, Tolerance: tolerance,
		MaxLinearizations: config.Planner.MaxLinearizations, TimeLimit: s.TimeLimit, MaxWork: workShare * config.Dt * 1e6,
	}
	if config.Mode == settings.Once {
		options.Tolerance, options.MaxLinearizations, options.TimeLimit, options.MaxWork = 0, onceLinearizations, oncePatience*s.TimeLimit, onceWork
	}
	if s.planner == nil || options != s.settings {
		s.settings = options
		s.planner, err = planner.New(options)
	}
	return err
}
