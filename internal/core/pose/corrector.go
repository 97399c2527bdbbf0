// Package pose corrects a wheeled robot's odometry by what its sensors see.
//
// Each scan or cloud is registered to the background that its sensor has lately seen standing still. That starts
// from the odometry's guess, and moves it only in the directions that the scene pins down, and only as far as wheels
// can be wrong. The difference between the two motions also tells each sensor's time offset, the floor's traction,
// and whether the odometry is frozen. docs/pose.md has the method. Times are on the controller's clock.
package pose

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// mostChannels bounds the sensors that are registered.
	mostChannels = 16
	// rateSpan is the time over which the odometry's rates are taken.
	rateSpan = 80 * time.Millisecond
	// A message that is overtaken by more than lateTime is only placed, and corrects nothing.
	lateTime = 150 * time.Millisecond
	// errorTime, in seconds, is the time over which the pose's error is forgotten.
	errorTime = 0.5
	// creep is the share of the way by which the registration itself may drift.
	creep = 0.003
	// bridgeTime is how lately the scene must have pinned the pose for a jump to be checked against it.
	bridgeTime = 5 * time.Second
	// bridgeWait is how long after a jump it has to do so again. The robot stands for longer.
	bridgeWait = 300 * time.Millisecond
)

// Corrector keeps the transform from the odometry's frame into a corrected one, in which what
// stands still keeps its place. The zero value is ready, and corrects nothing until it has to.
type Corrector struct {
	frames
	odometry  trail
	noise     [2]float64
	allowance allowance
	channels  map[sensor.Name]*channel
	// waiting holds the sightings that the odometry has yet to reach. epoch counts the times that those under way were voided.
	waiting []*Sighting
	epoch   int
	// way is what the odometry has gone since the last sighting, and behind what it had before, faded as its error is.
	way, behind float64
	// pinnedAt is the time of the last sighting that pinned anything, if pinned says that there was one.
	pinnedAt time.Duration
	pinned   bool
	// bridge takes the odometry's frame into the one before its last jump, until the scene has had its say.
	bridge *plane.Pose
	// bridged is the time of that jump.
	bridged time.Duration

	error, drift float64
	grip         tractionMeter
	watch        frozenWatch
	news         News
}

// News is what has been found out since it was last asked for.
type News struct {
	// Frozen says that the robot moves as it is told, and its odometry does not.
	Frozen bool
	// Moved says that the scene has not borne out a [Corrector.Bridge], which has been taken back.
	Moved bool
}

// Correction returns the transform from the odometry's frame into the corrected one.
func (c *Corrector) Correction() plane.Pose { return c.correction }

// Commit returns the correction, by which an order is now to be placed. What the odometry has erred by until now, and
// has not been corrected, is in that order's coordinates too. It will therefore never be corrected.
func (c *Corrector) Commit() plane.Pose {
	if !c.isFollowing() {
		c.settle(c.registered)
	}
	return c.correction
}

// Error returns how far, in metres, the corrected pose may lately have been out. It is 0 while the scene bears out the odometry.
func (c *Corrector) Error() float64 { return c.error }

// Drift returns how far, in metres, the corrected frame may have crept since the start. What was seen when it was
// less may be out of place by the difference.
func (c *Corrector) Drift() float64 { return c.drift }

// Grip returns the acceleration to ask of the wheels at most, in m/s², or 0 if no sensor could show them sliding. Until one
// has, that is somewhat more than is proven: the odometry alone would show a robot on ice to start and stop at once.
func (c *Corrector) Grip() float64 {
	const spared, tried = 0.9, 1.2
	switch {
	case c.grip.traction > 0:
		return spared * c.grip.traction
	case c.isFollowing():
		return tried * c.grip.proven()
	}
	return 0
}

// Traction returns the most acceleration that the floor gives, in m/s², or 0 if the wheels have never slid.
func (c *Corrector) Traction() float64 { return c.grip.traction }

// TakeNews returns the news, and forgets it.
func (c *Corrector) TakeNews() (news News) {
	news, c.news = c.news, News{}
	return news
}

