package recording

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

func TestAFitIsOfTheBaseFrame(t *testing.T) {
	const lever = 0.3
	tracked := drive(func(r *record, _ *msgs.Time, _ bool) {
		if m, ok := r.Message.(*msgs.Odometry); ok {
			sin, cos := math.Sincos(2 * math.Atan2(m.Pose.Orientation.Z, m.Pose.Orientation.W))
			m.ChildFrameID, m.Pose.Position.X, m.Pose.Position.Y = "tracker", m.Pose.Position.X+lever*cos, m.Pose.Position.Y+lever*sin
		}
	})
	plain, err := fitRecords(t, drive(unchanged), Options{})
	if err != nil {
		t.Fatal(err)
	}
	settings := settingsOf(t, "unicycle")
	for topic, base := range map[string]string{"/tf_static": "", "/tf": "base_link"} {
		mount := record{Topic: topic, Time: tracked[40].Time, Message: &msgs.TFMessage{Transforms: []msgs.TransformStamped{
			{Header: msgs.Header{FrameID: "base_link"}, ChildFrameID: "tracker", Translation: msgs.Vector3{X: lever}, Rotation: msgs.Quaternion{W: 1}},
		}}}
		settings.Node.BaseFrame = base
		result, err := Fit(bagtest.Bag(t, slices.Values(slices.Insert(slices.Clone(tracked), 40, mount))), settings, Options{})
		expectTruth(t, topic, result, err)
		got, want := result.Report.Set.Covariance.At(1, 1), plain.Report.Set.Covariance.At(1, 1)
		if math.Abs(got/want-1) > 0.01 || result.Response.Covered != plain.Response.Covered {
			t.Errorf("%s: the sideways variance is %g with %d windows covered, want %g with %d", topic, got, result.Response.Covered, want, plain.Response.Covered)
		}
	}
	settings.Node.BaseFrame = "axle"
	if _, err := Fit(bagtest.Bag(t, slices.Values(tracked)), settings, Options{}); err == nil || !strings.Contains(err.Error(), `base_frame "axle"`) {
		t.Errorf("without its transform the error is %v", err)
	}
}
