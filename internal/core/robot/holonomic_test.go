package robot_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/robot/ground"
	"github.com/nrto-go/nrto/internal/learn"
)

// holonomic is a kind of robot that the controller has never heard of. It can also be told to move to its left.
func holonomic(s controller.Settings) robot.Robot {
	wheels := learn.Differential(s.Limits.Min, s.Limits.Max)
	left := learn.Channel{Name: "left", Unit: "m/s", Axis: learn.Aside, Min: -s.Limits.Max[0] / 2, Max: s.Limits.Max[0] / 2}
	return ground.New(s, []learn.Channel{wheels[0], left, wheels[1]}, glide{})
}

// glide is its pose if it obeys at once.
type glide struct{}

func (glide) Dims() (nx, nu int)                  { return 3, 3 }
func (glide) Spheres() (dim int, radii []float64) { return 2, []float64{0} }
func (glide) Locate(centres, x []float64)         { copy(centres, x[:2]) }
func (glide) Angles() []int                       { return []int{2} }
func (glide) Heading() (angle int, pairs []int)   { return 2, []int{0} }

func (glide) Step(next, x, u []float64, dt float64) {
	way := complex(u[0], u[1]) * cmplx.Rect(dt, x[2]+u[2]*dt/2)
	next[0], next[1], next[2] = x[0]+real(way), x[1]+imag(way), x[2]+u[2]*dt
}

// That is the whole kind. The rest is a real one, of a Jackal's size, of whose habits the controller is told nothing.

const (
	halfLength, halfWidth = 0.254, 0.215
	period                = 20 * time.Millisecond
	lateTicks             = 4
)

var gains, lags = [3]float64{0.9, 0.7, 0.8}, [3]float64{0.12, 0.2, 0.08}

// post is a cylinder. Places are complex numbers.
type post struct {
	at, velocity complex128
	radius       float64
}

type mecanum struct {
	*testing.T
	*controller.Controller
	solver controller.Solver
	random *rand.Rand
	posts  []post

	now     time.Duration
	at      complex128
	heading float64
	rates   [3]float64
	sent    [][3]float64
	// least is the clearance so far.
	least float64
}

func newMecanum(t *testing.T, at complex128, heading float64, posts []post) *mecanum {
	m := &mecanum{T: t, random: rand.New(rand.NewPCG(1, 2)), posts: posts, at: at, heading: heading, sent: make([][3]float64, lateTicks), least: math.Inf(1)}
	s, _, err := controller.LoadSettings("../../../params/jackal.yaml", nil)
	m.must(err)
	m.Controller, err = controller.NewOfKind(s, holonomic)
	m.must(err)
	return m
}

