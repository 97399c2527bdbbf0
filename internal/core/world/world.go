// Package world remembers what is round the robot, and whether its sensors are well.
package world

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// agePeriod is how often what changes with time alone is looked at.
const agePeriod = 100 * time.Millisecond

// mapReach is how much of a map, in metres round the robot, is listed for display.
const mapReach = 6

// Snapshot is all that is known of the robot's surroundings at one time.
type Snapshot = space.Snapshot

// World holds the markers, the maps, and each sensor's memory and health.
type World struct {
	body *vehicle.Body
	// here is where the robot was last.
	here r3.Vec

	markers     []marker
	index       map[string]int
	firstExpiry time.Duration
	refused     refusals
	// shapes holds the markers that stand still, or is nil if they have changed.
	shapes *space.Shapes
	// beforeEdit stands for the markers while a message of them is half taken.
	beforeEdit *scene

	maps    []chart
	sources []*source
	// crowd stands for the sensors beyond maxSources.
	crowd health
	// awaited stands for those that have not been heard.
	awaited supervisor.Cause
	sight
	airSight
	tracking

	// Requests share snapshot, so it is replaced and never changed.
	snapshot *Snapshot
	dirty    bool
	aged     time.Duration
}

// New returns an empty world round a robot.
func New(b *vehicle.Body) *World {
	w := &World{index: map[string]int{}, firstExpiry: never, snapshot: &Snapshot{}, tracking: newTracking()}
	w.Configure(b)
	return w
}

// Configure follows a change of settings.
func (w *World) Configure(b *vehicle.Body) {
	w.body, w.dirty, w.ofMarkers.Coverage = b, true, b.Settings.Movers.Coverage
}

func (w *World) isPlanar() bool { return w.body.Dim == 2 }

// MoveTo tells where the robot is.
func (w *World) MoveTo(p r3.Vec) { w.here = p }

// Refresh drops what has expired and renews the snapshot. It reports whether that changed.
func (w *World) Refresh(now time.Duration) bool {
	w.ageMarkers(now)
	w.refused.expire(now)
	if (now - w.aged).Abs() >= agePeriod {
		w.aged = now
		w.ageSources(now)
		w.dirty = w.dirty || len(w.snapshot.Movers) > 0
	}
	view, volume := w.sightInForce(now)
	if !w.dirty && view == w.snapshot.View && volume == w.snapshot.Volume {
		return false
	}
	s := &Snapshot{Maps: w.placedMaps(), View: view, Volume: volume, Gaze: w.gaze(), Patches: make([]*space.Patch, 0, len(w.snapshot.Patches)+8)}
	markers := w.scene(now)
	s.Shapes, s.Movers = markers.still, w.sensedMovers(slices.Clip(markers.moving), now)
	var watched sensor.Bearings
	for _, from := range w.sources {
		s.Patches = append(s.Patches, from.patches...)
		if view != nil {
			watched.Add(&from.watched)
		}
	}
	s.Blind = watched.WidestGap()
	w.snapshot, w.dirty = s, false
	return true
}

// Snapshot returns the surroundings as of the last Refresh.
func (w *World) Snapshot() *Snapshot { return w.snapshot }

// Clearance returns the distance from the robot's outline, at a place and heading, to the nearest obstacle.
func (w *World) Clearance(p r3.Vec, heading float64) float64 {
	outline := w.body.Outline
	fromCentre := w.snapshot.Clearance(p, math.Inf(1))
	least := fromCentre - outline.Inscribed()
	if outline.Vertices[0].X == 0 && outline.Vertices[0].Y == 0 && outline.IsRound() || math.IsInf(fromCentre, 1) {
		return least
	}
	sin, cos := math.Sincos(heading)
	for _, o := range append(w.snapshot.Near(nil, p, max(least, 0)+outline.Circumscribed()), w.snapshot.Movers...) {
		clearance, _ := outline.Clearance(inAxes(r3.Sub(o.Center, p), sin, cos))
		least = min(least, clearance-o.Radius)
	}
	return least
}

// Count returns the number of obstacles, with one for each piece of a remembered surface or of a map's border.
func (w *World) Count() int {
	count := len(w.markers) + (&Snapshot{Maps: w.placedMaps()}).Count()
	for _, from := range w.sources {
		count += (&Snapshot{Patches: from.patches}).Count()
	}
	return count
}

// Obstacles returns the least round obstacle round each marker, and then, with no ID, what sensors remember,
// what they see moving, and the maps' borders near the robot.
func (w *World) Obstacles() []Obstacle {
	sensed := Snapshot{}
	for _, from := range w.sources {
		sensed.Patches = append(sensed.Patches, from.patches...)
	}
	nameless := w.sensedMovers(w.placedMaps().Near(sensed.Still(nil), w.here, mapReach), w.aged)
	all := make([]Obstacle, 0, len(w.markers)+len(nameless))
	for i := range w.markers {
		all = append(all, w.markers[i].round())
	}
	return appendNameless(all, nameless)
}

func appendNameless(dst []Obstacle, rounds []geom.Obstacle) []Obstacle {
	for _, o := range rounds {
		dst = append(dst, Obstacle{Center: [3]float64{o.Center.X, o.Center.Y, o.Center.Z}, Radius: o.Radius, Cylinder: o.Cylinder})
	}
	return dst
}

// Sketch returns a function, for any goroutine, that lists the snapshot as the round obstacles that plans avoid.
func (w *World) Sketch() func() []Obstacle {
	s, here, now := w.snapshot, w.here, w.aged
	return func() []Obstacle { return appendNameless(nil, s.Rounds(here, mapReach, now)) }
}

// Trouble returns why what is known of the world holds the robot, if it does.
func (w *World) Trouble(now time.Duration) supervisor.Cause {
	if w.beforeEdit != nil && w.beforeEdit.refusal.Holds() {
		return w.beforeEdit.refusal
	}
	return cmp.Or(w.refused.why(), w.mapTrouble(), w.sourceTrouble(now))
}

// Rewind follows a jump of the clock back to now.
func (w *World) Rewind(now, jump time.Duration) {
	for i := range w.markers {
		if m := &w.markers[i]; m.expires != never {
			m.expires += jump
		}
	}
	w.firstExpiry = now
	w.refused.shift(jump)
	w.ForgetScans()
	for _, from := range w.sources {
		from.last, from.faulted = now, now
	}
	w.crowd.faulted = now
}
