package movers

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// agility is the spectral density of a mover's acceleration, in m²/s³: a walker's
	// velocity wanders by about half a metre a second within a second.
	agility = 0.25
	// A new track's speed is unknown to about that of a brisk walk.
	firstSpeed = 2.0
	// A thing is moving from startSpeed on; slower ones are passed well enough as if they
	// stood. One that pauses may go on at any moment, so it stands only after restTime.
	startSpeed = 0.15
	restTime   = 8 * time.Second
	// A thing is hidden after hiddenTime unseen, and predicted on until coastTime.
	hiddenTime = 500 * time.Millisecond
	coastTime  = 2500 * time.Millisecond
)

// track is a Kalman filter of steady motion. Every axis has the same covariance.
type track struct {
	id           int
	at, velocity r3.Vec
	seen         time.Duration
	// pp, pv and vv are the covariances of position and velocity.
	pp, pv, vv float64
	sightings  int

	// emerged is when it came into view at a door or a corner, if it did.
	emerged time.Duration
	moving  bool
	// stirred is when it was last found to move.
	stirred time.Duration
	// last is the latest sighting, and pace the velocity between the latest two.
	last, pace r3.Vec
	forecasts  []forecast
}

// newTrack begins a track. noise is the standard deviation of a sighting on each axis.
func newTrack(id int, at r3.Vec, t time.Duration, noise float64) *track {
	return &track{id: id, at: at, last: at, seen: t, pp: noise * noise, vv: firstSpeed * firstSpeed, sightings: 1}
}

// predict returns the position at time t, and its variance on each axis.
func (k *track) predict(t time.Duration) (r3.Vec, float64) {
	h := max(0, (t - k.seen).Seconds())
	return r3.Add(k.at, r3.Scale(h, k.velocity)), k.pp + h*(2*k.pv+h*(k.vv+h*agility/3))
}

// isJump reports whether a sighting is too far from the prediction to be the same motion.
func (k *track) isJump(at r3.Vec, t time.Duration) bool {
	expected, variance := k.predict(t)
	return geom.Distance(at, expected) > 0.5+4*math.Sqrt(variance)+2*geom.Norm(k.velocity)*(t-k.seen).Seconds()
}

func (k *track) update(at r3.Vec, t time.Duration, noise float64) {
	h := max(0, (t - k.seen).Seconds())
	expected, pp := k.predict(t)
	pv, vv := k.pv+h*(k.vv+h*agility/2), k.vv+h*agility
	per, miss := 1/(pp+noise*noise), r3.Sub(at, expected)
	k.at, k.velocity = r3.Add(expected, r3.Scale(pp*per, miss)), r3.Add(k.velocity, r3.Scale(pv*per, miss))
	k.pp, k.pv, k.vv = pp*(1-pp*per), pv*(1-pp*per), vv-pv*pv*per
	if h > 0 {
		k.pace = r3.Scale(1/h, r3.Sub(at, k.last))
	}
	k.last, k.seen, k.sightings = at, max(t, k.seen), k.sightings+1
}

// judge decides whether the thing is moving. It starts to only if there is other evidence too.
func (k *track) judge(evidence bool) {
	speed := geom.Norm(k.velocity)
	if evidence && speed > max(startSpeed, 1.5*math.Sqrt(k.vv)) {
		k.moving, k.stirred = true, k.seen
	}
	k.moving = k.moving && k.seen-k.stirred < restTime
}
