package controller

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/pose"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/robot/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// While a pilot flies, the place to hold trails the vehicle by at most leash (m), and
	// closes in over trailTime (s). A switch that is not yet reported thus finds a firm hold.
	leash     = 0.15
	trailTime = 1.5
	// A thrust cannot show whether it is obeyed, but a rate does. So with no report of the mode, a
	// vehicle is asked to turn by probeTurn (rad) while it is off its height by probeHeight (m), or
	// while the gain that is learnt for its thrust is off the last proven one by the share probeGain.
	probeTurn   = 0.25
	probeHeight = 0.14
	probeGain   = 0.04
	// levelTime, in seconds, without a climb shows that ArduPilot's own take-off is over.
	levelTime = 0.5
)

// flying is the conduct of a quadcopter. It has a ground to leave and to come back
// to, and perhaps an autopilot and a pilot with whom it shares the vehicle.
type flying struct {
	*Controller
	learner *quadcopter.Learner

	// output is the command.type in use.
	output string
	// mode is the autopilot's last report, if one was heard. reported says that it is one to go by:
	// the commands go to that autopilot.
	mode            flight.Report
	heard, reported bool
	obedience       flight.Obedience
	provenGain      float64
	ground          flight.Ground
	// engaged says that the controller is flying the vehicle.
	engaged bool

	vertical
	waiting
}

// UseOutput says which value of command.type the commands go out as, since auto leaves that open.
func (c *Controller) UseOutput(name string) {
	if f := c.flight; f != nil && name != f.output {
		// PX4's bridge always reports the mode, and takes no setpoint before it has.
		f.output, f.heard, f.obedience = name, f.heard || name == settings.PX4, flight.Obedience{}
		f.reported = f.heard && f.hasAutopilot()
	}
}

// HearAutopilot takes the autopilot's report of its mode.
func (c *Controller) HearAutopilot(r flight.Report) {
	f := c.flight
	if f == nil {
		return
	}
	if r.Firmware == flight.UnknownFirmware {
		r.Firmware = f.mode.Firmware
	}
	f.heedRetreat(r)
	if f.mode, f.heard, f.reported = r, true, f.hasAutopilot(); f.reported && r.Connected {
		f.ground.Hear(r.Claim())
		f.ground.HearMotors(r.Armed)
	}
}

// Autopilot returns the last report of a quadcopter's autopilot.
func (c *Controller) Autopilot() flight.Report { return c.flight.mode }

// HearLandDetector takes the autopilot's report of whether it has landed.
func (c *Controller) HearLandDetector(claim flight.Claim) {
	if f := c.flight; f != nil && f.hasAutopilot() {
		f.ground.Hear(claim)
	}
}

func (f *flying) sendsTargets() bool { return settings.SendsTargets(f.output) }
func (f *flying) hasAutopilot() bool { return f.sendsTargets() || f.output == settings.MavrosRates }
func (f *flying) probes() bool       { return f.output == settings.MavrosRates && !f.reported }
func (f *flying) isArduPilot() bool  { return f.reported && f.mode.Firmware == flight.ArduPilot }

func (f *flying) misreadsThrust() bool {
	return f.isArduPilot() && !f.sendsTargets() && !f.settings.Flight.ArduPilotThrust
}

// refusal returns why the vehicle does not follow the controller, if it does not.
func (f *flying) refusal() supervisor.Cause {
	switch {
	case f.isWatching():
	case f.misreadsThrust():
		return supervisor.Because(supervisor.NotObeying, "ArduPilot reads a thrust as a climb rate, so body rates are refused: use command.type "+
			"mavros_position, or set the bit of value 8 in GUID_OPTIONS and then flight.ardupilot_thrust")
	case f.reported:
		return f.mode.Refusal()
	case f.obedience.Ignored:
		return supervisor.Because(supervisor.NotObeying, "the vehicle does not follow its commands, so a pilot is taken to be flying it")
	}
	return supervisor.Cause{}
}

