package world

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// scene is the markers as the robot meets them at one time.
type scene struct {
	still   *space.Shapes
	moving  []geom.Obstacle
	refusal supervisor.Cause
}

func (w *World) scene(now time.Duration) scene {
	if w.beforeEdit != nil {
		return *w.beforeEdit
	}
	moving := w.movingMarkers(now) // first, since some may have come to stand
	return scene{w.stillMarkers(), moving, w.refused.why()}
}

// BeginEdit has the robot go by the markers as they are now, until [World.EndEdit]. A long message can
// then be taken between commands, though half of it, such as a deletion of all, is no true scene.
// A further call changes nothing.
func (w *World) BeginEdit(now time.Duration) { w.beforeEdit = new(w.scene(now)) }

// EndEdit puts the changes since [World.BeginEdit] in force, if that was called.
func (w *World) EndEdit() { w.beforeEdit, w.dirty = nil, w.dirty || w.IsEditing() }

// IsEditing reports whether an edit has begun and not ended.
func (w *World) IsEditing() bool { return w.beforeEdit != nil }

// movingMarkers renews the motions, and returns round obstacles for the markers that have one.
func (w *World) movingMarkers(now time.Duration) (moving []geom.Obstacle) {
	// The circle round a person or a cart costs little room, and spares the planner a score of parts.
	const small, within = 0.6, 20 // m
	for i := range w.markers {
		m := &w.markers[i]
		if m.shape.Motion == nil {
			continue
		}
		switch m.shape.Motion = w.motion(m, now); {
		case m.shape.Motion == nil:
			w.shapes = nil
		case m.shape.Box == nil || m.shape.Reach() <= small:
			moving = append(moving, m.shape.Round())
		default:
			moving = m.shape.Cover(moving, w.here, within)
		}
	}
	return moving
}

func (w *World) stillMarkers() *space.Shapes {
	if w.shapes == nil {
		still := make([]geom.Obstacle, 0, len(w.markers))
		for i := range w.markers {
			if o := w.markers[i].shape; o.Motion == nil {
				still = append(still, o)
			}
		}
		w.shapes = space.NewShapes(still)
	}
	return w.shapes
}
