package gazebo

import (
	"math/rand/v2"

	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/sim"
)

// Conditions are what differs from the benchmark's own. The zero value is the benchmark.
type Conditions struct {
	// Truth reports the true pose in place of the odometry's.
	Truth bool
	// Wear is the share by which the driver overrates the wheels' radius.
	Wear float64
	// Drift is the bias of the IMU's turn rate, which its heading integrates, in rad/s.
	Drift float64
}

// Robot is the Jackal's own software, between the plugin and a controller. Its odometry's frame has
// the world's axes, and its origin at the start.
type Robot struct {
	conditions Conditions
	world      barn.World
	laser      Laser
	wheels     wheels
	filter     *filter
	random     *rand.Rand
	drifted    float64 // the error of the IMU's heading
}

// NewRobot returns one at rest at a world's start.
func NewRobot(w barn.World, laser Laser, c Conditions, seed uint64) *Robot {
	return &Robot{
		conditions: c, world: w, laser: laser, wheels: wheels{radius: wheelRadius * (1 + c.Wear)},
		filter: newFilter(w.Heading), random: rand.New(rand.NewPCG(seed, uint64(w.ID))),
	}
}

// Drive returns the wheels' rates for a Period under a command of speed and turn rate.
func (r *Robot) Drive(command [2]float64) Rates { return r.wheels.follow(command) }

// Sense returns the messages of a reading. Call it once for each, in order.
func (r *Robot) Sense(stamp msgs.Time, reading *Reading) (*msgs.Odometry, *msgs.LaserScan) {
	r.drifted += r.conditions.Drift * Period.Seconds()
	r.filter.update(r.wheels.measure(reading), reading.Yaw+r.drifted, reading.TurnRate+r.conditions.Drift+gyroNoise*r.random.NormFloat64())
	s := r.filter.state
	if r.conditions.Truth {
		v := reading.bodyVelocity()
		s = [states]float64{reading.X - r.world.Start[0], reading.Y - r.world.Start[1], reading.Yaw, v.X, v.Y, reading.TurnRate}
	}
	odometry := &msgs.Odometry{
		Header: msgs.Header{Stamp: stamp, FrameID: sim.StateFrame}, ChildFrameID: sim.BodyFrame,
		Pose:  msgs.Pose{Position: msgs.Vector3{X: s[atX], Y: s[atY]}, Orientation: wire.Orientation(reading.Roll, reading.Pitch, s[atYaw])},
		Twist: msgs.Twist{Linear: msgs.Vector3{X: s[atForward], Y: s[atLeft]}, Angular: msgs.Vector3{Z: s[atTurn]}},
	}
	l := &r.laser
	scan := &msgs.LaserScan{
		Header: msgs.Header{Stamp: stamp, FrameID: l.Name}, AngleMin: float32(l.MinAngle), AngleMax: float32(l.MaxAngle),
		AngleIncrement: float32((l.MaxAngle - l.MinAngle) / (beams - 1)), RangeMin: float32(l.MinRange), RangeMax: float32(l.MaxRange),
		Ranges: make([]float32, beams),
	}
	for i, reach := range reading.Ranges {
		scan.Ranges[i] = float32(reach)
	}
	return odometry, scan
}

// Mount returns the static transform to the laser.
func (r *Robot) Mount() *msgs.TFMessage {
	at := r.laser.Mount
	return sim.Transform(msgs.Header{FrameID: sim.BodyFrame}, r.laser.Name,
		msgs.Pose{Position: msgs.Vector3{X: at[0], Y: at[1], Z: at[2]}, Orientation: msgs.Quaternion{W: 1}})
}

// Goal returns the world's, in the odometry's frame.
func (r *Robot) Goal(stamp msgs.Time) *msgs.PoseStamped {
	w := &r.world
	return sim.Goal(msgs.Header{Stamp: stamp, FrameID: sim.StateFrame}, [3]float64{w.Goal[0] - w.Start[0], w.Goal[1] - w.Start[1]})
}
