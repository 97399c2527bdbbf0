package wire

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// Widths in metres. leastWidth keeps a flat tube visible; RViz rejects a scale of zero.
const lineWidth, leastWidth = 0.01, 0.002

var (
	tubeColor       = msgs.ColorRGBA{G: 0.45, B: 0.7, A: 0.25}
	obstacleColor   = msgs.ColorRGBA{R: 0.45, G: 0.45, B: 0.45, A: 1}
	outlineColor    = msgs.ColorRGBA{R: 0.9, G: 0.62, A: 1}
	plannedColor    = msgs.ColorRGBA{R: 0.9, G: 0.62, A: 0.35}
	predictionColor = msgs.ColorRGBA{R: 0.85, G: 0.37, A: 0.2}
)

// TubeMessage returns markers that replace the last tube with that of the policy,
// if there is one: at each step, the ellipsoid that holds the robot's centre.
// The footprint and the area follow, if there are any.
func (r *Report) TubeMessage() *msgs.MarkerArray {
	// RViz rejects an array in which two markers share a namespace and an ID.
	markers, p := []msgs.Marker{{Header: r.Header, Action: msgs.MarkerDeleteAll}}, cmp.Or(r.Policy, new(controller.Policy))
	for k, shape := range p.Tube {
		x := p.XBar[k]
		m := msgs.Marker{Header: r.Header, Namespace: "tube", ID: int32(k), Type: msgs.MarkerSphere, Color: tubeColor}
		var variances [3]float64
		if len(x) < quadStates {
			m.Type, m.Pose.Position = msgs.MarkerCylinder, msgs.Vector3{X: x[0], Y: x[1]}
			m.Pose.Orientation, variances = ellipseAxes(shape[0], shape[1], shape[len(x)+1])
		} else {
			m.Pose.Position = vector(x)
			m.Pose.Orientation, variances = ellipsoidAxes(shape, len(x))
		}
		for i, v := range variances {
			variances[i] = max(2*math.Sqrt(max(v, 0)), leastWidth)
		}
		m.Scale = vector(variances[:])
		markers = append(markers, m)
	}
	return &msgs.MarkerArray{Markers: append(markers, r.outlineMarkers()...)}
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

// A prediction is drawn at drawnSteps times, drawnStep apart.
const (
	drawnSteps = 4
	drawnStep  = 500 * time.Millisecond
)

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

// Markers returns the message that adds the obstacles.
func Markers(header msgs.Header, obstacles []controller.Obstacle) *msgs.MarkerArray {
	const cylinderHeight = 0.5 // m; only for the picture
	m := &msgs.MarkerArray{Markers: make([]msgs.Marker, len(obstacles))}
	for i, o := range obstacles {
		size := 2 * o.Radius
		m.Markers[i] = msgs.Marker{
			Header: header, Namespace: "obstacles", ID: int32(i), Type: msgs.MarkerSphere,
			Pose:  msgs.Pose{Position: vector(o.Center[:]), Orientation: msgs.Quaternion{W: 1}},
			Scale: msgs.Vector3{X: size, Y: size, Z: size}, Color: obstacleColor, Lifetime: msgs.TimeAt(int64(o.Lifetime)),
		}
		if o.Cylinder {
			m.Markers[i].Type, m.Markers[i].Scale.Z = msgs.MarkerCylinder, cylinderHeight
		}
	}
	return m
}
