//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nrto-go/nrto/controller"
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
	leastStall   = 0.2 // s
)

// hints are the likely causes of what is amiss. Each is "" if nothing is.
type hints struct {
	clock, state, command string
	others                []string
}

func (h *hints) all() []string {
	return slices.DeleteFunc(append([]string{h.clock, h.state, h.command}, h.others...), func(hint string) bool { return hint == "" })
}

// watcher reads the graph, and stands in for the command path if that stalls. It never needs the owner.
type watcher struct {
	*node
	graph   graph.Graph
	hints   atomic.Pointer[hints]
	started time.Time
	logged  map[string]time.Time
}

func newWatcher(n *node) *watcher {
	w := &watcher{node: n, graph: graph.Graph{Source: n.ros}, started: time.Now()}
	w.hints.Store(new(hints))
	return w
}

func (w *watcher) run(ctx context.Context) {
	graphTicker, hintTicker := time.NewTicker(graphPeriod), time.NewTicker(hintPeriod)
	defer graphTicker.Stop()
	defer hintTicker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-graphTicker.C:
			w.checkCommandPath()
			w.followRobot()
		case <-hintTicker.C:
			if time.Since(w.started) >= grace {
				w.tell(w.look())
			}
		}
	}
}

// checkCommandPath keeps a robot from running on its last command while the owner is stuck.
func (w *watcher) checkCommandPath() {
	s := w.Settings()
	limit := max(s.StateTimeout, stallPeriods/s.ControlRate, leastStall)
	if stalled, err := w.commands.stopIfStalled(time.Duration(limit * float64(time.Second))); stalled {
		w.log.Throttled("stall", rcl.Error, "%v", errors.Join(fmt.Errorf("no command for %.2g s, so sending the safe one: is the computer overloaded?", limit), err))
	}
}

// followRobot carries out command.type auto.
func (w *watcher) followRobot() {
	present, auto := w.commands.state()
	if !auto {
		return
	}
	wanted := w.graph.Wanted(w.commands.topics, present, w.states)
	if wanted == present {
		return
	}
	topic := w.commands.topics[wanted]
	if err := w.commands.follow(wanted); err != nil {
		w.log.Throttled("command type", rcl.Error, "the robot subscribes to %s, but: %v", topic.Resolved, err)
		return
	}
	w.log.Printf(rcl.Info, "publishing %s on %s, as the robot subscribes", topic.Type, topic.Resolved)
}

func (w *watcher) look() *hints {
	h, s := new(hints), w.Settings()
	clock, err := w.ros.Resolve(clockTopic)
	if _, known := w.clock.now(); !known && err == nil {
		h.clock = w.graph.WhySilent([]graph.Topic{{Name: clockTopic, Resolved: clock, Type: new(msgs.Clock).TypeName(), BestEffort: true}})
		if strings.HasPrefix(h.clock, "nobody") {
			h.clock = "nobody publishes " + clock + ": start the simulator, play the bag with --clock, or set use_sim_time to false"
		}
	} else if senders := w.graph.Senders(clock); !s.Node.UseSimTime && len(senders) > 0 {
		h.others = append(h.others, fmt.Sprintf("%s publishes %s, but use_sim_time is false", senders[0].Node, clock))
	}
	arrived := w.latest.Load().arrivals
	if silence := (w.Now() - arrived.last).Abs(); arrived.count == 0 || silence > grace && silence.Seconds() > s.StateTimeout {
		h.state = w.graph.WhySilent(w.states)
	}
	// With command.applied_topic, the node's own commands are meant to go nowhere.
	if present, _ := w.commands.state(); s.Node.AppliedTopic == "" {
		h.command = w.graph.WhyUnheard(w.commands.topics, present)
		out := w.commands.topics[present].Resolved
		// A node that falls silent is meant to share the topic.
		if rivals := w.graph.Senders(out); len(rivals) > 0 && s.Nav.Idle != settings.IdleSilent {
			h.others = append(h.others, fmt.Sprintf("%s also advertises %s; if it publishes, the robot obeys both in turn", rivals[0].Node, out))
		}
	}
	for _, in := range w.inputs {
		h.others = append(h.others, w.graph.Mismatch(in))
	}
	return h
}

// tell logs the hints that are new, or due again.
func (w *watcher) tell(h *hints) {
	w.hints.Store(h)
	logged := map[string]time.Time{}
	for _, hint := range h.all() {
		if logged[hint] = w.logged[hint]; time.Since(logged[hint]) >= reminderPeriod {
			logged[hint] = time.Now()
			w.log.Printf(rcl.Warn, "%s", hint)
		}
	}
	w.logged = logged
}

// problems returns the hints that hold. Any goroutine may call it, as it may annotate.
func (w *watcher) problems() []string { return w.hints.Load().all() }

// annotate returns a status's sentence with its likely cause, and with a warning if the commands go
// unheard.
func (w *watcher) annotate(s controller.Status) string {
	h, parts := w.hints.Load(), []string{s.Detail}
	switch s.Reason {
	case noClock:
		parts = append(parts, h.clock)
	case controller.NoState, controller.StaleState:
		parts = append(parts, h.state)
		// The controller explains the states that it refused, but it never saw those that could not be read.
		refused, _ := w.refusals.recent()
		for _, topic := range w.states {
			if err := refused[topic.Resolved]; err != nil && !strings.Contains(s.Detail, strings.TrimPrefix(err.Error(), "ignored: ")) {
				parts = append(parts, fmt.Sprintf("%s: %v", topic.Resolved, err))
			}
		}
	}
	return strings.Join(slices.DeleteFunc(append(parts, h.command), func(part string) bool { return part == "" }), "; ")
}
