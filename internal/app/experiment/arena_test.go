package experiment

import (
	"math"
	"testing"

	"github.com/nrto-go/nrto/internal/sim"
)

func TestArenaGoalsAreFreeAndOftenNearTheEdgeOrAnObstacle(t *testing.T) {
	for seed := range uint64(20) {
		s := DrawArena(*ArenaRobot(), 90, seed)
		var nearEdge, nearObstacle, goals int
		for goal, more := s.Target(0); more; goal, more = s.Target(goals) {
			toEdge, room := min(1.6-math.Abs(goal[0]), 1-math.Abs(goal[1])), s.Distance(goal)-0.0925
			if goals++; toEdge < 0 || room < 0.02 {
				t.Fatalf("seed %d: the goal %v is %g m inside, with %g m of room", seed, goal, toEdge, room)
			}
			if toEdge < 0.1 {
				nearEdge++
			}
			if room < 0.1 {
				nearObstacle++
			}
		}
		if goals != 90 || nearEdge < 30 || nearObstacle < 30 {
			t.Errorf("seed %d: of %d goals, %d are near the edge and %d near an obstacle", seed, goals, nearEdge, nearObstacle)
		}
	}
}

func TestATourGoesOnAfterAMissedGoalAndNotesLeavingTheArena(t *testing.T) {
	s := DrawArena(*ArenaRobot(), 1, 1)
	s.Obstacles = []sim.Circle{{Center: []float64{0, 0}, Radius: 0.3}}
	s.Start, s.Heading, s.Goal, s.Then = []float64{1, 0}, 0, []float64{0, 0}, [][]float64{{1.4, 0}, {1.9, 0}}
	settings, err := s.Settings(map[string]any{"robot_radius": 0.0925})
	if err != nil {
		t.Fatal(err)
	}
	tour, err := RunArena(s, settings, 1, sim.Observer{})
	if l := tour.Legs; err != nil || len(l) != 3 || l[0].Reached || !l[1].Reached || !l[2].Reached || l[1].Inside < 0.1 || l[2].Inside > -0.19 {
		t.Errorf("%+v, %v", tour, err)
	}
}
