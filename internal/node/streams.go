//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	intervalService = "mavros/set_message_interval"
	// intervalPatience is MAVROS's own wait for the autopilot's answer, and a little more.
	intervalPatience = 2 * time.Second
	streamPeriod     = time.Second
)

// setUpStreams has ArduPilot asked for its odometry, which it does not send by itself.
func (n *node) setUpStreams() error {
	if s := n.Settings().Node; s.CommandType == settings.PX4 || s.CommandType == settings.Wrench || s.AppliedTopic != "" {
		return nil
	}
	client, err := n.ros.NewClient(intervalService, flightmsg.IntervalService)
	if errors.Is(err, rcl.ErrNoType) {
		return nil
	}
	var stream flight.Stream
	n.jobs = append(n.jobs, func(ctx context.Context) {
		every(ctx, streamPeriod, func() {
			var wanted bool
			n.do(func(o *owner) { wanted = stream.NeedsAsking(o.controller.Autopilot(), o.Now(), o.arrivals.count) })
			if !wanted || !n.fliesByMavros() || !client.IsOffered() {
				return
			}
			err := askForOdometry(ctx, client)
			if stream.Refused = err != nil; stream.Refused && ctx.Err() == nil {
				n.log.Throttled(intervalService, rcl.Warn, "cannot ask ArduPilot for its odometry: %v", err)
			}
		})
	})
	return err
}

// fliesByMavros reports whether the state is to come from MAVROS.
func (n *node) fliesByMavros() bool {
	own, _ := n.ros.Resolve(mavrosOdometry)
	isRival := func(t graph.Topic) bool { return t.Resolved != own && len(n.graph.Senders(t.Resolved)) > 0 }
	output := n.commands.name()
	return output == settings.MavrosPosition || output == settings.MavrosRates && !slices.ContainsFunc(n.states, isRival)
}

// askForOdometry asks for both messages that MAVROS makes it of, even if one fails: MAVROS may only have
// missed the answer. The attitude goes first, as the position alone would give odometry without it.
func askForOdometry(ctx context.Context, client *rcl.Client) (failed error) {
	for _, id := range []uint32{flightmsg.AttitudeID, flightmsg.LocalPositionID} {
		var response flightmsg.IntervalResponse
		err := call(ctx, client, intervalPatience, &flightmsg.IntervalRequest{MessageID: id, Rate: flight.StreamRate}, &response)
		if err == nil && !response.Success {
			err = fmt.Errorf("%s failed for message %d", intervalService, id)
		}
		if err != nil {
			failed = err
		}
	}
	return failed
}

// call sends a request to a service, and waits for its response.
func call(ctx context.Context, client *rcl.Client, patience time.Duration, request, response cdr.Value) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	reply, err := client.Call(ctx, cdr.Append(nil, request))
	if err == nil {
		_, err = cdr.Decode(reply, response)
	}
	return err
}
