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
	"github.com/nrto-go/nrto/internal/numeric/geom"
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

// A Report is a controller as it was at one moment. It never changes, so any goroutine may turn it into messages.
type Report struct {
	// Header holds the moment and the frame of the state, and Body names the robot's frame.
	Header   msgs.Header
	Body     string
	Settings controller.Settings
	Status   controller.Status
	// Policy is nil if none is in force.
	Policy *controller.Policy

	movers []geom.Obstacle
	// corrected is the pose of the corrected frame in that of the state.
	corrected pose
}

// Report returns the controller as it is now.
func (b *Bridge) Report(now time.Duration) Report {
	c := b.controller
	return Report{
		Header: b.Header(now), Body: b.Body(), Settings: c.Settings(), Status: b.Status(), Policy: c.Policy(),
		movers: c.Movers(), corrected: c.Correction().Inverse().Rigid(),
	}
}

func (r *Report) headerAt(stamp time.Duration) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeAt(int64(stamp)), FrameID: r.Header.FrameID}
}

// StatusMessage returns the status as a message.
func (r *Report) StatusMessage() *msgs.Status {
	s := &r.Status
	m := &msgs.Status{
		Header: r.Header, Phase: string(s.Phase), Reason: string(s.Reason), Detail: s.Detail,
		HasGoal: s.HasGoal, GoalDistance: s.Distance, Obstacles: uint32(s.Obstacles), Clearance: s.Clearance,
		Steps: uint64(s.Steps), Plans: uint64(s.Plans), Certified: uint64(s.Certified),
		Margin: s.Margin, SolveSeconds: s.SolveTime.Seconds(),
		ObservedCoverage: s.Coverage, StateAge: s.StateAge.Seconds(), Rejected: uint64(s.Rejected),
	}
	if r.Policy != nil {
		m.Policy = uint64(r.Policy.Sequence)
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

// PolicyMessage returns the policy, which must not be nil, as a message.
func (r *Report) PolicyMessage() *msgs.Policy {
	p := r.Policy
	return &msgs.Policy{
		Header: r.headerAt(p.Start), ID: uint64(p.Sequence), Model: r.Settings.Model,
		Dt: p.Dt.Seconds(), Delay: p.Delay.Seconds(),
		Horizon: uint32(len(p.UBar)), StateSize: uint32(len(p.XBar[0])), CommandSize: uint32(len(p.UBar[0])),
		UBar: slices.Concat(p.UBar...), Gains: slices.Concat(slices.Concat(p.Gains...)...), XBar: slices.Concat(p.XBar...),
		Cost: p.Cost, Margin: p.Margin,
	}
}

// PathMessage returns the policy's nominal path, each pose stamped with when it is due.
// Without a policy it is empty, which clears the display.
func (r *Report) PathMessage() *msgs.Path {
	m, p := &msgs.Path{Header: r.Header}, r.Policy
	if p == nil {
		return m
	}
	m.Poses = make([]msgs.PoseStamped, len(p.XBar))
	for k, x := range p.XBar {
		m.Poses[k].Header = r.headerAt(p.Start + p.Delay + time.Duration(k)*p.Dt)
		m.Poses[k].Pose, _ = PoseOf(x)
	}
	return m
}

// TubeMessage returns markers that replace the last tube with that of the policy,
// if there is one: at each step, the ellipsoid that holds the robot's centre.
// The footprint and the area follow, if there are any.
func (r *Report) TubeMessage() *msgs.MarkerArray {
	// RViz rejects an array in which two markers share a namespace and an ID.
	m := &msgs.MarkerArray{Markers: []msgs.Marker{{Header: r.Header, Action: msgs.MarkerDeleteAll}}}
	outlines, p := r.outlineMarkers(), r.Policy
	if p == nil {
		m.Markers = append(m.Markers, outlines...)
		return m
	}
	m.Markers = slices.Grow(m.Markers, len(p.Tube))
	for k, shape := range p.Tube {
		x := p.XBar[k]
		marker := msgs.Marker{Header: r.Header, Namespace: "tube", ID: int32(k), Type: msgs.MarkerSphere, Color: tubeColor}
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
	left := aimed.Inverse().Rotate(axis(1))
	return Orientation(math.Atan2(left.Z, left.Y), pitch, yaw), [3]float64(eigen.Values(nil))
}
