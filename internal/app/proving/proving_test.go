package proving

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/sim"
)

// Each way is followed in steps of 10 ms, by a simulated robot's own check for contact and by finite differences.
func TestEveryWayIsClearAndWithinTheLimits(t *testing.T) {
	const dt, rounding = 0.01, 1.001
	cases, _ := Choose(nil, nil, 501, 3)
	for _, c := range cases {
		s, p, err := c.site()
		if err != nil {
			t.Fatalf("%s: %v", c, err)
		}
		clearance, stops := s.Gauge(s.Body), s.stops
		for r := p.way.rest; r != nil; r = r.before {
			if len(stops) > 0 && r.at == stops[len(stops)-1] {
				stops = stops[:len(stops)-1]
			}
			if r.before == nil {
				break
			}
			last, speed, span := r.before.pose, 0.0, r.time-r.before.time
			for since := dt; since < span; since += dt {
				share := since / span
				here := r.before.toward(r.pose, 3*share*share-2*share*share*share)
				move, turned := r3.Sub(here.at, last.at), math.Abs(here.heading-last.heading)
				limit, now := s.forward, r3.Norm(move)/dt
				switch {
				case s.flies():
				case math.Abs(r3.Cross(move, here.ahead()).Z) > 1e-9:
					t.Fatalf("%s: the way slides sideways at %v", c, here)
				case turned > 0:
					limit, now = s.turn, turned/dt
				case r3.Dot(move, here.ahead()) < 0:
					limit = s.backward
				}
				if now > rounding*limit.speed || math.Abs(now-speed)/dt > rounding*limit.acceleration {
					t.Fatalf("%s: the speed goes from %g to %g at %v, beyond %v", c, speed, now, here, limit)
				}
				least := clearance(here.at, here.heading)
				for _, m := range s.Movers {
					least = min(least, from(&m, r.before.time+since, here.at)-m.Radius-s.reach)
				}
				if least < s.margin/8 {
					t.Fatalf("%s: the clearance is %g at %v", c, least, here)
				}
				last, speed = here, now
			}
		}
		if len(stops) > 0 || !(p.bound > 0 && p.bound < p.way.time) {
			t.Errorf("%s: the way misses %v, and takes %g s with a bound of %g s", c, stops, p.way.time, p.bound)
		}
	}
}

// box returns an empty hall of 8 by 6 m, for a robot of 1 by 0.5 m that goes at 1 m/s.
func box() *site {
	s := &site{robot: *newRobot(sim.TurtleBot3, "wheeled"), unit: 1.7, stops: []r3.Vec{{X: 1, Y: 1}, {X: 7, Y: 1}}}
	s.Body.Footprint = "[[0.5, 0.25], [0.5, -0.25], [-0.5, -0.25], [-0.5, 0.25]]"
	s.width, s.inner, s.reach, s.margin = 0.5, 0.25, math.Hypot(0.5, 0.25), 0.05
	s.forward, s.backward, s.turn = ability{1, 0.5}, ability{1, 0.5}, ability{1, 1}
	s.hall(8, 6)
	return s
}

func TestTheSearchKnowsWhatTheOutlineCannotPass(t *testing.T) {
	for width, want := range map[float64]bool{0.48: false, 0.58: false, 0.7: true} {
		s := box()
		s.block(area{3, 0, 5, 3}, 0, 0)
		s.block(area{3, 3 + width, 5, 6}, 0, 0)
		if _, found := prove(s); found != want {
			t.Errorf("a straight passage of %g m has a way: %t", width, found)
		}
	}
	// A rectangle of a by b gets round a right angle only in a corridor wider than (a/2 + b)/√2, here 0.707 m.
	for width, want := range map[float64]bool{0.7: false, 1: true} {
		s := box()
		s.block(area{0, width, 8 - width, 6}, 0, 0)
		s.stops = []r3.Vec{{X: 1, Y: width / 2}, {X: 8 - width/2, Y: 5}}
		if _, found := prove(s); found != want {
			t.Errorf("a corner of %g m has a way: %t", width, found)
		}
	}
}

