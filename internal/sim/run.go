package sim

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// Outcome is what came of one run.
type Outcome struct {
	Seed uint64
	// Reached says that, on every leg, the controller reported arrival and the
	// robot really was within the tolerance. Contact ends a run, unless
	// the scenario says to persevere.
	Reached, Contact bool
	// Time is when the run ended, and Path the distance covered, in s and m.
	Time, Path float64
	// MinClearance is from the robot's edge, and NarrowestGap the least width
	// between two cylinders or wall ends that it passed between. Both are in m,
	// and +Inf if there was nothing to measure.
	MinClearance, NarrowestGap float64
	// Distance is from where the robot ended to its last goal, in m.
	Distance float64
	// Status is the controller's last.
	Status controller.Status
	// Touches are the robot's first contact with each mover that it touched, in order.
	Touches []Touch
	Effort  Effort
}

// Observer watches a run. Any field may be nil. Arguments are valid during the call only.
type Observer struct {
	// Begin sees the robot and the controller before anything has happened. An error ends the run.
	Begin func(r *Robot, c *controller.Controller) error
	// Goal sees each goal. That of a robot that is [Scenario.Localised] is in the world's frame.
	Goal func(now time.Duration, g controller.Goal)
	// Message sees all that reaches the controller, goals too.
	Message func(now time.Duration, m msgs.Message)
	// Plan sees each result as soon as it is solved, with the processor time that it took.
	Plan func(now time.Duration, r *controller.Result, took time.Duration)
	// Tick sees each command. Returning false ends the run.
	Tick func(now time.Duration, r *Robot, c *controller.Controller, command controller.Command) bool
}

const (
	never = time.Duration(math.MaxInt64)
	// epoch keeps stamps off zero, which means "unstamped" to the controller.
	epoch = tick
	// settleTime is how long a run goes on after the last arrival, to see the robot stay.
	settleTime = time.Second
)

// loop is the state of one run.
type loop struct {
	scenario   *Scenario
	robot      *Robot
	controller *controller.Controller
	solver     controller.Solver
	observers  []Observer
	outcome    Outcome

	sensors *Sensors
	bridge  *wire.Bridge

	leg              int
	target           [3]float64 // in the world
	deadline, settle time.Duration
	arrival          time.Duration // of the last leg
	missed           bool          // an earlier goal
	startContacts    int
	gates            []gate
	last             r3.Vec
}

// schedule is a periodic event whose times do not accumulate rounding.
type schedule struct {
	rate  float64
	first time.Duration
	count int64
}

func (s *schedule) next() time.Duration {
	if s.rate == 0 {
		return never
	}
	return s.first + seconds(float64(s.count)/s.rate)
}

// due reports whether the event falls at now, and then moves on to the first after now.
func (s *schedule) due(now time.Duration) bool {
	if s.next() > now {
		return false
	}
	for s.next() <= now {
		s.count++
	}
	return true
}

// Run drives the robot of s.Draw(seed) with the controller until it has
// arrived, touched something or run out of time. Plans take s.Latency, whatever
// the machine, so the same arguments give the same run.
func Run(s *Scenario, settings controller.Settings, seed uint64, observers ...Observer) (Outcome, error) {
	if err := s.suits(settings); err != nil {
		return Outcome{}, err
	}
	robot, err := NewRobot(s, seed)
	if err != nil {
		return Outcome{}, err
	}
	core, err := controller.New(settings)
	if err != nil {
		return Outcome{}, err
	}
	s = robot.scenario
	l := &loop{
		scenario: s, robot: robot, controller: core, observers: observers, gates: s.gates(), last: robot.position, startContacts: robot.contacts,
		outcome:  Outcome{Seed: seed, NarrowestGap: math.Inf(1), Effort: Effort{Reasons: map[controller.Reason]float64{}}},
		deadline: never, settle: never,
		sensors: NewSensors(robot, ""), bridge: wire.InFrames(core, StateFrame, BodyFrame),
	}
	known := []msgs.Message{l.sensors.Mounts()}
	if s.Localised() {
		known = append(known, l.sensors.fix(msgs.TimeAt(int64(epoch/2))))
	}
	if s.Senses(ByMarkers) {
		known = append(known, l.sensors.Scene())
	}
	if s.Senses(ByMap) {
		known = append(known, l.sensors.Map())
	}
	for _, m := range known {
		if err := l.deliver(0, m); err != nil {
			return Outcome{}, fmt.Errorf("the controller refuses the scene: %w", err)
		}
	}
	for _, o := range observers {
		if o.Begin != nil && err == nil {
			err = o.Begin(robot, core)
		}
	}
	if err != nil {
		return Outcome{}, err
	}
	for _, m := range known {
		l.show(0, m)
	}
	l.run(settings.ControlRate)
	return l.outcome, nil
}

