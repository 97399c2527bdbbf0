package controller

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// orders is what the robot has been asked to do.
type orders struct {
	mission *mission.Mission // nil without a goal
	// unfinished is the last mission, if it was dropped on the way.
	unfinished *mission.Mission
	// missions counts the stretches that the solver has been given, and revision is the mission's own count.
	missions, revision int
	// course is the route to the stretch's end, from the last result.
	course *mpc.Course

	// given is the goal as it came, and placedBy the correction of that moment.
	given    mission.Goal
	placedBy plane.Pose

	turn
	speedLimit
	dropping
}

// SetGoal replaces the goal or path. A goal that is refused also drops the old one.
func (c *Controller) SetGoal(now time.Duration, g mission.Goal) error {
	return c.SetPath(now, []mission.Goal{g})
}

// SetPath replaces the goal or path with a route to follow. An empty one is a Stop.
func (c *Controller) SetPath(now time.Duration, path []mission.Goal) error {
	return c.SetOrder(now, mission.Order{Waypoints: path})
}

// SetOrder is SetPath with all that can be said of a path.
func (c *Controller) SetOrder(now time.Duration, order mission.Order) error {
	now = c.advance(now)
	path := order.Waypoints
	if len(path) == 0 {
		c.Stop()
		return nil
	}
	if err := mission.Check(c.body, path); err != nil {
		c.abandon(supervisor.Cause{Reason: supervisor.BadGoal, Detail: err.Error()})
		return c.refuse(err)
	}
	given, asBefore := path[len(path)-1], order.Placed(c.placedBy)
	if c.isEcho(asBefore) {
		return nil
	}
	order = c.placeOrder(order, asBefore)
	path = order.Waypoints
	if !order.Drifted {
		c.conduct.goalSent()
	}
	// A repetition may neither restart nor unsettle the robot.
	if c.mission != nil && c.mission.IsRepeatedBy(c.body, order) {
		return nil
	}
	// Nor does a new path to the same place, or a goal that drifts with its frame, end a stall.
	fresh := c.mission == nil || !order.Moved && !c.mission.EndsAt(c.body, path[len(path)-1])
	if fresh {
		c.motion.Resume()
		c.eager = true
	}
	c.mission, c.unfinished, c.given = mission.New(now, c.body, order, cmp.Or(c.mission, c.unfinished)), nil, given
	if fresh || c.settings.Mode == settings.Once {
		c.why = supervisor.Cause{}
	}
	if c.settings.Mode == settings.Once {
		c.interrupt(supervisor.Cause{})
	}
	if c.checkGoal(); !c.mission.CarriedOver {
		c.restartCourse(c.mission.Stretch(c.body).Revision)
	}
	return nil
}

// placeOrder returns an order in the corrected frame. One that is only repeated keeps the place that it was given:
// asBefore is the order as the last one's correction places it.
func (c *Controller) placeOrder(order, asBefore mission.Order) mission.Order {
	if last := cmp.Or(c.mission, c.unfinished); last != nil && last.IsRepeatedBy(c.body, asBefore) {
		return asBefore
	}
	c.placedBy = c.corrector.Commit()
	return order.Placed(c.placedBy)
}

// restartCourse has the solver find its route anew. The policy in force goes on meanwhile.
func (c *Controller) restartCourse(revision int) {
	c.course, c.revision, c.retry = nil, revision, c.now()
	c.missions++
}

// followStretch notices that the mission has another stretch to drive.
func (c *Controller) followStretch() {
	if revision := c.mission.Stretch(c.body).Revision; revision != c.revision {
		c.restartCourse(revision)
	}
}

// Stop drops the goal.
func (c *Controller) Stop() {
	c.abandon(supervisor.Because(supervisor.StopRequested, "stopped on request"))
}

// ExplainStop replaces the sentence of the status after a Stop.
func (c *Controller) ExplainStop(detail string) {
	if c.mission == nil && c.why.Reason == supervisor.StopRequested {
		c.why.Detail = detail
	}
}

func (c *Controller) abandon(why supervisor.Cause) {
	if m := c.mission; m != nil && !m.Arrived {
		m.Drop()
		c.unfinished = m
	}
	c.mission = nil
	c.halt(why)
}

