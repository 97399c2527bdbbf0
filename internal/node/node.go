//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/params"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// exitTimeout bounds all that follows the last command and the last result. What is stuck by then
// ends with the process.
const exitTimeout = 500 * time.Millisecond

// node is what all goroutines share. Its plain fields do not change once they run.
type node struct {
	ros      *rcl.Node
	graph    graph.Graph
	log      *rosio.Log
	clock    clock
	commands *commander
	settings atomic.Pointer[controller.Settings] // a copy of the controller's
	refusals refusals
	hints    atomic.Pointer[hints]

	// To the owner. It waits on commandPath, and ownerGone is closed when it has ended.
	events      chan event
	commandPath *rcl.Executor
	ownerGone   chan struct{}
	// From the owner. The controller has at most one request outstanding.
	latest   atomic.Pointer[report]
	reports  chan *report
	requests chan *controller.Request

	// states are the topics of the state, and inputs the others that hints are given for.
	states, inputs []graph.Topic
	services       *rcl.Executor
	// paths is nil without nav2_msgs, and lifecycle unless the node is Nav2's controller server.
	paths     *pathServer
	lifecycle *lifecycle

	solve   func(*controller.Request) *controller.Result
	release func() // ends the solver's back end
	// jobs are the goroutines that use ROS. Each ends with its context.
	jobs []func(context.Context)
}

// start joins the ROS graph and sets up all but the goroutines.
func start(args []string) (*node, error) {
	given, args, err := params.Parse(args)
	if err != nil {
		return nil, err
	}
	ros, err := rcl.NewNode(name, args)
	if err != nil {
		return nil, err
	}
	n := &node{
		ros: ros, graph: graph.Graph{Source: ros}, log: rosio.NewLog(ros),
		events: make(chan event, eventBacklog), ownerGone: make(chan struct{}),
		reports: make(chan *report, reportBacklog), requests: make(chan *controller.Request, 1),
	}
	if err := n.setUp(given); err != nil {
		ended, end := context.WithCancel(context.Background())
		end()
		n.log.Run(ended) // a warning may explain the error
		return nil, errors.Join(err, rosio.Leave(ros))
	}
	return n, nil
}

func (n *node) setUp(given params.Given) error {
	stray, err := n.ros.Args()
	if err != nil {
		return err
	}
	if len(stray) > 0 {
		return fmt.Errorf("unknown argument %q: write --ros-args -p NAME:=VALUE for a parameter, -r FROM:=TO for a topic", stray[0])
	}
	s, warnings, err := given.Settings(n.ros.Name())
	for _, warning := range warnings {
		n.log.Printf(rcl.Warn, "%s", warning)
	}
	if err != nil {
		return err
	}
	c, err := controller.New(s)
	if err != nil {
		return err
	}
	if notice := c.MemoryNotice(); notice != "" {
		n.log.Printf(rcl.Warn, "%s", notice)
	}
	n.adopt(s)
	n.commands, err = newCommander(n.ros, &n.clock, s, c.SafeCommand())
	if err != nil {
		return fmt.Errorf("command.type %s: %w", s.Node.CommandType, err)
	}
	if err := n.newExecutors(&n.commandPath, &n.services); err != nil {
		return err
	}
	o := &owner{node: n, controller: c, bridge: wire.New(c), queued: new(report)}
	for _, part := range []func() error{
		o.subscribeToStates, o.setUpListener, n.setUpReporter, n.setUpServices, n.setUpSolver,
		o.setUpAutopilot, n.setUpLifecycle, o.setUpPathServer,
	} {
		if err := part(); err != nil {
			return err
		}
	}
	n.hints.Store(new(hints))
	n.latest.Store(o.report(new(survey)))
	n.jobs = append(n.jobs, o.run, n.guardCommands, n.followRobot, n.giveHints, n.keepMemory)
	present, _ := n.commands.state()
	n.log.Printf(rcl.Info, "controlling a %s in mode %s: state from %s, commands to %s at %g Hz",
		s.Model, s.Mode, n.stateNames(), n.commands.topics[present].Resolved, s.ControlRate)
	return nil
}

func (n *node) newExecutors(executors ...**rcl.Executor) (err error) {
	for i := 0; err == nil && i < len(executors); i++ {
		*executors[i], err = n.ros.NewExecutor()
	}
	return err
}

// run works until ctx ends or a goroutine fails, stops the robot and leaves the graph.
func (n *node) run(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var usersOfROS sync.WaitGroup
	for _, job := range n.jobs {
		usersOfROS.Go(func() { guard(ctx, job, fail) })
	}
	// A solve cannot be interrupted, so nothing waits for this one. Of ROS it only wakes the owner.
	go guard(ctx, n.plan, fail)

	logging, endLogging := context.WithCancel(context.Background())
	var logger sync.WaitGroup
	logger.Go(func() { guard(logging, n.log.Run, fail) })

	<-ctx.Done()
	if err := n.commands.finish(); err != nil {
		n.log.Printf(rcl.Error, "the last command may not have gone out: %v", err)
	}
	if n.paths != nil {
		guard(ctx, n.paths.retire, fail)
	}
	closed := make(chan error, 1)
	go func() {
		usersOfROS.Wait()
		endLogging()
		logger.Wait()
		err := n.ros.Close()
		n.release()
		closed <- err
	}()
	var err error
	select {
	case err = <-closed:
	case <-time.After(exitTimeout):
	}
	if failure, ok := errors.AsType[*panicError](context.Cause(ctx)); ok {
		return errors.Join(failure, err)
	}
	return err
}

type panicError struct {
	value any
	stack []byte
}

func (e *panicError) Error() string {
	return fmt.Sprintf("sent the safe command after a panic: %v\n\n%s", e.value, e.stack)
}

// guard runs a job, and turns its panic into the end of the node.
func guard(ctx context.Context, job func(context.Context), fail context.CancelCauseFunc) {
	defer func() {
		if value := recover(); value != nil {
			fail(&panicError{value, debug.Stack()})
		}
	}()
	job(ctx)
}

// spinning returns the job that spins an executor. Between turns, about once a graphPeriod, it does some chores.
func (n *node) spinning(e *rcl.Executor, chores ...func()) func(context.Context) {
	return func(ctx context.Context) {
		defer context.AfterFunc(ctx, e.Wake)()
		var done time.Time
		for ctx.Err() == nil {
			if time.Since(done) >= graphPeriod/2 {
				done = time.Now()
				for _, chore := range chores {
					chore()
				}
			}
			n.spin(e, graphPeriod)
		}
	}
}

// each calls f with what comes on a channel, until ctx ends.
func each[T any](ctx context.Context, c <-chan T, f func(T)) {
	for {
		select {
		case <-ctx.Done():
			return
		case value := <-c:
			f(value)
		}
	}
}

// every calls f once a period of wall time, until ctx ends.
func every(ctx context.Context, period time.Duration, f func()) {
	each(ctx, time.Tick(period), func(time.Time) { f() })
}

// spin gives an executor one turn. A failure of the middleware is reported, and must not become a
// busy loop.
func (n *node) spin(e *rcl.Executor, timeout time.Duration) {
	if err := e.Spin(timeout); err != nil {
		n.log.Throttled("middleware", rcl.Error, "%v", err)
		time.Sleep(min(timeout, time.Millisecond))
	}
}
