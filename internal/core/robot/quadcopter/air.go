package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// trimTime is the memory, in seconds, of the wind and of the thrust's gain. It is
	// about a plan's length: what lasts longer than that is no disturbance to the plan.
	trimTime = 1.0
	// dragTime is the memory of the drag, in seconds. It changes only with the load.
	dragTime = 60.0
	// dragPrior weighs a drag of zero, in (m/s)²·s: about one start and stop.
	dragPrior = 0.3
	// mostDrag, in 1/s, is three times that of a light quadcopter.
	mostDrag = 1.5
)

// air is the horizontal acceleration that the thrust does not explain: push − drag·v.
type air struct {
	push r3.Vec
	drag float64
}

func (a air) at(velocity r3.Vec) r3.Vec {
	return r3.Vec{X: a.push.X - a.drag*velocity.X, Y: a.push.Y - a.drag*velocity.Y}
}

// leanOf returns the horizontal acceleration of a vehicle that keeps its height at the attitude of x.
func leanOf(x []float64) r3.Vec {
	return turned(r3.Vec{X: gravity * math.Tan(x[atPitch]), Y: -gravity * math.Tan(x[atRoll]) / math.Cos(x[atPitch])}, x[atYaw])
}

// putLean writes the roll and pitch that give a lean at the yaw of x.
func putLean(x []float64, lean r3.Vec) {
	own := turned(lean, -x[atYaw])
	x[atRoll], x[atPitch] = math.Atan(-own.Y/math.Hypot(gravity, own.X)), math.Atan(own.X/gravity)
}

// fade is the weight of the newest sample in an average that is plain at first,
// and then forgets over trimTime. It counts the samples.
type fade float64

func (n *fade) next(dt float64) float64 {
	*n = min(*n+1, fade(max(1, trimTime/dt)))
	return 1 / float64(*n)
}

func toward(average, sample r3.Vec, weight float64) r3.Vec {
	return r3.Add(average, r3.Scale(weight, r3.Sub(sample, average)))
}

// vane measures the air from the attitude and the change of velocity. It uses
// no command, so it also reads true while a pilot flies, and a hand-over begins
// with the lean that the wind calls for.
type vane struct {
	count fade
	// excess and velocity are recent averages. The drag is the regression of the
	// departures from the one on those from the other, in which the wind cancels.
	excess, velocity     r3.Vec
	covariance, variance float64
}

func (w *vane) observe(from, to []float64, dt float64) {
	before, after := geom.Vec(from[atVelocity:]), geom.Vec(to[atVelocity:])
	acceleration, velocity := r3.Scale(1/dt, r3.Sub(after, before)), toward(before, after, 0.5)
	excess := r3.Sub(acceleration, r3.Scale(1+acceleration.Z/gravity, toward(leanOf(from), leanOf(to), 0.5)))
	excess.Z, velocity.Z = 0, 0
	// No wind that can be flown in pushes harder; a glitch in the velocity may.
	excess = r3.Add(w.excess, geom.Shorten(r3.Sub(excess, w.excess), gravity/2))

	weight := w.count.next(dt)
	w.excess, w.velocity = toward(w.excess, excess, weight), toward(w.velocity, velocity, weight)
	change, keep := r3.Sub(velocity, w.velocity), 1-dt/dragTime
	w.covariance = keep*w.covariance + dt*r3.Dot(r3.Sub(excess, w.excess), change)
	w.variance = keep*w.variance + dt*r3.Norm2(change)
}

func (w *vane) air() air {
	drag := geom.Clamp(-w.covariance/(w.variance+dragPrior), 0, mostDrag)
	return air{r3.Add(w.excess, r3.Scale(drag, w.velocity)), drag}
}
