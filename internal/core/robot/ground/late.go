package ground

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/internal/learn"
)

// Late is the model that a plan is made with. What has happened to the robot since its last pose, and what will before the
// plan begins to act, is not known when its first command is sent. So that belongs to the first step's disturbance,
// and not to the offset from the plan's start, which the first gain answers.
type Late struct {
	*learn.Fit
	// unseen is its variance: along, aside and in heading.
	unseen [3]float64
}

// Spread implements stagewise.Spreader.
func (m *Late) Spread(scale []float64, t int, x, u []float64) {
	m.Fit.Spread(scale, t, x, u)
	for axis := 0; t == 0 && axis < len(m.unseen); axis++ {
		scale[axis] = math.Sqrt(scale[axis]*scale[axis] + m.unseen[axis])
	}
}

// LinearizeSpread implements stagewise.Spreader.
func (m *Late) LinearizeSpread(dx, du []float64, t int, x, u []float64) {
	m.Fit.LinearizeSpread(dx, du, t, x, u)
	if t > 0 {
		return
	}
	var own [learn.MostStates]float64
	m.Fit.Spread(own[:], t, x, u)
	for axis, variance := range m.unseen {
		share := own[axis] / math.Sqrt(own[axis]*own[axis]+variance)
		floats.Scale(share, dx[axis*len(x):][:len(x)])
		floats.Scale(share, du[axis*len(u):][:len(u)])
	}
}
