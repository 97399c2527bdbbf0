package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
)

// mounted fixes frames to the robot.
func (r *rig) mounted(p msgs.Pose, frames ...string) {
	for _, frame := range frames {
		r.ok(r.Transforms(&msgs.TFMessage{Transforms: []msgs.TransformStamped{
			{Header: msgs.Header{FrameID: "base_footprint"}, ChildFrameID: frame, Translation: p.Position, Rotation: p.Orientation},
		}}, true))
	}
}

// sweep is a scan all round that meets only an arc straight ahead, at a distance.
func (r *rig) sweep(frame string, distance float64) *msgs.LaserScan {
	m := &msgs.LaserScan{Header: r.header(frame), AngleMin: -math.Pi, AngleIncrement: math.Pi / 180, RangeMin: 0.1, RangeMax: 5}
	for i := range 360 {
		if m.Ranges = append(m.Ranges, float32(math.Inf(1))); i >= 175 && i <= 185 {
			m.Ranges[i] = float32(distance)
		}
	}
	return m
}

// panel is a cloud of a small upright square that faces along x.
func panel(header msgs.Header, centre r3.Vec) *sensormsg.PointCloud2 {
	var points []r3.Vec
	for i := range 441 {
		points = append(points, r3.Add(centre, r3.Vec{Y: float64(i%21-10) / 100, Z: float64(i/21-10) / 100}))
	}
	return sensormsg.Cloud(header, points)
}

func (r *rig) snapshot() *world.Snapshot { return r.controller.Snapshot() }

func (r *rig) expectOccupied(occupied bool, p r3.Vec) {
	if r.Helper(); r.snapshot().Clearance(p, 1) < 0.03 != occupied {
		r.Fatalf("the clearance at %v is %.3f m", p, r.snapshot().Clearance(p, 99))
	}
}

// expectReason gives the robot a goal, and checks what holds it.
func (r *rig) expectReason(reason controller.Reason, words ...string) {
	r.Helper()
	r.ok(r.goal("odom", at(-3, 0, 0)))
	if s := r.Status(); s.Reason != reason {
		r.Fatalf("the status is %+v, want reason %q", s, reason)
	}
	r.names(errors.New(r.Status().Detail), words...)
}

func standing(t *testing.T, values map[string]any) *rig {
	r := newRig(t, values)
	r.ok(r.wait(time.Second))
	return r
}

func TestASensorClearsOnlyWhatItHasMarked(t *testing.T) {
	r := standing(t, nil)
	r.mounted(at(0, 0, 0), "low", "high", "camera")
	r.ok(r.Sense(r.now, r.sweep("low", 1)))
	r.ok(r.Sense(r.now, panel(r.header("camera"), r3.Vec{X: 2, Z: 0.5})))
	for range 20 {
		r.ok(r.wait(100 * time.Millisecond))
		r.ok(r.Sense(r.now, r.sweep("high", 4)))
	}
	r.expectOccupied(true, r3.Vec{X: 1, Y: 1})
	r.expectOccupied(true, r3.Vec{X: 1, Y: 2})
	r.ok(r.Sense(r.now, r.sweep("low", 4)))
	r.expectOccupied(false, r3.Vec{X: 1, Y: 1})
}

func TestASensorThatFallsSilentIsNamed(t *testing.T) {
	for _, silent := range []string{"front", "rear", "camera"} {
		r := standing(t, nil)
		r.mounted(at(0, 0, 0), "front", "rear", "camera")
		send := func(count int, but string) {
			for range count {
				r.ok(r.wait(200 * time.Millisecond))
				for _, frame := range []string{"front", "rear"} {
					if frame != but {
						r.ok(r.Sense(r.now, r.sweep(frame, 4)))
					}
				}
				if but != "camera" {
					r.ok(r.Sense(r.now, panel(r.header("camera"), r3.Vec{X: 3, Z: 0.5})))
				}
			}
		}
		send(10, "")
		send(14, silent)
		r.expectReason("")
		send(2, silent)
		r.expectReason(controller.StaleScan, `"`+silent+`"`)
		send(1, "")
		r.expectReason("")
	}
}

func TestOneSensorTooManyStopsTheRobot(t *testing.T) {
	r := standing(t, nil)
	for i := range 17 {
		frame := fmt.Sprint("laser", i)
		r.mounted(at(0, 0, 0), frame)
		if err := r.Sense(r.now, r.sweep(frame, 4)); i < 16 {
			r.ok(err)
		} else {
			r.names(err, "laser16", "limit of 16")
		}
	}
	r.expectReason(controller.BadScan, "limit of 16")
}

// turn has the robot turn on the spot at the origin, at 1 rad/s from heading 0 at the time since.
func (r *rig) turn(since, span time.Duration) {
	for end := r.now + span; r.now < end; {
		r.now += 20 * time.Millisecond
		r.ok(r.Odometry(r.now, &msgs.Odometry{Header: r.header("odom"), ChildFrameID: "base_footprint", Pose: at(0, 0, (r.now - since).Seconds())}))
	}
}

