//go:build ros

package node

import (
	"context"
	"errors"
	"slices"
	"time"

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

func subscribeAll(e *rcl.Executor, refuse func(string, error), inputs ...input) ([]graph.Topic, error) {
	var topics []graph.Topic
	for _, in := range inputs {
		s, err := rosio.Subscribe(e, in.topic, in.qos, in.message, in.take, refuse)
		if err != nil {
			return nil, err
		}
		topics = append(topics, graph.Topic{Name: in.topic, Resolved: s.Topic(), Type: in.message.TypeName(), BestEffort: in.qos.BestEffort})
	}
	return topics, nil
}

type messageOf[M any] interface {
	*M
	msgs.Message
}

// toCore returns an input whose messages go to a method of the bridge, which has the core to itself.
func toCore[M any, P messageOf[M]](n *node, topic string, qos rcl.QoS, take func(time.Duration, P) error) input {
	return sharing(n, topic, qos, func(lock wire.Lock, m P) error { return lock(func(now time.Duration) error { return take(now, m) }) })
}

// sharing returns an input whose messages go to a method that takes the core only when it must.
func sharing[M any, P messageOf[M]](n *node, topic string, qos rcl.QoS, take func(wire.Lock, P) error) input {
	m := P(new(M))
	return input{topic, qos, m, func() error { return take(n.withCore, m) }}
}

// listener takes all that is neither on the command path nor the perceiver's.
type listener struct {
	*node
	executor *rcl.Executor
	topics   []graph.Topic
	scene    *scene
	// scenes are the topics of the markers and of the map.
	scenes   []graph.Topic
	lastRoll time.Time
	// applied is the full name of command.applied_topic, until it is subscribed to.
	applied    string
	lastLookUp time.Time
}

func (n *node) setUpListener() (err error) {
	l := &listener{node: n}
	n.listener = l
	if l.executor, err = n.ros.NewExecutor(); err != nil {
		return err
	}
	// The order is that of a turn: a goal is judged by the transforms and obstacles that came with it.
	if err := l.subscribeToTransforms(); err != nil {
		return err
	}
	scans := sharing(n, "scan", rcl.QoS{Depth: scanDepth, BestEffort: true}, n.bridge.ScanUnder)
	if err := n.subscribeToSensor(l.executor, &n.roll.scans, scans, rosio.MaxMessageSize, n.refuse); err != nil {
		return err
	}
	markers := sharing(n, "obstacles", rcl.QoS{Depth: editDepth}, n.bridge.ObstaclesUnder)
	if l.scene, err = n.subscribeToScene(l.executor, markers, rosio.MaxMessageSize, l.refuseOrder); err != nil {
		return err
	}
	maps, err := n.setUpPerceiver()
	if err != nil {
		return err
	}
	orders, err := l.subscribeToOrders()
	if err != nil {
		return err
	}
	l.scenes = append(maps, l.scene.topic)
	l.topics = slices.Concat(l.scenes, orders, []graph.Topic{n.roll.scans.Topic, n.roll.clouds.Topic})
	return l.resolveApplied()
}

func (l *listener) subscribeToTransforms() error {
	transforms := func(topic string, static bool) input {
		qos := rcl.QoS{Depth: editDepth, TransientLocal: static, BestEffort: !static}
		return toCore(l.node, topic, qos, func(_ time.Duration, m *msgs.TFMessage) error { return l.bridge.Transforms(m, static) })
	}
	_, err := subscribeAll(l.executor, l.refuse, transforms("/tf_static", true), transforms("/tf", false))
	if errors.Is(err, rcl.ErrNoType) {
		l.log.Printf(rcl.Warn, "tf2_msgs is not installed, so goals, obstacles and scans must come in the frames of the state")
		return nil
	}
	return err
}

func (l *listener) run(ctx context.Context) {
	for ctx.Err() == nil {
		l.findApplied()
		l.findSensors()
		l.scene.findLatched()
		l.spin(l.executor, graphPeriod)
	}
}
