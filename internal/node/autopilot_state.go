//go:build ros

package node

import (
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const mavrosOdometry = "mavros/local_position/odom"

// withAutopilotState returns the inputs of the state, given the usual ones. An autopilot takes
// position setpoints in the frame of its own estimate, so that is the one to fly by.
func (o *owner) withAutopilotState(usual []input, qos rcl.QoS) []input {
	s := o.Settings()
	own, _ := o.ros.Resolve(mavrosOdometry)
	odom, _ := o.ros.Resolve(usual[0].topic)
	switch {
	case s.Node.CommandType == settings.PX4:
		var m flightmsg.VehicleOdometry
		px4 := &wire.PX4{Bridge: o.bridge}
		return []input{{"fmu/out/vehicle_odometry", qos, &m, func() error {
			return o.observe(func(now time.Duration) error { return px4.VehicleOdometry(now, &m) })
		}}}
	case s.Model != controller.Quadcopter, s.Node.CommandType == settings.Wrench, odom == own:
		return usual
	}
	return o.withMavrosState(usual, qos)
}

// withMavrosState adds MAVROS's odometry to the usual inputs, which count only until it is first taken.
func (o *owner) withMavrosState(usual []input, qos rcl.QoS) (inputs []input) {
	var m msgs.Odometry
	var chosen, heardUsual bool
	for _, in := range usual {
		take := in.take
		in.take = func() error {
			if heardUsual = true; chosen {
				return nil
			}
			return take()
		}
		inputs = append(inputs, in)
	}
	started := time.Now()
	return append(inputs, input{mavrosOdometry, qos, &m, func() error {
		// Body rates can be flown by any estimate, so MAVROS's is for those who have no other.
		output := o.commands.name()
		chosen = chosen || output == settings.MavrosPosition ||
			output == settings.MavrosRates && !heardUsual && time.Since(started) > grace && !o.isPublished(o.states[:len(usual)])
		if !chosen {
			return nil
		}
		return o.observe(func(now time.Duration) error {
			// The bridge would carry it into the other frame, and the setpoints with it.
			if first := o.bridge.Frame(); first != "" && first != m.Header.FrameID {
				return fmt.Errorf("ignored: a state in frame %.80q came before the autopilot's own: remap odom and pose away from it, and restart", first)
			}
			return o.bridge.Odometry(now, &m)
		})
	}})
}

func (o *owner) isPublished(topics []graph.Topic) bool {
	return slices.ContainsFunc(topics, func(t graph.Topic) bool { return len(o.graph.Senders(t.Resolved)) > 0 })
}
