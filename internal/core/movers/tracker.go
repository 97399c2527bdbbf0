// Package movers finds what moves among markers and in laser scans, and predicts it. Each
// prediction has an ellipsoid, whose size comes from the errors of past predictions.
package movers

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// MaxTracks bounds the markers that are followed as moving, and likewise the things in
	// scans. Any more count as standing where they were last seen.
	MaxTracks = 1024
	// topSpeed, in m/s, is that of a fast cyclist. A marker that goes faster was put elsewhere.
	topSpeed = 12.0
	// markerGap is the longest time between two markers of one motion.
	markerGap = 2500 * time.Millisecond
	// mostNames bounds the markers whose last place is remembered.
	mostNames = 200_000
)

// Tracker follows things that move. The zero value is ready to use.
type Tracker struct {
	// Coverage is the share of predictions that are to hold, or 0 for 0.9.
	Coverage float64

	markers map[string]*marker
	// followed counts the markers with a track, and tidied is when old ones were last dropped.
	followed int
	tidied   time.Duration
	scanned  []*blob
	sensors  map[string]*history
	lastID   int
	// usualRadius is the running mean of the movers in scans.
	usualRadius float64
	// A detector's markers and a laser's returns err differently.
	ofMarkers, ofScans source
	scratch
}

// marker is the last sighting under a name. It has a track once it has been seen elsewhere.
type marker struct {
	at          r3.Vec
	first, seen time.Duration
	interval    time.Duration
	track       *track
}

// Sight takes a marker as it was at time t.
func (k *Tracker) Sight(name string, t time.Duration, o geom.Obstacle) {
	k.tidy(t)
	at := o.Center
	if o.Cylinder {
		at.Z = 0
	}
	m := k.markers[name]
	if m == nil {
		if k.markers == nil {
			k.markers = map[string]*marker{}
		}
		if len(k.markers) < mostNames {
			k.markers[name] = &marker{at: at, first: t, seen: t}
		}
		return
	}
	elapsed := t - m.seen
	switch step := geom.Distance(at, m.at); {
	case elapsed.Abs() < time.Millisecond && step < 0.1:
		return
	case elapsed <= 0 || elapsed > markerGap || step > topSpeed*elapsed.Seconds()+0.1 || m.track != nil && m.track.isJump(at, t):
		k.unfollow(m)
	case m.track == nil && step > 0 && k.followed < MaxTracks:
		k.followed++
		m.track = k.newTrack(m.at, m.seen, k.ofMarkers.noise())
		m.track.emerged = m.first
		fallthrough
	case m.track != nil:
		k.ofMarkers.hear(m.track, at, t)
		m.track.update(at, t, k.ofMarkers.noise())
		m.track.judge(true)
		k.ofMarkers.learn(m.track, k.Coverage)
		if !m.track.moving && step == 0 {
			k.unfollow(m)
		}
	}
	m.at, m.seen, m.interval = at, t, elapsed
}

func (k *Tracker) newTrack(at r3.Vec, t time.Duration, noise float64) *track {
	k.lastID++
	return newTrack(k.lastID, at, t, noise)
}

func (k *Tracker) unfollow(m *marker) {
	if m.track != nil {
		k.ofMarkers.end(m.track, k.Coverage)
		m.track = nil
		k.followed--
	}
}

// tidy drops the markers that have not been sent for too long to be moving.
func (k *Tracker) tidy(now time.Duration) {
	if (now - k.tidied).Abs() < markerGap {
		return
	}
	k.tidied = now
	var ended []*marker
	for name, m := range k.markers {
		if (now - m.seen).Abs() > markerGap {
			if delete(k.markers, name); m.track != nil {
				ended = append(ended, m)
			}
		}
	}
	slices.SortFunc(ended, func(a, b *marker) int { return a.track.id - b.track.id }) // for a repeatable run
	for _, m := range ended {
		k.unfollow(m)
	}
}

// Motion returns the prediction for a marker from its last place, or nil if it stands
// still. One that is no longer sent stands where it was.
func (k *Tracker) Motion(name string, now time.Duration) *geom.Motion {
	m := k.markers[name]
	if m == nil || m.track == nil || !m.track.moving || now-m.seen > min(markerGap, hiddenTime+2*m.interval) {
		return nil
	}
	motion := k.ofMarkers.motion(m.track)
	// The prediction was calibrated from the filtered place.
	off := geom.Distance(m.at, m.track.at)
	motion.Along[0], motion.Across[0], motion.Usual[0] = motion.Along[0]+off, motion.Across[0]+off, motion.Usual[0]+off
	return motion
}

// Forget notes that a marker was deleted. Its track stays until it is too old, since many
// publishers delete all their markers and add them again in each message.
func (*Tracker) Forget(string) {}

// Reset drops every track, as after a jump of the pose or the clock. The calibration stays.
func (k *Tracker) Reset() {
	k.markers, k.followed, k.scanned, k.sensors = nil, 0, nil, nil
}

// Held returns how many predictions have been checked, and how many of those held.
func (k *Tracker) Held() (held, checked int) {
	for _, c := range [...]*calibration{&k.ofMarkers.paused, &k.ofMarkers.going, &k.ofScans.paused, &k.ofScans.going} {
		held, checked = held+c.held, checked+c.checked
	}
	return held, checked
}
