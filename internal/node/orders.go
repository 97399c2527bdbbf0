//go:build ros

package node

import (
	"errors"
	"fmt"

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
			toOwner(n, "goal_pose", rcl.QoS{Depth: 1}, func(o *owner, m *msgs.PoseStamped) error {
				return o.obey(func() error { return o.bridge.Goal(o.Now(), m) })
			}),
			toOwner(n, "plan", rcl.QoS{Depth: 1}, func(o *owner, m *msgs.Path) error {
				return o.obey(func() error { return o.bridge.Path(o.Now(), m) })
			}),
		)
	}
	if err != nil || n.Settings().Model != controller.Unicycle || rcl.CheckType(new(nav2.SpeedLimit).TypeName()) != nil {
		return topics, err
	}
	limits, err := subscribeAll(l.executor, l.refuse, toOwner(n, "speed_limit", rcl.QoS{}, func(o *owner, m *nav2.SpeedLimit) error {
		return o.controller.LimitSpeed(m.Limit, m.Percentage)
	}))
	return append(topics, limits...), err
}

// obey passes on an order from a topic.
func (o *owner) obey(order func() error) error {
	if !o.isActive() {
		return errors.New("ignored: " + inactiveDetail)
	}
	o.stoppedFor = ""
	return order()
}

// refuseOrder drops the goal if a message about where to go, or where not to, cannot be read.
func (l *listener) refuseOrder(topic string, err error) {
	l.refuse(topic, err)
	if errors.Is(err, rosio.ErrUnreadable) {
		l.do(func(o *owner) {
			o.stoppedFor = fmt.Sprintf("dropped the goal: %s: %v", topic, err)
			if o.follower != nil {
				o.follower.Abort(nav2.TimedOut, o.stoppedFor)
			}
			o.bridge.Stop()
		})
	}
}
