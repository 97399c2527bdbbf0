//go:build ros

package node

import (
	"context"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/pose"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// The reasons that only the node knows.
const (
	noClock    controller.Reason = "no_clock"
	badMessage controller.Reason = "bad_message"
	shutdown   controller.Reason = "shutdown"
)

const (
	noClockDetail = "use_sim_time is on, and no time has arrived on " + clockTopic
	// statusPeriod is how often the status goes out while it does not change.
	statusPeriod = 200 * time.Millisecond
	// surveyPeriod is that of the set, the diagnostics, and pictures that have not changed.
	surveyPeriod = time.Second
)

// report is the controller just after a command. It never changes, so any goroutine may read it.
type report struct {
	wire.Report
	arrivals arrivals
	// located says that the robot's outline is at here, and faces heading.
	located   bool
	outline   geom.Outline
	here      r2.Vec
	heading   float64
	obstacles func() []controller.Obstacle
	survey    *survey
}

// survey is the part of a report that changes slowly. The reports of one surveyPeriod share it.
type survey struct {
	made          time.Time
	set           *msgs.Disturbance
	learnt        controller.Learnt
	learntMessage *msgs.Learnt
	correction    pose.Report
	memoryNotice  string
	writeMemory   func() error
}

func (r *report) sameState(other *report) bool {
	return r.Status.Phase == other.Status.Phase && r.Status.Reason == other.Status.Reason
}

// describe makes the latest report. It goes to the reporter if it has news, or none has gone for a while.
func (o *owner) describe() {
	r, last := o.report(o.latest.Load().survey), o.queued
	o.latest.Store(r)
	if r.sameState(last) && r.Policy == last.Policy && r.survey == last.survey && time.Since(o.lastQueued) < statusPeriod {
		return
	}
	select {
	case o.reports <- r:
		o.queued, o.lastQueued = r, time.Now()
	default: // the reporter is behind; the next command tries again
	}
}

// report describes the controller. It keeps the survey unless that is old.
func (o *owner) report(s *survey) *report {
	c, now := o.controller, o.Now()
	p, heading, located := c.Pose()
	r := &report{
		Report: o.bridge.Report(now), arrivals: o.arrivals, obstacles: c.Sketch(), survey: s,
		located: located, outline: c.Body().Outline, here: r2.Vec{X: p.X, Y: p.Y}, heading: heading,
	}
	o.explain(&r.Status)
	if time.Since(s.made) >= surveyPeriod {
		r.survey = &survey{
			made: time.Now(), set: o.bridge.DisturbanceMessage(now, r.Status),
			learnt: c.Learnt(), learntMessage: o.bridge.LearntMessage(now, r.Status),
			correction: c.PoseReport(), memoryNotice: c.MemoryNotice(), writeMemory: c.Remember(),
		}
	}
	return r
}

// explain gives a status the node's own reasons.
func (o *owner) explain(s *controller.Status) {
	switch _, known := o.clock.now(); {
	case !known:
		s.Phase, s.Reason, s.Detail = controller.Waiting, noClock, noClockDetail
	case !o.isActive():
		s.Phase, s.Reason, s.Detail = controller.Waiting, supervisor.Inactive, inactiveDetail
	case s.Reason == controller.StopRequested && o.stoppedFor != "":
		s.Reason, s.Detail = badMessage, o.stoppedFor
	}
}

// memoryPeriod is how often what has been learnt is written, so that a robot that
// loses power loses little of it.
const memoryPeriod = 10 * time.Second

// keepMemory writes the latest survey to disturbance.memory, if that is set, and once more at the end.
// It does so only if more has been learnt, which spares the flash of a robot at rest.
func (n *node) keepMemory(ctx context.Context) {
	var kept float64 // the seconds of motion behind what was written last
	keep := func() {
		s := n.latest.Load().survey
		if s.learnt.Seconds == kept {
			return
		}
		if err := s.writeMemory(); err != nil {
			n.log.Throttled("memory", rcl.Warn, "%v", err)
			return
		}
		kept = s.learnt.Seconds
	}
	every(ctx, memoryPeriod, keep)
	keep() // in case the owner has stalled
	<-n.ownerGone
	keep()
}
