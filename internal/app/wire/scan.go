package wire

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// level is the cosine of the tilt, 26°, up to which a laser or a map counts as level.
const level = 0.9

// robotFrame leaves the robot's frame to convention if the state has no child frame.
func (b *Bridge) robotFrame() string { return cmp.Or(b.base.Frame, usualBase) }

// sensorFrame returns a message's frame, cut to a length that no transform's has.
func sensorFrame(h msgs.Header) string {
	name := frameName(h.FrameID)
	return name[:min(len(name), maxFrameName+1)]
}

// An Event is a short piece of work on a bridge and its controller.
type Event func(b *Bridge, now time.Duration) error

// A Remote has the goroutine that owns a bridge run an event, and waits for the outcome.
type Remote func(Event) error

// Sense takes markers, a scan, a cloud or a map. The owner runs a few events, and the work that grows with
// the message is done in between, on the caller's goroutine. Each kind of message must come from one goroutine.
func (r Remote) Sense(m msgs.Message) error {
	switch m := m.(type) {
	case *msgs.MarkerArray:
		return r.takeMarkers(m)
	case *msgs.LaserScan:
		return r.intake(func(b *Bridge, now time.Duration) (*world.Intake, error) { return b.beginScan(now, m) })
	case *sensormsg.PointCloud2:
		return r.takeCloud(m)
	case *sensormsg.OccupancyGrid:
		return r.takeMap(m)
	}
	return fmt.Errorf("%s says nothing of obstacles", m.TypeName())
}

// Sense is [Remote.Sense] for a program that has one goroutine.
func (b *Bridge) Sense(now time.Duration, m msgs.Message) error {
	return Remote(func(e Event) error { return e(b, now) }).Sense(m)
}

// intake takes a scan or a cloud. The owner begins and ends that, and the caller runs it.
func (r Remote) intake(begin func(b *Bridge, now time.Duration) (*world.Intake, error)) error {
	var intake *world.Intake
	err := r(func(b *Bridge, now time.Duration) (err error) {
		if b.seen {
			intake, err = begin(b, now)
		}
		return err
	})
	if intake == nil {
		return err
	}
	intake.Run()
	return r(func(b *Bridge, now time.Duration) error { b.controller.EndIntake(now, intake); return nil })
}

// beginScan begins on a sweep of a laser that is fixed to the robot.
func (b *Bridge) beginScan(now time.Duration, m *msgs.LaserScan) (*world.Intake, error) {
	frame := sensorFrame(m.Header)
	mount, err := b.frames.lookup(b.robotFrame(), frame, stampOf(m.Header))
	up := mount.Rotate(r3.Vec{Z: 1}).Z
	if err == nil && math.Abs(up) < level {
		err = fmt.Errorf("frame %.80q is not level on frame %.80q", frame, b.robotFrame())
	}
	if err != nil {
		return nil, b.controller.RejectSensor(now, world.Sensor{Frame: frame}, err)
	}
	side := math.Copysign(1, up)
	return b.controller.BeginScan(now, world.Scan{
		Frame: frame, Stamp: stampOf(m.Header), TimeIncrement: float64(m.TimeIncrement), X: mount.Shift.X, Y: mount.Shift.Y, Yaw: mount.Yaw(),
		AngleMin: side * float64(m.AngleMin), AngleIncrement: side * float64(m.AngleIncrement),
		RangeMin: float64(m.RangeMin), RangeMax: float64(m.RangeMax), Ranges: m.Ranges,
	})
}

func (r Remote) takeCloud(m *sensormsg.PointCloud2) error {
	points, fault := m.Points()
	return r.intake(func(b *Bridge, now time.Duration) (*world.Intake, error) {
		cloud := sensor.Cloud{Frame: sensorFrame(m.Header), Stamp: stampOf(m.Header), Points: points}
		if err := cmp.Or(fault, b.mount(&cloud)); err != nil {
			return nil, b.controller.RejectSensor(now, world.Sensor{Frame: cloud.Frame, Clouds: true}, err)
		}
		return b.controller.BeginCloud(now, cloud)
	})
}

// RejectPoints records a cloud that could not be read, and returns the refusal.
func (b *Bridge) RejectPoints(now time.Duration, why error) error {
	return b.controller.RejectSensor(now, world.Sensor{Clouds: true}, why)
}

// mount places a cloud's frame.
func (b *Bridge) mount(cloud *sensor.Cloud) error {
	target := b.robotFrame()
	if cloud.Detached = cloud.Frame != "" && b.frames.isUnder(b.frame, cloud.Frame); cloud.Detached {
		target = b.frame
	}
	p, err := b.frames.lookup(target, cloud.Frame, cloud.Stamp)
	if cloud.Mount = p; b.controller.Body().Dim == 2 {
		// The controller has a wheeled robot at height 0.
		if cloud.Mount.Shift.Z += b.base.rise(); cloud.Detached {
			cloud.Mount.Shift.Z -= b.height
		}
	}
	if err == nil && !geom.Finite(p.Shift.X, p.Shift.Y, p.Shift.Z) {
		err = fmt.Errorf("frame %.80q is out of all range", cloud.Frame)
	}
	return err
}
