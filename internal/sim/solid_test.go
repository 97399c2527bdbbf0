package sim

import (
	"math"
	"testing"
	"time"
)

func TestClearanceIsFromTheTrueOutline(t *testing.T) {
	post := func(x, y float64) Scene { return Scene{Obstacles: []Circle{{[]float64{x, y}, 0.1}}} }
	box := func(b Box) Scene { return Scene{Boxes: []Box{b}} }
	for name, c := range map[string]struct {
		heading float64
		scene   Scene
		want    float64
	}{
		"a post ahead":            {0, post(1, 0.1), 1 - 0.254 - 0.1},
		"a post beside":           {math.Pi / 2, post(1, 0.1), 1 - 0.215 - 0.1},
		"a post off a corner":     {0, post(0.254+0.3, 0.215+0.4), 0.4},
		"a post in the side":      {0, post(0, 0.2), -0.115},
		"a corner toward a wall":  {math.Atan2(0.215, 0.254), Scene{Walls: []Wall{{From: [2]float64{1, -5}, To: [2]float64{1, 5}}}}, 0.95 - math.Hypot(0.254, 0.215)},
		"a thin box right across": {0, box(Box{Center: [2]float64{0.2, 0}, Size: [2]float64{0.02, 4}}), -0.064},
		"the corner of a box":     {0, box(Box{Center: [2]float64{2, 0}, Size: [2]float64{1, 1}, Heading: math.Pi / 4}), 2 - math.Sqrt(0.5) - 0.254},
		"a pallet":                {0, box(Box{Center: [2]float64{2, 0}, Size: [2]float64{1, 1}, Heights: [2]float64{0, 0.1}}), 1.5 - 0.254},
		"a table overhead":        {0, box(Box{Size: [2]float64{1, 1}, Heights: [2]float64{0.7, 0.75}}), math.Inf(1)},
	} {
		s := must(NewScenario(Jackal))
		s.Heading, s.Scene = c.heading, c.scene
		if got := must(NewRobot(s, 1)).Clearance(); got != c.want && !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%s: clearance %g, want %g", name, got, c.want)
		}
	}
}

func TestAContactWithAMoverSaysWhoWasMoving(t *testing.T) {
	s := must(NewScenario(Jackal))
	s.Body.Drop, s.Heading = 0, math.Pi
	s.Movers = []Mover{
		{Radius: 0.246, Path: [][3]float64{{1, 1.5, 0}, {2.1, 0.4, 0}}}, // walks into the robot from behind
		{Radius: 0.25, Path: [][3]float64{{0, -2, 0}, {9, -2, 0}}},      // stands in its way
		{Radius: 0.25, Path: [][3]float64{{0, -1, 0}, {1, -1, 0}}},      // has left by then
	}
	r := must(NewRobot(s, 1))
	r.Advance(3 * time.Second)
	r.Command([]float64{1, 0})
	r.Advance(7 * time.Second)
	touches := r.touches
	if len(touches) != 2 || touches[0].Mover != 0 || touches[1].Mover != 1 {
		t.Fatalf("touches %+v", touches)
	}
	near(t, "the time of the first", touches[0].Time, 2, 0.006)
	near(t, "the first mover's age", touches[0].Age, 1, 0.006)
	near(t, "closing at rest", touches[0].Closing, 0, 0)
	near(t, "closing under way", touches[1].Closing, 0.95, 0.1)
}

func TestAMoverLoops(t *testing.T) {
	m := Mover{Path: [][3]float64{{0, 0, 0}, {1, 2, 0}, {3, 2, 4}}, Period: 4}
	if at, present := m.At(10); !present || at != [2]float64{2, 2} {
		t.Errorf("at 10 s it is at %v, present %t", at, present)
	}
	if _, present := m.At(7.5); present {
		t.Error("it is there between its path's end and the next beginning")
	}
}

// The positions are those of Gazebo 11's PoseAnimation, for an open path and a closed one.
func TestASplineIsGazebos(t *testing.T) {
	for end, want := range map[[3]float64][][3]float64{
		{8, -1, 3}: {{0.3, 0.516, -0.126}, {2, 2.2109375, 0.8359375}, {6.5, 0.5, 3.75}, {8.7, 1.484, -0.294}},
		{8, 0, 0}:  {{0.3, 0.369, -0.42}, {2, 2.1875, 0.90625}, {6.5, 0.875, 2.25}, {8.7, 1.421, -0.42}},
	} {
		m := Mover{Path: [][3]float64{{0, 0, 0}, {1, 2, 0}, {5, 2, 4}, end}, Spline: true, Period: 8}
		for _, w := range want {
			at, _ := m.At(w[0])
			near(t, "x", at[0], w[1], 1e-9)
			near(t, "y", at[1], w[2], 1e-9)
		}
	}
}

func TestTheJackalIsLateSlowAndTurnsUnderItsCommand(t *testing.T) {
	s := must(NewScenario(Jackal))
	s.Body.Drop, s.Change.Factor = 0, 0
	r := must(NewRobot(s, 1))
	r.Command([]float64{1.5, 1})
	r.Advance(80 * time.Millisecond)
	near(t, "speed at the end of the delay", r.velocity.X, 0, 0)
	r.Advance(180 * time.Millisecond)
	near(t, "speed after 0.1 s at the limit of traction", r.velocity.X, 0.4, 1e-9)
	r.Advance(3 * time.Second)
	near(t, "turn rate", r.rates.Z, 0.65+0.02*1.425, 1e-6)
	near(t, "outward slide", r.velocity.Y, -(0.02+0.03*1.425)*r.rates.Z, 1e-6)
}
