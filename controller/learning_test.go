package controller_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/sim"
)

func (r *rig) learnt() controller.Learnt { return r.Learnt() }

// overrule has something else command the robot for some seconds.
func (r *rig) overrule(seconds, speed, turn float64) {
	r.deaf, r.watch = true, func() { r.robot.Command([]float64{speed, turn}) }
	r.run(seconds)
	r.deaf, r.watch = false, nil
}

func (r *rig) expectGains(speed, turn float64) {
	r.t.Helper()
	got := r.learnt().Responses
	if math.Abs(got[0].Gain-speed) > 0.12*speed || math.Abs(got[1].Gain-turn) > 0.2*turn || got[0].DeadBand > 0 {
		r.t.Errorf("it has learnt %+v, want gains of %g and %g", got, speed, turn)
	}
}

func skidSteer(s *sim.Scenario) { s.Body.Gain, s.Body.Lag, s.Heading = []float64{1, 0.15}, 0.3, 2 }

func TestASkidSteerNeedsNoSetting(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, skidSteer)
	r.goTo(1.5, 0)
	if r.arrive(25); r.reasons[controller.NoMotion] || r.reasons[supervisor.Overridden] {
		t.Errorf("it was stopped for %v", r.reasons)
	}
	r.expectGains(1, 0.15)
}

func TestAClampUnderTheDataSheetNeedsNoSetting(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, func(s *sim.Scenario) { s.Body.WheelSpeed, s.Heading = 0.15, 1 })
	r.goTo(2, 0)
	r.arrive(20)
	if got := r.learnt().Responses; math.Abs(got[0].Saturation-0.15) > 0.02 || got[1].DeadBand > 0 {
		t.Errorf("it has learnt %+v", got)
	}
}

func TestAGoalIsReachedThroughADeadBand(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, params{"goal.use_heading": true}, func(s *sim.Scenario) { s.Body.DeadBand = [2]float64{0.05, 0.2} })
	must(t, r.SetGoal(r.now(), controller.Goal{Position: [3]float64{1.5, 0.5}, Heading: 2}))
	if r.arrive(30); math.Abs(r.heading()-2) > r.Settings().Goal.HeadingTolerance {
		t.Errorf("it faces %.2f rad", r.heading())
	}
}

func TestTheControllerGivesWayToAJoystickAndCarriesOn(t *testing.T) {
	r := driving(t, nil)
	tau := r.learnt().Tau
	r.overrule(3, -0.2, 0.5)
	r.expectStop(supervisor.Overridden)
	if r.run(2); r.learnt().Overridden || r.learnt().Tau > 1.2*tau {
		t.Errorf("after the joystick has let go: %+v, with a tau of %.3g before", r.learnt(), tau)
	}
	r.arrive(25)
	r.expectGains(1, 1)
}

func TestAShortEmergencyStopEndsByItself(t *testing.T) {
	r := driving(t, nil)
	r.overrule(2, 0, 0)
	r.expect(controller.Driving, supervisor.Overridden)
	r.arrive(15)
	r.expectGains(1, 1)
}

func TestACrawlUnderAJoystickIsNotLearnt(t *testing.T) {
	r := driving(t, nil)
	r.overrule(6, 0.05, 0)
	r.expect(controller.Driving, supervisor.Overridden)
	r.arrive(10)
	r.expectGains(1, 1)
}

func TestALongPauseEndsWithTheSameGoal(t *testing.T) {
	for _, resendMeanwhile := range []bool{false, true} {
		r := driving(t, nil)
		for range 8 {
			if r.overrule(1, 0, 0); resendMeanwhile {
				r.goTo(2, 0)
			}
		}
		r.expect(controller.Stopped, controller.NoMotion)
		for range 3 {
			r.goTo(2, 0)
			r.run(1)
		}
		r.arrive(15)
		r.expectGains(1, 1)
	}
}

