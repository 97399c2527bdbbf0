package recording

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/wire"
	"github.com/nrto-go/nrto/msgs"
)

// Result is what a recording shows.
type Result struct {
	// StateTopic and CommandTopic are where they were found, the latter "" if nowhere.
	StateTopic, CommandTopic string
	// States and Commands count the messages read, within From and To.
	States, Commands int
	// Seconds is the time that those states span.
	Seconds float64
	// Clock says in a sentence how the times were reconciled, if they needed it.
	Clock string
	// Report is nil if there is no set. Its SetAside includes the messages that
	// could not be used.
	Report *estimator.Report
	// Warnings are those of the recording and of the fit.
	Warnings []string
}

// Fit opens a recording and fits a disturbance set to it; see [Recording.Fit].
func Fit(path string, settings controller.Settings, options Options) (*Result, error) {
	r, err := Open(path, settings, options)
	if err != nil {
		return &Result{}, err
	}
	defer r.Close()
	return r.Fit()
}

// IsAnswer reports whether an error of Fit says that the recording was read,
// and that no set follows from it.
func IsAnswer(err error) bool {
	return errors.Is(err, estimator.ErrStandstill) || errors.Is(err, estimator.ErrUnits)
}

// Fit reads the recording and fits a disturbance set. The result is never nil:
// with an error, it holds what was learnt before it.
func (r *Recording) Fit() (*Result, error) {
	f, err := r.scan()
	if f == nil {
		return &Result{Warnings: r.Warnings()}, err
	}
	result := &f.result
	if err == nil {
		result.Report, err = f.estimator.Fit()
		err = r.explain(f, err)
	}
	if result.Warnings = r.Warnings(); err != nil {
		return result, fmt.Errorf("%s: %w", r.path, err)
	}
	result.Report.SetAside += f.unusable
	result.Warnings = append(result.Warnings, result.Report.Warnings...)
	return result, nil
}

// explain adds to the estimator's refusal what only the recording knows.
func (r *Recording) explain(f *fitter, err error) error {
	table, isTable := r.source.(*tableSource)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, estimator.ErrStandstill) && isTable && r.command == nil && table.log.Foreign() != nil:
		return fmt.Errorf("%w. Also, %w", estimator.ErrStandstill, table.log.Foreign())
	case errors.Is(err, estimator.ErrNoData) && r.command == nil && f.result.Seconds > r.settings.Dt:
		return r.source.lack(false)
	case errors.Is(err, estimator.ErrNoData) && f.result.Seconds > float64(f.result.States):
		err = fmt.Errorf("%w: the states are %.3g s apart", err, f.result.Seconds/float64(f.result.States-1))
		if isTable {
			return fmt.Errorf("%w; if times are not in seconds, say so as in --unit t=ms", err)
		}
	case errors.Is(err, estimator.ErrUnits) && isTable:
		return fmt.Errorf("%w Give other units as in --unit yaw=deg,v=mm/s", err)
	}
	return err
}

// fitter puts states and commands on one clock and hands them to the estimator.
type fitter struct {
	*Recording
	estimator *estimator.Recording
	result    Result
	states    stateClock
	// origin is the time of the first state; from and to bound those that count.
	origin, from, to int64
	first, last      int64 // times of the states that count
	unusable         int

	// waiting holds the commands whose log times cannot be translated yet.
	waiting     []sample
	message     msgs.Message
	lastCommand int64
	refusal     error // why a command could not be used
	refused     int

	differences twistEstimate
	// rates holds the recent body rates, which an autopilot's torques depend on.
	rates []timedRates
	x, u  []float64
}

type timedRates struct {
	time  int64
	rates msgs.Vector3
}

func (r *Recording) newFitter() (*fitter, error) {
	s := &r.settings
	model := wire.Model(s)
	fit, err := estimator.NewRecording(estimator.Settings{
		Model: model, Dt: s.Dt, Horizon: s.Horizon, Coverage: s.Disturbance.Coverage,
		Delay: max(0, s.Disturbance.Delay), FixedDelay: s.Disturbance.Delay >= 0,
	})
	if err != nil {
		return nil, err
	}
	nx, _ := model.Dims()
	r.clock = logClock{}
	return &fitter{Recording: r, estimator: fit, x: make([]float64, nx), lastCommand: math.MinInt64}, nil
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
	if f.last = t; !placed || !wire.StateOf(f.x, s.pose, s.twist) {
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
	f.placeCommands(false)
}

// keepRates remembers the body rates for as long as commands may lag behind.
func (f *fitter) keepRates(t int64) {
	if len(f.rates) == 4*sortWindow {
		f.rates = f.rates[:copy(f.rates, f.rates[sortWindow:])]
	}
	f.rates = append(f.rates, timedRates{t, msgs.Vector3{X: f.x[9], Y: f.x[10], Z: f.x[11]}})
}

func (f *fitter) takeCommand(st *stream, s *sample) {
	if f.message == nil {
		f.message = ofType(commandMessages(f.settings.Model), st.kind)
	}
	f.waiting = append(f.waiting, *s)
	f.placeCommands(false)
}

func (f *fitter) placeCommands(all bool) {
	for ; len(f.waiting) > 0 && (all || f.clock.covers(f.waiting[0].log)); f.waiting = f.waiting[1:] {
		s := &f.waiting[0]
		t := max(f.clock.commandTime(s), f.lastCommand)
		if f.lastCommand = t; t > f.to {
			continue
		}
		if t >= f.from {
			f.result.Commands++
		}
		for len(f.rates) > 1 && f.rates[1].time <= t {
			f.rates = f.rates[1:]
		}
		var rates msgs.Vector3
		if len(f.rates) > 0 {
			rates = f.rates[0].rates
		}
		var err error
		if f.u, err = wire.CommandOf(f.u[:0], s.commandMessage(f.message, t), &f.settings, rates); err != nil {
			f.refusal, f.refused = err, f.refused+1
			continue
		}
		f.estimator.Command(f.seconds(t), f.u)
	}
}

// finish ends the pass, in which state and command, which may be nil, were read.
func (f *fitter) finish(state, command *candidate) error {
	f.state, f.command, f.result.StateTopic = state.stream, nil, state.name
	f.result.States += f.countBroken(state)
	if !f.states.started {
		return fmt.Errorf("none of the %d messages of %s can be read as %s", state.count, state.name, state.kind)
	}
	f.clock.close()
	f.placeCommands(true)
	f.result.Seconds, f.result.Clock = time.Duration(f.last-f.first).Seconds(), f.describeClock()
	if command != nil {
		f.command, f.result.CommandTopic = command.stream, command.name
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
