package controller_test

import (
	"math"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

// sensed returns a robot that must get from the origin to (x, 0), in a room, by its laser.
func sensed(t *testing.T, robot string, x float64) *sim.Scenario {
	s, err := sim.NewScenario(robot)
	if err != nil {
		t.Fatal(err)
	}
	s.Sensing, s.Goal[0], s.TimeLimit = sim.ByLaser, x, 40
	s.Walls = fence([2]float64{-3, -1.5}, [2]float64{6, -1.5}, [2]float64{6, 1.5}, [2]float64{-3, 1.5}, [2]float64{-3, -1.5})
	return s
}

func fence(corners ...[2]float64) (walls []sim.Wall) {
	for i := 1; i < len(corners); i++ {
		walls = append(walls, sim.Wall{From: corners[i-1], To: corners[i]})
	}
	return walls
}

func post(x, y, size float64) sim.Box {
	return sim.Box{Center: [2]float64{x, y}, Size: [2]float64{size, size}}
}

// arrives runs a scenario that must end at its goal, and returns the outcome and the seconds spent stopped.
func arrives(t *testing.T, s *sim.Scenario) (outcome sim.Outcome, stopped float64) {
	t.Helper()
	settings, err := s.Settings(nil)
	if err != nil {
		t.Fatal(err)
	}
	outcome, err = sim.Run(s, settings, 1, sim.Observer{Tick: func(_ time.Duration, _ *sim.Robot, c *controller.Controller, _ controller.Command) bool {
		if c.Status().Phase == controller.Stopped {
			stopped += 1 / settings.ControlRate
		}
		return true
	}})
	if err != nil || !outcome.Reached || outcome.Contact {
		t.Fatalf("error %v, outcome %+v", err, outcome)
	}
	t.Logf("%.1f s, %.1f of them stopped, %.2f m, clearance %.3f m", outcome.Time, stopped, outcome.Path, outcome.MinClearance)
	return outcome, stopped
}

func TestDustNeitherStopsNorSlowsTheRobot(t *testing.T) {
	for _, robot := range []string{sim.TurtleBot3, sim.Jackal} {
		s := sensed(t, robot, 3)
		s.Boxes = []sim.Box{post(1.5, 0, 0.02)}
		clean, _ := arrives(t, s)
		s.Body.Laser.Specks = 0.02
		if dusty, stopped := arrives(t, s); dusty.Time > 1.15*clean.Time || stopped > 0.3 {
			t.Errorf("dust makes a %s take %.1f s for %.1f, and stops it for %.1f s", robot, dusty.Time, clean.Time, stopped)
		}
	}
}

func TestTheRobotDoesNotBackOrSwingIntoWhatItCannotSee(t *testing.T) {
	// Each post stands 4 cm behind its robot, and the goal is behind that.
	for _, c := range []struct {
		robot        string
		behind, view float64
	}{{sim.TurtleBot3, -0.195, 1.2}, {sim.TurtleBot3, -0.195, 3.8}, {sim.Jackal, -0.344, 1.2}, {sim.Jackal, -0.344, 3.8}} {
		s := sensed(t, c.robot, -1.5)
		s.Body.Laser.FieldOfView, s.Boxes = c.view, []sim.Box{post(c.behind, 0.02, 0.1)}
		t.Run(c.robot, func(t *testing.T) { arrives(t, s) })
	}
}

func TestTheRouteUsesAllOfAMap(t *testing.T) {
	// The way out of a trap begins 15 m from its far end, well beyond any sensor's range.
	s := sensed(t, sim.Jackal, 18)
	s.Sensing, s.Walls = sim.ByMap, fence([2]float64{2, 2}, [2]float64{17, 2}, [2]float64{17, -2}, [2]float64{2, -2})
	if outcome, _ := arrives(t, s); outcome.Path > 22 {
		t.Errorf("it drove %.1f m, so it went into the trap", outcome.Path)
	}
}

func TestBothRobotsGetPastWhatOnlyACloudShows(t *testing.T) {
	for robot, height := range map[string]float64{sim.Jackal: 0.15, sim.Quadcopter: 2.5} {
		s := sensed(t, robot, 5)
		s.Sensing, s.Walls = sim.ByPoints, nil
		s.Boxes = []sim.Box{{Center: [2]float64{2.5, 0.1}, Size: [2]float64{0.6, 1}, Heights: [2]float64{0, height}}}
		t.Run(robot, func(t *testing.T) {
			if outcome, _ := arrives(t, s); math.IsInf(outcome.MinClearance, 1) || outcome.Status.Obstacles == 0 {
				t.Errorf("the box was not in the way: %+v", outcome)
			}
		})
	}
}
