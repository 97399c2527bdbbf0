package controller

import (
	"errors"
	"math"
	"time"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// The seconds by which the news that a pilot has taken over may be late. MAVROS tells
// the mode with each heartbeat, and PX4's own status comes at 5 Hz.
const (
	mavrosLateness = 1.1
	px4Lateness    = 0.25
	// With no report, the motion must first show it.
	unreportedLateness = 2.5
)

// nearGround is the height, in metres, under which another controller's vehicle may be touching the ground.
const nearGround = 0.15

// flightPredictor predicts a quadcopter's state by what has been learnt of it.
type flightPredictor struct{ c *Controller }

// Predict implements [state.Predictor].
func (p flightPredictor) Predict(dst, x []float64, from, to float64) {
	p.c.flight.learner.Predict(p.c.estimator, dst, x, from, to)
}

// learnsFlight reports whether the robot is a quadcopter whose closed loop can be seen. Another
// controller's thrusts and torques show only the bare vehicle, which the estimator alone fits.
func (c *Controller) learnsFlight() bool {
	return c.flight != nil && (c.flight.sendsTargets() || !c.replay.active)
}

func (c *Controller) calibratesTube() bool {
	return c.learnsFlight() && c.settings.Learning.Calibration == settings.TubeCalibration
}

// calibrateFlight turns the estimator's set into the one that a quadcopter plans with.
func (c *Controller) calibrateFlight(set *estimator.Set) {
	if c.learnsFlight() {
		c.flight.learner.Calibrate(set, c.calibratesTube())
	}
}

// SentTarget is [Controller.Sent] for a quadcopter whose autopilot closes the position loop.
func (c *Controller) SentTarget(now time.Duration, t vehicle.Target) error {
	now = c.advance(now)
	switch f := c.flight; {
	case f == nil || !f.sendsTargets():
		return c.refuse(errors.New("a position setpoint is a command only for a quadcopter with command.type mavros_position or px4"))
	case !geom.Finite(t.Position[:]...) || !geom.Finite(t.Velocity[:]...) || !geom.Finite(t.Acceleration[:]...) || !geom.Finite(t.Yaw):
		return c.refuse(errors.New("a recorded position setpoint holds NaN, or a number that is out of all range"))
	default:
		c.replay.active = true
		f.learner.NoteCommand(c.estimator, c.clock.Seconds(now), &vehicle.Command{Target: t}, true)
		return nil
	}
}

// FlightLearner returns what has been learnt of a quadcopter, or nil. The caller must not change it.
func (c *Controller) FlightLearner() *quadcopter.Learner {
	if !c.learnsFlight() {
		return nil
	}
	return c.flight.learner
}

func (c *Controller) learnFlightState(u state.Update) {
	if f := c.flight; f.engaged && !f.ground.On && f.stage != descending {
		f.learner.NoteState(c.estimator, c.clock.Seconds(u.Time), u.X)
	}
}

// prepareFlight takes up, before a step, the robot that a change of the settings has made,
// and a vehicle that has been out of sight.
func (c *Controller) prepareFlight() {
	if f := c.flight; c.robot != f.revised {
		f.learner.Configure(c.robot)
		c.reviseRobot()
	}
	if !c.running {
		c.anchorHere()
	}
}

func (c *Controller) reviseRobot() {
	f := c.flight
	f.revised = f.learner.Revise()
	c.robot, c.body, c.set = f.revised, f.revised.Describe(), estimator.Set{}
	c.estimator.Set(&c.set)
	c.calibrateFlight(&c.set)
}

// learnFlight writes the residual of the step that has just ended, and learns from it.
func (c *Controller) learnFlight(last endedStep) {
	f, s := c.flight, &c.step
	step := quadcopter.Step{From: last.from, To: s.Z, U: c.u, Trust: c.trust(), UnderWay: c.mission != nil && !c.mission.Arrived}
	if clear(s.Residual); last.whole && (!last.interrupted || c.isWatching()) {
		f.learner.Residual(s.Residual, &step)
	} else {
		c.body.AddTurned(s.Residual, c.set.Mean, 1, s.Z[c.body.Heading])
		step.Trust = min(step.Trust, quadcopter.Wind)
	}
	// A new estimate of the delay moves Z, which is no disturbance.
	if !last.whole || math.Abs(s.Delay-last.delay) >= 0.05*c.settings.Dt {
		step.Trust = quadcopter.Nothing
	}
	if c.settings.Disturbance.Adapt {
		f.learner.Learn(c.estimator, step, s.Residual, &c.set, c.lateSteps())
	}
	// A policy's gains act on the residuals of the model that it was planned with.
	if c.settings.Mode != settings.Once || !c.executor.HasPlan() {
		c.reviseRobot()
	}
}

// trust says what the step that has just ended may teach.
func (c *Controller) trust() quadcopter.Trust {
	switch f := c.flight; {
	case f.ground.On, f.stage == descending && c.place.Z < c.step.Z[2]-pull+leash:
		return quadcopter.Nothing
	case c.isWatching() && (c.step.Z[2] < c.body.Floor || f.ground.IsWithin(c.step.Z[2], nearGround)):
		return quadcopter.Wind
	case c.isWatching():
		return quadcopter.Everything
	case !f.engaged, f.stage == descending:
		return quadcopter.Wind
	case f.stage == climbing:
		return quadcopter.Thrust
	}
	return quadcopter.Everything
}

func (c *Controller) lateSteps() int {
	switch f := c.flight; {
	case c.isWatching() || !f.hasAutopilot():
		return 0
	case !f.reported:
		return int(math.Ceil(unreportedLateness / c.settings.Dt))
	case f.output == settings.PX4:
		return int(math.Ceil(px4Lateness / c.settings.Dt))
	}
	return int(math.Ceil(mavrosLateness / c.settings.Dt))
}

// The speeds, in m/s or rad/s, above which a flying vehicle's pose cannot repeat itself exactly:
// in flight, where only the rounding of a simulator at rest is slower, and when it may touch down.
const (
	flightStillness  = 1e-4
	landingStillness = 0.05
)

// scrutiny says how closely a state is to be checked.
func (c *Controller) scrutiny() state.Scrutiny {
	f := c.flight
	if f == nil || f.ground.On {
		return state.Scrutiny{}
	}
	// A pilot can turn the vehicle faster than its states come.
	s := state.Scrutiny{Stillness: flightStillness, Linear: true, Angular: f.engaged, NeedsRates: !f.hasAutopilot() && !c.isWatching()}
	if f.stage == descending || !f.engaged {
		s.Stillness = landingStillness
	}
	return s
}

// reportFlightLearnt gives a quadcopter's response in the terms of a wheeled robot's. The lag behind
// an autopilot's target is the time by which the vehicle trails one that moves steadily.
func (c *Controller) reportFlightLearnt(out *Learnt) {
	f, r := c.flight, c.flight.learner.Response()
	if c.calibratesTube() {
		out.Calibration = settings.TubeCalibration
	}
	out.InUse, out.Overridden, out.Width = true, c.refusal().Holds(), f.learner.Tube().Width
	add := func(name, unit string, gain, lag float64) {
		out.Responses = append(out.Responses, NamedResponse{Name: name, Unit: unit, Response: learn.Response{Gain: gain, Delay: c.delay(), Lag: lag, Saturation: math.Inf(1)}})
	}
	if !f.sendsTargets() {
		add("thrust", "N", r.ThrustGain, 0)
		return
	}
	add("level target", "m", 1, r.Level.Trail()+r.Drag/r.Level.Stiffness)
	add("vertical target", "m", 1, r.Vertical.Trail())
}
