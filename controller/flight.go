package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/guide"
	"github.com/nrto-go/nrto/internal/core/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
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

// flying is what a quadcopter has beyond other robots: a ground to leave and to come back
// to, and perhaps an autopilot and a pilot with whom it shares the vehicle.
type flying struct {
	learner *quadcopter.Learner
	// revised is the robot that the learner last gave, or nil.
	revised guide.Robot

	// output is the command.type in use.
	output string
	// report is the autopilot's last, if one was heard. reported says that it is one to go by:
	// the commands go to that autopilot.
	report          flight.Report
	heard, reported bool
	obedience       flight.Obedience
	provenGain      float64
	ground          flight.Ground
	// engaged says that the controller is flying the vehicle.
	engaged bool

	manoeuvre
}

func (c *Controller) setUpFlight() {
	if learner := quadcopter.NewLearner(c.robot); learner != nil {
		if c.start != nil && c.start.Flying != nil {
			learner.Restore(c.start.Flying)
		}
		c.flight = &flying{learner: learner, provenGain: learner.Gain()}
		c.UseOutput(c.settings.Node.CommandType)
	}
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
		r.Firmware = f.report.Firmware
	}
	if f.report, f.heard, f.reported = r, true, f.hasAutopilot(); f.reported && r.Connected {
		f.ground.HearMotors(r.Armed)
	}
}

// HearLandDetector takes the autopilot's report of whether it has landed.
func (c *Controller) HearLandDetector(claim flight.Claim) {
	if f := c.flight; f != nil && f.hasAutopilot() {
		f.ground.Hear(claim)
	}
}

func (f *flying) sendsTargets() bool { return settings.SendsTargets(f.output) }
func (f *flying) hasAutopilot() bool { return f.sendsTargets() || f.output == settings.MavrosRates }
func (f *flying) probes() bool       { return f.output == settings.MavrosRates && !f.reported }
func (f *flying) isArduPilot() bool  { return f.reported && f.report.Firmware == flight.ArduPilot }

// isWatching reports whether the controller's commands go nowhere, as in a replay.
func (c *Controller) isWatching() bool { return c.replay.active || c.settings.Node.AppliedTopic != "" }

// refusal returns why the vehicle does not follow the controller, if it does not.
func (c *Controller) refusal() supervisor.Cause {
	switch f := c.flight; {
	case c.isWatching():
	case f.isArduPilot() && !f.sendsTargets() && !c.settings.Flight.ArduPilotThrust:
		return supervisor.Because(supervisor.NotObeying, "ArduPilot reads a thrust as a climb rate, so body rates are refused: use command.type "+
			"mavros_position, or set the bit of value 8 in GUID_OPTIONS and then flight.ardupilot_thrust")
	case f.reported:
		return f.report.Refusal()
	case f.obedience.Ignored:
		return supervisor.Because(supervisor.NotObeying, "the vehicle does not follow its commands, so a pilot is taken to be flying it")
	}
	return supervisor.Cause{}
}

// fly sees to all that is not a planned flight or a plain hover. It reports whether it has
// chosen the setpoint. began says that a step has just begun.
func (c *Controller) fly(began bool, elapsed float64) bool {
	f := c.flight
	c.watchGround(elapsed)
	if c.isWatching() {
		return false
	}
	c.watchObedience(elapsed)
	c.reviewManoeuvre()
	c.handOver()
	if m := c.mission; m != nil && (!f.engaged || f.stage != cruising) {
		m.Resolved = false // a goal without a height gets the one at which the flight to it begins
	}
	switch {
	case f.stage == climbing && !f.delegated:
		c.climb(elapsed)
	case f.stage == descending:
		c.descend(elapsed)
	case !f.engaged:
		c.follow(elapsed)
	default:
		return false
	}
	if began || c.interrupted {
		c.hold()
	}
	return true
}

func (c *Controller) watchGround(elapsed float64) {
	f := c.flight
	position, velocity, _ := quadcopter.Measured(c.tracker.Newest())
	// A hover at the height of the take-off is no landing, unless it may be a pilot's.
	was, idle := f.ground.On, !f.engaged || f.hasAutopilot() && !f.reported && f.stage == cruising && c.mission == nil
	switch f.ground.Update(position.Z, velocity, elapsed, c.settings.Limits.Floor, idle); {
	case was && !f.ground.On:
		f.learner.LiftOff()
		if f.stage != climbing && velocity.Z > 0 && f.hasAutopilot() {
			f.obedience.Ignore()
		}
	case !was && f.ground.On:
		f.learner.TouchDown()
		// Whoever has set the vehicle down does not want it to leave again for an old goal.
		if f.obedience = (flight.Obedience{}); f.hasFlown && !c.isWatching() {
			c.dropMission(supervisor.Cause{})
		}
	}
	f.hasFlown = !f.ground.On
}

