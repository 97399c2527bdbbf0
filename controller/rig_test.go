package controller_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

type params = map[string]any

// rig closes the loop round a simulated robot, with room to inject faults.
type rig struct {
	*controller.Controller
	t      testing.TB
	robot  *sim.Robot
	solver controller.Solver
	// elapsed is the robot's time. The controller's is that plus shift, unless paused.
	elapsed, shift time.Duration
	paused         bool

	// sense may change a state, and returns false to lose it.
	sense func(*controller.Observation) bool
	laser bool
	// latency is the time that a plan takes; with mute, none comes.
	latency time.Duration
	mute    bool
	// deaf has the robot miss every command.
	deaf bool
	// easing is the time until which lowered limits need not be met.
	easing time.Duration
	// watch is called after every tick.
	watch func()

	command  controller.Command
	result   *controller.Result
	due      time.Duration
	lastScan time.Duration
	reasons  map[controller.Reason]bool
	phases   map[controller.Phase]bool
}

// newRig returns a rig that has run for half a second. edit and values may be nil.
func newRig(t testing.TB, robot string, values params, edit func(*sim.Scenario)) *rig {
	t.Helper()
	scenario, err := sim.NewScenario(robot)
	must(t, err)
	if edit != nil {
		edit(scenario)
	}
	settings, err := scenario.Settings(values)
	must(t, err)
	r := &rig{t: t, laser: scenario.Sensing == sim.ByLaser, latency: 5 * time.Millisecond, shift: 1000 * time.Second}
	r.Controller, err = controller.New(settings)
	must(t, err)
	r.robot, err = sim.NewRobot(scenario, 1)
	must(t, err)
	if !r.laser {
		for _, o := range scenario.Markers() {
			must(t, r.SetObstacle(r.now(), o))
		}
	}
	r.forget()
	r.run(0.5)
	r.forget()
	return r
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *rig) now() time.Duration { return r.elapsed + r.shift }

func (r *rig) forget() {
	r.reasons, r.phases = map[controller.Reason]bool{}, map[controller.Phase]bool{}
}

func (r *rig) tick() {
	settings := r.Settings()
	period := time.Duration(1e9 / settings.ControlRate)
	if r.elapsed += period; r.paused {
		r.shift -= period
	}
	r.robot.Advance(r.elapsed)
	if o, delivered := r.robot.Observe(); delivered {
		if o.Stamp += r.shift; r.sense == nil || r.sense(&o) {
			_ = r.Observe(r.now(), o) // tests read refusals from the status
		}
	}
	if r.laser && r.elapsed-r.lastScan >= 190*time.Millisecond {
		scan, _ := r.robot.Scan()
		scan.Stamp, r.lastScan = scan.Stamp+r.shift, r.elapsed
		_ = r.ObserveScan(r.now(), scan)
	}
	if r.result != nil && r.elapsed >= r.due && !r.mute {
		r.Deliver(r.now(), r.result)
		r.result = nil
	}
	var request *controller.Request
	if r.command, request = r.Tick(r.now()); request != nil {
		r.result, r.due = r.solver.Solve(request), r.elapsed+r.latency
	}
	for i, u := range r.command.U {
		if !(u >= settings.Limits.Min[i] && u <= settings.Limits.Max[i]) && r.elapsed > r.easing {
			r.t.Fatalf("at %v the command %v is outside the limits", r.elapsed, r.command.U)
		}
	}
	switch {
	case r.command.Silent, r.deaf:
	case !r.robot.Scenario().Body.BodyRates:
		r.robot.Command(r.command.U)
	case !r.command.Safe:
		r.robot.CommandRates(r.command.BodyRates, r.command.Throttle)
	}
	status := r.Status()
	r.reasons[status.Reason], r.phases[status.Phase] = true, true
	if r.watch != nil {
		r.watch()
	}
}

func (r *rig) run(seconds float64) {
	for end := r.elapsed + time.Duration(seconds*1e9); r.elapsed < end; {
		r.tick()
	}
}

