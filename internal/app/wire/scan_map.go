package wire

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// maxMaps is the most frames that may each have a map.
	maxMaps = 4
	// unknownMap names the refusal of a map whose frame is not known, or is one too many. No frame has that name.
	unknownMap = "/"
)

// chart is the latest map of one frame. Its grid is nil if that was refused.
type chart struct {
	anchor
	grid      *space.Grid
	threshold byte
	origin    pose
	// size is the length of its diagonal.
	size float64
}

// takeMap replaces the map or costmap of a frame. One of no cells removes it. While the
// latest is refused, or cannot be placed for lack of a transform, the robot stops.
func (r Remote) takeMap(m *sensormsg.OccupancyGrid) error {
	next := &chart{anchor: anchorOf(m.Header)}
	next.frame = sensorFrame(m.Header)
	isSame := func(c *chart) bool { return c.frame == next.frame }
	var chosen byte
	err := r(func(b *Bridge, _ time.Duration) error {
		if i := slices.IndexFunc(b.maps, isSame); i >= 0 {
			next.threshold = b.maps[i].threshold
		} else if len(b.maps) == maxMaps && len(m.Data) > 0 {
			return b.RejectMap(fmt.Errorf("frame %.80q is over the limit of %d frames with maps", next.frame, maxMaps))
		}
		chosen = byte(b.controller.Body().Settings.Sensors.MapThreshold)
		return nil
	})
	if err != nil {
		return err
	}
	fault := next.read(m, chosen)
	return r(func(b *Bridge, now time.Duration) error {
		b.maps = slices.DeleteFunc(b.maps, isSame)
		switch {
		case fault != nil:
			b.maps, fault = append(b.maps, next), b.controller.RejectMap(next.frame, fault)
		case next.grid != nil:
			b.maps = append(b.maps, next)
			b.controller.DeleteMap(unknownMap)
		default:
			b.controller.DeleteMap(next.frame)
			b.controller.DeleteMap(unknownMap)
		}
		return errors.Join(fault, b.placeAll(now))
	})
}

// RejectMap records a map that could not be read, and returns the refusal. The robot stops until another is taken.
func (b *Bridge) RejectMap(why error) error {
	return b.controller.RejectMap(unknownMap, why)
}

// read checks a map and keeps its occupied cells. A threshold of zero is found from the values.
func (c *chart) read(m *sensormsg.OccupancyGrid, threshold byte) error {
	if err := m.Check(); err != nil || len(m.Data) == 0 {
		return err
	}
	p, q := m.Origin.Position, cmp.Or(m.Origin.Orientation, msgs.Quaternion{W: 1})
	origin, valid := poseOf(p, q)
	if !valid || !geom.Finite(p.X, p.Y, p.Z) || origin.Rotate(r3.Vec{Z: 1}).Z < level {
		return errors.New("the map's origin must be finite, with a unit quaternion that keeps it level")
	}
	if threshold == 0 {
		threshold = m.Threshold(c.threshold)
	}
	side := float64(m.Resolution)
	c.origin, c.threshold, c.size = origin, threshold, side*math.Hypot(float64(m.Width), float64(m.Height))
	c.grid = space.NewGrid(int(m.Width), int(m.Height), side, m.Data, threshold)
	return nil
}

// placeMaps hands on the maps that are new or have moved, and returns why one cannot be placed, if one cannot.
func (b *Bridge) placeMaps() (blind error) {
	for _, c := range b.maps {
		if c.grid == nil || !b.seen {
			continue
		}
		err := b.locate(&c.anchor)
		at := c.into.After(c.origin)
		if c.placed && (at.Rotate(r3.Vec{Z: 1}).Z < level || !geom.Finite(at.Shift.X, at.Shift.Y)) {
			c.placed, err = false, fmt.Errorf("frame %.80q is not level on frame %.80q, or is out of all range", c.frame, b.frame)
		}
		switch grid := c.grid.At(at.Shift.X, at.Shift.Y, at.Yaw()); {
		case !c.placed:
			blind = cmp.Or(blind, fmt.Errorf("the map cannot be placed, so the robot stops: %w; to drive without it, leave map.topic empty", err))
		case !c.given:
			b.controller.SetMap(c.frame, grid)
			c.given, c.givenInto = true, c.into
		case drift(c.givenInto, c.into, c.origin.Shift, c.size) >= followDrift:
			b.controller.MoveMap(c.frame, grid)
			c.givenInto = c.into
		}
	}
	return blind
}
