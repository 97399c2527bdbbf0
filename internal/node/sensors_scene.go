//go:build ros

package node

import (
	"hash/maphash"
	"slices"

	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// scene is a topic that may be latched or live. No one subscription takes both: a volatile one misses
// what was latched before it, and a transient local one does not match a volatile publisher, who would
// even be warned of it. So the second is added once a latching publisher shows in the graph.
type scene struct {
	*node
	executor *rcl.Executor
	in       input
	topic    graph.Topic
	refuse   func(string, error)
	latched  bool
	twins    twins
}

func (n *node) subscribeToScene(e *rcl.Executor, in input, refuse func(string, error)) (*scene, error) {
	s := &scene{node: n, executor: e, in: in, refuse: refuse, twins: twins{seed: maphash.MakeSeed()}}
	return s, s.subscribe(false)
}

func (s *scene) subscribe(latched bool) error {
	qos := s.in.qos
	qos.TransientLocal = latched
	subscription, err := s.executor.Subscribe(s.in.topic, s.in.message.TypeName(), qos, func(data []byte) {
		if !s.twins.isNew(data, latched) {
			return
		}
		if err := rosio.Take(data, s.in.message, s.in.take); err != nil {
			s.refuse(s.topic.Resolved, err)
		}
	})
	if err == nil {
		s.topic = s.in.topicOf(subscription)
	}
	return err
}

// findLatched belongs to the executor's goroutine.
func (s *scene) findLatched() {
	if s.latched {
		return
	}
	senders, err := s.ros.Publishers(s.topic.Resolved)
	if err == nil && slices.ContainsFunc(senders, func(e rcl.Endpoint) bool { return e.QoS.TransientLocal }) {
		s.latched, err = true, s.subscribe(true)
	}
	if err != nil {
		s.log.Throttled(s.topic.Resolved, rcl.Error, "%s: %v", s.topic.Resolved, err)
	}
}

// twins drops the second copy of each message of a latching publisher, which reaches both subscriptions.
type twins struct {
	seed maphash.Seed
	// awaited holds the hashes of the messages that have come by the other way alone, oldest first.
	awaited map[bool][]uint64
}

func (t *twins) isNew(data []byte, latched bool) bool {
	if t.awaited == nil {
		t.awaited = map[bool][]uint64{}
	}
	hash, own, other := maphash.Bytes(t.seed, data), t.awaited[latched], t.awaited[!latched]
	if i := slices.Index(own, hash); i >= 0 {
		t.awaited[latched] = own[i+1:]
		return false
	}
	if latched {
		// This may be history, older than what has come live. That must then be taken again, after it.
		t.awaited[latched] = nil
	}
	t.awaited[!latched] = append(other[max(0, len(other)-2*editDepth):], hash)
	return true
}