func TestTheBoundIsJustUnderTheTrueLeastTime(t *testing.T) {
	s := box()
	// 5.8 m at 1 m/s, and 2 s that are lost to speeding up and slowing down.
	if p, _ := prove(s); math.Abs(p.bound-7.8) > 1e-9 {
		t.Errorf("the bound in the open is %g s", p.bound)
	}
	// The shortest way for the inner circle is two tangents and an arc round the wall's end.
	s.wall(4, 0, 4, 4)
	radius, apart := s.inner+thickness/2, math.Hypot(3, 3)
	length := 2*math.Sqrt(apart*apart-radius*radius) + 2*radius*(math.Pi/4+math.Asin(radius/apart))
	if p, _ := prove(s); p.bound > length+1.8 || p.bound < 0.88*(length+1.8) {
		t.Errorf("the bound round a wall is %g s, and the least time %g s", p.bound, length+1.8)
	}
}

func TestATrialTellsTheControllerOnlyOutlineAndLimits(t *testing.T) {
	allowed := []string{"footprint", "robot_radius", "limits.min", "limits.max", "limits.acceleration", "limits.speed", "limits.tilt", "goal.tolerance"}
	cases, _ := Choose(nil, nil, 601, 2)
	for _, c := range cases {
		trial, err := c.Draw(nil)
		if err != nil {
			t.Fatalf("%s: %v", c, err)
		}
		s := trial.Scenario
		for name := range maps.Keys(s.Parameters) {
			if !slices.Contains(allowed, name) || name == "limits.acceleration" && !slices.Contains(trial.blank.Traits, "declared") {
				t.Errorf("%s gives %s", c, name)
			}
		}
		settings, _ := s.Settings(nil)
		if s.Senses(sim.ByMarkers) || s.Senses(sim.ByMap) || experiment.Overhang(s, settings) > 1e-9 {
			t.Errorf("%s gives the site away, or a wrong outline:\n%s", c, trial.File)
		}
		// The site has been turned as a whole.
		site, p, _ := c.site()
		clearance, turned := site.Gauge(site.Body), s.Gauge(s.Body)
		for i, stop := range append([][]float64{s.Start, s.Goal}, s.Then...) {
			var at [3]float64
			copy(at[:], stop)
			before, after := clearance(site.stops[i], site.Heading), turned(r3.Vec{X: at[0], Y: at[1], Z: at[2]}, s.Heading)
			if math.Abs(before-after) > 1e-3 || s.TimeLimit < p.longest {
				t.Errorf("%s: the clearance of stop %d was %g and is %g, with %g s allowed", c, i, before, after, s.TimeLimit)
			}
		}
		if again, _ := c.Draw(nil); !bytes.Equal(again.File, trial.File) {
			t.Errorf("%s is drawn differently each time", c)
		}
	}
}

func TestEveryTraitCanBeChosen(t *testing.T) {
	for _, trait := range Traits {
		cases, err := Choose([]string{"rooms", "woods"}, []string{trait}, 1, 3)
		if err != nil || len(cases)%3 != 0 {
			t.Errorf("%s gives %v and %v", trait, cases, err)
		}
		for _, c := range cases {
			if has := kinds[c.kind].robot(c.dice()).traits; !slices.Contains(has, trait) {
				t.Errorf("%s was chosen for %s, and is %v", c, trait, has)
			}
		}
	}
}

func TestSmoothnessOfACubicAndASquareWave(t *testing.T) {
	s := smoothness{low: []float64{-1, -2}, high: []float64{1, 2}}
	for k := range 1001 {
		now := float64(k) / 300
		s.add(now, [3]float64{0.5 * now * now * now, now}, []float64{float64(k / 100 % 2), 1})
	}
	// The first command makes ten jumps of half its range, and the second none.
	if math.Abs(s.jerk()-3) > 1e-3 || s.variation != 2.5 {
		t.Errorf("the jerk is %g, and the variation %g", s.jerk(), s.variation)
	}
}
