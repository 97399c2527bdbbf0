package controller

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/pose"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// correction keeps the frame in which a wheeled robot plans, remembers and learns: the odometry's, corrected by
// what its sensors see. Users know only the odometry's. What they give is placed by the correction of that moment,
// and then keeps its place in the world. What they read is taken back.
type correction struct {
	corrector pose.Corrector
	// anchored says that the states come from a localiser, which is not to be corrected again.
	anchored bool
}

// Anchor says that the states are in a frame that is fixed to the world, such as a map's.
func (c *Controller) Anchor() { c.anchored = true }

// Correction returns the transform from the states' frame into the one of [Controller.Snapshot].
func (c *Controller) Correction() plane.Pose { return c.corrector.Correction() }

// PoseReport says how the odometry is being corrected.
func (c *Controller) PoseReport() pose.Report { return c.corrector.Report() }

func (c *rolling) take(u *state.Update) {
	if c.anchored {
		return
	}
	if u.Jump.Holds() {
		c.bridgeJump(u)
	}
	c.correctState(u)
}

// bridgeJump deals with a jump of the odometry, whose frame should have been continuous. If the scene can show that the
// robot is where it was, the corrected frame goes on as before. If not, a jump is a localiser's, unless it is back to zero.
func (c *rolling) bridgeJump(u *state.Update) {
	c.reset = supervisor.Cause{}
	if u.Reset {
		c.reset = supervisor.Because(supervisor.PoseJump,
			"the odometry began again from zero, and no sensor shows where the goal now is; send it again, in the new frame")
	}
	if !c.corrector.Bridge(u.Time, u.Expected, u.Odometry, !u.Announced) {
		c.loseGoal()
	}
	c.tracker.Correct(c.Correction())
}

func (c *rolling) loseGoal() {
	if !c.reset.Holds() {
		return
	}
	if c.mission != nil && !c.mission.Arrived {
		c.dropMission(c.reset)
	}
	c.unfinished = nil // the same coordinates are now another place
}

// correctState gives the corrector a state's odometry.
func (c *rolling) correctState(u *state.Update) {
	acting := c.clock.Seconds(u.Time - c.responseTime())
	sent, _ := c.learner.Response.Sent(acting, acting+1e-6)
	noise := c.learner.Response.Fit().Noise
	c.corrector.Odometry(u.Time, u.Odometry, [2]float64{sent[0], sent[c.body.NU-1]}, [2]float64{noise.Position, noise.Heading})
	c.heedCorrector()
}

// heedCorrector acts on what the corrector has found.
func (c *rolling) heedCorrector() {
	c.tracker.Correct(c.Correction())
	c.world.Drifted(c.corrector.Drift())
	news := c.corrector.TakeNews()
	if news.Frozen {
		c.freeze()
	}
	if news.Moved {
		c.learner.Response.Jump()
		c.trail.Clear()
		c.unsettle(supervisor.Because(supervisor.PoseJump, "the pose jumped, and the scene with it; waiting for it to settle"))
		c.loseGoal()
	}
}

func (c *rolling) beginRegistration(name world.Sensor, times ...time.Duration) *pose.Sighting {
	if c.anchored {
		return nil
	}
	return c.corrector.Begin(name, times...)
}

func (c *rolling) endRegistration(s *pose.Sighting) {
	c.corrector.End(s)
	c.heedCorrector()
}
