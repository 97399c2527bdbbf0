package sim

import (
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// The dynamics share no code with package model, so that a fault in one shows
// against the other.

const (
	gravity = 9.81
	// rateGain is that of the autopilot's loop on body rates, in 1/s.
	rateGain = 25
	// offboardTimeout is how long the autopilot waits for a set point.
	offboardTimeout = 500 * time.Millisecond
	// maxRate keeps the integration of a tumbling vehicle finite, in rad/s.
	maxRate = 100
)

func clamp(v, limit float64) float64 { return min(max(v, -limit), limit) }

// roll moves a differential drive by one tick.
func (r *Robot) roll() {
	b := &r.body
	half := b.WheelBase / 2
	u := r.order.u
	for i, least := range b.DeadBand {
		if math.Abs(u[i]) < least {
			u[i] = 0
		}
	}
	left, right := clamp(u[0]-half*u[1], b.WheelSpeed), clamp(u[0]+half*u[1], b.WheelSpeed)
	for i, target := range [2]float64{b.Gain[0] * (left + right) / 2, b.Gain[1] * (right - left) / b.WheelBase} {
		was := r.motors[i]
		r.wheels[i] = r.lagged(r.wheels[i], target)
		if r.motors[i] = r.lagged(was, target); b.Traction[i] > 0 && math.Abs(r.motors[i]-was) > h*b.Traction[i] {
			r.motors[i] = was + clamp(r.motors[i]-was, h*b.Traction[i])
		}
	}

	severity, effort := r.severity(), r.effort()
	left = (r.motors[0] - half*r.motors[1]) * (1 + severity*b.Slip*r.weather[0])
	right = (r.motors[0] + half*r.motors[1]) * (1 + severity*b.Slip*r.weather[1])
	speed := (left + right) / 2
	r.velocity.X = speed + effort*r.replayed[0]
	r.velocity.Y = speed*severity*b.SideSlip*r.weather[2] + effort*r.replayed[1]
	r.rates.Z = (right-left)/b.WheelBase + b.Veer*speed + effort*r.replayed[2] + r.motors[1]*severity*b.TurnSlip*r.weather[3]
	r.velocity.Y -= (b.Pivot + b.Skid*speed) * r.rates.Z

	body := motion{r.pose(), r2.Vec{X: r.velocity.X, Y: r.velocity.Y}, r.rates.Z}
	body.advance()
	r.position.X, r.position.Y, r.heading = body.at.X, body.at.Y, body.heading
	if !b.Odometry.exact() {
		// A recording's residuals are those of its own odometry, so the wheels know of them.
		r.reckon(body, motion{
			velocity: r2.Vec{X: r.wheels[0] + effort*r.replayed[0], Y: effort * r.replayed[1]},
			turnRate: r.wheels[1] + effort*r.replayed[2],
		})
	}
}

// lagged returns a motor's output a tick later: it nears its target through the lag, and at last goes all the way.
func (r *Robot) lagged(output, target float64) float64 {
	if output += r.lagShare * (target - output); math.Abs(target-output) < 1e-9 {
		return target
	}
	return output
}

// fly moves a quadcopter by one tick.
func (r *Robot) fly() {
	if !r.released {
		return
	}
	b := &r.body
	wrench := r.order.u
	if r.order.rates {
		wrench = r.autopilot()
	}
	wrench[0] = min(max(wrench[0], 0), b.FullThrust)
	for i, u := range wrench {
		r.motors[i] = r.lagged(r.motors[i], b.Gain[i]*u)
	}

	severity := r.severity()
	gust := r3.Vec{X: r.weather[0], Y: r.weather[1], Z: r.weather[2] / 2}
	air := r3.Sub(r3.Add(vec(b.Wind), r3.Scale(severity*b.Gust, gust)), r.velocity)
	force := r3.Add(r3.Rotation(r.attitude).Rotate(r3.Vec{Z: r.motors[0]}), r3.Scale(b.Drag, air))
	acceleration := r3.Add(r3.Scale(1/b.Mass, force), r3.Vec{Z: -gravity})

	momentum := r3.Vec{X: b.Inertia[0] * r.rates.X, Y: b.Inertia[1] * r.rates.Y, Z: b.Inertia[2] * r.rates.Z}
	gyroscopic := array(r3.Cross(r.rates, momentum))
	var rates [3]float64
	for i, rate := range array(r.rates) {
		torque := r.motors[1+i] + b.Imbalance[i] + severity*b.Buffet*r.weather[3+i] - gyroscopic[i]
		rates[i] = clamp(rate+h*(torque/b.Inertia[i]+r.replayed[9+i]), maxRate)
	}
	spin := r3.Scale(0.5, r3.Add(r.rates, vec(rates)))
	travel := r3.Add(r.velocity, r3.Scale(h/2, acceleration))
	if r.replay != nil {
		toWorld := r3.Rotation(yawed(Heading(r.Truth())))
		travel = r3.Add(travel, toWorld.Rotate(vec([3]float64(r.replayed[0:3]))))
		acceleration = r3.Add(acceleration, toWorld.Rotate(vec([3]float64(r.replayed[3:6]))))
		spin = r3.Add(spin, vec([3]float64(r.replayed[6:9])))
	}

	if r.position.Z+h*travel.Z <= 0 { // the ground holds it level and still
		r.attitude = yawed(Heading(r.Truth()))
		r.position.Z, r.velocity, r.rates = 0, r3.Vec{}, r3.Vec{}
		return
	}
	r.position = r3.Add(r.position, r3.Scale(h, travel))
	r.velocity = r3.Add(r.velocity, r3.Scale(h, acceleration))
	r.attitude, r.rates = turned(r.attitude, r3.Scale(h, spin)), vec(rates)
}

// autopilot turns the set point of throttle and body rates into a wrench. When
// set points have stopped, it brakes to a hover.
func (r *Robot) autopilot() (wrench [4]float64) {
	b := &r.body
	wanted := r3.Vec{X: r.order.u[1], Y: r.order.u[2], Z: r.order.u[3]}
	wrench[0] = r.order.u[0] * b.FullThrust
	if r.now-r.order.at > offboardTimeout {
		push := r3.Vec{X: clamp(-2*r.velocity.X, 4), Y: clamp(-2*r.velocity.Y, 4), Z: gravity + clamp(-4*r.velocity.Z, 4)}
		push = r3.Rotation(quat.Conj(r.attitude)).Rotate(push)
		wanted, wrench[0] = r3.Scale(6, r3.Cross(r3.Vec{Z: 1}, r3.Unit(push))), b.Mass*push.Z/b.Gain[0]
	}
	for i, miss := range array(r3.Sub(wanted, r.rates)) {
		wrench[1+i] = rateGain * b.Inertia[i] * miss
	}
	return wrench
}
