package controller

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// sensors is what is round the robot.
type sensors struct {
	world *world.World
	// unchecked says that obstacles have changed since the tube was checked.
	unchecked bool
	// rescanning waits for the laser's memory to fill again.
	rescanning supervisor.Pause
	// trail is the robot's poses since trailBegan, by which late messages are placed.
	trail      rigid.History
	trailBegan time.Duration
}

func (c *Controller) setUpSensors() { c.world = world.New(c.body) }

func (c *Controller) configureSensors(old *settings.Settings) {
	c.world.Configure(c.body)
	if c.settings.Scan.Resolution != old.Scan.Resolution || c.settings.Sensors.Points.Resolution != old.Sensors.Points.Resolution {
		c.world.ForgetScans()
		c.rescanning = supervisor.PauseUntil(c.now()+settleTime, supervisor.Because(supervisor.StaleScan, "a resolution has changed; waiting for the sensors to send again"))
	}
}

func (c *Controller) rewindSensors(jump time.Duration) {
	c.world.Rewind(c.now(), jump)
	c.rescanning = supervisor.Pause{}
	c.trail.Clear()
}

func (c *Controller) refreshWorld() {
	if c.tracker.Has() {
		c.world.MoveTo(c.body.Position(c.tracker.Newest()))
	}
	c.unchecked = c.world.Refresh(c.now()) || c.unchecked
}

// Snapshot returns the robot's surroundings as they are now, in the corrected frame.
func (c *Controller) Snapshot() *world.Snapshot {
	c.refreshWorld()
	return c.world.Snapshot()
}

func (c *Controller) sensorHindrance() supervisor.Cause {
	return cmp.Or(c.rescanning.At(c.now()), c.world.Trouble(c.now()))
}

// clearance returns the distance from the robot's edge, at state x, to the nearest obstacle.
func (c *Controller) clearance(x []float64) float64 {
	c.refreshWorld()
	return c.world.Clearance(c.body.Position(x), x[c.body.Heading])
}

// roomAt returns the clearance that the robot would have at p, at its best heading, once what moves has passed.
func (c *Controller) roomAt(p r3.Vec) float64 { return min(c.gapAt(p), c.body.Headroom(p)) }

// gapAt is roomAt without the floor and the ceiling.
func (c *Controller) gapAt(p r3.Vec) float64 {
	// Callers ask whether there is room for a tube, which is never this wide.
	const ample = 10 // m
	radius := c.body.Outline.Inscribed()
	return c.Snapshot().StillClearance(p, ample+radius) - radius
}

// SetObstacle adds or replaces an obstacle. One that is refused stops the robot.
func (c *Controller) SetObstacle(now time.Duration, o world.Obstacle) error {
	return c.SetMarker(now, world.MarkerOf(o))
}

// SetMarker is SetObstacle for any shape. The marker's Stamp is on the clock of the states, or zero.
func (c *Controller) SetMarker(now time.Duration, m world.Marker) error {
	now = c.advance(now)
	m.Stamp, m.Correction = c.tracker.Place(m.Stamp), c.Correction()
	return c.refuse(c.world.SetMarker(now, m))
}

// BeginMarkers keeps the changes of markers from the robot until [Controller.EndMarkers].
func (c *Controller) BeginMarkers(now time.Duration) { c.world.BeginEdit(c.advance(now)) }

// EndMarkers puts them in force, all at once.
func (c *Controller) EndMarkers() { c.world.EndEdit() }

// IsEditingMarkers reports whether such changes are being kept.
func (c *Controller) IsEditingMarkers() bool { return c.world.IsEditing() }

// RejectObstacle records an obstacle that came but cannot be used, and returns the refusal.
func (c *Controller) RejectObstacle(now time.Duration, o world.Obstacle, reason supervisor.Reason, why error) error {
	return c.refuse(c.world.RejectObstacle(c.advance(now), o, reason, why))
}

// DeleteObstacle removes an obstacle, if it is there.
func (c *Controller) DeleteObstacle(id string) { c.world.DeleteObstacle(id) }

// DeleteObstacles removes every obstacle whose ID has the prefix.
func (c *Controller) DeleteObstacles(prefix string) { c.world.DeleteObstacles(prefix) }

// Obstacles returns the markers, then what sensors and maps show nearby, which has no ID. All are round.
func (c *Controller) Obstacles() []world.Obstacle {
	return moved(c.world.Obstacles(), c.Correction().Inverse())
}

func moved(obstacles []world.Obstacle, by plane.Pose) []world.Obstacle {
	for i := range obstacles {
		centre := obstacles[i].Center[:]
		geom.Put(centre, by.Move(geom.Vec(centre)))
	}
	return obstacles
}

// Sketch returns a function that lists the round obstacles that plans now avoid. Any goroutine may call it.
func (c *Controller) Sketch() func() []world.Obstacle {
	c.refreshWorld()
	sketch, back := c.world.Sketch(), c.Correction().Inverse()
	return func() []world.Obstacle { return moved(sketch(), back) }
}

// SetMap replaces the map of a frame.
func (c *Controller) SetMap(frame string, grid space.PlacedGrid) {
	c.world.SetMap(frame, grid.Moved(c.Correction()))
}

// MoveMap places a frame's map anew.
func (c *Controller) MoveMap(frame string, grid space.PlacedGrid) {
	c.world.MoveMap(frame, grid.Moved(c.Correction()))
}

// DeleteMap removes the map of a frame, or its refusal.
func (c *Controller) DeleteMap(frame string) { c.world.DeleteMap(frame) }

// RejectMap records a map that came but cannot be used, and returns the refusal.
func (c *Controller) RejectMap(frame string, why error) error {
	return c.refuse(c.world.RejectMap(frame, why))
}

// ForgetSensed empties the memory of lasers and clouds. A robot that relies on them waits until each has sent again.
func (c *Controller) ForgetSensed() { c.world.ForgetScans() }

// AwaitSensor holds the robot for a sensor that its driver knows of, but that has not been heard. A cause that does not hold ends that.
func (c *Controller) AwaitSensor(why supervisor.Cause) { c.world.Await(why) }

// Sensors lists those that have been heard.
func (c *Controller) Sensors() []world.Sensor { return c.world.Sensors() }
