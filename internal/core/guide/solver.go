package guide

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/progress"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

// Solver answers requests, on any one goroutine at a time. The zero value is ready to use.
type Solver struct {
	// Backend is nil for the CPU.
	Backend planner.Backend
	// TimeLimit bounds each solve of a replan in wall time; one of mode once
	// gets five times that. Zero means none, which makes runs repeatable.
	TimeLimit time.Duration

	warm, cold workspace
	router     route.Router
	racer      progress.Racer
	finder     route.Finder
	grown      []geom.Obstacle
	near       []geom.Obstacle
}

// workspace is a planner that is kept while its settings stay the same.
type workspace struct {
	planner  *planner.Planner
	settings planner.Settings
}

const (
	// firstObstacles bounds those that a problem starts with. Any other that the
	// plan then touches is added, for at most obstacleRounds solves.
	firstObstacles = 40
	obstacleRounds = 4
	// replanTolerance is loose, since the next replan carries on from this one.
	replanTolerance = 0.02
	// workShare of a step is about the most that one solve takes. A replan has a few.
	workShare = 0.05
)

// Solve answers r.
func (s *Solver) Solve(r *Request) *Result {
	begin := time.Now()
	result := &Result{outcome: Outcome{Job: &r.job}}
	var err error
	if job := &r.job; job.Fit != nil {
		err = s.optimise(result, job)
	} else {
		err = s.track(result, &Scene{Job: job, body: job.Robot.Describe()})
	}
	if err != nil {
		result.Plan, result.outcome.Why = nil, supervisor.Because(supervisor.NoPlan, "the planner refused the problem: %v", err)
	}
	result.Elapsed = time.Since(begin)
	return result
}

// track answers a job by tracking a follower.
func (s *Solver) track(result *Result, sc *Scene) (err error) {
	if !s.survey(result, sc, sc.body.Settings.Horizon) {
		return nil
	}
	if sc.body.Settings.Mode == settings.Once {
		err = s.planOnce(result, sc)
	} else {
		err = s.replan(result, sc)
	}
	if err != nil || result.Plan == nil || result.Plan.Status == planner.Certified {
		return err
	}
	if result.outcome.Why = noPlan(result.Plan); sc.Field.Clearance(sc.body.Position(sc.Start)) < sc.Tight {
		result.outcome.Why = sc.tooClose(result.outcome.Room)
	} else if sc.body.Settings.Mode == settings.Once {
		result.outcome.Why.Detail += "; use mode receding, or start from a fitted set with disturbance.file"
	}
	return nil
}

// survey sizes the tube of a horizon and finds the route. It reports whether a plan is worth trying.
func (s *Solver) survey(result *Result, sc *Scene, horizon int) bool {
	sc.measure(horizon, s.grown)
	s.grown = sc.grown
	result.outcome.Course = s.chart(sc)
	here := sc.body.Position(sc.Start)
	result.outcome.Room = sc.margin + sc.halfStride()*sc.halfStride()/(2*max(sc.body.Settings.RobotRadius, sc.halfStride())) + sc.Tight + Allowance
	switch {
	case sc.Field.Clearance(here) < sc.Spread[0]/2-Allowance:
		result.outcome.Why = sc.tooClose(result.outcome.Room)
	case result.outcome.Course == nil:
		result.outcome.Why = noRoute
	default:
		sc.Path = result.outcome.Course.path
		return true
	}
	return false
}

func (s *Scene) tooClose(room float64) supervisor.Cause {
	clearance := geom.LeastClearance(s.body.Position(s.Start), s.Obstacles, s.body.Floor)
	return tooClose(clearance, room)
}

// options returns the planner's settings for a replan.
func (s *Solver) options(config *settings.Settings) planner.Settings {
	return planner.Settings{
		Solver: planner.Solver(config.Solver), Backend: s.Backend, Threads: 1,
		Tolerance: replanTolerance, MaxLinearizations: config.Planner.MaxLinearizations, TimeLimit: s.TimeLimit,
		MaxWork: workShare * config.Dt * 1e6,
	}
}

