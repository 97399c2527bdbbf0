package wire

import (
	"math"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func TestTheCoreGoesOnWhileASensorsMessageIsWorkedOn(t *testing.T) {
	for name, take := range map[string]func(*rig, Lock) error{
		"cloud": func(r *rig, lock Lock) error { return r.PointsUnder(lock, panel(r.header(""), r3.Vec{X: 2, Z: 0.5})) },
		"scan":  func(r *rig, lock Lock) error { return r.ScanUnder(lock, r.sweep("", 2)) },
	} {
		t.Run(name, func(t *testing.T) {
			for _, forget := range []bool{false, true} {
				r, locks := standing(t, nil), 0
				r.ok(take(r, func(f func(time.Duration) error) error {
					if locks++; locks == 2 { // the work is done, and not yet handed over
						r.ok(r.wait(2 * time.Second))
						if r.expectOccupied(false, r3.Vec{X: 1, Y: 2}); forget {
							r.ForgetSensed(r.now)
						}
					}
					return f(r.now)
				}))
				r.expectOccupied(!forget, r3.Vec{X: 1, Y: 2})
				r.ok(take(r, unlocked(r.now)))
				r.expectOccupied(true, r3.Vec{X: 1, Y: 2})
			}
		})
	}
}

// row is a message that replaces all markers by 200 along x, at y.
func (r *rig) row(y float64) *msgs.MarkerArray {
	m := &msgs.MarkerArray{Markers: []msgs.Marker{{Action: msgs.MarkerDeleteAll}}}
	for i := range 200 {
		m.Markers = append(m.Markers, r.cylinder("odom", "row", float64(i), y))
		m.Markers[i+1].ID = int32(i)
	}
	return m
}

func TestALongMessageOfMarkersIsMetWholeOrNotAtAll(t *testing.T) {
	r := standing(t, nil)
	r.ok(r.Obstacles(r.now, r.row(5))) // no snapshot has shown it yet
	locks := 0
	r.ok(r.ObstaclesUnder(func(f func(time.Duration) error) error {
		if locks++; locks > 1 {
			r.ok(r.wait(100 * time.Millisecond))
			r.expectOccupied(true, r3.Vec{X: 199, Y: 5})
			r.expectOccupied(false, r3.Vec{Y: 9})
		}
		return f(r.now)
	}, r.row(9)))
	if locks < 5 {
		t.Errorf("200 markers were taken in %d parts", locks)
	}
	r.expectOccupied(false, r3.Vec{X: 199, Y: 5})
	r.expectOccupied(true, r3.Vec{Y: 9})
}

func TestALongMessageDoesNotReleaseTheRobotHalfWay(t *testing.T) {
	for reason, spoil := range map[controller.Reason]func(*msgs.Marker){
		controller.BadObstacle: func(m *msgs.Marker) { m.Scale.X = math.NaN() },
		"no_transform":         func(m *msgs.Marker) { m.Header.FrameID = "elsewhere" },
	} {
		r := standing(t, nil)
		scene := r.row(5)
		spoil(&scene.Markers[200])
		_ = r.Obstacles(r.now, scene)
		_ = r.ObstaclesUnder(func(f func(time.Duration) error) error {
			_ = r.wait(100 * time.Millisecond)
			_ = r.goal("odom", at(-3, 0, 0))
			if s := r.StatusMessage(r.now, r.Status()); s.Reason != string(reason) {
				t.Fatalf("the status is %+v, want reason %q", s, reason)
			}
			return f(r.now)
		}, scene)
	}
}

// The race detector is the sharper judge of this one.
func TestSensorsAndCommandsShareTheCore(t *testing.T) {
	r := standing(t, nil)
	var mu sync.Mutex
	lock := func(f func(time.Duration) error) error {
		mu.Lock()
		defer mu.Unlock()
		return f(r.now)
	}
	scan, cloud, scene := r.sweep("", 2), panel(msgs.Header{}, r3.Vec{X: 3, Z: 0.5}), r.row(5)
	scan.Header = msgs.Header{}
	jobs := []func() error{
		func() error { return r.ScanUnder(lock, scan) },
		func() error { return r.PointsUnder(lock, cloud) },
		func() error { return r.ObstaclesUnder(lock, scene) },
		func() error {
			return lock(func(now time.Duration) error {
				if r.controller.Tick(now); now%time.Second == 0 {
					r.ForgetSensed(now)
				}
				return r.wait(50 * time.Millisecond)
			})
		},
	}
	var all sync.WaitGroup
	for _, job := range jobs {
		all.Go(func() {
			for range 100 {
				if err := job(); err != nil {
					t.Error(err)
				}
			}
		})
	}
	all.Wait()
	for _, job := range jobs[:3] {
		r.ok(job())
	}
	for _, y := range []float64{2, 3, 5} {
		r.expectOccupied(true, r3.Vec{X: 1, Y: y})
	}
}
