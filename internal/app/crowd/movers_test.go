package crowd

import (
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/sim"
)

// among returns the scenario of a Jackal that drives 8 m along the x axis among people.
func among(sensing string, walls []sim.Wall, people ...[][3]float64) *sim.Scenario {
	s := must(sim.NewScenario(sim.Jackal))
	s.Parameters = map[string]any{"limits.min": []float64{-TopSpeed, -4}, "limits.max": []float64{TopSpeed, 4}}
	s.Sensing, s.Start, s.Goal, s.Heading, s.Scene = sensing, []float64{0, 0}, []float64{8, 0}, 0, sim.Scene{Walls: walls}
	s.Legs, s.Clutter, s.TimeLimit, s.Persevere = 1, nil, 40, true
	for _, path := range people {
		s.Movers = append(s.Movers, sim.Mover{Radius: personRadius, Path: path})
	}
	return s
}

func meet(sensing string, walls []sim.Wall, people ...[][3]float64) Summary {
	s := among(sensing, walls, people...)
	return Summarize([]Result{must(Cross(s, must(s.Settings(nil)), 1, sim.Observer{}))})
}

func TestRobotGetsOutOfTheWayOfPeopleWhoIgnoreIt(t *testing.T) {
	for _, sensing := range []string{sim.ByMarkers, sim.ByLaser, sim.ByPoints} {
		got := meet(sensing, nil, [][3]float64{{0, 7, 0}, {10, -5, 0}}, [][3]float64{{2, 6, 6}, {12, 6, -6}}, [][3]float64{{0, 7, 0.6}, {10, -5, 0.6}})
		if got.Arrived != 1 || got.Contacts != 0 || got.Time > 15 {
			t.Errorf("by %s: %d arrived in %.1f s, with %d contacts, %d moving toward", sensing, got.Arrived, got.Time, got.Contacts, got.Toward)
		}
	}
}

func TestRobotThatCannotGetAwayIsNotMovingTowardThePerson(t *testing.T) {
	corridor := []sim.Wall{{From: [2]float64{-1, 0.55}, To: [2]float64{9, 0.55}}, {From: [2]float64{9, -0.55}, To: [2]float64{-1, -0.55}}}
	for _, sensing := range []string{sim.ByMarkers, sim.ByLaser, sim.ByPoints} {
		// A runner comes down a corridor that has no room for both.
		if got := meet(sensing, corridor, [][3]float64{{4, 14, 0}, {12, -10, 0}}); got.Arrived != 1 || got.Contacts != 1 || got.Toward != 0 {
			t.Errorf("by %s: %d arrived in %.1f s, with %d contacts, %d moving toward", sensing, got.Arrived, got.Time, got.Contacts, got.Toward)
		}
	}
}

// flying returns the same task for a quadcopter at the height of their chests.
func flying(task *sim.Scenario) *sim.Scenario {
	s := must(sim.NewScenario(sim.Quadcopter))
	s.Sensing, s.Start, s.Goal, s.Heading, s.Scene = task.Sensing, append(task.Start, 1.2), append(task.Goal, 1.2), 0, task.Scene
	s.Legs, s.Clutter, s.TimeLimit, s.Persevere = 1, nil, 40, true
	return s
}

func TestFollowersGetOutOfTheWayToo(t *testing.T) {
	// Each would meet a robot that went straight: head on, from the left, and from behind.
	people := [][][3]float64{{{0, 8, 0}, {10, -4, 0}}, {{2, 4.5, 6}, {12, 4.5, -6}}, {{0, -9, 0.1}, {12, 15, 0.1}}}
	wheeled := among(sim.ByMarkers, nil, people...)
	wheeled.Parameters["planner.guide"] = "follower"
	for _, s := range []*sim.Scenario{wheeled, flying(among(sim.ByMarkers, nil, people...)), flying(among(sim.ByLaser, nil, people...))} {
		if got := must(Cross(s, must(s.Settings(nil)), 1, sim.Observer{})); !got.Arrived || len(got.Contacts) > 0 || got.Time > 25 {
			t.Errorf("a %s by %s: %s: %+v", s.Robot, s.Sensing, got.Title(), got.Contacts)
		}
	}
}

func TestQuadcopterThatCannotGetAwayIsNotFlyingTowardThePerson(t *testing.T) {
	corridor := []sim.Wall{{From: [2]float64{-1, 0.65}, To: [2]float64{9, 0.65}}, {From: [2]float64{9, -0.65}, To: [2]float64{-1, -0.65}}}
	corridor = append(corridor, sim.Wall{From: corridor[0].From, To: corridor[1].To})
	s := flying(among(sim.ByMarkers, corridor, [][3]float64{{3, 14, 0}, {11, -10, 0}}))
	s.Movers[0].Radius = 0.5
	if got := must(Cross(s, must(s.Settings(nil)), 1, sim.Observer{})); !got.Arrived || len(got.Contacts) != 1 || got.Contacts[0].Closing > sim.TowardSpeed {
		t.Errorf("%s: %+v", got.Title(), got.Contacts)
	}
}

func TestWaitingPlanIsMadeAgainOnlyForASurprise(t *testing.T) {
	// Somebody walks ahead of the robot and beside its way, and cuts across it after 4 s.
	s := among(sim.ByMarkers, nil, [][3]float64{{0, 0.5, 1}, {4, 4.5, 1}, {8, 4.5, -5}})
	s.Tracker.Rate, s.Tracker.Noise = 23, 0
	last, again := -1, []time.Duration{}
	must(Cross(s, must(s.Settings(nil)), 1, sim.Observer{Plan: func(now time.Duration, r *controller.Result, _ time.Duration) {
		if mpc.OutcomeOf(r).Job.Step == last && now > 2*time.Second {
			again = append(again, now)
		}
		last = mpc.OutcomeOf(r).Job.Step
	}}))
	if len(again) == 0 || again[0] < 4*time.Second || again[len(again)-1] > 5*time.Second {
		t.Errorf("plans were made again at %v, want that only just after the turn at 4 s", again)
	}
}
