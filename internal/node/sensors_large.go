//go:build ros

package node

import (
	"errors"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/internal/app/wire"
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
	l.clouds, err = l.subscribeToSensor(executor, points, refusing((*wire.Bridge).RejectPoints))
	if err != nil {
		return err
	}

	var chores []func()
	if name := l.Settings().Sensors.MapTopic; name != "" {
		in := inputOf(name, rcl.QoS{Depth: mapDepth}, wire.Remote(l.remote).Map)
		maps, err := l.subscribeToScene(executor, in, refusing((*wire.Bridge).RejectMap))
		if err != nil {
			return fmt.Errorf("map.topic: %w", err)
		}
		l.scenes, chores = append(l.scenes, maps.topic), append(chores, maps.findLatched)
	}
	l.jobs = append(l.jobs, l.spinning(executor, chores...))
	return nil
}
