// Package replay feeds a recording through the controller, and compares
// what comes out with an earlier run.
//
// The robot of a recording does not obey us: the controller learns from the
// recorded commands, and its own are only written down. Time is the
// recording's, and a solve takes a set latency, so a replay repeats exactly.
package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/model"
)

const (
	// longestSilence is how long the controller ticks on without any event.
	longestSilence = 10 * time.Second
	// maxRefusals bounds the refused inputs that are reported one by one.
	maxRefusals = 5
)

// Options says how to replay.
type Options struct {
	// Latency is how long a solve is taken to last.
	Latency time.Duration
	// Ignore names topics to leave out, such as "/scan".
	Ignore []string
	// Output and Expect, if not nil, take what the controller publishes. Output
	// takes its inputs too.
	Output *bag.Writer
	Expect *Expectation
	// Forecasts, if not nil, takes a line of JSON for each step of a wheeled robot.
	Forecasts io.Writer
	// Watch, if not nil, sees the controller and the robot's position at each step.
	Watch func(c *controller.Controller, position msgs.Vector3)
	// Progress, if not nil, hears how many milliseconds are replayed.
	Progress func(done, total int64)
}

// Result is what the controller did.
type Result struct {
	// Status is the last one, with the counts.
	Status controller.Status
	// Duration is the time replayed, of which Phases gives each phase's share,
	// and Reasons that of each reason for not simply driving.
	Duration time.Duration
	Phases   map[controller.Phase]time.Duration
	Reasons  map[controller.Reason]time.Duration
	// Inputs counts the messages by kind.
	Inputs map[recording.Input]int
	// Warnings say what was wrong with the inputs, beyond the recording's own.
	Warnings []string
	// Learnt is what was known of the robot at the end.
	Learnt controller.Learnt
}

// run is one replay.
type run struct {
	Options
	Result
	controller *controller.Controller
	bridge     *wire.Bridge
	publisher  recording.Publisher
	solver     controller.Solver
	err        error // the first from Output or Expect
	refusals   []string
	forecaster *forecaster // nil without Forecasts

	start, period, nextTick, lastEvent time.Duration
	// solved waits until due.
	solved *controller.Result
	due    time.Duration
}

// Run replays r, which was opened with the same settings.
func Run(ctx context.Context, r *recording.Recording, settings controller.Settings, options Options) (*Result, error) {
	if options.Forecasts != nil && settings.Model != controller.Unicycle {
		return nil, fmt.Errorf("forecasts are made for a unicycle, and model is %s", settings.Model)
	}
	// The first pass finds the topics and the clock, and whether the commands make sense.
	fit, fitErr := r.Fit()
	settings.Node.CommandType = r.CommandType()
	c, err := controller.New(settings)
	if err != nil {
		return nil, err
	}
	p := &run{Options: options, controller: c, bridge: wire.New(c), period: time.Duration(1e9 / settings.ControlRate)}
	p.Phases, p.Reasons, p.Inputs = map[controller.Phase]time.Duration{}, map[controller.Reason]time.Duration{}, map[recording.Input]int{}
	p.publisher = recording.Publisher{Controller: c, Bridge: p.bridge, Publish: p.publish}

	if notice := c.MemoryNotice(); notice != "" {
		p.Warnings = append(p.Warnings, notice)
	}

	switch err := fitErr; {
	case errors.Is(err, estimator.ErrStandstill):
		p.Warnings = append(p.Warnings, "the robot stood still, so there is little to plan and nothing to learn")
	case err != nil && !(errors.Is(err, estimator.ErrNoData) && fit.Commands > 0 && fit.Seconds > settings.Dt):
		return nil, err
	}

	err = r.Events(options.Ignore, func(event recording.Event) bool {
		if len(p.Inputs) == 0 {
			p.begin(event.Time, &settings)
			if p.Forecasts != nil {
				p.forecaster = newForecaster(p.Forecasts, settings.Horizon, event.Time-r.TimeShift())
			}
		}
		p.tickUntil(event.Time)
		if p.forecaster != nil && p.Status.Reason == controller.StaleState {
			p.forecaster.blindUntil((event.Time - p.start).Seconds())
		}
		p.take(event)
		p.forecast((event.Time - p.start).Seconds())
		if p.Progress != nil {
			p.Progress((event.Time - p.start).Milliseconds(), int64(fit.Seconds*1000))
		}
		return p.err == nil && ctx.Err() == nil
	})
	if err := errors.Join(err, p.err, ctx.Err()); err != nil {
		return nil, err
	}
	p.forecast(math.Inf(1))
	p.Duration, p.Status, p.Learnt = p.lastEvent-p.start, p.bridge.Status(), c.Learnt()
	if p.Expect != nil && p.err == nil {
		p.err = p.Expect.finish()
	}
	if p.err == nil {
		p.err = c.Remember()()
	}
	return &p.Result, p.err
}