// manoeuvre sees to all that is not a planned flight or a plain hover. It reports whether it has
// chosen the setpoint. began says that a step has just begun.
func (f *flying) manoeuvre(began bool, elapsed float64) bool {
	f.watchGround(elapsed)
	if f.isWatching() {
		return false
	}
	f.watchObedience(elapsed)
	f.reviewWait()
	f.reviewManoeuvre()
	f.handOver()
	if m := f.mission; m != nil && (!f.engaged || f.stage != cruising) {
		m.Resolved = false // a goal without a height gets the one at which the flight to it begins
	}
	switch {
	case f.stage == climbing && !f.delegated:
		f.climb(elapsed)
	case f.stage == descending && !f.executor.IsUnderWay():
		f.descend(elapsed)
	case !f.engaged:
		f.follow(elapsed)
	default:
		return false
	}
	if began || f.interrupted {
		f.hold()
	}
	return true
}

func (f *flying) watchGround(elapsed float64) {
	position, velocity, _ := quadcopter.Measured(f.tracker.Newest())
	// A hover at the height of the take-off is no landing, unless it may be a pilot's.
	was, idle := f.ground.On, !f.engaged || f.hasAutopilot() && !f.reported && f.stage == cruising && f.mission == nil
	switch f.ground.Update(position.Z, velocity, elapsed, f.settings.Limits.Floor, idle); {
	case was && !f.ground.On:
		f.learner.LiftOff()
		if f.stage != climbing && velocity.Z > 0 && f.hasAutopilot() {
			f.obedience.Ignore()
		}
	case !was && f.ground.On:
		f.learner.TouchDown()
		// Whoever has set the vehicle down does not want it to leave again for an old goal.
		if f.obedience = (flight.Obedience{}); f.hasFlown && !f.isWatching() {
			f.dropMission(supervisor.Cause{})
		}
	}
	f.hasFlown = !f.ground.On
}

func (f *flying) watchObedience(elapsed float64) {
	position, velocity, rates := quadcopter.Measured(f.tracker.Newest())
	switch target := &f.command.Target; {
	case f.reported || !f.hasAutopilot() || f.ground.On || f.stage == descending || f.command.Safe:
	case f.sendsTargets():
		lead := r3.Sub(geom.Vec(target.Position[:]), position)
		if f.stage == climbing {
			lead.Z = 0
		}
		f.obedience.ByTarget(lead, velocity, elapsed)
	default:
		f.obedience.ByRates(geom.Vec(f.command.BodyRates[:]), rates, elapsed)
		// Under way, the plans' own rates are the probe.
		turned := geom.Wrap(f.tracker.Newest()[f.body.Heading]-f.facing) > probeTurn/3
		if f.engaged && (turned || !f.holding || f.stage == climbing) && !f.obedience.IsInDoubt() {
			f.provenGain = f.learner.Gain()
		}
	}
}

// handOver takes the vehicle when it obeys, and yields it when it does not.
func (f *flying) handOver() {
	obeys, aloft := !f.refusal().Holds(), !f.ground.On
	// Any setpoint would cut ArduPilot's own take-off short. Until one comes it holds by itself.
	ready := f.engaged || !f.isArduPilot() || f.ground.Level() > levelTime
	engaged := obeys && (aloft && ready || f.stage == climbing && !f.delegated)
	if !obeys {
		f.stage, f.delegated = cruising, false
	}
	if engaged == f.engaged {
		return
	}
	f.interrupt(supervisor.Cause{})
	f.noteProgress()
	if f.engaged = engaged; engaged {
		f.delegated = false
		return
	}
	if f.learner.Retract(); f.probes() {
		f.learner.Assume(f.provenGain)
	}
	if f.holding = false; f.mission != nil && f.mission.Arrived {
		f.mission = nil // the next hand-over is to hold its own place
	} else if f.mission != nil {
		f.mission.Captured = false
		f.restartCourse(f.revision)
	}
}

// follow keeps the place to hold with a vehicle that something else is moving.
func (f *flying) follow(elapsed float64) {
	x := f.tracker.Newest()
	position, velocity, _ := quadcopter.Measured(x)
	stop := r3.Add(position, r3.Scale(1/f.settings.Vehicle.Gains[1], velocity))
	var behind r3.Vec
	if f.holding && !f.ground.On {
		behind = geom.Shorten(r3.Scale(math.Exp(-elapsed/trailTime), r3.Sub(f.place, stop)), leash)
	}
	f.holding, f.place, f.facing = true, r3.Add(stop, behind), x[f.body.Heading]
	f.anchor(f.place, r3.Vec{})
}

