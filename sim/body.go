package sim

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The kinds of robot.
const (
	TurtleBot3 = "turtlebot3"
	Robotarium = "robotarium"
	Quadcopter = "quadcopter"
)

// Body is how a simulated robot really behaves. The controller is told none of it.
type Body struct {
	Radius float64 `yaml:"radius"` // m, for contact
	// Delay is the dead time of a command, and Lag the time constant of the motors, in seconds.
	Delay float64 `yaml:"delay"`
	Lag   float64 `yaml:"lag"`
	// Gain is what the robot does over what it is told, for each command.
	Gain []float64 `yaml:"gain"`
	// Correlation is the time constant of slip and gusts, in seconds.
	Correlation float64 `yaml:"correlation"`

	// StateRate is in Hz, and StateDelay the seconds that a state takes to arrive.
	StateRate  float64 `yaml:"state_rate"`
	StateDelay float64 `yaml:"state_delay"`
	// Noise is the standard deviation of the measured position (m), angles (rad),
	// velocity (m/s) and body rates (rad/s).
	Noise [4]float64 `yaml:"noise"`
	// Drop is the share of states, scans and commands that are lost.
	Drop float64 `yaml:"drop"`

	// WheelBase is in m. Each wheel is clipped on its own at WheelSpeed, in m/s.
	WheelBase  float64 `yaml:"wheel_base"`
	WheelSpeed float64 `yaml:"wheel_speed"`
	// Veer is the turn of a robot that is told to go straight, in rad/m.
	Veer float64 `yaml:"veer"`
	// Slip is the standard deviation of each wheel's speed and SideSlip that of
	// the sideways speed, as shares of the speed.
	Slip     float64 `yaml:"slip"`
	SideSlip float64 `yaml:"side_slip"`

	Mass    float64    `yaml:"mass"`    // kg
	Inertia [3]float64 `yaml:"inertia"` // kg·m²
	// FullThrust is the most that the rotors give, in N, and what a throttle of 1 asks for.
	FullThrust float64 `yaml:"full_thrust"`
	// Drag is the force per airspeed, in N·s/m.
	Drag float64 `yaml:"drag"`
	// Wind is steady, and Gust the standard deviation round it (half as much
	// vertically), in m/s.
	Wind [3]float64 `yaml:"wind"`
	Gust float64    `yaml:"gust"`
	// Imbalance is a steady torque, and Buffet the standard deviation round it, in N·m.
	Imbalance [3]float64 `yaml:"imbalance"`
	Buffet    float64    `yaml:"buffet"`
	// BodyRates has a run command body rates and throttle, as through an
	// autopilot, in place of a wrench.
	BodyRates bool `yaml:"body_rates"`

	Laser Laser `yaml:"laser"`
}

// Laser is a level scanner at the robot's centre that sees all round.
type Laser struct {
	Rate  float64 `yaml:"rate"` // Hz
	Beams int     `yaml:"beams"`
	// MinRange, MaxRange and the standard deviation Noise are in m.
	MinRange float64 `yaml:"min_range"`
	MaxRange float64 `yaml:"max_range"`
	Noise    float64 `yaml:"noise"`
}

// presetBody returns the usual body of a kind of robot. The TurtleBot3's delay
// and spreads are near those of recordings of real ones.
func presetBody(kind string) (Body, bool) {
	laser := Laser{Rate: 5, Beams: 360, MinRange: 0.12, MaxRange: 3.5, Noise: 0.005}
	switch kind {
	case TurtleBot3:
		return Body{
			Radius: 0.105, Delay: 0.09, Lag: 0.05, Gain: []float64{0.96, 0.95}, Correlation: 0.4,
			StateRate: 20, StateDelay: 0.005, Noise: [4]float64{0.0003, 0.001, 0.003, 0.01}, Drop: 0.01,
			WheelBase: 0.16, WheelSpeed: 0.45, Veer: 0.05, Slip: 0.025, SideSlip: 0.005, Laser: laser,
		}, true
	case Robotarium:
		return Body{
			Radius: 0.055, Delay: 0.033, Lag: 0.03, Gain: []float64{0.97, 0.96}, Correlation: 0.4,
			StateRate: 1 / 0.033, Noise: [4]float64{0.0005, 0.003, 0.003, 0.01}, Drop: 0.01,
			WheelBase: 0.11, WheelSpeed: 0.2, Veer: 0.05, Slip: 0.02, SideSlip: 0.005, Laser: laser,
		}, true
	case Quadcopter:
		laser.Rate, laser.MaxRange = 10, 8
		return Body{
			Radius: 0.2, Delay: 0.01, Lag: 0.015, Gain: []float64{0.99, 0.96, 0.96, 0.96}, Correlation: 1,
			StateRate: 100, StateDelay: 0.002, Noise: [4]float64{0.0005, 0.0005, 0.003, 0.004}, Drop: 0.01,
			Mass: 1.05, Inertia: [3]float64{0.021, 0.021, 0.042}, FullThrust: 2 * gravity, Drag: 0.25,
			Wind: [3]float64{0.8, 1.2, 0}, Gust: 0.5, Imbalance: [3]float64{0.002, -0.001, 0}, Buffet: 0.002, Laser: laser,
		}, true
	}
	return Body{}, false
}

// varied returns another robot of the same make: each flaw is scaled by a
// factor within 1 ± share, and those with a direction get a random one.
func (b Body) varied(share float64, random *rand.Rand) Body {
	if share == 0 {
		return b
	}
	factor := func() float64 { return 1 + share*(2*random.Float64()-1) }
	b.Gain = slices.Clone(b.Gain)
	for i, gain := range b.Gain {
		b.Gain[i] = math.Pow(gain, factor())
	}
	for _, flaw := range []*float64{&b.Delay, &b.Lag, &b.Veer, &b.Slip, &b.SideSlip, &b.Drag, &b.Gust, &b.Buffet} {
		*flaw *= factor()
	}
	b.Mass *= 1 + (factor()-1)/10
	if random.IntN(2) == 0 {
		b.Veer = -b.Veer
	}
	for _, v := range []*[3]float64{&b.Wind, &b.Imbalance} {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		size := math.Hypot(v[0], v[1]) * factor()
		v[0], v[1] = size*cos, size*sin
	}
	return b
}

// The independent streams of random numbers of a run. Each is drawn from on
// its own schedule, so a seed gives every controller the same disturbances.
const (
	sceneStream uint64 = iota + 1
	bodyStream
	weatherStream
	stateStream
	commandStream
	laserStream
)

func newRandom(seed, stream uint64) *rand.Rand {
	// The odd multipliers spread neighbouring seeds over the generator's state.
	return rand.New(rand.NewPCG(seed*0x9e3779b97f4a7c15+stream, stream*0xbf58476d1ce4e5b9+seed))
}
