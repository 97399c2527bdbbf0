package world

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/core/movers"
	"github.com/nrto-go/nrto/internal/core/pose"
	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// Scan is one sweep of a level laser.
type Scan = sensor.Scan

// Intake is a scan or a cloud on its way into a sensor's memory. It borrows that memory and a tracker, so
// it must be run and then given to [World.End] before the next of its kind begins.
type Intake struct {
	// Sighting, unless nil, registers the message before it is placed.
	Sighting *pose.Sighting

	source  *source
	memory  memory
	tracker *lendable
	// The message was measured until t, and the robot was then at a pose.
	t     time.Duration
	robot rigid.Pose
	// surveys says that the sensor's view is wide enough to drive by, and planar that the robot has a use for it.
	surveys, planar bool
	// survey is nil but for a cloud in the air.
	survey *survey
	// remember fuses the message with the memory, and reports whether it shows that the sensor works.
	remember func() bool

	usable   bool
	patches  []*space.Patch
	watched  sensor.Bearings
	findings movers.Findings
}

// memory is what lasers and sources of clouds have in common.
type memory interface {
	Age(now, before time.Duration) bool
	Drift(drift float64) bool
	Patches(dst []*space.Patch) []*space.Patch
	Seen() []r2.Vec
	Watch(b *sensor.Bearings)
}

// begin lends a sensor's memory, or a fresh one, for a message that was measured until t. The intake is nil if there is nothing to do.
func (w *World) begin(now, t time.Duration, name Sensor, tracker *lendable, fresh func() memory) (*Intake, error) {
	s, err := w.source(now, name)
	if err != nil || tracker.lent || s.isOvertaken(t) {
		return nil, err
	}
	if s.lent = true; s.memory == nil {
		s.memory = fresh()
		s.memory.Drift(w.drift)
	}
	tracker.lend(w.body.Settings.Movers.Coverage)
	return &Intake{source: s, memory: s.memory, tracker: tracker, t: t, surveys: true, planar: w.isPlanar()}, nil
}

// isOvertaken reports whether the sensor's memory holds later news than a message measured at t, by
// more than stamps jitter.
func (s *source) isOvertaken(t time.Duration) bool {
	return s.memory != nil && s.usable > 0 && t < s.last-agePeriod
}

// BeginScan begins to take a scan that has passed its check, with its [sensor.Times]. poseAt gives the robot's pose.
func (w *World) BeginScan(now time.Duration, scan *Scan, times []time.Duration, poseAt func(time.Duration) rigid.Pose, sighting *pose.Sighting) (*Intake, error) {
	t, sweep := times[0], times[len(times)-1]-times[0]
	in, err := w.begin(now, max(t, t+sweep), Sensor{Frame: scan.Frame}, &w.ofScans, func() memory { return sensor.NewLaser() })
	if in == nil {
		return nil, err
	}
	in.Sighting, in.surveys = sighting, in.planar && math.Abs(scan.AngleIncrement)*float64(len(scan.Ranges)) >= leastSurvey
	poses := make([]rigid.Pose, len(times))
	for i, t := range times {
		poses[i] = poseAt(t)
	}
	laser, tracker, settings := in.memory.(*sensor.Laser), in.tracker.sweeps, w.sensorSettings()
	in.remember = func() bool {
		sighting.Scan(scan, settings.Outline, poses)
		if in.robot = poses[0]; sweep > 0 {
			in.robot = poses[len(poses)-1]
		}
		laser.Place(now, scan, poses, settings)
		origin, ends, hits := laser.Rays()
		return laser.Remember(tracker.Sweep(scan.Frame, t+sweep/2, origin, ends, hits), tracker.Covers)
	}
	return in, nil
}

// BeginCloud begins to take a cloud that was measured at t, with the robot at a pose.
func (w *World) BeginCloud(now, t time.Duration, cloud sensor.Cloud, robot rigid.Pose, sighting *pose.Sighting) (*Intake, error) {
	in, err := w.begin(now, t, Sensor{Frame: cloud.Frame, Clouds: true}, &w.ofClouds, func() memory { return sensor.NewLidar() })
	if in == nil {
		return nil, err
	}
	config := w.cloudSettings()
	if !in.planar {
		in.survey, config.Resolution = w.beginSurvey(now, in.source)
		config.Slab = in.survey.cell * (space.Layers/2 + 1)
	}
	lidar, tracker := in.memory.(*sensor.Lidar), in.tracker.sweeps
	in.Sighting, in.remember = sighting, func() bool {
		in.robot = sighting.Cloud(&cloud, &config, robot)
		lidar.Place(now, cloud, in.robot, config)
		origin, ends, hits := lidar.Rays()
		if !slices.Contains(tracker.Sweep(cloud.Frame, t, origin, ends, hits), true) {
			return lidar.Remember(nil)
		}
		return lidar.Remember(tracker.Covers)
	}
	return in, nil
}

// Run does all the work that grows with the message. It touches only what was lent, so the
// controller can go on meanwhile.
func (in *Intake) Run() {
	in.usable = in.remember()
	in.patches, in.findings = in.memory.Patches(nil), in.tracker.sweeps.Findings()
	if in.memory.Watch(&in.watched); in.usable && in.planar {
		in.source.stencil.Fill(in.memory.Seen())
	}
	if s := in.survey; s != nil && in.usable {
		lidar := in.memory.(*sensor.Lidar)
		s.gaze = lidar.Gaze()
		s.assume(in.robot, lidar.Survey(s.block, s.cell))
	}
}

// End takes the result of an intake that has run, unless the memory has been dropped since it began.
func (w *World) End(now time.Duration, in *Intake) {
	s := in.source
	if s.lent, in.tracker.lent = false, false; s.memory != in.memory {
		return
	}
	s.patches, s.watched, s.surveys, in.tracker.findings = in.patches, in.watched, in.surveys, in.findings
	if w.heard(s, now, in.t, in.usable); in.usable && in.planar && (s.surveys || w.view != nil) {
		w.see(now, &s.stencil, s.patches, in.robot)
	}
	if in.survey != nil && in.usable {
		w.volume, s.gaze = w.volume.With(&s.block), in.survey.gaze
	}
}
