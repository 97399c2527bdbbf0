package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// The entries of a response. The first four come twice: level, and from vertical on.
const (
	stiffness         = iota // on the target's lead, in 1/s²
	damping                  // on the velocity, in 1/s
	velocityShare            // of the target's velocity that is fed forward
	accelerationShare        // and of its acceleration
	vertical
	leanRate     = 2 * vertical // with which the lean follows what is asked, in 1/s
	responseSize = leanRate + 1
)

// response is how an autopilot answers its target: it asks for the acceleration
//
//	stiffness·(r − p) + damping·(velocityShare·ṙ − ṗ) + accelerationShare·r̈
//
// and gets it at once vertically, and through a first-order lag of the lean otherwise.
type response [responseSize]float64

var (
	// usualResponse lies between the default gains of PX4 and ArduPilot and the stiffer ones of small vehicles.
	usualResponse = response{3.2, 2.3, 1, 1, 4, 4, 1, 1, 6}
	// responseSpread is how far others are expected to be from it. For a gain it is relative.
	responseSpread = response{0.7, 0.7, 0.3, 0.3, 0.7, 0.7, 0.3, 0.3, 0.7}
	// The bounds keep the model stable, and integrable in steps of longestSubstep.
	leastResponse = response{0.2, 0.5, 0, 0, 0.2, 0.5, 0, 0, 1.5}
	mostResponse  = response{40, 15, 1.5, 1.5, 60, 20, 1.5, 1.5, 30}
)

const (
	// responseWindows is the number of independent windows over which the evidence fades by e.
	responseWindows = 60
	// A [Firmware] that is known feeds the whole velocity forward. Left free, that share would take up the errors of the drag,
	// so it has knownShare of information.
	knownShare = 35
	// leastMiss, in metres, keeps a flight without any disturbance from seeming to settle everything.
	leastMiss = 0.01
)

// stimulus is what a response acts on.
type stimulus struct{ lead, velocity, targetVelocity, targetAcceleration r3.Vec }

func (k *response) demand(s *stimulus) r3.Vec {
	along := func(k []float64, lead, velocity, targetVelocity, targetAcceleration float64) float64 {
		return k[stiffness]*lead + k[damping]*(k[velocityShare]*targetVelocity-velocity) + k[accelerationShare]*targetAcceleration
	}
	return r3.Vec{
		X: along(k[:], s.lead.X, s.velocity.X, s.targetVelocity.X, s.targetAcceleration.X),
		Y: along(k[:], s.lead.Y, s.velocity.Y, s.targetVelocity.Y, s.targetAcceleration.Y),
		Z: along(k[vertical:], s.lead.Z, s.velocity.Z, s.targetVelocity.Z, s.targetAcceleration.Z),
	}
}

// moved returns the response with entry i changed by so many spreads.
func (k *response) moved(i int, spreads float64) response {
	next := *k
	if i%vertical <= damping {
		next[i] *= math.Exp(spreads * responseSpread[i])
	} else {
		next[i] += spreads * responseSpread[i]
	}
	return next
}

// habit is what the autopilot has lately been given and has done. Whatever of that a
// response does not explain is put down to the autopilot's integrators.
type habit struct {
	count fade
	given stimulus
	// got is the lean, and vertically the acceleration. turn is the lean's rate of change.
	got, turn r3.Vec
}

func (h *habit) observe(from, to []float64, dt float64) {
	a, b, r, s, weight := motionOf(from), motionOf(to), targetOf(from), targetOf(to), h.count.next(dt)
	average := func(sum *r3.Vec, before, after r3.Vec) { *sum = toward(*sum, toward(before, after, 0.5), weight) }
	average(&h.given.lead, r3.Sub(r.position, a.position), r3.Sub(s.position, b.position))
	average(&h.given.velocity, a.velocity, b.velocity)
	average(&h.given.targetVelocity, r.velocity, s.velocity)
	h.given.targetAcceleration = toward(h.given.targetAcceleration, accelerationBetween(r, s, dt), weight)
	h.turn = toward(h.turn, r3.Scale(1/dt, r3.Sub(b.lean, a.lean)), weight)
	a.lean.Z = (b.velocity.Z - a.velocity.Z) / dt
	b.lean.Z = a.lean.Z
	average(&h.got, a.lean, b.lean)
}

// held returns what the integrators add, if the response is k. An average lags by its memory times the average slope, and the
// level integrators' slope is their rate times the feedback. Left out, that lag passes for a response whenever drag builds up.
func (h *habit) held(k *response, integralRate float64) r3.Vec {
	feedback := h.given
	feedback.targetAcceleration = r3.Vec{}
	gained := r3.Scale(trimTime*integralRate, k.demand(&feedback))
	gained.Z = 0
	return r3.Add(gained, r3.Sub(r3.Add(h.got, r3.Scale(1/k[leanRate], h.turn)), k.demand(&h.given)))
}

// identifier learns a response by the recursive prediction-error method: each window
// takes one Gauss–Newton step on the error of the forecast over that whole window. A
// fit to single steps would be best at what matters least, and be biased by the noise
// that the autopilot feeds back.
type identifier struct {
	response response
	// information is what the windows have added to the prior's, which in spreads is the identity.
	information [responseSize * responseSize]float64
	// variance is the recent mean square of a forecast's error in one coordinate.
	variance float64
}

// learn takes a window of consecutive steps, of which one is new.
func (d *identifier) learn(window []record) {
	const nudge = 1e-4
	misses := d.misses(window, d.response)
	slopes := mat.NewDense(responseSize, len(misses), nil)
	for i := range responseSize {
		row := floats.SubTo(slopes.RawRowView(i), misses, d.misses(window, d.response.moved(i, nudge)))
		floats.Scale(1/nudge, row)
	}
	share, square := 1/float64(len(window)), floats.Dot(misses, misses)/float64(len(misses))
	d.variance += share * (square - d.variance)
	// The errors within a window go together, and count as four for each axis. A window
	// that is far off weighs less, so that a jolt does not pass for a response.
	weight := 4 * share * share / max(d.variance, square/4, leastMiss*leastMiss)

	information := mat.NewSymDense(responseSize, d.information[:])
	information.ScaleSym(1-share/responseWindows, information)
	information.SymRankK(information, weight, slopes)
	total := mat.NewSymDense(responseSize, nil)
	total.CopySym(information)
	for i := range responseSize {
		total.SetSym(i, i, total.At(i, i)+1)
	}
	if window[0].vehicle.firmware != AnyFirmware {
		total.SetSym(velocityShare, velocityShare, total.At(velocityShare, velocityShare)+knownShare)
	}
	var factor mat.Cholesky
	var gradient, step mat.VecDense
	gradient.MulVec(slopes, mat.NewVecDense(len(misses), misses))
	if !factor.Factorize(total) || factor.SolveVecTo(&step, &gradient) != nil {
		return
	}
	k := &d.response
	for i := range k {
		*k = k.moved(i, geom.Clamp(weight*step.AtVec(i), -0.2, 0.2))
	}
	k.bound()
}

// misses returns the errors of the positions that response k would have forecast over a window.
func (*identifier) misses(window []record, k response) []float64 {
	first := &window[0]
	m := autopilot{response: k, air: first.air, held: first.habit.held(&k, first.vehicle.firmware.integralRate)}
	s, misses := motionOf(first.From), make([]float64, 3*len(window))
	for t := range window {
		step := &window[t]
		s = m.move(s, targetOf(step.From), targetOf(step.To), first.vehicle.Settings.Dt)
		geom.Put(misses[3*t:], r3.Sub(geom.Vec(step.To), s.position))
	}
	return misses
}
