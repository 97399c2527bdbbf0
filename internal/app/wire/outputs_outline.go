package wire

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// lineWidth is that of outlines, in metres.
const lineWidth = 0.01

var (
	outlineColor = msgs.ColorRGBA{R: 0.9, G: 0.62, A: 1}
	plannedColor = msgs.ColorRGBA{R: 0.9, G: 0.62, A: 0.35}
)

// outlineMarkers returns limits.area, and a polygonal footprint on the robot and at
// each step of the policy. A round robot without an area has none.
func (r *Report) outlineMarkers() (markers []msgs.Marker) {
	loop := func(namespace string, corners []r2.Vec, colour msgs.ColorRGBA) *msgs.Marker {
		m := msgs.Marker{
			Header: r.Header, Namespace: namespace, ID: int32(len(markers)), Type: msgs.MarkerLineStrip,
			Pose: msgs.Pose{Orientation: msgs.Quaternion{W: 1}}, Scale: msgs.Vector3{X: lineWidth}, Color: colour,
		}
		for i := range len(corners) + 1 {
			m.Points = append(m.Points, msgs.Vector3{X: corners[i%len(corners)].X, Y: corners[i%len(corners)].Y})
		}
		markers = append(markers, m)
		return &markers[len(markers)-1]
	}
	if a := settings.Area(&r.Settings); a != nil {
		loop("area", []r2.Vec{{X: a[0], Y: a[1]}, {X: a[2], Y: a[1]}, {X: a[2], Y: a[3]}, {X: a[0], Y: a[3]}}, obstacleColor).Pose =
			poseMessage(r.corrected)
	}
	outline, _ := settings.Outline(&r.Settings)
	if outline.IsRound() {
		return markers
	}
	if r.Body != "" {
		// With a zero stamp and the lock, RViz carries it along between messages.
		m := loop("outline", outline.Vertices, outlineColor)
		m.Header, m.FrameLocked = msgs.Header{FrameID: r.Body}, true
	}
	if r.Policy != nil {
		for _, x := range r.Policy.XBar {
			loop("planned_outline", outline.Vertices, plannedColor).Pose, _ = PoseOf(x[:3])
		}
	}
	return markers
}
