package gazebo

import "github.com/nrto-go/nrto/internal/numeric/geom"

// The settings of the Jackal's diff_drive_controller, from jackal_control/config/control.yaml.
const (
	wheelRadius = 0.098
	// track is the distance between the wheels, times the multiplier that allows for their skidding.
	track = 0.37559 * 1.5
)

var (
	topTwist        = [2]float64{2, 4}
	topAcceleration = [2]float64{20, 25}
)

// wheels is the driver between twists, which are a speed and a turn rate, and the wheels.
type wheels struct {
	// radius is what the driver takes the wheels' to be.
	radius float64
	twist  [2]float64 // within the limits
}

// follow returns the rates that take the wheels toward a command.
func (w *wheels) follow(command [2]float64) (rates Rates) {
	for k := range rates {
		for i, wanted := range command {
			most := step * topAcceleration[i]
			w.twist[i] += geom.Clamp(geom.Clamp(wanted, -topTwist[i], topTwist[i])-w.twist[i], -most, most)
		}
		across := w.twist[1] * track / 2
		rates[k] = [2]float64{(w.twist[0] - across) / w.radius, (w.twist[0] + across) / w.radius}
	}
	return rates
}

// measure returns the twist by the encoders, as if no wheel slipped.
func (w *wheels) measure(r *Reading) [2]float64 {
	var sides [2]float64
	for i, angle := range r.Angles {
		sides[i/2] += geom.Wrap(angle-r.Earlier[i]) / 2 * w.radius / (encoderSteps * step)
	}
	return [2]float64{(sides[0] + sides[1]) / 2, (sides[1] - sides[0]) / track}
}
