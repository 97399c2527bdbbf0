package wire

import (
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
)

// grid has square cells of 5 cm, and its value at each cell's centre.
func grid(header msgs.Header, cells int, origin msgs.Pose, value func(x, y float64) byte) *sensormsg.OccupancyGrid {
	m := &sensormsg.OccupancyGrid{Header: header, Resolution: 0.05, Width: uint32(cells), Height: uint32(cells), Origin: origin, Data: make([]byte, cells*cells)}
	for i := range m.Data {
		m.Data[i] = value(0.05*(float64(i%cells)+0.5), 0.05*(float64(i/cells)+0.5))
	}
	return m
}

// pillar is a square of 0.4 m round (3, 1), with Nav2's inflation for a robot of a radius, if that is not zero.
func pillar(radius float64) func(x, y float64) byte {
	return func(x, y float64) byte {
		switch d := math.Hypot(max(0, math.Abs(x-3)-0.2), max(0, math.Abs(y-1)-0.2)); {
		case d == 0:
			return sensormsg.Occupied
		case radius == 0:
			return sensormsg.Unknown
		case d <= radius:
			return sensormsg.Inscribed
		default:
			return byte(98 * math.Exp(-3*(d-radius)))
		}
	}
}

func (r *rig) expectClearance(p r3.Vec, want, over float64) {
	if r.Helper(); !(math.Abs(want-over/2-r.snapshot().Clearance(p, 99)) <= over/2+1e-6) {
		r.Errorf("the clearance at %v is %.4f m, want %.4f less up to %g", p, r.snapshot().Clearance(p, 99), want, over)
	}
}

func TestAMapFollowsItsFrameAndACostmapIsNotGrownTwice(t *testing.T) {
	for _, inflation := range []float64{0, 0.22} {
		r := newRig(t, nil)
		r.ok(r.Sense(r.now, grid(r.header("map"), 100, at(10, 0, math.Pi/2), pillar(inflation)))) // latched before all else
		r.link("map", "odom", at(5, 0, 0))
		r.ok(r.wait(time.Second))
		r.expectClearance(r3.Vec{X: 4, Y: 2}, 0.8, 0)
		r.link("map", "odom", at(5, 0.3, 0))
		r.ok(r.wait(time.Second))
		r.expectClearance(r3.Vec{X: 4, Y: 2}, 0.5, 0)
		r.ok(r.goal("map", at(9, 3, 0)))
		if r.controller.Tick(r.now); r.Status().Reason != controller.GoalBlocked {
			t.Errorf("with a goal in the pillar, the status is %+v", r.Status())
		}

		r.ok(r.Sense(r.now, grid(r.header("odom"), 100, at(-5, 0, 0), pillar(inflation))))
		r.expectClearance(r3.Vec{X: -2}, 0.8, 0)
		r.expectClearance(r3.Vec{X: 4, Y: 2}, 0.5, 0)
		r.ok(r.Sense(r.now, &sensormsg.OccupancyGrid{Header: r.header("map")}))
		r.expectOccupied(false, r3.Vec{X: 4, Y: 2.5})
	}
}

func TestAMapThatCannotBeUsedHoldsTheRobotUntilOneCan(t *testing.T) {
	for cause, spoil := range map[string]func(*sensormsg.OccupancyGrid){
		"is 101 by 100":  func(m *sensormsg.OccupancyGrid) { m.Width++ },
		"over the limit": func(m *sensormsg.OccupancyGrid) { m.Width, m.Height = 1<<16, 1<<16 },
		"resolution":     func(m *sensormsg.OccupancyGrid) { m.Resolution = 0 },
		"finite":         func(m *sensormsg.OccupancyGrid) { m.Origin.Position.X = math.NaN() },
		"level":          func(m *sensormsg.OccupancyGrid) { m.Origin.Orientation = Orientation(1, 0, 0) },
	} {
		r := standing(t, nil)
		m := grid(r.header("odom"), 100, msgs.Pose{}, pillar(0))
		spoil(m)
		r.names(r.Sense(r.now, m), cause)
		r.expectReason(controller.BadObstacle, cause)
		r.ok(r.Sense(r.now, grid(r.header("odom"), 100, msgs.Pose{}, pillar(0))))
		r.expectReason("")
	}

	r := standing(t, nil)
	r.names(r.Sense(r.now, grid(r.header("map"), 100, msgs.Pose{}, pillar(0))), `"map"`, `"odom"`)
	r.expectReason(NoTransform, "map.topic")
	r.link("map", "odom", at(0, 0, 0))
	r.ok(r.wait(time.Second))
	r.expectReason("")
	for i := range maxMaps {
		frame := fmt.Sprint("floor", i)
		r.link("map", frame, at(0, 0, 0))
		_ = r.Sense(r.now, grid(r.header(frame), 100, msgs.Pose{}, pillar(0)))
	}
	r.expectReason(controller.BadObstacle, "limit of 4")
}
