// Package movers finds what moves among markers and in level sweeps of a sensor, and predicts it. Each
// prediction has an ellipsoid, whose size comes from the errors of past predictions.
package movers

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// MaxTracks bounds the things that one tracker follows. Any more count as standing where they were last seen.
const MaxTracks = 1024

// longestGap is the longest time between two sightings of one motion.
const longestGap = 2500 * time.Millisecond

// Kind is what a tracker is fed with. A detector's markers, a laser's returns and a cloud's points err
// differently, so each kind has a tracker of its own.
type Kind int

// The kinds.
const (
	OfMarkers Kind = iota
	OfScans
	OfClouds
	kinds
)

// tracker is what [Markers] and [Sweeps] share.
type tracker struct {
	source
	kind   Kind
	tracks int
}

// newTrack begins a track, with an ID that no tracker of another kind gives.
func (k *tracker) newTrack(at r3.Vec, t time.Duration, noise float64) *track {
	k.tracks++
	return newTrack(k.tracks*int(kinds)+int(k.kind), at, t, noise)
}

// Tally counts the predictions that have been checked, and those of them that held.
type Tally struct{ Held, Checked int }

// Plus returns the sum of two tallies.
func (t Tally) Plus(u Tally) Tally { return Tally{t.Held + u.Held, t.Checked + u.Checked} }

// Tally returns that of all the tracker's predictions.
func (k *tracker) Tally() Tally { return k.paused.Plus(k.going.Tally) }
