package model

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// frankaLinks are the arm's modified Denavit–Hartenberg parameters, as its maker
// publishes them. The twist α is twist·π/2.
var frankaLinks = [frankaJoints]struct{ a, d, twist float64 }{
	{0, 0.333, 0}, {0, 0, -1}, {0, 0.316, 1}, {0.0825, 0, 1}, {-0.0825, 0.384, -1}, {0, 0, 1}, {0.088, 0, 1},
}

// frankaSpheres places each sphere in the frame of the last joint that moves it.
var frankaSpheres = []struct {
	joint  int
	offset r3.Vec
}{
	{6, r3.Vec{Z: 0.107}},          // flange
	{6, r3.Vec{}},                  // last link
	{4, r3.Vec{}},                  // wrist
	{4, r3.Vec{Y: 0.06, Z: -0.09}}, // forearm
	{4, r3.Vec{Y: 0.03, Z: -0.18}},
	{4, r3.Vec{Z: -0.27}},
	{3, r3.Vec{}}, // elbow
	{2, r3.Vec{}}, // upper arm
	{2, r3.Vec{Z: -0.1}},
	{2, r3.Vec{Z: -0.2}},
}

var frankaRadii = []float64{0.05, 0.08, 0.09, 0.07, 0.07, 0.08, 0.1, 0.09, 0.08, 0.09}

// frame is a joint's axes and origin in the base's axes. The joint turns about z.
type frame struct{ x, y, z, origin r3.Vec }

// rotate expresses the frame's own direction v in the base's axes.
func (f *frame) rotate(v r3.Vec) r3.Vec {
	return r3.Add(combine(v.X, f.x, v.Y, f.y), r3.Scale(v.Z, f.z))
}

func combine(a float64, p r3.Vec, b float64, q r3.Vec) r3.Vec {
	return r3.Add(r3.Scale(a, p), r3.Scale(b, q))
}

// frankaPose is the frame of every joint. The flange has the axes of the last.
type frankaPose [frankaJoints]frame

// set runs the forward kinematics at joint angles q.
func (pose *frankaPose) set(q []float64) {
	f := frame{x: r3.Vec{X: 1}, y: r3.Vec{Y: 1}, z: r3.Vec{Z: 1}}
	for i, link := range &frankaLinks {
		if link.twist != 0 {
			f.y, f.z = r3.Scale(link.twist, f.z), r3.Scale(-link.twist, f.y)
		}
		f.origin = r3.Add(f.origin, combine(link.a, f.x, link.d, f.z))
		sin, cos := math.Sincos(q[i])
		f.x, f.y = combine(cos, f.x, sin, f.y), combine(-sin, f.x, cos, f.y)
		pose[i] = f
	}
}

func (pose *frankaPose) centre(sphere int) r3.Vec {
	s := &frankaSpheres[sphere]
	return r3.Add(pose[s.joint].origin, pose[s.joint].rotate(s.offset))
}

// setColumn writes v down three rows of a matrix, from the entry at dst[0].
func setColumn(dst []float64, stride int, v r3.Vec) {
	dst[0], dst[stride], dst[2*stride] = v.X, v.Y, v.Z
}

// Spheres implements [Body]. The first sphere is centred on the flange.
func (m Franka) Spheres() (dim int, radii []float64) {
	if m.LinkSpheres {
		return 3, frankaRadii
	}
	return 3, onePoint
}

// Locate implements [Body].
func (m Franka) Locate(centres, x []float64) {
	var pose frankaPose
	pose.set(x)
	_, radii := m.Spheres()
	for s := range radii {
		setColumn(centres[3*s:], 1, pose.centre(s))
	}
}

// LinearizeBody implements [BodyLinearizer]. Joint i moves a point p beyond it
// at z_i × (p − origin_i).
func (m Franka) LinearizeBody(jacobian, x []float64) {
	const nx = 2 * frankaJoints
	var pose frankaPose
	pose.set(x)
	_, radii := m.Spheres()
	clear(jacobian[:3*len(radii)*nx])
	for s := range radii {
		centre := pose.centre(s)
		for i := range frankaSpheres[s].joint + 1 {
			setColumn(jacobian[3*s*nx+i:], nx, r3.Cross(pose[i].z, r3.Sub(centre, pose[i].origin)))
		}
	}
}

// Orientation writes the flange's rotation matrix, 3×3. Its columns are the
// flange's axes in the base's; z points out of the flange.
func (Franka) Orientation(rotation, x []float64) {
	var pose frankaPose
	pose.set(x)
	flange := &pose[frankaJoints-1]
	for c, axis := range [3]r3.Vec{flange.x, flange.y, flange.z} {
		setColumn(rotation[c:], 3, axis)
	}
}

// LinearizeOrientation writes every entry of ∂rotation/∂x, 9×14.
func (Franka) LinearizeOrientation(jacobian, x []float64) {
	const nx = 2 * frankaJoints
	var pose frankaPose
	pose.set(x)
	flange := &pose[frankaJoints-1]
	clear(jacobian[:9*nx])
	for c, axis := range [3]r3.Vec{flange.x, flange.y, flange.z} {
		for i := range pose {
			setColumn(jacobian[c*nx+i:], 3*nx, r3.Cross(pose[i].z, axis))
		}
	}
}

// FlangeLimit keeps a direction that is fixed in the [Franka]'s flange on one
// side of a plane: Normal·(R·Axis) ≤ 0, with R the flange's orientation. Its
// methods are the Value and Gradient of a planner.Constraint.
type FlangeLimit struct {
	// Axis is in the flange's axes and Normal in the base's.
	Axis, Normal r3.Vec
}

// Value returns Normal·(R·Axis) at state x.
func (l FlangeLimit) Value(x []float64) float64 {
	var pose frankaPose
	pose.set(x)
	return r3.Dot(l.Normal, pose[frankaJoints-1].rotate(l.Axis))
}

// Gradient writes every entry of ∂Value/∂x.
func (l FlangeLimit) Gradient(gradient, x []float64) {
	var pose frankaPose
	pose.set(x)
	moment := r3.Cross(pose[frankaJoints-1].rotate(l.Axis), l.Normal)
	for i := range pose {
		gradient[i], gradient[frankaJoints+i] = r3.Dot(pose[i].z, moment), 0
	}
}

// FlangeCone returns limits that keep the flange's axis within angle of a
// direction in the base's axes, for 0 < angle < π/2 and non-zero vectors.
//
// They are the eight faces of a pyramid inscribed in the cone. A single limit on
// the angle's cosine would have no gradient on the cone's axis, and so no
// back-off there, however large the disturbance.
func FlangeCone(axis, direction r3.Vec, angle float64) []FlangeLimit {
	const faces = 8
	axis, direction = r3.Unit(axis), r3.Unit(direction)
	across := r3.Vec{X: 1}
	if math.Abs(direction.X) > 0.5 {
		across = r3.Vec{Y: 1}
	}
	across = r3.Unit(r3.Cross(direction, across))
	sin, cos := math.Sincos(math.Atan(math.Tan(angle) * math.Cos(math.Pi/faces)))
	limits := make([]FlangeLimit, faces)
	for k := range limits {
		outward := r3.Rotate(across, 2*math.Pi*float64(k)/faces, direction)
		limits[k] = FlangeLimit{Axis: axis, Normal: combine(cos, outward, -sin, direction)}
	}
	return limits
}
