package guide_test

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/guide"
	"github.com/nrto-go/nrto/internal/core/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func TestATubeMustClearAMoversEllipsoidOnlyWhileItGoesTowardIt(t *testing.T) {
	s, err := settings.NewSettings(map[string]any{"model": "quadcopter", "robot_radius": 0.2})
	if err != nil {
		t.Fatal(err)
	}
	robot := quadcopter.New(s)
	b := robot.Describe()
	// The walker comes along the x axis at 1 m/s. With half a step's way, the tube's centre must keep
	// 0.3 + 0.2 + 0.025 m, the ellipsoid's 0.2 m/s, and the tube's own width from it.
	for name, c := range map[string]struct {
		from, speed, width float64
		hidden             bool
		want               int
	}{
		"toward it":                   {from: 2, speed: 1, want: 14}, // 2 − 2t < 0.525 + 0.2t
		"in a wider tube":             {from: 2, speed: 1, width: 0.3, want: 11},
		"toward one that is hidden":   {from: 2, speed: 1, hidden: true},
		"at rest in its way":          {from: 1},
		"away from it, but too slow":  {from: 0.9, speed: -0.3},
		"clear until it has to brake": {from: 3.8, speed: 2, want: 20},
		"clear of it throughout":      {from: 6, speed: 2},
	} {
		states, tube := geom.Rows(21, b.NX), geom.Rows(21, b.NX*b.NX)
		for step, x := range states {
			x[0], x[3], tube[step][0] = c.speed*s.Dt*float64(step), c.speed, c.width*c.width
		}
		spread := geom.Growth{0, 0.2}
		walker := geom.Obstacle{
			Center: r3.Vec{X: c.from}, Radius: 0.3, Cylinder: true,
			Motion: &geom.Motion{Velocity: r3.Vec{X: -1}, Along: spread, Across: spread, Hidden: c.hidden},
		}
		hazards := guide.Hazards{Body: b, Movers: []geom.Obstacle{walker}}
		if got := hazards.FirstBreach(robot, states, tube); got != c.want {
			t.Errorf("%s: the first breach is at step %d, want %d", name, got, c.want)
		}
	}
}
