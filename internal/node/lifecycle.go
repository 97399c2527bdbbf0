//go:build ros

package node

import (
	"cmp"
	"context"
	"errors"
	"path"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const (
	// serverName is the node that Nav2's lifecycle manager looks for.
	serverName     = "controller_server"
	inactiveDetail = "the node is not active: it waits for the lifecycle manager"
	// These are the stock server's, in wall time.
	heartbeatPeriod  = 100 * time.Millisecond
	heartbeatTimeout = 4 * time.Second
	footprintPeriod  = 200 * time.Millisecond
)

// lifecycle is what the node does besides following paths when it takes the place
// of Nav2's controller server. It obeys the lifecycle manager, and while it is
// active keeps a bond with it and publishes what the recoveries need.
type lifecycle struct {
	*node
	state nav2.State // belongs to the goroutine of the services
	// active is changed by the owner.
	active     atomic.Bool
	footprints *rosio.Publisher[*nav2.Footprint]
	costmaps   *rosio.Publisher[*nav2.Costmap]

	bondMu sync.Mutex
	bonds  *rosio.Publisher[*nav2.Heartbeat] // nil if bond is not installed
	bond   nav2.Heartbeat
}

// isActive reports whether the node may take orders. Any goroutine may call it.
func (n *node) isActive() bool { return n.lifecycle == nil || n.lifecycle.active.Load() }

// isServer reports whether the node takes the place of Nav2's controller server.
func isServer(s *settings.Settings, nodeName string) bool {
	return s.Nav.Role == settings.RoleServer || s.Nav.Role == settings.RoleAuto && s.Model == settings.Unicycle && path.Base(nodeName) == serverName
}

func (n *node) setUpLifecycle() error {
	if !isServer(n.settings.Load(), n.ros.Name()) {
		return nil
	}
	l := &lifecycle{node: n, state: nav2.Unconfigured}
	l.bond = nav2.Heartbeat{ID: path.Base(n.ros.Name()), Timeout: float32(heartbeatTimeout.Seconds()), Period: float32(heartbeatPeriod.Seconds())}
	n.lifecycle, n.jobs = l, append(n.jobs, l.keepBond, l.showSurroundings)
	if err := advertise(n, &l.bonds, "bond", rcl.QoS{}); errors.Is(err, rcl.ErrNoType) {
		n.log.Printf(rcl.Warn, "the package bond is not installed, so the lifecycle manager needs bond_timeout 0.0")
	} else if err != nil {
		return err
	}
	ask := func(name, typeName string, answer func() cdr.Value) error {
		return n.services.Serve(name, "lifecycle_msgs/srv/"+typeName, func([]byte) []byte { return cdr.Append(nil, answer()) })
	}
	latched := rcl.QoS{Depth: 1, TransientLocal: true}
	return cmp.Or(
		advertise(n, &l.costmaps, "local_costmap/costmap_raw", latched),
		advertise(n, &l.footprints, "local_costmap/published_footprint", latched),
		n.serveClearing("local_costmap/clear_entirely_local_costmap"),
		rosio.Serve(n.services, "~/change_state", "lifecycle_msgs/srv/ChangeState", l.changeState),
		ask("~/get_state", "GetState", func() cdr.Value { return &l.state }),
		ask("~/get_available_transitions", "GetAvailableTransitions", func() cdr.Value { return new(nav2.Exits(l.state)) }),
		ask("~/get_available_states", "GetAvailableStates", func() cdr.Value {
			return &[]nav2.State{nav2.Unconfigured, nav2.Inactive, nav2.Active, nav2.Finalized}
		}),
	)
}

func (l *lifecycle) changeState(request *nav2.State, _ error) cdr.Value {
	t, allowed := nav2.Exit(l.state, *request)
	if !allowed {
		l.log.Printf(rcl.Warn, "refused transition %d %q: there is none such from the state %s", request.ID, request.Label, l.state.Label)
		return new(false)
	}
	l.state = t.To
	active := t.To == nav2.Active
	l.do(func(o *owner) {
		if l.active.Swap(active) {
			o.follower.Abort(nav2.InvalidController, inactiveDetail)
			o.bridge.Withdraw()
		}
	})
	l.setBond(active)
	l.log.Printf(rcl.Info, "%s: the node is %s", t.Name.Label, t.To.Label)
	return new(true)
}

// setBond forms a new bond, or breaks the one that there is.
func (l *lifecycle) setBond(active bool) {
	l.bondMu.Lock()
	defer l.bondMu.Unlock()
	if active == l.bond.Active {
		return
	}
	l.bond.Active = active
	if active {
		l.bond.Instance = uuid.NewString()
	}
	l.beat()
}

// beat needs bondMu.
func (l *lifecycle) beat() {
	if l.bonds == nil {
		return
	}
	l.bond.Header.Stamp = msgs.TimeAt(time.Now().UnixNano())
	l.warn("bond", l.bonds.Send(&l.bond))
}

// keepBond never needs the owner, so that a long wait for that resets no other server.
func (l *lifecycle) keepBond(ctx context.Context) {
	every(ctx, heartbeatPeriod, func() {
		l.bondMu.Lock()
		defer l.bondMu.Unlock()
		if l.bond.Active {
			l.beat()
		}
	})
	l.setBond(false)
}

func (l *lifecycle) showSurroundings(ctx context.Context) {
	every(ctx, footprintPeriod, func() {
		r := l.latest.Load()
		if !r.located || !l.isActive() {
			return
		}
		l.warn("footprint", l.footprints.Send(nav2.FootprintAt(r.Header, r.outline, r.here, r.heading)))
		l.warn("costmap", show(l.costmaps, func() *nav2.Costmap { return nav2.CostmapAround(r.Header, r.outline, r.here, r.obstacles()) }))
	})
}
