package executor

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/planner"
)

// Policy is a certified plan in force: from Start + k·Dt, command
// clamp(UBar[k] + Gains[k]·d_k). A quadcopter's is the setpoint of its hover
// controller: a velocity in the world's axes and a yaw rate. Headings are not
// wrapped. A Policy never changes once it is returned.
type Policy struct {
	// Sequence numbers the policies of a controller from 1.
	Sequence int
	// Start is when the first command is sent. XBar[0] is reached Delay later.
	Start, Dt, Delay time.Duration
	UBar             [][]float64   // [T][nu]
	Gains            [][][]float64 // [T][nu][nx]
	XBar             [][]float64   // [T+1][nx]
	// Tube[k] is the shape P, nx×nx by rows, of {e : eᵀP⁻¹e ≤ 1} round XBar[k].
	Tube         [][]float64
	Cost, Margin float64
}

// policyOf returns a plan as a Policy. Its state may go on beyond the nx entries
// that are measured. Those further entries are never disturbed, so they are left out.
func policyOf(plan *planner.Plan, nx int) *Policy {
	p := &Policy{UBar: plan.UBar, Gains: plan.Gains, XBar: plan.XBar, Tube: plan.Tube, Cost: plan.Cost, Margin: plan.Margin}
	whole := len(plan.XBar[0])
	if whole == nx {
		return p
	}
	p.XBar, p.Tube, p.Gains = leading(plan.XBar, nx), geom.Rows(len(plan.Tube), nx*nx), make([][][]float64, len(plan.Gains))
	for t, gain := range plan.Gains {
		p.Gains[t] = leading(gain, nx)
	}
	for t, shape := range plan.Tube {
		for i := range nx {
			copy(p.Tube[t][i*nx:][:nx], shape[i*whole:])
		}
	}
	return p
}

// Moved returns a planar robot's policy, which may be nil, in the parent frame of a pose.
func Moved(p *Policy, by plane.Pose) *Policy {
	if p == nil || by == (plane.Pose{}) {
		return p
	}
	// With R the turn, the gains become K Rᵀ and the tube R P Rᵀ. turn multiplies the vector at two entries by R.
	facing := plane.Unit(by.Heading)
	turn := func(x, y *float64) {
		v := plane.Turned(r2.Vec{X: *x, Y: *y}, facing)
		*x, *y = v.X, v.Y
	}
	each := func(rows [][]float64, edit func(row []float64)) [][]float64 {
		rows = slices.Clone(rows)
		for i := range rows {
			rows[i] = slices.Clone(rows[i])
			edit(rows[i])
		}
		return rows
	}
	moved, nx := *p, len(p.XBar[0])
	moved.XBar = each(p.XBar, func(x []float64) { by.After(plane.PoseOf(x)).Put(x) })
	moved.Tube = each(p.Tube, func(shape []float64) {
		for i := range nx {
			turn(&shape[i*nx], &shape[i*nx+1])
		}
		for j := range nx {
			turn(&shape[j], &shape[nx+j])
		}
	})
	moved.Gains = slices.Clone(p.Gains)
	for t, gain := range p.Gains {
		moved.Gains[t] = each(gain, func(row []float64) { turn(&row[0], &row[1]) })
	}
	return &moved
}

// leading returns the first n entries of each row.
func leading(rows [][]float64, n int) [][]float64 {
	cut := make([][]float64, len(rows))
	for i, row := range rows {
		cut[i] = row[:n:n]
	}
	return cut
}
