package movers

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Horizon is the time ahead over which a prediction is checked. It has held if the thing's
// centre was in the ellipsoid at every sighting in that time. A robot reacts and stops within it.
const Horizon = time.Second

const (
	// forecastSpacing lies between the predictions of one track that are checked.
	forecastSpacing = 200 * time.Millisecond
	// scoreMemory is the number of checked predictions that set the size.
	scoreMemory = 1000
	// Before any, the size is priorScale, which holds about nine walkers in ten. It weighs as
	// much as priorWeight predictions, or eight seconds of one track.
	priorScale  = 2.0
	priorWeight = 40
	// The usual error is that of usualShare of the predictions; at first its scale is priorUsual.
	usualShare = 0.6
	priorUsual = 1.0
	// leastScale keeps some doubt about things that have gone dead straight so far.
	leastScale = 0.5
	// pauseSpeed, in m/s, parts standing and shuffling from walking.
	pauseSpeed = 0.3
	// leastNoise is the least error of a marker's place, in metres.
	leastNoise = 0.005
)

// source sizes the ellipsoids of the tracks from one kind of sighting.
type source struct {
	// Coverage is the share of predictions that are to hold, or 0 for 0.9.
	Coverage float64
	// What has paused is far easier to predict, and must not shrink the ellipsoids of what goes.
	paused, going calibration
	// jitter is the running median of the sightings' error.
	jitter float64
}

func (s *source) of(velocity r3.Vec) *calibration {
	if geom.Norm(velocity) < pauseSpeed {
		return &s.paused
	}
	return &s.going
}

// calibration shapes and sizes ellipsoids by the errors of past predictions.
type calibration struct {
	// scores are, for each shape, the scales at which past predictions would have held.
	scores [len(shapes)]window
	// shape takes the least room at a scale that holds the share of them that is asked for.
	// usual is the scale at which a walker's shape holds usualShare of them.
	shape        int
	scale, usual float64
	Tally
}

// window is the latest scoreMemory values.
type window struct {
	ring, sorted []float64
	next         int
}

func (w *window) add(value float64) {
	if len(w.ring) < scoreMemory {
		w.ring = append(w.ring, value)
	} else {
		i, _ := slices.BinarySearch(w.sorted, w.ring[w.next])
		w.sorted, w.ring[w.next], w.next = slices.Delete(w.sorted, i, i+1), value, (w.next+1)%scoreMemory
	}
	i, _ := slices.BinarySearch(w.sorted, value)
	w.sorted = slices.Insert(w.sorted, i, value)
}

// holding returns the value that a share of the next ones should stay under, drawn toward a prior until the window is full.
func (w *window) holding(share, prior float64) float64 {
	n := float64(len(w.sorted))
	weight := priorWeight * (1 - n/scoreMemory)
	return (n*w.sorted[int(min(math.Ceil(share*(n+1)), n))-1] + weight*prior) / (n + weight)
}

// forecast is a past prediction that is still being checked.
type forecast struct {
	since, latest time.Duration
	at, velocity  r3.Vec
	doubt         geom.Growth
	// shape and scale were in force at the time.
	shape int
	scale float64
	worst [len(shapes)]float64
}

func (s *source) motion(k *track) *geom.Motion {
	c := s.of(k.velocity)
	m := &geom.Motion{ID: k.id, Since: k.seen, Velocity: k.velocity, Sprang: k.emerged != 0 && k.seen-k.emerged < Horizon}
	m.Along, m.Across, m.Behind = shapes[c.shape].grow(k.doubt(), cmp.Or(c.scale, priorScale))
	m.Usual, _, _ = shapes[0].grow(k.doubt(), cmp.Or(c.usual, priorUsual))
	return m
}

// learn checks a track's past predictions against its latest sighting, and notes a new one.
func (s *source) learn(k *track) {
	for len(k.forecasts) > 0 && k.seen-k.forecasts[0].since > Horizon {
		s.score(&k.forecasts[0])
		k.forecasts = slices.Delete(k.forecasts, 0, 1)
	}
	for i := range k.forecasts {
		f := &k.forecasts[i]
		h := (k.seen - f.since).Seconds()
		miss := r3.Sub(k.at, r3.Add(f.at, r3.Scale(h, f.velocity)))
		along := r3.Dot(miss, geom.Direction(f.velocity))
		acrossSquared := max(0, r3.Norm2(miss)-along*along)
		doubt := f.doubt.After(h)
		for j := range shapes {
			if scale := shapes[j].gauge(doubt, h, along, acrossSquared); scale > f.worst[j] {
				f.worst[j] = scale
			}
		}
		f.latest = k.seen
	}
	if n := len(k.forecasts); k.moving && (n == 0 || k.seen-k.forecasts[n-1].since >= forecastSpacing-time.Millisecond) {
		c := s.of(k.velocity)
		k.forecasts = append(k.forecasts, forecast{
			since: k.seen, latest: k.seen, at: k.at, velocity: k.velocity, doubt: k.doubt(), shape: c.shape, scale: cmp.Or(c.scale, priorScale),
		})
	}
}

// end scores what can be of a track that is over. To leave it out would flatter the
// predictions, since a track is often lost because it was mispredicted.
func (s *source) end(k *track) {
	for i := range k.forecasts {
		s.score(&k.forecasts[i])
	}
	k.forecasts = nil
}

// score counts a prediction that was followed for half of the horizon or more.
func (s *source) score(f *forecast) {
	if f.latest-f.since < Horizon/2 {
		return
	}
	c := s.of(f.velocity)
	if c.Checked++; f.worst[f.shape] <= f.scale {
		c.Held++
	}
	least := math.Inf(1)
	for i, size := range &sizes {
		c.scores[i].add(f.worst[i])
		scale := c.scores[i].holding(cmp.Or(s.Coverage, 0.9), priorScale*size.enclosing)
		if scale = max(scale, leastScale); scale*size.room < least {
			c.shape, c.scale, least = i, scale, scale*size.room
		}
	}
	c.usual = c.scores[0].holding(usualShare, priorUsual)
}

// hear learns the noise of markers from how far each is off the line through the two
// before it. That is √6 times the noise on each axis, and a real turn adds little.
func (s *source) hear(k *track, at r3.Vec, t time.Duration) {
	if k.sightings < 2 {
		return
	}
	off := geom.Distance(at, r3.Add(k.last, r3.Scale((t-k.seen).Seconds(), k.pace))) / (1.18 * math.Sqrt(6))
	s.jitter = s.noise() * geom.Clamp(off/s.noise(), 1/1.1, 1.1)
}

// noise returns the standard deviation of a marker's place. At first it is that of a people detector.
func (s *source) noise() float64 { return max(cmp.Or(s.jitter, 0.02), leastNoise) }
