package controller

import (
	"cmp"
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/robot/ground"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// restingRate, in m/s or rad/s, counts as at rest.
	restingRate = 0.03
	// filteredAge is the age up to which filtered poses are kept.
	filteredAge = time.Second
)

// rolling is the conduct of a robot on the floor, which stands still under a command of zero.
type rolling struct {
	*Controller
	learner *ground.Learner
	shaper  learn.Shaper
	// unshaped is the last command as it was planned, from which the next is made.
	unshaped []float64
	override
	// former is nil unless lowered limits have yet to be met. A policy that starts at replanned or later knows of them.
	former    robot.Robot
	replanned time.Duration
	// reset is the jump that has been bridged, if it was one back to zero.
	reset supervisor.Cause
}

func (*rolling) scrutiny() state.Scrutiny        { return state.Scrutiny{} }
func (*rolling) manoeuvre(bool, float64) bool    { return false }
func (c *rolling) heldHeading([]float64) float64 { return c.facing }
func (c *rolling) rewind()                       { c.override = override{} }
func (c *rolling) isOverridden() bool            { return c.learner.Response.Obedience() != learn.Obeying }

func (c *rolling) isAtRest() bool {
	f, s := c.learner.Response.Fit(), c.learner.Response.Predict(c.learner.Now())
	for i := range f.Channels {
		if math.Abs(s.X[f.Rate(i)]) > restingRate {
			return false
		}
	}
	return !c.executor.IsExecuting()
}

func (c *rolling) judge(last *robot.Ended) {
	if !c.isOverridden() {
		last.Trust = robot.Everything
	}
}

func (c *rolling) poseAt(t time.Duration) rigid.Pose {
	if p, known := c.trailAt(t); known && c.now()-t > filteredAge {
		return p
	}
	x := c.learner.Response.PoseAt(c.clock.Seconds(t))
	return c.poseOf(x[:])
}

// planned returns the robot under the speed limit, within the traction, and with the pose's error as a margin.
func (c *rolling) planned() robot.Robot {
	grip, margin := c.corrector.Grip(), c.corrector.Error()
	if c.limit == 0 && grip == 0 && margin == 0 {
		return c.robot
	}
	s := c.settings
	s.Obstacles.Padding += margin
	if grip > 0 {
		most, declared := grip/c.learner.Response.Fit().Response[0].Gain, s.Limits.Acceleration
		s.Limits.Acceleration = []float64{min(most, cmp.Or(declared[0], most)), declared[1]}
	}
	c.limitSpeed(&s)
	r := c.kind(s)
	r.Describe().Traction = c.corrector.Traction()
	return r
}

func (c *rolling) send(located bool, elapsed float64) {
	cmd := &c.command
	cmd.Safe, cmd.Silent = false, false
	copy(cmd.U, c.unshaped)
	if located && !c.braking {
		c.commanded().Actuate(cmd, c.scratch, c.u, elapsed, (c.step.Boundary-c.now()).Seconds()+c.settings.Dt)
	}
	if !located || c.braking || !geom.Finite(cmd.U...) {
		c.makeSafe(cmd)
	}
	copy(c.unshaped, cmd.U)
	if speed := c.nudgeSpeed(); speed != 0 {
		cmd.U[0], cmd.Safe = speed, false
	}
	if c.settings.Learning.Calibration == settings.TubeCalibration {
		c.shaper.Shape(c.learner.Response.Fit(), cmd.U, elapsed)
	}
	c.noteLimitsMet()
	c.commanded().Limit(cmd.U)
	c.yield(cmd)
	if c.replaying {
		return
	}
	c.learner.Send(cmd.U)
	if cmd.Silent { // somebody else may be driving
		c.learner.Response.Silent(c.learner.Now())
	}
}

func (c *rolling) safe(cmd *Command) {
	c.makeSafe(cmd)
	cmd.Silent = c.isSilent()
}

func (c *Controller) makeSafe(cmd *Command) {
	c.robot.Safe(cmd, c.learner.Set().Mean)
	cmd.Safe, cmd.Silent = true, false
}

// responseTime returns about how long a command takes to show in the pose.
func (c *rolling) responseTime() time.Duration {
	longest := c.learner.Delay()
	for _, r := range c.learner.Response.Fit().Response {
		longest = max(longest, r.Delay+r.Lag)
	}
	return seconds.Duration(longest)
}

// Fit returns the model and the set that a plan made now would use, or nil if the robot has no wheels.
func (c *Controller) Fit() *learn.Fit {
	if c.wheels == nil {
		return nil
	}
	return c.wheels.learner.Fit()
}

// Outset returns what a forecast from now starts with, in the states' frame. It needs a wheeled robot with a state.
func (c *Controller) Outset() (*learn.Fit, learn.State) {
	l, f := c.wheels.learner, c.Fit()
	s := l.Response.PredictWith(f, l.Now())
	c.Correction().To(plane.PoseOf(s.X[:])).Put(s.X[:])
	return f, s
}

func (*rolling) hoversByPlan() bool { return false }
func (*rolling) mustCreep() bool    { return false }
