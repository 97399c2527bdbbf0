package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
)

// Response is what has been learnt of how a quadcopter moves.
type Response struct {
	// Wind is the push of the air on a hover, in m/s², and Drag what it loses for each m/s.
	Wind r3.Vec
	Drag float64
	// ThrustGain is as [Learner.Gain]. It is zero behind an autopilot's position loop, and the rest otherwise.
	ThrustGain      float64
	Level, Vertical Gains
	// LeanLag is the time constant, in seconds, with which the vehicle leans.
	LeanLag float64
}

// Gains are those of an autopilot's position loop, as in [response].
type Gains struct{ Stiffness, Damping, VelocityShare, AccelerationShare float64 }

// Trail returns the seconds by which a vehicle without drag trails a target that moves steadily.
func (g Gains) Trail() float64 { return g.Damping * (1 - g.VelocityShare) / g.Stiffness }

// Response returns what has been learnt so far.
func (l *Learner) Response() Response {
	a, k := l.vane.air(), &l.identifier.response
	if l.vehicle.NX == quadStates {
		return Response{Wind: a.push, Drag: a.drag, ThrustGain: l.gain}
	}
	gains := func(k []float64) Gains {
		if !l.fedForward {
			return Gains{Stiffness: k[stiffness], Damping: k[damping]}
		}

		return Gains{k[stiffness], k[damping], k[velocityShare], k[accelerationShare]}
	}
	return Response{Wind: a.push, Drag: a.drag, Level: gains(k[:]), Vertical: gains(k[vertical:]), LeanLag: 1 / k[leanRate]}
}

// Learnt implements [robot.Learner], in the terms of a wheeled robot's response. The lag behind
// an autopilot's target is the time by which the vehicle trails one that moves steadily.
func (l *Learner) Learnt() robot.Learnt {
	out, r := l.SetLearner.Learnt(), l.Response()
	if !l.seesLoop() {
		return out
	}
	if l.calibratesTube() {
		out.Calibration = settings.TubeCalibration
	}
	out.InUse, out.Width = true, l.tube.Width
	add := func(name, unit string, gain, lag float64) {
		response := learn.Response{Gain: gain, Delay: l.Delay(), Lag: lag, Saturation: math.Inf(1)}
		out.Responses = append(out.Responses, robot.NamedResponse{Name: name, Unit: unit, Response: response})
	}
	if l.vehicle.NX == quadStates {
		add("thrust", "N", r.ThrustGain, 0)
		return out
	}
	add("level target", "m", 1, r.Level.Trail()+r.Drag/r.Level.Stiffness)
	add("vertical target", "m", 1, r.Vertical.Trail())
	return out
}

// Coverage implements [robot.Learner].
func (l *Learner) Coverage() robot.Coverage {
	c := l.SetLearner.Coverage()
	if l.calibratesTube() {
		c.Windows, c.Covered, c.Recent = l.tube.Windows, l.tube.Covered, l.tube.Coverage
	}
	return c
}
