//go:build ros

package node

import (
	"errors"
	"sync"
	"time"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

// refusalMemory is how long a refused message stays in the diagnostics.
const refusalMemory = 3 * time.Second

// refusals remembers the messages that were not used.
type refusals struct {
	mu     sync.Mutex
	latest map[string]refusal // by topic
	count  int
}

type refusal struct {
	when time.Time
	err  error
}

// refuse reports a message that was not used.
func (n *node) refuse(topic string, err error) {
	if errors.Is(err, errExiting) {
		return
	}
	n.log.Throttled(topic, rcl.Warn, "%s: %v", topic, err)
	r := &n.refusals
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest == nil {
		r.latest = map[string]refusal{}
	}
	r.latest[topic] = refusal{time.Now(), err}
	r.count++
}

// recent returns why each topic's latest message was refused, if that was lately, and the count of
// all refusals.
func (r *refusals) recent() (byTopic map[string]error, count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	byTopic = map[string]error{}
	for topic, refusal := range r.latest {
		if time.Since(refusal.when) < refusalMemory {
			byTopic[topic] = refusal.err
		}
	}
	return byTopic, r.count
}
