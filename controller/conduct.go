package controller

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/pose"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/robot/ground"
	"github.com/nrto-go/nrto/internal/core/robot/quadcopter"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// conduct is all that the loop leaves to the robot's element, the floor or the air: who else may be in
// charge, what the pose can be trusted for, and how a setpoint goes out.
type conduct interface {
	// scrutiny says how closely the next state is to be checked, and take has the first word on it.
	scrutiny() state.Scrutiny
	take(u *state.Update)
	// poseAt returns the pose by which a sensor's message of a time is placed.
	poseAt(t time.Duration) rigid.Pose
	// beginRegistration is for a sensor's message, whose poses are for these times, and may return nil.
	beginRegistration(name world.Sensor, times ...time.Duration) *pose.Sighting
	endRegistration(s *pose.Sighting)

	// watch begins a tick. The last command has been in force for elapsed seconds.
	watch(elapsed float64)
	// judge says what the step that has ended may teach.
	judge(last *robot.Ended)
	// manoeuvre reports whether it has chosen the setpoint itself, without a plan. began says that a step has just begun.
	manoeuvre(began bool, elapsed float64) bool
	// planned returns the robot to plan for.
	planned() robot.Robot
	// commanded returns the one whose limits the commands keep.
	commanded() robot.Robot
	// isAtRest reports whether the robot is slow enough to have arrived.
	isAtRest() bool
	// hoversByPlan reports whether it can be planned for while it keeps its place.
	hoversByPlan() bool
	// mustCreep reports whether it has yet to show that it follows its commands.
	mustCreep() bool
	// heldHeading returns the heading to hold at state x.
	heldHeading(x []float64) float64
	// send turns the setpoint into the command, and tells the learner. located says that there is a state.
	send(located bool, elapsed float64)
	// safe writes the command for a shutdown.
	safe(cmd *Command)

	// goalSent is told of every goal, new or not, and rewind of a jump of the clock.
	goalSent()
	rewind()
	// obstruction returns why the robot may not move toward its goal, and isOverridden whether it is not following its commands.
	obstruction() supervisor.Cause
	isOverridden() bool
	report(s *Status)
}

// setUpConduct chooses by the learner. wheels and flight serve the exported methods that only one element has, and one stays nil.
func (c *Controller) setUpConduct() {
	switch learner := c.learner.(type) {
	case *ground.Learner:
		c.wheels = &rolling{Controller: c, learner: learner, unshaped: make([]float64, c.body.NU)}
		c.conduct = c.wheels
	case *quadcopter.Learner:
		c.flight = &flying{Controller: c, learner: learner, provenGain: learner.Gain()}
		c.conduct = c.flight
		c.UseOutput(c.settings.Node.CommandType)
	default:
		panic("controller: a new kind of learner needs a conduct")
	}
}

// isWatching reports whether the controller's commands go nowhere, as in a replay.
func (c *Controller) isWatching() bool { return c.replaying || c.settings.Node.AppliedTopic != "" }

// SafeCommand returns what to send on shutdown.
func (c *Controller) SafeCommand() Command {
	cmd := Command{U: make([]float64, c.body.NU)}
	c.conduct.safe(&cmd)
	return cmd
}
