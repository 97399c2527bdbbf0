package wire

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

func TestAMarkerIsCoveredWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, model := range []string{"unicycle", "quadcopter"} {
		r := standing(t, map[string]any{"model": model})
		r.link("odom", "room", msgs.Pose{Orientation: Orientation(0.1, 0, 1)})
		for trial := range 150 {
			tilt := float64(trial / 3 % 2)
			roll, pitch, yaw := tilt*7*rng.Float64(), tilt*7*rng.Float64(), 7*rng.Float64()
			m := r.cylinder("room", "", 5, 5)
			m.ID, m.Type, m.Pose.Orientation = int32(trial), 1+int32(trial%3), Orientation(roll, pitch, yaw)
			m.Scale = msgs.Vector3{X: 0.02 + 3*rng.Float64(), Y: 0.02 + rng.Float64(), Z: 0.02 + 2*rng.Float64()}
			r.ok(r.send(msgs.Marker{Action: msgs.MarkerDeleteAll}, m))
			place := rigid.Euler(r3.Vec{}, 0.1, 0, 1).After(rigid.Euler(r3.Vec{X: 5, Y: 5}, roll, pitch, yaw))
			for range 50 {
				// A point on the ball, on the cylinder's rims, or at the cube's corners.
				p := geom.Direction(r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()})
				switch m.Type {
				case msgs.MarkerCube:
					p = r3.Vec{X: math.Copysign(1, p.X), Y: math.Copysign(1, p.Y), Z: math.Copysign(1, p.Z)}
				case msgs.MarkerCylinder:
					p = r3.Add(geom.Direction(r3.Vec{X: p.X, Y: p.Y}), r3.Vec{Z: math.Copysign(1, p.Z)})
				}
				p = place.Apply(r3.Vec{X: p.X * m.Scale.X / 2, Y: p.Y * m.Scale.Y / 2, Z: p.Z * m.Scale.Z / 2})
				if d := geom.LeastClearanceWithin(p, r.snapshot().Near(nil, p, 0.1), 1); d > 1e-9 {
					t.Fatalf("to a %s, %v is %.3f m outside the cover of %+v", model, p, d, m)
				}
			}
		}
	}
}

func TestALongMarkerLeavesRoomBesideIt(t *testing.T) {
	for kind, scale := range map[int32]msgs.Vector3{
		msgs.MarkerCube: {X: 0.2, Y: 0.2, Z: 4}, msgs.MarkerSphere: {X: 0.2, Y: 0.2, Z: 4}, msgs.MarkerCylinder: {X: 0.2, Y: 0.2, Z: 4},
	} {
		for _, model := range []string{"unicycle", "quadcopter"} {
			r := standing(t, map[string]any{"model": model})
			m := r.cylinder("odom", "", 5, 5)
			m.Type, m.Scale, m.Pose.Orientation = kind, scale, Orientation(0, math.Pi/2, 0) // it lies along x
			r.ok(r.send(m))
			r.expectClearance(r3.Vec{X: 5, Y: 5.5}, 0.4, 0)
			r.expectClearance(r3.Vec{X: 8, Y: 5}, 1, 0.1)
			r.expectOccupied(model == "unicycle", r3.Vec{X: 5, Y: 5, Z: 1})
		}
	}
}

func TestLateTransformsAreSortedIntoPlace(t *testing.T) {
	r := standing(t, nil)
	start := r.now
	for _, seconds := range []int{0, 8, 4, 2, 6} {
		r.now = start + time.Duration(seconds)*time.Second
		r.link("odom", "cart", at(float64(seconds*seconds), 0, 0))
	}
	r.now = start + 3*time.Second
	m := r.cylinder("cart", "", 0, 1)
	r.now = start + 8*time.Second
	r.ok(r.send(m))
	r.near("the obstacle", r.controller.Obstacles()[0].Center, 10, 1)
}

func TestTransformsSurviveAClockThatIsSetBack(t *testing.T) {
	for _, own := range []bool{true, false} {
		r := standing(t, nil)
		r.link("map", "odom", at(0, 0, 0))
		r.ok(r.send(r.cylinder("map", "", 5, 5)))
		back := &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: r.header("map"), ChildFrameID: "odom", Translation: msgs.Vector3{X: 1}, Rotation: Orientation(0, 0, 0)}}}
		back.Transforms[0].Header.Stamp.Sec -= 50
		if own {
			r.now -= 50 * time.Second
			r.ok(r.wait(50 * time.Millisecond))
		} else {
			for range maxOutdated {
				r.names(r.Transforms(back, false), "over 10 s older")
			}
		}
		r.ok(r.Transforms(back, false))
		r.ok(r.wait(time.Second))
		r.near("the obstacle", r.controller.Obstacles()[0].Center, 4, 5)
	}
}

func TestACorrectionOfTheMapMovesNoMarker(t *testing.T) {
	r := standing(t, nil)
	for i := range 40 {
		// The map is turned by a quarter from the odometry, and corrected by 10 cm twice a second.
		r.link("map", "odom", at(0.1*float64(i/5%2), 0, math.Pi/2))
		r.ok(r.wait(100 * time.Millisecond))
		r.ok(r.send(r.cylinder("map", "post", 5, 5), r.cylinder("map", "walker", 0.1*float64(i), 8)))
		moving := r.controller.Movers()
		if i > 0 && (len(moving) != 1 || geom.Distance(moving[0].Motion.Velocity, r3.Vec{Y: -1}) > 0.05) {
			t.Fatalf("after %d messages %d things move, the last at %+v", i+1, len(moving), moving[len(moving)-1].Motion)
		}
	}
}
