package nav2_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

const period = time.Second / 30

type params = map[string]any

// base is a differential drive that answers late, slowly and not quite as told.
type base struct {
	delay, lag float64    // s
	ramp       [2]float64 // its own acceleration limits, or zeros
}

// rig closes the loop through the messages, in simulated time, as the node does.
type rig struct {
	t        testing.TB
	ctrl     *controller.Controller
	bridge   *wire.Bridge
	follower *nav2.Follower[int]
	solver   controller.Solver
	result   *controller.Result
	random   *rand.Rand
	now      time.Duration

	base
	at       r2.Vec
	heading  float64
	velocity [2]float64
	queue    [][2]float64
	// shift is where odom is in map. stuck keeps the robot still, and blind loses its odometry.
	shift        r2.Vec
	stuck, blind bool

	// filter stands between the controller and the base, unless it is nil.
	filter func(u [2]float64) [2]float64

	jobs     []func()
	goals    int
	trail    []r2.Vec
	commands [][2]float64 // that were sent
	// endings holds each goal's, and sentAtEnd how many commands had gone out by the last.
	endings   map[int]nav2.Ending[int]
	sentAtEnd int
}

// jazzy lists the members of Jazzy's types.
func jazzy(typeName string) ([]string, error) {
	return map[string][]string{
		nav2.ActionType + "_Goal":     {"path", "controller_id", "goal_checker_id", "progress_checker_id"},
		nav2.ActionType + "_Result":   {"result", "error_code", "error_msg"},
		nav2.ActionType + "_Feedback": {"distance_to_goal", "speed"},
	}[typeName], nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newRig returns a TurtleBot3 on the preset nav2.yaml, with values over that.
func newRig(t testing.TB, values params) *rig {
	t.Helper()
	all, _, err := controller.ReadParameterFile("../../../params/nav2.yaml")
	must(t, err)
	maps.Copy(all, values)
	s, err := controller.NewSettings(all)
	must(t, err)
	r := &rig{t: t, now: 100 * time.Second, base: base{delay: 0.07, lag: 0.05}, random: rand.New(rand.NewPCG(1, 2)), endings: map[int]nav2.Ending[int]{}}
	r.ctrl, err = controller.New(s)
	must(t, err)
	layout, err := nav2.NewLayout(jazzy)
	must(t, err)
	r.bridge = wire.New(r.ctrl)
	r.follower = nav2.NewFollower[int](r.ctrl, r.bridge, layout)
	r.run(0.5)
	return r
}

func (r *rig) header(frame string) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeAt(int64(r.now)), FrameID: frame}
}

func (r *rig) move() {
	var wanted [2]float64
	if late := int(r.delay/period.Seconds() + 0.5); len(r.queue) > late && !r.stuck {
		wanted = r.queue[len(r.queue)-1-late]
	}
	h := period.Seconds()
	for i, gain := range []float64{0.96, 0.95} {
		change := (wanted[i]*gain*(1+0.025*r.random.NormFloat64()) - r.velocity[i]) * (1 - math.Exp(-h/r.lag))
		if most := r.ramp[i] * h; most > 0 {
			change = min(max(change, -most), most)
		}
		r.velocity[i] += change
	}
	sin, cos := math.Sincos(r.heading + h*r.velocity[1]/2)
	r.at, r.heading = r2.Add(r.at, r2.Scale(h*r.velocity[0], r2.Vec{X: cos, Y: sin})), r.heading+h*r.velocity[1]
	r.trail = append(r.trail, r.at)
}

func poseAt(p r2.Vec, heading float64) msgs.Pose {
	return msgs.Pose{Position: msgs.Vector3{X: p.X, Y: p.Y}, Orientation: wire.Orientation(0, 0, heading)}
}

func (r *rig) tick() {
	r.now += period
	r.move()
	shift := poseAt(r.shift, 0)
	must(r.t, r.bridge.Transforms(&msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: r.header("map"), ChildFrameID: "odom", Translation: shift.Position, Rotation: shift.Orientation},
	}}, false))
	if !r.blind {
		_ = r.bridge.Odometry(r.now, &msgs.Odometry{Header: r.header("odom"), ChildFrameID: "base_link", Pose: poseAt(r.at, r.heading)}) // refusals show in the status
	}
	for _, job := range r.jobs {
		job()
	}
	if r.result != nil {
		r.ctrl.Deliver(r.now, r.result)
		r.result = nil
	}
	command, request := r.ctrl.Tick(r.now)
	if request != nil {
		r.result = r.solver.Solve(request)
	}
	u := [2]float64(command.U)
	if !command.Silent {
		r.commands = append(r.commands, u)
	}
	if r.filter != nil {
		u = r.filter(u)
		must(r.t, r.ctrl.Final(r.now, u[:]))
	}
	r.queue = append(r.queue, u)
	for _, e := range r.follower.Review(r.now) {
		if _, twice := r.endings[e.Goal]; twice {
			r.t.Fatalf("goal %d ended twice", e.Goal)
		}
		r.endings[e.Goal], r.sentAtEnd = e, len(r.commands)
	}
}

