package world

import (
	"fmt"
	"slices"
	"time"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/core/world/space"
)

const (
	// maxSources is the most lasers and sources of clouds, together.
	maxSources = 16
	// faultTime is how long after a usable message the unusable ones are borne.
	faultTime = time.Second
)

// Sensor names a laser, or a source of clouds.
type Sensor = sensor.Name

// source is one sensor.
type source struct {
	Sensor
	health
	cadence supervisor.Cadence
	// memory is nil until a message has been placed, and patches is what it holds.
	memory  memory
	patches []*space.Patch
	// watched is the directions in which its last message would have shown a mover.
	watched sensor.Bearings
	// lent says that an [Intake] has the memory, and the stencil or the block that is room for its view.
	lent    bool
	stencil space.Stencil
	block   space.Block
	gaze    space.Gaze
	// surveys says that its view is wide enough to drive by.
	surveys bool
}

// health says whether a sensor can be relied on.
type health struct {
	// usable counts such messages, and last is when the latest was measured. wiped says
	// that the memory has been dropped since.
	usable int
	last   time.Duration
	wiped  bool
	// fault is why the latest message, at faulted, was of no use, if it was not.
	fault   supervisor.Cause
	faulted time.Duration
}

func (h *health) isFaulty(now, timeout time.Duration) bool {
	return h.fault.Holds() && now-h.faulted <= timeout && (h.usable == 0 || h.wiped || now-h.last > min(faultTime, timeout))
}

func (w *World) timeout() time.Duration { return seconds.Duration(w.body.Settings.Scan.Timeout) }

// sourceTrouble returns why a sensor holds the robot, if one does.
func (w *World) sourceTrouble(now time.Duration) supervisor.Cause {
	timeout := w.timeout()
	if timeout == 0 {
		return supervisor.Cause{}
	}
	if w.crowd.isFaulty(now, timeout) {
		return w.crowd.fault
	}
	for _, s := range w.sources {
		switch {
		case s.isFaulty(now, timeout):
			return s.fault
		case s.usable == 0:
			// Its messages may have lacked a frame, or have been unreadable. A usable one of that kind is then its own.
			if s.fault.Holds() && !slices.ContainsFunc(w.sources, func(o *source) bool { return o.Clouds == s.Clouds && o.usable > 0 }) {
				return supervisor.Because(supervisor.StaleScan, "%v has fallen silent before it sent anything usable", s.Sensor)
			}
		case now-s.last > timeout:
			return supervisor.Because(supervisor.StaleScan, "%v has measured nothing for over %g s", s.Sensor, timeout.Seconds())
		case s.wiped:
			return supervisor.Because(supervisor.StaleScan, "the memory of %v was dropped; waiting for it to send again", s.Sensor)
		}
	}
	return w.awaited
}

// Overdue holds if a usable message of a sensor is, by its usual period, unless scan.timeout is 0.
func (w *World) Overdue(now time.Duration) (why supervisor.Cause) {
	for i := 0; i < len(w.sources) && w.timeout() > 0 && !why.Holds(); i++ {
		why = w.sources[i].cadence.Overdue(now, supervisor.StaleScan, w.sources[i].Sensor)
	}
	return why
}

// Await gives the cause for which a sensor that has not been heard holds the robot, unless scan.timeout is 0.
func (w *World) Await(why supervisor.Cause) { w.awaited = why }

// Sensors lists those that have been heard.
func (w *World) Sensors() (names []Sensor) {
	for _, s := range w.sources {
		names = append(names, s.Sensor)
	}
	return names
}

// source finds a sensor, or adds it.
func (w *World) source(now time.Duration, name Sensor) (*source, error) {
	if i := slices.IndexFunc(w.sources, func(s *source) bool { return s.Sensor == name }); i >= 0 {
		return w.sources[i], nil
	}
	if len(w.sources) == maxSources {
		w.sources = slices.DeleteFunc(w.sources, func(s *source) bool {
			return s.usable == 0 && len(s.patches) == 0 && !s.lent && now-max(s.last, s.faulted) > max(faultTime, w.timeout())
		})
	}
	if len(w.sources) == maxSources {
		err := fmt.Errorf("%v is over the limit of %d sensors", name, maxSources)
		w.crowd.fault, w.crowd.faulted = supervisor.Because(supervisor.BadScan, "%v", err), now
		return nil, err
	}
	w.sources = append(w.sources, &source{Sensor: name})
	return w.sources[len(w.sources)-1], nil
}

// Reject records a sensor's message that came but cannot be used, and returns why. The
// robot stops while only such messages come from that sensor, unless scan.timeout is 0.
func (w *World) Reject(now time.Duration, name Sensor, why error) error {
	if s, err := w.source(now, name); err == nil {
		s.fault, s.faulted = supervisor.Because(supervisor.BadScan, "nothing from %v can be used: %v; to drive without it, set scan.timeout to 0", name, why), now
	}
	return why
}

// heard notes a message, measured at t, that has gone into a sensor's memory.
func (w *World) heard(s *source, now, t time.Duration, usable bool) {
	w.dirty = true
	if usable {
		s.cadence.Note(now)
		s.health = health{usable: s.usable + 1, last: t}
		return
	}
	s.fault, s.faulted = supervisor.Because(supervisor.BadScan, "%v reports no points, or only NaN, 0, ranges under range_min or the robot itself, in all its view or in much of it: it is covered or broken, or something is too near to measure; "+
		"if that is how it reports open space, set scan.allow_blank", s.Sensor), now
}

func (w *World) ageSources(now time.Duration) {
	memory := seconds.Duration(w.body.Settings.Scan.Memory)
	for _, s := range w.sources {
		if s.memory == nil || s.lent {
			continue
		}
		if aged := s.memory.Age(now, now-memory); s.memory.Drift(w.drift) || aged {
			s.patches, w.dirty = s.memory.Patches(s.patches[:0]), true
		}
	}
	w.ageView(now, memory)
}

// ForgetScans empties every sensor's memory, and with it what has been seen and what was tracked.
func (w *World) ForgetScans() {
	for _, s := range w.sources {
		s.memory, s.patches, s.watched, s.wiped = nil, nil, sensor.Bearings{}, true
	}
	w.forgetTracks()
	w.view, w.volume, w.dirty = nil, nil, true
}

func (w *World) sensorSettings() sensor.Settings {
	s := &w.body.Settings
	return sensor.Settings{
		Range: s.Scan.Range, Resolution: s.Scan.Resolution, MaxCount: s.Scan.MaxCount, AllowBlank: s.Scan.AllowBlank,
		Outline: w.body.Outline, Planar: w.isPlanar(),
	}
}

func (w *World) cloudSettings() sensor.Settings {
	s, points := w.sensorSettings(), &w.body.Settings.Sensors.Points
	s.Range, s.Resolution, _ = settings.CloudScales(&w.body.Settings)
	s.MinHeight, s.MaxHeight, s.FloorSlope, s.Floor, s.MaxCount = points.MinHeight, points.MaxHeight, points.FloorSlope, w.body.Settings.Limits.Floor, points.MaxCount
	return s
}
