package controller_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	flightTick = 0.01 // s
	weight     = 9.81 // m/s²
)

// drone is a quadcopter with a floor under it and an autopilot in it. It shares no code with the controller's models.
type drone struct {
	position, velocity, rates r3.Vec
	attitude                  quat.Number
	wind, gust                r3.Vec
	hoverThrottle             float64

	firmware        flight.Firmware
	armed, offboard bool
	// sticks is where the pilot, or ArduPilot's own take-off, is flying it.
	sticks   r3.Vec
	landed   bool
	command  *vehicle.Command
	silence  float64
	integral r3.Vec
	// stiffness and integralGain are those of its position loop.
	stiffness, integralGain float64
	// trails says that it reads only the position of a target.
	trails    bool
	failsafes int
	impact    float64
	// offset is what the estimate is off by.
	offset r3.Vec
	// shapes says that it follows a target within 2.5 m/s² and 5 m/s³, as shaped does.
	shapes bool
	shaped struct{ position, velocity, acceleration r3.Vec }
	// alarmed says that it is in a failsafe that leaves its mode alone.
	alarmed bool
}

// heartbeat is what MAVROS would report.
func (d *drone) heartbeat() flight.Report {
	r := flight.Report{Firmware: d.firmware, Connected: true, Armed: d.armed, Offboard: d.offboard, State: flight.Active}
	if d.alarmed {
		r.State = 5 // MAV_STATE_CRITICAL
	} else if !d.armed || d.landed && d.firmware == flight.ArduPilot {
		r.State = flight.Standby
	}
	return r
}

func (d *drone) rotate(v r3.Vec) r3.Vec { return r3.Rotation(d.attitude).Rotate(v) }
func (d *drone) inBody(v r3.Vec) r3.Vec { return r3.Rotation(quat.Conj(d.attitude)).Rotate(v) }
func (d *drone) tilt() float64          { return math.Acos(min(1, d.rotate(r3.Vec{Z: 1}).Z)) }

func (d *drone) yaw() float64 {
	forward := d.rotate(r3.Vec{X: 1})
	return math.Atan2(forward.Y, forward.X)
}

// pursue returns the body rates and the throttle for a target.
func (d *drone) pursue(position, velocity, acceleration r3.Vec, yaw float64) (r3.Vec, float64) {
	miss := r3.Add(r3.Scale(d.stiffness, r3.Sub(position, d.position)), r3.Sub(velocity, d.velocity))
	miss.Z *= 2
	d.integral = r3.Add(d.integral, r3.Scale(d.integralGain*flightTick, miss))
	force := r3.Add(r3.Add(r3.Scale(2.2, miss), d.integral), r3.Add(acceleration, r3.Vec{Z: weight}))
	up := d.inBody(geom.Direction(force))
	return r3.Vec{X: -6.5 * up.Y, Y: 6.5 * up.X, Z: 3 * geom.Wrap(yaw-d.yaw())}, d.hoverThrottle * force.Z / weight / math.Cos(d.tilt())
}

func (d *drone) steer(targets bool) (rates r3.Vec, throttle float64) {
	timeout := 1.0
	if d.firmware == flight.ArduPilot {
		timeout = 3
	}
	if d.silence += flightTick; d.offboard && d.command != nil && d.silence > timeout {
		d.failsafes++
		d.takeOver(d.position)
	}
	switch c := d.command; {
	case !d.armed:
	case !d.offboard || c == nil:
		if d.landed = d.landed && d.sticks.Z < 0.2; !d.landed {
			return d.pursue(d.position, geom.Shorten(r3.Sub(d.sticks, d.position), 1), r3.Vec{}, d.yaw())
		}
	case !targets:
		d.landed = d.landed && c.Throttle == 0
		return geom.Vec(c.BodyRates[:]), c.Throttle
	default:
		t := &c.Target
		if d.firmware != flight.ArduPilot && max(t.Position[2]-d.offset.Z-d.position.Z, t.Velocity[2], t.Acceleration[2]) > 0 {
			d.landed = false
		}
		if s := &d.shaped; d.shapes {
			miss := r3.Add(r3.Sub(geom.Vec(t.Position[:]), s.position), r3.Sub(geom.Vec(t.Velocity[:]), s.velocity))
			wanted := geom.Shorten(r3.Add(geom.Vec(t.Acceleration[:]), r3.Scale(2, miss)), 2.5)
			s.acceleration = r3.Add(s.acceleration, geom.Shorten(r3.Sub(wanted, s.acceleration), 5*flightTick))
			s.position, s.velocity = r3.Add(s.position, r3.Scale(flightTick, s.velocity)), r3.Add(s.velocity, r3.Scale(flightTick, s.acceleration))
			return d.pursue(s.position, s.velocity, s.acceleration, t.Yaw)
		}
		if d.trails {
			return d.pursue(geom.Vec(t.Position[:]), r3.Vec{}, r3.Vec{}, t.Yaw)
		}
		if !d.landed {
			return d.pursue(r3.Sub(geom.Vec(t.Position[:]), d.offset), geom.Vec(t.Velocity[:]), geom.Vec(t.Acceleration[:]), t.Yaw)
		}
	}
	return r3.Vec{}, 0
}

