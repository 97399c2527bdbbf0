//go:build ros

package graph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

// maxHeard is more than the publishers that a sensor's topic can usefully have.
const maxHeard = 64

// Sensor follows who advertises a sensor's topic, and how many of them have been heard. It counts and does not
// match them, since not every middleware gives a publisher the same ID in the graph as in its messages.
type Sensor struct {
	Topic
	// senders is the latest list that was not empty, and gone says that there has been an empty one since.
	senders []rcl.Endpoint
	gone    bool
	heard   []string
}

// See takes the topic's present publishers.
func (s *Sensor) See(senders []rcl.Endpoint) {
	if s.gone = len(senders) == 0; !s.gone {
		s.senders = senders
	}
}

// Hear notes a message from the publisher with an ID, and reports whether it is the first.
func (s *Sensor) Hear(id string) bool {
	if len(s.heard) == maxHeard || slices.Contains(s.heard, id) {
		return false
	}
	s.heard = append(s.heard, id)
	return true
}

// IsOnlyOffered reports whether the topic has never been heard, and its one publisher is of the right type and among some nodes.
func (s *Sensor) IsOnlyOffered(by []rcl.Endpoint) bool {
	return s.heard == nil && len(s.senders) == 1 && s.senders[0].Type == s.Type &&
		slices.ContainsFunc(by, func(e rcl.Endpoint) bool { return e.Node == s.senders[0].Node })
}

// Unheard says which publisher has not been heard and why, or returns "". One that has gone counts until any is heard.
func (s *Sensor) Unheard() string {
	var nodes []string
	for _, e := range s.senders {
		if why := mismatch(e, s.Topic); why != "" && !s.gone {
			return why
		}
		nodes = append(nodes, e.Node)
	}
	slices.Sort(nodes)
	switch names := strings.Join(slices.Compact(nodes), " and "); {
	case len(s.heard) >= len(s.senders), s.gone && s.heard != nil:
		return ""
	case s.gone:
		return fmt.Sprintf("%s advertised %s, and has gone before it was heard: start it again", names, s.Resolved)
	case s.heard != nil:
		return fmt.Sprintf("%s has %d publishers, in %s, and only %d of them can be heard", s.Resolved, len(s.senders), names, len(s.heard))
	default:
		return fmt.Sprintf("%s advertises %s, but no message has been read: the sensor may be starting or stuck, or the network may be dropping its data", names, s.Resolved)
	}
}