// forecast writes the forecasts whose commands are known, some seconds after the start.
func (p *run) forecast(seconds float64) {
	if p.forecaster != nil && p.err == nil {
		p.err = p.forecaster.writeUntil(seconds)
	}
}

// begin tells the controller that the robot rests until its first recorded
// command, and so that its own commands do not count.
func (p *run) begin(now time.Duration, settings *controller.Settings) {
	p.start, p.nextTick, p.lastEvent = now, now, now
	robot := wire.Model(settings)
	_, nu := robot.Dims()
	rest := make([]float64, nu)
	if hovering, ok := robot.(model.Trimmed); ok {
		hovering.Trim(rest)
	}
	p.note(now, p.controller.Sent(now, rest))
	if p.Expect != nil {
		p.Expect.start = now
	}
}

// tickUntil runs the ticks before an event.
func (p *run) tickUntil(event time.Duration) {
	for ; p.nextTick < event; p.nextTick += p.period {
		if p.nextTick-p.lastEvent > longestSilence {
			p.nextTick = event
			break
		}
		p.deliver(p.nextTick)
		p.tick(p.nextTick)
	}
	p.deliver(event)
	p.lastEvent = event
}

func (p *run) deliver(now time.Duration) {
	if p.solved != nil && p.due <= now {
		p.controller.Deliver(p.due, p.solved)
		p.solved = nil
	}
}

func (p *run) tick(now time.Duration) {
	cmd, request := p.controller.Tick(now)
	if p.Output != nil || p.Expect != nil {
		p.publisher.Tick(now, cmd)
	}
	if request != nil {
		p.solved, p.due = p.solver.Solve(request), now+p.Latency
	}
	status := p.bridge.Status()
	if p.Phases[status.Phase] += p.period; status.Reason != "" {
		p.Reasons[status.Reason] += p.period
	}
	if p.Watch != nil && status.Steps != p.Status.Steps {
		position, _, _ := p.controller.Pose()
		p.Watch(p.controller, msgs.Vector3(position))
	}
	if p.forecaster != nil && status.Steps != p.Status.Steps {
		p.forecaster.step(p.controller)
	}
	p.Status = status
}

// take hands an event to the controller as the node would, and copies it to the output.
func (p *run) take(e recording.Event) {
	p.Inputs[e.Input]++
	topic := "/" + string(e.Input)
	var err error
	switch m := e.Message.(type) {
	case *msgs.Odometry:
		err = p.bridge.Odometry(e.Time, m)
	case *msgs.PoseStamped:
		if e.Input == recording.State {
			topic, err = "/pose", p.bridge.Pose(e.Time, m)
		} else {
			topic, err = recording.TopicGoal, p.bridge.Goal(e.Time, m)
		}
	case *msgs.Path:
		err = p.bridge.Path(e.Time, m)
	case *msgs.TFMessage:
		err = p.bridge.Transforms(m, e.Input == recording.StaticTransforms)
	case *msgs.MarkerArray:
		err, m.Foxy = p.bridge.Sense(e.Time, m), false
	case *msgs.LaserScan, *sensormsg.PointCloud2, *sensormsg.OccupancyGrid:
		err = p.bridge.Sense(e.Time, m)
	default:
		settings := p.controller.Settings()
		topic, err = "/recorded/"+recording.CommandOutlet(&settings).Topic, p.bridge.Applied(e.Time, m)
		if err == nil && p.forecaster != nil {
			u, _ := wire.CommandOf(nil, m, &settings, msgs.Vector3{}) // as the bridge has just done
			p.forecaster.sent.Add((e.Time - p.start).Seconds(), u)
		}
	}
	p.note(e.Time, err)
	p.write(topic, e.Time, e.Message)
}

// note reports the first of each refusal.
func (p *run) note(now time.Duration, err error) {
	if err == nil || len(p.Warnings) >= maxRefusals {
		return
	}
	if !slices.Contains(p.refusals, err.Error()) {
		p.refusals = append(p.refusals, err.Error())
		p.Warnings = append(p.Warnings, fmt.Sprintf("first at %.1f s: %v", (now-p.start).Seconds(), err))
	}
}

func (p *run) write(topic string, now time.Duration, m msgs.Message) {
	if p.Output != nil && p.err == nil {
		p.err = p.Output.Write(topic, int64(now), m)
	}
}

func (p *run) publish(topic string, now time.Duration, m msgs.Message) {
	if p.write(topic, now, m); p.Expect != nil && p.err == nil {
		p.err = p.Expect.check(topic, now, m)
	}
}
