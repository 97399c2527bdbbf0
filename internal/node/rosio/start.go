//go:build ros

package rosio

import (
	"context"
	"fmt"
	"os"
	"time"
)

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