func (r *rig) run(seconds float64) { r.until(seconds, func() bool { return false }) }

func (r *rig) until(seconds float64, done func() bool) bool {
	for range int(seconds / period.Seconds()) {
		if r.tick(); done() {
			return true
		}
	}
	return false
}

// every has a job run once in so many seconds, from then on.
func (r *rig) every(seconds float64, job func()) {
	last := r.now
	r.jobs = append(r.jobs, func() {
		if (r.now - last).Seconds() >= seconds {
			last = r.now
			job()
		}
	})
}

// localise has map and odom disagree by a new error of about this size every two seconds.
func (r *rig) localise(spread float64) {
	r.every(2, func() { r.shift = r2.Vec{X: spread * r.random.NormFloat64(), Y: spread * r.random.NormFloat64()} })
}

// send gives the follower a goal.
func (r *rig) send(path *msgs.Path) {
	r.goals++
	r.follower.Begin(r.now, r.goals, path, nil)
}

// finish runs until the last goal has ended, and checks that a zero and then silence came with that.
func (r *rig) finish(seconds float64) nav2.Ending[int] {
	r.t.Helper()
	if !r.until(seconds, func() bool { _, ended := r.endings[r.goals]; return ended }) {
		r.t.Fatalf("after %g s the goal is open, with the robot at %.2f: %+v", seconds, r.at, r.bridge.Status())
	}
	r.jobs = nil
	r.run(1.5)
	if n := len(r.commands); n != r.sentAtEnd || n == 0 || r.commands[n-1] != [2]float64{} {
		r.t.Errorf("%d commands followed the ending, and the last were %v", n-r.sentAtEnd, r.commands[max(0, n-3):])
	}
	return r.endings[r.goals]
}

// succeed is finish for a goal that must be reached.
func (r *rig) succeed(seconds float64) {
	r.t.Helper()
	if e := r.finish(seconds); e.Verdict != nav2.Succeeded {
		r.t.Fatalf("the goal ended as %+v, with the robot at %.2f", e, r.at)
	}
}

func (r *rig) block(id string, x, y, radius float64) {
	r.t.Helper()
	must(r.t, r.ctrl.SetObstacle(r.now, controller.Obstacle{ID: id, Center: [3]float64{x, y}, Radius: radius, Cylinder: true}))
}

// through returns points 5 cm apart through corners given as x, y, x, y, …
func through(corners ...float64) []r2.Vec {
	points := []r2.Vec{{X: corners[0], Y: corners[1]}}
	for i := 2; i < len(corners); i += 2 {
		from, to := points[len(points)-1], r2.Vec{X: corners[i], Y: corners[i+1]}
		n := math.Ceil(r2.Norm(r2.Sub(to, from)) / 0.05)
		for j := 1.0; j <= n; j++ {
			points = append(points, r2.Add(from, r2.Scale(j/n, r2.Sub(to, from))))
		}
	}
	return points
}

// pathOf returns a path in the map without orientations, as a grid planner makes it, but for the goal's heading.
func pathOf(points []r2.Vec, heading float64) *msgs.Path {
	path := &msgs.Path{Header: msgs.Header{FrameID: "map"}}
	for _, p := range points {
		path.Poses = append(path.Poses, msgs.PoseStamped{Pose: poseAt(p, 0)})
	}
	path.Poses[len(points)-1].Pose = poseAt(points[len(points)-1], heading)
	return path
}

func lengthOf(points []r2.Vec) (length float64) {
	for i := 1; i < len(points); i++ {
		length += r2.Norm(r2.Sub(points[i], points[i-1]))
	}
	return length
}

// leash returns the discrete Fréchet distance of two curves: the shortest leash with
// which both can be walked from end to end, neither ever going back. It is small only
// if the robot has driven all of a path, once and in order.
func leash(a, b []r2.Vec) float64 {
	row := make([]float64, len(b))
	for i, p := range a {
		diagonal := 0.0
		for j, q := range b {
			before := math.Inf(1)
			switch {
			case i == 0 && j == 0:
				before = 0
			case i == 0:
				before = row[j-1]
			case j == 0:
				before = row[0]
			default:
				before = min(before, row[j], row[j-1], diagonal)
			}
			diagonal, row[j] = row[j], max(before, r2.Norm(r2.Sub(p, q)))
		}
	}
	return row[len(b)-1]
}

// wayTo returns how near a curve comes to a point.
func wayTo(curve []r2.Vec, p r2.Vec) float64 {
	least := math.Inf(1)
	for _, q := range curve {
		least = min(least, r2.Norm(r2.Sub(p, q)))
	}
	return least
}
