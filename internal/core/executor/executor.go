// Package executor holds the policy in force and the next, and turns them into setpoints.
package executor

import (
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

const (
	// latencyKeep is what each solve leaves of the longest recent latency.
	latencyKeep = 0.9
	// maxLead bounds how far ahead, in seconds, a plan is asked to begin.
	maxLead = 2.0
)

// Executor is the state of the policies and of the exchange with the solver.
// The zero value has no policy.
type Executor struct {
	// active is in force, and pending waits for its first step.
	active, pending *execution
	policies        int
	// epoch counts interruptions. A result from an earlier one is void.
	epoch       int
	outstanding *mpc.Job
	latency     float64 // in seconds
	// warmEnd is the step at which the last certified plan ends, and warm says that the outstanding one begins before.
	warmEnd int
	warm    bool
	lookout mpc.Lookout
}

// execution is a certified plan with its place among the steps.
type execution struct {
	*mpc.Outcome
	plan *planner.Plan
	// centre is that of its set, unless its model holds that.
	centre []float64
	// policy is the plan in the coordinates of the measured state.
	policy *Policy
	// It is in force from step first until step end, which is early if it is blocked.
	first, end int
}

// IsExecuting reports whether a policy is in force.
func (e *Executor) IsExecuting() bool { return e.active != nil }

// IsUnderWay reports whether it is more than a hover.
func (e *Executor) IsUnderWay() bool { return e.active != nil && !e.active.Hovers }

// IsIdle reports whether it is the hover of a robot that has nowhere to go.
func (e *Executor) IsIdle() bool { return e.active != nil && e.active.Job.Idle }

// HasPlan reports whether a policy is in force or waits for its step.
func (e *Executor) HasPlan() bool { return e.active != nil || e.pending != nil }

// IsAwaiting reports whether a plan that is still wanted is being made.
func (e *Executor) IsAwaiting() bool { return e.outstanding != nil && e.outstanding.Epoch == e.epoch }

// IsOverdue reports whether the plan that is being made should have begun by a step.
func (e *Executor) IsOverdue(step int) bool {
	return e.outstanding != nil && step >= e.outstanding.Step
}

// CanAsk reports whether there is room for another plan.
func (e *Executor) CanAsk() bool { return e.outstanding == nil && e.pending == nil }

// Policy returns the certified policy in force, or nil.
func (e *Executor) Policy() *Policy {
	if e.active == nil {
		return nil
	}
	return e.active.policy
}

// Heading returns the [mpc.Outcome.Heading] of the policy in force, which there must be.
func (e *Executor) Heading() float64 { return e.active.Heading }

// Drop voids every plan, made or under way.
func (e *Executor) Drop() {
	e.active, e.pending, e.warmEnd = nil, nil, 0
	e.epoch++
}

// Recall voids the plans that would lead somewhere, but for the one in force, which then runs to its stop.
func (e *Executor) Recall() {
	if e.pending != nil && !e.pending.Job.Idle {
		e.pending = nil
	}
	if e.outstanding != nil && !e.outstanding.Idle {
		e.epoch++
	}
}

// notice returns the seconds that a plan needs before its step: its own, and half a tick.
func (e *Executor) notice(s *settings.Settings) float64 { return e.latency + 0.5/s.ControlRate }

// Lead returns how many steps ahead a plan must begin to come in time.
func (e *Executor) Lead(s *settings.Settings) int {
	if s.Mode != settings.Receding {
		return 1
	}
	return 1 + int(min(e.notice(s), maxLead)/s.Dt)
}

// Amendable returns the job of the plan that waits for its step, if another could still come in time to replace it.
func (e *Executor) Amendable(s *settings.Settings, step *vehicle.Step, now time.Duration) *mpc.Job {
	if e.pending == nil || e.outstanding != nil || s.Mode != settings.Receding {
		return nil
	}
	if left := (step.Boundary - now).Seconds() + float64(e.pending.first-step.Number)*s.Dt; left < e.notice(s) {
		return nil
	}
	return e.pending.Job
}

// Nominal returns the nominal setpoint of the policy in force at a step, or nil past its end.
func (e *Executor) Nominal(step int) []float64 {
	if a := e.active; a != nil && step < a.end {
		return a.plan.UBar[step-a.first]
	}
	return nil
}

// Ask seals a job, and notes that it is outstanding.
func (e *Executor) Ask(job mpc.Job) *mpc.Request {
	job.Epoch, e.warm = e.epoch, job.Step < e.warmEnd
	r := mpc.NewRequest(job)
	e.outstanding = mpc.JobOf(r)
	return r
}

// Receive takes a result. It reports whether that answers the outstanding
// request, and whether nothing has voided it since. If so a certified plan
// waits for its step.
func (e *Executor) Receive(now time.Duration, result *mpc.Result) (answers, current bool) {
	job := e.outstanding
	if e.outstanding = nil; result == nil || job == nil || mpc.OutcomeOf(result).Job != job {
		return false, false
	}
	if e.warm { // a first plan, with its route search, says little about the next
		e.latency = max(latencyKeep*e.latency, min((now-job.Issued).Seconds(), maxLead))
	}
	if job.Epoch != e.epoch {
		return true, false
	}
	if plan, outcome := result.Plan, mpc.OutcomeOf(result); plan != nil && plan.Status == planner.Certified {
		e.pending = &execution{Outcome: outcome, plan: plan, centre: result.Problem.Disturbance.Mean, policy: policyOf(plan, job.Plant.Describe().NX), first: job.Step}
		e.warmEnd = job.Step + len(plan.UBar)
	}
	return true, true
}

// Adopt puts the pending policy in force when its step has come. It reports
// whether one was due, with what there is to say of it.
func (e *Executor) Adopt(b *vehicle.Body, s *vehicle.Step) (due bool, why supervisor.Cause) {
	next := e.pending
	if next == nil || next.first > s.Number {
		return false, why
	}
	e.pending = nil
	// A late plan can still begin if the robot has been waiting at its start.
	if next.first != s.Number && (e.active != nil || !next.isAtStart(b, s.Z)) {
		return true, supervisor.Because(supervisor.LatePlan, "a plan came after its first step; solves take %.0f ms, and dt is %g s", 1e3*e.latency, b.Settings.Dt)
	}
	p := next.policy
	e.policies++
	next.first, next.end = s.Number, s.Number+len(p.UBar)
	p.Sequence, p.Start, p.Dt, p.Delay = e.policies, s.Boundary, seconds.Duration(b.Settings.Dt), seconds.Duration(s.Delay)
	e.active, e.warmEnd = next, next.end
	return true, next.Why
}

func (e *execution) isAtStart(b *vehicle.Body, x []float64) bool {
	plan := e.policy
	offset := r3.Sub(b.Position(x), b.Position(plan.XBar[0]))
	direction := make([]float64, b.NX)
	geom.Put(direction, geom.Direction(offset))
	return geom.Norm(offset) <= mpc.WidthAlong(direction, plan.Tube[0])+mpc.Allowance
}

// Retire ends the policy in force if it has run out by a step. It reports that,
// and whether the policy ran to its planned end.
func (e *Executor) Retire(step int) (ended, complete bool) {
	a := e.active
	if a == nil || step < a.end {
		return false, false
	}
	e.active = nil
	return true, a.end == a.first+len(a.plan.UBar)
}

// Setpoint writes u = clamp(ū_k + K_k d_k), using d for d_k. d_0 is the offset
// from the plan's start, and a later d_k the last step's residual less the plan's centre.
func (e *Executor) Setpoint(u, d []float64, v vehicle.Vehicle, s *vehicle.Step) {
	a, b := e.active, v.Describe()
	k := s.Number - a.first
	if k == 0 {
		floats.SubTo(d, s.Z, a.policy.XBar[0])
	} else {
		copy(d, s.Residual)
	}
	if k > 0 {
		b.AddTurned(d, a.centre, -1, a.plan.XBar[k-1][b.Heading])
	}
	for i, nominal := range a.plan.UBar[k] {
		if u[i] = nominal; b.Settings.Planner.Feedback {
			u[i] += floats.Dot(a.policy.Gains[k][i], d)
		}
	}
	v.Limit(u)
}

var (
	tubeBlocked = supervisor.Cause{Reason: supervisor.TubeBlocked, Detail: "an obstacle has appeared inside the tube"}
	leftTube    = supervisor.Cause{Reason: supervisor.LeftTube, Detail: "the robot has left its tube, toward an obstacle"}
)

// Check says why the policy in force is no longer clear, for a robot that is now known as p, and ends it if the next plan cannot be waited for.
func (e *Executor) Check(p mpc.Plant, s *vehicle.Step, around *space.Snapshot) (why supervisor.Cause) {
	a := e.active
	if a == nil {
		return why
	}
	v := e.lookout.Check(p, a.Job.Plant, around, a.plan, a.Margin, s.Number-a.first, s.Boundary+seconds.Duration(s.Delay))
	if p.Describe().Settings.Mode == settings.Once {
		v.Strayed = v.Strayed && v.Brake // until then, the plan's own feedback may bring the robot back
		v.Brake = v.Brake || v.Blocked   // no next plan will go round it
	}
	if v.Brake {
		a.end = s.Number
	}
	switch {
	case v.Blocked:
		return tubeBlocked
	case v.Strayed:
		return leftTube
	}
	return why
}
