//go:build ros

package node

import (
	"context"
	"sync"
	"time"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// memoryPeriod is how often what has been learnt is written, so that a robot that
// loses power loses little of it.
const memoryPeriod = 10 * time.Second

// setUpLearning publishes what is learnt, and keeps it in disturbance.memory.
func (n *node) setUpLearning() error {
	if notice := n.core.MemoryNotice(); notice != "" {
		n.log.Printf(rcl.Warn, "%s", notice)
	}
	if n.Settings().Learning.Memory != "" {
		k := &keeper{node: n}
		n.jobs, n.onExit = append(n.jobs, k.run), append(n.onExit, k.keep)
	}
	publisher, err := rosio.Advertise[*msgs.Learnt](n.ros, "~/learnt", rcl.QoS{Depth: 1, TransientLocal: true})
	if err != nil {
		n.log.Printf(rcl.Warn, "~/learnt is not published; is an older nrto_msgs installed? %v", err)
		return nil
	}
	var last time.Time
	n.onReport = append(n.onReport, func(r report) error {
		if time.Since(last) < slowPeriod {
			return nil
		}
		last = time.Now()
		return publisher.Send(fromCore(n, func() *msgs.Learnt { return n.bridge.LearntMessage(r.now, r.status) }))
	})
	return nil
}

// keeper writes the memory, away from the goroutine that sends commands.
type keeper struct {
	*node
	writing sync.Mutex
	kept    float64 // the seconds of motion behind what was written last
}

func (k *keeper) run(ctx context.Context) {
	ticker := time.NewTicker(memoryPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			k.keep()
		case <-ctx.Done():
			return
		}
	}
}

// keep writes the memory if it has grown, which spares the flash of a robot at rest.
func (k *keeper) keep() {
	k.writing.Lock()
	defer k.writing.Unlock()
	var write func() error
	var seconds float64
	k.useCore(func(time.Duration) {
		c := k.core
		write, seconds = c.Remember(), c.Learnt().Seconds
	})
	if seconds == k.kept {
		return
	}
	if err := write(); err != nil {
		k.log.Throttled("memory", rcl.Warn, "%v", err)
		return
	}
	k.kept = seconds
}
