package recording

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// maxAhead is how many samples of one stream are held for the sake of the other.
const maxAhead = 8 * sortWindow

var errRatesForgotten = errors.New("the body rates of its time are stored too far from it; sort the bag with `ros2 bag convert`")

// fitter puts states and commands on one clock and hands them to the estimator.
type fitter struct {
	*Recording
	estimator *estimator.Recording
	result    Result
	states    stateClock
	// bridge takes the transforms that place the base frame, and baseless is why they do not.
	bridge   *wire.Bridge
	baseless error
	// origin is the time of the first state; from and to bound those that count.
	origin, from, to int64
	first, last      int64 // times of the states that count
	unusable         int

	// waiting holds the commands whose log times cannot be translated yet. If
	// they are too many, all after the first placed are postponed to another pass.
	waiting     []sample
	placed      int
	postponed   bool
	lastCommand int64
	refusal     error // why a command could not be used
	refused     int

	differences twistEstimate
	// rates holds the recent body rates, which an autopilot's torques depend on.
	rates      []timedRates
	ratesSince int64 // before which some were forgotten
	x, u       []float64
}

type timedRates struct {
	time  int64
	rates msgs.Vector3
}

func (r *Recording) newFitter() (*fitter, error) {
	s := &r.settings
	// Where the recording does not show the delay, that which the node starts from holds.
	forgetful := *s
	forgetful.Learning.Memory = ""
	c, err := controller.New(forgetful)
	if err != nil {
		return nil, err
	}
	model := wire.Model(s)
	fit, err := estimator.NewRecording(estimator.Settings{
		Model: model, Dt: s.Dt, Horizon: s.Horizon, Coverage: s.Disturbance.Coverage,
		Delay: c.Disturbance().Delay, FixedDelay: s.Disturbance.Delay >= 0,
	})
	if err != nil {
		return nil, err
	}
	nx, _ := model.Dims()
	r.clock = logClock{}
	return &fitter{Recording: r, estimator: fit, bridge: wire.New(c), x: make([]float64, nx), lastCommand: math.MinInt64}, nil
}

// span returns the bounds of the times that count, given that of the first state.
func (o *Options) span(origin int64) (from, to int64) {
	from, to = math.MinInt64, math.MaxInt64
	if o.From > 0 {
		from = origin + int64(o.From*1e9)
	}
	if o.To > 0 {
		to = origin + int64(o.To*1e9)
	}
	return from, to
}

func (f *fitter) seconds(t int64) float64 { return float64(t-f.origin) / 1e9 }

func (f *fitter) takeState(st *stream, s *sample) {
	first := !f.states.started
	t, placed := f.states.place(s)
	if first {
		f.origin = t
		f.from, f.to = f.options.span(t)
		f.state = st
		f.baseless = f.findBase()
	}
	if placed {
		f.clock.add(s, t)
	}
	if t = f.states.time; t < f.from || t > f.to {
		return
	}
	if f.result.States++; f.result.States == 1 {
		f.first = t
	}
	at, twist := f.base.Carry(s.pose, s.twist)
	if f.last = t; !placed || !wire.StateOf(f.x, at, twist) {
		f.unusable++
		return
	}
	if f.settings.Model == controller.Quadcopter {
		if !st.hasTwist {
			if t, placed = f.differences.next(f.x, t); !placed {
				return
			}
		}
		f.keepRates(t)
	}
	f.estimator.State(f.seconds(t), f.x)
}

// findBase sets f.base for the states of f.state. It gives the bridge the recording's transforms until they
// join the base frame to the states' child frame, and takes the two to be fixed to each other.
func (f *fitter) findBase() (err error) {
	progress := f.progress
	f.progress = nil // it would hear of these passes
	defer func() { f.progress = progress }()
	var final bool
	f.base, final, err = f.bridge.BaseOf(f.state.frame, f.state.body, 0)
	for _, input := range []Input{StaticTransforms, Transforms} {
		if final {
			break
		}
		var transforms msgs.TFMessage
		fault := f.eachMessage(input, &transforms, nil, func(_ string, _ int64, ok bool) bool {
			if ok {
				_ = f.bridge.Transforms(&transforms, input == StaticTransforms) // a replay reports those that are refused
				f.base, final, err = f.bridge.BaseOf(f.state.frame, f.state.body, 0)
			}
			return !final
		})
		if fault != nil {
			return fault
		}
	}
	return err
}

// keepRates remembers the body rates for as long as commands may lag behind.
func (f *fitter) keepRates(t int64) {
	if len(f.rates) == maxAhead {
		f.rates = f.rates[:copy(f.rates, f.rates[sortWindow:])]
		f.ratesSince = f.rates[0].time
	}
	f.rates = append(f.rates, timedRates{t, msgs.Vector3{X: f.x[9], Y: f.x[10], Z: f.x[11]}})
}