// Offset returns what is to be added to a sensor's stamps.
func (c *Corrector) Offset(name sensor.Name) time.Duration {
	if k := c.channels[name]; k != nil {
		return k.clock.offset
	}
	return 0
}

// Report is the state of a Corrector, for people.
type Report struct {
	// Active says that the odometry is being corrected. Correction is the corrected pose in the axes of the odometry's.
	Active     bool
	Correction plane.Pose
	// Error and Traction are as the Corrector's methods give them.
	Error, Traction float64
	// Offsets are in the order of the sensors' names.
	Offsets []SensorOffset
}

// SensorOffset is a sensor's [Corrector.Offset].
type SensorOffset struct {
	Sensor sensor.Name
	Offset time.Duration
}

// Report returns the present state.
func (c *Corrector) Report() Report {
	r := Report{Active: c.isFollowing(), Error: c.error, Traction: c.Traction()}
	if len(c.odometry) > 0 {
		at := c.odometry.newest().Pose
		r.Correction = at.To(c.correction.After(at))
	}
	for name := range c.channels {
		r.Offsets = append(r.Offsets, SensorOffset{name, c.Offset(name)})
	}
	slices.SortFunc(r.Offsets, func(a, b SensorOffset) int { return strings.Compare(a.Sensor.String(), b.Sensor.String()) })
	return r
}

// Odometry takes a pose in the odometry's frame, with the speed and turn rate that are being commanded, and the
// standard deviations of the white noise in its position and heading.
func (c *Corrector) Odometry(t time.Duration, p plane.Pose, commanded, noise [2]float64) {
	var dt float64
	if len(c.odometry) > 0 {
		dt = (t - c.odometry.newest().time).Seconds()
	} else {
		c.watch = frozenWatch{rest: [2]stamped{{t, p}, {t, p}}}
	}
	c.noise = noise
	c.odometry.add(t, p)
	rates := travel(c.odometry.at(t-rateSpan), p)
	for i := range rates {
		rates[i] /= rateSpan.Seconds()
	}
	c.watch.odometry(stamped{t, p}, dt, commanded, noise)
	c.allowance.advance(min(dt, allowanceTime), rates, commanded, t-c.watch.rest[0].time > rateSpan)
	c.grip.odometry(t, rates, min(dt, allowanceTime))
	c.way += dt * (math.Abs(rates[0]) + turnArm*math.Abs(rates[1]))
	c.error *= math.Exp(-dt / errorTime)
	c.catchUp()
}

// Begin returns the sighting of a message, which is to be registered and then given to [Corrector.End] before that
// sensor's next. times are those of a sweep's poses, or the one of a cloud, and include the sensor's offset. It may be nil.
func (c *Corrector) Begin(name sensor.Name, times ...time.Duration) *Sighting {
	k := c.channels[name]
	if len(c.odometry) == 0 || k == nil && len(c.channels) >= mostChannels {
		return nil
	}
	if k == nil {
		if k = new(channel); c.channels == nil {
			c.channels = map[sensor.Name]*channel{}
		}
		c.channels[name] = k
	}
	t := times[0] + (times[len(times)-1]-times[0])/2
	s := &Sighting{
		channel: k, time: t, stamp: t - k.clock.offset, odometry: c.odometry.at(t),
		frames: c.frames, allowance: c.allowance, noise: c.noise, epoch: c.epoch, bridge: c.bridge,
	}
	for _, t := range times {
		s.path = append(s.path, s.odometry.To(c.odometry.at(t)))
	}
	return s
}

// End takes a sighting that has been registered, or nil.
func (c *Corrector) End(s *Sighting) {
	const mostWaiting = 64
	if s != nil && s.epoch == c.epoch && len(c.waiting) < mostWaiting {
		c.waiting = append(c.waiting, s)
		c.catchUp()
	}
}

// catchUp corrects by the sightings that the odometry has reached. To extrapolate that would pass for slip.
func (c *Corrector) catchUp() {
	c.waiting = slices.DeleteFunc(c.waiting, func(s *Sighting) bool {
		if s.epoch == c.epoch && s.time > c.odometry.newest().time {
			return false
		}
		if s.epoch == c.epoch {
			c.correct(s)
		}
		return true
	})
}

