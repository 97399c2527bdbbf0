package controller

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/executor"
	"github.com/nrto-go/nrto/internal/core/guide"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
)

// learning is what is known of how the robot departs from its model.
type learning struct {
	estimator *estimator.Estimator
	set       estimator.Set // as of the present step
	replay    replay
	arrival   []float64
	wheeled
	memory
	override
}

func (c *Controller) setUpLearning() error {
	start, err := c.recall()
	if err != nil {
		return err
	}
	var prior *estimator.Set
	if c.start = start; start != nil {
		prior = &start.Set
	}
	if c.estimator, err = newEstimator(c.body, prior); err != nil {
		return err
	}
	c.estimator.Set(&c.set)
	c.startLearner(c.body, start)
	c.replay.u, c.replay.sum, c.arrival = make([]float64, c.body.NU), make([]float64, c.body.NU), make([]float64, c.body.NX)
	return nil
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

// configureLearning takes on the settings of b, or refuses and changes nothing.
func (c *Controller) configureLearning(b *vehicle.Body) error {
	old, s := &c.settings, &b.Settings
	was, is := &old.Disturbance, &s.Disturbance
	var start *learn.Memory
	if is.Prior != was.Prior {
		var err error
		if start, err = givenMemory(s); err != nil {
			return err
		}
	}
	if s.Dt != old.Dt || s.Horizon != old.Horizon || is.Prior != was.Prior || is.Delay != was.Delay || is.Adapt != was.Adapt {
		if err := c.restartFit(b, is.Prior != was.Prior); err != nil {
			return err
		}
	}
	c.estimator.SetCoverage(is.Coverage)
	c.estimator.Set(&c.set)
	c.configureLearner(b, is.Prior != was.Prior, start)
	return nil
}

// restartFit replaces the estimator by one that starts from the settings' prior
// if that is new, and otherwise from what has been learnt.
func (c *Controller) restartFit(b *vehicle.Body, newPrior bool) error {
	prior := b.Settings.Disturbance.Prior
	if !newPrior && c.set.Residuals > 0 {
		learnt := c.fittedSet()
		prior = &learnt
	}
	fresh, err := newEstimator(b, prior)
	if err != nil {
		return err
	}
	if c.tracker.Seen() {
		fresh.Command(c.clock.Seconds(c.now())-2*fresh.Delay()-c.settings.StateTimeout, c.command.U)
	}
	c.estimator = fresh
	return nil
}

func (c *Controller) rewindLearning() {
	c.estimator.Restart()
	if c.learner != nil {
		c.learner.Restart()
	}
	c.override = override{}
}

// Disturbance returns a copy of the fitted set, before disturbance.scale.
func (c *Controller) Disturbance() estimator.Set {
	set := c.fittedSet()
	c.calibrateFlight(&set)
	return set
}

// fittedSet returns a copy of the estimator's own set.
func (c *Controller) fittedSet() (set estimator.Set) {
	c.estimator.Set(&set)
	return set
}

// Predict implements [state.Predictor].
func (l *learning) Predict(dst, x []float64, from, to float64) { l.estimator.Predict(dst, x, from, to) }

// delay returns the seconds from a command to its effect.
func (l *learning) delay() float64 { return l.estimator.Delay() }

// setpointDelay returns the seconds from a setpoint to its effect.
func (c *Controller) setpointDelay() float64 {
	if c.replay.active {
		return c.delay()
	}
	return c.delay() + c.body.Smoothing
}

func (c *Controller) learnState(u state.Update) {
	t := c.clock.Seconds(u.Time)
	c.estimator.State(t, u.X)
	if c.learner == nil {
		return
	}
	if u.Jump.Holds() {
		c.learner.Jump()
	}
	c.learner.Pose(t, [3]float64(u.X))
}

// learnCommand notes the command that the controller is sending.
func (c *Controller) learnCommand() {
	switch {
	case c.replay.active:
	case !c.command.Silent:
		c.noteCommand(c.command.U)
	case c.learner != nil: // somebody else may be driving
		c.noteCommand([]float64{0, 0})
		c.learner.Silent(c.clock.Seconds(c.now()))
	}
}

// noteCommand records that u goes to the robot from now on.
func (c *Controller) noteCommand(u []float64) {
	t := c.clock.Seconds(c.now())
	c.estimator.Command(t, u)
	if c.learner != nil {
		c.learner.Command(t, u)
	}
}

// learnStep writes the residual of the step that has just ended, and learns from it.
func (c *Controller) learnStep(last endedStep) {
	if c.learner == nil || !c.body.Optimised {
		c.learnSet(&c.step, last)
		return
	}
	// The set of the ideal robot is kept up too, on its own prediction of the state.
	ideal := &c.idealStep
	ideal.Boundary, last.delay, ideal.Delay = c.step.Boundary, ideal.Delay, c.step.Delay
	copy(last.from, ideal.Z)
	copy(ideal.Z, c.step.Z)
	c.learnSet(ideal, last)
	c.predictStep(last)
}

// learnSet writes a step's residual against the robot's plain model, and fits the set to it.
func (c *Controller) learnSet(s *executor.Step, last endedStep) {
	u, planned := c.u, c.body.Planned
	if c.replay.active {
		u, planned = c.replay.average(s.Boundary), c.body.Commanded
	}
	defer c.estimator.Set(&c.set)
	if clear(s.Residual); !last.whole || last.interrupted && !c.replay.active {
		c.body.AddTurned(s.Residual, c.set.Mean, 1, s.Z[c.body.Heading])
		return
	}
	planned.Step(c.arrival, last.from, u, c.settings.Dt)
	floats.SubTo(s.Residual, s.Z, c.arrival)
	// A new estimate of the delay moves Z, which is no disturbance.
	if !c.settings.Disturbance.Adapt || c.obedience() != learn.Obeying || math.Abs(s.Delay-last.delay) >= 0.05*c.settings.Dt {
		return
	}
	if copy(c.arrival, s.Z); !c.replay.active {
		u = c.robot.AsCommanded(last.from, c.arrival, u, s.Residual, c.mission != nil && !c.mission.Arrived)
	}
	c.estimator.Observe(last.from, u, c.arrival)
}

// describeLearning fills in what a job needs of the model and the set.
func (c *Controller) describeLearning(job *guide.Job) {
	job.Set = c.Disturbance()
	if c.body.Optimised {
		job.Fit, job.State = c.fit, c.predicted
	}
}

func (c *Controller) reportLearning(s *Status) {
	stats := c.estimator.Stats()
	s.Windows, s.Covered, s.Coverage, s.Glitches = stats.Windows, stats.Covered, stats.Coverage, stats.SetAside
	if c.isLearnt() {
		tube := c.learner.Stats()
		s.Windows, s.Covered, s.Coverage = tube.Windows, tube.Covered, tube.Coverage
	}
	if s.Windows == 0 {
		s.Coverage = 1
	}
	c.reportOverride(s)
}
