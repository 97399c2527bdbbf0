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
	"github.com/nrto-go/nrto/internal/node/params"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// exitTimeout bounds all that follows the last command and the last result. What is stuck by then
// ends with the process.
const exitTimeout = 500 * time.Millisecond

type node struct {
	ros      *rcl.Node
	log      *rosio.Log
	clock    clock
	commands *commander

	driver   *driver
	listener *listener
	services *rcl.Executor
	reporter *reporter
	watcher  *watcher
	// paths is nil without nav2_msgs, and lifecycle unless the node is Nav2's controller server.
	paths     *pathServer
	lifecycle *lifecycle

	// requests holds the core's one outstanding request, for solve.
	requests chan *controller.Request
	solve    func(*controller.Request) *controller.Result
	release  func() // ends the solver's back end

	// What a feature adds while it is set up: goroutines that end with their context, more to
	// publish after each status, and what to do after the last command.
	jobs     []func(context.Context)
	onReport []func(report) error
	onExit   []func()

	settings atomic.Pointer[controller.Settings] // a copy of the core's
	refusals refusals

	mu     sync.Mutex
	core   *controller.Controller
	bridge *wire.Bridge
	roll   roll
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
	n := &node{ros: ros, log: rosio.NewLog(ros), requests: make(chan *controller.Request, 1)}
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
	if n.core, err = controller.New(s); err != nil {
		return err
	}
	n.bridge = wire.New(n.core)
	n.adopt(s)
	if n.commands, err = newCommander(n.ros, &n.clock, s, n.core.SafeCommand()); err != nil {
		return fmt.Errorf("command.type %s: %w", s.Node.CommandType, err)
	}
	for _, part := range []func() error{
		n.setUpDriver, n.setUpListener, n.setUpReporter, n.setUpServices, n.setUpSolver,
		n.setUpLearning, n.setUpMovers, n.setUpAutopilot, n.setUpLifecycle, n.setUpPathServer,
	} {
		if err := part(); err != nil {
			return err
		}
	}
	n.watcher = newWatcher(n)
	present, _ := n.commands.state()
	n.log.Printf(rcl.Info, "controlling a %s in mode %s: state from %s, commands to %s at %g Hz",
		s.Model, s.Mode, n.driver.stateNames(), n.commands.topics[present].Resolved, s.ControlRate)
	return nil
}

// run works until ctx ends or a goroutine fails, stops the robot and leaves the graph.
func (n *node) run(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var usersOfROS sync.WaitGroup
	for _, job := range append(n.jobs, n.driver.run, n.listener.run, n.serve, n.reporter.run, n.watcher.run) {
		usersOfROS.Go(func() { guard(ctx, job, fail) })
	}
	// A solve cannot be interrupted, so nothing waits for this one. It does not touch ROS.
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
		for _, leave := range n.onExit {
			leave()
		}
		for _, e := range []*rcl.Executor{n.driver.executor, n.listener.executor, n.services} {
			e.Wake()
		}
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

// withCore calls f with the core to itself. The time is read under the lock, so that the core sees
// events in order. Until /clock speaks, simulated time is zero.
func (n *node) withCore(f func(now time.Duration) error) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	return f(n.Now())
}

// useCore is withCore for what cannot fail.
func (n *node) useCore(f func(now time.Duration)) {
	_ = n.withCore(func(now time.Duration) error { f(now); return nil })
}

// spin gives an executor one turn. A failure of the middleware is reported, and must not become a
// busy loop.
func (n *node) spin(e *rcl.Executor, timeout time.Duration) {
	if err := e.Spin(timeout); err != nil {
		n.log.Throttled("middleware", rcl.Error, "%v", err)
		time.Sleep(min(timeout, time.Millisecond))
	}
}
