package sim

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// tick is the step of the integration, and h the same in seconds.
	tick = time.Millisecond
	h    = 0.001
	// slowTicks pass between updates of the weather and checks for contact.
	slowTicks = 5
	// maxQueued bounds the commands under way; more are lost.
	maxQueued = 1 << 14
	// pastTicks is how many poses are kept: more than the slowest spinning laser needs.
	pastTicks = 1024
)

// Robot is a simulated robot in its scene. Its clock starts at zero. It keeps
// its last command for ever, as a TurtleBot3 does; a quadcopter is held at its
// start until the first. Obstacles do not stop it: contact is only recorded. It
// is not safe for concurrent use.
type Robot struct {
	scenario *Scenario
	body     Body
	now      time.Duration

	solids  solids
	nearest int // of the solids, when last looked for
	// outline is the robot in its own axes, and lies within reach of its pose.
	outline solid
	reach   float64
	placed  []r2.Vec // room for the outline in the world's axes
	past    [pastTicks]placement
	sweep   sweep

	position r3.Vec
	attitude quat.Number
	velocity r3.Vec // a quadcopter's in the world's axes, a wheeled robot's in its own
	rates    r3.Vec
	heading  float64    // a wheeled robot's, in place of attitude
	motors   [4]float64 // what the lagging motors give
	lagShare float64    // of the way to the command that they go in a tick
	// wheels is the speed and turn rate that the wheels turn for, and reckoned what odometry makes of them.
	wheels   [2]float64
	reckoned motion

	queue    []order
	order    order // in force
	released bool  // a command has arrived

	// weather holds Ornstein–Uhlenbeck processes of unit variance.
	weather [6]float64
	// replayed is the residual that acts now, per second; cursor is how many have passed.
	replay   *estimator.Report
	replayed [12]float64
	cursor   float64

	weatherRandom, stateRandom, commandRandom, laserRandom, lidarRandom, trackerRandom *rand.Rand

	airborne, touching bool
	contacts           int
	minClearance       float64
	touches            []Touch
}

// order is a command and the time at which it takes effect.
type order struct {
	at    time.Duration
	u     [4]float64
	rates bool // u is throttle and body rates
}

// NewRobot returns the robot of s.Draw(seed), at rest at its start.
func NewRobot(s *Scenario, seed uint64) (*Robot, error) {
	s, err := s.Draw(seed)
	if err != nil {
		return nil, err
	}
	start := position(s.Start)
	r := &Robot{
		scenario: s, body: s.Body, replay: s.replay, minClearance: math.Inf(1),
		solids: s.solids(), outline: s.Body.outline(), reach: s.Body.reach(),
		position: vec(start), heading: s.Heading, attitude: yawed(s.Heading),
		weatherRandom: s.random(seed, weatherStream), stateRandom: s.random(seed, stateStream),
		commandRandom: s.random(seed, commandStream), laserRandom: s.random(seed, laserStream),
		lidarRandom: s.random(seed, lidarStream), trackerRandom: s.random(seed, trackerStream),
	}
	if r.replay != nil {
		r.body = flawless(s.Body, r.replay.Set.Delay)
		r.cursor = float64(r.weatherRandom.IntN(len(r.replay.Residuals)))
	}
	r.lagShare = 1 - math.Exp(-h/r.body.Lag)
	for i := range r.weather {
		r.weather[i] = r.weatherRandom.NormFloat64()
	}
	if r.flies() && start[2] > 0 {
		r.motors[0] = r.body.Mass * gravity
	}
	for i := range r.past {
		r.past[i] = r.pose()
	}
	r.reckoned.placement = r.pose()
	r.checkContact()
	return r, nil
}

// flawless returns a body that follows the default model but for a delay.
func flawless(b Body, delay float64) Body {
	return Body{
		Radius: b.Radius, Ahead: b.Ahead, Footprint: b.Footprint, Height: b.Height, Posts: b.Posts,
		Delay: delay, Gain: []float64{1, 1, 1, 1}, Correlation: 1,
		StateRate: b.StateRate, StateDelay: b.StateDelay, Drop: b.Drop, Laser: b.Laser, MoreLasers: b.MoreLasers, Lidar: b.Lidar,
		WheelBase: b.WheelBase, WheelSpeed: math.Inf(1), Odometry: b.Odometry,
		Mass: 1, Inertia: [3]float64{0.02, 0.02, 0.04}, FullThrust: b.FullThrust,
	}
}

// Scenario returns the scenario as it was drawn for this robot. Do not change it.
func (r *Robot) Scenario() *Scenario { return r.scenario }

