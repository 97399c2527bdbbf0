//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	takeoffService = "mavros/cmd/takeoff"
	// takeoffPatience is MAVROS's own wait for the autopilot's answer, and a little more.
	takeoffPatience = 6 * time.Second
	// newestStatus is the highest version of PX4's vehicle_status that is listened for.
	newestStatus = 4
)

// setUpAutopilot gives a quadcopter its services, and listens to its autopilot.
func (o *owner) setUpAutopilot() error {
	n, s := o.node, o.Settings()
	if s.Model != controller.Quadcopter {
		return nil
	}
	return errors.Join(
		rosio.Serve(n.services, "~/takeoff", "std_srvs/srv/Trigger", n.manoeuvre(func(o *owner) error { return o.controller.TakeOff(o.Now()) })),
		rosio.Serve(n.services, "~/land", "std_srvs/srv/Trigger", n.manoeuvre(func(o *owner) error { return o.bridge.Land(o.Now()) })),
		o.listenToAutopilot(s.Node.CommandType),
		n.setUpTakeoffClient(s.Node.CommandType),
		n.setUpStreams(),
	)
}

// manoeuvre returns a service that answers as soon as the manoeuvre has begun or waits, with the sentence of the status.
func (n *node) manoeuvre(begin func(*owner) error) func(*msgs.TriggerRequest, error) cdr.Value {
	return func(_ *msgs.TriggerRequest, err error) cdr.Value {
		var status controller.Status
		if err == nil {
			err = n.ask(func(o *owner) error {
				err := begin(o)
				status = o.controller.Status()
				return err
			})
		}
		if err != nil {
			return &msgs.TriggerResponse{Message: err.Error()}
		}
		return &msgs.TriggerResponse{Success: true, Message: status.Detail}
	}
}

// listenToAutopilot subscribes on the command path, so that a pilot is yielded to with the next command.
func (o *owner) listenToAutopilot(commandType string) error {
	latched, fleeting := rcl.QoS{Depth: 1, TransientLocal: true}, rcl.QoS{Depth: 1, BestEffort: true}
	inputs := []*input{
		onCommandPath(o, "mavros/state", latched, o.bridge.MavrosState),
		onCommandPath(o, "mavros/extended_state", latched, o.bridge.MavrosExtendedState),
	}
	if commandType == settings.PX4 {
		px4 := &wire.PX4{Bridge: o.bridge}
		inputs = []*input{
			onCommandPath(o, "fmu/out/vehicle_control_mode", fleeting, px4.ControlMode),
			onCommandPath(o, "fmu/out/vehicle_land_detected", fleeting, px4.LandDetected),
			onCommandPath(o, "fmu/out/vehicle_status", fleeting, px4.VehicleStatus),
		}
		for version := 1; version <= newestStatus; version++ {
			inputs = append(inputs, onCommandPath(o, fmt.Sprintf("fmu/out/vehicle_status_v%d", version), fleeting, px4.VehicleStatus))
		}
	}
	for _, in := range inputs {
		// Without mavros_msgs there is no MAVROS to hear; an output that needs a type has already said so.
		if err := o.subscribeWithHints(o.commandPath, in); err != nil && !errors.Is(err, rcl.ErrNoType) {
			return err
		}
	}
	return nil
}

func (n *node) setUpTakeoffClient(commandType string) error {
	if commandType != settings.MavrosPosition {
		return nil
	}
	client, err := n.ros.NewClient(takeoffService, flightmsg.TakeoffService)
	if err != nil && !errors.Is(err, rcl.ErrNoType) {
		return err
	}
	n.jobs = append(n.jobs, func(ctx context.Context) {
		every(ctx, graphPeriod, func() { n.relayTakeoff(ctx, client) })
	})
	return nil
}

// relayTakeoff tells ArduPilot to take off, if the controller has been asked to and cannot by itself.
func (n *node) relayTakeoff(ctx context.Context, client *rcl.Client) {
	var height float64
	var wanted bool
	n.do(func(o *owner) { height, wanted = o.controller.WantsTakeOff() })
	if !wanted {
		return
	}
	if client == nil || !client.IsOffered() {
		n.log.Printf(rcl.Warn, "nobody offers %s, without which ArduPilot is unlikely to leave the ground; trying by setpoints", takeoffService)
		n.do(func(o *owner) { o.controller.TakeOffUnaided() })
		return
	}
	var response flightmsg.TakeoffResponse
	err := call(ctx, client, takeoffPatience, &flightmsg.TakeoffRequest{Altitude: float32(height)}, &response)
	if err == nil && !response.Success {
		err = fmt.Errorf("ArduPilot refused %s, with MAV_RESULT %d", takeoffService, response.Result)
	}
	if err != nil {
		n.do(func(o *owner) { o.controller.FailTakeOff(err) })
	}
}
