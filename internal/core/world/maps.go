package world

import (
	"fmt"
	"slices"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world/space"
)

// chart is the map of one frame: its grid, if it has had one, and why the latest was refused, if it was.
type chart struct {
	frame string
	grid  space.PlacedGrid
	fault supervisor.Cause
}

func (w *World) chart(frame string) *chart {
	i := slices.IndexFunc(w.maps, func(c chart) bool { return c.frame == frame })
	if i < 0 {
		i, w.maps = len(w.maps), append(w.maps, chart{frame: frame})
	}
	return &w.maps[i]
}

// SetMap replaces the map of a frame, and ends any refusal under that name.
func (w *World) SetMap(frame string, grid space.PlacedGrid) {
	*w.chart(frame) = chart{frame: frame, grid: grid}
	w.dirty = true
}

// MoveMap places a frame's map anew.
func (w *World) MoveMap(frame string, grid space.PlacedGrid) {
	w.chart(frame).grid, w.dirty = grid, true
}

// DeleteMap removes the map of a frame, or its refusal.
func (w *World) DeleteMap(frame string) {
	count := len(w.maps)
	if w.maps = slices.DeleteFunc(w.maps, func(c chart) bool { return c.frame == frame }); len(w.maps) < count {
		w.dirty = true
	}
}

// RejectMap records a map that came but cannot be used, and returns the refusal. The robot stops until
// one is set or deleted under the same name.
func (w *World) RejectMap(frame string, why error) error {
	err := fmt.Errorf("a map: %w", why)
	w.chart(frame).fault = supervisor.Because(supervisor.BadObstacle, "refused %v; the robot waits for another", err)
	return err
}

func (w *World) mapTrouble() supervisor.Cause {
	for _, c := range w.maps {
		if c.fault.Holds() {
			return c.fault
		}
	}
	return supervisor.Cause{}
}

func (w *World) placedMaps() *space.Maps {
	var placed space.Maps
	for _, c := range w.maps {
		if c.grid.Grid != nil {
			placed = append(placed, c.grid)
		}
	}
	if placed == nil {
		return nil
	}
	return &placed
}
