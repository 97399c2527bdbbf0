package sim

import (
	"math"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/base/yamlfile"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	byCamera = "body: {lidar: {rows: 36, columns: 48, field_of_view: [1.4, 0.9], max_range: 8, rate: 10, mount: [0.1, 0, 0]}}\n"
	byLidar  = "body: {lidar: {rows: 16, columns: 180}}\n"
)

// flight returns the scenario of a quadcopter that knows the scene by its clouds alone.
func flight(text string) *Scenario {
	return must(DecodeScenario(must(yamlfile.Parse("flight.yaml", []byte("robot: quadcopter\nsensing: points\ntime_limit: 45\n"+text)))))
}

// watched runs a scenario, which must end at the goal without a contact.
func watched(t *testing.T, s *Scenario, each func(r *Robot, c *controller.Controller)) Outcome {
	t.Helper()
	o := must(Run(s, must(s.Settings(nil)), 1, Observer{Tick: func(_ time.Duration, r *Robot, c *controller.Controller, _ controller.Command) bool {
		each(r, c)
		return true
	}}))
	if !o.Reached || o.Contact {
		t.Fatalf("%+v", o)
	}
	return o
}

func TestAQuadcopterFliesByWhatItHasSeen(t *testing.T) {
	for name, scene := range map[string]struct {
		text    string
		highest float64
	}{
		"under a ceiling, through a door": {`start: [0, 0, 1]
goal: [5, -1, 1.4]
walls: [{from: [2.5, -4], to: [2.5, 0.5]}, {from: [2.5, 1.9], to: [2.5, 4]}]
boxes: [{center: [2, 0], size: [8, 8], heights: [2.4, 2.5]}]`, 2},
		"round a wall without a top":  {"start: [0, 0, 1.2]\ngoal: [5, 0, 1.2]\nwalls: [{from: [2.5, -2.5], to: [2.5, 2.5]}]", 2},
		"to a goal behind its back":   {"start: [0, 0, 1.5]\ngoal: [-6, 1, 1.5]\nwalls: [{from: [-3, -1], to: [-3, 2]}]", 2.3},
		"to a goal beside it":         {"start: [0, 0, 1.5]\ngoal: [0, -5, 1.5]\nobstacles: [{center: [0.1, -2.5], radius: 0.3}]", 2.3},
		"from under a roof onto that": {"start: [0, 0, 1]\ngoal: [0, 0, 3]\nboxes: [{center: [0, 0], size: [2, 2], heights: [1.9, 2]}]", 3.7},
		"from over limits.ceiling, past what is under it": {`start: [0, 0, 2.3]
goal: [8, 0, 1.2]
parameters: {limits.ceiling: 2}
boxes: [{center: [0, 0], size: [1.5, 1.5], heights: [0, 1.75]}]`, 2.5},
		"past somebody who comes on": {"start: [0, 0, 1.2]\ngoal: [12, 0, 1.2]\nmovers: [{radius: 0.25, path: [[0, 12, 0.05], [20, -12, 0]]}]", 2.3},
	} {
		for sensor, body := range map[string]string{"camera": byCamera, "lidar": byLidar} {
			t.Run(name+", by "+sensor, func(t *testing.T) {
				t.Parallel()
				var highest float64
				var tracked bool
				s := flight(body + scene.text)
				watched(t, s, func(r *Robot, c *controller.Controller) {
					highest, tracked = max(highest, r.Truth().Position[2]), tracked || len(c.Movers()) > 0
				})
				if highest > scene.highest || len(s.Movers) > 0 && !tracked {
					t.Errorf("it rose to %.2f m; that it tracked a mover is %v", highest, tracked)
				}
			})
		}
	}
}

func TestACameraFacesTheFlightAndThenTheGoalsHeading(t *testing.T) {
	var heading float64
	watched(t, flight(byCamera+"start: [0, 0, 1.5]\ngoal: [-1, 7, 1.5]\nparameters: {goal.use_heading: true}"), func(r *Robot, _ *controller.Controller) {
		truth := r.Truth()
		heading = Heading(truth)
		if v := truth.Linear; math.Hypot(v[0], v[1]) > 1 && math.Abs(math.Atan2(v[1], v[0])) > 0.7 {
			t.Fatalf("at %.2f its velocity is %.2f in its own axes", truth.Position, v)
		}
	})
	near(t, "the heading at the end", heading, 0, 0.15)
}

func TestAForestIsCrossedAtTheSpeedLimit(t *testing.T) {
	var fastest float64
	o := watched(t, example("forest"), func(r *Robot, _ *controller.Controller) {
		velocity := r.Truth().Linear
		fastest = max(fastest, geom.Norm(geom.Vec(velocity[:])))
	})
	// At the limit its 50 m take 10 s, and the turn before them 3 s.
	if o.Time > 17 || fastest > 5 || fastest < 4.5 {
		t.Errorf("it took %.1f s, at up to %.2f m/s", o.Time, fastest)
	}
}

func TestAShortSightedQuadcopterCanStopWithinItsView(t *testing.T) {
	s := flight(`body: {lidar: {rows: 16, columns: 180, field_of_view: [6.28, 1], max_range: 3}}
parameters: {limits.speed: 8}
start: [0, 0, 1]
goal: [25, 0, 1]
walls: [{from: [18, -1.5], to: [18, 1.5]}]`)
	watched(t, s, func(r *Robot, c *controller.Controller) {
		position := r.Truth().Position
		if p := c.Policy(); p != nil && geom.Distance(geom.Vec(p.XBar[len(p.UBar)]), geom.Vec(position[:])) > 3 {
			t.Fatalf("at %.2f its stop ends at %.2f", position, p.XBar[len(p.UBar)][:3])
		}
	})
}
