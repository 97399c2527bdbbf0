//go:build ros

package simnode

import (
	"cmp"
	"errors"
	"time"

	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// controllerNode is the node whose private topics are watched, in this node's namespace.
const controllerNode = "nrto_controller"

// link is the node's topics and clock. It copies all that passes to the bag, if there is one, and
// keeps the first error, which spin returns.
type link struct {
	node     *rcl.Node
	executor *rcl.Executor
	log      *rosio.Log
	bag      *bag.Writer // nil unless recording
	clock    *outlet     // nil unless this node is the source of time
	now      time.Duration
	err      error

	// status is the controller's latest, and statusAt the real time of its arrival.
	status   msgs.Status
	statusAt time.Time
}

func newLink(node *rcl.Node, executor *rcl.Executor, log *rosio.Log, o *options) (*link, error) {
	l := &link{node: node, executor: executor, log: log}
	if o.simTime {
		l.clock = l.advertise("/clock", new(msgs.Clock), rcl.QoS{Depth: 1, BestEffort: true})
		l.clock.unrecorded = true // a player makes its own
	}
	var status msgs.Status // apart from l.status, which a malformed message must not spoil
	l.subscribe(controllerNode+"/status", &status, func() { l.status, l.statusAt = status, time.Now() })
	if o.record == "" || l.err != nil {
		return l, l.err
	}
	for topic, m := range map[string]msgs.Message{"policy": new(msgs.Policy), "disturbance": new(msgs.Disturbance), "path": new(msgs.Path)} {
		l.subscribe(controllerNode+"/"+topic, m, func() {})
	}
	var err error
	l.bag, err = bag.Create(o.record)
	return l, err
}

func (l *link) fail(err error) { l.err = cmp.Or(l.err, err) }

// setTime moves the ROS time, which is that of stamps and of the bag.
func (l *link) setTime(now time.Duration) {
	if l.now = now; l.clock != nil {
		l.clock.send(&msgs.Clock{Clock: msgs.TimeAt(int64(now))})
	}
}

// spin handles what has arrived, waiting for at most timeout.
func (l *link) spin(timeout time.Duration) error {
	if err := l.executor.Spin(timeout); err != nil {
		l.log.Throttled("spin", rcl.Warn, "%v", err)
	}
	return l.err
}

// subscribe has spin decode each message of a topic into m, and call handle.
func (l *link) subscribe(topic string, m msgs.Message, handle func()) {
	l.subscribeWith(topic, rcl.QoS{}, m, handle)
}

func (l *link) subscribeWith(topic string, qos rcl.QoS, m msgs.Message, handle func()) {
	var s *rcl.Subscription
	s, err := rosio.Subscribe(l.executor, topic, qos, m, func() error {
		if l.bag != nil {
			l.fail(l.bag.Write(s.Topic(), int64(l.now), m))
		}
		handle()
		return nil
	}, func(topic string, err error) {
		l.log.Throttled(topic, rcl.Warn, "ignoring a message on %s: %v", topic, err)
	})
	l.fail(err)
}

// outlet is a topic that the node publishes.
type outlet struct {
	*rcl.Publisher
	link       *link
	like       msgs.Message
	unrecorded bool
	buf        []byte
}

// advertise returns an outlet for messages of like's type. It is unusable if l.err is then set.
func (l *link) advertise(topic string, like msgs.Message, qos rcl.QoS) *outlet {
	p, err := l.node.NewPublisher(topic, like.TypeName(), qos)
	l.fail(err)
	return &outlet{Publisher: p, link: l, like: like}
}

// advertiseTF returns /tf and /tf_static, or nil and nil on a ROS 2 without tf2_msgs.
func (l *link) advertiseTF() (moving, static *outlet) {
	like := new(msgs.TFMessage)
	p, err := l.node.NewPublisher("/tf", like.TypeName(), rcl.QoS{Depth: 100})
	if err != nil {
		l.log.Printf(rcl.Info, "publishing no transforms: %v", err)
		return nil, nil
	}
	return &outlet{Publisher: p, link: l, like: like}, l.advertise("/tf_static", like, rcl.QoS{Depth: 100, TransientLocal: true})
}

func (o *outlet) send(m msgs.Message) {
	o.buf = msgs.Append(o.buf[:0], m)
	o.sendRaw(o.buf)
}

func (o *outlet) sendRaw(data []byte) {
	l := o.link
	if err := o.Publish(data); err != nil {
		l.log.Throttled(o.Topic(), rcl.Warn, "%v", err)
	}
	if l.bag != nil && !o.unrecorded {
		l.fail(l.bag.WriteRaw(o.Topic(), o.like, int64(l.now), data))
	}
}

// save puts the bag in its place.
func (l *link) save() error {
	if l.bag == nil {
		return nil
	}
	finished := l.bag
	l.bag = nil
	return errors.Join(l.err, finished.Close())
}

// discard abandons a bag that was not saved.
func (l *link) discard() {
	if l.bag != nil {
		l.bag.Discard()
	}
}
