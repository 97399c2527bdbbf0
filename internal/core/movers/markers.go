package movers

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// topSpeed, in m/s, is that of a fast cyclist. A marker that goes faster was put elsewhere.
	topSpeed = 12.0
	// mostNames bounds the markers whose last place is remembered.
	mostNames = 200_000
)

// Markers follows the markers that move. The zero value is ready to use.
type Markers struct {
	tracker
	// markers outlive their deletion, since many publishers delete all and add them again in each message.
	markers map[string]*marker
	// followed counts the markers with a track, and tidied is when old ones were last dropped.
	followed int
	tidied   time.Duration
}

// marker is the last sighting under a name. It has a track once it has been seen elsewhere.
type marker struct {
	at          r3.Vec
	first, seen time.Duration
	interval    time.Duration
	track       *track
}

// Sight takes a marker as it was at time t.
func (k *Markers) Sight(name string, t time.Duration, o geom.Obstacle) {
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
	case elapsed <= 0 || elapsed > longestGap || step > topSpeed*elapsed.Seconds()+0.1 || m.track != nil && m.track.isJump(at, t):
		k.unfollow(m)
	case m.track == nil && step > 0 && k.followed < MaxTracks:
		k.followed++
		m.track = k.newTrack(m.at, m.seen, k.noise())
		m.track.emerged = m.first
		fallthrough
	case m.track != nil:
		k.hear(m.track, at, t)
		m.track.update(at, t, k.noise())
		m.track.judge(true)
		k.learn(m.track)
		if !m.track.moving && step == 0 {
			k.unfollow(m)
		}
	}
	m.at, m.seen, m.interval = at, t, elapsed
}

func (k *Markers) unfollow(m *marker) {
	if m.track != nil {
		k.end(m.track)
		m.track = nil
		k.followed--
	}
}

// tidy drops the markers that have not been sent for too long to be moving.
func (k *Markers) tidy(now time.Duration) {
	if (now - k.tidied).Abs() < longestGap {
		return
	}
	k.tidied = now
	var ended []*marker
	for name, m := range k.markers {
		if (now - m.seen).Abs() > longestGap {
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
func (k *Markers) Motion(name string, now time.Duration) *geom.Motion {
	m := k.markers[name]
	if m == nil || m.track == nil || !m.track.moving || now-m.seen > min(longestGap, hiddenTime+2*m.interval) {
		return nil
	}
	motion := k.motion(m.track)
	// The prediction was calibrated from the filtered place.
	off := geom.Distance(m.at, m.track.at)
	motion.Along[0], motion.Across[0], motion.Usual[0] = motion.Along[0]+off, motion.Across[0]+off, motion.Usual[0]+off
	return motion
}

// Reset drops every track, as after a jump of the pose or the clock. The calibration stays.
func (k *Markers) Reset() { k.markers, k.followed = nil, 0 }
