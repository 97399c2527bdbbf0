//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/msgs"
	"github.com/nrto-go/nrto/node/internal/graph"
	"github.com/nrto-go/nrto/node/internal/rosio"
	"github.com/nrto-go/nrto/node/rcl"
)

const (
	// editDepth is for topics on which every message counts: each adds or deletes something.
	editDepth = 100
	scanDepth = 2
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

// toCore returns an input whose messages go to a method of the bridge.
func toCore[M any, P interface {
	*M
	msgs.Message
}](n *node, topic string, qos rcl.QoS, take func(time.Duration, P) error) input {
	m := P(new(M))
	return input{topic, qos, m, func() error { return n.withCore(func(now time.Duration) error { return take(now, m) }) }}
}

// listener takes all that is not on the command path, so that a large message delays no command.
type listener struct {
	*node
	executor *rcl.Executor
	topics   []graph.Topic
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
	scans, err := subscribeAll(l.executor, n.refuse, toCore(n, "scan", rcl.QoS{Depth: scanDepth, BestEffort: true}, n.bridge.Scan))
	if err != nil {
		return err
	}
	orders, err := subscribeAll(l.executor, l.refuseOrder,
		toCore(n, "obstacles", rcl.QoS{Depth: editDepth}, n.bridge.Obstacles),
		toCore(n, "goal_pose", rcl.QoS{Depth: 1}, func(now time.Duration, m *msgs.PoseStamped) error {
			n.refusals.stoppedFor = ""
			return n.bridge.Goal(now, m)
		}),
		toCore(n, "plan", rcl.QoS{Depth: 1}, func(now time.Duration, m *msgs.Path) error {
			n.refusals.stoppedFor = ""
			return n.bridge.Path(now, m)
		}),
	)
	if err != nil {
		return err
	}
	l.topics = slices.Concat(orders, scans)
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

// refuseOrder drops the goal if a message about where to go, or where not to, cannot be read.
func (l *listener) refuseOrder(topic string, err error) {
	l.refuse(topic, err)
	if errors.Is(err, rosio.ErrUnreadable) {
		l.useCore(func(time.Duration) {
			l.bridge.Stop()
			l.refusals.stoppedFor = fmt.Sprintf("dropped the goal: %s: %v", topic, err)
		})
	}
}

func (l *listener) resolveApplied() (err error) {
	topic := l.Settings().Node.AppliedTopic
	if topic == "" {
		return nil
	}
	if l.applied, err = l.ros.Resolve(topic); err != nil {
		return fmt.Errorf("command.applied_topic: %w", err)
	}
	for _, out := range l.commands.topics {
		if out.Resolved == l.applied {
			return fmt.Errorf("command.applied_topic %s carries the node's own commands: "+
				"part the two, as with -p command.applied_topic:=applied -r applied:=%[1]s -r %[2]s:=~/%[2]s", l.applied, out.Name)
		}
	}
	return nil
}

// findApplied subscribes to command.applied_topic once the graph shows its type.
func (l *listener) findApplied() {
	if l.applied == "" || time.Since(l.lastLookUp) < graphPeriod {
		return
	}
	l.lastLookUp = time.Now()
	for _, sender := range (graph.Graph{Source: l.ros}).Senders(l.applied) {
		i := slices.IndexFunc(l.commands.topics, func(t graph.Topic) bool { return t.Type == sender.Type })
		if i < 0 {
			l.refuse(l.applied, fmt.Errorf("ignored: %s is no command of a %s", sender.Type, l.Settings().Model))
			continue
		}
		m := l.commands.types[i].blank()
		take := func() error { return l.withCore(func(now time.Duration) error { return l.bridge.Applied(now, m) }) }
		if _, err := subscribeAll(l.executor, l.refuse, input{l.Settings().Node.AppliedTopic, rcl.QoS{BestEffort: true}, m, take}); err != nil {
			l.refuse(l.applied, err)
			continue
		}
		l.log.Printf(rcl.Info, "learning from the commands on %s", l.applied)
		l.applied = ""
		return
	}
}

func (l *listener) run(ctx context.Context) {
	for ctx.Err() == nil {
		l.findApplied()
		l.spin(l.executor, graphPeriod)
	}
}
