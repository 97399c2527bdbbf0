// Package controller is the clock-free core that the node, the simulator and
// replay all drive.
package controller

import (
	"time"

	"github.com/nrto-go/nrto/planner"
)

// Controller turns timestamped events into commands. now is the driver's clock,
// from any epoch. It is not safe for concurrent use. Methods that return an
// error have refused the input; show the error as a (throttled) warning.
type Controller struct{ settings Settings }

// New returns a controller that waits for a state.
func New(s Settings) (*Controller, error) { return &Controller{s}, s.Validate() }

// Settings returns the settings in force.
func (c *Controller) Settings() Settings { return c.settings }

// Configure changes the settings, or refuses and changes nothing.
func (c *Controller) Configure(s Settings) error { c.settings = s; return nil }

// Observe takes a state.
func (c *Controller) Observe(now time.Duration, o Observation) error { return nil }

// ObserveState takes a state in the model's own coordinates (3 or 12 numbers).
func (c *Controller) ObserveState(now, stamp time.Duration, x []float64) error { return nil }

// SetGoal replaces the goal or path.
func (c *Controller) SetGoal(now time.Duration, g Goal) error { return nil }

// SetPath replaces the goal or path with a route to follow. An empty one is a Stop.
func (c *Controller) SetPath(now time.Duration, path []Goal) error { return nil }

// Stop drops the goal.
func (c *Controller) Stop() {}

// SetObstacle adds or replaces an obstacle.
func (c *Controller) SetObstacle(now time.Duration, o Obstacle) error { return nil }

// DeleteObstacle removes one.
func (c *Controller) DeleteObstacle(id string) {}

// DeleteObstacles removes all whose ID has the prefix.
func (c *Controller) DeleteObstacles(prefix string) {}

// Obstacles returns the markers and the laser's cells, for drawing.
func (c *Controller) Obstacles() []Obstacle { return nil }

// ObserveScan takes a laser scan.
func (c *Controller) ObserveScan(now time.Duration, s Scan) error { return nil }

// Sent records the command that really went to the robot. From the first call
// on, the controller's own commands are taken not to reach it, as in a replay.
func (c *Controller) Sent(now time.Duration, u []float64) error { return nil }

// Tick returns the command to send now; call it control_rate times a second. A
// request that is not nil must go to a Solver, and its result to Deliver. Only
// one is outstanding at a time.
func (c *Controller) Tick(now time.Duration) (Command, *Request) {
	return Command{U: make([]float64, len(c.settings.Limits.Min)), Safe: true}, nil
}

// SafeCommand returns what to send on shutdown, or while the clock stands still.
func (c *Controller) SafeCommand() Command {
	return Command{U: make([]float64, len(c.settings.Limits.Min)), Safe: true}
}

// Deliver takes the result of a request.
func (c *Controller) Deliver(now time.Duration, r *Result) {}

// Status says what the controller is doing and why.
func (c *Controller) Status() Status { return Status{Phase: Waiting, Reason: NoState} }

// Policy returns the policy in force, or nil.
func (c *Controller) Policy() *Policy { return nil }

// Request is a self-contained planning job.
type Request struct{}

// Result is the answer to a Request.
type Result struct {
	// Plan is nil if there was nothing to solve, such as without a route.
	Plan *planner.Plan
	// Problem is what Plan answers.
	Problem *planner.Problem
	// Elapsed covers the route search and the solve.
	Elapsed time.Duration
}

// Solver answers requests, on any one goroutine at a time.
type Solver struct {
	// Backend is nil for the CPU.
	Backend planner.Backend
	// TimeLimit bounds a replan in wall time. Zero means none, which makes runs repeatable.
	TimeLimit time.Duration
}

// Solve answers r.
func (s *Solver) Solve(r *Request) *Result { return &Result{} }
