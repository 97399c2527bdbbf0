package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// The kinds of robot.
const (
	TurtleBot3 = "turtlebot3"
	Robotarium = "robotarium"
	Jackal     = "jackal"
	Quadcopter = "quadcopter"
)

// Body is how a simulated robot really behaves. The controller is told none of it.
type Body struct {
	// For contact the robot is a circle or sphere of Radius, whose centre is Ahead of
	// the pose, in m. A wheeled robot with a Footprint, in Nav2's syntax, is that
	// polygon's hull instead. It passes under what is above Height; zero is endless.
	Radius    float64 `yaml:"radius" range:"0 10"`
	Ahead     float64 `yaml:"ahead" range:"-10 10" of:"wheeled robot"`
	Footprint string  `yaml:"footprint" of:"wheeled robot"`
	Height    float64 `yaml:"height" range:"0 100" of:"wheeled robot"`
	// Delay is the dead time of a command, and Lag the time constant of the motors, in seconds.
	Delay float64 `yaml:"delay" range:"0 5"`
	Lag   float64 `yaml:"lag" range:"0 5"`
	// Gain is what the robot does over what it is told, for each command.
	Gain []float64 `yaml:"gain" range:"0.1 10"`
	// Correlation is the time constant of slip and gusts, in seconds.
	Correlation float64 `yaml:"correlation" range:"0.01 1000"`

	// StateRate is in Hz, and StateDelay the seconds that a state takes to arrive.
	StateRate  float64 `yaml:"state_rate" range:"1 1000"`
	StateDelay float64 `yaml:"state_delay" range:"0 5"`
	// Noise is the standard deviation of the measured position (m), angles (rad),
	// velocity (m/s) and body rates (rad/s).
	Noise [4]float64 `yaml:"noise" range:"0 10"`
	// Drop is the share of states, scans and commands that are lost.
	Drop float64 `yaml:"drop" range:"0 1"`

	// WheelBase is in m. Each wheel is clipped on its own at WheelSpeed, in m/s.
	WheelBase  float64 `yaml:"wheel_base"`
	WheelSpeed float64 `yaml:"wheel_speed"`
	// Veer is the turn of a robot that is told to go straight, in rad/m.
	Veer float64 `yaml:"veer" range:"-10 10" of:"wheeled robot"`
	// Slip is the standard deviation of each wheel's speed and SideSlip that of
	// the sideways speed, as shares of the speed.
	Slip     float64 `yaml:"slip" range:"0 1" of:"wheeled robot"`
	SideSlip float64 `yaml:"side_slip" range:"0 1" of:"wheeled robot"`
	// TurnSlip is the standard deviation of the turn rate, as a share of it.
	TurnSlip float64 `yaml:"turn_slip" range:"0 1" of:"wheeled robot"`
	// Pivot is how far ahead of its pose the robot turns about, in m. In a bend it
	// slides outward at Skid (s) times the centripetal acceleration.
	Pivot float64 `yaml:"pivot" range:"-10 10" of:"wheeled robot"`
	Skid  float64 `yaml:"skid" range:"0 1" of:"wheeled robot"`
	// Traction is the fastest change of speed and of turn rate, in m/s² and rad/s²; zero is no limit.
	Traction [2]float64 `yaml:"traction" range:"0 1000" of:"wheeled robot"`
	// DeadBand is the speed and the turn rate under which a command does nothing.
	DeadBand [2]float64 `yaml:"dead_band" range:"0 10" of:"wheeled robot"`
	// Odometry is how the reported pose departs from the true one.
	Odometry Odometry `yaml:"odometry" of:"wheeled robot"`

	Mass    float64    `yaml:"mass" range:"0.01 1000" of:"quadcopter"` // kg
	Inertia [3]float64 `yaml:"inertia"`                                // kg·m²
	// FullThrust is the most that the rotors give, in N, and what a throttle of 1 asks for.
	FullThrust float64 `yaml:"full_thrust"`
	// Drag is the force per airspeed, in N·s/m.
	Drag float64 `yaml:"drag" of:"quadcopter"`
	// Wind is steady, and Gust the standard deviation round it (half as much
	// vertically), in m/s.
	Wind [3]float64 `yaml:"wind" range:"-100 100" of:"quadcopter"`
	Gust float64    `yaml:"gust" range:"0 100" of:"quadcopter"`
	// Imbalance is a steady torque, and Buffet the standard deviation round it, in N·m.
	Imbalance [3]float64 `yaml:"imbalance"`
	Buffet    float64    `yaml:"buffet" range:"0 100" of:"quadcopter"`
	// BodyRates has a run command body rates and throttle, as through an
	// autopilot, in place of a wrench.
	BodyRates bool `yaml:"body_rates" of:"quadcopter"`

	Laser Laser `yaml:"laser"`
	// MoreLasers are further ones. One without a rate, beams or a max_range has the first one's.
	MoreLasers []Laser `yaml:"more_lasers" range:"-"`
	Lidar      Lidar   `yaml:"lidar" range:"-"`
	// Posts are parts of the robot that its lasers see, in its own axes.
	Posts []Circle `yaml:"posts" range:"-"`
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
			WheelBase: 0.16, WheelSpeed: 0.45, Veer: 0.05, Slip: 0.025, SideSlip: 0.005, Laser: laser, Lidar: presetLidar(0.2),
		}, true
	case Robotarium:
		return Body{
			Radius: 0.055, Delay: 0.033, Lag: 0.03, Gain: []float64{0.97, 0.96}, Correlation: 0.4,
			StateRate: 1 / 0.033, Noise: [4]float64{0.0005, 0.003, 0.003, 0.01}, Drop: 0.01,
			WheelBase: 0.11, WheelSpeed: 0.2, Veer: 0.05, Slip: 0.02, SideSlip: 0.005, Laser: laser, Lidar: presetLidar(0.2),
		}, true
	case Jackal:
		// Size and laser are as in the BARN benchmark. The rest is our estimate of a
		// skid-steered robot on a hard floor, not a measurement of a Jackal.
		return Body{
			Footprint: jackalFootprint, Height: 0.4, Delay: 0.08, Lag: 0.12, Gain: []float64{0.95, 0.65}, Correlation: 0.3,
			StateRate: 50, StateDelay: 0.01, Noise: [4]float64{0.002, 0.003, 0.01, 0.02}, Drop: 0.01,
			WheelBase: 0.375, WheelSpeed: 2.2, Veer: 0.02, Slip: 0.015, SideSlip: 0.01, TurnSlip: 0.1,
			Pivot: 0.02, Skid: 0.03, Traction: [2]float64{4, 12}, Lidar: presetLidar(0.4),
			Laser: Laser{
				Rate: 40, Beams: 720, MinRange: 0.1, MaxRange: 30, Noise: 0.01,
				Mount: [3]float64{0.055, 0, 0.3}, FieldOfView: 1.5 * math.Pi, Spins: true, Delay: 0.01,
			},
		}, true
	case Quadcopter:
		laser.Rate, laser.MaxRange = 10, 8
		return Body{
			Radius: 0.2, Delay: 0.01, Lag: 0.015, Gain: []float64{0.99, 0.96, 0.96, 0.96}, Correlation: 1,
			StateRate: 100, StateDelay: 0.002, Noise: [4]float64{0.0005, 0.0005, 0.003, 0.004}, Drop: 0.01,
			Mass: 1.05, Inertia: [3]float64{0.021, 0.021, 0.042}, FullThrust: 2 * gravity, Drag: 0.25,
			Wind: [3]float64{0.8, 1.2, 0}, Gust: 0.5, Imbalance: [3]float64{0.002, -0.001, 0}, Buffet: 0.002, Laser: laser, Lidar: presetLidar(0),
		}, true
	}
	return Body{}, false
}

