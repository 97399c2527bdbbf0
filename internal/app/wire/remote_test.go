package wire

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func TestTheControllerGoesOnWhileASensorsMessageIsWorkedOn(t *testing.T) {
	for name, take := range map[string]func(*rig, Remote) error{
		"cloud": func(r *rig, remote Remote) error { return remote.Sense(panel(r.header(""), r3.Vec{X: 2, Z: 0.5})) },
		"scan":  func(r *rig, remote Remote) error { return remote.Sense(r.sweep("", 2)) },
	} {
		t.Run(name, func(t *testing.T) {
			for _, forget := range []bool{false, true} {
				r, events := standing(t, nil), 0
				r.ok(take(r, func(e Event) error {
					if events++; events == 2 { // the work is done, and not yet handed over
						r.ok(r.wait(2 * time.Second))
						if r.expectOccupied(false, r3.Vec{X: 1, Y: 2}); forget {
							r.controller.ForgetSensed()
						}
					}
					return e(r.Bridge, r.now)
				}))
				r.expectOccupied(!forget, r3.Vec{X: 1, Y: 2})
				r.ok(take(r, func(e Event) error { return e(r.Bridge, r.now) }))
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
	r.ok(r.Sense(r.now, r.row(5))) // no snapshot has shown it yet
	events := 0
	r.ok(Remote(func(e Event) error {
		if events++; events > 1 {
			r.ok(r.wait(100 * time.Millisecond))
			r.expectOccupied(true, r3.Vec{X: 199, Y: 5})
			r.expectOccupied(false, r3.Vec{Y: 9})
		}
		return e(r.Bridge, r.now)
	}).Sense(r.row(9)))
	if events < 5 {
		t.Errorf("200 markers were taken in %d parts", events)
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
		_ = r.Sense(r.now, scene)
		_ = Remote(func(e Event) error {
			_ = r.wait(100 * time.Millisecond)
			_ = r.goal("odom", at(-3, 0, 0))
			if s := r.Status(); s.Reason != reason {
				t.Fatalf("the status is %+v, want reason %q", s, reason)
			}
			return e(r.Bridge, r.now)
		}).Sense(scene)
	}
}
