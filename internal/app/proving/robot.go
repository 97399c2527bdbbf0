package proving

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/nrto-go/nrto/internal/sim"
)

// Traits are the words by which robots are chosen and reported.
var Traits = []string{
	"wheeled", "round", "off-centre", "light", "heavy", "quick", "late", "declared", "undeclared", "slipping",
	"laser", "lasers", "lidar", "camera", "quadcopter", "body-rates",
}

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }
func (d dice) chance(share float64) bool         { return d.Float64() < share }

// robot is a drawn robot, as a scenario without a site, and what the sites and the search need to know of it.
type robot struct {
	sim.Scenario
	traits []string
	// The outline holds the circle of radius inner round the pose, and lies within that of radius reach.
	width, inner, reach float64
	// margin is the clearance that there must be along the way, in m.
	margin float64
	// forward, backward and turn are what the robot can do within its limits.
	forward, backward, turn ability
	// lateness is the seconds that it takes to follow a command.
	lateness float64
}

// ability is a top speed and an acceleration, along a line or about an axis.
type ability struct{ speed, acceleration float64 }

func (r *robot) flies() bool { return r.Robot == sim.Quadcopter }

// note gives the robot a trait if it holds, and reports whether it does.
func (r *robot) note(trait string, holds bool) bool {
	if holds {
		r.traits = append(r.traits, trait)
	}
	return holds
}

// newRobot returns a kind of robot whose controller has its default parameters.
func newRobot(kind, trait string) *robot {
	s, _ := sim.NewScenario(kind) // it fails only for an unknown kind
	s.Parameters = map[string]any{}
	return &robot{Scenario: *s, traits: []string{trait}}
}

func drawWheeled(d dice) *robot {
	r := newRobot(sim.TurtleBot3, "wheeled")
	front, rear := r.drawOutline(d)
	r.drawDrive(d)
	r.drawSensors(d, front, rear)
	return r
}

// drawOutline gives the robot its shape, and returns where that ends along its axis.
func (r *robot) drawOutline(d dice) (front, rear float64) {
	b := &r.Body
	r.width = 0.2 * math.Pow(4.5, d.Float64())
	r.margin, b.Height = 0.04+0.08*r.width, d.between(0.15, 0.25)+r.width/2
	half := r.width / 2
	if r.note("round", d.chance(0.25)) {
		b.Radius, r.inner, r.reach, r.Parameters["robot_radius"] = half, half, half, half
		return half, -half
	}
	length, share := r.width*d.between(1, 1.7), 0.5
	if r.note("off-centre", d.chance(0.5)) {
		share = []float64{0.3, 0.65, 0.75}[d.IntN(3)]
	}
	front, rear = share*length, (share-1)*length
	nose := half
	if d.chance(0.3) {
		nose *= d.between(0.8, 0.95)
	}
	var corners []string
	for _, c := range [][2]float64{{front, nose}, {front, -nose}, {rear, -half}, {rear, half}} {
		corners = append(corners, fmt.Sprintf("[%.3f, %.3f]", c[0], c[1]))
	}
	b.Footprint = "[" + strings.Join(corners, ", ") + "]"
	r.inner, r.reach, r.Parameters["footprint"] = min(nose, front, -rear), math.Hypot(max(front, -rear), half), b.Footprint
	return front, rear
}

// drawDrive gives the robot its limits, its response to commands and its odometry.
func (r *robot) drawDrive(d dice) {
	b := &r.Body
	speed := min(r.width*d.between(1.1, 3.5), 2)
	reverse, turn := speed*min(d.between(0.3, 1.3), 1), min(d.between(0.8, 3), 1.5/r.reach)
	r.Parameters["limits.min"], r.Parameters["limits.max"] = []float64{-reverse, -turn}, []float64{speed, turn}
	b.WheelBase = 0.8 * r.width
	b.WheelSpeed = speed + turn*b.WheelBase/2

	// It takes braking seconds from full speed to rest. A heavy robot is held back by its motors, so its wheels spin less.
	braking, spin := d.between(0.15, 0.6), 1.0
	if r.note("heavy", !r.note("light", d.chance(0.6))) {
		braking, spin = d.between(1, 3), 0.2
	}
	b.Traction = [2]float64{speed / braking, turn / braking * d.between(1.5, 3)}
	usable := b.Traction
	if !r.note("undeclared", !r.note("declared", d.chance(0.5))) {
		share := d.between(0.6, 1)
		usable = [2]float64{share * usable[0], share * usable[1]}
		r.Parameters["limits.acceleration"] = usable[:]
	}
	b.Delay, b.Lag = d.between(0.02, 0.12), d.between(0.03, 0.15)
	if r.note("late", !r.note("quick", d.chance(0.7))) {
		b.Delay, b.Lag = d.between(0.2, 0.6), d.between(0.05, 0.3)
	}
	b.Gain = []float64{d.between(0.9, 1.03), d.between(0.7, 1.05)}
	r.forward, r.backward = ability{b.Gain[0] * speed, usable[0]}, ability{b.Gain[0] * reverse, usable[0]}
	r.turn, r.lateness = ability{b.Gain[1] * turn, usable[1]}, b.Delay+b.Lag

	b.StateRate = []float64{20, 30, 50}[d.IntN(3)]
	b.Veer, b.Slip, b.SideSlip, b.TurnSlip = d.between(-0.03, 0.03), d.between(0.003, 0.025), d.between(0, 0.01), d.between(0, 0.1)
	if r.note("slipping", d.chance(0.4)) {
		b.Odometry = sim.Odometry{Slip: spin, Gyro: d.chance(0.7), Scale: [2]float64{d.between(0.985, 1.015), 1}, Drift: d.between(-0.001, 0.001)}
	}
}

