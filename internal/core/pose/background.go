package pose

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// A feature belongs to the background once it has been seen in its place for proofTime, in which
	// anything faster than about 0.1 m/s leaves it.
	proofTime = 250 * time.Millisecond
	// A landmark is dropped once it has been missed in leastMisses messages in a row, and for lostTime too
	// if it is of the background.
	leastMisses = 2
	lostTime    = 1500 * time.Millisecond
	// reach, in metres, is how far from a feature its landmark is looked for, and the side of a cell.
	reach = 0.3
	// The cells tile a torus of this many on a side.
	cells = 128
	// leastAlignment is the cosine of the widest angle between the normals of one surface.
	leastAlignment = 0.75
	// mostLandmarks bounds the work among things that never stand still.
	mostLandmarks = 4000
)

// landmark is a feature in the registration's frame. It stays where it was first seen, so that the
// errors of many messages do not add up while it is in view. It is a wall if it was one when last seen.
type landmark struct {
	feature
	born, seen time.Duration
	misses     int
	// next is one more than the index of the next landmark in its cell, or 0.
	next int32
}

func (l *landmark) isStill() bool { return l.seen-l.born >= proofTime }

// background is what one sensor has lately seen standing still, and what may yet prove to.
type background struct {
	landmarks []landmark
	// began is when it was last without any.
	began time.Duration
	// first is one more than the index of each cell's first landmark, or 0.
	first [cells * cells]int32
}

func cellOf(x, y int) int { return y&(cells-1)*cells + x&(cells-1) }

func cellAt(p r2.Vec) (x, y int) { return int(math.Floor(p.X / reach)), int(math.Floor(p.Y / reach)) }

// nearest returns the landmark within reach that is nearest to a feature of the same kind, or nil. With
// still, only the background counts. A patch may slide along its surface, so that way counts for less.
func (b *background) nearest(f *feature, still bool) (found *landmark) {
	least := reach * reach
	x, y := cellAt(f.at)
	for k := range 9 {
		for i := b.first[cellOf(x+k%3-1, y+k/3-1)]; i != 0; i = b.landmarks[i-1].next {
			l := &b.landmarks[i-1]
			d := r2.Sub(f.at, l.at)
			square := r2.Norm2(d)
			if l.post != f.post || still && !l.isStill() || square > 4*reach*reach {
				continue
			}
			if !f.post {
				along := r2.Cross(l.normal, d)
				if square -= 0.8 * along * along; r2.Dot(l.normal, f.normal) < leastAlignment || math.Abs(along) > l.half+f.half+0.1 {
					continue
				}
			}
			if square < least {
				found, least = l, square
			}
		}
	}
	return found
}

// isLastingWall reports whether a feature that a robot sees from a pose is a wall, and was one when last
// seen too. People line up like one for a moment, by chance.
func (b *background) isLastingWall(f feature, robot plane.Pose) bool {
	if !f.wall {
		return false
	}
	f = f.placed(robot.At, plane.Unit(robot.Heading))
	l := b.nearest(&f, true)
	return l != nil && l.wall
}

// between returns the mean of two patches' normals. Along it, two patches of one circle lie level.
func between(a, b r2.Vec) r2.Vec {
	sum := r2.Add(a, b)
	return r2.Scale(1/plane.Norm(sum), sum)
}

// compare reports whether a feature is of the same part of a surface as the landmark, and if so whether it lies where that does.
func (l *landmark) compare(f *feature) (same, inPlace bool) {
	d := r2.Sub(f.at, l.at)
	if f.post {
		return plane.Norm(d) < 2*f.tolerance+f.half, plane.Norm(d) < f.tolerance
	}
	off := math.Abs(r2.Dot(d, between(l.normal, f.normal)))
	same = math.Abs(r2.Cross(l.normal, d)) < 1.5*max(l.half, f.half) && off < reach/2
	return same, same && off < f.tolerance
}

// placed returns a feature in the parent frame of a pose, whose heading has the unit vector facing.
func (f feature) placed(at, facing r2.Vec) feature {
	f.at, f.normal = r2.Add(at, plane.Turned(f.at, facing)), plane.Turned(f.normal, facing)
	return f
}

// add takes the features that a robot at a pose saw at time t.
func (b *background) add(t time.Duration, robot plane.Pose, features []feature) {
	facing := plane.Unit(robot.Heading)
	if len(b.landmarks) == 0 {
		b.began = t
	}
	for i := range b.landmarks {
		b.landmarks[i].misses++
	}
	for _, f := range features {
		f = f.placed(robot.At, facing)
		var shifted bool
		if l := b.nearest(&f, false); l != nil {
			same, inPlace := l.compare(&f)
			if inPlace {
				l.seen, l.misses, l.wall = t, 0, f.wall
				continue
			}
			shifted = same && l.isStill()
		}
		// What has shifted a little gets no new landmark while its old one lasts, so that it goes on showing as unsteady.
		if !shifted && len(b.landmarks) < mostLandmarks {
			b.landmarks = append(b.landmarks, landmark{feature: f, born: t, seen: t})
		}
	}
	for i := range b.landmarks {
		b.first[cellOf(cellAt(b.landmarks[i].at))] = 0
	}
	b.landmarks = slices.DeleteFunc(b.landmarks, func(l landmark) bool {
		// What is on trial must be there all the time: in a crowd, somebody else soon takes the place.
		return l.misses >= leastMisses && (!l.isStill() || t-l.seen > lostTime)
	})
	for i := range b.landmarks {
		first := &b.first[cellOf(cellAt(b.landmarks[i].at))]
		b.landmarks[i].next, *first = *first, int32(i+1)
	}
}
