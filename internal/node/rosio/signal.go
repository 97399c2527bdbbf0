//go:build ros

package rosio

import (
	"context"
	"os/signal"
	"syscall"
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