// drawSensors gives the robot one of the usual sets of sensors.
func (r *robot) drawSensors(d dice, front, rear float64) {
	b := &r.Body
	laser := sim.Laser{
		Rate: []float64{5, 10, 15, 25}[d.IntN(4)], Beams: 360 + 180*d.IntN(3), MinRange: 0.05, MaxRange: d.between(5, 20),
		Noise: d.between(0.003, 0.012), Mount: [3]float64{0, 0, b.Height}, Spins: d.chance(0.5), Delay: d.between(0, 0.03),
	}
	const threeQuarters = 1.5 * math.Pi
	var sources []string
	set := []string{"all round", "front", "corners", "lidar", "camera", "front and camera"}[d.IntN(6)]
	if r.note("laser", set == "all round" || strings.HasPrefix(set, "front")) {
		if set != "all round" {
			laser.Mount[0], laser.FieldOfView = front*d.between(0.3, 0.95), threeQuarters
		}
		b.Laser, sources = laser, append(sources, sim.ByLaser)
	}
	if r.note("lasers", set == "corners") {
		laser.FieldOfView = threeQuarters
		b.Laser, b.MoreLasers, sources = laser, []sim.Laser{laser}, append(sources, sim.ByLaser)
		b.Laser.Mount, b.Laser.Yaw = [3]float64{0.7 * front, 0.35 * r.width, b.Height}, math.Pi/4
		b.MoreLasers[0].Mount, b.MoreLasers[0].Yaw = [3]float64{0.7 * rear, -0.35 * r.width, b.Height}, -3*math.Pi/4
	}
	if r.note("lidar", set == "lidar") {
		b.Lidar.Mount, b.Lidar.MinRange, sources = [3]float64{0, 0, b.Height}, 0.1, append(sources, sim.ByPoints)
	}
	if r.note("camera", strings.HasSuffix(set, "camera")) {
		b.Lidar, sources = depthCamera([3]float64{0.8 * front, 0, b.Height}, d.between(0, 0.25)), append(sources, sim.ByPoints)
	}
	r.Sensing = strings.Join(sources, ", ")
}

func depthCamera(mount [3]float64, pitch float64) sim.Lidar {
	return sim.Lidar{Rate: 10, Rows: 36, Columns: 64, FieldOfView: [2]float64{1.5, 1}, MinRange: 0.15, MaxRange: 8, Noise: 0.01, Mount: mount, Pitch: pitch}
}

func drawQuadcopter(d dice) *robot {
	const gravity, tilt = 9.81, 0.5
	r := newRobot(sim.Quadcopter, "quadcopter")
	b := &r.Body
	b.Radius, r.margin, r.lateness = d.between(0.18, 0.3), 0.3, 0.3
	r.width, r.inner, r.reach = 2*b.Radius, b.Radius, b.Radius
	r.forward = ability{d.between(1.5, 3), gravity * math.Tan(tilt)}
	r.Parameters["robot_radius"], r.Parameters["limits.speed"], r.Parameters["limits.tilt"] = b.Radius, r.forward.speed, tilt

	wind := d.between(0.3, 3)
	sin, cos := math.Sincos(d.between(0, 2*math.Pi))
	b.Wind, b.Gust = [3]float64{wind * cos, wind * sin}, wind*d.between(0.15, 0.35)
	b.Mass, b.Drag, b.Delay, b.Lag = d.between(0.92, 1.1), d.between(0.15, 0.35), d.between(0.005, 0.02), d.between(0.01, 0.025)
	b.BodyRates, r.Sensing = r.note("body-rates", d.chance(0.3)), sim.ByPoints
	if r.note("camera", !r.note("lidar", d.chance(0.7))) {
		b.Lidar = depthCamera([3]float64{b.Radius / 2}, 0)
	} else if d.chance(0.5) { // a lidar that looks well up and down
		b.Lidar.Rows, b.Lidar.Columns, b.Lidar.FieldOfView[1] = 32, 180, math.Pi/2
	}
	return r
}
