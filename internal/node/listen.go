//go:build ros

package node

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	// editDepth is for topics on which every message counts: each adds or deletes something.
	editDepth = 100
	// scanDepth leaves room for a scan of each of many lasers that send at the same moment.
	scanDepth = 16
	// cloudDepth leaves room for several sensors on the topic, and bounds how far the node can fall behind them.
	cloudDepth = 4
	mapDepth   = 2
)

// listener takes all that is not on the command path. Clouds and maps have an executor of their own, which
// needs the owner only to fetch a pose and to hand over its result. They then delay no command, goal or scan.
type listener struct {
	*node
	small, large  *rcl.Executor
	scans, clouds *input
	// scenes are the markers and the map.
	scenes []*input
	// applied is the full name of command.applied_topic, until it is subscribed to.
	applied string
}

func (o *owner) setUpListener() error {
	l := &listener{node: o.node}
	if err := l.newExecutors(&l.small, &l.large); err != nil {
		return err
	}
	l.scans = l.onRoll(l.sensed("scan", rcl.QoS{Depth: scanDepth, BestEffort: true}, new(msgs.LaserScan)), false)
	l.clouds = l.onRoll(l.sensed("points", rcl.QoS{Depth: cloudDepth, BestEffort: true}, new(sensormsg.PointCloud2)), true)
	// The controller must hear even of what cannot be read, since the robot would otherwise drive on without it.
	l.ifUnreadable(l.clouds, func(o *owner, why error) error { return o.bridge.RejectPoints(o.Now(), why) })
	markers := l.vital(l.sensed("obstacles", rcl.QoS{Depth: editDepth}, new(msgs.MarkerArray)))
	l.jobs = append(l.jobs, l.spinning(l.small, l.findApplied, l.findSensors, l.asScene(markers)))

	// The order is that of a turn: a goal is judged by the transforms and obstacles that came with it.
	err := cmp.Or(
		l.subscribeToTransforms(),
		l.subscribeWithHints(l.small, append([]*input{l.scans, markers}, l.orders()...)...),
		l.subscribeWithHints(l.large, l.clouds),
		l.setUpLarge(),
		l.resolveApplied(),
	)
	o.roll.scans.Topic, o.roll.clouds.Topic, l.scenes = l.scans.Topic, l.clouds.Topic, append(l.scenes, markers)
	return err
}

// subscribeWithHints subscribes to inputs whose publishers are explained if they cannot be received.
func (n *node) subscribeWithHints(e *rcl.Executor, inputs ...*input) error {
	topics, err := subscribe(e, inputs...)
	n.inputs = append(n.inputs, topics...)
	return err
}

// setUpLarge adds the map, if one is wanted, to the clouds' executor, and gives that its job.
func (l *listener) setUpLarge() error {
	var chores []func()
	if name := l.Settings().Sensors.MapTopic; name != "" {
		maps := l.sensed(name, rcl.QoS{Depth: mapDepth}, new(sensormsg.OccupancyGrid))
		l.ifUnreadable(maps, func(o *owner, why error) error { return o.bridge.RejectMap(why) })
		l.scenes, chores = append(l.scenes, maps), append(chores, l.asScene(maps))
		if err := l.subscribeWithHints(l.large, maps); err != nil {
			return fmt.Errorf("map.topic: %w", err)
		}
	}
	l.jobs = append(l.jobs, l.spinning(l.large, chores...))
	return nil
}

func (l *listener) subscribeToTransforms() error {
	transforms := func(topic string, static bool) *input {
		qos := rcl.QoS{Depth: editDepth, TransientLocal: static, BestEffort: !static}
		return toOwner(l.node, topic, qos, func(o *owner, m *msgs.TFMessage) error { return o.bridge.Transforms(m, static) })
	}
	_, err := subscribe(l.small, transforms("/tf_static", true), transforms("/tf", false))
	if errors.Is(err, rcl.ErrNoType) {
		l.log.Printf(rcl.Warn, "tf2_msgs is not installed, so goals, obstacles and scans must come in the frames of the state")
		return nil
	}
	return err
}

