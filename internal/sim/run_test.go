package sim

import (
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
)

func example(name string) *Scenario {
	return must(LoadScenario("../../examples/scenarios/" + name + ".yaml"))
}

func run(s *Scenario, seed uint64, overrides map[string]any) Outcome {
	o := must(Run(s, must(s.Settings(overrides)), seed, Observer{}))
	o.Status.SolveTime, o.Effort.Replanning, o.Effort.LongestReplan = 0, 0, 0
	return o
}

func arrives(t *testing.T, s *Scenario, seed uint64) Outcome {
	t.Helper()
	o := run(s, seed, nil)
	if !o.Reached || o.Contact || o.MinClearance <= 0 || 100*o.Status.Certified < 95*o.Status.Plans {
		t.Errorf("%+v", o)
	}
	return o
}

func TestTheLaserAloneFindsTheDoorway(t *testing.T) {
	s := example("doorway")
	for seed := range uint64(3) {
		near(t, "narrowest gap", arrives(t, s, seed).NarrowestGap, 0.6, 1e-9)
	}
}

func TestTheLaserAloneLeadsOutOfTheTrap(t *testing.T) {
	s := example("u-trap")
	for seed := range uint64(3) {
		if o := arrives(t, s, seed); o.Path < 4 {
			t.Errorf("a path of %.1f m cannot have gone round", o.Path)
		}
	}
}

func TestAQuadcopterArrivesByWrenchAndByBodyRates(t *testing.T) {
	s := example("quadcopter")
	arrives(t, s, 1)
	s.Body.BodyRates = true
	arrives(t, s, 2)
}

func TestASeedDeterminesARun(t *testing.T) {
	s := example("demo")
	first := arrives(t, s, 7)
	if again := run(s, 7, nil); !reflect.DeepEqual(again, first) {
		t.Errorf("first %+v, then %+v", first, again)
	}
	if other := run(s, 8, nil); other.Path == first.Path {
		t.Error("another seed gave the same run")
	}
}

func TestARobotWiderThanTheControllerThinksMakesContact(t *testing.T) {
	s := example("demo")
	s.Body.Radius = 0.3
	if o := run(s, 1, nil); !o.Contact || o.Reached || o.MinClearance >= 0 {
		t.Errorf("%+v", o)
	}
}

func TestARunThatCannotArriveEnds(t *testing.T) {
	s := example("demo")
	s.TimeLimit = 3
	if o := run(s, 1, nil); o.Reached || math.Abs(o.Time-3.5) > 0.1 {
		t.Errorf("out of time: %+v", o)
	}
	s.Goal = s.Obstacles[0].Center
	if o := run(s, 1, nil); o.Reached || o.Time > 1 || o.Status.Reason != controller.GoalBlocked {
		t.Errorf("goal in an obstacle: %+v", o)
	}
}

func TestLegsGoBackAndForth(t *testing.T) {
	s := must(NewScenario(TurtleBot3))
	s.Legs = 3
	var goals []float64
	o := must(Run(s, must(s.Settings(nil)), 1, Observer{Goal: func(_ time.Duration, g controller.Goal) { goals = append(goals, g.Position[0]) }}))
	if !o.Reached || len(goals) != 3 || [3]float64(goals) != [3]float64{2, 0, 2} || o.Path < 5.5 {
		t.Errorf("goals %v, %+v", goals, o)
	}
}
