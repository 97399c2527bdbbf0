// Package controller is the core that the node, the simulator and replay all
// drive. It has no clock and starts no goroutine: timestamped events go in, and
// commands, plan requests and status come out.
//
// Time is cut into steps of dt. At the start of each, the controller predicts
// the state z across the robot's delay, learns from the residual d of the step
// that ended, takes the setpoint clamp(ū + K d) from the policy in force, and
// asks for a plan that begins at a later step. A [Solver] answers while commands
// go on. Without a certified policy the robot stops or hovers, and
// [Controller.Status] says why.
package controller

import (
	"cmp"
	"fmt"
	"reflect"
	"time"

	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/robot/ground"
	"github.com/nrto-go/nrto/internal/core/robot/quadcopter"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
)

// Controller turns timestamped events into commands. now is the driver's clock, from
// any epoch. A method that returns an error has refused its input, and the
// controller goes on. It is not safe for concurrent use.
type Controller struct {
	kind     robot.Kind
	settings settings.Settings
	learner  robot.Learner
	// robot is the learner's, as of the present step, and body its description.
	robot robot.Robot
	body  *vehicle.Body
	// replaying says that somebody else's commands are being recorded.
	replaying bool

	conduct conduct
	wheels  *rolling
	flight  *flying

	clock state.Clock
	memory
	states
	correction
	sensors
	orders
	plans
	stepper
	holder
	motion supervisor.MotionWatch

	command vehicle.Command
	// why explains the last interruption or failed plan.
	why     supervisor.Cause
	tally   Status // its counts, and the figures of the last solve
	scratch []float64
}

var kinds = map[string]robot.Kind{settings.Unicycle: ground.Differential, settings.Quadcopter: quadcopter.New}

// New returns a controller that waits for a state.
func New(s settings.Settings) (*Controller, error) { return NewOfKind(s, kinds[s.Model]) }

// NewOfKind is New for any kind of robot.
func NewOfKind(s settings.Settings, kind robot.Kind) (*Controller, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	c := &Controller{kind: kind, settings: s}
	start, err := c.recall()
	if err != nil {
		return nil, err
	}
	if c.learner, err = kind(s).NewLearner(&c.clock, start); err != nil {
		return nil, err
	}
	c.takeRobot()
	c.tracker = state.NewTracker(c.body.NX, &c.clock, c.learner)
	c.setUpConduct()
	c.setUpSensors()
	c.setUpSteps()
	c.scratch, c.command.U = make([]float64, c.body.NX), make([]float64, c.body.NU)
	return c, nil
}

func (c *Controller) takeRobot() {
	c.robot = c.learner.Robot()
	c.body = c.robot.Describe()
}

// Settings returns the settings in force.
func (c *Controller) Settings() settings.Settings { return c.settings }

// Body returns the description of the robot.
func (c *Controller) Body() *vehicle.Body { return c.body }

// Configure changes the settings, or refuses and changes nothing. The goal is
// kept. A change that voids the certificate of the policy in force stops the
// robot until the next plan.
func (c *Controller) Configure(s settings.Settings) error {
	old := c.settings
	if err := cmp.Or(s.Validate(), settings.CheckReadOnly(&s, &old), settings.CheckCommandType(old.Node.CommandType, s.Node.CommandType)); err != nil {
		return err
	}
	var start *learn.Memory
	var err error
	newPrior := s.Disturbance.Prior != old.Disturbance.Prior
	if newPrior {
		start, err = givenMemory(&s)
	}
	if err == nil {
		err = c.learner.Configure(c.kind(s), newPrior, start)
	}
	if err != nil {
		return err
	}
	c.settings = s
	c.takeRobot()
	c.configureSensors(&old)
	if c.wheels != nil && c.stopsByPlan() {
		c.wheels.changeLimits(&old)
		old.Limits = s.Limits
	}
	switch {
	case s.Dt != old.Dt || s.Mode != old.Mode || !reflect.DeepEqual(s.Vehicle, old.Vehicle): // the policy has lost its meaning
		c.interrupt(supervisor.Cause{})
		c.running = c.running && s.Dt == old.Dt
	case voidsCertificate(&old, &s):
		c.halt(supervisor.Cause{})
	}
	if m := c.mission; m != nil && s.Mode != old.Mode {
		m.Spent = false
	}
	c.retry = c.now()
	return nil
}

// voidsCertificate reports whether a plan that was certified under old may not be under s.
func voidsCertificate(old, s *settings.Settings) bool {
	return !reflect.DeepEqual(s.Limits, old.Limits) || s.Scan.Resolution != old.Scan.Resolution ||
		s.RobotRadius != old.RobotRadius || s.Obstacles.Padding != old.Obstacles.Padding || !reflect.DeepEqual(s.Wheeled, old.Wheeled)
}

func (c *Controller) now() time.Duration { return c.clock.Now() }

// advance moves the controller's time to now, and returns it. A step back, as
// of a looping bag, restarts all that depends on time.
func (c *Controller) advance(now time.Duration) time.Duration {
	if jump := c.clock.Advance(now); jump < 0 {
		c.rewindSensors(jump)
		c.rewindStates()
		c.learner.Restart()
		c.conduct.rewind()
		c.motion.Forget()
		c.noteProgress()
		c.restartCourse(c.revision)
		c.interrupt(supervisor.Cause{})
		c.step.Boundary, c.retry, c.running = now, now, false
	}
	return c.now()
}

// refuse counts an input that is ignored, if err says that it is.
func (c *Controller) refuse(err error) error {
	if err == nil {
		return nil
	}
	c.tally.Rejected++
	return fmt.Errorf("ignored: %w", err)
}
