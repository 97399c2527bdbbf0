//go:build ros

package node

import (
	"context"
	"errors"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// The reasons that only the node knows.
const (
	noClock    controller.Reason = "no_clock"
	badMessage controller.Reason = "bad_message"
	shutdown   controller.Reason = "shutdown"
)

const (
	reportBacklog = 64
	// slowPeriod is that of the set, the diagnostics, and pictures that have not changed.
	slowPeriod = time.Second
	// picturePeriod is the least time between two pictures.
	picturePeriod = 90 * time.Millisecond
)

// report is the core's state just after a command.
type report struct {
	now     time.Duration
	status  controller.Status
	policy  *controller.Policy
	message *msgs.Status
}

func (r report) sameState(other report) bool {
	return r.status.Phase == other.status.Phase && r.status.Reason == other.status.Reason
}

// status is the core's, with the node's own reasons. It needs the core's lock.
func (n *node) status() controller.Status {
	s := n.bridge.Status()
	if _, known := n.clock.now(); !known {
		s.Phase, s.Reason, s.Detail = controller.Waiting, noClock, "use_sim_time is on, and no time has arrived on "+clockTopic
	} else if !n.isActive() {
		s.Phase, s.Reason, s.Detail = controller.Waiting, supervisor.Inactive, inactiveDetail
	} else if s.Reason == controller.StopRequested && n.refusals.stoppedFor != "" {
		s.Reason, s.Detail = badMessage, n.refusals.stoppedFor
	}
	return s
}

// reporter publishes all but the commands.
type reporter struct {
	*node
	queue chan report

	statuses    *rosio.Publisher[*msgs.Status]
	policies    *rosio.Publisher[*msgs.Policy]
	sets        *rosio.Publisher[*msgs.Disturbance]
	paths       *rosio.Publisher[*msgs.Path]
	tubes       *rosio.Publisher[*msgs.MarkerArray]
	known       *rosio.Publisher[*msgs.MarkerArray]
	diagnostics *rosio.Publisher[*msgs.DiagnosticArray]

	last                report
	drawn               *controller.Policy
	lastSlow, lastDrawn time.Time
	loggedRest          bool // the log has not shown the robot moving since it last stood
}

func (n *node) setUpReporter() error {
	r := &reporter{node: n, queue: make(chan report, reportBacklog)}
	n.reporter = r
	latched := rcl.QoS{Depth: 1, TransientLocal: true}
	return errors.Join(
		advertise(n, &r.statuses, "~/status", rcl.QoS{}),
		advertise(n, &r.policies, "~/policy", latched),
		advertise(n, &r.sets, "~/disturbance", latched),
		advertise(n, &r.paths, "~/path", rcl.QoS{Depth: 1}),
		advertise(n, &r.tubes, "~/tube", rcl.QoS{Depth: 1}),
		advertise(n, &r.known, "~/known_obstacles", rcl.QoS{Depth: 1}),
		advertise(n, &r.diagnostics, "/diagnostics", rcl.QoS{}),
	)
}

func advertise[M msgs.Message](n *node, p **rosio.Publisher[M], topic string, qos rcl.QoS) (err error) {
	*p, err = rosio.Advertise[M](n.ros, topic, qos)
	return err
}

func (r *reporter) run(ctx context.Context) {
	for {
		select {
		case next := <-r.queue:
			if err := r.publish(next); err != nil {
				r.log.Throttled("report", rcl.Warn, "%v", err)
			}
		case <-ctx.Done():
			r.sayGoodbye(context.Cause(ctx))
			return
		}
	}
}

func (r *reporter) publish(next report) error {
	news := !next.sameState(r.last)
	if news {
		r.logStatus(next.status)
	}
	next.message.Detail = r.watcher.annotate(next.status)
	err := r.statuses.Send(next.message)

	if next.policy != nil && next.policy != r.last.policy {
		err = errors.Join(err, r.policies.Send(fromCore(r.node, func() *msgs.Policy { return r.bridge.PolicyMessage(next.policy) })))
	}
	slow := time.Since(r.lastSlow) >= slowPeriod
	if slow {
		r.lastSlow = time.Now()
		set := fromCore(r.node, func() *msgs.Disturbance { return r.bridge.DisturbanceMessage(next.now, next.status) })
		err = errors.Join(err, r.sets.Send(set), r.drawObstacles(next))
	}
	if slow || news {
		err = errors.Join(err, r.diagnostics.Send(r.diagnose(next)))
	}
	if slow || next.policy != r.drawn && time.Since(r.lastDrawn) >= picturePeriod {
		err = errors.Join(err, r.drawPolicy(next))
	}
	for _, more := range r.onReport {
		err = errors.Join(err, more(next))
	}
	r.last = next
	return err
}

func fromCore[T any](n *node, get func() T) (value T) {
	n.useCore(func(time.Duration) { value = get() })
	return value
}

// drawPolicy, like drawObstacles, works only for those who look.
func (r *reporter) drawPolicy(next report) (err error) {
	r.drawn, r.lastDrawn = next.policy, time.Now()
	if next.message.Header.FrameID == "" && next.policy == nil {
		return nil // RViz shows an error for a message without a frame
	}
	if r.paths.Matched() > 0 {
		err = r.paths.Send(fromCore(r.node, func() *msgs.Path { return r.bridge.PathMessage(next.now, next.policy) }))
	}
	if r.tubes.Matched() > 0 {
		err = errors.Join(err, r.tubes.Send(fromCore(r.node, func() *msgs.MarkerArray { return r.bridge.TubeMessage(next.now, next.policy) })))
	}
	return err
}

// logStatus throttles the phases of motion, which may alternate at every step. Setting off is always
// logged, so that the log never ends on a stop while the robot moves.
func (r *reporter) logStatus(s controller.Status) {
	severity, state := rcl.Info, string(s.Phase)
	if isTrouble(s) && s.Phase != controller.Waiting {
		severity = rcl.Warn
	}
	if s.Reason != "" {
		state += " (" + string(s.Reason) + ")"
	}
	moving := s.Phase == controller.Driving || s.Phase == controller.Fallback || s.Phase == controller.BackingAway
	if s.Phase == controller.Planning || moving && !r.loggedRest {
		r.log.Throttled(state, severity, "%s: %s", state, s.Detail)
		return
	}
	r.loggedRest = !moving
	r.log.Printf(severity, "%s: %s", state, s.Detail)
}

// sayGoodbye leaves the core alone, which may be what failed.
func (r *reporter) sayGoodbye(cause error) {
	last := msgs.Status{}
	if r.last.message != nil {
		last = *r.last.message
	}
	last.Header.Stamp = msgs.TimeAt(int64(r.Now()))
	last.Phase, last.Reason, last.Detail = string(controller.Stopped), string(shutdown), "exiting on a signal"
	severity := rcl.Info
	if _, failed := errors.AsType[*panicError](cause); failed {
		severity, last.Detail = rcl.Error, "exiting after an internal error"
	}
	r.log.Printf(severity, "%s (%s): %s", last.Phase, last.Reason, last.Detail)
	if err := r.statuses.Send(&last); err != nil {
		r.log.Printf(rcl.Warn, "%v", err)
	}
}
