//go:build ros

package node

import (
	"errors"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// subscribeToOrders listens for where to go, and how fast.
func (l *listener) subscribeToOrders() (topics []graph.Topic, err error) {
	n := l.node
	if n.Settings().Nav.GoalTopics {
		topics, err = subscribeAll(l.executor, l.refuseOrder,
			toCore(n, "goal_pose", rcl.QoS{Depth: 1}, func(now time.Duration, m *msgs.PoseStamped) error {
				return n.obey(func() error { return n.bridge.Goal(now, m) })
			}),
			toCore(n, "plan", rcl.QoS{Depth: 1}, func(now time.Duration, m *msgs.Path) error {
				return n.obey(func() error { return n.bridge.Path(now, m) })
			}),
		)
	}
	if err != nil || n.Settings().Model != controller.Unicycle || rcl.CheckType(new(nav2.SpeedLimit).TypeName()) != nil {
		return topics, err
	}
	limits, err := subscribeAll(l.executor, l.refuse, toCore(n, "speed_limit", rcl.QoS{}, func(_ time.Duration, m *nav2.SpeedLimit) error {
		return n.core.LimitSpeed(m.Limit, m.Percentage)
	}))
	return append(topics, limits...), err
}

// obey passes on an order from a topic. It needs the core's lock.
func (n *node) obey(order func() error) error {
	if !n.isActive() {
		return errors.New("ignored: " + inactiveDetail)
	}
	n.refusals.stoppedFor = ""
	return order()
}

// refuseOrder drops the goal if a message about where to go, or where not to, cannot be read.
func (l *listener) refuseOrder(topic string, err error) {
	l.refuse(topic, err)
	if errors.Is(err, rosio.ErrUnreadable) {
		l.useCore(func(time.Duration) {
			l.refusals.stoppedFor = fmt.Sprintf("dropped the goal: %s: %v", topic, err)
			if l.paths != nil {
				l.paths.follower.Abort(nav2.TimedOut, l.refusals.stoppedFor)
			}
			l.bridge.Stop()
		})
	}
}