func (d *drone) takeOver(sticks r3.Vec) { d.offboard, d.command, d.sticks = false, nil, sticks }

func (d *drone) advance(targets bool, random *rand.Rand) {
	rates, throttle := d.steer(targets)
	d.gust = r3.Add(r3.Scale(1-flightTick/2, d.gust), gaussian(random, math.Sqrt(flightTick)))
	air := r3.Sub(r3.Add(d.wind, r3.Scale(0.08*geom.Norm(d.wind), d.gust)), d.velocity)
	acceleration := r3.Add(d.rotate(r3.Vec{Z: weight * throttle / d.hoverThrottle}), r3.Add(r3.Scale(0.4, air), r3.Vec{Z: -weight}))
	d.velocity = r3.Add(d.velocity, r3.Scale(flightTick, acceleration))
	if d.position.Z+flightTick*d.velocity.Z <= 0 {
		if d.position.Z > 0 {
			d.impact = max(d.impact, geom.Norm(d.velocity))
		}
		d.position.Z, d.velocity, d.rates, d.attitude = 0, r3.Vec{}, r3.Vec{}, quat.Number(r3.NewRotation(d.yaw(), r3.Vec{Z: 1}))
		d.landed = d.landed || throttle < 0.5*d.hoverThrottle && d.impact > 0
		return
	}
	d.position = r3.Add(d.position, r3.Scale(flightTick, d.velocity))
	d.rates = r3.Add(d.rates, r3.Scale(flightTick/0.05, r3.Sub(rates, d.rates)))
	half := r3.Scale(flightTick/2, d.rates)
	d.attitude = quat.Mul(d.attitude, quat.Exp(quat.Number{Imag: half.X, Jmag: half.Y, Kmag: half.Z}))
}

func gaussian(random *rand.Rand, spread float64) r3.Vec {
	return r3.Scale(spread, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
}

// setup is a command type with an autopilot that takes it. Without a firmware no mode is reported.
type setup struct {
	name, commandType string
	firmware          flight.Firmware
}

var (
	ratesOnPX4         = setup{"rates on PX4", settings.MavrosRates, flight.PX4}
	targetsOnPX4       = setup{"targets on PX4", settings.MavrosPosition, flight.PX4}
	ratesOnArduPilot   = setup{"rates on ArduPilot", settings.MavrosRates, flight.ArduPilot}
	targetsOnArduPilot = setup{"targets on ArduPilot", settings.MavrosPosition, flight.ArduPilot}
	ratesUnreported    = setup{"rates with no report", settings.MavrosRates, flight.UnknownFirmware}
	targetsUnreported  = setup{"targets with no report", settings.MavrosPosition, flight.UnknownFirmware}

	reportedSetups = []setup{ratesOnPX4, targetsOnPX4, ratesOnArduPilot, targetsOnArduPilot}
	allSetups      = append([]setup{ratesUnreported, targetsUnreported}, reportedSetups...)
)

// airfield closes the loop round a drone, as MAVROS would: states at 33 Hz, and the mode once a second.
type airfield struct {
	*controller.Controller
	drone
	t       *testing.T
	targets bool
	ticks   int
	random  *rand.Rand
	solver  controller.Solver
	result  *controller.Result
	// sense may change a state, and returns false to lose it. each is called at every tick.
	sense func(*vehicle.Observation) bool
	each  func()

	last     vehicle.Command
	safeSent int
}

// onEach runs a test on an airfield for each setup. The drone stands disarmed, in a wind of 3 m/s.
func onEach(t *testing.T, setups []setup, values map[string]any, test func(*testing.T, *airfield)) {
	t.Helper()
	for _, s := range setups {
		t.Run(s.name, func(t *testing.T) {
			all := map[string]any{"model": "quadcopter", "command.type": s.commandType, "flight.ardupilot_thrust": true}
			for name, value := range values {
				all[name] = value
			}
			config, err := settings.NewSettings(all)
			if err != nil {
				t.Fatal(err)
			}
			a := &airfield{t: t, targets: settings.SendsTargets(s.commandType), random: rand.New(rand.NewPCG(1, 2))}
			if a.Controller, err = controller.New(config); err != nil {
				t.Fatal(err)
			}
			a.drone = drone{
				attitude: quat.Number(r3.NewRotation(1, r3.Vec{Z: 1})), wind: r3.Vec{X: -1.8, Y: 2.4}, hoverThrottle: 0.48,
				firmware: s.firmware, landed: true, stiffness: 1, integralGain: 0.8,
			}
			test(t, a)
		})
	}
}

func (a *airfield) now() time.Duration { return time.Hour + time.Duration(a.ticks)*10*time.Millisecond }

func (a *airfield) tick() {
	a.advance(a.targets, a.random)
	if a.ticks++; a.ticks%3 == 0 {
		a.observe()
	}
	if a.ticks%100 == 1 && a.firmware != flight.UnknownFirmware {
		a.HearAutopilot(a.heartbeat())
	}
	if a.ticks%int(math.Round(1/(flightTick*a.Settings().ControlRate))) == 0 {
		a.control()
	}
	if a.each != nil {
		a.each()
	}
}

func (a *airfield) control() {
	if a.result != nil {
		a.Deliver(a.now(), a.result)
		a.result = nil
	}
	cmd, request := a.Tick(a.now())
	if a.last = cmd; request != nil {
		a.result = a.solver.Solve(request)
	}
	if a.safeSent++; !cmd.Safe {
		a.safeSent = 0
	}
	if !cmd.Silent && a.safeSent <= 3 && a.offboard {
		a.command, a.silence = &cmd, 0
	}
	if height, wanted := a.WantsTakeOff(); wanted {
		a.command, a.sticks = nil, r3.Add(a.position, r3.Vec{Z: height})
	}
}

func (a *airfield) observe() {
	q := a.attitude
	o := vehicle.Observation{Stamp: a.now(), Orientation: [4]float64{q.Imag, q.Jmag, q.Kmag, q.Real}, HasTwist: true}
	geom.Put(o.Position[:], r3.Add(r3.Add(a.position, a.offset), gaussian(a.random, 0.001)))
	geom.Put(o.Linear[:], r3.Add(a.inBody(a.velocity), gaussian(a.random, 0.005)))
	geom.Put(o.Angular[:], r3.Add(a.rates, gaussian(a.random, 0.005)))
	if a.sense == nil || a.sense(&o) {
		a.must(a.Observe(a.now(), o))
	}
}

func (a *airfield) must(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatal(err)
	}
}

