package controller_test

import (
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/sim"
)

var pillar = circles([3]float64{1.5, 0.1, 0.3})

func TestQuadcopterFliesRoundAnObstacleWithinItsLimits(t *testing.T) {
	for _, variant := range []string{"wrench", "body rates", "poses alone"} {
		t.Run(variant, func(t *testing.T) {
			r := newRig(t, sim.Quadcopter, params{"limits.speed": 1.2, "limits.tilt": 0.35}, func(s *sim.Scenario) {
				pillar(s)
				s.Body.BodyRates = variant == "body rates"
			})
			r.sense = func(o *controller.Observation) bool { o.HasTwist = variant != "poses alone"; return true }
			r.watch = func() {
				o := r.robot.Truth()
				speed := math.Sqrt(o.Linear[0]*o.Linear[0] + o.Linear[1]*o.Linear[1] + o.Linear[2]*o.Linear[2])
				if tilt := 2 * math.Asin(math.Hypot(o.Orientation[0], o.Orientation[1])); speed > 1.2 || tilt > 0.35 {
					t.Fatalf("the speed is %.2f m/s and the tilt %.2f rad", speed, tilt)
				}
			}
			r.goTo(3, 0, 1.5)
			r.arrive(25)
			if s := r.Status(); float64(s.Certified) < 0.95*float64(s.Plans) {
				t.Errorf("%d of %d plans were certified", s.Certified, s.Plans)
			}
			if r.run(5); r.distance([3]float64{3, 0, 1.5}) > 0.15 {
				t.Errorf("it has drifted to %.2f", r.position())
			}
		})
	}
}

func TestHoverTakesUpMassAndWindThroughTheCentre(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, func(s *sim.Scenario) {
		s.Heading, s.Body.Mass, s.Body.Gust, s.Body.Wind = 2, 1.15, 0, [3]float64{4, 0, 0}
	})
	r.run(15)
	if d := r.distance([3]float64{0, 0, 1}); d > 0.03 || math.Abs(r.heading()-2) > 0.03 {
		t.Errorf("it hovers %.3f m off, heading %.2f", d, r.heading())
	}
	r.expect(controller.Idle, "")
}

func TestGoalAtHeightZeroKeepsTheHeightAndOneInTheFloorIsRefused(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, nil)
	r.goTo(1, 0, 0.1)
	r.expect(controller.Stopped, controller.GoalBlocked)
	r.goTo(1, 0, 0)
	if r.arrive(10); math.Abs(r.position()[2]-1) > 0.1 {
		t.Errorf("the height is %.2f m", r.position()[2])
	}
}

func TestQuadcopterTakesOffAndClimbsPastASphere(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, func(s *sim.Scenario) {
		s.Start, s.Obstacles = []float64{0, 0, 0.2}, []sim.Circle{{Center: []float64{0, 0, 1.8}, Radius: 0.3}}
	})
	r.goTo(0, 0, 3)
	r.arrive(25)
}

func TestQuadcopterHoversWhenPlansFail(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, nil)
	r.goTo(8, 0, 1)
	r.run(3)
	r.mute = true
	r.run(5)
	r.expect(controller.Stopped, controller.LatePlan)
	place := r.position()
	if r.run(3); r.distance(place) > 0.15 || r.command.Safe {
		t.Errorf("it moved from %.2f to %.2f", place, r.position())
	}
}

func TestStaleStateNeverCutsTheThrust(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, nil)
	r.run(5)
	r.sense = func(*controller.Observation) bool { return false }
	r.watch = func() {
		// The vehicle weighs 10.3 N, which the controller was not told.
		if u := r.command.U; u[0] < 9.9 || u[0] > 10.8 || r.command.Silent {
			t.Fatalf("the command is %+v", r.command)
		}
	}
	r.run(1)
	r.expect(controller.Stopped, controller.StaleState)
	if u := r.command.U; !r.command.Safe || u[1] != 0 || u[2] != 0 || u[3] != 0 || u[0] != r.SafeCommand().U[0] {
		t.Errorf("the safe command is %+v", r.command)
	}
	r.sense, r.watch = nil, nil
	r.goTo(1, 0, 1)
	r.arrive(12)
}

func TestQuadcopterIsSentNothingBeforeItsFirstState(t *testing.T) {
	settings, err := controller.NewSettings(params{"model": "quadcopter"})
	must(t, err)
	c, err := controller.New(settings)
	must(t, err)
	if cmd, _ := c.Tick(1); !cmd.Silent || !c.SafeCommand().Silent {
		t.Errorf("the command is %+v", cmd)
	}
}

func TestAQuadcopterWithAShortHorizonSetsOff(t *testing.T) {
	for _, values := range []params{{"horizon": 2}, {"horizon": 5, "dt": 0.02}} {
		r := newRig(t, sim.Quadcopter, values, nil)
		r.run(2)
		r.goTo(1, 0, 1)
		r.arrive(4)
	}
}

func TestAQuadcopterStopsInsideItsAreaAfterItsOnePlan(t *testing.T) {
	const edge = 1.65
	r := newRig(t, sim.Quadcopter, params{"mode": "once", "limits.area": []float64{-2, -2, edge, 2}}, nil)
	r.run(8.1)
	r.goTo(1.2, 0, 1)
	r.watch = func() {
		if x := r.position()[0]; x > edge {
			t.Fatalf("it has come to x = %.2f", x)
		}
	}
	r.run(4)
}

