package quadcopter

import (
	"math"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// Of the lean that the tube leaves, a stop takes stopShare. The way takes easeShare of what the wind leaves of that.
	stopShare, easeShare = 0.9, 0.8
	// A command takes rampTime seconds at least to reach the braking. Sharper ones stir what the model lacks, and so widen the tube.
	rampTime = 0.4
	// thrustShare of the greatest thrust is planned with, and a vertical acceleration of at most liftShare of gravity.
	thrustShare, liftShare = 0.92, 0.25
	// The vertical speeds, in m/s, are those to which PX4 and ArduPilot keep by default.
	topRise, topSink = 2.5, 1.5
	creepSpeed       = 0.3 // m/s
	// widthShare allows for the tube of a vehicle that is not hovering.
	widthShare = 1.1
)

// Drive keeps the tube's widths in speed and tilt out of what a plan may use.
func (p *plant) Drive(gait mpc.Gait) *mpc.Drive {
	s, top, tube := &p.Settings, p.topSetpoint(), p.widths()
	after := func(seconds float64) spread { return tube.at(max(1, int(math.Round(seconds/s.Dt)))) }
	d := &mpc.Drive{
		Low: []float64{-top, -top, -top, -topYawRate}, High: []float64{top, top, top, topYawRate}, Turn: topYawRate,
		Sideways: true, Settle: 1 / p.velocityGain(), PoseError: p.lateError(p.tau(0)),
	}
	thrust := thrustShare * s.Limits.Max[0] / s.Vehicle.Mass
	lift := geom.Clamp((thrust-gravity)/2, liftShare*gravity/10, min(liftShare*gravity, p.firmware.vertical))
	lean := stopShare * min(gravity*math.Tan(min(s.Limits.Tilt-after(1).tilt, p.firmware.tilt)), math.Sqrt(max(0, thrust*thrust-gravity*gravity)))
	wind := p.loop.wind(p.set.Mean)
	spare := geom.Clamp(lean-wind, 0.1*p.lean(), max(0.1*p.lean(), 0.6*p.loop.topChange()/s.Dt))
	g := p.glider(wind+spare, lift)
	eased := wind + easeShare*spare
	spare = min(spare, p.firmware.level)
	d.Acceleration = easeShare * spare
	jerk := min(changeShare/2*p.loop.topChange()/g.perCommand()/s.Dt, max(spare, p.lean()/3)/rampTime, p.firmware.jerk)
	air := &mpc.Air{
		Glider: g, Lean: eased, Level: easeShare * p.firmware.level, Lift: lift, Braking: spare, Jerk: jerk, Lag: g.lag(),
		Rise: topRise, Sink: topSink,
	}
	if p.hasMargins() {
		air.Limits = p.limitsWithin(tube)
	}
	// The speed's tube widens until a stop has begun to take off more. It begins to after a step and half the lag of the lean.
	cruise := max(0.1, s.Planner.Cruise) * p.TopSpeed
	rising := s.Dt + air.Lag/2
	var excess float64
	for t := s.Dt; t < air.StopTime(cruise); t += s.Dt {
		ramp := geom.Clamp(t-rising, 0, air.Braking/air.Jerk)
		shed := air.Jerk*ramp*ramp/2 + air.Braking*max(0, t-rising-ramp)
		excess = max(excess, after(t).speed-shed)
	}
	d.Speed = geom.Clamp(0.998*p.TopSpeed-excess, 0.1*p.TopSpeed, cruise)
	if gait == mpc.Creep {
		d.Speed = min(creepSpeed, d.Speed)
	}
	width := func(speed float64) float64 { return after(s.Dt + air.StopTime(speed)).position }
	air.Width = width(0)
	air.Widening = max(width(d.Speed)-air.Width, 2*(width(d.Speed/2)-air.Width)) / d.Speed
	margin := s.Obstacles.Padding + d.PoseError
	d.Air, d.Least, d.Ample = air, margin+air.Width+mpc.Allowance, margin+air.Width+air.Widening*d.Speed

	position, velocity := 2*math.Pow(p.TopSpeed*vehicle.TrackingTime/2, -2), 8/(p.TopSpeed*p.TopSpeed)
	d.Tracking = append([]float64{position, position, position, velocity, velocity, velocity, 2, 2, 8}, p.loop.tracking()...)
	d.Dodging = dodge.Robot{Fastest: d.Speed, Lag: [2]float64{d.Settle}, Acceleration: [2]float64{d.Acceleration}}
	return d
}
