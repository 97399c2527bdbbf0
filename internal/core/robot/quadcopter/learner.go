package quadcopter

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// The thrust's gain lies within a factor of gainRange of 1.
	gainRange = 2.0
	// offsetTime is the memory, in seconds, of how far the vehicle hovers from its target.
	// It is slow against an autopilot's position loop, so that the two do not swing together.
	offsetTime = 3.0
	// mostOffset, in metres, is as far as the target is moved for that.
	mostOffset = 0.5
	// targetVariance stands for none in the target's own entries, as a set must have full rank.
	targetVariance = 1e-9
)

// record is a step, with all that was known when it began.
type record struct {
	robot.Ended
	To, residual []float64
	vehicle      *quadcopter
	air          air
	habit        habit
	gain         float64
	// set is the one that plans used, and setTau its τ before calibration on the tube.
	set    *estimator.Set
	setTau float64
	// follows says that it is the step after the record before it.
	follows bool
}

// Learner learns a quadcopter's response and calibrates its tube. The shape of the set, and
// the delay, come from the paper's learner, which knows the bare vehicle.
type Learner struct {
	robot.SetLearner
	// Aloft is for the owner to set. It says that the vehicle is in free flight under the controller's commands.
	Aloft bool
	// Firmware is for the owner to set too.
	Firmware Firmware

	vehicle *quadcopter
	vane    vane
	tube    tubeCalibration
	// speedTau and tiltTau are as in a [plant].
	speedTau, tiltTau float64

	// The thruster's part.
	gain      float64
	gainCount fade

	// The autopilot's part.
	identifier identifier
	habit      habit
	offset     r3.Vec
	targets    targetLog
	// fedForward says that some target has had a velocity.
	fedForward bool

	// history holds the latest steps that may be learnt from. The last unconfirmed of them are held
	// back, until it is too late to hear that a pilot was flying.
	history     []record
	unconfirmed int
	// held is the states that are held back, for a time of lateness.
	held     []state.Update
	lateness time.Duration
	// unbroken says that the last step is the last of history.
	unbroken bool
}

func (v *quadcopter) NewLearner(clock *state.Clock, start *learn.Memory) (robot.Learner, error) {
	set, err := robot.NewSetLearner(v, clock, start)
	if err != nil {
		return nil, err
	}
	l := &Learner{SetLearner: set, Firmware: AnyFirmware, vehicle: v, gain: 1, identifier: identifier{response: usualResponse}}
	l.tube = tubeCalibration{shares: learn.NewCalibration(usualShare), speed: learn.NewCalibration(usualSpeedTau), tilt: learn.NewCalibration(usualTiltTau)}
	// A set that was fitted to the bare vehicle has the thrust's gain in its centre.
	if d := &v.Settings.Disturbance; d.Prior != nil && d.Adapt && len(d.Prior.Mean) == quadStates {
		l.setGain(1 + d.Prior.Mean[atVelocity+2]/(gravity*d.Prior.Dt))
	}
	if start != nil && start.Flying != nil {
		l.restore(start.Flying)
	}
	l.revise()
	return l, nil
}

// Configure implements [robot.Learner].
func (l *Learner) Configure(r robot.Robot, newPrior bool, start *learn.Memory) error {
	if err := l.SetLearner.Configure(r, newPrior, start); err != nil {
		return err
	}
	v := r.(*quadcopter)
	l.setGain(l.gain * l.vehicle.Settings.Vehicle.HoverThrottle / v.Settings.Vehicle.HoverThrottle)
	l.vehicle, l.history, l.unconfirmed = v, nil, 0
	l.revise()
	return nil
}

// Plant implements [robot.Learner].
func (l *Learner) Plant(_ robot.Robot, s *vehicle.Step, previous []float64) mpc.Plant {
	p := &plant{quadcopter: l.vehicle, set: l.Set(), x: slices.Clone(s.Z), previous: slices.Clone(previous)}
	if p.Settings.Mode == settings.Receding {
		p.speedTau, p.tiltTau = l.speedTau, l.tiltTau
	}
	return p
}