const jackalFootprint = "[[0.254, 0.215], [0.254, -0.215], [-0.254, -0.215], [-0.254, 0.215]]"

// outline returns the robot seen from above, in its own axes. The Body must be valid.
func (b *Body) outline() solid {
	if polygon, _, _ := geom.ParseFootprint(b.Footprint); polygon.Vertices != nil {
		return prism(0, polygon.Vertices...)
	}
	return prism(b.Radius, r2.Vec{X: b.Ahead})
}

// lasers returns the first and the further ones.
func (b *Body) lasers() []*Laser {
	all := []*Laser{&b.Laser}
	for _, l := range b.MoreLasers {
		l.Rate, l.Beams, l.MaxRange = cmp.Or(l.Rate, b.Laser.Rate), cmp.Or(l.Beams, b.Laser.Beams), cmp.Or(l.MaxRange, b.Laser.MaxRange)
		all = append(all, &l)
	}
	return all
}

// reach returns the radius of the least circle round the pose that holds the robot.
func (b *Body) reach() (most float64) {
	outline := b.outline()
	for _, v := range outline.core {
		most = max(most, length(v)+outline.radius)
	}
	return most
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
	for _, flaw := range []*float64{&b.TurnSlip, &b.Skid, &b.DeadBand[0], &b.DeadBand[1]} {
		*flaw *= factor()
	}
	b.Pivot *= factor() * float64(1-2*random.IntN(2))
	grip := 1 + (factor()-1)/2
	b.Traction = [2]float64{grip * b.Traction[0], grip * b.Traction[1]}
	for i, scale := range b.Odometry.Scale {
		if scale != 0 {
			b.Odometry.Scale[i] = min(max(math.Pow(scale, factor()), minScale), maxScale)
		}
	}
	b.Odometry.Drift *= factor() * float64(1-2*random.IntN(2))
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
	trackerStream
	lidarStream
)

func (s *Scenario) random(seed, stream uint64) *rand.Rand {
	seed += s.SeedOffset
	// The odd multipliers spread neighbouring seeds over the generator's state.
	return rand.New(rand.NewPCG(seed*0x9e3779b97f4a7c15+stream, stream*0xbf58476d1ce4e5b9+seed))
}
