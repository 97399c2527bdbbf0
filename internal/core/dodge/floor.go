package dodge

import (
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// floorCells is the side of the grid that keeps the clearances from what stands still.
const floorCells = 64

// floor is the ground round the robot. A cell is looked up in the world when it is first asked for.
type floor struct {
	*Situation
	// cell is the side of one, and enough a clearance beyond which nothing matters, in metres.
	cell, per, enough float64
	patches           [floorCells * floorCells]patch
}

// patch is a cell of the floor. It is blind if no sensor has seen it.
type patch struct {
	clearance    float32
	known, blind bool
}

// reset covers the floor within reach of a situation's start.
func (f *floor) reset(s *Situation, reach, enough float64) {
	*f = floor{Situation: s, cell: 2 * reach / floorCells, per: floorCells / (2 * reach), enough: enough}
}

func (f *floor) at(p r2.Vec) patch {
	from := f.Start.At
	x := int(clamp((p.X-from.X)*f.per+floorCells/2+0.5, 0, floorCells-1)) & (floorCells - 1)
	y := int(clamp((p.Y-from.Y)*f.per+floorCells/2+0.5, 0, floorCells-1)) & (floorCells - 1)
	cell := &f.patches[y*floorCells+x]
	if !cell.known {
		centre := r2.Add(from, r2.Vec{X: f.cell * float64(x-floorCells/2), Y: f.cell * float64(y-floorCells/2)})
		p := r3.Vec{X: centre.X, Y: centre.Y, Z: f.Height}
		clearance := f.World.StillClearance(p, f.enough) + f.cell/4
		if beyond := f.beyondArea(centre); beyond > f.cell/2 {
			clearance = -beyond
		}
		*cell = patch{float32(clearance), true, !f.World.Seen(p)}
	}
	return *cell
}
