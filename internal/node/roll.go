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

// roll is what the graph says that the robot senses with, against what has been heard.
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

// onRoll notes who sends the messages of the scans' or the clouds' input.
func (n *node) onRoll(in *input, clouds bool) *input {
	take := in.take
	in.take = func() error {
		err, sender := take(), in.live.Sender()
		n.do(func(o *owner) { o.hear(clouds, sender) })
		return err
	}
	return in
}

// hear notes the sender of a scan or a cloud, unless that came before the first state and was dropped.
func (o *owner) hear(clouds bool, sender string) {
	sensor := &o.roll.scans
	if clouds {
		sensor = &o.roll.clouds
	}
	isKind := func(s world.Sensor) bool { return s.Clouds == clouds }
	if slices.ContainsFunc(o.controller.Sensors(), isKind) && sensor.Hear(sender) {
		o.callRoll()
	}
}

// findSensors reads the roll from the graph.
func (l *listener) findSensors() {
	scans, clouds := l.graph.Senders(l.scans.Resolved), l.graph.Senders(l.clouds.Resolved)
	var bases []rcl.Endpoint
	for _, state := range l.states {
		bases = append(bases, l.graph.Senders(state.Resolved)...)
	}
	var unreachable string
	for _, in := range l.scenes {
		if why := l.graph.Mismatch(in.Topic); why != "" {
			unreachable = withCure(why, in.Topic)
		}
	}
	l.do(func(o *owner) {
		r := &o.roll
		r.scans.See(scans)
		r.clouds.See(clouds)
		r.bases, r.unreachable = bases, unreachable
		o.callRoll()
	})
}

// callRoll has the controller wait for what is advertised and not heard.
func (o *owner) callRoll() {
	r, why := &o.roll, o.roll.unreachable
	if unheard := r.scans.Unheard(); !o.excusesScans(o.Now()) && unheard != "" {
		why = withCure(unheard, r.scans.Topic)
	}
	if unheard := r.clouds.Unheard(); unheard != "" {
		why = withCure(unheard, r.clouds.Topic)
	}
	var cause supervisor.Cause
	if why != "" {
		cause = supervisor.Cause{Reason: supervisor.NoSensor, Detail: why}
	}
	o.controller.AwaitSensor(cause)
}

// excusesScans reports whether the scans' publisher is taken to have no laser behind it. A simulator or a bridge
// advertises all that it could send. So one that also sends the state is in doubt while TF has no place for a laser.
// Only a wheeled robot that knows nothing else of its surroundings waits for it, and that for spinUpTime.
func (o *owner) excusesScans(now time.Duration) bool {
	r, c := &o.roll, o.controller
	if _, _, located := c.Pose(); !located || !r.scans.IsOnlyOffered(r.bases) || o.bridge.HasIdleMount(r.child) {
		r.inDoubt = false
		return false
	}
	if !r.inDoubt {
		r.inDoubt, r.doubted = true, now
	}
	if !r.excused && (c.Body().Drifts || c.Sensors() != nil || c.Status().Obstacles > 0 || (now-r.doubted).Abs() > spinUpTime) {
		r.excused = true
		o.log.Printf(rcl.Warn, "not waiting for %s: the state's publisher advertises it but sends nothing, and TF has no frame for a laser", r.scans.Resolved)
	}
	return r.excused
}

func withCure(why string, in graph.Topic) string {
	return fmt.Sprintf("%s; to drive without it, remap it away with -r %s:=unused, or set scan.timeout to 0", why, in.Name)
}
