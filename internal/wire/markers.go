package wire

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/msgs"
)

// markerDrift is how far, in metres, an obstacle's frame may move it before the
// controller is told.
const markerDrift = 0.005

// marker is an obstacle that may yet move in the state's frame.
type marker struct {
	anchor
	obstacle controller.Obstacle // as last given
	centre   r3.Vec              // in its own frame
	given    bool
	added    time.Duration
	lifetime time.Duration
}

// Obstacles takes cylinders and spheres, with RViz's rules for adding, deleting
// and lifetime. While one cannot be placed for lack of a transform, the robot
// stops. The error is that of the first marker that was refused.
func (b *Bridge) Obstacles(now time.Duration, m *msgs.MarkerArray) error {
	var first error
	for i := range m.Markers {
		if err := b.marker(now, &m.Markers[i]); first == nil {
			first = err
		}
	}
	return errors.Join(first, b.placeMarkers(now), b.placeMission(now))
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
	case m.Action != msgs.MarkerAdd:
		return fmt.Errorf("ignored marker %.80s: its action %d is unknown", id, m.Action)
	case m.Type != msgs.MarkerCylinder && m.Type != msgs.MarkerSphere:
		return fmt.Errorf("ignored marker %.80s: its type is %d, and obstacles are spheres (2) or cylinders (3)", id, m.Type)
	}
	entry := &marker{
		anchor: anchorOf(m.Header), centre: r3.Vec(m.Pose.Position), added: now, lifetime: max(0, time.Duration(m.Lifetime.Nanos())),
		obstacle: controller.Obstacle{ID: id, Radius: m.Scale.X / 2, Cylinder: m.Type == msgs.MarkerCylinder},
	}
	entry.locked = m.FrameLocked
	delete(b.markers, id)
	if b.seen && b.locate(&entry.anchor) == nil {
		if err := b.give(now, entry); err != nil || entry.fixed {
			return err
		}
	}
	// One more than the controller takes, so that it learns of the overflow.
	if limit := b.controller.Settings().Obstacles.MaxCount; len(b.markers) > limit || len(id)+len(entry.frame) > 4*maxFrameName {
		return fmt.Errorf("ignored marker %.80s: its names are too long, or there are more than obstacles.max_count, %d", id, limit)
	}
	b.markers[id] = entry
	return nil
}

// give hands a placed marker to the controller, if it is new or has moved.
func (b *Bridge) give(now time.Duration, m *marker) error {
	centre := m.into.apply(m.centre)
	if m.given && r3.Norm(r3.Sub(centre, r3.Vec(vector(m.obstacle.Center[:])))) < markerDrift {
		return nil
	}
	if m.given, m.obstacle.Center = true, array(centre); m.lifetime > 0 {
		m.obstacle.Lifetime = m.lifetime - (now - m.added)
	}
	return b.controller.SetObstacle(now, m.obstacle)
}

// placeMarkers places the markers that wait for a transform or follow one, in
// an order that repeats.
func (b *Bridge) placeMarkers(now time.Duration) error {
	var first, blind error
	for _, id := range slices.Sorted(maps.Keys(b.markers)) {
		m := b.markers[id]
		m.added = min(m.added, now) // the clock may jump back
		switch {
		case m.lifetime > 0 && now-m.added >= m.lifetime:
			delete(b.markers, id)
		case !b.seen:
		default:
			if err := b.locate(&m.anchor); err != nil && !m.placed {
				blind = cmp.Or(blind, fmt.Errorf("obstacle %.80s cannot be placed, so the robot stops: %w", id, err))
			} else if err = b.give(now, m); err != nil || m.fixed {
				first = cmp.Or(first, err)
				delete(b.markers, id)
			}
		}
	}
	if b.blind == nil {
		first = cmp.Or(blind, first)
	}
	b.blind = blind
	return first
}

// Markers returns the message that adds the obstacles.
func Markers(header msgs.Header, obstacles []controller.Obstacle) *msgs.MarkerArray {
	const cylinderHeight = 0.5 // m; only for the picture
	m := &msgs.MarkerArray{Markers: make([]msgs.Marker, len(obstacles))}
	for i, o := range obstacles {
		size := 2 * o.Radius
		m.Markers[i] = msgs.Marker{
			Header: header, Namespace: "obstacles", ID: int32(i), Type: msgs.MarkerSphere,
			Pose:  msgs.Pose{Position: vector(o.Center[:]), Orientation: msgs.Quaternion{W: 1}},
			Scale: msgs.Vector3{X: size, Y: size, Z: size}, Color: obstacleColor, Lifetime: msgs.TimeAt(int64(o.Lifetime)),
		}
		if o.Cylinder {
			m.Markers[i].Type, m.Markers[i].Scale.Z = msgs.MarkerCylinder, cylinderHeight
		}
	}
	return m
}
