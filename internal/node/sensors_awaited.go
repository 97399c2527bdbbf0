//go:build ros

package node

import (
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

// spinUpTime is longer than a laser takes to send its first scan.
const spinUpTime = 15 * time.Second

// roll is what the graph says that the robot senses with, against what has been heard. It is under the core's lock.
type roll struct {
	scans, clouds graph.Sensor
	// unreachable says why no publisher of the markers or of the map can be received, and bases are the state's publishers.
	unreachable string
	bases       []rcl.Endpoint
	// child is the odometry's child frame.
	child string
	// The scans have been in doubt since doubted, and excused says that the wait for them is over.
	inDoubt, excused bool
	doubted          time.Duration
}

// subscribeToSensor takes the messages of a topic of the roll, and notes who sends them.
func (n *node) subscribeToSensor(e *rcl.Executor, sensor *graph.Sensor, in input, limit int, refuse func(string, error)) error {
	var subscription *rcl.Subscription
	take := in.take
	in.take = func() error {
		defer n.useCore(func(now time.Duration) {
			// The core drops what comes before the first state.
			isKind := func(s world.Sensor) bool { return s.Clouds == (sensor == &n.roll.clouds) }
			if slices.ContainsFunc(n.core.Sensors(), isKind) && sensor.Hear(subscription.Sender()) {
				n.callRoll(now)
			}
		})
		return take()
	}
	topic, handle, err := n.decoding(in, limit, refuse)
	if sensor.Topic = topic; err == nil {
		subscription, err = e.Subscribe(in.topic, topic.Type, in.qos, handle)
	}
	return err
}

// findSensors reads the roll from the graph.
func (l *listener) findSensors() {
	if time.Since(l.lastRoll) < graphPeriod/2 {
		return
	}
	l.lastRoll = time.Now()
	g, r := graph.Graph{Source: l.ros}, &l.roll
	scans, clouds := g.Senders(r.scans.Resolved), g.Senders(r.clouds.Resolved)
	var bases []rcl.Endpoint
	for _, state := range l.driver.states {
		bases = append(bases, g.Senders(state.Resolved)...)
	}
	var unreachable string
	for _, in := range l.scenes {
		if why := g.Mismatch(in); why != "" {
			unreachable = withCure(why, in)
		}
	}
	l.useCore(func(now time.Duration) {
		r.scans.See(scans)
		r.clouds.See(clouds)
		r.bases, r.unreachable = bases, unreachable
		l.callRoll(now)
	})
}

// callRoll has the core wait for what is advertised and not heard. It needs the core's lock.
func (n *node) callRoll(now time.Duration) {
	r, why := &n.roll, n.roll.unreachable
	if unheard := r.scans.Unheard(); !n.excusesScans(now) && unheard != "" {
		why = withCure(unheard, r.scans.Topic)
	}
	if unheard := r.clouds.Unheard(); unheard != "" {
		why = withCure(unheard, r.clouds.Topic)
	}
	var cause supervisor.Cause
	if why != "" {
		cause = supervisor.Cause{Reason: supervisor.NoSensor, Detail: why}
	}
	n.core.AwaitSensor(cause)
}

// excusesScans reports whether the scans' publisher is taken to have no laser behind it. A simulator or a bridge
// advertises all that it could send. So one that also sends the state is in doubt while TF has no place for a laser.
// Only a wheeled robot that knows nothing else of its surroundings waits for it, and that for spinUpTime.
func (n *node) excusesScans(now time.Duration) bool {
	r, c := &n.roll, n.core
	if _, _, located := c.Pose(); !located || !r.scans.IsOnlyOffered(r.bases) || n.bridge.HasIdleMount(r.child) {
		r.inDoubt = false
		return false
	}
	if !r.inDoubt {
		r.inDoubt, r.doubted = true, now
	}
	if !r.excused && (!c.Body().Wheeled || c.Sensors() != nil || c.Status().Obstacles > 0 || (now-r.doubted).Abs() > spinUpTime) {
		r.excused = true
		n.log.Printf(rcl.Warn, "not waiting for %s: the state's publisher advertises it but sends nothing, and TF has no frame for a laser", r.scans.Resolved)
	}
	return r.excused
}

func withCure(why string, in graph.Topic) string {
	return fmt.Sprintf("%s; to drive without it, remap it away with -r %s:=unused, or set scan.timeout to 0", why, in.Name)
}
