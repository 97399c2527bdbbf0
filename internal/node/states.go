//go:build ros

package node

import (
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const stateDepth = 10

// arrivals is what has come on the topics of the state. Its times are ROS time.
type arrivals struct {
	// count and last are of all messages, good or bad.
	count int
	last  time.Duration

	hasOdom  bool
	lastOdom time.Duration
}

func (o *owner) subscribeToStates() (err error) {
	var odometry msgs.Odometry
	var pose msgs.PoseStamped
	qos := rcl.QoS{Depth: stateDepth, BestEffort: true}
	inputs := []input{
		{"odom", qos, &odometry, func() error { return o.takeOdometry(&odometry) }},
		{"pose", qos, &pose, func() error { return o.takePose(&pose) }},
	}
	o.states, err = subscribeAll(o.commandPath, o.refuseState, o.withAutopilotState(inputs, qos)...)
	return err
}

// stateNames lists the topics of the state, for the log.
func (n *node) stateNames() string {
	var names []string
	for _, topic := range n.states {
		names = append(names, topic.Resolved)
	}
	return strings.Join(names, " or ")
}

func (o *owner) takeOdometry(m *msgs.Odometry) error {
	return o.observe(func(now time.Duration) error {
		err := o.bridge.Odometry(now, m)
		if err == nil {
			o.arrivals.hasOdom, o.arrivals.lastOdom, o.roll.child = true, now, m.ChildFrameID
		}
		return err
	})
}

// takePose gives way to odometry: two estimates in turn would look like a shaking robot.
func (o *owner) takePose(m *msgs.PoseStamped) error {
	if a := &o.arrivals; a.hasOdom && (o.Now()-a.lastOdom).Abs().Seconds() < o.settings.Load().StateTimeout {
		o.log.Throttled("two states", rcl.Debug, "ignoring poses while odometry arrives")
		return nil
	}
	return o.observe(func(now time.Duration) error { return o.bridge.Pose(now, m) })
}

func (o *owner) observe(take func(now time.Duration) error) error {
	o.noteState()
	now, known := o.clock.now()
	if !known {
		return nil
	}
	return take(now)
}

func (o *owner) refuseState(topic string, err error) {
	o.noteState()
	o.refuse(topic, err)
}

func (o *owner) noteState() {
	o.arrivals.count++
	o.arrivals.last = o.Now()
}