func TestAQuadcopterWithoutARouteStillGetsClear(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, nil)
	r.run(3)
	p, radius := r.position(), r.Settings().RobotRadius
	for i := range 12 { // a closed ring, which overlaps the vehicle by 5 cm
		sin, cos := math.Sincos(float64(i) * math.Pi / 6)
		must(t, r.SetObstacle(r.now(), cylinder(strconv.Itoa(i), p[0]+1.5*cos-1.05+radius, p[1]+1.5*sin, 0.5)))
	}
	r.goTo(4, 0, 1)
	r.run(5)
	if s := r.Status(); s.Clearance < 0.05 || s.Reason != controller.NoRoute {
		t.Errorf("%+v", s)
	}
}

func TestEitherRobotBacksAwayBeforeItsOnePlan(t *testing.T) {
	for _, robot := range []string{sim.Quadcopter, sim.TurtleBot3} {
		r := newRig(t, robot, params{"mode": "once"}, nil)
		r.latency = 400 * time.Millisecond
		r.run(3)
		p := r.position()
		must(t, r.SetObstacle(r.now(), cylinder("a", p[0], p[1]+0.302+r.Settings().RobotRadius, 0.3)))
		r.goTo(0.6, -0.5, 0)
		for end := r.elapsed + 8*time.Second; r.Policy() == nil; r.tick() {
			if r.elapsed > end {
				t.Fatalf("a %s has no plan: %+v", robot, r.Status())
			}
		}
	}
}

func TestAHoverAndAWayOutAreCertified(t *testing.T) {
	r := newRig(t, sim.Quadcopter, nil, nil)
	r.watch = func() {
		if r.Policy() == nil {
			t.Fatalf("there is no policy: %+v", r.Status())
		}
	}
	r.run(3)
	r.expect(controller.Idle, "")
	p := r.position()
	must(t, r.SetObstacle(r.now(), cylinder("a", p[0], p[1]+0.36+r.Settings().RobotRadius, 0.3)))
	r.goTo(2, 0, 1)
	r.arrive(10)
	if r.run(3); !r.phases[controller.BackingAway] {
		t.Errorf("its phases were %v", r.phases)
	}
}

func TestAQuadcopterThatIsHaltedInABendFliesItsCertifiedStop(t *testing.T) {
	for name, halt := range map[string]func(*rig){
		"stop":         func(r *rig) { r.Stop() },
		"blocked goal": func(r *rig) { r.goTo(9, 1.2, 1) },
		"lower limit":  func(r *rig) { r.mute = true; r.configure(params{"limits.speed": 1}) },
		"no more plan": func(r *rig) { r.mute = true },
	} {
		for _, after := range []float64{6.5, 8, 9.5} {
			r := newRig(t, sim.Quadcopter, params{"limits.speed": 5, "limits.tilt": 0.7}, circles([3]float64{9, 1.2, 1.8}, [3]float64{14, -2.2, 1.8}))
			for r.goTo(20, 0, 1); r.position()[0] < after; {
				r.tick()
			}
			halt(r)
			r.run(0.06)
			stop, moving := r.Policy(), r.robot.Truth().Linear[0]
			if stop == nil || moving < 3 {
				t.Fatalf("%s after %g m: it flies at %.1f m/s, with the policy %v", name, after, moving, stop)
			}
			r.run(3)
			if r.expectNoContact(); r.distance([3]float64(stop.XBar[len(stop.UBar)])) > 0.2 || r.Status().Phase != controller.Stopped {
				t.Errorf("%s after %g m: it is at %.2f, not at %.2f: %+v", name, after, r.position(), stop.XBar[len(stop.UBar)][:3], r.Status())
			}
		}
	}
}

func TestAQuadcopterKeepsUnderItsCeiling(t *testing.T) {
	r := newRig(t, sim.Quadcopter, params{"limits.ceiling": 2}, nil)
	// Without the ceiling the way over this is the shorter.
	for i := range 15 {
		must(t, r.SetObstacle(r.now(), controller.Obstacle{ID: strconv.Itoa(i), Center: [3]float64{3, 0.5*float64(i) - 3.5, 0.8}, Radius: 0.8}))
	}
	r.watch = func() {
		if z := r.position()[2]; z > 2-r.Settings().RobotRadius {
			t.Fatalf("it has risen to %.2f m", z)
		}
	}
	r.goTo(0, 0, 1.9)
	r.expect(controller.Stopped, controller.GoalBlocked)
	r.goTo(6, 0, 1.4)
	r.arrive(25)
	if _, err := r.Settings().With(params{"limits.floor": 1.7}); err == nil {
		t.Error("a ceiling without room over the floor is accepted")
	}
}

func TestAQuadcopterLandsFromOverItsCeiling(t *testing.T) {
	r := newRig(t, sim.Quadcopter, params{"limits.ceiling": 0.8}, nil)
	r.run(2)
	must(t, r.Land(r.now()))
	if r.run(2.2); r.Status().Phase != supervisor.Landing || r.position()[2] > 0.7 {
		t.Errorf("it is at %.2f: %+v", r.position(), r.Status())
	}
}
