package controller

import (
	"time"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/executor"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// handOverWindows is the motion, in horizons, after which what has been learnt
// replaces a given set that says nothing of the response.
const handOverWindows = 2

// wheeled is what is learnt of a wheeled robot, beyond the set of an ideal one.
type wheeled struct {
	learner *learn.Learner // nil for other robots
	// setGiven says that the run began from a set without a response.
	setGiven bool
	// fit is the model and the set of the present step, and predicted its state across the delay.
	fit       *learn.Fit
	predicted learn.State
	idealStep executor.Step

	shaper learn.Shaper
	// planned is the last command before it was shaped.
	planned [2]float64
}

func learnerSettings(b *vehicle.Body) learn.Settings {
	s := &b.Settings
	d := &s.Disturbance
	return learn.Settings{
		Dt: s.Dt, Horizon: s.Horizon, Channels: learn.Differential(s.Limits.Min, s.Limits.Max),
		Coverage: d.Coverage, Delay: max(d.Delay, 0), FixedDelay: d.Delay >= 0, Frozen: !d.Adapt,
	}
}

// startLearner gives a wheeled robot a learner, which starts from a memory unless that is nil.
func (c *Controller) startLearner(b *vehicle.Body, start *learn.Memory) {
	if !b.Wheeled {
		return
	}
	c.learner = learn.New(learnerSettings(b))
	c.idealStep = executor.Step{Z: make([]float64, b.NX), Residual: make([]float64, b.NX)}
	c.restoreLearner(start)
}

func (c *Controller) restoreLearner(start *learn.Memory) {
	c.setGiven = start != nil && start.Wheeled == nil
	c.learner.Restore(start)
}

// configureLearner takes on the settings of b, and with a new prior starts again from that.
func (c *Controller) configureLearner(b *vehicle.Body, newPrior bool, start *learn.Memory) {
	if c.learner == nil {
		return
	}
	c.learner.Configure(learnerSettings(b))
	if newPrior {
		c.restoreLearner(start)
	}
}

// isLearnt reports whether plans are made with the learnt response and its set.
func (c *Controller) isLearnt() bool {
	s := &c.settings
	return c.learner != nil && c.body.Optimised && s.Learning.Calibration == settings.TubeCalibration &&
		(!c.setGiven || c.learner.Stats().Seconds >= handOverWindows*float64(s.Horizon)*s.Dt)
}

// Fit returns the model and the set that a plan made now would use, or nil if the robot has no wheels.
func (c *Controller) Fit() *learn.Fit {
	s := &c.settings
	switch {
	case c.learner == nil:
		return nil
	case c.isLearnt():
		return c.learner.Fit().Scaled(s.Disturbance.Scale)
	}
	return learn.FromSet(&c.set, learn.Differential(s.Limits.Min, s.Limits.Max)).Scaled(s.Disturbance.Scale)
}

// Outset returns what a forecast from now starts with, in the states' frame. It needs a wheeled robot with a state.
func (c *Controller) Outset() (*learn.Fit, learn.State) {
	f := c.Fit()
	s := c.learner.PredictWith(f, c.clock.Seconds(c.now()))
	c.Correction().To(plane.PoseOf(s.X[:])).Put(s.X[:])
	return f, s
}

// predictStep writes the state at which the new step's command begins to act, and
// what that differs by from where the last step's model led.
func (c *Controller) predictStep(last endedStep) {
	s, was, from := &c.step, c.fit, c.predicted
	c.fit = c.Fit()
	if s.Delay = c.fit.Delay; !c.replay.active {
		s.Delay += c.body.Smoothing
	}
	c.predicted = c.learner.PredictWith(c.fit, c.clock.Seconds(s.Boundary)+s.Delay)
	copy(s.Z, c.predicted.X[:])
	if clear(s.Residual); !last.whole || last.interrupted || c.replay.active || was == nil {
		return
	}
	// A new estimate of the delay or of the response moves Z, which is no disturbance.
	to := c.learner.PredictWith(was, from.Time+c.settings.Dt)
	var expected [learn.MostStates]float64
	was.Step(expected[:], from.X[:], c.u, c.settings.Dt)
	for i := range s.Residual {
		s.Residual[i] = to.X[i] - expected[i]
	}
}

// filteredAt writes the state at a time in the last few seconds. A wheeled robot's is filtered.
func (c *Controller) filteredAt(dst []float64, t time.Duration) {
	if c.learner == nil {
		c.tracker.At(dst, t)
		return
	}
	pose := c.learner.PoseAt(c.clock.Seconds(t))
	copy(dst, pose[:])
}

// responseTime returns about how long a command takes to show in the pose.
func (c *Controller) responseTime() time.Duration {
	r := c.learner.Fit().Response
	return seconds.Duration(max(c.delay(), r[0].Delay+r[0].Lag, r[1].Delay+r[1].Lag))
}

// unshapeCommand puts back the last command as it was planned, from which the next is made.
func (c *Controller) unshapeCommand() {
	if c.learner != nil {
		copy(c.command.U, c.planned[:])
	}
}

// shapeCommand turns the planned command into one that gets past the robot's dead band.
func (c *Controller) shapeCommand(elapsed float64) {
	if c.learner == nil {
		return
	}
	c.planned = [2]float64(c.command.U)
	u := c.planned
	if speed := c.nudgeSpeed(); speed != 0 {
		u[0], c.command.Safe = speed, false
	}
	if c.settings.Learning.Calibration == settings.TubeCalibration {
		c.shaper.Shape(c.learner.Fit(), u[:], elapsed)
	}
	copy(c.command.U, u[:])
	c.robot.Limit(c.command.U)
}