func (m *mecanum) must(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

// own returns a place in the robot's axes.
func (m *mecanum) own(p complex128) complex128 { return (p - m.at) * cmplx.Rect(1, -m.heading) }

// scan is that of a laser which sees 270°.
func (m *mecanum) scan() controller.Scan {
	s := controller.Scan{Stamp: m.now, AngleMin: -0.75 * math.Pi, AngleIncrement: math.Pi / 240, RangeMin: 0.05, RangeMax: 10, Ranges: make([]float32, 361)}
	for i := range s.Ranges {
		back, nearest := cmplx.Rect(1, -m.heading-s.AngleMin-float64(i)*s.AngleIncrement), math.Inf(1)
		for _, p := range m.posts {
			if q := (p.at - m.at) * back; real(q) > 0 && math.Abs(imag(q)) < p.radius {
				nearest = min(nearest, real(q)-math.Sqrt(p.radius*p.radius-imag(q)*imag(q)))
			}
		}
		s.Ranges[i] = float32(nearest + 0.003*m.random.NormFloat64())
	}
	return s
}

// drive runs until the robot has arrived at a goal, touched something, or used up its seconds. It reports the first.
func (m *mecanum) drive(goal complex128, seconds float64) bool {
	m.must(m.SetGoal(m.now, controller.Goal{Position: [3]float64{real(goal), imag(goal)}}))
	for end := m.now.Seconds() + seconds; m.now.Seconds() < end && m.least > 0; {
		m.now += period
		m.must(m.ObserveState(m.now, m.now, []float64{real(m.at), imag(m.at), m.heading}))
		if m.now%(5*period) == period {
			m.must(m.ObserveScan(m.now, m.scan()))
		}
		command, request := m.Tick(m.now)
		if request != nil {
			m.Deliver(m.now, m.solver.Solve(request))
		}
		m.move(command.U)
		if m.HasArrived() {
			return cmplx.Abs(m.at-goal) < m.Settings().Goal.Tolerance
		}
	}
	return false
}

func (m *mecanum) move(u []float64) {
	dt := period.Seconds()
	for i, asked := range m.sent[0] {
		m.rates[i] += (gains[i]*asked*(1+0.05*m.random.NormFloat64()) - m.rates[i]) * (1 - math.Exp(-dt/lags[i]))
	}
	m.sent = append(m.sent[1:], [3]float64(u))
	m.at += complex(m.rates[0], m.rates[1]) * cmplx.Rect(dt, m.heading)
	m.heading += dt * m.rates[2]
	for i := range m.posts {
		p := &m.posts[i]
		p.at += p.velocity * complex(dt, 0)
		q := m.own(p.at)
		m.least = min(m.least, math.Hypot(max(0, math.Abs(real(q))-halfLength), max(0, math.Abs(imag(q))-halfWidth))-p.radius)
	}
}

func wall(from, to complex128) (posts []post) {
	n := math.Ceil(cmplx.Abs(to-from) / 0.08)
	for i := 0.0; i <= n; i++ {
		posts = append(posts, post{at: from + (to-from)*complex(i/n, 0), radius: 0.05})
	}
	return posts
}

func TestANewKindLearnsItsResponse(t *testing.T) {
	m := newMecanum(t, 0, 0, wall(6-6i, 6+6i))
	for leg := range 12 {
		if goal := cmplx.Rect(1.5, 2.4*float64(leg)); !m.drive(goal, 15) {
			t.Fatalf("leg %d ends at %.2f: %+v", leg, m.at, m.Status())
		}
	}
	for i, r := range m.Learnt().Responses {
		if late := lateTicks*period.Seconds() + lags[i]; math.Abs(r.Gain-gains[i]) > 0.06 || math.Abs(r.Delay+r.Lag-late) > 0.06 {
			t.Errorf("%s has a gain of %g and is %.2f s late, but is learnt as %+v", r.Name, gains[i], late, r.Response)
		}
	}
}

func TestANewKindPassesADoorThatOnlyItsOutlineFits(t *testing.T) {
	// The door is 0.6 m wide, and the circle round the robot 0.67 m.
	m := newMecanum(t, 0.5i, 0, append(wall(2+0.35i, 2+5i), wall(2-0.35i, 2-5i)...))
	if !m.drive(3.5, 8) {
		t.Errorf("it is at %.2f, and has come within %.3f m: %+v", m.at, m.least, m.Status())
	}
}

func TestANewKindKeepsToWhatItHasSeen(t *testing.T) {
	// A post hides in the blind sector, on the straight way to the goal.
	m := newMecanum(t, 0, 0, append(wall(3-3i, 3+3i), post{at: -0.55, radius: 0.08}))
	if !m.drive(-2, 15) {
		t.Errorf("it is at %.2f, and has come within %.3f m: %+v", m.at, m.least, m.Status())
	}
}

func TestANewKindGivesWayToAWalker(t *testing.T) {
	m := newMecanum(t, 0, 0, append(wall(-1+3i, 11+3i), post{at: 9, velocity: -1.2, radius: 0.25}))
	if !m.drive(10, 15) || m.least < 0.1 {
		t.Errorf("it is at %.2f, and has come within %.3f m: %+v", m.at, m.least, m.Status())
	}
	if _, checked := m.MoverCoverage(); checked == 0 {
		t.Error("the walker was never predicted")
	}
}

func TestANewKindCrossesBARN(t *testing.T) {
	const dir = "../../../../shared/data/barn"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("BARN's worlds are not here")
	}
	ids, _ := barn.ParseIDs("7-299/10")
	worlds, err := barn.Load(dir, ids)
	if err != nil {
		t.Fatal(err)
	}
	var crossed int
	for _, w := range worlds {
		var posts []post
		for _, c := range w.Scene.Obstacles {
			posts = append(posts, post{at: complex(c.Center[0], c.Center[1]), radius: c.Radius})
		}
		m := newMecanum(t, complex(w.Start[0], w.Start[1]), w.Heading, posts)
		if m.drive(complex(w.Goal[0], w.Goal[1]), 40) {
			crossed++
		} else if t.Logf("world %d ends at %.2f: %+v", w.ID, m.at, m.Status()); m.least <= 0 {
			t.Errorf("world %d ends in a contact", w.ID)
		}
	}
	if t.Logf("%d of %d worlds are crossed", crossed, len(worlds)); crossed < 27 {
		t.Fail()
	}
}
