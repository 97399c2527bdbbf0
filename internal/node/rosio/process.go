//go:build ros

package rosio

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

// SignalContext returns a context that ends on SIGINT, SIGTERM or, unless under nohup, the SIGHUP
// of a dropped terminal. Call it first in main. Until release, further signals do nothing, so
// that the two that a terminal and launch each send cannot cut a stop short. A closed pipe on the
// console does not end the process.
func SignalContext() (ctx context.Context, release func()) {
	signal.Ignore(syscall.SIGPIPE)
	if signal.Ignored(syscall.SIGHUP) {
		return signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	}
	return signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
}

// startPatience is how long a start may go on after a signal, so that one which is merely under way ends in good order.
const startPatience = time.Second

// GuardStart lets a signal end a node that is stuck in its start, as on a file or in the middleware. Until
// started is called, the process exits with status 0 soon after ctx ends.
func GuardStart(ctx context.Context, name string) (started func()) {
	starting, started := context.WithCancel(context.Background())
	context.AfterFunc(ctx, func() {
		select {
		case <-starting.Done():
		case <-time.After(startPatience):
			fmt.Fprintf(os.Stderr, "%s: exiting on a signal, before it had started\n", name)
			os.Exit(0)
		}
	})
	return started
}

// leaveTimeout is many times what closing a node takes on a busy machine.
const leaveTimeout = 5 * time.Second

// Leave closes the node of a process that is about to exit. A middleware that is stuck in that
// ends with the process, so that it cannot keep the cause of the exit from being reported.
func Leave(node *rcl.Node) error {
	closed := make(chan error, 1)
	go func() { closed <- node.Close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(leaveTimeout):
		return nil
	}
}