func TestALateMessageIsPlacedAtItsStampOrRefused(t *testing.T) {
	for i, late := range slices.Repeat([]time.Duration{300 * time.Millisecond, 2 * time.Second, 9 * time.Second, 11 * time.Second}, 2) {
		r := newRig(t, map[string]any{"scan.timeout": 0, "model": []string{"unicycle", "quadcopter"}[i/4]})
		r.mounted(at(0, 0, 0), "laser")
		r.turn(r.now+time.Second, time.Second)
		scan, cloud, marker := r.sweep("laser", 2), panel(r.header("laser"), r3.Vec{X: 3, Z: 0.5}), r.cylinder("laser", "seen", 4, 0)
		r.turn(r.now, late)
		for x, err := range map[float64]error{2: r.Sense(r.now, scan), 3: r.Sense(r.now, cloud), 4: r.send(marker)} {
			if late < 10*time.Second {
				r.ok(err)
				r.expectOccupied(true, r3.Vec{X: x, Z: 0.5})
			} else if r.names(err, "stamp is 11.0 s old"); r.snapshot().Count() > 0 {
				t.Errorf("something was placed: %v", r.controller.Obstacles())
			}
		}
	}
}

func TestAScanMayBeStampedAtEitherEndOfItsSweep(t *testing.T) {
	for _, age := range []time.Duration{200 * time.Millisecond, 0} {
		r := newRig(t, nil)
		r.mounted(at(0, 0, 0), "laser")
		r.turn(r.now+1900*time.Millisecond, 2*time.Second) // the middle ray is sent at heading 0
		scan := r.sweep("laser", 2)
		scan.TimeIncrement, scan.Header.Stamp = 0.2/359, msgs.TimeAt(int64(r.now-age))
		r.ok(r.Sense(r.now, scan))
		if known := r.controller.Obstacles(); math.Abs(known[0].Center[1]+known[len(known)-1].Center[1]) > 0.04 {
			t.Errorf("stamped %v ago, the arc runs from %v to %v", age, known[0].Center, known[len(known)-1].Center)
		}
	}
}

func TestACloudMayComeInAFixedFrameAndGoToAQuadcopter(t *testing.T) {
	for _, model := range []string{"unicycle", "quadcopter"} {
		r := standing(t, map[string]any{"model": model})
		r.link("map", "odom", at(10, 0, 0))
		r.mounted(msgs.Pose{Position: msgs.Vector3{Z: 1}, Orientation: Orientation(0, 0, math.Pi/2)}, "lidar")
		r.ok(r.Sense(r.now, panel(r.header("map"), r3.Vec{X: 13, Z: 0.7})))
		r.ok(r.Sense(r.now, panel(r.header("lidar"), r3.Vec{X: 2})))
		r.expectOccupied(true, r3.Vec{X: 3, Z: 0.7})
		r.expectOccupied(true, r3.Vec{X: -1, Z: 1})
		r.expectOccupied(model == "unicycle", r3.Vec{X: -1, Z: 2})
	}
}

func TestUnusableCloudsStopTheRobotWithTheCause(t *testing.T) {
	for cause, spoil := range map[string]func(*sensormsg.PointCloud2){
		"bytes of data": func(m *sensormsg.PointCloud2) { m.Width++ },
		"no transform":  func(m *sensormsg.PointCloud2) { m.Header.FrameID = "elsewhere" },
		"covered":       func(m *sensormsg.PointCloud2) { clear(m.Data) },
		"or broken":     func(m *sensormsg.PointCloud2) { m.Width, m.Data = 0, nil },
	} {
		r := standing(t, nil)
		m := panel(r.header(""), r3.Vec{X: 2})
		spoil(m)
		_ = r.Sense(r.now, m)
		r.expectReason(controller.BadScan, cause)
	}
}

func TestTheViewBoundsTheRobotOnlyWhileASensorWorks(t *testing.T) {
	r := standing(t, map[string]any{"scan.timeout": 0, "footprint": "[[0.25, 0.2], [0.25, -0.2], [-0.25, -0.2], [-0.25, 0.2]]"})
	behind := r3.Vec{X: 1, Y: -0.3}
	if !r.snapshot().Seen(behind) {
		t.Error("without a sensor, something is unseen")
	}
	r.mounted(at(0.25, 0, 0), "laser")
	scan := r.sweep("laser", 4)
	scan.AngleMin, scan.Ranges = -math.Pi/6, scan.Ranges[150:211]
	r.ok(r.Sense(r.now, scan))
	// The robot faces +y, and must be able to drive straight on.
	for _, o := range r.snapshot().Unseen(nil, r3.Vec{X: 1}, 3) {
		if math.Abs(o.Center.X-1) < 0.24 && o.Center.Y > -0.25 {
			t.Fatalf("%v, in its lane, is unseen", o.Center)
		}
	}
	if r.snapshot().Seen(behind) || r.snapshot().Seen(r3.Vec{X: 1.35}) {
		t.Error("it has seen behind itself, or beside")
	}
	if r.ok(r.wait(4 * time.Second)); !r.snapshot().Seen(behind) {
		t.Error("a dead laser confines a robot that was told to drive without")
	}
}
