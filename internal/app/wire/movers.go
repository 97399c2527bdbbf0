package wire

import (
	"math"
	"time"

	"github.com/nrto-go/nrto/internal/format/msgs"
)

// A prediction is drawn at drawnSteps times, drawnStep apart.
const (
	drawnSteps = 4
	drawnStep  = 500 * time.Millisecond
)

var predictionColor = msgs.ColorRGBA{R: 0.85, G: 0.37, A: 0.2}

// PredictionsMessage returns markers that replace the last predictions of moving obstacles: each
// as it is now, and the ellipsoids that should hold its centre.
func (r *Report) PredictionsMessage() *msgs.MarkerArray {
	header, now := r.Header, stampOf(r.Header)
	markers := []msgs.Marker{{Header: header, Action: msgs.MarkerDeleteAll}}
	for _, o := range r.movers {
		for step := range drawnSteps + 1 {
			moved, spread := o.At(now + drawnStep*time.Duration(step))
			m := msgs.Marker{Header: header, Namespace: "predictions", ID: int32(len(markers)), Type: msgs.MarkerSphere, Color: predictionColor}
			if step == 0 {
				m.Namespace, m.Color.A, spread.Along, spread.Across = "movers", 0.8, o.Radius, o.Radius
				moved.Center, _ = o.Steady(now)
			}
			c, axis := moved.Center, spread.Axis
			m.Pose.Position = msgs.Vector3{X: c.X, Y: c.Y, Z: c.Z}
			m.Pose.Orientation = Orientation(0, math.Atan2(-axis.Z, math.Hypot(axis.X, axis.Y)), math.Atan2(axis.Y, axis.X))
			m.Scale = msgs.Vector3{X: max(2*spread.Along, leastWidth), Y: max(2*spread.Across, leastWidth), Z: max(2*spread.Across, leastWidth)}
			if o.Cylinder {
				m.Type, m.Scale.Z = msgs.MarkerCylinder, leastWidth
			}
			markers = append(markers, m)
		}
	}
	return &msgs.MarkerArray{Markers: markers}
}
