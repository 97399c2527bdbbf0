package world

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// hoverMargin, in metres, is by how much more than its own place a vehicle takes for free where it sets off.
const hoverMargin = 0.15

// airSight is where the sensors of a robot in the air have looked.
type airSight struct {
	// volume is nil until one has.
	volume *space.Volume
	// grain is the resolution of its marks, which like the volume's lasts as long as they do, or 0.
	grain float64
	// anchor is where its flight began, or where it was when the volume was last aged.
	anchor r3.Vec
}

// Anchor tells that a flight may begin where the robot is.
func (w *World) Anchor() { w.anchor = w.here }

// survey is what an [Intake] needs to work out what a cloud adds to the volume.
type survey struct {
	block        *space.Block
	cell, radius float64
	anchor       r3.Vec
	gaze         space.Gaze
}

// beginSurvey returns a source's, and the resolution of its marks.
func (w *World) beginSurvey(now time.Duration, s *source) (*survey, float64) {
	if w.volume == nil {
		w.volume, w.renewed = new(space.Volume), now
		_, w.grain, w.volume.Cell = settings.CloudScales(&w.body.Settings)
	}
	return &survey{block: &s.block, cell: w.volume.Cell, radius: w.body.Outline.Radius, anchor: w.anchor}, w.grain
}

// assume adds the robot's own place to the block, and what it must take on trust to set off from the anchor. A sensor is blind
// just over and under itself, so up to where its view has opened, what is free at some height of the robot is free at all of them.
// A camera does not see the robot's shoulders either, so as far as that holds a lane is free in the direction in which it looks.
func (s *survey) assume(robot rigid.Pose, eye r3.Vec) {
	b, half := s.block, (s.radius+hoverMargin)/s.cell
	here, anchor := r3.Scale(1/s.cell, robot.Shift), r3.Scale(1/s.cell, s.anchor)
	mount, facing := geom.Distance(eye, robot.Shift)/s.cell, plane.Unit(robot.Yaw()+s.gaze.Yaw)
	disc, lane := mount+1+(half+mount)/min(s.gaze.Up, s.gaze.Down), 0.0
	if s.gaze.Across < math.Pi/2 && geom.Distance(here, anchor) < half {
		lane = mount + 1 + half/math.Tan(s.gaze.Across)
	}
	band := b.Between(anchor.Z-half, anchor.Z+half)
	s.around(anchor, max(disc, lane+half), func(word *uint64, offset r2.Vec) {
		aside := r2.Sub(offset, r2.Scale(geom.Clamp(r2.Dot(offset, facing), 0, lane), facing))
		if *word&band != 0 && r2.Norm2(offset) < disc*disc || r2.Norm2(aside) < half*half {
			*word |= band
		}
	})
	radius := s.radius / s.cell
	s.around(here, radius, func(word *uint64, offset r2.Vec) {
		if square := radius*radius - r2.Norm2(offset); square > 0 {
			*word |= b.Between(here.Z-math.Sqrt(square), here.Z+math.Sqrt(square))
		}
	})
}

// around calls f with each column of the block in a square round a point, and its offset from that. All is in cells.
func (s *survey) around(p r3.Vec, reach float64, f func(word *uint64, offset r2.Vec)) {
	b := s.block
	for y := max(b.Y, int(p.Y-reach)); y < min(b.Y+b.Side, int(p.Y+reach)+1); y++ {
		for x := max(b.X, int(p.X-reach)); x < min(b.X+b.Side, int(p.X+reach)+1); x++ {
			f(&b.Words[(y-b.Y)*b.Side+x-b.X], r2.Vec{X: float64(x) - p.X, Y: float64(y) - p.Y})
		}
	}
}

// gaze returns the widest of the sensors'.
func (w *World) gaze() (widest space.Gaze) {
	for _, s := range w.sources {
		if s.gaze.Across > widest.Across {
			widest = s.gaze
		}
	}
	return widest
}
