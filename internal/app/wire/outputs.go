package wire

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// NoTransform is the reason for a stop while base_frame, or the frame of a goal or an
// obstacle, cannot be reached.
const NoTransform controller.Reason = "no_transform"

// leastWidth keeps a flat tube visible, in metres; RViz rejects a scale of zero.
const leastWidth = 0.002

var (
	tubeColor     = msgs.ColorRGBA{G: 0.45, B: 0.7, A: 0.25}
	obstacleColor = msgs.ColorRGBA{R: 0.45, G: 0.45, B: 0.45, A: 1}
)

// Header returns a header in the frame of the state.
func (b *Bridge) Header(stamp time.Duration) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeAt(int64(stamp)), FrameID: b.frame}
}

// Status is the controller's, with the reasons that only the bridge knows.
func (b *Bridge) Status() controller.Status {
	s := b.controller.Status()
	stopped := s.Phase == controller.Idle || s.Reason == controller.StopRequested
	if b.baseless != nil && (s.Reason == controller.NoState || s.Reason == controller.StaleState) {
		s.Reason, s.Detail = NoTransform, b.baseless.Error()
	} else if why := cmp.Or(b.refused, b.blind); why != nil && stopped {
		s.Phase, s.Reason, s.Detail = controller.Stopped, NoTransform, why.Error()
	}
	return s
}

// StatusMessage returns s, from [Bridge.Status], as a message.
func (b *Bridge) StatusMessage(now time.Duration, s controller.Status) *msgs.Status {
	m := &msgs.Status{
		Header: b.Header(now), Phase: string(s.Phase), Reason: string(s.Reason), Detail: s.Detail,
		HasGoal: s.HasGoal, GoalDistance: s.Distance, Obstacles: uint32(s.Obstacles), Clearance: s.Clearance,
		Steps: uint64(s.Steps), Plans: uint64(s.Plans), Certified: uint64(s.Certified),
		Margin: s.Margin, SolveSeconds: s.SolveTime.Seconds(),
		ObservedCoverage: s.Coverage, StateAge: s.StateAge.Seconds(), Rejected: uint64(s.Rejected),
	}
	if p := b.controller.Policy(); p != nil {
		m.Policy = uint64(p.Sequence)
	}
	return m
}

// DisturbanceMessage returns the fitted set, with the counts of s.
func (b *Bridge) DisturbanceMessage(now time.Duration, s controller.Status) *msgs.Disturbance {
	set := b.controller.Disturbance()
	return &msgs.Disturbance{
		Header: msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: b.Body()},
		Model:  set.Model, Dt: set.Dt, Delay: set.Delay, Horizon: uint32(set.Horizon),
		Mean: set.Mean, Covariance: mat.DenseCopyOf(set.Covariance).RawMatrix().Data,
		Tau: set.Tau, Coverage: set.Coverage, ObservedCoverage: s.Coverage,
		Residuals: uint64(set.Residuals), SetAside: uint64(s.Glitches),
	}
}

// PolicyMessage returns p, which must not be nil, as a message.
func (b *Bridge) PolicyMessage(p *controller.Policy) *msgs.Policy {
	return &msgs.Policy{
		Header: b.Header(p.Start), ID: uint64(p.Sequence), Model: b.controller.Settings().Model,
		Dt: p.Dt.Seconds(), Delay: p.Delay.Seconds(),
		Horizon: uint32(len(p.UBar)), StateSize: uint32(len(p.XBar[0])), CommandSize: uint32(len(p.UBar[0])),
		UBar: slices.Concat(p.UBar...), Gains: slices.Concat(slices.Concat(p.Gains...)...), XBar: slices.Concat(p.XBar...),
		Cost: p.Cost, Margin: p.Margin,
	}
}

// PathMessage returns p's nominal path, each pose stamped with when it is due.
// A nil p gives an empty path, which clears the display.
func (b *Bridge) PathMessage(now time.Duration, p *controller.Policy) *msgs.Path {
	m := &msgs.Path{Header: b.Header(now)}
	if p == nil {
		return m
	}
	m.Poses = make([]msgs.PoseStamped, len(p.XBar))
	for k, x := range p.XBar {
		m.Poses[k].Header = b.Header(p.Start + p.Delay + time.Duration(k)*p.Dt)
		m.Poses[k].Pose, _ = PoseOf(x)
	}
	return m
}

// TubeMessage returns markers that replace the last tube with that of p, which
// may be nil: at each step, the ellipsoid that holds the robot's centre.
// The footprint and the area follow, if there are any.
func (b *Bridge) TubeMessage(now time.Duration, p *controller.Policy) *msgs.MarkerArray {
	// RViz rejects an array in which two markers share a namespace and an ID.
	m := &msgs.MarkerArray{Markers: []msgs.Marker{{Header: b.Header(now), Action: msgs.MarkerDeleteAll}}}
	outlines := b.outlineMarkers(now, p)
	if p == nil {
		m.Markers = append(m.Markers, outlines...)
		return m
	}
	m.Markers = slices.Grow(m.Markers, len(p.Tube))
	for k, shape := range p.Tube {
		x := p.XBar[k]
		marker := msgs.Marker{Header: b.Header(now), Namespace: "tube", ID: int32(k), Type: msgs.MarkerSphere, Color: tubeColor}
		var variances [3]float64
		if len(x) < quadStates {
			marker.Type, marker.Pose.Position = msgs.MarkerCylinder, msgs.Vector3{X: x[0], Y: x[1]}
			marker.Pose.Orientation, variances = ellipseAxes(shape[0], shape[1], shape[len(x)+1])
		} else {
			marker.Pose.Position = vector(x)
			marker.Pose.Orientation, variances = ellipsoidAxes(shape, len(x))
		}
		for i, v := range variances {
			variances[i] = max(2*math.Sqrt(max(v, 0)), leastWidth)
		}
		marker.Scale = vector(variances[:])
		m.Markers = append(m.Markers, marker)
	}
	m.Markers = append(m.Markers, outlines...)
	return m
}

// ellipseAxes returns the eigenvectors, as a rotation, and the eigenvalues of [xx xy; xy yy].
func ellipseAxes(xx, xy, yy float64) (msgs.Quaternion, [3]float64) {
	mean, half := (xx+yy)/2, math.Hypot((xx-yy)/2, xy)
	return Orientation(0, 0, math.Atan2(2*xy, xx-yy)/2), [3]float64{mean + half, mean - half}
}

// ellipsoidAxes does the same for the leading 3×3 block of an n×n shape.
func ellipsoidAxes(shape []float64, n int) (msgs.Quaternion, [3]float64) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, shape).SliceSym(0, 3), true) {
		return msgs.Quaternion{W: 1}, [3]float64{}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	axis := func(j int) r3.Vec { return r3.Vec{X: vectors.At(0, j), Y: vectors.At(1, j), Z: vectors.At(2, j)} }
	// Yaw and pitch aim the first axis; roll then turns the second into place.
	forward := axis(0)
	yaw, pitch := math.Atan2(forward.Y, forward.X), math.Atan2(-forward.Z, math.Hypot(forward.X, forward.Y))
	aimed, _ := poseOf(msgs.Vector3{}, Orientation(0, pitch, yaw))
	left := aimed.inverse().rotate(axis(1))
	return Orientation(math.Atan2(left.Z, left.Y), pitch, yaw), [3]float64(eigen.Values(nil))
}