// ratesAt returns the last body rates known at t, and forgets earlier ones.
func (f *fitter) ratesAt(t int64) msgs.Vector3 {
	for len(f.rates) > 1 && f.rates[1].time <= t {
		f.rates = f.rates[1:]
	}
	if len(f.rates) == 0 {
		return msgs.Vector3{}
	}
	return f.rates[0].rates
}

func (f *fitter) takeCommand(st *stream, s *sample) {
	f.command = st
	f.placeWaiting(false)
	switch {
	case f.postponed:
	case len(f.waiting) == 0 && f.clock.covers(s.log):
		f.placeCommand(s)
	case len(f.waiting) < maxAhead:
		f.waiting = append(f.waiting, *s)
	default:
		f.postponed, f.waiting = true, nil
	}
}

func (f *fitter) placeWaiting(all bool) {
	for ; len(f.waiting) > 0 && (all || f.clock.covers(f.waiting[0].log)); f.waiting = f.waiting[1:] {
		f.placeCommand(&f.waiting[0])
	}
}

// placePostponed reads the commands again, for those that were stored too far
// ahead of their states.
func (f *fitter) placePostponed(st *stream) error {
	skip := f.placed
	return f.inOrder(st, func(s *sample) bool {
		if skip--; skip < 0 {
			f.placeCommand(s)
		}
		return true
	})
}

func (f *fitter) placeCommand(s *sample) {
	f.placed++
	t := max(f.clock.commandTime(s), f.lastCommand)
	if f.lastCommand = t; t > f.to {
		return
	}
	if t >= f.from {
		f.result.Commands++
	}
	if f.command.holdsTargets() {
		return
	}
	var err error
	f.u, err = wire.CommandOf(f.u[:0], s.commandMessage(f.command.message, t), &f.settings, f.ratesAt(t))
	if _, needsRates := f.command.message.(*msgs.AttitudeTarget); err == nil && needsRates && f.ratesSince > 0 && t < f.ratesSince {
		err = errRatesForgotten
	}
	if err != nil {
		f.refusal, f.refused = err, f.refused+1
		return
	}
	f.estimator.Command(f.seconds(t), f.u)
}

// finish ends the pass, in which state and command, which may be nil, were read.
func (f *fitter) finish(state, command *candidate) error {
	f.state, f.command, f.result.StateTopic = state.stream, nil, state.name
	if command != nil {
		f.command, f.result.CommandTopic = command.stream, command.name
	}
	f.result.States += f.countBroken(state)
	if !f.states.started {
		return fmt.Errorf("none of the %d messages of %s can be read as %s", state.count, state.name, state.message.TypeName())
	}
	if f.baseless != nil {
		return f.baseless
	}
	f.clock.close()
	if f.placeWaiting(true); f.postponed {
		if err := f.placePostponed(command.stream); err != nil {
			return err
		}
	}
	f.result.Seconds, f.result.Clock = time.Duration(f.last-f.first).Seconds(), f.describeClock()
	if command != nil {
		f.result.Commands += f.countBroken(command)
		if f.unusable += f.refused; f.refused > command.count/2 {
			return fmt.Errorf("%w: on %s, %w", estimator.ErrUnits, command.name, f.refusal)
		}
	}
	if f.states.time < f.from {
		return fmt.Errorf("--from %g is past its end, at %.1f s", f.options.From, f.seconds(f.states.time))
	}
	if f.states.leaps > 0 {
		f.warn("the stamps of %s leap %d times; log times bridge the leaps", state.name, f.states.leaps)
	}
	if f.settings.Model == controller.Quadcopter && !state.hasTwist {
		f.warn("%s has no velocities, so they are taken from differences of poses, whose noise enters the set", state.name)
	}
	return nil
}

func (f *fitter) countBroken(c *candidate) int {
	if f.unusable += c.broken; c.broken > 0 {
		f.warn("%d of the %d messages of %s cannot be decoded, and are set aside", c.broken, c.count, c.name)
	}
	return c.broken
}

func (f *fitter) describeClock() string {
	const day = 24 * 3600
	k := f.clock.knots[0]
	ahead, pace := time.Duration(k.time-k.log).Seconds(), f.clock.pace()
	switch {
	case f.bag == nil:
		return ""
	case f.states.unstamped > f.result.States/2:
		return "the states have no usable stamps, so log times are used"
	case math.Abs(ahead) > day || math.Abs(pace-1) > 0.02:
		return fmt.Sprintf("the states' stamps are on a clock of their own, at %.2f times the log's pace; commands are moved onto it", pace)
	case ahead > 0.01:
		return fmt.Sprintf("the states' stamps run %.2f s ahead of the log; commands are moved onto their clock", ahead)
	case ahead < -0.01:
		return fmt.Sprintf("the states' stamps run %.2f s behind the log; commands are moved onto their clock", -ahead)
	}
	return ""
}
