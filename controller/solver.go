package controller

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/route"
	"github.com/nrto-go/nrto/planner"
)

// Request is a self-contained planning job. It never changes.
type Request struct {
	vehicle vehicle
	set     estimator.Set
	// obstacles are grown by the robot's radius. removals counts those that have ever gone.
	obstacles []route.Obstacle
	removals  int

	// The plan is to begin at step, lead steps after the request, from the state
	// start and after the setpoint previous.
	step, lead      int
	start, previous []float64

	goal    r3.Vec
	heading float64
	wanted  *route.Path // the path to follow, or nil
	// aligning says that only the heading is left, and stalled that the goal has come no nearer of late.
	aligning, stalled bool

	course *course
	// warm is the last plan, which began shift steps before this one, or nil.
	warm  *planner.Plan
	shift int

	epoch, mission int
	issued         time.Duration
}

// Result is the answer to a Request.
type Result struct {
	// Plan is nil if there was nothing to solve, such as without a route.
	Plan *planner.Plan
	// Problem is what Plan answers.
	Problem *planner.Problem
	// Elapsed covers the route search and the solve.
	Elapsed time.Duration

	request *Request
	course  *course
	why     cause
	// room is the clearance, from the robot's edge, that a plan needs to begin.
	room float64
}

// Solver answers requests, on any one goroutine at a time. The zero value is ready to use.
type Solver struct {
	// Backend is nil for the CPU.
	Backend planner.Backend
	// TimeLimit bounds each solve of a replan in wall time. Zero means none,
	// which makes runs repeatable.
	TimeLimit time.Duration

	warm, cold workspace
	finder     route.Finder
	grown      []route.Obstacle
	near       []route.Obstacle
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
)

// Solve answers r.
func (s *Solver) Solve(r *Request) *Result {
	begin := time.Now()
	result := &Result{request: r}
	if err := s.answer(result, &scene{Request: r, body: r.vehicle.shape()}); err != nil {
		result.Plan, result.why = nil, because(NoPlan, "the planner refused the problem: %v", err)
	}
	result.Elapsed = time.Since(begin)
	return result
}

func (s *Solver) answer(result *Result, sc *scene) error {
	sc.measure(s.grown)
	s.grown = sc.grown
	result.course = s.chart(sc)

	here := sc.body.position(sc.start)
	clearance, actual := sc.field.Clearance(here), clearanceAt(here, sc.obstacles, sc.body.floor)
	result.room = max(0, actual-clearance) + sc.tight + allowance
	tooClose := because(TooClose, "the clearance is %.3f m, and a certified plan needs about %.3f m", actual, result.room)
	switch {
	case clearance < sc.spread[0]/2-allowance:
		result.why = tooClose
		return nil
	case result.course == nil:
		result.why = because(NoRoute, "obstacles close every way to the goal")
		return nil
	}
	sc.path = result.course.path

	var err error
	if sc.body.settings.Mode == Once {
		err = s.planOnce(result, sc)
	} else {
		err = s.replan(result, sc)
	}
	if err != nil || result.Plan == nil || result.Plan.Status == planner.Certified {
		return err
	}
	if result.why = noPlan(result.Plan); clearance < sc.tight {
		result.why = tooClose
	}
	return nil
}

func noPlan(plan *planner.Plan) cause {
	why := because(NoPlan, "no certified plan: %s, with a margin of %.3g", plan.Status, plan.Margin)
	if d := plan.Diagnosis; d != nil && len(d.Conflicts) > 0 {
		why.detail += "; in conflict: " + strings.Join(d.Conflicts[:min(3, len(d.Conflicts))], ", ")
	}
	return why
}

// replan tracks the follower over the longest horizon that has room, or failing that the shortest.
func (s *Solver) replan(result *Result, sc *scene) error {
	if sc.follow(sc.maxHorizon); sc.isHalted() {
		result.why = because(NoProgress, "the way ahead is too narrow: a certified plan needs about %.3f m of clearance", result.room)
		return nil
	}
	horizon := sc.fittingHorizon()
	if horizon < sc.maxHorizon {
		sc.follow(horizon)
	}
	err := s.solve(result, sc, sc.problem(), sc.warm)
	if err != nil || result.Plan.Status == planner.Certified || horizon == sc.body.minHorizon && sc.warm == nil {
		return err
	}
	sc.follow(sc.body.minHorizon)
	return s.solve(result, sc, sc.problem(), nil)
}

// planOnce plans the whole way, into the largest box within the goal's
// tolerance. If the tube cannot be made to fit that, it settles for a wider box.
func (s *Solver) planOnce(result *Result, sc *scene) error {
	settings := &sc.body.settings
	length, seconds := sc.path.Length(), float64(settings.Horizon)*settings.Dt
	if reach := sc.body.topSpeed * seconds; length-settings.Goal.Tolerance > reach {
		result.why = because(NoPlan, "the goal is %.2f m away and one plan reaches %.2f m: raise horizon, or use mode receding", length, reach)
		return nil
	}
	top := sc.speed
	for sc.speed = min(top, max(1.2*length/seconds, top/5)); ; sc.speed = min(top, 1.15*sc.speed) {
		sc.follow(settings.Horizon)
		if sc.speed == top || route.Distance(sc.body.position(sc.reference[settings.Horizon]), sc.goal) < settings.Goal.Tolerance/3 {
			break
		}
	}
	for _, widening := range []float64{1, 1.6, 2.5} {
		p := sc.problem()
		sc.aimAtGoal(p, widening)
		if err := s.solve(result, sc, p, nil); err != nil {
			return err
		}
		if result.Plan.Status == planner.Certified {
			if widening > 1 {
				result.why = because(GoalUncertain, "the plan is certain to end only within %.2f m of the goal: "+
					"raise horizon, or start from a fitted set with disturbance.file", widening*settings.Goal.Tolerance)
			}
			break
		}
	}
	return nil
}