func (c *Controller) watchObedience(elapsed float64) {
	f := c.flight
	position, velocity, rates := quadcopter.Measured(c.tracker.Newest())
	switch target := &c.command.Target; {
	case f.reported || !f.hasAutopilot() || f.ground.On || f.stage == descending || c.command.Safe:
	case f.sendsTargets():
		lead := r3.Sub(geom.Vec(target.Position[:]), position)
		if f.stage == climbing {
			lead.Z = 0
		}
		f.obedience.ByTarget(lead, velocity, elapsed)
	default:
		f.obedience.ByRates(geom.Vec(c.command.BodyRates[:]), rates, elapsed)
		// Under way, the plans' own rates are the probe.
		turned := geom.Wrap(c.tracker.Newest()[c.body.Heading]-c.facing) > probeTurn/3
		if f.engaged && (turned || !c.holding || f.stage == climbing) && !f.obedience.IsInDoubt() {
			f.provenGain = f.learner.Gain()
		}
	}
}

// handOver takes the vehicle when it obeys, and yields it when it does not.
func (c *Controller) handOver() {
	f := c.flight
	obeys, aloft := !c.refusal().Holds(), !f.ground.On
	// Any setpoint would cut ArduPilot's own take-off short. Until one comes it holds by itself.
	ready := f.engaged || !f.isArduPilot() || f.ground.Level() > levelTime
	engaged := obeys && (aloft && ready || f.stage == climbing && !f.delegated)
	if !obeys {
		f.stage, f.delegated = cruising, false
	}
	if engaged == f.engaged {
		return
	}
	c.interrupt(supervisor.Cause{})
	c.noteProgress()
	if f.engaged = engaged; engaged {
		f.delegated = false
		return
	}
	if f.learner.Retract(); f.probes() {
		f.learner.Assume(f.provenGain)
	}
	if c.holding = false; c.mission != nil && c.mission.Arrived {
		c.mission = nil // the next hand-over is to hold its own place
	} else if c.mission != nil {
		c.mission.Captured = false
		c.restartCourse(c.revision)
	}
}

// follow keeps the place to hold with a vehicle that something else is moving.
func (c *Controller) follow(elapsed float64) {
	x := c.tracker.Newest()
	position, velocity, _ := quadcopter.Measured(x)
	stop := r3.Add(position, r3.Scale(1/c.settings.Vehicle.Gains[1], velocity))
	var behind r3.Vec
	if c.holding && !c.flight.ground.On {
		behind = geom.Shorten(r3.Scale(math.Exp(-elapsed/trailTime), r3.Sub(c.place, stop)), leash)
	}
	c.holding, c.place, c.facing = true, r3.Add(stop, behind), x[c.body.Heading]
	c.anchor(c.place, r3.Vec{})
}

// anchor has an autopilot's target begin anew.
func (c *Controller) anchor(place, velocity r3.Vec) {
	if f := c.flight; f.sendsTargets() && !c.isWatching() {
		f.learner.Anchor(c.clock.Seconds(c.now()), place, velocity, c.tracker.Newest()[c.body.Heading])
	}
}

// anchorHere does so at the vehicle, when the last target has lost its meaning.
func (c *Controller) anchorHere() {
	position, velocity, _ := quadcopter.Measured(c.tracker.Newest())
	c.anchor(position, velocity)
}

// heldHeading returns the heading to hold at state x.
func (c *Controller) heldHeading(x []float64) float64 {
	if f := c.flight; f != nil && f.probes() && f.stage == cruising &&
		(math.Abs(c.place.Z-c.robot.RestingPoint(x).Z) > probeHeight || math.Abs(f.learner.Gain()/f.provenGain-1) > probeGain) {
		return c.facing + probeTurn
	}
	return c.facing
}

// loseFrame acts on a jump of the estimate. The goal lay in the frame that was, and flying
// to it in the new one could mean flying into the ground.
func (c *Controller) loseFrame(shift r3.Vec) {
	f := c.flight
	f.ground.Shift(shift.Z)
	c.anchorHere()
	if geom.Norm(shift) < leash || f.ground.On || !f.engaged {
		return
	}
	c.dropMission(supervisor.Because(supervisor.PoseJump,
		"the estimate jumped by %.2f m, so the vehicle holds the place where it really is; check the estimate, and send a goal to go on", geom.Norm(shift)))
	if f.stage == climbing {
		f.stage = cruising
	}
	f.descent = flight.Descent{}
}

// reportFlight adds to a status what only a quadcopter has to say.
func (c *Controller) reportFlight(s *Status) {
	f := c.flight
	if f == nil {
		return
	}
	if tube := f.learner.Tube(); c.calibratesTube() {
		if s.Windows, s.Covered, s.Coverage = tube.Windows, tube.Covered, tube.Coverage; tube.Windows == 0 {
			s.Coverage = 1
		}
	}
	if c.blindness().Holds() || c.isWatching() {
		return
	}
	switch why := supervisor.First(c.tracker.Dispute(), c.refusal(), c.trouble); {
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
}
