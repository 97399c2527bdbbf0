package quadcopter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// longestPrediction, in seconds, bounds the work for a state that is very old.
	longestPrediction = 5.0
	// idleDepth (m) and SinkSpeed (m/s) put the target of a vehicle on the ground under it.
	// PX4 takes off as soon as any term points up, as a target at the present place soon would.
	idleDepth = 0.2
	// SinkSpeed is also that of a landing. PX4 looks for the ground from 0.3 m/s on.
	SinkSpeed = 0.35
)

// Observe implements [robot.Learner]. The paper's learner finds the delay of a thrust. That
// of a target is part of the autopilot's response. Like steps, states are held back while a pilot may have taken over.
func (l *Learner) Observe(u state.Update) {
	if l.vehicle.NX != quadStates || !l.Aloft && !l.IsReplay() {
		l.held = l.held[:0]
		return
	}
	u.X = slices.Clone(u.X)
	l.held = append(l.held, u)
	for len(l.held) > 0 && (u.Time-l.held[0].Time).Abs() >= l.lateness {
		l.SetLearner.Observe(l.held[0])
		l.held = slices.Delete(l.held, 0, 1)
	}
}

// Sent records a command for Predict. One that the vehicle is not known to follow counts as a hover.
func (l *Learner) Sent(cmd *vehicle.Command, followed bool) {
	if l.vehicle.NX == autopilotStates {
		l.targets.add(l.Now(), cmd.Target)
		l.fedForward = l.fedForward || cmd.Target.Velocity != [3]float64{}
		return
	}
	u := [quadInputs]float64{l.vehicle.Settings.Vehicle.Mass * gravity}
	if followed {
		copy(u[:], cmd.U)
		u[0] *= l.vehicle.loop.(*thruster).gain
	}
	l.Send(u[:])
}

// Anchor has an autopilot's target begin anew, as if it had always been with a vehicle at
// this place and velocity.
func (l *Learner) Anchor(place, velocity r3.Vec, yaw float64) {
	l.targets = append(l.targets[:0], sentTarget{l.Now(), point{r3.Sub(place, l.offset), velocity, yaw}.sent()})
}

// Predict writes the state at time to, given the state x at time from, under the commands that were sent.
func (l *Learner) Predict(dst, x []float64, from, to float64) {
	span := geom.Clamp(to-from, 0, longestPrediction)
	switch m := l.vehicle.loop.(type) {
	case *thruster:
		change := r3.Scale(span, m.air.at(geom.Vec(x[atVelocity:])))
		l.SetLearner.Predict(dst, x, from, to)
		geom.Put(dst, r3.Add(geom.Vec(dst), r3.Scale(span/2, change)))
		geom.Put(dst[atVelocity:], r3.Add(geom.Vec(dst[atVelocity:]), change))
	case *autopilot:
		copy(dst, x)
		if len(l.targets) == 0 {
			putTarget(dst, point{position: geom.Vec(x), yaw: x[atYaw]})
			return
		}
		sent, count := from-l.Delay(), math.Ceil(span/m.settings.Dt)
		putTarget(dst, l.targets.at(sent))
		for i := 1.0; i <= count; i++ {
			m.pursue(dst, dst, l.targets.at(sent+span*i/count), span/count)
		}
	}
}

// Idle writes the command that keeps a vehicle at state x on the ground.
func (l *Learner) Idle(cmd *vehicle.Command, x []float64) {
	clear(cmd.U)
	cmd.BodyRates, cmd.Throttle = [3]float64{}, 0
	if l.vehicle.NX == autopilotStates {
		cmd.Target = point{r3.Sub(geom.Vec(x), r3.Vec{Z: idleDepth}), r3.Vec{Z: -SinkSpeed}, x[atYaw]}.sent()
	} else {
		cmd.U[0] = l.vehicle.Settings.Limits.Min[0]
	}
}

// Measured returns the parts of a state that are measured behind any loop. rates are zero
// behind an autopilot's position loop.
func Measured(x []float64) (position, velocity, rates r3.Vec) {
	if len(x) == quadStates {
		rates = geom.Vec(x[atRates:])
	}
	return geom.Vec(x), geom.Vec(x[atVelocity:]), rates
}
