package guide

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/progress"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

// idleTime is how long, in seconds, plans get nowhere before the route is told so.
const idleTime = 0.5

// shuntTime is how long a robot that is wedged, on a route that has room, then works itself free.
const shuntTime = 1500 * time.Millisecond

// optimise answers a job by letting the optimiser choose path and speed.
func (s *Solver) optimise(result *Result, job *Job) error {
	b, outcome := job.Robot.Describe(), &result.outcome
	task := progress.Task{
		Body: b, Fit: job.Fit, Traction: job.Traction, Time: job.Time, State: job.State, World: job.World,
		Strict: job.Wanted != nil, Reverse: job.Reverse, Aligning: job.Aligning, Heading: job.Heading,
		Warm: job.Warm, Shift: job.Shift,
	}
	for _, u := range job.Setpoints {
		task.Carry(u)
	}
	outcome.Room = task.Room()
	course, found := s.chartOutline(job, &task, outcome.Room)
	switch outcome.Course = course; found {
	case route.Found:
		task.Route, task.Shunting = course.path, job.Time < course.shunting
		if task.Shunting && !job.Reverse && task.IsFenced() { // there is room to turn in what it sees ahead
			task.Route, task.Shunting = task.StraightOn(), false
		}
	case route.Closed:
		outcome.Why = noRoute
	}
	// A robot without a route must still step aside.
	if task.Route == nil && len(job.World.Moving()) == 0 {
		return nil
	}
	if err := s.racer.Configure(s.options(&b.Settings)); err != nil {
		return err
	}
	answer, err := s.racer.Solve(&task)
	if err != nil || task.Route == nil && (!answer.Yielding || answer.Plan.Status != planner.Certified) {
		return err
	}
	result.Plan, result.Problem = answer.Plan, answer.Problem
	idle := course.idle + 1
	switch course.idle = 0; {
	case answer.Plan.Status != planner.Certified:
		course.idle = idle
		return s.retreat(result, &task)
	case answer.Idle && !job.Aligning && course.path.Length() > b.Settings.Goal.Tolerance:
		course.idle, result.Plan = idle, nil
		if float64(idle)*b.Settings.Dt > idleTime && job.Time >= course.shunting && !course.narrows(&task, outcome.Room) {
			course.shunting = job.Time + shuntTime
		}
		if outcome.Why = tooNarrow(outcome.Room); task.IsFenced() {
			outcome.Why.Detail = "the way leads through space that no sensor has seen"
		}
	}
	return nil
}

// narrows reports whether the robot faces along a route that has, within two of its radii, less
// than some room. One that faces another way, as when the route has turned back, has yet to try it.
func (c *Course) narrows(task *progress.Task, room float64) bool {
	const facing = 0.5 // rad
	radius := task.Body.Outline.Circumscribed()
	way, heading := r3.Sub(c.path.At(radius), c.path.At(0)), task.State.X[learn.Heading]
	if task.Reverse {
		heading += math.Pi
	}
	if math.Abs(geom.Wrap(math.Atan2(way.Y, way.X)-heading)) > facing {
		return false
	}
	for i := 1; i <= 16; i++ {
		if c.charted.Room(float64(i)*radius/8) < room {
			return true
		}
	}
	return false
}

// chartOutline returns the course on which the robot's outline has room.
func (s *Solver) chartOutline(job *Job, task *progress.Task, room float64) (*Course, route.Outcome) {
	b, x := task.Body, &task.State.X
	drive := progress.DriveOf(b, job.Fit, job.Reverse)
	var course Course
	if job.Course != nil {
		course = *job.Course
	}
	s.grown = append(job.World.Still(s.grown[:0]), job.World.Moving()...)
	heading, speed := x[learn.Heading], x[task.Fit.Rate(0)]
	if job.Reverse {
		heading, speed = heading+math.Pi, -speed
	}
	q := route.Query{
		Outline: b.Outline, Margin: room, TopSpeed: drive.Speed, TopTurn: drive.Turn, Dt: b.Settings.Dt,
		Now: job.Time, Start: b.Position(x[:]), Facing: plane.Raised(plane.Unit(heading)), Speed: speed,
		Goal: job.Goal, Wanted: job.Wanted, Along: job.Along, Area: b.Area, Obstacles: s.grown,
		Failed: job.Stalled || float64(course.idle)*b.Settings.Dt > idleTime,
	}
	if maps := job.World.Map(); maps != nil {
		q.Map = maps
	}
	if course.charted != nil {
		q.Along = max(q.Along, course.charted.Along)
	}
	charted, found := s.router.Chart(&q, course.charted)
	course.charted, course.path = charted, charted.Path
	return &course, found
}

// retreat says why there is no certified plan. If the robot is too close to something, and
// has come to rest, it replaces the plan by one that backs away.
func (s *Solver) retreat(result *Result, task *progress.Task) error {
	outcome, b := &result.outcome, task.Body
	here := b.Position(task.State.X[:])
	clearance, inside := task.Clearance(2*outcome.Room+0.01), task.Inside()
	switch {
	case !task.IsAtRest() || min(clearance, inside) > 2*outcome.Room+0.01:
		outcome.Why = noPlan(result.Plan)
		return nil
	case task.World.StillClearance(here, 1) <= 0:
		outcome.Why = supervisor.Because(supervisor.TooClose, "the robot's centre is inside an obstacle; move the robot, or delete the obstacle")
		return nil
	case min(clearance, inside) > 0 && outcome.Course.narrows(task, min(clearance, outcome.Room)):
		// To back away would only bring the robot here again.
		outcome.Why = tooNarrow(outcome.Room)
		return nil
	case inside < -b.Outline.Circumscribed():
		outcome.Why = supervisor.Because(supervisor.OutsideArea, "the robot is %.2f m outside limits.area; move it inside, or widen the area", -inside)
		return nil
	}
	outcome.Why = tooClose(min(clearance, inside), outcome.Room)
	answer, err := s.racer.Retreat(task)
	if err == nil && answer.Plan.Status == planner.Certified && !answer.Idle {
		answer.Plan.Status, answer.Plan.Margin = planner.Infeasible, result.Plan.Margin
		result.Plan, result.Problem, outcome.Retreat = answer.Plan, answer.Problem, true
	}
	return err
}
