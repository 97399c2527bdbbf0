//go:build ros

package node

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	stateDepth     = 10
	mavrosOdometry = "mavros/local_position/odom"
)

// arrivals is what has come on the topics of the state. Its times are ROS time.
type arrivals struct {
	// count and last are of all messages, good or bad.
	count int
	last  time.Duration

	hasOdom  bool
	lastOdom time.Duration
}

// stateInput returns an input of states. Until /clock speaks, they are only counted.
func stateInput[M any, P messageOf[M]](o *owner, topic string, take func(time.Duration, P) error) *input {
	in := onCommandPath(o, topic, rcl.QoS{Depth: stateDepth, BestEffort: true}, func(_ time.Duration, m P) error {
		o.noteState()
		now, known := o.clock.now()
		if !known {
			return nil
		}
		return take(now, m)
	})
	in.refuse = func(topic string, err error) {
		o.noteState()
		o.refuse(topic, err)
	}
	return in
}

// subscribeToStates takes odometry or poses. But an autopilot takes position setpoints in the
// frame of its own estimate, so that is the one to fly by.
func (o *owner) subscribeToStates() (err error) {
	inputs := []*input{stateInput(o, "odom", o.takeOdometry), o.poses()}
	own, _ := o.ros.Resolve(mavrosOdometry)
	odom, _ := o.ros.Resolve(inputs[0].Name)
	switch s := o.Settings(); {
	case s.Node.CommandType == settings.PX4:
		inputs = []*input{stateInput(o, "fmu/out/vehicle_odometry", (&wire.PX4{Bridge: o.bridge}).VehicleOdometry)}
	case s.Model == controller.Quadcopter && s.Node.CommandType != settings.Wrench && odom != own:
		inputs = append(inputs, o.mavrosStates(inputs))
	}
	o.states, err = subscribe(o.commandPath, inputs...)
	return err
}

// mavrosStates returns MAVROS's odometry. The usual inputs count only until it is first taken.
func (o *owner) mavrosStates(usual []*input) *input {
	var chosen, heardUsual bool
	for _, in := range usual {
		in.only(func() bool { heardUsual = true; return !chosen })
	}
	isPublished := func(in *input) bool { return len(o.graph.Senders(in.Resolved)) > 0 }
	started := time.Now()
	return stateInput(o, mavrosOdometry, func(now time.Duration, m *msgs.Odometry) error {
		// The bridge would carry it into the other frame, and the setpoints with it.
		if first := o.bridge.Frame(); first != "" && first != m.Header.FrameID {
			return fmt.Errorf("ignored: a state in frame %.80q came before the autopilot's own: remap odom and pose away from it, and restart", first)
		}
		return o.bridge.Odometry(now, m)
	}).only(func() bool {
		// Body rates can be flown by any estimate, so MAVROS's is for those who have no other.
		output := o.commands.name()
		chosen = chosen || output == settings.MavrosPosition ||
			output == settings.MavrosRates && !heardUsual && time.Since(started) > grace && !slices.ContainsFunc(usual, isPublished)
		return chosen
	})
}

// stateNames lists the topics of the state, for the log.
func (n *node) stateNames() string {
	var names []string
	for _, topic := range n.states {
		names = append(names, topic.Resolved)
	}
	return strings.Join(names, " or ")
}

func (o *owner) takeOdometry(now time.Duration, m *msgs.Odometry) error {
	err := o.bridge.Odometry(now, m)
	if err == nil {
		o.arrivals.hasOdom, o.arrivals.lastOdom, o.roll.child = true, now, m.ChildFrameID
	}
	return err
}

// poses give way to odometry: two estimates in turn would look like a shaking robot.
func (o *owner) poses() *input {
	return stateInput(o, "pose", o.bridge.Pose).only(func() bool {
		a := &o.arrivals
		second := a.hasOdom && (o.Now()-a.lastOdom).Abs().Seconds() < o.settings.Load().StateTimeout
		if second {
			o.log.Throttled("two states", rcl.Debug, "ignoring poses while odometry arrives")
		}
		return !second
	})
}

func (o *owner) noteState() {
	o.arrivals.count++
	o.arrivals.last = o.Now()
}
