package dodge

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const robotRadius, lag, dt = 0.25, 0.1, 0.1

var robot = Robot{Outline: geom.Circle(robotRadius), Fastest: 1, Slowest: -1, Cruise: 1, Turn: 2.5, Lag: [2]float64{lag, lag}, Dt: dt, Room: 0.02}

func walker(id int, at, velocity r2.Vec) geom.Obstacle {
	spread := geom.Growth{0.05, 0.3}
	return geom.Obstacle{
		Center: plane.Raised(at), Radius: 0.25, Cylinder: true,
		Motion: &geom.Motion{ID: id, Velocity: plane.Raised(velocity), Along: spread, Across: spread, Usual: spread.Times(0.5)},
	}
}

// situation returns that of a robot on its way to a goal, with the walkers as they are seen at a time.
func situation(time float64, x State, goal r2.Vec, walkers ...geom.Obstacle) *Situation {
	now, seen := seconds.Duration(time), make([]geom.Obstacle, len(walkers))
	for i, o := range walkers {
		m := *o.Motion
		o.Center, _ = o.Steady(now)
		m.Since, o.Motion = now, &m
		seen[i] = o
	}
	return &Situation{
		Robot: robot, Time: now, Start: x, World: space.Of(true, seen...),
		Route: route.NewPath([]r3.Vec{plane.Raised(x.At), plane.Raised(goal)}), Look: 0.3, Near: 0.05,
	}
}

// drive takes a finely simulated robot from the origin to a goal. It returns when that
// is reached, or a time of 20 s, and the least clearance. Without a dodger the walkers are ignored.
func drive(d *Dodger, goal r2.Vec, walkers ...geom.Obstacle) (time, clearance float64) {
	x := State{Facing: r2.Vec{X: 1}}
	for clearance = math.Inf(1); time < 20 && plane.Norm(r2.Sub(goal, x.At)) > 0.05; time += dt {
		to := plane.Unturned(r2.Sub(goal, x.At), x.Facing)
		speed, turn := clamp(2*to.X, 0, 1), 3*math.Atan2(to.Y, to.X)
		if d != nil {
			if rule := d.Choose(situation(time, x, goal, walkers...)); rule != nil {
				var velocity r2.Vec
				velocity, turn = rule(dt/2, x)
				speed = velocity.X
			}
		}
		for i := range 10 {
			const h = dt / 10
			x.Speed, x.Turn = x.Speed+h*(speed-x.Speed)/lag, x.Turn+h*(clamp(turn, -robot.Turn, robot.Turn)-x.Turn)/lag
			x.At, x.Facing = r2.Add(x.At, r2.Scale(h*x.Speed, x.Facing)), plane.Turned(x.Facing, plane.Unit(h*x.Turn))
			for _, o := range walkers {
				at, _ := o.Steady(seconds.Duration(time + h*float64(i+1)))
				clearance = min(clearance, plane.Norm(r2.Sub(plane.Flat(at), x.At))-o.Radius-robotRadius)
			}
		}
	}
	return time, clearance
}

func TestDodgesMissWalkersWhoWouldHitTheRobot(t *testing.T) {
	random, goal := rand.New(rand.NewPCG(1, 2)), r2.Vec{X: 8}
	for i := range 20 {
		var walkers []geom.Obstacle
		for id := range 1 + i%3 {
			meeting, velocity := 3+3*random.Float64(), r2.Scale(0.8+random.Float64(), plane.Unit(0.7+4.9*random.Float64()))
			walkers = append(walkers, walker(id, r2.Sub(r2.Vec{X: meeting - lag}, r2.Scale(meeting, velocity)), velocity))
		}
		if _, clearance := drive(nil, goal, walkers...); clearance > -0.3 {
			t.Fatalf("case %d: going straight on clears them by %.2f m", i, clearance)
		}
		if time, clearance := drive(new(Dodger), goal, walkers...); clearance < 0.1 || time > 14 {
			t.Errorf("case %d: it takes %.1f s, and clears them by %.2f m", i, time, clearance)
		}
	}
}

// Where people pass, standing just short of the goal must not look cheaper than arriving.
func TestRobotDoesNotLingerJustShortOfItsGoal(t *testing.T) {
	var stream []geom.Obstacle
	for id := range 30 {
		stream = append(stream, walker(id, r2.Vec{X: 4.3, Y: 6 - 1.2*float64(id)}, r2.Vec{Y: 1.2}))
	}
	if time, clearance := drive(new(Dodger), r2.Vec{X: 3}, stream...); time > 6 || clearance < 0.5 {
		t.Errorf("it takes %.1f s, and clears them by %.2f m", time, clearance)
	}
}

func TestNoDodgeIsChosenForAWalkerWhoIsLeaving(t *testing.T) {
	s := situation(0, State{Facing: r2.Vec{X: 1}, Speed: 1}, r2.Vec{X: 8}, walker(0, r2.Vec{X: -1, Y: 2}, r2.Vec{X: -1, Y: 1}))
	if new(Dodger).Choose(s) != nil {
		t.Error("it dodges")
	}
}

func TestQuickFunctionsAreNearTheExactOnes(t *testing.T) {
	for angle := -3.14; angle < 3.14; angle += 0.01 {
		if got := angleOf(plane.Unit(angle)); math.Abs(got-angle) > 0.075 {
			t.Errorf("angleOf gives %.3f for %.3f", got, angle)
		}
		if slight := angle / 3; plane.Norm(r2.Sub(slightTurn(slight), plane.Unit(slight))) > 0.01 {
			t.Errorf("slightTurn gives %.3f for %.3f", slightTurn(slight), slight)
		}
		if got := bell(angle * angle / 9); math.Abs(got-math.Exp(-angle*angle/2)) > 0.05 {
			t.Errorf("bell gives %.3f for %.3f", got, angle)
		}
	}
}
