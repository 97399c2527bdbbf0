// Package ground is any base that rolls or walks on the floor, and is commanded by rates along its own
// axes. A kind of base is a list of channels: its response, outline and plans follow from that.
package ground

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
)

const (
	// A turn on the spot without a plan settles in faceTime seconds, at faceShare of the limit and fastestFace rad/s at most.
	faceTime, faceShare, fastestFace = 0.7, 0.5, 1.2
	// smallRobotSpeed, in m/s, is that of the robots that the estimator's prior suits.
	smallRobotSpeed = 0.3
)

// base is a ground robot. Its state is its pose (x, y, heading), and its setpoint is its command.
type base struct {
	vehicle.Body
	channels []learn.Channel
	// turn is the last channel.
	turn int
}

// New returns the base that has the channels: first the forward speed, and last the turn rate. ideal is
// the model of its pose if it obeys at once, with which the paper's set is fitted.
func New(s settings.Settings, channels []learn.Channel, ideal model.Model) robot.Robot {
	turn := len(channels) - 1
	v := &base{channels: channels, turn: turn, Body: vehicle.Body{
		Settings: s, Planned: ideal, Commanded: ideal, NX: 3, NU: len(channels), Dim: 2, Heading: learn.Heading, Pairs: []int{learn.X},
		Area: settings.Area(&s), Floor: math.Inf(-1), Ceiling: math.Inf(1), Delay: 0.1, TopSpeed: channels[0].Max, TopTurn: min(channels[turn].Max, -channels[turn].Min),
	}}
	for i := range channels {
		channels[i].Acceleration = s.Limits.Acceleration[i/turn]
	}
	v.Outline, _ = settings.Outline(&s)
	if arm, wheel := s.Limits.Diamond[0], s.Limits.Diamond[1]; wheel > 0 {
		v.TopSpeed, v.TopTurn = min(v.TopSpeed, wheel), min(v.TopTurn, wheel/arm)
	}
	if v.isRamped() {
		v.Smoothing = (s.Dt - 1/s.ControlRate) / 2
	}
	size := max(1, v.TopSpeed/smallRobotSpeed)
	v.Roughness = []float64{size, size, size}
	return v
}

// acceleration returns the limit on that of a channel, or 0.
func (v *base) acceleration(channel int) float64 {
	return v.Settings.Limits.Acceleration[channel/v.turn]
}

func (v *base) isRamped() bool {
	return v.Settings.Mode == settings.Receding || v.acceleration(0) > 0 || v.acceleration(v.turn) > 0
}

// Limit scales a setpoint into limits.diamond, which keeps its curvature.
func (v *base) Limit(u []float64) {
	for i, c := range v.channels {
		u[i] = geom.Clamp(u[i], c.Min, c.Max)
	}
	arm, wheel := v.Settings.Limits.Diamond[0], v.Settings.Limits.Diamond[1]
	if load := math.Abs(u[0]) + arm*math.Abs(u[v.turn]); wheel > 0 && load > wheel {
		for i := range u {
			u[i] = u[i] * wheel / load
		}
	}
}

// Actuate, in mode receding or under an acceleration limit, spreads each change over
// its whole step. That is the same as half a step more of delay, and so no disturbance.
func (v *base) Actuate(cmd *vehicle.Command, _, u []float64, elapsed, left float64) {
	// All entries move along one line, so the command stays within convex limits.
	share := 1.0
	if ticks := math.Round(left * v.Settings.ControlRate); v.isRamped() && ticks > 1 {
		share = 1 / ticks
	}
	for i := range u {
		if a, change := v.acceleration(i), math.Abs(u[i]-cmd.U[i]); a > 0 && change > a*elapsed {
			share = min(share, a*elapsed/change)
		}
	}
	for i := range u {
		cmd.U[i] = u[i] + (1-share)*(cmd.U[i]-u[i])
	}
	v.Limit(cmd.U)
}

func (*base) Safe(cmd *vehicle.Command, _ []float64) { clear(cmd.U) }

func (*base) Hold(u, _, _ []float64, _ r3.Vec, _ float64) { clear(u) }

func (v *base) Face(u, x []float64, heading, delay float64) {
	most := min(faceShare*v.TopTurn, fastestFace)
	u[v.turn] = geom.Clamp(geom.Wrap(heading-x[learn.Heading])/(max(faceTime, 2*v.Settings.Dt)+delay), -most, most)
}

func (*base) StateOf(x []float64, o vehicle.Observation) bool {
	x[learn.X], x[learn.Y] = o.Position[0], o.Position[1]
	_, _, x[learn.Heading] = vehicle.EulerAngles(vehicle.Attitude(&o))
	return true
}

// A pose lacks nothing, holds no speed, and may be any.

func (*base) Complete(_, _ []float64, _ float64) {}
func (*base) IsPlausible([]float64) bool         { return true }
func (*base) IsAtRest([]float64) bool            { return true }
func (v *base) RestingPoint(x []float64) r3.Vec  { return v.Position(x) }