// anchor has an autopilot's target begin anew.
func (f *flying) anchor(place, velocity r3.Vec) {
	if f.sendsTargets() && !f.isWatching() {
		f.learner.Anchor(place, velocity, f.tracker.Newest()[f.body.Heading])
	}
}

// anchorHere does so at the vehicle, when the last target has lost its meaning.
func (f *flying) anchorHere() {
	position, velocity, _ := quadcopter.Measured(f.tracker.Newest())
	f.anchor(position, velocity)
}

// heldHeading returns the heading to hold at state x.
func (f *flying) heldHeading(x []float64) float64 {
	if f.probes() && f.stage == cruising &&
		(math.Abs(f.place.Z-f.robot.RestingPoint(x).Z) > probeHeight || math.Abs(f.learner.Gain()/f.provenGain-1) > probeGain) {
		return f.facing + probeTurn
	}
	return f.facing
}

// loseFrame acts on a jump of the estimate. The goal lay in the frame that was, and flying
// to it in the new one could mean flying into the ground.
func (f *flying) loseFrame(shift r3.Vec) {
	f.ground.Shift(shift.Z)
	f.anchorHere()
	if geom.Norm(shift) < leash || f.ground.On || !f.engaged {
		return
	}
	f.dropMission(supervisor.Because(supervisor.PoseJump,
		"the estimate jumped by %.2f m, so the vehicle holds the place where it really is; check the estimate, and send a goal to go on", geom.Norm(shift)))
	if f.stage == climbing {
		f.stage = cruising
	}
	f.descent = flight.Descent{}
}

// report adds to a status what only a quadcopter has to say.
func (f *flying) report(s *Status) {
	if f.isArduPilot() && (s.Reason == supervisor.NoState || s.Reason == supervisor.StaleState) {
		s.Detail += "; " + flight.StreamCure
	}
	if f.blindness().Holds() || f.isWatching() {
		return
	}
	switch why := supervisor.First(f.tracker.Dispute(), f.refusal(), f.trouble); {
	case f.stage == climbing:
		s.Phase, s.Reason, s.Detail = supervisor.TakingOff, "", "taking off"
	case f.stage == descending:
		s.Phase, s.Reason, s.Detail = supervisor.Landing, "", "landing"
	case why.Holds():
		s.Phase, s.Reason, s.Detail = supervisor.Stopped, why.Reason, why.Detail
	case f.ground.On && s.Phase == supervisor.Idle:
		s.Detail = "on the ground; call ~/takeoff, or send a goal in the air"
	case f.ground.On && s.Phase == supervisor.Planning:
		s.Phase, s.Reason, s.Detail = supervisor.Stopped, supervisor.NoTakeoff, "the goal is not in the air: call ~/takeoff, or give the goal a height"
	case !f.ground.On && !f.engaged && f.isArduPilot():
		s.Phase, s.Reason, s.Detail = supervisor.TakingOff, "", "waiting for ArduPilot to end its own climb"
	}
	f.explainWait(s)
}

func (f *flying) poseAt(t time.Duration) rigid.Pose {
	if p, known := f.trailAt(t); known {
		return p
	}
	f.tracker.At(f.scratch, t)
	return f.poseOf(f.scratch)
}

func (f *flying) rewind()              { f.began, f.pressed, f.deadline = f.now(), f.now(), f.now() }
func (f *flying) planned() robot.Robot { return f.robot }
func (f *flying) isOverridden() bool   { return f.refusal().Holds() }

// Its pose is not corrected, and a pilot who takes over is a matter for manoeuvre.

func (*flying) beginRegistration(world.Sensor, ...time.Duration) *pose.Sighting { return nil }
func (*flying) endRegistration(*pose.Sighting)                                  {}
func (*flying) obstruction() supervisor.Cause                                   { return supervisor.Cause{} }

func (f *flying) isAtRest() bool { return f.robot.IsAtRest(f.tracker.Newest()) }

func (f *flying) commanded() robot.Robot { return f.robot }

// hoversByPlan leaves a hover that has to probe the vehicle to heldHeading.
func (f *flying) hoversByPlan() bool { return !f.probes() }

// mustCreep keeps a target from running away from a vehicle whose pilot may hand over at any moment.
func (f *flying) mustCreep() bool {
	return f.sendsTargets() && !f.reported && !f.isWatching() && !f.obedience.Shown
}
