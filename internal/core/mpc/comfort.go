package mpc

import (
	"math"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/ilqr"
)

const (
	// easeShare of the braking is used on the way. The rest is in hand for the stop.
	easeShare = 0.8
	// A change of command is priced as the command that it adds in smoothShare of the settling time.
	smoothShare = 0.5
	// To change a command by all of its limit, in the time that the robot takes to go its own length, costs about freeSway seconds
	// more, or pathSway on a user's path, and surgeShare of that for the speed. From swayKnee of such a change the cost is linear.
	freeSway, pathSway, surgeShare, swayKnee = 0.5, 7, 0.1, 0.5
	// To pass limits.diamond, or lateralShare of limits.lateral_acceleration, by all of the limit costs excessWeight seconds.
	lateralShare, excessWeight = 0.97, 300
)

// boundSlopes are the gradients of a command's bounds that follow from a limit on acceleration, from the same through zero,
// from a limit on jerk, and from easing into the limit on the command.
type boundSlopes struct{ ramp, reversal, jerk, easing []float64 }

func (l *rolling) newSlopes(i int) boundSlopes {
	r, rows := &l.drive.Rates[i], geom.Rows(4, l.nx+l.nu)
	s := boundSlopes{rows[0], rows[1], rows[2], rows[3]}
	s.ramp[r.Last], s.reversal[r.Last], s.jerk[r.Last], s.jerk[l.nx+i] = 1, r.Rise/(easeShare*r.Fall), 1, 1
	if r.Jerk > 0 {
		// The command nears its limit exponentially, with the time in which the greatest acceleration can be taken off.
		most := min(r.Rise, math.Sqrt(r.Jerk*(l.drive.High[i]-l.drive.Low[i])/2))
		s.easing[r.Last] = max(0, 1-l.problem.Dt*r.Jerk/most)
	}
	return s
}

// Bounds lets the limits on a command's change overrule those on the command, so that a lowered limit is met along a ramp.
func (l *rolling) Bounds(i int, x []float64) (low, high ilqr.Bound) {
	r, s, dt := &l.drive.Rates[i], &l.slopes[i], l.problem.Dt
	last := x[r.Last]
	eased := func(limit float64) ilqr.Bound {
		return ilqr.Bound{Value: limit + s.easing[r.Last]*(last-limit), Slope: s.easing}
	}
	low, high = eased(l.drive.Low[i]), eased(l.drive.High[i])
	within := func(least, most ilqr.Bound) {
		for _, b := range [2]*ilqr.Bound{&low, &high} {
			if b.Value < least.Value {
				*b = least
			} else if b.Value > most.Value {
				*b = most
			}
		}
	}
	if r.Jerk > 0 {
		steady := last + x[l.nx+i]
		within(ilqr.Bound{Value: steady - r.Jerk*dt*dt, Slope: s.jerk}, ilqr.Bound{Value: steady + r.Jerk*dt*dt, Slope: s.jerk})
	}
	// toward returns the farthest that the command can get in the direction of a sign.
	toward := func(sign float64) ilqr.Bound {
		fall := easeShare * r.Fall * dt
		switch {
		case sign*last >= 0:
			return ilqr.Bound{Value: last + sign*r.Rise*dt, Slope: s.ramp}
		case sign*last > -fall:
			return ilqr.Bound{Value: sign*r.Rise*dt + last*s.reversal[r.Last], Slope: s.reversal}
		}
		return ilqr.Bound{Value: last + sign*fall, Slope: s.ramp}
	}
	within(toward(-1), toward(1))
	return low, high
}

// addComfort adds the prices of the commands and of their changes. The first change is from the command in force, so they hold across replans.
func (l *rolling) addComfort(sum *terms, x []float64) {
	d, dt := l.drive, l.problem.Dt
	steps, passing := smoothShare*d.Settle/dt, 2*l.body.Outline.Circumscribed()/d.Speed
	for i := range d.Rates {
		r, change, sway := &d.Rates[i], l.nx+i, l.sway
		sum.addSquare(r.Price, x[r.Last], r.Last)
		sum.addSquare(r.Price*steps*steps, x[change], change)
		if i < l.nu-1 {
			sway *= surgeShare
		}
		per := r.Gain / r.Top * passing / dt
		value, first, second := huber(per*x[change], swayKnee)
		sum.addEntry(sway*value, sway*first, sway*second, change, per)
	}
}

// addJointLimits adds the cost of passing those that tie the speed and the turn rate together.
func (l *rolling) addJointLimits(sum *terms, x []float64) {
	speed, turn, limits := &l.drive.Rates[0], &l.drive.Rates[l.nu-1], &l.body.Settings.Limits
	v, w := x[speed.Last], x[turn.Last]
	exceed := func(excess, bySpeed, byTurn float64) {
		if excess > 0 {
			var by slope
			by[speed.Last], by[turn.Last] = bySpeed, byTurn
			sum.add(excessWeight*excess*excess, 2*excessWeight*excess, 2*excessWeight, by[:])
		}
	}
	if arm, wheel := limits.Diamond[0], limits.Diamond[1]; wheel > 0 {
		exceed((math.Abs(v)+arm*math.Abs(w))/wheel-1, math.Copysign(1/wheel, v), math.Copysign(arm/wheel, w))
	}
	if limits.LateralAcceleration > 0 {
		// It holds for the commands, and for a robot that does more than it is told.
		per := math.Copysign(max(1, speed.Gain*turn.Gain)/limits.LateralAcceleration, v*w)
		exceed(per*v*w-lateralShare, per*w, per*v)
	}
}
