//go:build ros

package rosio

import (
	"time"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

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