func (c *Corrector) correct(s *Sighting) {
	if bridge := c.bridge; bridge != nil {
		// A message that pins nothing cannot bear the bridge out. Another may yet.
		blank := len(s.pinned.axes) == 0
		if blank && !s.lost && s.time < c.bridged+bridgeWait {
			return
		}
		if c.bridge = nil; s.lost || blank {
			c.rebase(bridge.Inverse())
			c.news.Moved = true
			c.forgetScenes()
			return
		}
	}
	odometry, pins := c.odometry.at(s.time), s.pinned.pins()
	guess := c.registered.After(odometry)
	shift := s.pinned.project(guess.To(s.robot))
	robot := guess.After(shift)
	// Wheels that spin up ahead of the body look just like a late sensor, so they count for little.
	doubts := [2]float64{c.allowance.slid + 2*c.noise[0], 2 * c.noise[1]}
	if s.clock.add(fix{stamped{s.stamp, s.robot}, pins, doubts}, c.odometry) {
		c.grip.traction, c.grip.bank = 0, bank{}
	}
	if c.pinned && s.time < c.pinnedAt-lateTime {
		return
	}
	if len(s.pinned.axes) > 0 {
		c.pinned, c.pinnedAt = true, max(c.pinnedAt, s.time)
	}
	c.allowance.spent = c.allowance.after(shift)
	c.allowance.show(s.shown)
	c.addDrift(odometry, robot, len(s.pinned.axes) == 3)
	miss := c.update(odometry, robot, c.way, s.chance()).Size()
	c.error, c.way = max(c.error, miss[0]+turnArm*miss[1], min(s.disputed, reach)), 0
	c.grip.add(stamped{s.time, robot}, stamped{s.time, odometry}, pins[0], c.noise[0])
	c.news.Frozen = c.watch.isFrozen(stamped{s.time, robot}, c.noise) || c.news.Frozen
}

// addDrift accounts for the way since the last sighting. Where the scene does not pin the pose, the odometry is
// taken to be as far out, for each metre, as it was while the scene did.
func (c *Corrector) addDrift(odometry, robot plane.Pose, pinned bool) {
	c.behind = c.behind*math.Exp(-c.way/strayMemory) + c.way
	if !c.isFollowing() {
		return
	}
	rate := creep
	if !pinned {
		size := c.stray(odometry, robot).Size()
		rate += min((size[0]+turnArm*size[1])/max(c.behind, 1), 1)
	}
	c.drift += rate * c.way
}

// Bridge takes a jump of the odometry's frame, after which a robot whose corrected pose is expected to be at one place
// reads another. If wanted, and if the next sighting can check it, it keeps the corrected frame as it was and reports true.
func (c *Corrector) Bridge(t time.Duration, expected, reads plane.Pose, wanted bool) bool {
	c.odometry, c.epoch = nil, c.epoch+1
	if !wanted || !c.pinned || t-c.pinnedAt > bridgeTime {
		c.forgetScenes()
		return false
	}
	by := c.correction.To(expected).After(reads.Inverse())
	c.rebase(by)
	if c.bridge != nil {
		by = c.bridge.After(by)
	}
	c.bridge, c.bridged = &by, t
	c.allowance.slid, c.allowance.turn = c.allowance.slid+reach, c.allowance.turn+fanCount*fanStep
	return true
}

// Restart forgets all that has a time, as after a jump of the clock. What was learnt stays, and the correction,
// by which orders have been placed.
func (c *Corrector) Restart() {
	c.forgetScenes()
	*c = Corrector{
		frames: c.frames, channels: c.channels, epoch: c.epoch, drift: c.drift,
		grip: tractionMeter{traction: c.grip.traction, bank: c.grip.bank},
	}
}

// forgetScenes drops every sensor's background. A sighting may still have the old one.
func (c *Corrector) forgetScenes() {
	for name, k := range c.channels {
		c.channels[name] = &channel{clock: offsetMeter{offset: k.clock.offset, banks: k.clock.banks}}
	}
	c.epoch, c.pinned, c.bridge = c.epoch+1, false, nil
}
