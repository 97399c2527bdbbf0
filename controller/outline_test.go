package controller_test

import (
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

// longRobot is 0.9 by 0.4 m, so the circle round it is 0.98 m wide.
const longRobot = "[[0.45, 0.2], [0.45, -0.2], [-0.45, -0.2], [-0.45, 0.2]]"

// room is closed but for a door of some width in the middle of its wall at x = 2.
func room(sensing string, door float64) func(*sim.Scenario) {
	side := door/2 + 0.05
	return func(s *sim.Scenario) {
		walls(sensing, [4]float64{2, side, 2, 1.5}, [4]float64{2, 1.5, -1.5, 1.5}, [4]float64{-1.5, 1.5, -1.5, -1.5},
			[4]float64{-1.5, -1.5, 2, -1.5}, [4]float64{2, -1.5, 2, -side})(s)
		s.Body.Footprint = longRobot
	}
}

func TestAnOutlinePassesADoorThatItsCircleCannot(t *testing.T) {
	for _, sensing := range []string{sim.ByMarkers, sim.ByLaser} {
		for _, start := range [][3]float64{{0, 0, 0}, {0.5, 0.8, 2}, {1, -0.7, 0}} {
			r := newRig(t, sim.TurtleBot3, params{"footprint": longRobot}, func(s *sim.Scenario) {
				room(sensing, 0.54)(s)
				s.Start, s.Heading = start[:2], start[2]
			})
			r.goTo(3.2, 0.4)
			r.arrive(60)
		}
	}
	r := newRig(t, sim.TurtleBot3, params{"robot_radius": 0.49}, room(sim.ByMarkers, 0.54))
	r.goTo(3.2, 0.4)
	r.run(2)
	r.expectStop(controller.NoRoute)
}

func TestAnOutlineBacksOutOfADoorThatItEnteredAskew(t *testing.T) {
	for i := range 8 {
		r := newRig(t, sim.TurtleBot3, params{"footprint": longRobot}, func(s *sim.Scenario) {
			room(sim.ByMarkers, 0.54)(s)
			s.Start = []float64{1 - 0.012*float64(i), -0.7}
		})
		r.goTo(3.2, 0.4)
		if r.arrive(60); r.reasons[controller.TubeBlocked] {
			t.Errorf("from start %d a certified tube was found blocked, by walls that never changed", i)
		}
	}
}

func TestAnOutlineDoesNotSwingIntoAWall(t *testing.T) {
	// It cannot turn where it stands, 8 cm from a wall.
	r := newRig(t, sim.TurtleBot3, params{"footprint": longRobot}, func(s *sim.Scenario) {
		walls(sim.ByMarkers, [4]float64{-3, -0.33, 3, -0.33})(s)
		s.Body.Footprint = longRobot
	})
	r.goTo(-1.5, 0.8)
	r.arrive(60)
}

func TestAnOutlineThatIsWedgedAgainstAWallWorksItselfFree(t *testing.T) {
	// Its tail or its nose is at the wall, and the goal is behind it.
	for _, start := range [][2]float64{{0.06, 0.3}, {0.06, -0.3}, {0.12, 0.48}, {0.12, -0.48}, {0.16, 0.6}, {0.16, -0.6}} {
		r := newRig(t, sim.TurtleBot3, params{"footprint": longRobot}, func(s *sim.Scenario) {
			walls(sim.ByMarkers, [4]float64{-3, -0.33, 3, -0.33})(s)
			s.Body.Footprint, s.Start, s.Heading = longRobot, []float64{0, start[0]}, start[1]
		})
		r.goTo(-1.5, 0.3)
		r.arrive(90)
	}
}

func TestTheRobotStaysInItsArea(t *testing.T) {
	// The short way round the obstacle, on the right, is outside the area.
	r := newRig(t, sim.TurtleBot3, params{"limits.area": "[-0.5, -0.15, 2.5, 1.2]"}, circles([3]float64{1, 0.15, 0.3}))
	r.watch = func() {
		if p := r.position(); p[1] < -0.15 || p[0] > 2.5 {
			t.Fatalf("the robot is at %.3f", p)
		}
	}
	for _, goal := range [][]float64{{2.49, -0.14}, {0, -0.14}} {
		r.goTo(goal...)
		r.arrive(30)
	}
	r.goTo(0, -1)
	r.run(0.5)
	r.expectStop("outside_area")
}

func TestARobotOutsideItsAreaCreepsBackOnlyFromNearBy(t *testing.T) {
	for edge, returns := range map[float64]bool{0.03: true, 0.5: false} {
		r := newRig(t, sim.TurtleBot3, params{"limits.area": []float64{-1, edge, 2, 2}}, nil)
		if r.goTo(1, 1); returns {
			r.arrive(20)
		} else {
			r.run(2)
			r.expectStop("outside_area")
		}
		if r.phases[controller.BackingAway] != returns {
			t.Errorf("%g m outside, the phases are %v", edge, r.phases)
		}
	}
}

func TestBadOutlinesAndAreasAreRefusedWithTheCause(t *testing.T) {
	for cause, values := range map[string]params{
		"footprint: ":  {"footprint": "[[1, 1], [-1, -1], [1, -1], [-1, 1]]"},
		"each minimum": {"limits.area": "[1, 0, -1, 2]"},
		"x_min":        {"limits.area": "[0, 1, 2]"},
	} {
		if _, err := controller.NewSettings(values); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v gives %v", values, err)
		}
	}
}

func TestARobotSlidesPastWhatIsTooCloseToItsSide(t *testing.T) {
	// The post is 4 cm from the middle of its side, where neither a turn nor a short move gains room.
	r := newRig(t, sim.TurtleBot3, params{"footprint": longRobot, "obstacles.padding": 0.08}, func(s *sim.Scenario) {
		circles([3]float64{0.02, 0.29, 0.05})(s)
		s.Body.Footprint = longRobot
	})
	r.goTo(2, 0)
	if r.arrive(60); !r.phases[controller.BackingAway] {
		t.Errorf("the phases are %v", r.phases)
	}
}

func TestAnOutlineBacksOutOfAnAisleThatItCannotTurnIn(t *testing.T) {
	for _, sensing := range []string{sim.ByMarkers, sim.ByLaser} {
		r := newRig(t, sim.TurtleBot3, params{"footprint": longRobot}, func(s *sim.Scenario) {
			walls(sensing, [4]float64{1, 0.4, 3.5, 0.4}, [4]float64{3.5, 0.4, 3.5, -0.4}, [4]float64{3.5, -0.4, 1, -0.4})(s)
			s.Body.Footprint = longRobot
		})
		r.goTo(2.6, 0)
		r.arrive(30)
		r.goTo(-1, 1)
		r.arrive(45)
	}
}

func TestAnOutlineThatCannotReverseTurnsBesideAWall(t *testing.T) {
	r := newRig(t, sim.Jackal, params{"limits.min": []float64{0, -2}}, walls(sim.ByLaser, [4]float64{-3, -0.31, 3, -0.31}))
	r.goTo(-1, 2)
	r.arrive(25)
}

func TestAJackalLeavesAWallThatItIsParkedBeside(t *testing.T) {
	r := newRig(t, sim.Jackal, nil, walls(sim.ByLaser, [4]float64{-3, -0.31, 3, -0.31}))
	r.goTo(-1, 2)
	r.arrive(20)
}
