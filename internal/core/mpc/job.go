package mpc

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/planner"
)

// Job is all that one plan is made from. It never changes.
type Job struct {
	// The plan is to begin at Step, which is at Time, for a robot that will then be as Plant has it.
	Plant Plant
	Step  int
	// Lead is how many steps the next plan will take to come.
	Lead  int
	Time  time.Duration
	World *space.Snapshot

	Goal    r3.Vec
	Heading float64
	Wanted  *route.Path // the path to follow, or nil
	// Along is how much of Wanted is done, and Reverse says to drive it backwards.
	Along   float64
	Reverse bool
	// Final says that Goal is where the robot is to stay, and no cusp.
	Final bool
	// Aligning says that only the heading is left, and Stalled that the goal has come no nearer of late.
	Aligning, Stalled bool
	// Stagnant is for how long it has not.
	Stagnant time.Duration
	// Idle says that a robot in the air has nowhere to go, and is to keep to Goal and Heading.
	Idle bool
	// Creeps says that the robot is to go at a crawl.
	Creeps bool

	Course *Course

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
	// Margin is the clearance that the plan's tube keeps. It is under zero if the robot all but touches something.
	Margin float64
	// Patience is how long it is no use to ask again.
	Patience time.Duration
	// Heading is the one that a robot in the air is to hold if it gets no further plan.
	Heading float64
	// Hovers says that the plan only keeps such a robot where it is.
	Hovers bool
}

// OutcomeOf returns that part of a result.
func OutcomeOf(r *Result) *Outcome { return &r.outcome }
