package mpc

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// In the air a shortfall counts softShare of itself, and the way of bufferTime seconds is kept clear too.
	softShare, bufferTime = 0.35, 0.01
	// Feedback leaves steeredShare of what speed adds to a tube.
	steeredShare = 0.9
	// Space is to be seen sightTime seconds before a stop needs it.
	sightTime = 0.15
	// unseenBerth, in metres, is kept from unseen space.
	unseenBerth = 0.1
)

// airBerth is the cost of being near things for a robot in the air. As for a [berth], it is in each sector that of the greatest
//
//	shortfall = margin + width(speed) − clearance,
//
// where the width is about the tube of a stop. Unseen space counts only in the steps that take the robot as far as a stop would.
// What is beyond will have been seen in time, or else the robot will have slowed.
type airBerth struct {
	*lookahead
	// floor is the clearance from which the cost is stiff.
	floor  float64
	unseen scenery
	// sighted is the last step at which that counts.
	sighted int
	limits  [][2]float64
}

func newAirBerth(l *lookahead) airBerth {
	d, b := l.drive, airBerth{lookahead: l, limits: l.limits(), floor: min(l.clearance, l.margin()+l.drive.Air.Width/2) - SmoothWay}
	speed := max(geom.Norm(geom.Vec(l.start[glideVelocity:])), geom.Norm(d.Air.Steady(l.start)))
	// A robot that is outside a limit is brought back by its route, which sees to it that the way is seen.
	for axis, bounds := range b.limits {
		at, width := l.start[axis], b.width(speed)
		if at < bounds[0] {
			b.limits[axis][0] = at - width
		} else if at > bounds[1] {
			b.limits[axis][1] = at + width
		}
	}
	b.unseen = scenery{body: l.body, fetched: &l.fetched, fetch: l.World.Unseen}
	b.sighted = int((sightTime+speed/(2*d.Air.Braking)+d.Air.StopTime(0))/l.problem.Dt) + max(1, l.Lead)
	return b
}

func (b *airBerth) width(speed float64) float64 {
	return b.drive.Air.Width + 4*buffer + (steeredShare*b.drive.Air.Widening+bufferTime)*speed
}

// add adds the cost of step t, which ends in a glider's state.
func (b *airBerth) add(sum *terms, t int, y []float64) {
	b.step++
	b.sweep.Set(y, false)
	velocity := geom.Vec(y[glideVelocity:])
	// The speed is rounded, so that it has a gradient at rest.
	speed, _, per := huber(geom.Norm(velocity), b.drive.Speed/20)
	width, widening := b.width(speed), b.width(1)-b.width(0)
	var bySpeed slope
	geom.Put(bySpeed[glideVelocity:], r3.Scale(softShare*widening*per, velocity))

	kept := b.margin() - b.still.margin + width
	nearest := b.addSectors(sum, &b.still, kept, &bySpeed)
	if nearest != nil {
		b.addStiff(sum, nearest, b.floor-b.still.margin-nearest.Clearance)
	}
	if t <= b.sighted {
		if nearest = b.addSectors(sum, &b.unseen, unseenBerth+widening*speed, &bySpeed); nearest != nil {
			b.addStiff(sum, nearest, -nearest.Clearance-unseenBerth/2)
		}
	}
	for axis, bounds := range b.limits {
		for side, bound := range bounds {
			by, sign := bySpeed, float64(2*side-1)
			by[axis] = softShare * sign
			addShortfall(sum, softShare*(sign*(y[axis]-bound)+width), &by)
		}
	}
}

// addSectors adds the cost of what is within a clearance in each sector, and returns the nearest of those, or nil.
func (b *airBerth) addSectors(sum *terms, of *scenery, kept float64, byKept *slope) (nearest *passing) {
	b.passed = of.passings(b.passed[:0], b.sweep, Reach{Round: kept})
	var worst [Sectors]*passing
	for i := range b.passed {
		if p := &b.passed[i]; worst[p.Sector] == nil || p.Clearance < worst[p.Sector].Clearance {
			worst[p.Sector] = p
		}
	}
	for _, p := range worst {
		if p == nil {
			continue
		}
		by := *byKept
		b.sweep.AddGradient(by[:], &p.Contact, -softShare)
		addShortfall(sum, softShare*(kept-p.Clearance), &by)
		if nearest == nil || p.Clearance < nearest.Clearance {
			nearest = p
		}
	}
	return nearest
}
