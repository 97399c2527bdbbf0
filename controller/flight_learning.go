package controller

import (
	"errors"
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/robot/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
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

// SentTarget is [Controller.Sent] for a quadcopter whose autopilot closes the position loop.
func (c *Controller) SentTarget(now time.Duration, t vehicle.Target) error {
	c.advance(now)
	switch f := c.flight; {
	case f == nil || !f.sendsTargets():
		return c.refuse(errors.New("a position setpoint is a command only for a quadcopter with command.type mavros_position or px4"))
	case !geom.Finite(t.Position[:]...) || !geom.Finite(t.Velocity[:]...) || !geom.Finite(t.Acceleration[:]...) || !geom.Finite(t.Yaw):
		return c.refuse(errors.New("a recorded position setpoint holds NaN, or a number that is out of all range"))
	default:
		c.replaying = true
		f.learner.BeginReplay()
		f.learner.Sent(&vehicle.Command{Target: t}, true)
		return nil
	}
}

func (f *flying) take(u *state.Update) {
	if u.Jump.Holds() {
		f.loseFrame(u.Shift)
	}
	f.learner.Aloft = f.engaged && !f.ground.On && f.stage != descending
	switch known := f.reported && f.sendsTargets(); {
	case known && f.mode.Firmware == flight.ArduPilot:
		f.learner.Firmware = quadcopter.ArduCopter
	case known && f.mode.Firmware == flight.PX4:
		f.learner.Firmware = quadcopter.PX4
	default:
		f.learner.Firmware = quadcopter.AnyFirmware
	}
}

// watch takes up a vehicle that has been out of sight, and follows one that is not on its way to a goal.
func (f *flying) watch(float64) {
	if !f.running {
		f.anchorHere()
	}
	if f.mission == nil || f.mission.Arrived || !f.engaged || f.stage != cruising {
		f.world.Anchor()
	}
}

func (f *flying) judge(last *robot.Ended) {
	last.Trust, last.Late, last.Interrupted = f.trust(), f.lateSteps(), last.Interrupted && !f.isWatching()
}

// trust says what the step that has just ended may teach.
func (f *flying) trust() robot.Trust {
	switch {
	case f.ground.On, f.stage == descending && f.place.Z < f.step.Z[2]-pull+leash:
		return robot.Nothing
	case f.isWatching() && (f.step.Z[2] < f.body.Floor || f.ground.IsWithin(f.step.Z[2], nearGround)):
		return robot.Wind
	case f.isWatching():
		return robot.Everything
	case !f.engaged, f.stage == descending:
		return robot.Wind
	case f.stage == climbing:
		return robot.Thrust
	}
	return robot.Everything
}

func (f *flying) lateSteps() int {
	switch {
	case f.isWatching() || !f.hasAutopilot():
		return 0
	case !f.reported:
		return int(math.Ceil(unreportedLateness / f.settings.Dt))
	case f.output == settings.PX4:
		return int(math.Ceil(px4Lateness / f.settings.Dt))
	}
	return int(math.Ceil(mavrosLateness / f.settings.Dt))
}

// The speeds, in m/s or rad/s, above which a flying vehicle's pose cannot repeat itself exactly:
// in flight, where only the rounding of a simulator at rest is slower, and when it may touch down.
const (
	flightStillness  = 1e-4
	landingStillness = 0.05
)

// scrutiny says how closely a state is to be checked.
func (f *flying) scrutiny() state.Scrutiny {
	if f.ground.On {
		return state.Scrutiny{}
	}
	// A pilot can turn the vehicle faster than its states come.
	s := state.Scrutiny{Stillness: flightStillness, Linear: true, Angular: f.engaged, NeedsRates: !f.hasAutopilot() && !f.isWatching()}
	if f.stage == descending || !f.engaged {
		s.Stillness = landingStillness
	}
	return s
}
