package wire

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func TestPredictionsAreDrawnAlongTheMoversWay(t *testing.T) {
	motion := &geom.Motion{Since: time.Second, Velocity: r3.Vec{Y: 1}, Along: geom.Growth{0, 0.2}, Across: geom.Growth{0, 0.1}}
	walker := geom.Obstacle{Center: r3.Vec{X: 3}, Radius: 0.25, Cylinder: true, Motion: motion}
	report := Report{Header: msgs.Header{Stamp: msgs.TimeAt(2e9)}, movers: []geom.Obstacle{walker}}
	markers := report.PredictionsMessage().Markers
	if len(markers) != 6 || markers[0].Action != msgs.MarkerDeleteAll {
		t.Fatalf("the markers are %+v", markers)
	}
	if m := markers[1]; m.Pose.Position != (msgs.Vector3{X: 3, Y: 1}) || m.Scale.X != 0.5 {
		t.Errorf("the mover is %+v", m)
	}
	if m := markers[5]; m.Pose.Position != (msgs.Vector3{X: 3, Y: 3}) || math.Abs(m.Scale.X-1.2)+math.Abs(m.Scale.Y-0.6)+math.Abs(m.Pose.Orientation.Z-math.Sqrt(0.5)) > 1e-9 {
		t.Errorf("the last ellipse is %+v", m)
	}
}
