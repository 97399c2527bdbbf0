package geom

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// Motion predicts an obstacle, which was at its Center at the time Since. It keeps its
// velocity, give or take an ellipsoid that grows with the time ahead.
type Motion struct {
	// ID names the track for as long as it lasts.
	ID       int
	Since    time.Duration
	Velocity r3.Vec
	// Along is the ellipsoid's semi-axis in the direction of Velocity, and Across the others.
	Along, Across Growth
	// Behind is how far the ellipsoid's centre trails the steady course.
	Behind Growth
	// Usual is the radius, round the steady course, that holds most errors. It is far smaller than
	// the ellipsoid for a thing that goes dead straight and then turns abruptly.
	Usual Growth
	// Hidden says that the obstacle has gone out of sight.
	Hidden bool
	// Sprang says that it was first seen in plain view, as at a door, and did not come from behind another mover or the robot.
	Sprang bool
}

// Growth is a length in metres that grows as g[0] + g[1]·h + g[2]·h² over h seconds, and evenly
// after the first: a whole turn is over by then.
type Growth [3]float64

// After returns the length after h seconds.
func (g Growth) After(h float64) float64 {
	if h > 1 {
		return g[0] + h*g[1] + (2*h-1)*g[2]
	}
	return g[0] + h*(g[1]+h*g[2])
}

// Times returns the growth multiplied by a factor.
func (g Growth) Times(by float64) Growth { return Growth{by * g[0], by * g[1], by * g[2]} }

// Spheroid is an ellipsoid round the origin, with the semi-axis Along on the unit vector
// Axis, and Across at right angles to it. The zero value is a point.
type Spheroid struct {
	Axis          r3.Vec
	Along, Across float64
}

// Support returns how far the spheroid reaches along a unit vector.
func (s Spheroid) Support(direction r3.Vec) float64 {
	cos := r3.Dot(s.Axis, direction)
	return math.Sqrt(s.Across*s.Across + (s.Along*s.Along-s.Across*s.Across)*cos*cos)
}

// Steady returns where an obstacle that moves is at time t if it keeps its velocity, and the usual error of that.
func (o Obstacle) Steady(t time.Duration) (centre r3.Vec, usual float64) {
	h := max(0, (t - o.Motion.Since).Seconds())
	return r3.Add(o.Center, r3.Scale(h, o.Motion.Velocity)), o.Motion.Usual.After(h)
}

// At returns the obstacle in the middle of the spheroid that should hold its centre at time t,
// and that spheroid. What stands still is returned as it is, with a point.
func (o Obstacle) At(t time.Duration) (Obstacle, Spheroid) {
	m := o.Motion
	if m == nil {
		return o, Spheroid{}
	}
	h, axis := max(0, (t-m.Since).Seconds()), Direction(m.Velocity)
	o.Center, o.Motion = r3.Add(o.Center, r3.Sub(r3.Scale(h, m.Velocity), r3.Scale(m.Behind.After(h), axis))), nil
	return o, Spheroid{axis, m.Along.After(h), m.Across.After(h)}
}
