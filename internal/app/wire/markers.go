package wire

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// followDrift is how far, in metres, its frame may move an obstacle or a map before the
// controller is told.
const followDrift = 0.005

// markerBatch is the number of markers that are taken at once, in a quarter of a millisecond or less.
const markerBatch = 32

const shapes = "obstacles are cubes (1), spheres (2) or cylinders (3)"

// decorations are the types of marker that stand for nothing solid: an arrow, a
// line strip, a line list, text and an arrow strip.
var decorations = []int32{msgs.MarkerArrow, msgs.MarkerLineStrip, msgs.MarkerLineList, 9, 12}

// marker is an obstacle that may yet move in the state's frame.
type marker struct {
	anchor
	solid
	id       string
	added    time.Duration
	lifetime time.Duration
}

// takeMarkers takes cylinders, spheres and cubes, with RViz's rules for adding, deleting
// and lifetime. While one is refused, or cannot be placed for lack of a transform,
// the robot stops. The error is that of the first marker that was refused.
// The owner takes a few markers at a time, and the robot meets the message whole or not at all.
func (r Remote) takeMarkers(m *msgs.MarkerArray) error {
	var first error
	rest := m.Markers
	take := func(b *Bridge, now time.Duration) {
		count := min(markerBatch, len(rest))
		for i := range count {
			first = cmp.Or(first, b.marker(now, &rest[i]))
		}
		rest = rest[count:]
	}
	for len(rest) > markerBatch {
		err := r(func(b *Bridge, now time.Duration) error { b.controller.BeginMarkers(now); take(b, now); return nil })
		if err != nil {
			return err
		}
	}
	return r(func(b *Bridge, now time.Duration) error {
		take(b, now)
		b.controller.EndMarkers()
		return errors.Join(first, b.placeAll(now))
	})
}

// markerPrefix begins the IDs of a namespace's obstacles, and of no others.
func markerPrefix(namespace string) string { return strconv.Quote(namespace) + "/" }

func (b *Bridge) marker(now time.Duration, m *msgs.Marker) error {
	prefix := markerPrefix(m.Namespace)
	id := prefix + strconv.Itoa(int(m.ID))
	switch {
	case m.Action == msgs.MarkerDeleteAll:
		if m.Namespace == "" {
			prefix = ""
		}
		maps.DeleteFunc(b.markers, func(id string, _ *marker) bool { return strings.HasPrefix(id, prefix) })
		b.controller.DeleteObstacles(prefix)
		return nil
	case m.Action == msgs.MarkerDelete:
		delete(b.markers, id)
		b.controller.DeleteObstacle(id)
		return nil
	case slices.Contains(decorations, m.Type):
		return fmt.Errorf("ignored marker %.80s: its type is %d, and %s", id, m.Type, shapes)
	}
	entry := &marker{anchor: anchorOf(m.Header), id: id, added: now, lifetime: max(0, time.Duration(m.Lifetime.Nanos()))}
	entry.locked = m.FrameLocked
	reject := func(reason controller.Reason, why error) error {
		return b.controller.RejectObstacle(now, controller.Obstacle{ID: id, Lifetime: entry.lifetime}, reason, why)
	}
	delete(b.markers, id)
	var err error
	if entry.solid, err = solidOf(m); err != nil {
		return reject(controller.BadObstacle, err)
	}
	if b.seen && b.locate(&entry.anchor) == nil {
		if err := b.give(now, entry); err != nil || entry.fixed {
			return err
		}
	}
	if len(id)+len(entry.frame) > 4*maxFrameName {
		return reject(controller.BadObstacle, errors.New("its namespace or frame has too long a name"))
	}
	if limit := b.controller.Body().Settings.Obstacles.MaxCount; len(b.markers) > limit {
		return reject(controller.TooManyObstacles, fmt.Errorf("there are more obstacles than obstacles.max_count, %d", limit))
	}
	b.markers[id] = entry
	return nil
}

// isOutdated reports whether a placed marker is new to the controller, or has moved.
func (m *marker) isOutdated() bool {
	return !m.given || drift(m.givenInto, m.into, m.at.Shift, r3.Norm(m.half)) >= followDrift
}

// give hands a placed marker to the controller.
func (b *Bridge) give(now time.Duration, m *marker) error {
	given := world.Marker{ID: m.id, Shape: m.cover(m.into, b.controller.Body().Dim == 2), Stamp: m.stamp, Carried: m.given}
	if m.given, m.givenInto = true, m.into; m.lifetime > 0 {
		given.Lifetime = m.lifetime - (now - m.added)
	}
	if m.frame != "" && !b.frames.isUnder(m.frame, b.frame) {
		if ground, err := b.frames.lookup(b.frame, b.frames.root(b.frame), 0); err == nil {
			given.Ground = new(ground)
		}
	}
	return b.controller.SetMarker(now, given)
}

// drift bounds how far a change of its frame's pose moves a point within reach of centre.
func drift(from, to pose, centre r3.Vec, reach float64) float64 {
	if from == to {
		return 0
	}
	halfTurn := from.Inverse().After(to).Turn.Real
	return r3.Norm(r3.Sub(from.Apply(centre), to.Apply(centre))) + 2*reach*math.Sqrt(max(0, 1-halfTurn*halfTurn))
}

// placeMarkers places the markers that wait for a transform or follow one, in an order that repeats.
// It returns why the first that cannot be placed cannot, and the first refusal.
func (b *Bridge) placeMarkers(now time.Duration) (blind, refused error) {
	var due []*marker
	for id, m := range b.markers {
		m.added = min(m.added, now) // the clock may jump back
		if m.lifetime > 0 && now-m.added >= m.lifetime {
			delete(b.markers, id)
			continue
		}
		if !b.seen {
			continue
		}
		if _ = b.locate(&m.anchor); m.fixed || m.isOutdated() { // one that cannot be placed is due, and tried again below
			due = append(due, m)
		}
	}
	slices.SortFunc(due, func(a, b *marker) int { return strings.Compare(a.id, b.id) })
	for _, m := range due {
		if !m.placed {
			if blind == nil {
				blind = fmt.Errorf("obstacle %.80s cannot be placed, so the robot stops: %w", m.id, b.locate(&m.anchor))
			}
		} else if err := b.give(now, m); err != nil || m.fixed {
			refused = cmp.Or(refused, err)
			delete(b.markers, m.id)
		}
	}
	return blind, refused
}
