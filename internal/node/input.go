//go:build ros

package node

import (
	"errors"
	"hash/maphash"
	"slices"
	"time"

	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// input is a topic that the node takes. take handles what was decoded into message, and
// refuse hears why a message was not used.
type input struct {
	graph.Topic // its Resolved is known once it is subscribed to
	qos         rcl.QoS
	message     msgs.Message
	take        func() error
	refuse      func(topic string, err error)

	executor *rcl.Executor
	// live is the subscription with qos. A scene has twins, and may come to be latched as well.
	live    *rcl.Subscription
	twins   *twins
	latched bool
}

type messageOf[M any] interface {
	*M
	msgs.Message
}

func (n *node) newInput(topic string, qos rcl.QoS, m msgs.Message, take func() error) *input {
	return &input{Topic: graph.Topic{Name: topic, Type: m.TypeName(), BestEffort: qos.BestEffort}, qos: qos, message: m, take: take, refuse: n.refuse}
}

// onCommandPath returns an input that the owner takes itself.
func onCommandPath[M any, P messageOf[M]](o *owner, topic string, qos rcl.QoS, take func(time.Duration, P) error) *input {
	m := P(new(M))
	return o.newInput(topic, qos, m, func() error { return take(o.Now(), m) })
}

// toOwner returns an input each of whose messages, once decoded, is an event for the owner.
func toOwner[M any, P messageOf[M]](n *node, topic string, qos rcl.QoS, take func(*owner, P) error) *input {
	m := P(new(M))
	return n.newInput(topic, qos, m, func() error { return n.ask(func(o *owner) error { return take(o, m) }) })
}

// sensed returns an input of obstacles, most of whose work is done by its own goroutine.
func (n *node) sensed(topic string, qos rcl.QoS, m msgs.Message) *input {
	return n.newInput(topic, qos, m, func() error { return wire.Remote(n.remote).Sense(m) })
}

// subscribe has an executor take inputs, in the order in which it will serve them in a turn.
func subscribe(e *rcl.Executor, inputs ...*input) (topics []graph.Topic, err error) {
	for _, in := range inputs {
		in.executor = e
		in.live, err = in.listen(in.qos)
		if err != nil {
			return nil, err
		}
		in.Resolved = in.live.Topic()
		topics = append(topics, in.Topic)
	}
	return topics, nil
}

func (in *input) listen(qos rcl.QoS) (*rcl.Subscription, error) {
	return in.executor.Subscribe(in.Name, in.Type, qos, func(data []byte) {
		if in.twins != nil && !in.twins.isNew(data, qos.TransientLocal) {
			return
		}
		if err := rosio.Take(data, in.message, in.take); err != nil {
			in.refuse(in.Resolved, err)
		}
	})
}

// only passes over the messages of an input while it is not wanted.
func (in *input) only(wanted func() bool) *input {
	take := in.take
	in.take = func() error {
		if !wanted() {
			return nil
		}
		return take()
	}
	return in
}

// ifUnreadable has the owner told of a message of an input that cannot be read. What it answers is reported.
func (n *node) ifUnreadable(in *input, tell func(o *owner, why error) error) *input {
	in.refuse = func(topic string, why error) {
		if errors.Is(why, rosio.ErrUnreadable) {
			why = n.ask(func(o *owner) error { return tell(o, why) })
		}
		n.refuse(topic, why)
	}
	return in
}

// asScene makes an input one that may be latched or live, and returns a chore for its executor. No one subscription
// takes both: a volatile one misses what was latched before it, and a transient local one does not match a volatile
// publisher, who would even be warned of it. So the chore adds the second once a latching publisher shows in the graph.
func (n *node) asScene(in *input) (findLatched func()) {
	in.twins = &twins{seed: maphash.MakeSeed()}
	return func() {
		if in.latched {
			return
		}
		senders, err := n.ros.Publishers(in.Resolved)
		if err == nil && slices.ContainsFunc(senders, func(e rcl.Endpoint) bool { return e.QoS.TransientLocal }) {
			in.latched = true
			_, err = in.listen(rcl.QoS{Depth: in.qos.Depth, TransientLocal: true})
		}
		if err != nil {
			n.log.Throttled(in.Resolved, rcl.Error, "%s: %v", in.Resolved, err)
		}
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
