//go:build ros

package graph

import (
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

// Source is what discovery knows. *rcl.Node is one.
type Source interface {
	Name() string
	Publishers(topic string) ([]rcl.Endpoint, error)
	Subscribers(topic string) ([]rcl.Endpoint, error)
	Topics() (map[string][]string, error)
}

// Topic is one of the node's own ends of a topic.
type Topic struct {
	Name       string // as written in the source, and so in a remapping rule
	Resolved   string
	Type       string
	BestEffort bool
}

// Graph answers questions about the other nodes. What it cannot look up counts as absent.
type Graph struct{ Source }

// others returns the ends of a topic that belong to other nodes.
func (g Graph) others(lookup func(string) ([]rcl.Endpoint, error), topic string) []rcl.Endpoint {
	endpoints, _ := lookup(topic)
	return slices.DeleteFunc(endpoints, func(e rcl.Endpoint) bool { return e.Node == g.Name() })
}

// Senders returns the other nodes' publishers of a topic.
func (g Graph) Senders(topic string) []rcl.Endpoint { return g.others(g.Publishers, topic) }

// watchers are tools that take a topic in whatever type it has, and so say nothing about the robot.
var watchers = []string{"_ros2cli", "rosbag2_recorder", "foxglove", "rosbridge", "rqt", "rviz", "plotjuggler"}

func isWatcher(node string) bool {
	return slices.ContainsFunc(watchers, func(prefix string) bool { return strings.HasPrefix(path.Base(node), prefix) })
}

// Wanted returns the index of the choice that the robot subscribes with. A node that publishes one
// of the state topics outranks other subscribers, and those outrank mere watchers. The present
// choice wins a tie.
func (g Graph) Wanted(choices []Topic, present int, states []Topic) int {
	var robots []string
	for _, state := range states {
		for _, e := range g.Senders(state.Resolved) {
			robots = append(robots, e.Node)
		}
	}
	ranks := make([]int, len(choices))
	for i, choice := range choices {
		for _, e := range g.others(g.Subscribers, choice.Resolved) {
			switch {
			case e.Type != choice.Type:
			case isWatcher(e.Node):
				ranks[i] = max(ranks[i], 1)
			case !slices.Contains(robots, e.Node):
				ranks[i] = max(ranks[i], 2)
			default:
				ranks[i] = 3
			}
		}
	}
	if best := slices.Max(ranks); best > ranks[present] {
		return slices.Index(ranks, best)
	}
	return present
}

// Mismatch explains why a publisher of a topic cannot reach the node's subscription, or returns ""
// if there is none or at least one can.
func (g Graph) Mismatch(in Topic) string {
	why := ""
	for _, e := range g.Senders(in.Resolved) {
		if why = mismatch(e, in); why == "" {
			break
		}
	}
	return why
}

// mismatch explains why a publisher cannot reach the node's subscription, or returns "".
func mismatch(e rcl.Endpoint, in Topic) string {
	switch {
	case e.Type != in.Type:
		why := fmt.Sprintf("%s publishes %s as %s, but this node takes %s", e.Node, in.Resolved, e.Type, in.Type)
		if strings.HasPrefix(e.Type, "livox") {
			why += ": set its xfer_format to 0"
		}
		return why
	case e.QoS.BestEffort && !in.BestEffort:
		return fmt.Sprintf("%s publishes %s best effort, but this node needs it reliable", e.Node, in.Resolved)
	}
	return ""
}

// WhySilent gives the likely cause when nothing arrives on any of the topics.
func (g Graph) WhySilent(ins []Topic) string {
	var names []string
	for _, in := range ins {
		if senders := g.Senders(in.Resolved); len(senders) > 0 && g.Mismatch(in) == "" {
			return fmt.Sprintf("%s advertises %s, but nothing arrives: it may be paused or stuck, or the network may be dropping its data", senders[0].Node, in.Resolved)
		}
		names = append(names, in.Resolved)
	}
	for _, in := range ins {
		if why := g.Mismatch(in); why != "" {
			return why
		}
	}
	return "nobody publishes " + strings.Join(names, " or ") + g.advice(ins, g.Senders)
}

// WhyUnheard gives the likely cause when no robot takes what the node publishes on choices[present],
// or returns "" if one does.
func (g Graph) WhyUnheard(choices []Topic, present int) string {
	out, why := choices[present], ""
	for _, e := range g.others(g.Subscribers, out.Resolved) {
		switch {
		case isWatcher(e.Node):
		case e.Type != out.Type:
			why = fmt.Sprintf("%s subscribes to %s as %s, but this node publishes %s: see command.type", e.Node, out.Resolved, e.Type, out.Type)
		case e.QoS.TransientLocal:
			why = fmt.Sprintf("%s subscribes to %s as transient local, but commands are volatile", e.Node, out.Resolved)
		default:
			return ""
		}
	}
	if why != "" {
		return why
	}
	return "nobody subscribes to " + out.Resolved + g.advice(choices, g.undriven)
}

// undriven returns a topic's subscribers, unless another node already commands them.
func (g Graph) undriven(topic string) []rcl.Endpoint {
	if len(g.Senders(topic)) > 0 {
		return nil
	}
	return g.others(g.Subscribers, topic)
}

// mayBeOurs is false for a topic in another namespace than the node's, which is likely another
// robot's, and for a goal, which has the type of a pose.
func (g Graph) mayBeOurs(topic string) bool {
	namespace := strings.TrimSuffix(path.Dir(g.Name()), "/") + "/"
	return (strings.HasPrefix(topic, namespace) || path.Dir(topic) == "/") && !strings.Contains(topic, "goal")
}

// advice ends a sentence about a missing peer with a topic that might be the one meant, or with the
// settings to check if the node is alone.
func (g Graph) advice(ours []Topic, peers func(topic string) []rcl.Endpoint) string {
	topics, _ := g.Topics()
	names := slices.Sorted(maps.Keys(topics))
	for _, our := range ours {
		var found []string
		for _, name := range names {
			fits := func(e rcl.Endpoint) bool { return e.Type == our.Type && !isWatcher(e.Node) }
			if name != our.Resolved && g.mayBeOurs(name) && slices.Contains(topics[name], our.Type) && slices.ContainsFunc(peers(name), fits) {
				found = append(found, name)
			}
		}
		if len(found) > 0 {
			likely := found[max(0, slices.IndexFunc(found, func(name string) bool { return strings.Contains(name, our.Name) }))]
			return fmt.Sprintf("; %s has the right type: remap with -r %s:=%s, or check the namespace", likely, our.Name, likely)
		}
	}
	if slices.ContainsFunc(names, func(name string) bool { return len(g.Senders(name)) > 0 }) {
		return "; is the robot's driver running?"
	}
	domain := os.Getenv("ROS_DOMAIN_ID")
	if domain == "" {
		domain = "0"
	}
	return fmt.Sprintf("; no other node is in sight: check that the robot is on, that its ROS_DOMAIN_ID is %s too, and ROS_AUTOMATIC_DISCOVERY_RANGE", domain)
}
