//go:build ros

package node

import (
	"errors"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/params"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

func (n *node) setUpServices() error {
	n.jobs = append(n.jobs, n.spinning(n.services))
	return errors.Join(
		rosio.Serve(n.services, "~/stop", "std_srvs/srv/Trigger", n.stop),
		params.Serve(n.ros, n.services, n.log, n),
	)
}

// stop obeys even a request that is malformed.
func (n *node) stop(*msgs.TriggerRequest, error) cdr.Value {
	response := &msgs.TriggerResponse{Success: true, Message: "there was no goal"}
	n.do(func(o *owner) {
		if o.controller.Status().HasGoal {
			response.Message = "dropped the goal"
		}
		o.bridge.Halt(o.Now())
		o.stoppedFor, o.urgent = "", true
	})
	return response
}

// Settings returns the settings in force.
func (n *node) Settings() controller.Settings { return *n.settings.Load() }

// Now returns the ROS time. Until /clock speaks, simulated time is zero.
func (n *node) Now() time.Duration {
	now, _ := n.clock.now()
	return now
}

// Configure changes the settings between two commands, or refuses and changes nothing.
func (n *node) Configure(s controller.Settings) error {
	old := n.Settings()
	if err := n.commands.check(s.Node.CommandType); err != nil {
		return fmt.Errorf("command.type %s: %w", s.Node.CommandType, err)
	}
	if err := n.configureController(s); err != nil {
		return err
	}
	// The publisher comes last, since a robot feels even a change that is taken back.
	if err := n.commands.configure(s.Node.CommandType); err != nil {
		return errors.Join(fmt.Errorf("command.type %s: %w", s.Node.CommandType, err), n.configureController(old))
	}
	return nil
}

func (n *node) configureController(s controller.Settings) error {
	return n.ask(func(o *owner) error {
		err := o.controller.Configure(s)
		if err == nil {
			n.adopt(s)
		}
		return err
	})
}

// adopt makes the controller's settings those of the rest of the node.
func (n *node) adopt(s controller.Settings) {
	n.settings.Store(&s)
	n.clock.simulated.Store(s.Node.UseSimTime)
}
