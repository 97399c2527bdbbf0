package wire

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func TestStatesAgreeWithTheModel(t *testing.T) {
	settings := newRig(t, map[string]any{"model": "quadcopter"}).controller.Settings()
	rapid.Check(t, func(t *rapid.T) {
		x, back, next := rapid.SliceOfN(rapid.Float64Range(-1.4, 1.4), 12, 12).Draw(t, "x"), make([]float64, 12), make([]float64, 12)
		at, twist := PoseOf(x)
		if !StateOf(back, at, twist) || !floats.EqualApprox(x, back, 1e-9) {
			t.Fatalf("came back as %v", back)
		}
		// The model's thrust must act along the pose's own up.
		Model(&settings).Step(next, x, []float64{1, 0, 0, 0}, 1)
		push := msgs.Vector3{X: next[3] - x[3], Y: next[4] - x[4], Z: next[5] - x[5] + 9.81}
		if got := InBody(at.Orientation, push); r3.Norm(r3.Sub(r3.Vec(got), r3.Vec{Z: 1})) > 1e-9 {
			t.Fatalf("thrust acts along %v", got)
		}
	})
}

func TestEveryCommandMessageCarriesTheSameCommand(t *testing.T) {
	r := newRig(t, map[string]any{"model": "quadcopter"})
	settings := r.controller.Settings()
	rates := msgs.Vector3{X: 0.1, Y: -0.2, Z: 0.05}
	r.ok(r.Odometry(r.now, &msgs.Odometry{
		Pose: msgs.Pose{Position: msgs.Vector3{Z: 2}, Orientation: Orientation(0.05, -0.04, 1)}, Twist: msgs.Twist{Angular: rates},
	}))
	cmd, _ := r.controller.Tick(r.now)
	for kind, tolerance := range map[string]float64{"wrench": 0, "mavros": 0.02} { // the controller predicts the rates across its delay
		u, err := CommandOf(nil, OutletOf(kind).Message(msgs.Header{}, &cmd), &settings, rates)
		if err != nil || floats.Distance(u, cmd.U, math.Inf(1)) > tolerance {
			t.Errorf("%s: %v, want %v; error %v", kind, u, cmd.U, err)
		}
	}
	_, err := CommandOf(nil, &msgs.AttitudeTarget{TypeMask: 7}, &settings, rates)
	r.names(err, "type_mask 128")
	_, err = CommandOf(nil, new(msgs.Twist), &settings, rates)
	r.names(err, "no command for a quadcopter")
}

func TestTubeMarkersHaveTheTubesShape(t *testing.T) {
	report := newRig(t, nil).Report(0)
	rapid.Check(t, func(t *rapid.T) {
		nx := rapid.SampledFrom([]int{3, 12}).Draw(t, "nx")
		dim := min(3, nx-1)
		var shape mat.Dense
		root := mat.NewDense(nx, 3, rapid.SliceOfN(rapid.Float64Range(-1, 1), 3*nx, 3*nx).Draw(t, "root"))
		shape.Mul(root, root.T())
		report.Policy = &controller.Policy{XBar: [][]float64{make([]float64, nx)}, Tube: [][]float64{shape.RawMatrix().Data}}
		markers := report.TubeMessage().Markers
		turn, _ := poseOf(msgs.Vector3{}, markers[1].Pose.Orientation)
		size := markers[1].Scale
		for i := range dim {
			for j := range dim {
				var sum float64
				for _, half := range []r3.Vec{{X: size.X / 2}, {Y: size.Y / 2}, {Z: size.Z / 2}} {
					axis := array(turn.Rotate(half))
					sum += axis[i] * axis[j]
				}
				if math.Abs(sum-shape.At(i, j)) > leastWidth*leastWidth {
					t.Fatalf("entry %d,%d is %g, want %g", i, j, sum, shape.At(i, j))
				}
			}
		}
	})
}

func TestPolicyAndPathMessages(t *testing.T) {
	r := newRig(t, nil)
	r.ok(r.wait(time.Second))
	report := r.Report(r.now)
	report.Policy = &controller.Policy{
		Sequence: 7, Start: 5 * time.Second, Dt: time.Second, Delay: time.Second / 4,
		UBar: [][]float64{{1, 2}}, Gains: [][][]float64{{{1, 2, 3}, {4, 5, 6}}}, XBar: [][]float64{{0, 0, 0}, {1, 2, 3}},
	}
	m := report.PolicyMessage()
	if m.ID != 7 || m.Horizon != 1 || m.StateSize != 3 || m.CommandSize != 2 || m.Header.FrameID != "odom" || m.Header.Stamp.Sec != 5 ||
		!floats.Equal(m.Gains, []float64{1, 2, 3, 4, 5, 6}) || !floats.Equal(m.XBar, []float64{0, 0, 0, 1, 2, 3}) {
		t.Errorf("policy %+v", m)
	}
	if end := report.PathMessage().Poses[1]; end.Header.Stamp.Nanos() != 6.25e9 || end.Pose != at(1, 2, 3) {
		t.Errorf("the path ends with %+v", end)
	}
	report.Policy = nil
	if len(report.PathMessage().Poses) != 0 || report.TubeMessage().Markers[0].Action != msgs.MarkerDeleteAll {
		t.Error("no policy does not clear the display")
	}
}

func TestTheTubeShowsTheFootprintAndTheArea(t *testing.T) {
	r := newRig(t, map[string]any{"footprint": "[[0.3, 0], [-0.1, 0.2], [-0.1, -0.2]]", "limits.area": []float64{-1, -2, 3, 4}})
	report := InFrames(r.controller, "odom", "base").Report(0)
	report.Policy = &controller.Policy{XBar: [][]float64{{1, 2, math.Pi / 2}}, Tube: [][]float64{make([]float64, 9)}}
	found := map[string]msgs.Marker{}
	for _, m := range report.TubeMessage().Markers {
		found[m.Namespace] = m
	}
	planned := found["planned_outline"]
	if want := (msgs.Pose{Position: msgs.Vector3{X: 1, Y: 2}, Orientation: Orientation(0, 0, math.Pi/2)}); planned.Pose != want ||
		len(planned.Points) != 4 || planned.Points[0] != planned.Points[3] || planned.Points[1] != (msgs.Vector3{X: 0.3}) {
		t.Errorf("the planned outline is %+v", planned)
	}
	if found["outline"].Header.FrameID != "base" || found["area"].Points[2] != (msgs.Vector3{X: 3, Y: 4}) {
		t.Errorf("the markers are %+v", found)
	}
}
