// Package guide turns where the robot is and what is left to do into a route,
// first guesses and a planning problem, and has the planner solve that.
package guide

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

// TrackingTime is the travel at top speed, in seconds, that costs 1 as a tracking error.
const TrackingTime = 0.5

// Robot is a kind of robot that can be guided.
type Robot interface {
	vehicle.Vehicle

	// Budget estimates the room that the tube will need.
	Budget(s *Scene)
	// Steer writes the setpoint with which a simple follower, at state x and at
	// distance along on the route, goes on from the previous one. It has steps
	// left to come to rest.
	Steer(u, x, previous []float64, along float64, steps int, s *Scene)
	// IsIdle reports whether the follower's motion is under a share of the limits.
	IsIdle(s *Scene, share float64) bool
	// Constrain adds the limits and the cost.
	Constrain(p *planner.Problem, s *Scene)
}

// Job is all that one plan is made from. It never changes.
type Job struct {
	Robot Robot
	Set   estimator.Set
	// Fit is the model and the set of an Optimised robot, and State its state at the
	// request. Until Step it is sent Setpoints.
	Fit       *learn.Fit
	State     learn.State
	Setpoints [][]float64
	// Traction is what the floor gives, in m/s², or 0 if that is not known.
	Traction float64

	World *space.Snapshot
	// Obstacles, for a follower, are grown by the robot's radius. Movers are those that it
	// predicts, at their true size. Removals counts the obstacles that have ever gone.
	Obstacles, Movers []geom.Obstacle
	Removals          int
	Scanned           bool // some of them are the laser's

	// The plan is to begin at Step, Lead steps after the request, from the state
	// Start and after the setpoint Previous. The robot is in that state at Time.
	Time            time.Duration
	Step, Lead      int
	Start, Previous []float64

	Goal    r3.Vec
	Heading float64
	Wanted  *route.Path // the path to follow, or nil
	// Along is how much of Wanted is done, and Reverse says to drive it backwards.
	Along   float64
	Reverse bool
	// Aligning says that only the heading is left, and Stalled that the goal has come no nearer of late.
	Aligning, Stalled bool

	Course *Course
	// Warm is the last plan, which began Shift steps before this one, or nil.
	Warm  *planner.Plan
	Shift int

	// Epoch and Mission tell whether the answer is still wanted.
	Epoch, Mission int
	Issued         time.Duration
}

// Request is a self-contained planning job. It never changes.
type Request struct{ job Job }

// NewRequest seals a job, so that users can carry it and not read it.
func NewRequest(job Job) *Request { return &Request{job} }

// JobOf returns what a request holds.
func JobOf(r *Request) *Job { return &r.job }

// Result is the answer to a Request.
type Result struct {
	// Plan is nil if there was nothing to solve, such as without a route.
	Plan *planner.Plan
	// Problem is what Plan answers. Its model may have more states than are measured.
	Problem *planner.Problem
	// Elapsed covers the route search and the solve.
	Elapsed time.Duration

	outcome Outcome
}

// Outcome is the part of a Result that only the controller reads.
type Outcome struct {
	Job    *Job
	Course *Course
	Why    supervisor.Cause
	// Room is the clearance, from the robot's edge, that a plan needs to begin.
	Room float64
	// Retreat says that the plan backs away, and is to be run though it has no certificate.
	Retreat bool
}

// OutcomeOf returns that part of a result.
func OutcomeOf(r *Result) *Outcome { return &r.outcome }