func (l *loop) run(controlRate float64) {
	commands := schedule{rate: controlRate, first: epoch + 3*tick}
	var result *controller.Result // under way until solved
	var took, ticked time.Duration
	for solved := never; ; {
		now := min(l.sensors.Next(), commands.next(), solved)
		l.robot.Advance(now)
		for _, m := range l.sensors.Due(now, 0) {
			_ = l.deliver(now, m) // here and below, input that the controller refuses shows in its Status
			l.show(now, m)
		}
		if solved <= now {
			l.controller.Deliver(now, result)
			solved = never
		}
		if !commands.due(now) {
			continue
		}
		command, request := l.controller.Tick(now)
		l.send(command)
		if request != nil {
			result, took = l.outcome.Effort.solve(&l.solver, request)
			solved = now + seconds(l.scenario.Latency)
		}
		watched, status := true, l.controller.Status()
		for _, o := range l.observers {
			if request != nil && o.Plan != nil {
				o.Plan(now, result, took)
			}
			watched = (o.Tick == nil || o.Tick(now, l.robot, l.controller, command)) && watched
		}
		l.outcome.Effort.note(l.controller, status, now-ticked)
		ticked = now
		if !l.supervise(now, status) || !watched {
			l.finish(now)
			return
		}
	}
}

// deliver hands a sensor's message to the controller as the node does.
func (l *loop) deliver(now time.Duration, m msgs.Message) error {
	switch m := m.(type) {
	case *msgs.Odometry:
		return l.bridge.Odometry(now, m)
	case *msgs.PoseStamped:
		return l.bridge.Goal(now, m)
	case *msgs.TFMessage:
		return l.bridge.Transforms(m, Topic(m) == "/tf_static")
	}
	return l.bridge.Sense(now, m)
}

// show hands it to the observers.
func (l *loop) show(now time.Duration, m msgs.Message) {
	for _, o := range l.observers {
		if o.Message != nil {
			o.Message(now, m)
		}
	}
}

func (l *loop) send(c controller.Command) {
	switch {
	case c.Silent:
	case !l.scenario.Body.BodyRates:
		l.robot.Command(c.U)
	case !c.Safe:
		l.robot.CommandRates(c.BodyRates, c.Throttle)
	}
}

// supervise measures the run and hands out its goals. It reports whether the run goes on.
func (l *loop) supervise(now time.Duration, status controller.Status) bool {
	// goalTime leaves the controller a few states and a scan before its first goal.
	const goalTime = 500 * time.Millisecond
	here := l.robot.position
	l.outcome.Path += r3.Norm(r3.Sub(here, l.last))
	from, to := array(l.last), array(here)
	for _, g := range l.gates {
		if g.width < l.outcome.NarrowestGap && g.crossed(plane(from[:]), plane(to[:])) {
			l.outcome.NarrowestGap = g.width
		}
	}
	l.last = here

	// A robot that starts in contact may back away; one that makes contact has failed.
	if l.outcome.Contact = l.robot.contacts > l.startContacts; l.outcome.Contact && !l.scenario.Persevere {
		return false
	}
	if l.leg == 0 {
		if now >= goalTime {
			l.nextLeg(now)
		}
		return true
	}
	arrived := status.Phase == controller.Arrived && l.distance() <= l.controller.Settings().Goal.Tolerance
	hopeless := status.Reason == controller.GoalMissed ||
		status.Reason == controller.GoalBlocked && l.scenario.Sensing == ByMarkers && len(l.scenario.Movers) == 0
	_, more := l.scenario.Target(l.leg)
	switch {
	case !arrived && now < l.deadline && !hopeless:
		l.settle = never
	case !arrived && (!more || !l.scenario.Persevere):
		return false
	case more:
		l.missed = l.missed || !arrived
		l.nextLeg(now)
	case l.settle == never:
		l.arrival, l.settle = now, now+settleTime
	case now >= l.settle:
		l.outcome.Reached = !l.missed
		return false
	}
	return true
}

func (l *loop) nextLeg(now time.Duration) {
	l.target, _ = l.scenario.Target(l.leg)
	l.leg++
	l.deadline = now + seconds(l.scenario.TimeLimit)
	m := l.sensors.Goal(now, l.target)
	_ = l.deliver(now, m)
	l.show(now, m)
	for _, o := range l.observers {
		if o.Goal != nil {
			o.Goal(now, controller.Goal{Position: array(r3.Vec(m.Pose.Position))})
		}
	}
}

func (l *loop) distance() float64 { return r3.Norm(r3.Sub(l.robot.position, vec(l.target))) }

func (l *loop) finish(now time.Duration) {
	o := &l.outcome
	if o.Reached {
		now = l.arrival
	}
	o.Time, o.Distance, o.MinClearance, o.Status = now.Seconds(), l.distance(), l.robot.minClearance, l.controller.Status()
	o.Touches = l.robot.touches
}
