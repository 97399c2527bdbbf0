//go:build ros

package node

import (
	"errors"
	"slices"

	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	// editDepth is for topics on which every message counts: each adds or deletes something.
	editDepth = 100
	// scanDepth leaves room for a scan of each of many lasers that send at the same moment.
	scanDepth = 16
)

// input is a topic to subscribe to. take handles what was decoded into message.
type input struct {
	topic   string
	qos     rcl.QoS
	message msgs.Message
	take    func() error
}

func (in input) topicOf(s *rcl.Subscription) graph.Topic {
	return graph.Topic{Name: in.topic, Resolved: s.Topic(), Type: in.message.TypeName(), BestEffort: in.qos.BestEffort}
}

func subscribeAll(e *rcl.Executor, refuse func(string, error), inputs ...input) ([]graph.Topic, error) {
	var topics []graph.Topic
	for _, in := range inputs {
		s, err := rosio.Subscribe(e, in.topic, in.qos, in.message, in.take, refuse)
		if err != nil {
			return nil, err
		}
		topics = append(topics, in.topicOf(s))
	}
	return topics, nil
}

type messageOf[M any] interface {
	*M
	msgs.Message
}

// inputOf returns the input whose messages go to take.
func inputOf[M any, P messageOf[M]](topic string, qos rcl.QoS, take func(P) error) input {
	m := P(new(M))
	return input{topic, qos, m, func() error { return take(m) }}
}

// toOwner returns an input each of whose messages, once decoded, is an event for the owner.
func toOwner[M any, P messageOf[M]](n *node, topic string, qos rcl.QoS, take func(*owner, P) error) input {
	return inputOf(topic, qos, func(m P) error { return n.ask(func(o *owner) error { return take(o, m) }) })
}

// listener takes all that is neither on the command path nor the perceiver's.
type listener struct {
	*node
	executor *rcl.Executor
	// scenes are the topics of the markers and of the map.
	scenes        []graph.Topic
	scans, clouds graph.Topic
	// applied is the full name of command.applied_topic, until it is subscribed to.
	applied string
}

func (o *owner) setUpListener() (err error) {
	l := &listener{node: o.node}
	l.executor, err = l.ros.NewExecutor()
	if err != nil {
		return err
	}
	// The order is that of a turn: a goal is judged by the transforms and obstacles that came with it.
	if err := l.subscribeToTransforms(); err != nil {
		return err
	}
	scans := inputOf("scan", rcl.QoS{Depth: scanDepth, BestEffort: true}, wire.Remote(l.remote).Scan)
	l.scans, err = l.subscribeToSensor(l.executor, scans, l.refuse)
	if err != nil {
		return err
	}
	obstacles := inputOf("obstacles", rcl.QoS{Depth: editDepth}, wire.Remote(l.remote).Obstacles)
	markers, err := l.subscribeToScene(l.executor, obstacles, l.refuseOrder)
	if err != nil {
		return err
	}
	if err := l.setUpPerceiver(); err != nil {
		return err
	}
	orders, err := l.subscribeToOrders()
	if err != nil {
		return err
	}
	o.roll.scans.Topic, o.roll.clouds.Topic = l.scans, l.clouds
	l.scenes = append(l.scenes, markers.topic)
	l.inputs = slices.Concat(l.inputs, l.scenes, orders, []graph.Topic{l.scans, l.clouds})
	l.jobs = append(l.jobs, l.spinning(l.executor, l.findApplied, l.findSensors, markers.findLatched))
	return l.resolveApplied()
}

func (l *listener) subscribeToTransforms() error {
	transforms := func(topic string, static bool) input {
		qos := rcl.QoS{Depth: editDepth, TransientLocal: static, BestEffort: !static}
		return toOwner(l.node, topic, qos, func(o *owner, m *msgs.TFMessage) error { return o.bridge.Transforms(m, static) })
	}
	_, err := subscribeAll(l.executor, l.refuse, transforms("/tf_static", true), transforms("/tf", false))
	if errors.Is(err, rcl.ErrNoType) {
		l.log.Printf(rcl.Warn, "tf2_msgs is not installed, so goals, obstacles and scans must come in the frames of the state")
		return nil
	}
	return err
}
