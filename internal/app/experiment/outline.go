package experiment

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/sim"
)

// Overhang returns how far a simulated robot reaches beyond the outline that its controller is told of, in m.
func Overhang(s *sim.Scenario, given controller.Settings) float64 {
	told, _ := settings.Outline(&given)
	body, out := Outline(s.Body), 0.0
	for degree := range 360 {
		sin, cos := math.Sincos(float64(degree) * math.Pi / 180)
		out = max(out, body.Support(r2.Vec{X: cos, Y: sin})-told.Support(r2.Vec{X: cos, Y: sin}))
	}
	return out
}
