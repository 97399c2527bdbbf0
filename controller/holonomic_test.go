package controller_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/guide"
	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// holonomic is a kind of robot that the core has never heard of. Its command is a velocity
// in the world's axes and a turn rate, so it can move sideways.
type holonomic struct {
	vehicle.Body
	vehicle.Planar
}

// glide is its model.
type glide struct{}

func (glide) Dims() (nx, nu int)                  { return 3, 3 }
func (glide) Spheres() (dim int, radii []float64) { return 2, []float64{0} }
func (glide) Locate(centres, x []float64)         { copy(centres, x[:2]) }
func (glide) Angles() []int                       { return []int{2} }
func (glide) Heading() (angle int, pairs []int)   { return 2, []int{0} }

func (glide) Step(next, x, u []float64, dt float64) { floats.AddScaledTo(next, x, dt, u) }

func newHolonomic(s settings.Settings) guide.Robot {
	return &holonomic{Body: vehicle.Body{
		Settings: s, Planned: glide{}, Commanded: glide{}, NX: 3, NU: 3, Dim: 2, Heading: 2, Pairs: []int{0},
		TopSpeed: s.Limits.Max[0], TopTurn: s.Limits.Max[1], Outline: geom.Circle(s.RobotRadius),
		Floor: math.Inf(-1), RouteCell: 0.04, MinHorizon: 2,
	}}
}

func (h *holonomic) limits() []float64 { return []float64{h.TopSpeed, h.TopSpeed, h.TopTurn} }

func (h *holonomic) Limit(u []float64) {
	for i, most := range h.limits() {
		u[i] = geom.Clamp(u[i], -most, most)
	}
}

func (*holonomic) Actuate(cmd *vehicle.Command, _, u []float64, _, _ float64) { copy(cmd.U, u) }
func (*holonomic) Safe(cmd *vehicle.Command, _ []float64)                     { clear(cmd.U) }
func (*holonomic) Hold(u, _, _ []float64, _ r3.Vec, _ float64)                { clear(u) }
func (*holonomic) Face(u, x []float64, heading, _ float64)                    { u[2] = geom.Wrap(heading - x[2]) }

func (*holonomic) Creep(u, _, _ []float64, direction r3.Vec, _ func(r3.Vec) bool) {
	geom.Put(u, r3.Scale(0.05, direction))
}

func (h *holonomic) Budget(s *guide.Scene) {
	s.Speed = 0.8 * h.TopSpeed
	for t := range s.Spread {
		s.Spread[t] = math.Sqrt(s.Tau * s.Set.Covariance.At(0, 0) * float64(t+s.Lead))
	}
}

func (h *holonomic) Steer(u, x, _ []float64, along float64, _ int, s *guide.Scene) {
	p := h.Position(x)
	geom.Put(u, geom.Shorten(r3.Scale(2, r3.Sub(s.Aim(p, along, s.Speed), p)), s.Speed))
}

func (h *holonomic) IsIdle(s *guide.Scene, share float64) bool {
	return floats.Norm(s.Guess[0], 2) < share*h.TopSpeed
}

func (h *holonomic) Constrain(p *planner.Problem, _ *guide.Scene) {
	p.Control = planner.Box{Min: floats.ScaleTo(make([]float64, 3), -1, h.limits()), Max: h.limits()}
	h.Weigh(&p.Cost, h.limits()...)
	p.Cost.Tracking = []float64{100, 100, 1}
}

func TestANewKindOfRobotDrivesSidewaysToItsGoal(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s, err := settings.NewSettings(nil)
	must(err)
	c, err := controller.NewOfKind(s, newHolonomic)
	must(err)
	post := world.Obstacle{ID: "post", Center: [3]float64{0.05, 0.8}, Radius: 0.2, Cylinder: true}
	must(c.SetObstacle(0, post))
	must(c.SetGoal(0, mission.Goal{Position: [3]float64{0, 1.6}}))

	var solver guide.Solver
	x, period := make([]float64, 3), time.Second/30
	for now := period; c.Status().Phase != supervisor.Arrived; now += period {
		must(c.ObserveState(now, now, x))
		command, request := c.Tick(now)
		glide{}.Step(x, x, command.U, period.Seconds())
		if request != nil {
			c.Deliver(now, solver.Solve(request))
		}
		if math.Hypot(x[0]-post.Center[0], x[1]-post.Center[1]) < post.Radius+s.RobotRadius || math.Abs(x[2]) > 0.05 || now > 30*time.Second {
			t.Fatalf("after %v the robot is at %.3f: %+v", now, x, c.Status())
		}
	}
	if distance := math.Hypot(x[0], x[1]-1.6); distance > s.Goal.Tolerance || c.Status().Certified == 0 {
		t.Errorf("the robot arrived %.3f m from its goal, on %d certified plans", distance, c.Status().Certified)
	}
}