func (r *Robot) flies() bool { return r.scenario.Robot == Quadcopter }

// Command sends speed and turn rate, or a quadcopter's thrust (N) and torques
// (N·m). A command of another length, or one that is not finite, is lost.
func (r *Robot) Command(u []float64) {
	if len(u) == len(r.scenario.Body.Gain) {
		var o order
		copy(o.u[:], u)
		r.send(o)
	}
}

// CommandRates sends a quadcopter's autopilot body rates (rad/s) and a throttle
// from 0 to 1. After half a second without one, the autopilot levels and brakes.
func (r *Robot) CommandRates(rates [3]float64, throttle float64) {
	if r.flies() {
		r.send(order{u: [4]float64{throttle, rates[0], rates[1], rates[2]}, rates: true})
	}
}

func (r *Robot) send(o order) {
	lost := r.commandRandom.Float64() < r.body.Drop || len(r.queue) >= maxQueued
	for _, v := range o.u {
		lost = lost || !(math.Abs(v) < 1e6)
	}
	if !lost {
		o.at = r.now + seconds(r.body.Delay)
		r.queue = append(r.queue, o)
	}
}

// Advance moves the robot on to the last whole millisecond at or before now.
func (r *Robot) Advance(now time.Duration) {
	for r.now+tick <= now {
		for len(r.queue) > 0 && r.queue[0].at <= r.now+tick/2 {
			r.order, r.released = r.queue[0], true
			r.queue = r.queue[:copy(r.queue, r.queue[1:])]
		}
		if r.flies() {
			r.fly()
		} else {
			r.roll()
		}
		r.now += tick
		r.past[r.now/tick%pastTicks] = r.pose()
		if r.now%(slowTicks*tick) == 0 {
			r.changeWeather()
			r.checkContact()
		}
	}
}

// pose returns where the robot is, seen from above. A wheeled robot's heading is not wrapped.
func (r *Robot) pose() placement {
	p := placement{r2.Vec{X: r.position.X, Y: r.position.Y}, r.heading}
	if r.flies() {
		p.heading = rigid.Pose{Turn: r.attitude}.Yaw()
	}
	return p
}

// poseAgo returns the pose of so many seconds ago, at most one.
func (r *Robot) poseAgo(ago float64) placement {
	ticks, share := math.Modf(ago / h)
	i := int(r.now/tick%pastTicks) + 2*pastTicks - int(ticks)
	later, earlier := r.past[i%pastTicks], r.past[(i-1)%pastTicks]
	return placement{
		r2.Add(later.at, r2.Scale(share, r2.Sub(earlier.at, later.at))),
		later.heading + share*math.Remainder(earlier.heading-later.heading, 2*math.Pi),
	}
}

// severity is the factor on random disturbances at present.
func (r *Robot) severity() float64 {
	if change := r.scenario.Change; r.now >= seconds(change.At) {
		return change.Factor
	}
	return 1
}

func (r *Robot) changeWeather() {
	keep := math.Exp(-slowTicks * h / r.body.Correlation)
	fresh := math.Sqrt(1 - keep*keep)
	for i, w := range r.weather {
		r.weather[i] = keep*w + fresh*r.weatherRandom.NormFloat64()
	}
	if r.replay != nil {
		dt := r.replay.Set.Dt
		r.cursor += slowTicks * h / dt * r.effort()
		for i, v := range r.replay.Residuals[int(r.cursor)%len(r.replay.Residuals)] {
			r.replayed[i] = v / dt * r.severity()
		}
	}
}

// effort is 1 while the robot is told to move, and falls to 0 near rest.
func (r *Robot) effort() float64 {
	if r.flies() {
		return 1
	}
	return min(1, math.Abs(r.motors[0])/0.03+math.Abs(r.motors[1])/0.2)
}

func (r *Robot) checkContact() {
	clearance := r.Clearance()
	r.minClearance = min(r.minClearance, clearance)
	if clearance < 0 && !r.touching {
		r.contacts++
	}
	r.touching = clearance < 0
	r.airborne = r.airborne || r.flies() && r.position.Z > 1.5*r.body.Radius
}