func TestARepeatedGoalDoesNotDriveOnFrozenOdometry(t *testing.T) {
	r := driving(t, nil)
	r.freeze(false, 0)
	r.run(5)
	from := r.position()
	for range 60 {
		r.goTo(2, 0)
		if r.run(1); r.distance(from) > 0.06 {
			t.Fatalf("it has gone %.2f m blind", r.distance(from))
		}
	}
}

func TestACollisionMonitorIsNotLearntButASmootherIs(t *testing.T) {
	r := newRig(t, sim.TurtleBot3, nil, nil)
	share, final := 1.0, make([]float64, 2)
	smoothed := make([]float64, 2)
	r.deaf, r.watch = true, func() {
		for i, most := range []float64{0.01, 0.1} {
			smoothed[i] += min(max(r.command.U[i]-smoothed[i], -most), most)
			final[i] = share * smoothed[i]
		}
		r.robot.Command(final)
		must(t, r.Final(r.now(), final))
	}
	r.goTo(3, 0.5)
	if r.run(4); r.reasons[supervisor.Overridden] || r.learnt().Seconds < 3 {
		t.Errorf("the smoother passed for an override: %+v", r.learnt())
	}
	share = 0.4
	r.run(6)
	r.expect(controller.Driving, supervisor.Overridden)
	r.expectGains(1, 1)
	share = 1
	r.arrive(20)
}

func TestTheNextRunStartsFromTheMemory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "robot", "memory.yaml")
	values := params{"disturbance.memory": path}
	first := newRig(t, sim.TurtleBot3, values, skidSteer)
	remember := func() { must(t, first.Remember()()) }
	if remember(); fileExists(path) {
		t.Error("a run that learnt nothing wrote a memory")
	}
	first.goTo(1.5, 0)
	first.arrive(25)
	remember()
	for _, values := range []params{values, {"disturbance.file": path}, {"disturbance.file": path, "disturbance.adapt": false, "dt": 0.1}} {
		newRig(t, sim.TurtleBot3, values, skidSteer).expectGains(1, 0.15)
	}

	good, err := os.ReadFile(path)
	must(t, err)
	for i, c := range []struct{ text, want string }{
		{string(good[:strings.Index(string(good), "# The robot")]), "must have the key robot"},
		{strings.Replace(string(good), "gain: ", "gain: -", 1), "speed.gain"},
		{strings.Replace(string(good), "limits.max: [0.22", "limits.max: [0.26", 1), "another robot's: its limits.max"},
		{strings.Replace(string(good), "version: 3", "version: 4", 1), "version"},
		{"", "empty"},
	} {
		must(t, os.WriteFile(path, []byte(c.text), 0o666))
		r := newRig(t, sim.TurtleBot3, values, nil)
		notice := r.MemoryNotice()
		aside, _ := filepath.Glob(path + ".set-aside*")
		if !strings.Contains(notice, c.want) || !strings.Contains(notice, path) || fileExists(path) || len(aside) != i+1 {
			t.Fatalf("case %d: the notice is %q, and %v are set aside", i, notice, aside)
		}
		if kept, _ := os.ReadFile(aside[i]); string(kept) != c.text || r.learnt().Responses[1].Gain != 1 {
			t.Errorf("case %d: the file was changed or used", i)
		}
	}
}

func fileExists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestAGivenSetHoldsUntilTheResponseIsLearnt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "set.yaml")
	set := newRig(t, sim.TurtleBot3, nil, nil).Disturbance()
	must(t, set.Save(path))
	for want, values := range map[bool][]params{
		true:  {{"disturbance.file": path}},
		false: {{"disturbance.file": path, "disturbance.adapt": false}, {"disturbance.calibration": "set"}},
	} {
		for _, values := range values {
			r := newRig(t, sim.TurtleBot3, values, nil)
			r.goTo(2.5, 0.5)
			if r.run(2); r.learnt().InUse || r.learnt().Calibration != "set" {
				t.Errorf("%v: the set is not in force at the start", values)
			}
			if r.arrive(30); r.learnt().InUse != want {
				t.Errorf("%v: the response is in use: %t", values, !want)
			}
		}
	}
}