// extremes are the worst of a stretch of flight. way is the farthest from where it began.
type extremes struct{ way, speed, tilt float64 }

func (a *airfield) run(seconds float64) (worst extremes) {
	from := a.position
	for range int(seconds / flightTick) {
		a.tick()
		worst = extremes{max(worst.way, geom.Distance(from, a.position)), max(worst.speed, geom.Norm(a.velocity)), max(worst.tilt, a.tilt())}
	}
	return worst
}

// stay checks that the drone keeps within a distance of where it is.
func (a *airfield) stay(seconds, within float64) {
	a.t.Helper()
	worst := a.run(seconds)
	if a.t.Logf("stayed within %.3f m", worst.way); worst.way > within {
		a.t.Errorf("it went %.2f m, to %.2f: %+v", worst.way, a.position, a.Status())
	}
}

func (a *airfield) until(phase supervisor.Phase, seconds float64) {
	a.t.Helper()
	for end := a.ticks + int(seconds/flightTick); a.Status().Phase != phase; a.tick() {
		if a.ticks > end {
			a.t.Fatalf("not %s after %g s, at %.2f: %+v", phase, seconds, a.position, a.Status())
		}
	}
}

func (a *airfield) expect(reason supervisor.Reason, saying string) {
	a.t.Helper()
	if s := a.Status(); s.Reason != reason || !strings.Contains(s.Detail, saying) {
		a.t.Fatalf("the status is %s (%s: %q), want %q saying %q", s.Phase, s.Reason, s.Detail, reason, saying)
	}
}

func (a *airfield) goTo(x, y, z float64) {
	a.t.Helper()
	a.must(a.SetGoal(a.now(), mission.Goal{Position: [3]float64{x, y, z}}))
}

// handOver switches to offboard just after a heartbeat, so that the news is a second late.
func (a *airfield) handOver() {
	for a.ticks%100 != 1 {
		a.tick()
	}
	a.offboard = true
}

// hover has the pilot fly to a place and hand over there.
func (a *airfield) hover(place r3.Vec) {
	a.run(1)
	a.armed, a.sticks = true, place
	a.run(geom.Norm(place) + 4)
	a.handOver()
	a.run(3)
}

// ready arms the drone on the ground and hands it over.
func (a *airfield) ready() {
	a.run(1)
	a.armed = true
	a.handOver()
	a.run(1.1)
}
