package world

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	maxIDLength = 1024
	never       = time.Duration(math.MaxInt64)
)

// Obstacle is a sphere or an endless vertical cylinder, in the frame of the
// state. To a unicycle both are the circle of the same radius.
type Obstacle struct {
	// ID names it; a later obstacle of the same name replaces it.
	ID       string
	Center   [3]float64
	Radius   float64
	Cylinder bool
	// Lifetime is how long it stays. Zero means until it is deleted.
	Lifetime time.Duration
}

// Marker is an obstacle of any shape, under a name.
type Marker struct {
	ID       string
	Shape    geom.Obstacle
	Lifetime time.Duration
	// Stamp is when it was there. Carried says that it was not sent again, but has
	// only been placed anew because its frame has moved.
	Stamp   time.Duration
	Carried bool
	// Ground, unless nil, is the pose of a frame such as the map, in which its motion is judged.
	// A correction of the robot's place on the map then moves nothing.
	Ground *rigid.Pose
	// Correction takes the frame of Shape and Ground into the world's. A marker that comes again unchanged keeps its first.
	Correction plane.Pose
}

// MarkerOf returns the marker that is a round obstacle.
func MarkerOf(o Obstacle) Marker {
	return Marker{ID: o.ID, Shape: geom.Obstacle{Center: geom.Vec(o.Center[:]), Radius: o.Radius, Cylinder: o.Cylinder}, Lifetime: o.Lifetime}
}

type marker struct {
	id string
	// given is as it came, and shape as the robot meets it, with its motion.
	given, shape geom.Obstacle
	ground       *rigid.Pose
	lifetime     time.Duration
	expires      time.Duration
	correction   plane.Pose
}

// round returns the least round obstacle that holds the marker.
func (m *marker) round() Obstacle {
	o, c := m.shape.Round(), m.correction.Move(m.given.Center)
	return Obstacle{m.id, [3]float64{c.X, c.Y, c.Z}, o.Radius, m.given.Cylinder || m.given.Box != nil && o.Cylinder, m.lifetime}
}

// SetMarker adds or replaces a marker, whose Stamp is on the controller's clock. One that is refused
// stops the robot, as with [World.RejectObstacle].
func (w *World) SetMarker(now time.Duration, given Marker) error {
	reject := func(reason supervisor.Reason, why error) error {
		return w.RejectObstacle(now, Obstacle{ID: given.ID, Lifetime: given.Lifetime}, reason, why)
	}
	o := given.Shape
	i, known := w.index[given.ID]
	switch c := o.Center; {
	case len(given.ID) > maxIDLength:
		return reject(supervisor.BadObstacle, fmt.Errorf("an obstacle's name is over %d bytes long", maxIDLength))
	case !geom.Finite(c.X, c.Y, c.Z, o.Reach()) || o.Radius < 0:
		return reject(supervisor.BadObstacle, fmt.Errorf("its centre [%g %g %g] and radius %g must be finite, and the radius not negative", c.X, c.Y, c.Z, o.Reach()))
	case !known && len(w.markers) >= w.body.Settings.Obstacles.MaxCount:
		return reject(supervisor.TooManyObstacles, errTooMany)
	}
	w.refused.drop(given.ID)
	if known && isSameShape(w.markers[i].given, o) {
		given.Correction = w.markers[i].correction
	}
	m := marker{given.ID, o, o.Moved(given.Correction), given.Ground, given.Lifetime, expiry(now, given.Lifetime), given.Correction}
	if m.ground != nil && m.correction != (plane.Pose{}) {
		m.ground = new(m.correction.Rigid().After(*m.ground))
	}
	if w.isPlanar() {
		m.shape = m.shape.FromAbove()
	}
	if !given.Carried {
		w.follow(&m, given.Stamp)
	}
	m.shape.Motion = w.motion(&m, now)
	w.firstExpiry = min(w.firstExpiry, m.expires)
	if !known {
		w.index[m.id], w.markers = len(w.markers), append(w.markers, m)
		w.touch(&m)
		return nil
	}
	if old := &w.markers[i]; !isSameShape(old.shape, m.shape) {
		w.touch(old)
		w.touch(&m)
	}
	w.markers[i] = m
	return nil
}

func isSameShape(a, b geom.Obstacle) bool {
	if a.Box != nil && b.Box != nil && *a.Box == *b.Box {
		a.Box = b.Box
	}
	return a == b
}

// touch notes that a marker has come or gone.
func (w *World) touch(m *marker) {
	if w.dirty = true; m.shape.Motion == nil {
		w.shapes = nil
	}
}

// ageMarkers drops the markers that have expired.
func (w *World) ageMarkers(now time.Duration) {
	if now < w.firstExpiry {
		return
	}
	w.removeIf(func(m *marker) bool { return m.expires <= now })
	w.firstExpiry = never
	for i := range w.markers {
		w.firstExpiry = min(w.firstExpiry, w.markers[i].expires)
	}
}

func expiry(now, lifetime time.Duration) time.Duration {
	if lifetime > 0 && now+lifetime > now {
		return now + lifetime
	}
	return never
}

var errTooMany = errors.New("there are more obstacles than obstacles.max_count; delete some, or raise it")

// DeleteObstacle removes an obstacle, if it is there.
func (w *World) DeleteObstacle(id string) {
	w.refused.drop(id)
	if i, known := w.index[id]; known {
		w.remove(i)
	}
}

// DeleteObstacles removes every obstacle whose ID has the prefix.
func (w *World) DeleteObstacles(prefix string) {
	w.refused.dropAll(prefix)
	w.removeIf(func(m *marker) bool { return strings.HasPrefix(m.id, prefix) })
}

func (w *World) removeIf(gone func(*marker) bool) {
	for i := len(w.markers) - 1; i >= 0; i-- {
		if gone(&w.markers[i]) {
			w.remove(i)
		}
	}
}

func (w *World) remove(i int) {
	last, id := len(w.markers)-1, w.markers[i].id
	w.touch(&w.markers[i])
	w.markers[i], w.index[w.markers[last].id] = w.markers[last], i
	delete(w.index, id)
	w.markers = slices.Delete(w.markers, last, last+1)
}
