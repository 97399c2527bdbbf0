package robot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
)

// SetLearner is the paper's [Learner]: it fits one ellipsoid, and a delay, to the residuals of a robot's plain
// model. Each kind's learner builds on it, and adds the Plant.
type SetLearner struct {
	*estimator.Estimator
	Clock *state.Clock
	robot Robot
	set   *estimator.Set
	// sent is the last command, if there was one.
	sent, arrival []float64
	replay        replay
}

// NewSetLearner returns one that starts from a memory, unless that is nil.
func NewSetLearner(r Robot, clock *state.Clock, start *learn.Memory) (l SetLearner, err error) {
	var prior *estimator.Set
	if start != nil {
		prior = &start.Set
	}
	b := r.Describe()
	l = SetLearner{Clock: clock, robot: r, arrival: make([]float64, b.NX)}
	l.Estimator, err = newEstimator(b, prior)
	if err == nil {
		l.Revise(r)
	}
	return l, err
}

func newEstimator(b *vehicle.Body, prior *estimator.Set) (*estimator.Estimator, error) {
	d := &b.Settings.Disturbance
	s := estimator.Settings{
		Model: b.Commanded, Dt: b.Settings.Dt, Horizon: b.Settings.Horizon, Coverage: d.Coverage,
		Prior: prior, Delay: b.Delay, FixedDelay: d.Delay >= 0 || !d.Adapt, OwnSteps: true,
	}
	switch {
	case d.Delay >= 0:
		s.Delay = d.Delay
	case prior != nil:
		s.Delay = prior.Delay
	}
	e, err := estimator.New(estimator.Settings{Model: s.Model, Dt: s.Dt, Horizon: s.Horizon})
	if err != nil {
		return nil, err
	}
	var usual estimator.Set
	e.Set(&usual)
	for i, factor := range b.Roughness {
		s.Spread = append(s.Spread, factor*math.Sqrt(usual.Covariance.At(i, i)))
	}
	return estimator.New(s)
}

// Configure implements [Learner].
func (l *SetLearner) Configure(r Robot, newPrior bool, _ *learn.Memory) error {
	old, s := &l.robot.Describe().Settings, &r.Describe().Settings
	was, is := &old.Disturbance, &s.Disturbance
	if s.Dt != old.Dt || s.Horizon != old.Horizon || newPrior || is.Delay != was.Delay || is.Adapt != was.Adapt {
		prior := is.Prior
		if !newPrior && l.set.Residuals > 0 {
			prior = l.Fitted()
		}
		fresh, err := newEstimator(r.Describe(), prior)
		if err != nil {
			return err
		}
		fresh.Command(l.Now()-2*fresh.Delay()-old.StateTimeout, l.sent)
		l.Estimator = fresh
	}
	l.SetCoverage(is.Coverage)
	l.Revise(r)
	return nil
}

// Now returns the time in the learner's seconds.
func (l *SetLearner) Now() float64 { return l.Clock.Seconds(l.Clock.Now()) }

// Revise takes the robot as it is now known, and brings the set up to date.
func (l *SetLearner) Revise(r Robot) { l.robot, l.set = r, l.Fitted() }

// Fitted returns a copy of the estimator's own set.
func (l *SetLearner) Fitted() *estimator.Set {
	set := new(estimator.Set)
	l.Estimator.Set(set)
	return set
}

// Robot implements [Learner].
func (l *SetLearner) Robot() Robot { return l.robot }

// Set implements [Learner].
func (l *SetLearner) Set() *estimator.Set { return l.set }

// Observe implements [Learner].
func (l *SetLearner) Observe(u state.Update) { l.State(l.Clock.Seconds(u.Time), u.X) }

// Send records that a command goes to the robot from now on.
func (l *SetLearner) Send(u []float64) {
	l.sent = append(l.sent[:0], u...)
	l.Command(l.Now(), u)
}

// Applied implements [Learner].
func (l *SetLearner) Applied(u []float64) {
	l.replay.add(l.Now(), u)
	l.Send(u)
}

// BeginReplay says that the commands which count are somebody else's.
func (l *SetLearner) BeginReplay() { l.replay.active = true }

// SetpointDelay implements [Learner].
func (l *SetLearner) SetpointDelay() float64 {
	if l.IsReplay() {
		return l.Delay()
	}
	return l.Delay() + l.robot.Describe().Smoothing
}

// IsReplay implements [Learner].
func (l *SetLearner) IsReplay() bool { return l.replay.active }

// Step implements [Learner].
func (l *SetLearner) Step(s *vehicle.Step, last Ended) {
	b := l.robot.Describe()
	u, planned := last.U, b.Planned
	if l.IsReplay() {
		u, planned = l.replay.average(l.Clock.Seconds(s.Boundary)), b.Commanded
	}
	defer l.Revise(l.robot)
	clear(s.Residual)
	if !last.Whole || last.Interrupted && !l.IsReplay() {
		b.AddTurned(s.Residual, l.set.Mean, 1, s.Z[b.Heading])
		return
	}
	planned.Step(l.arrival, last.From, u, b.Settings.Dt)
	floats.SubTo(s.Residual, s.Z, l.arrival)
	if b.Settings.Disturbance.Adapt && last.Trust > Nothing && !last.IsRetimed(s, b.Settings.Dt) {
		l.Estimator.Observe(last.From, u, s.Z)
	}
}

// IsRetimed reports whether a new estimate of the delay has moved the Z of the next step, which is no disturbance.
func (e *Ended) IsRetimed(next *vehicle.Step, dt float64) bool {
	return math.Abs(next.Delay-e.Delay) >= 0.05*dt
}

// Memory implements [Learner].
func (l *SetLearner) Memory() (m *learn.Memory, learnt bool) {
	return &learn.Memory{Set: *l.Fitted()}, l.set.Residuals > 0
}

// Learnt implements [Learner].
func (l *SetLearner) Learnt() Learnt {
	return Learnt{Calibration: settings.SetCalibration, Seconds: float64(l.set.Residuals) * l.robot.Describe().Settings.Dt, Tau: l.set.Tau}
}

// Coverage implements [Learner].
func (l *SetLearner) Coverage() Coverage {
	s := l.Stats()
	return Coverage{s.Windows, s.Covered, s.Coverage, s.SetAside}
}

// replay holds the commands that another controller sent.
type replay struct {
	active bool
	// u has been in force since time, and sum is the integral over the span since the step began.
	u, sum     []float64
	time, span float64
}

func (r *replay) add(now float64, u []float64) {
	if r.u == nil {
		r.active, r.time, r.sum = true, now, make([]float64, len(u))
	}
	r.integrate(now)
	r.u = append(r.u[:0], u...)
}

func (r *replay) integrate(until float64) {
	span := max(0, until-r.time)
	floats.AddScaled(r.sum[:len(r.u)], span, r.u)
	r.time, r.span = until, r.span+span
}

// average returns the mean command since the last call.
func (r *replay) average(until float64) []float64 {
	r.integrate(until)
	mean := slices.Clone(r.u)
	if r.span > 0 {
		floats.ScaleTo(mean, 1/r.span, r.sum)
	}
	clear(r.sum)
	r.span = 0
	return mean
}