func (r *rig) goTo(position ...float64) {
	r.t.Helper()
	var g controller.Goal
	copy(g.Position[:], position)
	must(r.t, r.SetGoal(r.now(), g))
}

// arrive runs until the controller reports arrival, and checks that the robot
// is there and has touched nothing.
func (r *rig) arrive(seconds float64) {
	r.t.Helper()
	r.reach(seconds)
	r.expectNoContact()
}

func (r *rig) reach(seconds float64) {
	r.t.Helper()
	for end := r.elapsed + time.Duration(seconds*1e9); r.Status().Phase != controller.Arrived; r.tick() {
		if r.elapsed > end {
			r.t.Fatalf("not arrived after %g s, at %.3f: %+v", seconds, r.position(), r.Status())
		}
	}
	if d := r.distance(r.Status().Goal.Position); d > r.Settings().Goal.Tolerance {
		r.t.Fatalf("arrival was reported %.3f m from the goal", d)
	}
}

func (r *rig) expectNoContact() {
	r.t.Helper()
	if count, least := r.robot.Contacts(); count > 0 {
		r.t.Fatalf("the robot made contact, by %.3f m", -least)
	}
}

func (r *rig) expect(phase controller.Phase, reason controller.Reason) {
	r.t.Helper()
	if s := r.Status(); s.Phase != phase || s.Reason != reason || s.Detail == "" {
		r.t.Fatalf("status is %s (%s: %q), want %s (%s)", s.Phase, s.Reason, s.Detail, phase, reason)
	}
}

// expectStop checks for an exact zero, with its reason.
func (r *rig) expectStop(reason controller.Reason) {
	r.t.Helper()
	r.expect(controller.Stopped, reason)
	if r.isMoving() {
		r.t.Fatalf("the command is %v, want zero", r.command.U)
	}
}

func (r *rig) isMoving() bool {
	return slices.ContainsFunc(r.command.U, func(u float64) bool { return u != 0 })
}

func (r *rig) position() [3]float64 { return r.robot.Truth().Position }

func (r *rig) heading() float64 { return sim.Heading(r.robot.Truth()) }

// distance ignores the height of a point that has none.
func (r *rig) distance(to [3]float64) float64 {
	p := r.position()
	if to[2] == 0 {
		to[2] = p[2]
	}
	return math.Sqrt((p[0]-to[0])*(p[0]-to[0]) + (p[1]-to[1])*(p[1]-to[1]) + (p[2]-to[2])*(p[2]-to[2]))
}

func (r *rig) configure(values params) {
	r.t.Helper()
	settings, err := r.Settings().With(values)
	must(r.t, err)
	must(r.t, r.Configure(settings))
}

// driving returns a TurtleBot3 at cruising speed toward a goal 2 m ahead.
func driving(t *testing.T, values params) *rig {
	t.Helper()
	r := newRig(t, sim.TurtleBot3, values, nil)
	r.goTo(2, 0)
	r.run(2.5)
	if r.expect(controller.Driving, ""); r.command.U[0] < 0.15 {
		t.Fatalf("the robot does not cruise: %v", r.command.U)
	}
	return r
}

func circles(list ...[3]float64) func(*sim.Scenario) {
	return func(s *sim.Scenario) {
		for _, c := range list {
			s.Obstacles = append(s.Obstacles, sim.Circle{Center: []float64{c[0], c[1]}, Radius: c[2]})
		}
	}
}

func walls(sensing string, list ...[4]float64) func(*sim.Scenario) {
	return func(s *sim.Scenario) {
		s.Sensing = sensing
		for _, w := range list {
			s.Walls = append(s.Walls, sim.Wall{From: [2]float64{w[0], w[1]}, To: [2]float64{w[2], w[3]}})
		}
	}
}

func cylinder(id string, x, y, radius float64) controller.Obstacle {
	return controller.Obstacle{ID: id, Center: [3]float64{x, y}, Radius: radius, Cylinder: true}
}
