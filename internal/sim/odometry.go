package sim

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// Odometry is how the pose and twist that a wheeled robot reports depart from the true ones.
// The reported pose starts at the true one, and is the integral of the reported twist. The zero
// value is exact.
type Odometry struct {
	// Slip is the share of the wheels' motion against the floor that is taken for the robot's
	// own: 1 for wheel encoders. Wheels spin up as if Traction had no limit, and know nothing
	// of Slip, SideSlip, TurnSlip, Veer, Pivot and Skid.
	Slip float64 `yaml:"slip" range:"0 1"`
	// Gyro has the turn rate measured on the body, so that no slip enters the heading.
	Gyro bool `yaml:"gyro"`
	// Scale is the reported distance and turn over the measured ones; zero is 1.
	Scale [2]float64 `yaml:"scale"`
	// Drift is added to the turn rate, at rest too, in rad/s.
	Drift float64 `yaml:"drift" range:"-10 10"`
}

func (o *Odometry) scale(i int) float64 { return cmp.Or(o.Scale[i], 1) }

func (o *Odometry) exact() bool {
	return o.Slip == 0 && o.scale(0) == 1 && o.scale(1) == 1 && o.Drift == 0
}

// Localised reports whether the robot has a localiser. It has if its odometry is not exact and it is
// given markers or a map: those and its goals are then in the frame "map", which is the world's.
func (s *Scenario) Localised() bool {
	return !s.Body.Odometry.exact() && (s.Senses(ByMarkers) || s.Senses(ByMap))
}

// motion is a pose in the plane, and its rates in its own axes.
type motion struct {
	placement
	velocity r2.Vec
	turnRate float64
}

// advance moves the pose by one tick, along the heading at the tick's middle.
func (m *motion) advance() {
	sin, cos := math.Sincos(m.heading + h/2*m.turnRate)
	m.at.X += h * (cos*m.velocity.X - sin*m.velocity.Y)
	m.at.Y += h * (sin*m.velocity.X + cos*m.velocity.Y)
	m.heading += h * m.turnRate
}

// reckon moves the reported pose by one tick, in which the body and the wheels had these twists.
func (r *Robot) reckon(body, wheels motion) {
	o := &r.body.Odometry
	velocity, turnRate := r2.Add(body.velocity, r2.Scale(o.Slip, r2.Sub(wheels.velocity, body.velocity))), body.turnRate
	if !o.Gyro {
		turnRate += o.Slip * (wheels.turnRate - body.turnRate)
	}
	r.reckoned.velocity, r.reckoned.turnRate = r2.Scale(o.scale(0), velocity), o.scale(1)*turnRate+o.Drift
	r.reckoned.advance()
}

// OdometryFrame returns where the frame of the reported pose is in the world.
func (r *Robot) OdometryFrame() rigid.Pose {
	if r.body.Odometry.exact() {
		return rigid.Level(0, 0, 0)
	}
	reported := rigid.Level(r.reckoned.at.X, r.reckoned.at.Y, r.reckoned.heading)
	return rigid.Level(r.position.X, r.position.Y, r.heading).After(reported.Inverse())
}

// InOdometry returns the coordinates that a place in the world has at present in the frame of the reported pose.
func (r *Robot) InOdometry(place [3]float64) [3]float64 {
	return array(r.OdometryFrame().Inverse().Apply(vec(place)))
}

// InWorld is the inverse of InOdometry.
func (r *Robot) InWorld(place [3]float64) [3]float64 {
	return array(r.OdometryFrame().Apply(vec(place)))
}
