//go:build ros

package node

import (
	"context"
	"errors"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const reportBacklog = 64

// reporter publishes all but the commands, from the owner's reports.
type reporter struct {
	*node
	statuses                  *rosio.Publisher[*msgs.Status]
	policies                  *rosio.Publisher[*msgs.Policy]
	sets                      *rosio.Publisher[*msgs.Disturbance]
	learnt                    *rosio.Publisher[*msgs.Learnt]
	paths                     *rosio.Publisher[*msgs.Path]
	tubes, known, predictions *rosio.Publisher[*msgs.MarkerArray]
	diagnostics               *rosio.Publisher[*msgs.DiagnosticArray]

	last                     *report
	drawn                    *controller.Policy
	lastDrawn, lastPredicted time.Time
	loggedRest               bool // the log has not shown the robot moving since it last stood
}

func (n *node) setUpReporter() error {
	r := &reporter{node: n, last: new(report)}
	n.jobs = append(n.jobs, r.run)
	latched := rcl.QoS{Depth: 1, TransientLocal: true}
	return errors.Join(
		advertise(n, &r.statuses, "~/status", rcl.QoS{}),
		advertise(n, &r.policies, "~/policy", latched),
		advertise(n, &r.sets, "~/disturbance", latched),
		advertise(n, &r.learnt, "~/learnt", latched),
		advertise(n, &r.paths, "~/path", rcl.QoS{Depth: 1}),
		advertise(n, &r.tubes, "~/tube", rcl.QoS{Depth: 1}),
		advertise(n, &r.known, "~/known_obstacles", rcl.QoS{Depth: 1}),
		advertise(n, &r.predictions, "~/predictions", rcl.QoS{Depth: 1}),
		advertise(n, &r.diagnostics, "/diagnostics", rcl.QoS{}),
	)
}

func advertise[M msgs.Message](n *node, p **rosio.Publisher[M], topic string, qos rcl.QoS) (err error) {
	*p, err = rosio.Advertise[M](n.ros, topic, qos)
	return err
}

func (r *reporter) run(ctx context.Context) {
	each(ctx, r.reports, func(next *report) { r.warn("report", r.publish(next)) })
	r.sayGoodbye(context.Cause(ctx))
}

func (r *reporter) publish(next *report) error {
	last := r.last
	r.last = next
	news, surveyed := !next.sameState(last), next.survey != last.survey
	if news {
		r.logStatus(next.Status)
	}
	status := next.StatusMessage()
	status.Detail = r.annotate(next.Status)
	err := r.statuses.Send(status)

	if next.Policy != nil && next.Policy != last.Policy {
		err = errors.Join(err, r.policies.Send(next.PolicyMessage()))
	}
	if surveyed {
		err = errors.Join(err, r.sets.Send(next.survey.set), r.learnt.Send(next.survey.learntMessage))
	}
	if surveyed || news {
		err = errors.Join(err, r.diagnostics.Send(r.diagnose(next, status.Detail)))
	}
	return errors.Join(err, r.draw(next, surveyed))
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

// sayGoodbye does without the owner, which may be what failed.
func (r *reporter) sayGoodbye(cause error) {
	last := r.last.StatusMessage()
	last.Header.Stamp = msgs.TimeAt(int64(r.Now()))
	last.Phase, last.Reason, last.Detail = string(controller.Stopped), string(shutdown), "exiting on a signal"
	severity := rcl.Info
	if _, failed := errors.AsType[*panicError](cause); failed {
		severity, last.Detail = rcl.Error, "exiting after an internal error"
	}
	r.log.Printf(severity, "%s (%s): %s", last.Phase, last.Reason, last.Detail)
	r.warn("goodbye", r.statuses.Send(last))
}

// picturePeriod is the least time between two pictures of a kind.
const picturePeriod = 90 * time.Millisecond

// draw publishes the pictures that are due, or all. RViz shows an error for a message without a frame.
func (r *reporter) draw(next *report, all bool) (err error) {
	framed := next.Header.FrameID != ""
	if all && framed {
		err = show(r.known, next.obstaclesMessage)
	}
	if all || next.Policy != r.drawn && time.Since(r.lastDrawn) >= picturePeriod {
		r.drawn, r.lastDrawn = next.Policy, time.Now()
		if framed || next.Policy != nil {
			err = errors.Join(err, show(r.paths, next.PathMessage), show(r.tubes, next.TubeMessage))
		}
	}
	if framed && time.Since(r.lastPredicted) >= picturePeriod {
		r.lastPredicted = time.Now()
		err = errors.Join(err, show(r.predictions, next.PredictionsMessage))
	}
	return err
}

// show makes a picture only for those who look.
func show[M msgs.Message](p *rosio.Publisher[M], picture func() M) error {
	if p.Matched() == 0 {
		return nil
	}
	return p.Send(picture())
}

func (r *report) obstaclesMessage() *msgs.MarkerArray {
	markers := []msgs.Marker{{Header: r.Header, Action: msgs.MarkerDeleteAll}}
	return &msgs.MarkerArray{Markers: append(markers, wire.Markers(r.Header, r.obstacles()).Markers...)}
}
