package world

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/movers"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// tracking finds what moves. Times are on the controller's clock.
type tracking struct {
	ofMarkers         movers.Markers
	ofScans, ofClouds lendable
}

// lendable is a tracker that an [Intake] may have, with what it last found.
type lendable struct {
	sweeps   *movers.Sweeps
	findings movers.Findings
	// wiped says that its tracks are to be dropped before it is next lent.
	lent, wiped bool
}

func newTracking() tracking {
	return tracking{ofScans: lendable{sweeps: movers.NewSweeps(movers.OfScans)}, ofClouds: lendable{sweeps: movers.NewSweeps(movers.OfClouds)}}
}

func (l *lendable) lend(coverage float64) {
	if l.wiped {
		l.sweeps.Reset()
	}
	l.sweeps.Coverage, l.lent, l.wiped = coverage, true, false
}

func (l *lendable) wipe() { l.findings, l.wiped = movers.Findings{Tally: l.findings.Tally}, true }

func (k *tracking) forgetTracks() {
	k.ofMarkers.Reset()
	k.ofScans.wipe()
	k.ofClouds.wipe()
}

// follow tells the tracker where a marker was at time t.
func (k *tracking) follow(m *marker, t time.Duration) {
	o := m.shape
	if m.ground != nil {
		o.Center = m.ground.Inverse().Apply(o.Center)
	}
	k.ofMarkers.Sight(m.id, t, o)
}

// motion returns a marker's prediction, or nil if it stands still.
func (k *tracking) motion(m *marker, now time.Duration) *geom.Motion {
	motion := k.ofMarkers.Motion(m.id, now)
	if motion != nil && m.ground != nil {
		if motion.Velocity = m.ground.Rotate(motion.Velocity); m.shape.Cylinder {
			motion.Velocity.Z = 0
		}
	}
	return motion
}

// sensedMovers appends what scans and clouds have shown to move.
func (k *tracking) sensedMovers(dst []geom.Obstacle, now time.Duration) []geom.Obstacle {
	return k.ofClouds.findings.Obstacles(k.ofScans.findings.Obstacles(dst, now), now)
}

// Predictions returns how the predictions of all movers have held.
func (k *tracking) Predictions() movers.Tally {
	return k.ofMarkers.Tally().Plus(k.ofScans.findings.Tally).Plus(k.ofClouds.findings.Tally)
}