// orders returns the inputs that say where to go, and how fast.
func (n *node) orders() (inputs []*input) {
	if n.Settings().Nav.GoalTopics {
		inputs = []*input{order(n, "goal_pose", (*wire.Bridge).Goal), order(n, "plan", (*wire.Bridge).Path)}
	}
	limits := toOwner(n, "speed_limit", rcl.QoS{}, func(o *owner, m *nav2.SpeedLimit) error { return o.controller.LimitSpeed(m.Limit, m.Percentage) })
	if n.Settings().Model == controller.Unicycle && rcl.CheckType(limits.Type) == nil {
		inputs = append(inputs, limits)
	}
	return inputs
}

// order returns an input of goals or paths.
func order[M any, P messageOf[M]](n *node, topic string, obey func(*wire.Bridge, time.Duration, P) error) *input {
	return n.vital(toOwner(n, topic, rcl.QoS{Depth: 1}, func(o *owner, m P) error {
		if !o.isActive() {
			return errors.New("ignored: " + inactiveDetail)
		}
		o.stoppedFor = ""
		return obey(o.bridge, o.Now(), m)
	}))
}

// vital has the goal dropped if a message about where to go, or where not to, cannot be read.
func (n *node) vital(in *input) *input {
	return n.ifUnreadable(in, func(o *owner, why error) error {
		o.stoppedFor = fmt.Sprintf("dropped the goal: %s: %v", in.Resolved, why)
		if o.follower != nil {
			o.follower.Abort(nav2.TimedOut, o.stoppedFor)
		}
		o.bridge.Stop()
		return why
	})
}

// watchedCommands returns the topic of command.applied_topic or of command.final_topic, of
// which one at most is set.
func (l *listener) watchedCommands() (topic string, final bool) {
	s := l.Settings()
	return cmp.Or(s.Node.AppliedTopic, s.Learning.FinalTopic), s.Learning.FinalTopic != ""
}

func (l *listener) resolveApplied() (err error) {
	topic, final := l.watchedCommands()
	if topic == "" {
		return nil
	}
	l.applied, err = l.ros.Resolve(topic)
	own := slices.IndexFunc(l.commands.topics, func(out graph.Topic) bool { return out.Resolved == l.applied })
	switch {
	case err != nil && final:
		return fmt.Errorf("command.final_topic: %w", err)
	case err != nil:
		return fmt.Errorf("command.applied_topic: %w", err)
	case own >= 0 && final:
		l.applied = "" // nothing stands between the node and the base
	case own >= 0:
		return fmt.Errorf("command.applied_topic %s carries the node's own commands: "+
			"part the two, as with -p command.applied_topic:=applied -r applied:=%[1]s -r %[2]s:=~/%[2]s", l.applied, l.commands.topics[own].Name)
	}
	return nil
}

// findApplied subscribes to the watched commands once the graph shows its type.
func (l *listener) findApplied() {
	if l.applied == "" {
		return
	}
	topic, final := l.watchedCommands()
	hand, purpose := (*wire.Bridge).Applied, "learning from the commands on %s"
	if final {
		hand, purpose = (*wire.Bridge).Final, "watching for changes to the node's commands on %s"
	}
	for _, sender := range l.graph.Senders(l.applied) {
		i := slices.IndexFunc(l.commands.topics, func(t graph.Topic) bool { return t.Type == sender.Type })
		if i < 0 {
			l.refuse(l.applied, fmt.Errorf("ignored: %s is no command of a %s", sender.Type, l.Settings().Model))
			continue
		}
		m := l.commands.types[i].Outlets[0].Blank()
		take := func() error { return l.ask(func(o *owner) error { return hand(o.bridge, o.Now(), m) }) }
		if _, err := subscribe(l.small, l.newInput(topic, rcl.QoS{BestEffort: true}, m, take)); err != nil {
			l.refuse(l.applied, err)
			continue
		}
		l.log.Printf(rcl.Info, purpose, l.applied)
		l.applied = ""
		return
	}
}
