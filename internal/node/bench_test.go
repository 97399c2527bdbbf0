//go:build ros

package node

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
	"github.com/nrto-go/nrto/internal/testkit/rostest"
	"github.com/nrto-go/nrto/model"
)

const benchPeriod = time.Second / 30

// BenchmarkCommandPath times the built nrto_controller from another process, while it drives a
// unicycle through a field of obstacles in real time. One iteration is one command.
//
// "delay" runs on /clock, which the robot advances just after each state so that a command falls due
// at once; it is the time from publishing the state to receiving that command, both DDS hops
// included. "jitter" runs on system time, and is how far the gap between two commands is off the
// period. Under "stress" the plans are long, frequent and made by the slowest solver, and a
// memory limit that cannot be met keeps the collector running. The robot subscribes to the path and tube, as RViz would.
func BenchmarkCommandPath(b *testing.B) {
	for _, load := range []struct {
		name, memoryLimit string
		parameters        []string
	}{
		{"default", "off", nil},
		{"stress", "1MiB", []string{"horizon:=200", "dt:=0.0334", "solver:=ipm"}},
	} {
		for _, measure := range []string{"delay", "jitter"} {
			b.Run(load.name+"/"+measure, func(b *testing.B) {
				d := rostest.NewDomain(b)
				d.Join()
				d.Env = append(d.Env, "GOMEMLIMIT="+load.memoryLimit, "GODEBUG=gctrace=1")
				args := []string{"--ros-args", "-p", "command.type:=twist_stamped", "-p", fmt.Sprint("use_sim_time:=", measure == "delay")}
				for _, p := range load.parameters {
					args = append(args, "-p", p)
				}
				benchmarkNode(b, d.Start("nrto_controller", args...), newBenchRobot(b, measure == "delay"))
			})
		}
	}
}

func benchmarkNode(b *testing.B, node *rostest.Process, robot *benchRobot) {
	robot.setOff()
	collections := func() int { return strings.Count(node.Output(), "\ngc ") }
	before, began := collections(), time.Now()
	robot.solving = 0
	var samples []time.Duration
	for b.Loop() {
		samples = append(samples, robot.step())
	}
	seconds := time.Since(began).Seconds()
	slices.Sort(samples)
	for unit, share := range map[string]float64{"p50-ms": 0.5, "p99-ms": 0.99, "max-ms": 1} {
		b.ReportMetric(1000*samples[int(share*float64(len(samples)-1))].Seconds(), unit)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*robot.solving/seconds, "planner-busy-%")
	b.ReportMetric(float64(collections()-before)/seconds, "collections/s")
	b.ReportMetric(peakMegabytes(b, node.Pid()), "peak-MB")

	signalled := time.Now()
	node.Signal(syscall.SIGTERM)
	if status := node.Wait(); status != 0 {
		b.Fatalf("exit status %d", status)
	}
	b.ReportMetric(1000*time.Since(signalled).Seconds(), "exit-ms")
}

func peakMegabytes(b *testing.B, pid int) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	if _, scanErr := fmt.Sscan(rest, &kibibytes); errors.Join(err, scanErr) != nil {
		b.Fatal(errors.Join(err, scanErr))
	}
	return kibibytes * 1024 / 1e6
}

// benchRobot is a noisy unicycle in the benchmark's own process.
type benchRobot struct {
	b         *testing.B
	executor  *rcl.Executor
	states    *rosio.Publisher[*msgs.Odometry]
	clock     *rosio.Publisher[*msgs.Clock] // nil on system time
	goals     *rosio.Publisher[*msgs.PoseStamped]
	obstacles *rosio.Publisher[*msgs.MarkerArray]

	random  *rand.Rand
	x       []float64
	now     time.Duration
	next    time.Time // of the next state
	command msgs.TwistStamped
	arrived time.Time // of that command
	status  msgs.Status
	plans   uint64
	solving float64 // seconds that the node has spent planning
}

