//go:build ros

package simnode

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	// leadTime lets a controller that has just joined hear a few states and scans before it gets a goal.
	leadTime = time.Second
	// laserTime is how long it is given to report an obstacle, when none need be in the laser's range.
	laserTime = 5 * time.Second
	// resendTime passes before a goal that the controller has not taken up is sent again.
	resendTime = time.Second
	// settleTime is how long the robot must stay at a goal.
	settleTime = time.Second
	// controllerTimeout is the real time without a status after which the controller counts as absent.
	controllerTimeout = time.Minute
)

// mission hands out the scenario's goals, and judges the run by where the robot really is. Its times
// are on the robot's clock.
type mission struct {
	*link
	robot     *sim.Robot
	rig       *sim.Sensors
	tolerance float64
	goals     *outlet // nil unless it sends goals
	finish    bool    // the run must end, so an absent controller is not awaited for ever
	created   time.Time
	// commandTopic is where the robot listens.
	commandTopic string

	leg                int            // goals given so far
	target             [3]float64     // in the world
	sent               []msgs.Vector3 // the goals of its own that may yet come back
	taken              bool           // the controller has been seen to work on the target
	nextSend           time.Duration  // zero until the controller has a state
	setOut, legStart   time.Duration
	inGoal             bool
	arrival            time.Duration // when inGoal last became true
	contacts, forgiven int

	over    bool
	failure string // why it is over, unless the robot arrived
}

func newMission(l *link, robot *sim.Robot, rig *sim.Sensors, tolerance float64, o *options) *mission {
	m := &mission{link: l, robot: robot, rig: rig, tolerance: tolerance, finish: o.finish, created: time.Now()}
	m.forgiven, _ = robot.Contacts() // a robot that starts in contact may back away
	m.contacts = m.forgiven
	if o.sendGoal {
		m.goals = l.advertise("goal_pose", new(msgs.PoseStamped), rcl.QoS{})
		m.goals.unrecorded = true // it comes back through the subscription
	}
	var goal msgs.PoseStamped
	l.subscribe("goal_pose", &goal, func() { m.hear(&goal) })
	return m
}

// hear gives way to a goal from someone else, such as a click in RViz.
func (m *mission) hear(message *msgs.PoseStamped) {
	goal := message.Pose.Position
	if i := slices.Index(m.sent, goal); i >= 0 {
		m.sent = m.sent[i+1:]
		return
	}
	target := [3]float64{goal.X, goal.Y, goal.Z}
	if message.Header.FrameID != sim.MapFrame {
		target = m.robot.InWorld(target)
	}
	if target == m.target && m.leg > 0 {
		return
	}
	if truth := m.robot.Truth(); goal.Z == 0 || m.robot.Scenario().Robot != sim.Quadcopter {
		target[2] = truth.Position[2]
	}
	m.goals = nil
	m.begin(m.robot.Truth().Stamp, target)
}

func (m *mission) begin(now time.Duration, target [3]float64) {
	if m.leg++; m.leg == 1 {
		m.setOut = now
	}
	m.target, m.legStart, m.taken, m.inGoal, m.over = target, now, false, false, m.failure != ""
}

// supervise reports whether the mission is over.
func (m *mission) supervise(now time.Duration) bool {
	if contacts, _ := m.robot.Contacts(); contacts > m.contacts {
		m.contacts = contacts
		at := m.robot.Truth().Position
		m.giveUp("the robot touched something at (%.2f, %.2f, %.2f)", at[0], at[1], at[2])
	}
	if m.over {
		return true
	}
	switch {
	case m.finish && m.statusAt.IsZero() && time.Since(m.created) > controllerTimeout:
		m.giveUp("no controller has answered on %s/status; is it in this namespace and ROS_DOMAIN_ID?", controllerNode)
	case m.finish && !m.statusAt.IsZero() && time.Since(m.statusAt) > controllerTimeout:
		m.giveUp("the controller has fallen silent")
	case m.leg == 0 && m.goals != nil:
		m.awaitController(now)
	case m.leg > 0:
		m.follow(now)
	}
	return m.over
}

func (m *mission) giveUp(format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	m.log.Printf(rcl.Error, "%s", cause)
	if m.over = true; m.failure == "" {
		m.failure = cause
	}
}

// awaitController starts the first leg once the controller has a state, knows of the scene and can be heard. Topics
// are discovered one by one, so the goal could otherwise overtake the obstacles, or its commands be lost.
func (m *mission) awaitController(now time.Duration) {
	scenario := m.robot.Scenario()
	informed := m.status.Obstacles > 0 || len(scenario.Obstacles)+len(scenario.Walls)+len(scenario.Boxes) == 0 ||
		!scenario.Senses(sim.ByMarkers) && now >= m.nextSend+laserTime
	switch {
	case m.status.HasGoal:
		m.goals = nil
	case m.finish && time.Since(m.created) > controllerTimeout:
		m.giveUp("the controller has not got both the state and the obstacles, or sends no commands; it says: %s", m.status.Detail)
	case m.statusAt.IsZero() || m.status.Phase == string(controller.Waiting):
	case m.nextSend == 0:
		m.nextSend = now + leadTime
	case now >= m.nextSend && informed && m.isCommanded():
		m.nextLeg(now)
	}
}

// isCommanded reports whether the robot has discovered a publisher of its commands.
func (m *mission) isCommanded() bool {
	topic, err := m.node.Resolve(m.commandTopic)
	m.fail(err)
	publishers, err := m.node.Publishers(topic)
	m.fail(err)
	return len(publishers) > 0
}

func (m *mission) nextLeg(now time.Duration) {
	scenario := m.robot.Scenario()
	target, _ := scenario.Target(m.leg)
	m.begin(now, target)
	m.nextSend = now
	m.log.Printf(rcl.Info, "sending the goal %v", target[:len(scenario.Goal)])
}

func (m *mission) follow(now time.Duration) {
	scenario := m.robot.Scenario()
	arrived := m.status.Phase == string(controller.Arrived)
	inGoal := arrived && m.distance() <= m.tolerance
	m.taken = m.taken || inGoal || m.status.HasGoal && !arrived
	if m.goals != nil && !m.taken && now >= m.nextSend {
		goal := m.rig.Goal(m.now, m.target)
		m.sent = append(m.sent, goal.Pose.Position)
		m.goals.send(goal)
		m.nextSend = now + resendTime
	}
	if inGoal && !m.inGoal {
		m.arrival = now
	}
	m.inGoal = inGoal
	_, more := scenario.Target(m.leg)
	switch {
	case !inGoal && (now-m.legStart).Seconds() > scenario.TimeLimit, m.status.Reason == string(controller.GoalMissed):
		m.giveUp("after %.0f s the robot is %.2f m from its goal; the controller says: %s", (now - m.legStart).Seconds(), m.distance(), m.status.Detail)
	case !inGoal || now < m.arrival+settleTime:
	case m.goals != nil && more:
		m.nextLeg(now)
	default:
		m.over = true
		m.log.Printf(rcl.Info, "the robot has arrived, %.3f m from its goal", m.distance())
	}
}

func (m *mission) distance() float64 {
	at := m.robot.Truth().Position
	return floats.Distance(at[:], m.target[:], 2)
}
