package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// usualShare of the set's τ is what a window's tube is expected to need, before any
	// was seen. With the calibration's own spread, that starts 95% at about the whole of τ.
	usualShare = 0.2
	// These are the τ that a window's speed and tilt are expected to need.
	usualSpeedTau, usualTiltTau = 8, 5
	// coverageWindows is the number of independent windows over which the observed coverage is averaged.
	coverageWindows = 36
)

// Tube says how the tube without feedback has held the vehicle's position.
type Tube struct {
	// Windows counts the horizon-long windows of flight, and Covered those in which
	// the vehicle never left the tube that was forecast at their start.
	Windows, Covered int
	// Coverage is the covered share of recent windows.
	Coverage float64
	// Width is the mean, over all windows, of the tube's longest half-axis at its end, in metres.
	Width float64
}

// tubeCalibration finds the share of the set's τ at which the tube holds as often as asked.
// The set follows a change of the air within a window; this share moves slowly, as it
// depends only on how the residuals of successive steps go together.
type tubeCalibration struct {
	Tube
	// shares is for the position. The others find τ itself.
	shares, speed, tilt *learn.Calibration
}

// judge scores the forecast from the start of a window of consecutive steps.
func (c *tubeCalibration) judge(window []record) {
	first := &window[0]
	v, yaw := first.vehicle, first.From[atYaw]
	x, next := append([]float64(nil), first.From...), make([]float64, v.NX)
	shape := mat.NewSymDense(3, nil)
	var spread mat.Dense
	var factor mat.Cholesky
	var scaled mat.VecDense
	var worst, worstSpeed, worstTilt float64
	variances := v.variances(first.set.Covariance, len(window))
	for t := range window {
		v.loop.retrace(next, x, &window[t])
		v.AddTurned(next, first.set.Mean, 1, x[atYaw])
		x, next = next, x
		// The shape is Σ_j R_j·Σ·R_jᵀ over the responses so far, in the axes of the first heading.
		response := v.responses[t].Slice(0, 3, 0, v.NX).(*mat.Dense)
		spread.Mul(response, first.set.Covariance)
		for i := range 3 {
			for j := i; j < 3; j++ {
				shape.SetSym(i, j, shape.At(i, j)+mat.Dot(spread.RowView(i), response.RowView(j)))
			}
		}
		e := turned(r3.Sub(geom.Vec(window[t].To), geom.Vec(x)), -yaw)
		miss := mat.NewVecDense(3, []float64{e.X, e.Y, e.Z})
		if !factor.Factorize(shape) || factor.SolveVecTo(&scaled, miss) != nil {
			return
		}
		worst = max(worst, mat.Dot(miss, &scaled))

		to := window[t].To
		speed := geom.Norm(geom.Vec(to[atVelocity:])) - geom.Norm(geom.Vec(x[atVelocity:]))
		tilt := max(math.Abs(to[atRoll]-x[atRoll]), math.Abs(to[atPitch]-x[atPitch]))
		worstSpeed, worstTilt = max(worstSpeed, speed*speed/variances[t].speed), max(worstTilt, tilt*tilt/variances[t].tilt)
	}
	c.speed.Add(worstSpeed, 1/float64(len(window)))
	c.tilt.Add(worstTilt, 1/float64(len(window)))
	c.shares.Add(worst/first.setTau, 1/float64(len(window)))

	var held float64
	if c.Windows++; worst <= first.set.Tau {
		c.Covered, held = c.Covered+1, 1
	}
	c.Coverage += (held - c.Coverage) / float64(min(c.Windows, coverageWindows*len(window)))
	var axes mat.EigenSym
	if axes.Factorize(shape, false) {
		c.Width += (math.Sqrt(first.set.Tau*axes.Values(nil)[2]) - c.Width) / float64(c.Windows)
	}
}
