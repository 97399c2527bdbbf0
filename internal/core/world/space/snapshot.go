// Package space describes what is round the robot at one time: obstacles at their true
// size, maps, and what has been seen. Nothing in it changes once it is made, so solves
// share it with the control loop, and a new snapshot reuses most of the last one.
package space

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Snapshot is all that is known of the robot's surroundings. The zero value is empty space.
type Snapshot struct {
	// Shapes are the markers that stand still, and Patches what sensors remember.
	Shapes  *Shapes
	Patches []*Patch
	// Movers are round, and have a Motion.
	Movers []geom.Obstacle
	Maps   *Maps
	// A robot on the floor has a View, and one in the air a Volume and a Gaze. Without either everything counts as seen.
	View   *View
	Volume *Volume
	Gaze   Gaze
	// Blind is the widest sector, in the robot's axes, in which its sensors would miss a mover.
	Blind geom.Cone
}

// Of returns a snapshot of the obstacles. If planar, they are taken as seen from above.
func Of(planar bool, obstacles ...geom.Obstacle) *Snapshot {
	s := &Snapshot{}
	var still []geom.Obstacle
	for _, o := range obstacles {
		if planar {
			o = o.FromAbove()
		}
		if o.Motion == nil {
			still = append(still, o)
		} else {
			s.Movers = append(s.Movers, o.Round())
		}
	}
	s.Shapes = NewShapes(still)
	return s
}

// Near appends round obstacles that cover all that stands still within reach of centre.
// Of a map's walls it covers the border. Each obstacle is the same whatever the query.
func (s *Snapshot) Near(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	for o := range s.Shapes.within(centre, reach) {
		dst = o.Cover(dst, centre, reach)
	}
	for _, p := range s.Patches {
		if p.bounds.distance(centre) <= reach {
			dst = p.near(dst, centre, reach)
		}
	}
	return s.Maps.Near(dst, centre, reach)
}

// Still appends everything that stands still but the maps, with boxes as boxes.
func (s *Snapshot) Still(dst []geom.Obstacle) []geom.Obstacle {
	if s.Shapes != nil {
		dst = append(dst, s.Shapes.all...)
	}
	for _, p := range s.Patches {
		for _, b := range p.balls {
			dst = append(dst, p.obstacle(b))
		}
	}
	return dst
}

// Rounds returns everything as round obstacles, with what moves where it is expected at a time.
// Of maps and boxes it holds only what is within reach of centre.
func (s *Snapshot) Rounds(centre r3.Vec, reach float64, t time.Duration) []geom.Obstacle {
	still := s.Still(nil)
	rounds := make([]geom.Obstacle, 0, len(still)+len(s.Movers))
	for _, o := range still {
		if o.Box == nil {
			rounds = append(rounds, o)
		} else {
			rounds = o.Cover(rounds, centre, reach)
		}
	}
	for _, o := range s.Movers {
		present, _ := o.At(t)
		rounds = append(rounds, present)
	}
	return s.Maps.Near(rounds, centre, reach)
}

// Frozen returns the snapshot for a plan that outlasts any prediction and any view: what moves
// stands where it is expected at a time, and all counts as seen.
func (s *Snapshot) Frozen(t time.Duration) *Snapshot {
	frozen := &Snapshot{Shapes: s.Shapes, Patches: s.Patches, Maps: s.Maps}
	if len(s.Movers) > 0 {
		still := (&Snapshot{Shapes: s.Shapes}).Still(nil)
		for _, o := range s.Movers {
			o, _ = o.At(t)
			o.Motion = nil
			still = append(still, o)
		}
		frozen.Shapes = NewShapes(still)
	}
	return frozen
}

// Moving returns the obstacles that move. The caller must not change them.
func (s *Snapshot) Moving() []geom.Obstacle { return s.Movers }

// Map returns the maps, or nil.
func (s *Snapshot) Map() *Maps { return s.Maps }

// Unseen appends the points within reach of centre that lie just beyond what has been
// seen, as obstacles of no radius. They are about a cell of the view or the volume apart, or less.
func (s *Snapshot) Unseen(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	switch {
	case s.View != nil:
		return s.View.frontier(dst, centre, reach)
	case s.Volume != nil:
		return s.Volume.frontier(dst, centre, reach)
	}
	return dst
}

// Seen reports whether a sensor has looked at p, or the robot has been there.
func (s *Snapshot) Seen(p r3.Vec) bool {
	return (s.View == nil || s.View.Holds(p)) && (s.Volume == nil || s.Volume.Holds(p))
}

// Clearance returns the distance from p to the nearest surface, or reach if that is less.
// It is not positive inside an obstacle. What moves counts where it was last seen.
func (s *Snapshot) Clearance(p r3.Vec, reach float64) float64 {
	return geom.LeastClearanceWithin(p, s.Movers, s.StillClearance(p, reach))
}

// StillClearance is [Snapshot.Clearance] without what moves.
func (s *Snapshot) StillClearance(p r3.Vec, reach float64) float64 {
	for o := range s.Shapes.within(p, reach) {
		reach = min(reach, o.Clearance(p))
	}
	for _, patch := range s.Patches {
		if patch.bounds.distance(p) <= max(reach, 0) {
			for _, b := range patch.balls {
				reach = min(reach, math.Sqrt(patch.squaredDistance(b, p))-b.Radius)
			}
		}
	}
	return s.Maps.clearance(p, reach)
}

// Count returns the number of obstacles, with one for each border cell of a map.
func (s *Snapshot) Count() int {
	count := len(s.Movers) + s.Maps.count()
	if s.Shapes != nil {
		count += len(s.Shapes.all)
	}
	for _, p := range s.Patches {
		count += len(p.balls)
	}
	return count
}