// Clearance returns the distance from the robot's edge to the nearest surface,
// negative in contact. The floor counts once a quadcopter has taken off.
func (r *Robot) Clearance() float64 {
	r.placed = r.pose().place(r.placed[:0], r.outline.core...)
	least := r.moverClearance(r.placed)
	if r.flies() {
		distance := r.solids.distance(array(r.position))
		if r.airborne {
			distance = min(distance, r.position.Z)
		}
		return min(least, distance-r.body.Radius)
	}
	here, nearest := r.pose().at, r.nearest
	// What was nearest last time goes first, so that few others need a close look.
	for k := range r.solids {
		i := k + r.nearest
		if i >= len(r.solids) {
			i -= len(r.solids)
		}
		s := &r.solids[i]
		if within := max(least, 0) + s.reach + r.reach; r2.Norm2(r2.Sub(s.middle, here)) > within*within || r.passesUnder(s) {
			continue
		}
		if clearance := separation(r.placed, s.core) - s.radius - r.outline.radius; clearance < least {
			least, nearest = clearance, i
		}
	}
	r.nearest = nearest
	return least
}

// Gauge returns a function that gives the clearance of a body, at a position and heading, from what stands still
// in the scene, and a quadcopter's from the floor too. The function is not safe for concurrent use.
func (s *Scenario) Gauge(b Body) func(position r3.Vec, heading float64) float64 {
	r := &Robot{scenario: &Scenario{Robot: s.Robot}, body: b, solids: s.solids(), outline: b.outline(), reach: b.reach(), airborne: true}
	return func(position r3.Vec, heading float64) float64 {
		r.position, r.heading = position, heading
		return r.Clearance()
	}
}

func (r *Robot) passesUnder(s *solid) bool { return r.body.Height > 0 && s.bottom > r.body.Height }

// Contacts returns how often the robot has begun to touch something, and its
// least clearance so far.
func (r *Robot) Contacts() (count int, minClearance float64) { return r.contacts, r.minClearance }

// Truth returns the state as it is, stamped with the robot's clock.
func (r *Robot) Truth() controller.Observation { return r.observation(false, [4]r3.Vec{}) }

// Observe returns the state as the sensors give it, and whether the message gets through.
func (r *Robot) Observe() (o controller.Observation, delivered bool) {
	var errors [4]r3.Vec
	for i, std := range r.body.Noise {
		e := r3.Vec{X: r.stateRandom.NormFloat64(), Y: r.stateRandom.NormFloat64(), Z: r.stateRandom.NormFloat64()}
		errors[i] = r3.Scale(std*r.severity(), e)
	}
	if !r.flies() {
		errors[0].Z, errors[2].Z = 0, 0
		errors[1], errors[3] = r3.Vec{Z: errors[1].Z}, r3.Vec{Z: errors[3].Z}
	}
	return r.observation(!r.body.Odometry.exact(), errors), r.stateRandom.Float64() >= r.body.Drop
}

// observation adds errors in position, attitude, velocity and rates to the true state, or to the reckoned one.
func (r *Robot) observation(reckoned bool, errors [4]r3.Vec) controller.Observation {
	position, attitude, velocity, rates := r.position, yawed(r.heading), r.velocity, r.rates
	switch m := &r.reckoned; {
	case reckoned:
		position, attitude = r3.Vec{X: m.at.X, Y: m.at.Y}, yawed(m.heading)
		velocity, rates = r3.Vec{X: m.velocity.X, Y: m.velocity.Y}, r3.Vec{Z: m.turnRate}
	case r.flies():
		attitude, velocity = r.attitude, r3.Rotation(quat.Conj(r.attitude)).Rotate(r.velocity)
	}
	q := turned(attitude, errors[1])
	return controller.Observation{
		Stamp: r.now, Position: array(r3.Add(position, errors[0])), Orientation: [4]float64{q.Imag, q.Jmag, q.Kmag, q.Real},
		Linear: array(r3.Add(velocity, errors[2])), Angular: array(r3.Add(rates, errors[3])), HasTwist: true,
	}
}

// Heading returns the direction in which an observed robot points.
func Heading(o controller.Observation) float64 {
	q := o.Orientation
	return rigid.Pose{Turn: quat.Number{Real: q[3], Imag: q[0], Jmag: q[1], Kmag: q[2]}}.Yaw()
}

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }
func vec(v [3]float64) r3.Vec         { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }
func array(v r3.Vec) [3]float64       { return [3]float64{v.X, v.Y, v.Z} }

func yawed(heading float64) quat.Number { return rigid.Level(0, 0, heading).Turn }

// turned returns q after a small rotation about the body's own axes.
func turned(q quat.Number, by r3.Vec) quat.Number {
	q = quat.Mul(q, quat.Number{Real: 1, Imag: by.X / 2, Jmag: by.Y / 2, Kmag: by.Z / 2})
	return quat.Scale(1/math.Sqrt(q.Real*q.Real+q.Imag*q.Imag+q.Jmag*q.Jmag+q.Kmag*q.Kmag), q)
}