// noteProgress restarts the wait for the goal to come nearer.
func (c *Controller) noteProgress() {
	if c.mission != nil {
		c.mission.Progressed = c.now()
	}
}

func (c *Controller) orderHindrance() supervisor.Cause {
	if c.mission == nil {
		return supervisor.Cause{}
	}
	return c.mission.Blocked
}

// checkGoal finds out whether the robot could be at its goal at all.
func (c *Controller) checkGoal() {
	m := c.mission
	if m == nil || !c.tracker.IsFresh(&c.settings) {
		return
	}
	here := c.body.Position(c.tracker.Newest())
	if !m.Resolved {
		m.Resolve(c.body, here, c.heldHeight(here))
	}
	m.CheckGoal(c.body, here, c.roomAt)
	// In a crowd it is likely somebody who will walk on, and a robot that stands cannot give way.
	if m.Blocked.Reason == supervisor.GoalBlocked && c.settings.Mode == settings.Receding && len(c.Snapshot().Moving()) > 0 {
		m.Blocked = supervisor.Cause{}
	}
	c.followStretch()
}

// checkArrival follows the progress toward the goal, and reports whether there
// is no more to plan. A robot that was carried off stays where it is put.
func (c *Controller) checkArrival() bool {
	s := mission.Situation{
		Now: c.now(), Measured: c.tracker.Newest(), Predicted: c.step.Z, Rest: c.restingPoint(),
		Heading: c.goalHeading(), Executing: c.executor.IsUnderWay(), Room: c.roomAt, Resting: c.conduct.isAtRest(),
	}
	if jerk := c.settings.Limits.Jerk; jerk > 0 && c.wheels != nil && c.stopsByPlan() && s.Executing {
		// The setpoints would be the last one, the policy's first, and then zeros.
		next := c.executor.Policy().UBar[0][0]
		s.Abrupt = max(math.Abs(next), math.Abs(2*next-c.u[0])) > jerk*c.settings.Dt*c.settings.Dt
	}
	if c.mission.IsCarriedOff(c.body, s.Measured) {
		c.mission = nil
		return true
	}
	if c.course != nil {
		s.Routed, s.Left, s.Rejoined = true, c.course.Left, c.course.Along
	}
	c.mission.Travel(c.body, s)
	c.followStretch()
	s.Routed = c.course != nil
	return c.mission.Follow(c.robot, s)
}

// Tracking says where the robot is with respect to its goal or path, and whether it has the goal's
// position, if that is known.
func (c *Controller) Tracking() (t mission.Tracking, captured, known bool) {
	if m := c.mission; m != nil && m.Resolved && c.tracker.Has() {
		return m.Tracking(c.body, c.tracker.Newest()), m.Captured, true
	}
	return t, false, false
}

// goalHeading is the heading to end with: the goal's, or the one being held.
func (c *Controller) goalHeading() float64 {
	if c.mission == nil {
		return c.facing
	}
	return c.mission.Heading(c.body, c.facing)
}

// describeOrders fills in what a job needs of the mission.
func (c *Controller) describeOrders(job *mpc.Job) {
	m := c.mission
	stretch := m.Stretch(c.body)
	job.Goal, job.Heading, job.Wanted, job.Course = stretch.End, c.goalHeading(), stretch.Path, c.course
	job.Along, job.Reverse, job.Final = stretch.Along, stretch.Reverse, stretch.End == m.Goal
	job.Stagnant, job.Creeps = c.now()-m.Progressed, c.conduct.mustCreep()
	job.Aligning, job.Stalled, job.Mission = m.Captured, m.IsStalled(c.now()), c.missions
}

// Pose returns the robot's newest position and heading in the states' frame, if it has a state.
func (c *Controller) Pose() (position r3.Vec, heading float64, known bool) {
	if !c.tracker.Has() {
		return position, 0, false
	}
	x := c.tracker.Newest()
	back := c.Correction().Inverse()
	return back.Move(c.body.Position(x)), back.Heading + x[c.body.Heading], true
}
