//go:build ros

package node

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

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
	if l.applied, err = l.ros.Resolve(topic); err != nil {
		name := "command.applied_topic"
		if final {
			name = "command.final_topic"
		}
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, out := range l.commands.topics {
		if out.Resolved == l.applied && final {
			l.applied = "" // nothing stands between the node and the base
			return nil
		}
		if out.Resolved == l.applied {
			return fmt.Errorf("command.applied_topic %s carries the node's own commands: "+
				"part the two, as with -p command.applied_topic:=applied -r applied:=%[1]s -r %[2]s:=~/%[2]s", l.applied, out.Name)
		}
	}
	return nil
}

// findApplied subscribes to the watched commands once the graph shows its type.
func (l *listener) findApplied() {
	if l.applied == "" {
		return
	}
	for _, sender := range l.graph.Senders(l.applied) {
		i := slices.IndexFunc(l.commands.topics, func(t graph.Topic) bool { return t.Type == sender.Type })
		if i < 0 {
			l.refuse(l.applied, fmt.Errorf("ignored: %s is no command of a %s", sender.Type, l.Settings().Model))
			continue
		}
		m := l.commands.types[i].blank()
		topic, final := l.watchedCommands()
		hand, purpose := (*wire.Bridge).Applied, "learning from the commands on %s"
		if final {
			hand, purpose = (*wire.Bridge).Final, "watching for changes to the node's commands on %s"
		}
		take := func() error { return l.ask(func(o *owner) error { return hand(o.bridge, o.Now(), m) }) }
		if _, err := subscribeAll(l.executor, l.refuse, input{topic, rcl.QoS{BestEffort: true}, m, take}); err != nil {
			l.refuse(l.applied, err)
			continue
		}
		l.log.Printf(rcl.Info, purpose, l.applied)
		l.applied = ""
		return
	}
}
