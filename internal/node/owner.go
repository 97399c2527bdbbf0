//go:build ros

package node

import (
	"context"
	"errors"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	clockTopic = "/clock"
	// eventBacklog is more than the goroutines that send events, each of which has at most one under way.
	eventBacklog = 16
)

var errExiting = errors.New("the controller is exiting")

// owner is the goroutine that has the controller, and sends its commands. The node holds no
// reference to it, so the others reach it only from within an event.
type owner struct {
	*node
	controller *controller.Controller
	bridge     *wire.Bridge
	follower   *nav2.Follower[*rcl.Goal] // nil unless the node serves paths

	beat     metronome
	urgent   bool // a command is wanted before its time
	hasClock bool // /clock is subscribed to
	arrivals arrivals
	roll     roll
	// stoppedFor is why the goal was dropped, if for an unreadable message.
	stoppedFor   string
	lastFeedback time.Duration

	queued     *report // the last that the reporter was given, at lastQueued
	lastQueued time.Time
}

// event is work for the owner. It must be short, since a command may fall due meanwhile.
type event struct {
	work func(*owner) error
	done chan<- error
}

// ask has the owner do some work between two commands, and waits for the outcome. A flood of messages
// therefore stays in the middleware's queues, which are bounded. The owner itself must not call it.
func (n *node) ask(work func(*owner) error) error {
	done := make(chan error, 1)
	select {
	case n.events <- event{work, done}:
		n.commandPath.Wake()
	case <-n.ownerGone:
	}
	select {
	case err := <-done:
		return err
	case <-n.ownerGone:
		return errExiting
	}
}

// do is ask for work that cannot fail, and that is of no use once the node is exiting.
func (n *node) do(work func(*owner)) {
	_ = n.ask(func(o *owner) error { work(o); return nil })
}

// remote is the [wire.Remote] of the owner's bridge.
func (n *node) remote(e wire.Event) error {
	return n.ask(func(o *owner) error { return e(o.bridge, o.Now()) })
}

// run is the command path. Only it reads the time for the controller, which so meets all in order.
func (o *owner) run(ctx context.Context) {
	defer close(o.ownerGone)
	defer context.AfterFunc(ctx, o.commandPath.Wake)()
	for ctx.Err() == nil {
		o.await()
		// Events that come meanwhile wait for the next turn, so no flood holds up the command.
		for range len(o.events) {
			e := <-o.events
			e.done <- e.work(o)
		}
		if o.beat.due(o.Now(), time.Now(), o.period()) || o.isUrgent() {
			o.command()
			o.describe()
		} else {
			o.commands.noteIdle()
		}
	}
	o.latest.Store(o.report(new(survey))) // so that the memory has all that was learnt
}

func (o *owner) period() time.Duration {
	return time.Duration(float64(time.Second) / o.settings.Load().ControlRate)
}

// isUrgent reports whether a stop was asked for, or the end of a Nav2 goal waits for its last command.
func (o *owner) isUrgent() bool { return o.urgent || o.follower != nil && o.follower.IsClosing() }

// await waits until a command is due or something arrives, and takes the states and the clock.
func (o *owner) await() {
	simulated := o.settings.Load().Node.UseSimTime
	if simulated && !o.hasClock {
		o.subscribeToClock()
	}
	timeout := o.beat.wait(o.Now(), time.Now(), o.period(), simulated)
	if o.isUrgent() {
		timeout = 0
	}
	// After a stall, catch up with the states before acting on them.
	for range 1 + stateDepth {
		before := o.arrivals.count
		o.spin(o.commandPath, timeout)
		if o.arrivals.count == before {
			return
		}
		timeout = 0
	}
}

func (o *owner) subscribeToClock() {
	var m msgs.Clock
	set := func() error { o.clock.set(m.Clock.Nanos()); return nil }
	_, err := subscribe(o.commandPath, o.newInput(clockTopic, rcl.QoS{Depth: 1, BestEffort: true}, &m, set))
	o.hasClock = err == nil
	if err != nil {
		o.log.Throttled(clockTopic, rcl.Error, "use_sim_time: %v", err)
	}
}

// command sends one command, and only then starts the solve that the controller may have asked for.
func (o *owner) command() {
	var command controller.Command
	var request *controller.Request
	o.urgent = false
	o.controller.UseOutput(o.commands.name())
	if now, known := o.clock.now(); known {
		command, request = o.controller.Tick(now)
	} else {
		command = o.controller.TickWithoutClock()
	}
	if err := o.commands.send(command, o.controller.SafeCommand(), o.bridge.Body()); err != nil {
		o.log.Throttled("command", rcl.Error, "%v", err)
	}
	if o.follower != nil {
		o.reviewGoals()
	}
	if request != nil {
		o.requests <- request
	}
}