// seesLoop reports whether the vehicle's closed loop can be seen. Another controller's thrusts
// and torques show only the bare vehicle, which the paper's learner alone fits.
func (l *Learner) seesLoop() bool { return l.vehicle.NX == autopilotStates || !l.IsReplay() }

func (l *Learner) calibratesTube() bool {
	return l.seesLoop() && l.vehicle.Settings.Learning.Calibration == settings.TubeCalibration
}

// revise makes the quadcopter and the set as they are now known, by which the coming steps are judged.
func (l *Learner) revise() {
	switch m := l.vehicle.loop.(type) {
	case *thruster:
		next := *m
		next.air, next.gain = l.vane.air(), l.gain
		l.vehicle = l.vehicle.with(&next)
	case *autopilot:
		k := l.identifier.response
		l.vehicle = l.vehicle.with(&autopilot{m.settings, k, l.vane.air(), l.habit.held(&k, l.Firmware.integralRate), l.offset})
		if k != m.response {
			l.vehicle.respond()
		}
	}
	l.vehicle.firmware = l.Firmware
	l.Revise(l.vehicle)
	if l.seesLoop() {
		l.calibrate(l.Set())
	}
}

// calibrate turns the estimator's set into the one to plan with.
func (l *Learner) calibrate(set *estimator.Set) {
	v := l.vehicle
	if l.speedTau, l.tiltTau = 0, 0; v.Settings.Disturbance.Adapt {
		// The model has the wind, the thrust's gain and the autopilot's integrators, all of
		// which are followed more closely than a centre could.
		clear(set.Mean[atVelocity:atRoll])
		if v.NX == autopilotStates {
			clear(set.Mean[atRoll:])
		}
		if l.calibratesTube() {
			// What lies in the set lies in its tube, so no more than the whole is ever called for. A
			// window that needed more came before the set had grown.
			coverage := v.Settings.Disturbance.Coverage
			l.speedTau, l.tiltTau = min(set.Tau, l.tube.speed.Tau(coverage)), min(set.Tau, l.tube.tilt.Tau(coverage))
			set.Tau *= min(1, l.tube.shares.Tau(coverage))
		}
	}
	if v.NX == autopilotStates {
		whole := mat.NewSymDense(v.NX, nil)
		whole.CopySym(set.Covariance.SliceSym(0, atTarget))
		for i := atTarget; i < v.NX; i++ {
			whole.SetSym(i, i, targetVariance)
		}
		set.Mean, set.Covariance = append(set.Mean[:atTarget], make([]float64, v.NX-atTarget)...), whole
	}
}

// Tube returns the tube's record so far.
func (l *Learner) Tube() Tube { return l.tube.Tube }

// Step implements [robot.Learner].
func (l *Learner) Step(s *vehicle.Step, last robot.Ended) {
	v := l.vehicle
	l.lateness = seconds.Duration(float64(last.Late) * v.Settings.Dt)
	if !l.seesLoop() {
		last.Trust = robot.Everything
		l.SetLearner.Step(s, last)
		return
	}
	step := record{Ended: last, To: s.Z, residual: s.Residual}
	clear(s.Residual)
	if last.Whole && !last.Interrupted {
		v.loop.retrace(s.Residual, last.From, &step)
		floats.SubTo(s.Residual, s.Z, s.Residual)
	} else {
		v.AddTurned(s.Residual, l.Set().Mean, 1, s.Z[atYaw])
		step.Trust = min(step.Trust, robot.Wind)
	}
	if !last.Whole || last.IsRetimed(s, v.Settings.Dt) {
		step.Trust = robot.Nothing
	}
	if v.Settings.Disturbance.Adapt {
		l.learn(step)
	}
	if !last.Pinned {
		l.revise()
	}
}

