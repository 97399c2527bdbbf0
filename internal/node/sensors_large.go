//go:build ros

package node

import (
	"errors"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	// cloudDepth leaves room for several sensors on the topic, and bounds how far the node can fall behind them.
	cloudDepth = 4
	mapDepth   = 2
)

// setUpPerceiver gives clouds and maps a goroutine of their own, which needs the owner only to
// fetch a pose and to hand over its result. They then delay no command, goal or scan.
func (l *listener) setUpPerceiver() error {
	executor, err := l.ros.NewExecutor()
	if err != nil {
		return err
	}
	// The controller must hear even of what cannot be read, since the robot would otherwise drive on without it.
	refusing := func(reject func(*wire.Bridge, time.Duration, error) error) func(string, error) {
		return func(topic string, why error) {
			if errors.Is(why, rosio.ErrUnreadable) {
				why = l.ask(func(o *owner) error { return reject(o.bridge, o.Now(), why) })
			}
			l.refuse(topic, why)
		}
	}
	points := inputOf("points", rcl.QoS{Depth: cloudDepth, BestEffort: true}, wire.Remote(l.remote).Points)
	l.clouds, err = l.subscribeToSensor(executor, points, sensormsg.MaxBytes, refusing((*wire.Bridge).RejectPoints))
	if err != nil {
		return err
	}

	var chores []func()
	if name := l.Settings().Sensors.MapTopic; name != "" {
		in := inputOf(name, rcl.QoS{Depth: mapDepth}, wire.Remote(l.remote).Map)
		maps, err := l.subscribeToScene(executor, in, sensormsg.MaxBytes, refusing((*wire.Bridge).RejectMap))
		if err != nil {
			return fmt.Errorf("map.topic: %w", err)
		}
		l.scenes, chores = append(l.scenes, maps.topic), append(chores, maps.findLatched)
	}
	l.jobs = append(l.jobs, l.spinning(executor, chores...))
	return nil
}

// decoding returns an input's topic, and the handler of its serialized messages of up to limit bytes.
func (n *node) decoding(in input, limit int, refuse func(string, error)) (graph.Topic, func([]byte), error) {
	name, err := n.ros.Resolve(in.topic)
	return graph.Topic{Name: in.topic, Resolved: name, Type: in.message.TypeName(), BestEffort: in.qos.BestEffort}, func(data []byte) {
		if len(data) > limit {
			refuse(name, fmt.Errorf("%w: its %d bytes are over the limit of %d MiB", rosio.ErrUnreadable, len(data), limit>>20))
		} else if err := msgs.Unmarshal(data, in.message); err != nil {
			refuse(name, fmt.Errorf("%w: %w", rosio.ErrUnreadable, err))
		} else if err := in.take(); err != nil {
			refuse(name, err)
		}
	}, err
}
