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
	// Scores within tieShare of each other are a tie.
	tieShare = 1.03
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
	rest         []feature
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
	bridge    *plane.Pose

	// robot is the result, in the registration's frame, and deviation that of its position and heading.
	robot     plane.Pose
	pinned    subspace
	deviation [2]float64
	// shown is what it has shown the wheels to be, if worse than was thought.
	shown wheels
	// disputed is a correction, in metres, that several things agree on and the wheels do not admit.
	disputed float64
	// lost says that it does not bear out the bridge.
	lost bool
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
	if s.bridge != nil {
		unbridged := s.frames.registered.After(s.bridge.Inverse()).After(s.odometry)
		s.lost = found.score < max(s.share/2*float64(len(features)), s.matcher.register(&s.background, features, unbridged, plane.Pose{}).score*tieShare)
	}
	s.share = found.score / float64(max(1, len(features)))
	steady := features
	if !s.isCalm(features, &found) {
		robot := guess.After(found.shift)
		steady = s.without(features, func(f feature) bool { return !s.isLastingWall(f, robot) })
		if len(steady) < len(features) {
			found = s.matcher.register(&s.background, steady, guess, found.shift)
		}
	}
	found = s.vet(steady, guess, found)

	s.robot, s.pinned = guess.After(found.shift), found.pinned
	s.deviation = [2]float64{found.deviation, found.deviation / max(found.pinned.arm, 1)}
	s.before, s.last = s.last, stamped{s.time, s.robot}
	s.add(s.time, s.robot, features)
	return s.frames.link.After(s.robot), s.frames.isFollowing() || s.frames.isAstray(s.odometry, s.robot, s.chance())
}

// chance returns the standard deviations by which the registered position and heading differ from the odometry's by chance.
func (s *Sighting) chance() [2]float64 {
	return [2]float64{math.Hypot(s.noise[0], s.deviation[0]), math.Hypot(s.noise[1], s.deviation[1])}
}

// without returns some of the features, in working room that they may already be in.
func (s *Sighting) without(features []feature, drop func(feature) bool) []feature {
	s.rest = slices.DeleteFunc(append(s.rest[:0], features...), drop)
	return s.rest
}

// isCalm takes a match of all features, and reports whether those that are no walls can be gone by. People who
// stand about look like posts, and shuffle. So there must be several such things, of which most keep their places.
// To outvote odometry that has been right they must also pin the whole pose, which one group that drifts off together does not.
func (s *Sighting) isCalm(features []feature, found *match) bool {
	var lesser float64
	for _, f := range features {
		if !f.wall {
			lesser++
		}
	}
	if len(s.landmarks) > 0 && s.time-s.began > proofTime {
		keep := math.Exp(-(s.time - s.last.time).Abs().Seconds() / calmTime)
		s.kept, s.lesser = keep*s.kept+found.lesser, keep*s.lesser+lesser
	}
	decisive := s.frames.isFollowing() || len(found.pinned.axes) == 3
	return decisive && s.kept >= leastCalm*s.lesser && found.lesser >= leastCalm/2*lesser && found.things >= leastThings
}

// vet returns the match if the wheels can be out by so much, or else one that leaves out what may have set off by itself.
// That is first the thing that pulls hardest, such as a lorry, and then all but walls.
func (s *Sighting) vet(features []feature, guess plane.Pose, found match) match {
	a := &s.allowance
	if a.admits(found.shift, max(sound, a.shown), s.noise) {
		return found
	}
	direction := r2.Unit(a.after(found.shift).At)
	s.pair(&s.background, features, guess, &found, 1)
	thing, side := s.strongest(direction)
	features = s.without(features, func(f feature) bool {
		return f.thing == thing && (f.post || side*r2.Dot(f.normal, direction) > 0.2)
	})
	for _, w := range [...]wheels{worn, spinning} {
		others := s.matcher.register(&s.background, features, guess, found.shift)
		if a.admits(others.shift, w, s.noise) {
			if !a.admits(others.shift, sound, s.noise) && r2.Dot(others.shift.At, direction) > math.Abs(r2.Dot(found.shift.At, direction))/2 {
				s.shown = w
			}
			return others
		}
		s.disputed = max(s.disputed, plane.Norm(others.shift.At))
		features = s.without(features, func(f feature) bool { return !f.wall })
	}
	return match{}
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