func newBenchRobot(b *testing.B, simTime bool) *benchRobot {
	ros, err := rcl.NewNode("robot", nil)
	r := &benchRobot{b: b, random: rand.New(rand.NewPCG(1, 2)), x: make([]float64, 3), next: time.Now()}
	r.check(err)
	b.Cleanup(func() { r.check(ros.Close()) })
	r.executor, err = ros.NewExecutor()
	r.check(err)
	n := &node{ros: ros}
	r.check(errors.Join(
		advertise(n, &r.states, "odom", rcl.QoS{BestEffort: true}),
		advertise(n, &r.goals, "goal_pose", rcl.QoS{}),
		advertise(n, &r.obstacles, "obstacles", rcl.QoS{}),
	))
	if simTime {
		r.check(advertise(n, &r.clock, clockTopic, rcl.QoS{BestEffort: true}))
	}
	strict := func(topic string, m msgs.Message, take func() error) *input {
		in := n.newInput(topic, rcl.QoS{}, m, take)
		in.refuse = func(_ string, err error) { r.check(err) }
		return in
	}
	_, err = subscribe(r.executor,
		strict("cmd_vel", &r.command, func() error { r.arrived = time.Now(); return nil }),
		strict(name+"/path", new(msgs.Path), func() error { return nil }),
		strict(name+"/tube", new(msgs.MarkerArray), func() error { return nil }),
		strict(name+"/status", &r.status, func() error {
			r.solving += float64(r.status.Plans-r.plans) * r.status.SolveSeconds
			r.plans = r.status.Plans
			return nil
		}),
	)
	r.check(err)
	return r
}

func (r *benchRobot) check(err error) {
	if r.b.Helper(); err != nil {
		r.b.Fatal(err)
	}
}

// setOff returns when the robot is under way along two staggered rows of posts.
func (r *benchRobot) setOff() {
	var posts []controller.Obstacle
	for i := range 100 {
		posts = append(posts, controller.Obstacle{Center: [3]float64{1 + 0.7*float64(i), 0.5 * (float64(i%2) - 0.5)}, Radius: 0.15, Cylinder: true})
	}
	for deadline := time.Now().Add(rostest.Patience); r.status.Phase != string(controller.Driving); r.step() {
		if time.Now().After(deadline) {
			r.b.Fatalf("the robot did not set off: %+v", r.status)
		}
		if r.status.Obstacles == 0 {
			r.check(r.obstacles.Send(wire.Markers(msgs.Header{}, posts)))
		} else if !r.status.HasGoal {
			r.check(r.goals.Send(&msgs.PoseStamped{Pose: msgs.Pose{Position: msgs.Vector3{X: 72}}}))
		}
	}
}

// step publishes a state, waits for the next command, and returns its delay or jitter.
func (r *benchRobot) step() time.Duration {
	u := []float64{r.command.Twist.Linear.X * (1 + 0.05*r.random.NormFloat64()), r.command.Twist.Angular.Z + 0.05*r.random.NormFloat64()}
	model.Unicycle{}.Step(r.x, slices.Clone(r.x), u, benchPeriod.Seconds())
	pose, _ := wire.PoseOf(r.x)
	state := &msgs.Odometry{Pose: pose}
	if r.clock == nil {
		previous := r.arrived
		r.check(r.states.Send(state))
		r.await(func() bool { return r.arrived != previous })
		return time.Duration(math.Abs(float64(r.arrived.Sub(previous) - benchPeriod)))
	}
	r.next = r.next.Add(benchPeriod)
	for time.Until(r.next) > 0 {
		r.check(r.executor.Spin(time.Until(r.next)))
	}
	r.now += benchPeriod
	r.next = time.Now()
	r.check(errors.Join(r.states.Send(state), r.clock.Send(&msgs.Clock{Clock: msgs.TimeAt(int64(r.now))})))
	r.await(func() bool { return r.command.Header.Stamp.Nanos() == int64(r.now) })
	return time.Since(r.next)
}

// await gives up after a while, since nothing comes until the two nodes have found each other.
func (r *benchRobot) await(done func() bool) {
	for deadline := time.Now().Add(300 * time.Millisecond); !done() && time.Until(deadline) > 0; {
		r.check(r.executor.Spin(time.Until(deadline)))
	}
}
