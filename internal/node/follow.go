//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	// goalBacklog is how many goals may wait for the owner before more are rejected.
	goalBacklog = 32
	// feedbackPeriod is the least ROS time between two feedback messages.
	feedbackPeriod = 25 * time.Millisecond
)

// pathServer serves Nav2's action FollowPath. Nav2 allows 20 ms for an answer, so
// one goroutine does nothing but talk to clients, and never waits for the owner.
// Another reads their goals and takes them to the owner, which reviews them after each command.
type pathServer struct {
	*node
	executor *rcl.Executor
	layout   nav2.Layout
	// errands has room for a cancel of each goal that waits, and of those under way.
	errands chan func()
	silent  chan struct{} // closed when answer has returned
}

// setUpPathServer does nothing where nav2_msgs is not installed, unless the node is to be Nav2's server.
func (o *owner) setUpPathServer() error {
	n := o.node
	if n.Settings().Model != controller.Unicycle {
		return nil
	}
	layout, err := nav2.NewLayout(rcl.Members)
	switch {
	case err != nil && (n.lifecycle != nil || !n.Settings().Nav.GoalTopics):
		return errors.Join(errors.New("Nav2 could give the node no goal: is nav2_msgs installed and sourced?"), err)
	case errors.Is(err, rcl.ErrNoType):
		return nil
	case err != nil:
		n.log.Printf(rcl.Warn, "not serving ~/follow_path: %v", err)
		return nil
	}
	p := &pathServer{node: n, layout: layout, errands: make(chan func(), 4*goalBacklog), silent: make(chan struct{})}
	o.follower = nav2.NewFollower[*rcl.Goal](o.controller, o.bridge, layout)
	if p.executor, err = n.ros.NewExecutor(); err != nil {
		return err
	}
	names := []string{"~/follow_path"}
	if n.lifecycle != nil {
		names = append(names, "follow_path")
	}
	for i := range names {
		if names[i], err = n.ros.Resolve(names[i]); err != nil {
			return err
		}
	}
	for _, name := range slices.Compact(names) {
		if err := p.executor.ServeAction(name, nav2.ActionType, rcl.ActionHandler{Admit: p.admit, Begin: p.begin, Cancel: p.cancel}); err != nil {
			return err
		}
	}
	n.paths, n.jobs = p, append(n.jobs, p.answer, p.runErrands)
	return n.serveClearing("~/clear_obstacles")
}

// answer talks to the clients.
func (p *pathServer) answer(ctx context.Context) {
	defer close(p.silent)
	p.spinning(p.executor)(ctx)
}

// retire takes over from answer once the robot has had its last command, and aborts what is open.
// It does not need the owner.
func (p *pathServer) retire(context.Context) {
	<-p.silent
	p.warn("retire", p.executor.Retire(p.layout.Result(nav2.Aborted, nav2.InvalidController, errExiting.Error())))
}

func (p *pathServer) runErrands(ctx context.Context) {
	each(ctx, p.errands, func(errand func()) { errand() })
}

func (p *pathServer) admit() bool {
	switch {
	case !p.isActive():
		p.log.Throttled("inactive", rcl.Warn, "rejected a goal: the lifecycle manager has not activated the node")
	case len(p.errands) >= goalBacklog:
		p.log.Throttled("backlog", rcl.Warn, "rejected a goal: %d are waiting already", goalBacklog)
	default:
		return true
	}
	return false
}

func (p *pathServer) begin(goal *rcl.Goal, request []byte) {
	err := rosio.CheckSize(request, rosio.MaxMessageSize)
	if err != nil {
		request = nil
	}
	request = slices.Clone(request)
	p.errands <- func() {
		var path *msgs.Path
		if err == nil {
			path, err = nav2.ReadGoal(request)
		}
		if err != nil {
			err = fmt.Errorf("the path cannot be read: %w", err)
		}
		p.do(func(o *owner) {
			switch now, known := p.clock.now(); {
			case !known:
				p.tell(nav2.Ending[*rcl.Goal]{Goal: goal, Verdict: nav2.Aborted, Code: nav2.TFError, Text: noClockDetail})
			case !p.isActive():
				p.tell(nav2.Ending[*rcl.Goal]{Goal: goal, Verdict: nav2.Aborted, Code: nav2.InvalidController, Text: inactiveDetail})
			default:
				o.stoppedFor = ""
				o.follower.Begin(now, goal, path, err)
			}
		})
	}
}

func (p *pathServer) cancel(goal *rcl.Goal) {
	p.errands <- func() { p.do(func(o *owner) { o.follower.Cancel(goal) }) }
}

// reviewGoals tells the clients how their goals have ended or are going, once a command has gone out.
func (o *owner) reviewGoals() {
	p, now := o.paths, o.Now()
	for _, ending := range o.follower.Review(now) {
		p.tell(ending)
	}
	if (now - o.lastFeedback).Abs() < feedbackPeriod {
		return
	}
	if goal, feedback, known := o.follower.Feedback(now); known {
		o.lastFeedback = now
		p.executor.Post(func() error { return goal.Report(p.layout.Feedback(goal.ID(), feedback)) })
	}
}

func (p *pathServer) tell(e nav2.Ending[*rcl.Goal]) {
	if e.Code != nav2.None {
		p.log.Throttled(fmt.Sprint("abort ", e.Code), rcl.Warn, "follow_path: aborted with code %d: %s", e.Code, e.Text)
	}
	p.executor.Post(func() error { return e.Goal.End(rcl.Outcome(e.Verdict), p.layout.Result(e.Verdict, e.Code, e.Text)) })
}

// serveClearing offers the service by which Nav2's trees have a controller forget what it has sensed.
func (n *node) serveClearing(name string) error {
	members, err := rcl.Members(nav2.ClearType + "_Response")
	if err != nil {
		return err
	}
	return n.services.Serve(name, nav2.ClearType, func([]byte) []byte {
		n.do(func(o *owner) { o.controller.ForgetSensed() })
		return nav2.Cleared(members)
	})
}
