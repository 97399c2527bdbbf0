//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	graphPeriod = 100 * time.Millisecond
	hintPeriod  = time.Second
	// grace is how long a topic may be silent, and discovery may take, before that is worth a word.
	grace = 2 * time.Second
	// reminderPeriod is how often a hint that still holds is logged again.
	reminderPeriod = 30 * time.Second
	// The command path has stalled after state_timeout, but no sooner than these.
	stallPeriods = 3
	leastStall   = 200 * time.Millisecond
	// ratesStall is how long a body rate may stay in force: at 1 rad/s it adds a tenth of a radian.
	ratesStall = 100 * time.Millisecond
)

// hints are the likely causes of what is amiss. Each is "" if nothing is.
type hints struct {
	clock, state, command string
	others                []string
}

func (h *hints) all() []string {
	return slices.DeleteFunc(append([]string{h.clock, h.state, h.command}, h.others...), func(hint string) bool { return hint == "" })
}

// guardCommands keeps a robot from running on its last command while the owner is stuck. Body rates
// are stopped sooner, as they go on tipping the vehicle; but in simulated time that waits too.
func (n *node) guardCommands(ctx context.Context) {
	every(ctx, ratesStall/4, func() {
		s := n.settings.Load()
		limit := max(seconds.Duration(s.StateTimeout), leastStall)
		if n.commands.name() == settings.MavrosRates && !s.Node.UseSimTime {
			limit = ratesStall
		}
		limit = max(limit, seconds.Duration(stallPeriods/s.ControlRate))
		if stalled, err := n.commands.stopIfStalled(limit); stalled {
			stall := fmt.Errorf("no command for %.2g s, so sending the safe one: is the computer overloaded?", limit.Seconds())
			n.log.Throttled("stall", rcl.Error, "%v", errors.Join(stall, err))
		}
	})
}

// followRobot carries out command.type auto.
func (n *node) followRobot(ctx context.Context) {
	every(ctx, graphPeriod, func() {
		present, auto := n.commands.state()
		if !auto {
			return
		}
		wanted := n.graph.Wanted(n.commands.topics, present, n.states)
		if wanted == present {
			return
		}
		topic := n.commands.topics[wanted]
		if err := n.commands.follow(wanted); err != nil {
			n.log.Throttled("command type", rcl.Error, "the robot subscribes to %s, but: %v", topic.Resolved, err)
			return
		}
		n.log.Printf(rcl.Info, "publishing %s on %s, as the robot subscribes", topic.Type, topic.Resolved)
	})
}

// giveHints reads the hints from the graph, and logs those that are new or due again.
func (n *node) giveHints(ctx context.Context) {
	started := time.Now()
	var logged map[string]time.Time
	every(ctx, hintPeriod, func() {
		if time.Since(started) < grace {
			return
		}
		h, before := n.findHints(), logged
		n.hints.Store(h)
		logged = map[string]time.Time{}
		for _, hint := range h.all() {
			logged[hint] = before[hint]
			if time.Since(before[hint]) >= reminderPeriod {
				logged[hint] = time.Now()
				n.log.Printf(rcl.Warn, "%s", hint)
			}
		}
	})
}

func (n *node) findHints() *hints {
	h, s := new(hints), n.Settings()
	clock, err := n.ros.Resolve(clockTopic)
	if _, known := n.clock.now(); !known && err == nil {
		h.clock = n.graph.WhySilent([]graph.Topic{{Name: clockTopic, Resolved: clock, Type: new(msgs.Clock).TypeName(), BestEffort: true}})
		if strings.HasPrefix(h.clock, "nobody") {
			h.clock = "nobody publishes " + clock + ": start the simulator, play the bag with --clock, or set use_sim_time to false"
		}
	} else if senders := n.graph.Senders(clock); !s.Node.UseSimTime && len(senders) > 0 {
		h.others = append(h.others, fmt.Sprintf("%s publishes %s, but use_sim_time is false", senders[0].Node, clock))
	}
	arrived := n.latest.Load().arrivals
	if silence := (n.Now() - arrived.last).Abs(); arrived.count == 0 || silence > grace && silence.Seconds() > s.StateTimeout {
		h.state = n.graph.WhySilent(n.states)
	}
	// With command.applied_topic, the node's own commands are meant to go nowhere.
	if present, _ := n.commands.state(); s.Node.AppliedTopic == "" {
		h.command = n.graph.WhyUnheard(n.commands.topics, present)
		out := n.commands.topics[present].Resolved
		// A node that falls silent is meant to share the topic.
		if rivals := n.graph.Senders(out); len(rivals) > 0 && s.Nav.Idle != settings.IdleSilent {
			h.others = append(h.others, fmt.Sprintf("%s also advertises %s; if it publishes, the robot obeys both in turn", rivals[0].Node, out))
		}
	}
	for _, in := range n.inputs {
		h.others = append(h.others, n.graph.Mismatch(in))
	}
	return h
}

// annotate returns a status's sentence with its likely cause, and with a warning if the commands go
// unheard.
func (n *node) annotate(s controller.Status) string {
	h, parts := n.hints.Load(), []string{s.Detail}
	switch s.Reason {
	case noClock:
		parts = append(parts, h.clock)
	case controller.NoState, controller.StaleState:
		parts = append(parts, h.state)
		// The controller explains the states that it refused, but it never saw those that could not be read.
		refused, _ := n.refusals.recent()
		for _, topic := range n.states {
			if err := refused[topic.Resolved]; err != nil && !strings.Contains(s.Detail, strings.TrimPrefix(err.Error(), "ignored: ")) {
				parts = append(parts, fmt.Sprintf("%s: %v", topic.Resolved, err))
			}
		}
	}
	return strings.Join(slices.DeleteFunc(append(parts, h.command), func(part string) bool { return part == "" }), "; ")
}
