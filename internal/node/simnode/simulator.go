//go:build ros

package simnode

import (
	"context"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	// clockEpoch keeps stamps off zero, which means "unstamped".
	clockEpoch = time.Second
	// patience is how long /clock waits, in real time, for a command that is overdue.
	patience = time.Second
)

// simulator moves a robot in step with a clock, and joins it to the topics.
type simulator struct {
	*link
	options  *options
	scenario *sim.Scenario
	settings controller.Settings // the controller's, as far as this node was told
	robot    *sim.Robot
	sensors  *sensors
	mission  *mission
	trace    *experiment.Trace

	// elapsed is the robot's clock; it reads zero at the ROS time epoch and the real time began.
	elapsed, epoch time.Duration
	began          time.Time
	pace           *pace
	// commandAt is the robot's time at the last command, and commandHeard the real time.
	commandAt    time.Duration
	commandHeard time.Time
}

func newSimulator(l *link, o *options) (*simulator, error) {
	name := o.scenario
	if name == "" {
		if name = "demo"; o.controller["model"] == controller.Quadcopter {
			name = sim.Quadcopter
		}
	}
	scenario, err := loadScenario(name)
	if err != nil {
		return nil, err
	}
	settings, err := scenario.Settings(o.controller)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if o.disturbances != "" {
		if err := disturb(scenario, settings, o, l.log); err != nil {
			return nil, err
		}
	}
	robot, err := sim.NewRobot(scenario, uint64(o.seed))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s := &simulator{link: l, options: o, scenario: robot.Scenario(), settings: settings, robot: robot}
	s.sensors = newSensors(l, robot)
	s.mission = newMission(l, robot, s.sensors.rig, settings.Goal.Tolerance, o)
	s.trace = experiment.NewTrace(settings.Goal.Tolerance)
	s.trace.Limit(settings)
	if o.plot != "" || o.record != "" {
		s.watchTube()
	}
	s.listenForCommands()
	l.log.Printf(rcl.Info, "simulating a %s in the scenario %s", scenario.Robot, name)
	return s, l.err
}

// listenForCommands subscribes with one type, as a real robot does, for command.type auto to follow.
func (s *simulator) listenForCommands() {
	listen := func(topic string, m msgs.Message, obey func()) {
		s.mission.commandTopic = topic
		s.subscribeWith(topic, rcl.QoS{BestEffort: true}, m, func() {
			s.robot.Advance(s.due()) // the command acts from now, not from the last step
			s.commandAt, s.commandHeard = s.elapsed, time.Now()
			obey()
		})
	}
	drive := func(t *msgs.Twist) func() {
		return func() {
			s.robot.Command([]float64{t.Linear.X, t.Angular.Z})
			s.trace.Command(t.Linear.X, t.Angular.Z)
		}
	}
	switch kind := s.settings.Node.CommandType; {
	case kind == "twist":
		m := new(msgs.Twist)
		listen("cmd_vel", m, drive(m))
	case s.settings.Model == controller.Unicycle:
		m := new(msgs.TwistStamped)
		listen("cmd_vel", m, drive(&m.Twist))
	case kind == "mavros", kind == "auto" && s.scenario.Body.BodyRates:
		m := new(msgs.AttitudeTarget)
		listen("mavros/setpoint_raw/attitude", m, func() {
			s.robot.CommandRates([3]float64{m.BodyRate.X, m.BodyRate.Y, m.BodyRate.Z}, float64(m.Thrust))
		})
	default:
		m := new(msgs.WrenchStamped)
		listen("cmd_wrench", m, func() { s.robot.Command([]float64{m.Force.Z, m.Torque.X, m.Torque.Y, m.Torque.Z}) })
	}
}

// due returns what the robot's clock should read. /clock moves only in steps.
func (s *simulator) due() time.Duration {
	if s.clock != nil {
		return s.elapsed
	}
	return time.Since(s.began)
}

// run simulates until ctx ends or, with the option finish, the mission does.
func (s *simulator) run(ctx context.Context) error {
	s.began, s.epoch, s.pace = time.Now(), clockEpoch, newPace(s.options.speed)
	if s.clock == nil {
		s.epoch = time.Duration(s.began.UnixNano())
	}
	for sampled, ended := time.Duration(0), false; !ended; {
		if err := s.advance(ctx); err != nil {
			return err
		}
		if s.elapsed >= sampled {
			s.trace.Sample(s.elapsed, s.robot)
			sampled = s.elapsed + 4*step
		}
		ended = s.mission.supervise(s.elapsed) && s.options.finish || ctx.Err() != nil
	}
	return nil
}

// advance waits for the next step, moves the robot to it and publishes what is then due.
func (s *simulator) advance(ctx context.Context) error {
	err := s.pace.wait(ctx, s.link, s.commandOverdue)
	if s.clock != nil {
		s.elapsed += step
	}
	s.elapsed = s.due()
	s.robot.Advance(s.elapsed)
	s.setTime(s.epoch + s.elapsed)
	s.sensors.publish(s.elapsed)
	return err
}

// during keeps the robot going while work runs, so that the controller sees no loss of state.
func (s *simulator) during(work func() error) error {
	ctx, done := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() {
		defer done()
		result <- work()
	}()
	for ctx.Err() == nil && s.advance(ctx) == nil {
	}
	return <-result
}

// commandOverdue holds /clock back for a controller that a busy machine has delayed, so that load
// does not pass for a fault of the robot.
func (s *simulator) commandOverdue() bool {
	period := time.Duration(float64(time.Second) / s.settings.ControlRate)
	return s.clock != nil && s.elapsed-s.commandAt > 2*period+step && time.Since(s.commandHeard) < patience
}
