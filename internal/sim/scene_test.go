package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrto-go/nrto/controller"
)

var testScene = Scene{
	Obstacles: []Circle{{[]float64{1, 1}, 0.3}, {[]float64{-1, 0.5, 0.3}, 0.5}},
	Walls:     []Wall{{From: [2]float64{2, -1}, To: [2]float64{1.5, 2}}, {From: [2]float64{-2, -1}, To: [2]float64{0, -1}, Thickness: 0.3}, {}},
}

func TestDistanceIsToTheNearestSurface(t *testing.T) {
	near(t, "to a cylinder", testScene.Distance([3]float64{1, 0.5, 7}), 0.2, 1e-12)
	near(t, "to a sphere", testScene.Distance([3]float64{-1, 0.5, 1}), 0.2, 1e-12)
	near(t, "inside a wall", testScene.Distance([3]float64{-1, -1.05}), -0.1, 1e-12)
	near(t, "to a wall's end", testScene.Distance([3]float64{-2.3, -1.4}), 0.35, 1e-12)
}

func TestTheLaserTurnsWithTheRobot(t *testing.T) {
	s := must(NewScenario(TurtleBot3))
	s.Heading, s.Body.Laser.Noise, s.Obstacles = math.Pi/2, 0, []Circle{{[]float64{-2, 0}, 0.5}}
	scan, _ := must(NewRobot(s, 1)).Scan()
	if scan.Ranges[90] != 1.5 || !math.IsInf(float64(scan.Ranges[0]), 1) {
		t.Errorf("ahead %g, to the left %g; want +Inf and 1.5", scan.Ranges[0], scan.Ranges[90])
	}
}

func TestMarkersCoverTheWalls(t *testing.T) {
	walls, random := Scene{Walls: testScene.Walls}, rand.New(rand.NewPCG(3, 4))
	markers := walls.Markers()
	for range 20000 {
		p := [3]float64{6*random.Float64() - 3, 6*random.Float64() - 3}
		covered := slices.ContainsFunc(markers, func(o controller.Obstacle) bool {
			return math.Hypot(p[0]-o.Center[0], p[1]-o.Center[1]) <= o.Radius
		})
		if d := walls.Distance(p); d < 0 && !covered || d > 0.02 && covered {
			t.Fatalf("%v is %g from a wall, and covered is %t", p, d, covered)
		}
	}
}

func TestClutterBlocksTheStraightWayAndDependsOnTheSeed(t *testing.T) {
	s := must(LoadScenario("../../examples/scenarios/campaign-turtlebot3.yaml"))
	seen := map[float64]bool{}
	for seed := range uint64(30) {
		drawn, deepest := must(s.Draw(seed)), math.Inf(1)
		for x := 0.0; x < s.Goal[0]; x += 0.002 {
			deepest = min(deepest, drawn.Distance([3]float64{x}))
		}
		if ends := min(drawn.Distance(position(s.Start)), drawn.Distance(position(s.Goal))); deepest > 1e-3 || ends < s.Body.Radius+s.Clutter.Room {
			t.Errorf("seed %d: the straight way has a clearance of %g, and its ends %g", seed, deepest, ends)
		}
		seen[drawn.Obstacles[0].Radius], seen[drawn.Body.Delay] = true, true
	}
	if len(seen) != 60 || len(s.Obstacles) != 0 || s.Body.Gain[0] != 0.96 {
		t.Errorf("%d different values, want 60; the scenario is now %+v", len(seen), s)
	}
}

func TestClutterWithNoWayThroughIsRefused(t *testing.T) {
	s := must(NewScenario(TurtleBot3))
	s.Clutter = &Clutter{Count: [2]int{1, 1}, Radius: [2]float64{0.1, 0.1}, Room: 0.1}
	must(s.Draw(1))
	s.Walls = []Wall{{From: [2]float64{0.5, -5}, To: [2]float64{0.5, 5}}}
	if _, err := s.Draw(1); err == nil {
		t.Error("a scene was drawn behind a wall")
	}
}
