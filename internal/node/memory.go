//go:build ros

package node

import (
	"context"
	"time"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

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
	keep()
}
