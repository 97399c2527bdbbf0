package progress

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// widthAlong returns √(gᵀPg) for a tube's section P.
func widthAlong(g, tube []float64) float64 {
	var square float64
	for i, a := range g {
		if a == 0 {
			continue
		}
		var row float64
		for j, b := range g {
			row += b * tube[i*stateCount+j]
		}
		square += a * row
	}
	return math.Sqrt(max(0, square))
}

// backOff returns the most that a tube's section takes off a contact's clearance, as the planner reckons it.
// Only the pose is disturbed, but feedback moves the rates too, and they tell where the step began.
func (w *sweep) backOff(c *contact, tube []float64) float64 {
	var gradient slope
	w.addGradient(gradient[:], c, 1)
	return widthAlong(gradient[:], tube)
}

// covering returns a reach that holds round, and the outline anywhere in a tube's section. It takes the
// wider of the step's two ends, since feedback may have made the section narrower during the step.
func (w *sweep) covering(round float64, tube []float64) reach {
	s, r := w.shape, reach{round: round}
	var margin slope
	copy(margin[atSpeed:], w.byRates[:])
	grown := widthAlong(margin[:], tube)
	for back, f := range [2]r2.Vec{w.facing, plane.Unturned(w.facing, w.whole)} {
		// width is along a gradient by the pose at this end, and by the step's way and turn that lie between.
		width := func(p r2.Vec, heading, way, turn float64) float64 {
			way, turn = float64(back)*way, float64(back)*turn
			g := slope{p.X, p.Y, heading, way * s.stride[0][0], turn * s.stride[1][0], way * s.stride[0][1], turn * s.stride[1][1]}
			return widthAlong(g[:], tube)
		}
		swing := grown + s.arm*width(r2.Vec{}, 1, 0, -1) + float64(back)*plane.Norm(w.shift)*width(r2.Vec{}, 1, 0, -0.5)
		r.ahead = max(r.ahead, swing+width(f, 0, -w.half.X, w.slip*w.half.Y))
		r.aside = max(r.aside, swing+width(r2.Vec{X: -f.Y, Y: f.X}, 0, -w.half.Y-s.skid*w.turn, -w.slip*w.half.X))
	}
	return r
}