// replan tracks the follower over the longest horizon that has room, or failing that the shortest.
func (s *Solver) replan(result *Result, sc *Scene) error {
	sc.chooseSwerve()
	if sc.follow(sc.Longest); sc.isHalted() {
		result.outcome.Why = tooNarrow(result.outcome.Room)
		return nil
	}
	horizon := sc.fittingHorizon()
	if horizon < sc.Longest {
		sc.follow(horizon)
	}
	warm := sc.warmStart()
	err := s.solve(result, sc, sc.problem(), warm)
	if err != nil || result.Plan.Status == planner.Certified || horizon == sc.Shortest && warm == nil {
		return err
	}
	sc.follow(sc.Shortest)
	return s.solve(result, sc, sc.problem(), nil)
}

// solve fills in the result's plan, certified only if it clears every obstacle,
// heeds what moves, and ends where the robot can stop.
func (s *Solver) solve(result *Result, sc *Scene, p *planner.Problem, warm *planner.Plan) error {
	config := &sc.body.Settings
	options := s.options(config)
	w := &s.warm
	if config.Mode == settings.Once {
		w, options.Tolerance, options.MaxLinearizations, options.TimeLimit = &s.cold, 0, onceLinearizations, oncePatience*s.TimeLimit
		options.MaxWork = onceWork
	}
	if w.planner == nil || w.settings != options {
		fresh, err := planner.New(options)
		if err != nil {
			return err
		}
		w.planner, w.settings = fresh, options
	}

	plan, spent := new(planner.Plan), 0
	if result.Plan != nil {
		spent = result.Plan.Linearizations
	}
	for round, shift := 1, sc.Shift; ; round++ {
		var err error
		if warm != nil {
			err = w.planner.Replan(plan, p, warm, shift)
		} else {
			err = w.planner.Solve(plan, p, sc.Guess)
		}
		if err != nil {
			return err
		}
		plan.Linearizations += spent
		result.Plan, result.Problem = plan, p
		if plan.Status != planner.Certified {
			return nil
		}
		touched, margin := s.addTouched(p, plan, sc)
		if touched == 0 {
			if end := plan.XBar[p.Horizon]; !sc.canStop(end) {
				plan.Status, plan.Margin = planner.Infeasible, -sc.Field.Clearance(sc.Robot.RestingPoint(end))
			} else if sc.hazards.FirstBreach(sc.Robot, plan.XBar, plan.Tube) > 0 {
				plan.Status, plan.Diagnosis = planner.Infeasible, &planner.Diagnosis{Conflicts: []string{moverName}}
			}
			return nil
		}
		if round == obstacleRounds {
			plan.Status, plan.Margin = planner.IterationLimit, -margin
			return nil
		}
		warm, shift, spent = plan, 0, plan.Linearizations
	}
}

// addTouched adds to p the obstacles that the plan's tube touches, and returns
// their number and the least margin.
func (s *Solver) addTouched(p *planner.Problem, plan *planner.Plan, sc *Scene) (count int, least float64) {
	s.near = sc.body.Within(s.near[:0], sc.grown, plan.XBar, plan.Tube, 0)
	for _, o := range s.near {
		var margin float64
		for t := 1; t < len(plan.XBar); t++ {
			margin = min(margin, sc.body.TubeMargin(o, sc.body.Position(plan.XBar[t]), plan.Tube[t]))
		}
		if margin < -1e-6 {
			p.Obstacles = append(p.Obstacles, sphere(o))
			count, least = count+1, min(least, margin)
		}
	}
	return count, least
}

func sphere(o geom.Obstacle) planner.Sphere {
	centre := []float64{o.Center.X, o.Center.Y, o.Center.Z}
	if o.Cylinder {
		centre = centre[:2]
	}
	return planner.Sphere{Center: centre, Radius: o.Radius}
}
