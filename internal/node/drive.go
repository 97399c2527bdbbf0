//go:build ros

package node

import (
	"context"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	clockTopic = "/clock"
	stateDepth = 10
	// statusPeriod is how often the status goes out while it does not change.
	statusPeriod = 200 * time.Millisecond
)

// driver is the command path: states and the clock in, commands out.
type driver struct {
	*node
	executor *rcl.Executor
	states   []graph.Topic
	urgent   atomic.Bool // a command is wanted before its time
	// hasState says that a state has arrived, good or bad, and lastState is the ROS time of the latest.
	hasState  atomic.Bool
	lastState atomic.Int64

	beat        metronome
	hasClock    bool // /clock is subscribed to
	busy        bool // a state has arrived since this was cleared
	hasOdom     bool
	lastOdom    time.Duration
	last        report
	lastQueued  time.Time
	commandRoom []float64
}

func (n *node) setUpDriver() (err error) {
	d := &driver{node: n}
	n.driver = d
	if d.executor, err = n.ros.NewExecutor(); err != nil {
		return err
	}
	var odometry msgs.Odometry
	var pose msgs.PoseStamped
	qos := rcl.QoS{Depth: stateDepth, BestEffort: true}
	inputs := []input{
		{"odom", qos, &odometry, func() error { return d.takeOdometry(&odometry) }},
		{"pose", qos, &pose, func() error { return d.takePose(&pose) }},
	}
	d.states, err = subscribeAll(d.executor, d.refuseState, d.withAutopilotState(inputs, qos)...)
	return err
}

// stateNames lists the topics of the state, for the log.
func (d *driver) stateNames() string {
	var names []string
	for _, topic := range d.states {
		names = append(names, topic.Resolved)
	}
	return strings.Join(names, " or ")
}

func (d *driver) takeOdometry(m *msgs.Odometry) error {
	return d.observe(func(now time.Duration) error {
		err := d.bridge.Odometry(now, m)
		if err == nil {
			d.hasOdom, d.lastOdom, d.roll.child = true, now, m.ChildFrameID
		}
		return err
	})
}

// takePose gives way to odometry: two estimates in turn would look like a shaking robot.
func (d *driver) takePose(m *msgs.PoseStamped) error {
	if d.hasOdom && (d.Now()-d.lastOdom).Abs().Seconds() < d.settings.Load().StateTimeout {
		d.log.Throttled("two states", rcl.Debug, "ignoring poses while odometry arrives")
		return nil
	}
	return d.observe(func(now time.Duration) error { return d.bridge.Pose(now, m) })
}

func (d *driver) observe(take func(now time.Duration) error) error {
	d.noteState()
	if _, known := d.clock.now(); !known {
		return nil
	}
	return d.withCore(take)
}

func (d *driver) refuseState(topic string, err error) {
	d.noteState()
	d.refuse(topic, err)
}

func (d *driver) noteState() {
	d.busy = true
	d.lastState.Store(int64(d.Now()))
	d.hasState.Store(true)
}

// hurry has the next command go out now. Any goroutine may call it.
func (d *driver) hurry() {
	d.urgent.Store(true)
	d.executor.Wake()
}

func (d *driver) run(ctx context.Context) {
	for ctx.Err() == nil {
		s := d.settings.Load()
		if s.Node.UseSimTime && !d.hasClock {
			d.subscribeToClock()
		}
		period := time.Duration(float64(time.Second) / s.ControlRate)
		d.busy = false
		d.spin(d.executor, d.beat.wait(d.Now(), time.Now(), period, s.Node.UseSimTime))
		// After a stall, catch up with the states before acting on them.
		for i := 0; d.busy && i < stateDepth; i++ {
			d.busy = false
			d.spin(d.executor, 0)
		}
		if due := d.beat.due(d.Now(), time.Now(), period); d.urgent.Swap(false) || due {
			d.command()
			d.describe()
		} else {
			d.commands.noteIdle()
		}
	}
}

func (d *driver) subscribeToClock() {
	var m msgs.Clock
	set := func() error { d.clock.set(m.Clock.Nanos()); return nil }
	_, err := rosio.Subscribe(d.executor, clockTopic, rcl.QoS{Depth: 1, BestEffort: true}, &m, set, d.refuse)
	if d.hasClock = err == nil; err != nil {
		d.log.Throttled(clockTopic, rcl.Error, "use_sim_time: %v", err)
	}
}

// command sends one command, and only then starts the solve that the core may have asked for.
func (d *driver) command() {
	var command, safe controller.Command
	var body string
	var request *controller.Request
	output := d.commands.name()
	d.useCore(func(now time.Duration) {
		d.core.UseOutput(output)
		if _, known := d.clock.now(); known {
			command, request = d.core.Tick(now)
		} else {
			command = d.core.TickWithoutClock()
		}
		d.commandRoom = append(d.commandRoom[:0], command.U...) // U is the core's
		command.U, safe, body = d.commandRoom, d.core.SafeCommand(), d.bridge.Body()
	})
	d.commands.prepare(safe, body)
	if err := d.commands.send(command); err != nil {
		d.log.Throttled("command", rcl.Error, "%v", err)
	}
	d.afterCommand()
	if request != nil {
		d.requests <- request
	}
}

// describe queues a report when there is news, or none has gone out for a while.
func (d *driver) describe() {
	var r report
	d.useCore(func(now time.Duration) {
		r = report{now: now, status: d.status(), policy: d.core.Policy()}
		if !r.sameState(d.last) || r.policy != d.last.policy || time.Since(d.lastQueued) >= statusPeriod {
			r.message = d.bridge.StatusMessage(now, r.status)
		}
	})
	if r.message == nil {
		return
	}
	select {
	case d.reporter.queue <- r:
		d.last, d.lastQueued = r, time.Now()
	default: // the reporter is behind; the next command tries again
	}
}
