package controller

import (
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
)

// Learnt is what has been learnt of the robot, for people.
type Learnt struct {
	// Calibration is what the reported coverage is a share of.
	Calibration string
	// InUse says that plans are made with Responses, and Overridden that nothing is being learnt.
	InUse, Overridden bool
	Seconds           float64 // of motion
	Responses         []NamedResponse
	Veer, Slip, Skid  float64
	Noise             learn.Noise
	Tau               float64 // for a window of the horizon, before disturbance.scale
	// Width is the mean half-width, in metres, of the far end of a quadcopter's tube, or zero.
	Width float64
}

// NamedResponse is the response to one command.
type NamedResponse struct {
	Name, Unit string
	learn.Response
	GainError float64
}

// Learnt returns what is known now.
func (c *Controller) Learnt() Learnt {
	out := Learnt{
		Calibration: settings.SetCalibration, Overridden: c.obedience() != learn.Obeying,
		Seconds: float64(c.set.Residuals) * c.settings.Dt, Tau: c.Disturbance().Tau,
	}
	if c.learnsFlight() {
		c.reportFlightLearnt(&out)
	}
	if c.learner == nil {
		return out
	}
	f, stats := c.learner.Fit(), c.learner.Stats()
	out.Seconds, out.Veer, out.Slip, out.Skid, out.Noise = stats.Seconds, f.Veer, f.Slip, f.Skid, f.Noise
	out.Responses = []NamedResponse{{"speed", "m/s", f.Response[0], stats.GainError[0]}, {"turn", "rad/s", f.Response[1], stats.GainError[1]}}
	if out.InUse = c.isLearnt(); out.InUse {
		out.Calibration, out.Tau = settings.TubeCalibration, stats.Tau
	}
	return out
}
