package wire

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// expectHeld runs the controller for a second, and checks that it commands
// motion if, and only if, there is no reason.
func (r *rig) expectHeld(reason controller.Reason, words ...string) {
	r.Helper()
	var solver controller.Solver
	moving := false
	for range 20 {
		r.ok(r.wait(50 * time.Millisecond))
		command, request := r.controller.Tick(r.now)
		if request != nil {
			r.controller.Deliver(r.now, solver.Solve(request))
		}
		moving = moving || command.U[0] != 0 || command.U[1] != 0
	}
	s := r.Status()
	if s.Reason == supervisor.Overridden { // the rig's robot never moves
		s.Reason = ""
	}
	if s.Reason != reason || moving != (reason == "") {
		r.Fatalf("moving is %v with status %+v, want reason %q", moving, s, reason)
	}
	r.names(errors.New(s.Detail), words...)
}

func underWay(t *testing.T) *rig {
	r := newRig(t, nil)
	r.ok(r.wait(time.Second))
	r.ok(r.goal("odom", at(1, 3, 0)))
	r.expectHeld("")
	return r
}

func TestARefusedMarkerHoldsTheRobotUntilDeleted(t *testing.T) {
	for _, spoil := range []func(*msgs.Marker){
		func(m *msgs.Marker) { m.Pose.Position.X = math.NaN() },
		func(m *msgs.Marker) { m.Type = msgs.MarkerCubeList },
		func(m *msgs.Marker) { m.Type, m.Scale.Y = msgs.MarkerCube, -1 },
		func(m *msgs.Marker) { m.Type, m.Scale.Z = msgs.MarkerCube, math.NaN() },
		func(m *msgs.Marker) { m.Action = 7 },
		func(m *msgs.Marker) { m.Header.FrameID = strings.Repeat("f", 2000) },
	} {
		r := underWay(t)
		m := r.cylinder("odom", "thing", 5, 5)
		spoil(&m)
		r.names(r.send(m), "thing")
		r.expectHeld(controller.BadObstacle, "thing")
		r.ok(r.send(msgs.Marker{Namespace: "thing", Action: msgs.MarkerDelete}))
		r.expectHeld("")
	}
}

func TestMarkersRefusedBeforeTheFirstStateAreRemembered(t *testing.T) {
	r := newRig(t, map[string]any{"obstacles.max_count": 1})
	r.names(r.send(r.cylinder("odom", "a", 5, 5), r.cylinder("odom", "b", 5, 6), r.cylinder("odom", "c", 5, 7)), "max_count")
	r.names(r.wait(time.Second), "max_count")
	r.ok(r.goal("odom", at(1, 3, 0)))
	r.ok(r.send(msgs.Marker{Namespace: "a", Action: msgs.MarkerDelete}, msgs.Marker{Namespace: "b", Action: msgs.MarkerDelete}))
	r.expectHeld(controller.TooManyObstacles, `"c"`)
	r.ok(r.send(r.cylinder("odom", "c", 5, 7)))
	r.expectHeld("")
}

func TestACubeGetsItsBoundingCylinderAndAnArrowNothing(t *testing.T) {
	for pitch, want := range map[float64]float64{0: math.Hypot(0.3, 0.4), math.Pi / 2: math.Hypot(1, 0.4)} {
		r := underWay(t)
		cube, arrow := r.cylinder("odom", "cube", 5, 5), r.cylinder("odom", "arrow", 1, 1)
		cube.Type, cube.Scale, cube.Pose.Orientation = msgs.MarkerCube, msgs.Vector3{X: 0.6, Y: 0.8, Z: 2}, Orientation(0, pitch, 1)
		arrow.Type = msgs.MarkerArrow
		r.names(r.send(cube, arrow), "arrow")
		if got := r.controller.Obstacles(); len(got) != 1 || !got[0].Cylinder || math.Abs(got[0].Radius-want) > 1e-9 {
			t.Errorf("obstacles %+v, want a cylinder of radius %g", got, want)
		}
		r.expectHeld("")
	}
}

func TestScansThatCannotBePlacedHoldTheRobot(t *testing.T) {
	r := underWay(t)
	scan := func() error {
		return r.Sense(r.now, &msgs.LaserScan{Header: r.header("laser"), AngleIncrement: 0.1, RangeMax: 5, Ranges: []float32{9, 9}})
	}
	r.names(scan(), "no transform")
	r.expectHeld(controller.BadScan, `"laser"`, `"base_footprint"`, "scan.timeout")
	r.link("base_footprint", "laser", msgs.Pose{Orientation: Orientation(0, 1, 0)})
	r.names(scan(), "not level")
	r.expectHeld(controller.BadScan, "not level")
	r.link("base_footprint", "laser", at(0, 0, 0))
	r.ok(scan())
	r.expectHeld("")
}
