//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"time"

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

// setUpPerceiver gives clouds and maps a goroutine of their own, which takes the core's lock only to
// fetch a pose and to hand over its result. They then delay no command, goal or scan. It returns the map's topic, if there is one.
func (n *node) setUpPerceiver() ([]graph.Topic, error) {
	executor, err := n.ros.NewExecutor()
	if err != nil {
		return nil, err
	}
	// The core must hear even of what cannot be read, since the robot would otherwise drive on without it.
	refusing := func(reject func(time.Duration, error) error) func(string, error) {
		return func(topic string, err error) {
			if errors.Is(err, rosio.ErrUnreadable) {
				err = n.withCore(func(now time.Duration) error { return reject(now, err) })
			}
			n.refuse(topic, err)
		}
	}
	points := sharing(n, "points", rcl.QoS{Depth: cloudDepth, BestEffort: true}, n.bridge.PointsUnder)
	if err := n.subscribeToSensor(executor, &n.roll.clouds, points, sensormsg.MaxBytes, refusing(n.bridge.RejectPoints)); err != nil {
		return nil, err
	}

	var topics []graph.Topic
	var maps *scene
	if name := n.Settings().Sensors.MapTopic; name != "" {
		in := sharing(n, name, rcl.QoS{Depth: mapDepth}, n.bridge.MapUnder)
		if maps, err = n.subscribeToScene(executor, in, sensormsg.MaxBytes, refusing(n.bridge.RejectMap)); err != nil {
			return nil, fmt.Errorf("map.topic: %w", err)
		}
		topics = append(topics, maps.topic)
	}
	n.jobs = append(n.jobs, func(ctx context.Context) {
		for ctx.Err() == nil {
			if maps != nil {
				maps.findLatched()
			}
			n.spin(executor, graphPeriod)
		}
	})
	return topics, nil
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
