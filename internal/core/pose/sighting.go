package pose

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// A match whose share of agreeing features is under poorShare of the last one's may be a false minimum.
	poorShare = 0.75
	// fanStep, in radians, is the spacing of the headings that are then tried, of which there are fanCount on either side.
	fanStep  = 0.08
	fanCount = 4
	// betterShare is by how much another start must beat the odometry's. A row of like things fits equally well in many places.
	betterShare = 1.1
	// What is no wall counts if leastThings such things agree, and leastCalm of all their features have over about calmTime seconds.
	leastThings = 3
	leastCalm   = 0.45
	calmTime    = 2.0
)

// channel is all that is kept for one sensor. A [Sighting] has it to itself, but for clock.
type channel struct {
	background
	extractor
	slicer
	matcher
	// last and before are the poses of its latest two messages, and share the part of the latest that agreed.
	last, before stamped
	share        float64
	// lesser counts its recent features that are no walls, and kept those of them that kept their places.
	lesser, kept float64
	walls, rest  []feature
	clock        offsetMeter
}

// Sighting is one sensor's message on its way to being registered. Its methods need no lock on the
// [Corrector]. A nil one registers nothing.
type Sighting struct {
	*channel
	// time is when the message was measured, and stamp when its stamp says so.
	time, stamp time.Duration
	// odometry is the robot's pose then, and path its poses over a sweep, in the axes of that.
	odometry plane.Pose
	path     []plane.Pose
	// The rest is as the Corrector had it.
	frames    frames
	allowance allowance
	noise     [2]float64
	epoch     int

	// robot is the result, in the registration's frame. lost says that most of the background was not found.
	robot  plane.Pose
	pinned subspace
	lost   bool
}

// Scan registers a scan. Unless the odometry is believed, it replaces the poses, which are those at its [sensor.Times].
func (s *Sighting) Scan(scan *sensor.Scan, outline geom.Outline, poses []rigid.Pose) {
	if s == nil {
		return
	}
	if robot, corrected := s.register(s.ofScan(scan, s.path, &outline)); corrected {
		for i, p := range s.path {
			poses[i] = robot.After(p).Rigid()
		}
	}
}

// Cloud registers a cloud, and returns the robot's pose: the given one, if the odometry is believed. A cloud in a
// frame that the robot does not carry has been placed by the odometry already, and is moved along with the robot.
func (s *Sighting) Cloud(cloud *sensor.Cloud, settings *sensor.Settings, robot rigid.Pose) rigid.Pose {
	if s == nil {
		return robot
	}
	mount, eye := cloud.Mount, plane.Flat(cloud.Mount.Shift)
	if cloud.Detached {
		mount, eye = s.odometry.Inverse().Rigid().After(mount), r2.Vec{}
	}
	s.take(cloud.Points, mount, eye, settings)
	registered, corrected := s.register(s.ofCloud(&s.slicer, eye))
	if corrected {
		robot = registered.Rigid()
	}
	if cloud.Detached && (corrected || s.frames.correction != plane.Pose{}) {
		cloud.Mount = robot.After(mount)
	}
	return robot
}

// register finds the robot's pose, in the corrected frame, and reports whether that is to be used in place of the odometry's.
func (s *Sighting) register(features []feature) (robot plane.Pose, corrected bool) {
	guess := s.frames.registered.After(s.odometry)
	found := s.search(features, guess)
	share := found.score / float64(max(1, len(features)))
	s.lost, s.share = share < s.share/2, share

	// People who stand about look like posts, and shuffle. So lesser things than walls count only where
	// there are several, and most keep their places.
	all := features
	s.walls = slices.DeleteFunc(append(s.walls[:0], features...), func(f feature) bool { return !f.wall })
	if keep := math.Exp(-(s.time - s.last.time).Abs().Seconds() / calmTime); len(s.landmarks) > 0 && s.time-s.began > proofTime {
		s.kept, s.lesser = keep*s.kept+found.lesser, keep*s.lesser+float64(len(features)-len(s.walls))
	}
	if s.kept < leastCalm*s.lesser || found.things < leastThings {
		features = s.walls
		found = s.matcher.register(&s.background, features, guess, found.shift)
	}

	// More than the wheels explain must not rest on the word of one thing, which may itself have set off.
	if usual, _ := s.allowance.admits(found.shift, s.noise); !usual {
		direction := r2.Unit(s.allowance.after(found.shift).At)
		s.pair(&s.background, features, guess, &found, 1)
		thing, side := s.strongest(direction)
		s.rest = slices.DeleteFunc(append(s.rest[:0], features...), func(f feature) bool {
			return f.thing == thing && (f.post || side*r2.Dot(f.normal, direction) > 0.2)
		})
		others := s.matcher.register(&s.background, s.rest, guess, found.shift)
		if _, possible := s.allowance.admits(others.shift, s.noise); !possible {
			others = match{}
		}
		found = others
	}
	s.robot, s.pinned = guess.After(found.shift), found.pinned
	s.before, s.last = s.last, stamped{s.time, s.robot}
	s.add(s.time, s.robot, all)
	return s.frames.link.After(s.robot), s.frames.isFollowing() || s.frames.isAstray(s.odometry, s.robot, s.noise)
}

// search returns the best match. It starts from the odometry's guess, and where that may be far out from others
// too: from the robot going on as it was, and from a fan of headings.
func (s *Sighting) search(features []feature, guess plane.Pose) match {
	best := s.matcher.register(&s.background, features, guess, plane.Pose{})
	try := func(start plane.Pose) {
		if other := s.matcher.register(&s.background, features, guess, start); other.score > betterShare*best.score+1 {
			best = other
		}
	}
	isPoor := func() bool { return best.score < poorShare*s.share*float64(len(features)) }
	if span := s.last.time - s.before.time; span > 0 && span < time.Second && s.time-s.last.time < time.Second {
		steady := guess.To(s.before.Toward(s.last.Pose, 1+float64(s.time-s.last.time)/float64(span)))
		if off := best.shift.To(steady).Size(); off[0]+off[1]*best.pinned.arm > 0.05 {
			try(steady)
		}
	}
	for k := 2; k < 2*fanCount+2 && isPoor(); k++ {
		if turn := fanStep * float64(k/2*(k%2*2-1)); math.Abs(turn) < s.allowance.turn+fanStep {
			try(plane.Pose{Heading: turn})
		}
	}
	return best
}
