package ground

import (
	"slices"

	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
)

// handOverWindows is the motion, in horizons, after which what has been learnt
// replaces a given set that says nothing of the response.
const handOverWindows = 2

// Learner learns a base's response and calibrates its tube. It keeps up the paper's set as well,
// which plans use under disturbance.calibration: set, and in mode once.
type Learner struct {
	robot.SetLearner
	Response *learn.Learner
	base     *base
	// setGiven says that the run began from a set without a response.
	setGiven bool
	// fit is the model and the set of the present step, and predicted its state across the delay.
	fit       *learn.Fit
	predicted learn.State
	// earlier is the setpoint of the step before.
	earlier learn.Values
	// ideal is the step as the paper's model predicts it, and from its Z of the step before.
	ideal vehicle.Step
	from  []float64
}

func (v *base) NewLearner(clock *state.Clock, start *learn.Memory) (robot.Learner, error) {
	set, err := robot.NewSetLearner(v, clock, start)
	l := &Learner{SetLearner: set, Response: learn.New(v.learning()), base: v, from: make([]float64, v.NX)}
	l.ideal = vehicle.Step{Z: make([]float64, v.NX), Residual: make([]float64, v.NX)}
	l.restore(start)
	return l, err
}

func (v *base) learning() learn.Settings {
	s, d := &v.Settings, &v.Settings.Disturbance
	return learn.Settings{
		Dt: s.Dt, Horizon: s.Horizon, Channels: v.channels, Coverage: d.Coverage, Delay: max(d.Delay, 0), FixedDelay: d.Delay >= 0, Frozen: !d.Adapt,
	}
}

func (l *Learner) restore(start *learn.Memory) {
	l.setGiven = start != nil && start.Wheeled == nil
	l.Response.Restore(start)
}

// Configure implements [robot.Learner].
func (l *Learner) Configure(r robot.Robot, newPrior bool, start *learn.Memory) error {
	if err := l.SetLearner.Configure(r, newPrior, start); err != nil {
		return err
	}
	l.base = r.(*base)
	l.Response.Configure(l.base.learning())
	if newPrior {
		l.restore(start)
	}
	return nil
}

// Restart implements [robot.Learner].
func (l *Learner) Restart() {
	l.SetLearner.Restart()
	l.Response.Restart()
}

// Observe implements [robot.Learner].
func (l *Learner) Observe(u state.Update) {
	l.SetLearner.Observe(u)
	if u.Jump.Holds() {
		l.Response.Jump()
	}
	l.Response.Pose(l.Clock.Seconds(u.Time), [3]float64(u.X))
}

// Send records that a command goes to the robot from now on.
func (l *Learner) Send(u []float64) {
	l.SetLearner.Send(u)
	l.Response.Command(l.Now(), u)
}

// Applied implements [robot.Learner].
func (l *Learner) Applied(u []float64) {
	l.SetLearner.Applied(u)
	l.Response.Command(l.Now(), u)
}

// isLearnt reports whether plans are made with the learnt response and its set.
func (l *Learner) isLearnt() bool {
	s := &l.base.Settings
	return s.Mode == settings.Receding && s.Learning.Calibration == settings.TubeCalibration &&
		(!l.setGiven || l.Response.Stats().Seconds >= handOverWindows*float64(s.Horizon)*s.Dt)
}

// Fit returns the model and the set that a plan made now would use.
func (l *Learner) Fit() *learn.Fit {
	scale := l.base.Settings.Disturbance.Scale
	if l.isLearnt() {
		return l.Response.Fit().Scaled(scale)
	}
	return learn.FromSet(l.Set(), l.base.channels).Scaled(scale)
}

// Step implements [robot.Learner]. Z is the state at which the new step's command begins to act, by the filter,
// and the residual what that differs by from where the last step's model led.
func (l *Learner) Step(s *vehicle.Step, last robot.Ended) {
	ideal, plain := &l.ideal, last
	copy(l.from, ideal.Z)
	copy(ideal.Z, s.Z)
	plain.From, plain.Delay, ideal.Boundary, ideal.Delay = l.from, ideal.Delay, s.Boundary, s.Delay
	l.SetLearner.Step(ideal, plain)

	copy(l.earlier[:], last.U)
	was, from, dt := l.fit, l.predicted, l.base.Settings.Dt
	if !last.Pinned {
		l.fit = l.Fit()
	}
	s.Delay = l.fit.Delay
	if !l.IsReplay() {
		s.Delay += l.base.Smoothing
	}
	l.predicted = l.Response.PredictWith(l.fit, l.Clock.Seconds(s.Boundary)+s.Delay)
	copy(s.Z, l.predicted.X[:])
	clear(s.Residual)
	if !last.Whole || last.Interrupted || l.IsReplay() || was == nil {
		return
	}
	// A new estimate of the delay or of the response moves Z, which is no disturbance.
	to := l.Response.PredictWith(was, from.Time+dt)
	var expected [learn.MostStates]float64
	was.Step(expected[:], from.X[:], last.U, dt)
	for i := range s.Residual {
		s.Residual[i] = to.X[i] - expected[i]
	}
}

// Plant implements [robot.Learner].
func (l *Learner) Plant(r robot.Robot, _ *vehicle.Step, previous []float64) mpc.Plant {
	p := newPlant(r, l.fit, l.predicted, slices.Clone(previous))
	p.earlier = l.earlier
	return p
}

// Memory implements [robot.Learner].
func (l *Learner) Memory() (m *learn.Memory, learnt bool) {
	m, learnt = l.SetLearner.Memory()
	if !l.setGiven || l.isLearnt() {
		m.Wheeled = l.Response.Knowledge()
	}
	return m, learnt || l.Response.HasLearnt()
}

// Learnt implements [robot.Learner].
func (l *Learner) Learnt() robot.Learnt {
	out, f, stats := l.SetLearner.Learnt(), l.Response.Fit(), l.Response.Stats()
	out.Seconds, out.Veer, out.Slip, out.Skid, out.Noise, out.InUse = stats.Seconds, f.Veer, f.Slip, f.Skid, f.Noise, l.isLearnt()
	for i, c := range f.Channels {
		out.Responses = append(out.Responses, robot.NamedResponse{Name: c.Name, Unit: c.Unit, Response: f.Response[i], GainError: stats.GainError[i]})
	}
	if out.InUse {
		out.Calibration, out.Tau = settings.TubeCalibration, stats.Tau
	}
	return out
}

// Coverage implements [robot.Learner].
func (l *Learner) Coverage() robot.Coverage {
	c := l.SetLearner.Coverage()
	if l.isLearnt() {
		tube := l.Response.Stats()
		c.Windows, c.Covered, c.Recent = tube.Windows, tube.Covered, tube.Coverage
	}
	return c
}
