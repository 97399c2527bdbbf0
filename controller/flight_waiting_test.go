package controller_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
)

// onEachOrder runs a test on a disarmed drone that has just been told to climb to 1 m, in each way.
func onEachOrder(t *testing.T, test func(*testing.T, *airfield)) {
	t.Helper()
	for name, order := range map[string]func(*airfield){
		"service":       func(a *airfield) { a.must(a.TakeOff(a.now())) },
		"goal":          func(a *airfield) { a.goTo(0, 0, 1) },
		"repeated goal": func(a *airfield) { a.each = func() { a.goTo(0, 0, 1) } },
	} {
		t.Run(name, func(t *testing.T) {
			onEach(t, []setup{ratesOnPX4, targetsOnPX4, targetsOnArduPilot}, nil, func(t *testing.T, a *airfield) {
				a.run(1)
				order(a)
				a.run(0.1)
				a.expect(supervisor.NotObeying, "within 30 s the vehicle WILL TAKE OFF")
				test(t, a)
			})
		})
	}
}

func TestAnOrderWaitsForThePilot(t *testing.T) {
	onEachOrder(t, func(t *testing.T, a *airfield) {
		a.offboard = true // as after the last flight; the sticks arm only in another mode
		a.stay(10, 0)
		a.takeOver(r3.Vec{})
		a.stay(10, 0)
		a.ready()
		if a.run(8); math.Abs(a.position.Z-1) > 0.15 {
			t.Errorf("it is at %.2f: %+v", a.position, a.Status())
		}
	})
}

func TestAnOrderThatWasOvertakenNeverTakesOff(t *testing.T) {
	for saying, overtake := range map[string]func(*airfield){
		"30s old":    func(a *airfield) { a.run(30) },
		"disarmed, ": func(a *airfield) { a.armed = true; a.run(10); a.armed = false },
		"connection": func(a *airfield) { a.HearAutopilot(flight.Report{}) },
		"landing":    func(a *airfield) { a.must(a.Land(a.now())) },
		"took over": func(a *airfield) {
			a.HearAutopilot(flight.Report{Connected: true, Armed: true, Offboard: true})
			a.HearAutopilot(flight.Report{Connected: true, Armed: true})
		},
	} {
		t.Run(saying, func(t *testing.T) {
			onEachOrder(t, func(_ *testing.T, a *airfield) {
				overtake(a)
				a.run(1.1)
				a.expect(supervisor.NotObeying, saying)
				a.ready()
				a.stay(4, 0)
				a.expect(supervisor.NoTakeoff, saying)
				a.must(a.TakeOff(a.now()))
			})
		})
	}
}

func TestAStopOrAnObstacleEndsAWaitingTakeOff(t *testing.T) {
	ball := world.Obstacle{ID: "ball", Center: [3]float64{0, 0, 0.8}, Radius: 0.2}
	for _, end := range []func(*airfield){(*airfield).Stop, func(a *airfield) { a.must(a.SetObstacle(a.now(), ball)) }} {
		onEach(t, []setup{targetsOnPX4}, nil, func(_ *testing.T, a *airfield) {
			a.run(1)
			a.must(a.TakeOff(a.now()))
			end(a)
			a.ready()
			a.DeleteObstacle(ball.ID)
			a.stay(4, 0)
		})
	}
}

func TestAFlightByHandEndsAWaitingTakeOff(t *testing.T) {
	onEach(t, []setup{targetsOnPX4}, nil, func(_ *testing.T, a *airfield) {
		a.run(1)
		a.must(a.TakeOff(a.now()))
		a.armed, a.sticks = true, r3.Vec{Z: 1}
		a.run(4)
		a.sticks.Z = -1
		a.run(5)
		a.ready()
		a.stay(4, 0)
	})
}

func TestAGoalOfUnknownAgeDoesNotTakeOff(t *testing.T) {
	onEach(t, []setup{targetsOnArduPilot}, nil, func(_ *testing.T, a *airfield) {
		a.run(0.02)
		a.goTo(0, 0, 1)
		a.ready()
		a.stay(4, 0)
		a.expect(supervisor.NoTakeoff, "first state")
	})
}

func TestAGoalLapsesWhenNoModeIsReported(t *testing.T) {
	onEach(t, []setup{ratesUnreported, targetsUnreported}, nil, func(_ *testing.T, a *airfield) {
		a.run(1)
		a.goTo(0, 0, 1)
		a.run(31)
		a.ready()
		a.stay(4, 0)
		a.expect(supervisor.NoTakeoff, "is it armed")
	})
}