// solve fills in the result's plan, certified only if it clears every obstacle
// and ends where the robot can stop.
func (s *Solver) solve(result *Result, sc *scene, p *planner.Problem, warm *planner.Plan) error {
	settings := &sc.body.settings
	options := planner.Settings{
		Solver: planner.Solver(settings.Solver), Backend: s.Backend, Threads: 1,
		Tolerance: replanTolerance, MaxLinearizations: settings.Planner.MaxLinearizations, TimeLimit: s.TimeLimit,
	}
	w := &s.warm
	if settings.Mode == Once {
		w, options.Tolerance, options.MaxLinearizations, options.TimeLimit = &s.cold, 0, 0, 0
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
	for round, shift := 1, sc.shift; ; round++ {
		var err error
		if warm != nil {
			err = w.planner.Replan(plan, p, warm, shift)
		} else {
			err = w.planner.Solve(plan, p, sc.guess)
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
				plan.Status, plan.Margin = planner.Infeasible, -sc.field.Clearance(sc.vehicle.restingPoint(end))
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
func (s *Solver) addTouched(p *planner.Problem, plan *planner.Plan, sc *scene) (count int, least float64) {
	s.near = sc.body.within(s.near[:0], sc.grown, plan.XBar, plan.Tube, 0)
	for _, o := range s.near {
		var margin float64
		for t := 1; t < len(plan.XBar); t++ {
			margin = min(margin, sc.body.tubeMargin(o, sc.body.position(plan.XBar[t]), plan.Tube[t]))
		}
		if margin < -1e-6 {
			p.Obstacles = append(p.Obstacles, sphere(o))
			count, least = count+1, min(least, margin)
		}
	}
	return count, least
}

func sphere(o route.Obstacle) planner.Sphere {
	centre := []float64{o.Center.X, o.Center.Y, o.Center.Z}
	if o.Cylinder {
		centre = centre[:2]
	}
	return planner.Sphere{Center: centre, Radius: o.Radius}
}

// problem returns the problem of tracking the reference.
func (s *scene) problem() *planner.Problem {
	initial := new(mat.SymDense)
	initial.ScaleSym(float64(s.lead), s.set.Covariance)
	p := &planner.Problem{
		Model: s.body.planned, Horizon: len(s.guess), Dt: s.body.settings.Dt, Start: s.start,
		Obstacles: s.nearObstacles(), Cost: planner.Cost{Reference: s.reference},
		Disturbance: planner.Disturbance{Tau: s.tau, Initial: initial, Step: s.set.Covariance, Mean: s.set.Mean, BodyFrame: true},
	}
	s.vehicle.constrain(p, s)
	return p
}

// nearObstacles returns those that the reference comes closest to.
func (s *scene) nearObstacles() []planner.Sphere {
	type candidate struct {
		index int
		gap   float64
	}
	var near []candidate
	horizon := len(s.guess)
	stride := s.body.topSpeed * s.body.settings.Dt
	slack, middle := 2*s.spread[horizon]+2*stride, s.body.position(s.reference[horizon/2])
	for i, o := range s.grown {
		if limit := o.Radius + slack + stride*float64(horizon/2+1); r3.Norm2(o.Offset(middle)) > limit*limit {
			continue
		}
		gap := math.Inf(1)
		for _, x := range s.reference[1:] {
			gap = min(gap, o.Clearance(s.body.position(x)))
		}
		if gap < slack {
			near = append(near, candidate{i, gap})
		}
	}
	if len(near) > firstObstacles {
		slices.SortFunc(near, func(a, b candidate) int { return cmp.Compare(a.gap, b.gap) })
		near = near[:firstObstacles]
		slices.SortFunc(near, func(a, b candidate) int { return a.index - b.index })
	}
	spheres := make([]planner.Sphere, len(near))
	for i, c := range near {
		spheres[i] = sphere(s.grown[c.index])
	}
	return spheres
}

// aimAtGoal makes p end in the goal's box, widened by a factor.
func (s *scene) aimAtGoal(p *planner.Problem, widening float64) {
	b, goal := s.body, &s.body.settings.Goal
	half := widening * goal.Tolerance / math.Sqrt(float64(b.dim))
	end := slices.Clone(s.reference[p.Horizon])
	for i, centre := range []float64{s.goal.X, s.goal.Y, s.goal.Z}[:b.dim] {
		p.Goal.Min, p.Goal.Max = append(p.Goal.Min, centre-half), append(p.Goal.Max, centre+half)
		end[i] = centre
	}
	p.Cost.Reference = append(slices.Clone(s.reference[:p.Horizon]), end)
}

// cause is a Reason with its sentence. The zero value is no reason.
type cause struct {
	reason Reason
	detail string
}

func because(reason Reason, format string, args ...any) cause {
	return cause{reason, fmt.Sprintf(format, args...)}
}
