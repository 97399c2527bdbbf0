package gazebo

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// The filter's state: the pose, then its rates and the accelerations in the robot's axes.
const (
	atX = iota
	atY
	atYaw
	atForward
	atLeft
	atTurn
	atForwardAcceleration
	atLeftAcceleration
	states
)

// processNoise is robot_localization's default, as variances per second.
var processNoise = [states]float64{0.05, 0.05, 0.06, 0.025, 0.025, 0.02, 0.01, 0.01}

const (
	// The variances that the wheel driver gives its speeds and its turn rate.
	speedVariance, turnVariance = 0.001, 0.03
	// gyroNoise is the standard deviation of the IMU's turn rate, in rad/s. Its heading has none.
	gyroNoise = 0.005
	// leastVariance stands in for zero, as in robot_localization.
	leastVariance = 1e-9
)

// filter is the extended Kalman filter of robot_localization as the Jackal configures it, in the
// plane: it fuses the wheels' twist with the IMU's heading and turn rate. Its position starts at zero.
type filter struct {
	state      [states]float64
	covariance *mat.Dense
}

func newFilter(yaw float64) *filter {
	f := &filter{covariance: mat.NewDense(states, states, nil)}
	f.state[atYaw] = yaw
	for i := range states {
		f.covariance.Set(i, i, leastVariance)
	}
	return f
}

// update moves the estimate on by a Period, to these measurements.
func (f *filter) update(wheelTwist [2]float64, yaw, turnRate float64) {
	f.predict(Period.Seconds())
	// Independent measurements may be taken one at a time.
	f.correct(atYaw, geom.Wrap(yaw-f.state[atYaw]), leastVariance)
	f.correct(atTurn, turnRate-f.state[atTurn], gyroNoise*gyroNoise)
	f.correct(atTurn, wheelTwist[1]-f.state[atTurn], turnVariance)
	f.correct(atForward, wheelTwist[0]-f.state[atForward], speedVariance)
	f.correct(atLeft, -f.state[atLeft], speedVariance)
}

// predict holds the heading and the accelerations for dt: p ← p + R(yaw)(v·dt + a·dt²/2), and P ← JPJᵀ + Q·dt.
func (f *filter) predict(dt float64) {
	s, jacobian := &f.state, mat.NewDense(states, states, nil)
	for i := range states {
		jacobian.Set(i, i, 1)
	}
	sin, cos := math.Sincos(s[atYaw])
	var moved [2]float64
	for axis, direction := range [2][2]float64{{cos, sin}, {-sin, cos}} {
		speed, acceleration := atForward+axis, atForwardAcceleration+axis
		for i, share := range direction {
			moved[i] += share * dt * (s[speed] + s[acceleration]*dt/2)
			jacobian.Set(atX+i, speed, share*dt)
			jacobian.Set(atX+i, acceleration, share*dt*dt/2)
		}
		s[speed] += dt * s[acceleration]
		jacobian.Set(speed, acceleration, dt)
	}
	s[atX], s[atY], s[atYaw] = s[atX]+moved[0], s[atY]+moved[1], s[atYaw]+dt*s[atTurn]
	jacobian.Set(atX, atYaw, -moved[1])
	jacobian.Set(atY, atYaw, moved[0])
	jacobian.Set(atYaw, atTurn, dt)

	var half mat.Dense
	half.Mul(jacobian, f.covariance)
	f.covariance.Mul(&half, jacobian.T())
	for i, q := range processNoise {
		f.covariance.Set(i, i, f.covariance.At(i, i)+q*dt)
	}
}

// correct takes a measurement of state i that exceeds the estimate by innovation.
func (f *filter) correct(i int, innovation, variance float64) {
	column := mat.VecDenseCopyOf(f.covariance.ColView(i))
	spread := column.AtVec(i) + variance
	for k := range f.state {
		f.state[k] += column.AtVec(k) / spread * innovation
	}
	f.covariance.RankOne(f.covariance, -1/spread, column, column)
}