// learn takes a step with its residual.
func (l *Learner) learn(s record) {
	if s.Trust == robot.Everything {
		s.From, s.To, s.U, s.residual = slices.Clone(s.From), slices.Clone(s.To), slices.Clone(s.U), slices.Clone(s.residual)
		s.vehicle, s.air, s.habit, s.gain, s.set, s.setTau, s.follows = l.vehicle, l.vane.air(), l.habit, l.gain, l.Set(), l.Fitted().Tau, l.unbroken
		l.history = append(l.history, s)
		for l.unconfirmed++; l.unconfirmed > s.Late; {
			l.confirm()
		}
	}
	l.unbroken = s.Trust == robot.Everything
	dt := l.vehicle.Settings.Dt
	if s.Trust >= robot.Wind {
		l.vane.observe(s.From, s.To, dt)
	}
	switch targeted := l.vehicle.NX == autopilotStates; {
	case targeted && s.Trust >= robot.Wind:
		l.habit.observe(s.From, s.To, dt)
		if target := targetOf(s.To); s.Trust == robot.Everything && geom.Norm(target.velocity) < restingSpeed {
			l.offset = geom.Shorten(toward(l.offset, r3.Sub(geom.Vec(s.To), target.position), dt/offsetTime), mostOffset)
		}
	case s.Trust >= robot.Thrust:
		l.setGain(l.gain * (1 + l.gainCount.next(dt)*geom.Clamp(s.residual[atVelocity+2]/(gravity*dt), -0.5, 0.5)))
	}
}

func (l *Learner) setGain(gain float64) { l.gain = geom.Clamp(gain, 1/gainRange, gainRange) }

// confirm learns from the oldest step that was held back, and from the window that it ends.
func (l *Learner) confirm() {
	l.unconfirmed--
	end, horizon := len(l.history)-l.unconfirmed, l.vehicle.Settings.Horizon
	if !l.history[end-1].follows {
		l.history, end = slices.Delete(l.history, 0, end-1), 1
	}
	r := &l.history[end-1]
	from, to := [quadStates]float64(r.From), [quadStates]float64{}
	if l.vehicle.NX == autopilotStates {
		clear(from[atRates:])
	}
	l.Estimator.Observe(from[:], l.vehicle.asCommanded(from[:], to[:], r.residual, r.UnderWay), to[:])
	if end < horizon {
		return
	}
	// A hover is calmer than flight, and must not narrow the tube.
	if window := l.history[:end]; window[0].UnderWay || !l.vehicle.IsAtRest(window[0].From) {
		l.tube.judge(window)
		if l.vehicle.NX == autopilotStates {
			l.identifier.learn(window)
		}
	}
	l.history = slices.Delete(l.history, 0, 1)
}

// Retract forgets the steps that were held back, as someone else was flying.
func (l *Learner) Retract() {
	if l.unconfirmed > 0 {
		first := &l.history[len(l.history)-l.unconfirmed]
		l.gain, l.habit = first.gain, first.habit
	}
	l.history, l.unconfirmed, l.offset = l.history[:0], 0, r3.Vec{}
}

// LiftOff has the next steps count in full, as the ground hid the wind and the thrust's gain.
func (l *Learner) LiftOff() { l.vane.count, l.habit.count, l.gainCount = 0, 0, 1 }

// TouchDown forgets the wind, against which a vehicle on its legs must not lean.
func (l *Learner) TouchDown() {
	l.vane.excess, l.vane.velocity, l.habit, l.offset = r3.Vec{}, r3.Vec{}, habit{}, r3.Vec{}
}

// Gain returns the acceleration that a thrust gives, over what the parameters promise.
func (l *Learner) Gain() float64 { return l.gain }

// Assume sets the gain, as for a vehicle that does not leave the ground under the one it has.
func (l *Learner) Assume(gain float64) { l.setGain(gain) }
