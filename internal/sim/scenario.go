// Package sim simulates robots that differ from the planner's model as real
// ones do, and runs the controller on them.
//
// A [Scenario] says which robot goes where among what. A [Robot] is that robot
// alone, for any driver. [Run] closes the loop with the controller's core. All
// of it is determined by the scenario and a seed.
package sim

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/settings"
)

// The ways in which the controller learns of the scene.
const (
	ByMarkers = "markers"
	ByLaser   = "laser"
	ByPoints  = "points"
	ByMap     = "map"
)

// Scenario is a task for a simulated robot. Start from [NewScenario] or
// [LoadScenario]. Times are in seconds.
type Scenario struct {
	// Robot is TurtleBot3, Robotarium, Jackal or Quadcopter.
	Robot string `yaml:"robot"`
	// Start and Goal are x and y, and a quadcopter's height.
	Start   []float64 `yaml:"start" required:"true" range:"-1e4 1e4"`
	Heading float64   `yaml:"heading" range:"-100 100"`
	Goal    []float64 `yaml:"goal" required:"true" range:"-1e4 1e4"`
	// Then lists further goals, each given on arrival at the one before.
	Then [][]float64 `yaml:"then" range:"-1e4 1e4"`
	// Legs is how often the robot crosses: to the goals, back to the start, and so on.
	Legs int `yaml:"legs" range:"1 1e6"`

	Scene   `yaml:",inline"`
	Clutter *Clutter `yaml:"clutter"`
	// Sensing is ByMarkers, ByLaser, ByPoints or ByMap, or several with commas between.
	Sensing string `yaml:"sensing"`
	// Tracker is what sends the movers' markers: its rate in Hz, and the standard
	// deviation of a position in m.
	Tracker struct {
		Rate  float64 `yaml:"rate" range:"0.1 100"`
		Noise float64 `yaml:"noise" range:"0 10"`
	} `yaml:"tracker" range:"-"`
	// Persevere lets a run go on after a contact, and on to the next goal after one that is missed.
	Persevere bool `yaml:"persevere"`

	Body Body `yaml:"body"`
	// Vary is the share by which each flaw of the Body differs from seed to seed.
	Vary float64 `yaml:"vary" range:"0 1"`
	// SeedOffset is added to the seed of every run, so that scenarios need not share their disturbances.
	SeedOffset uint64 `yaml:"seed_offset"`
	// Change multiplies slip, gusts, buffeting, sensor noise and replayed
	// residuals by Factor from the time At on.
	Change struct {
		At     float64 `yaml:"at" range:"0 1e6"`
		Factor float64 `yaml:"factor" range:"0 100"`
	} `yaml:"change"`

	// TimeLimit bounds each leg, and Latency is the time that a plan takes.
	TimeLimit float64 `yaml:"time_limit" range:"0.1 1e6"`
	Latency   float64 `yaml:"latency" range:"0 10"`
	// Parameters are the controller's, by name; see [Scenario.Settings].
	Parameters map[string]any `yaml:"-"`

	replay *estimator.Report
}

const kinds = TurtleBot3 + ", " + Robotarium + ", " + Jackal + " or " + Quadcopter

// NewScenario returns the defaults for a kind of robot: a goal 2 m ahead, and
// nothing in the way.
func NewScenario(robot string) (*Scenario, error) {
	body, ok := presetBody(robot)
	if !ok {
		return nil, fmt.Errorf("%q is not %s", robot, kinds)
	}
	s := &Scenario{
		Robot: robot, Start: []float64{0, 0}, Goal: []float64{2, 0}, Legs: 1, Sensing: ByMarkers,
		Body: body, TimeLimit: 180, Latency: 0.02,
	}
	s.Change.Factor, s.Tracker.Rate, s.Tracker.Noise = 1, 10, 0.02
	if robot == Quadcopter {
		s.Start, s.Goal, s.TimeLimit, s.Latency = []float64{0, 0, 1}, []float64{2, 0, 1}, 60, 0.01
	}
	return s, nil
}

// Settings returns the controller's settings for the scenario: the defaults for
// its robot, then its Parameters, then overrides, which may be nil.
func (s *Scenario) Settings(overrides map[string]any) (controller.Settings, error) {
	values := map[string]any{"model": s.model()}
	if s.Robot == Robotarium {
		maps.Copy(values, map[string]any{
			"horizon": 30, "dt": 0.33, "control_rate": 1 / 0.033, "robot_radius": 0.055,
			"limits.min": []float64{-0.2, -1.8}, "limits.max": []float64{0.2, 1.8}, "limits.diamond": []float64{0.055, 0.2},
		})
	}
	if s.Robot == Jackal {
		maps.Copy(values, map[string]any{
			"dt": 0.1, "control_rate": 50, "footprint": jackalFootprint,
			"limits.min": []float64{-2, -4}, "limits.max": []float64{2, 4}, "limits.acceleration": []float64{20, 25},
		})
	}
	maps.Copy(values, s.Parameters)
	maps.Copy(values, overrides)
	given, err := controller.NewSettings(values)
	if err != nil {
		return given, err
	}
	return given, s.suits(given)
}

func (s *Scenario) suits(given controller.Settings) error {
	if given.Model != s.model() {
		return fmt.Errorf("the parameters are for a %s, but the scenario's robot is a %s", given.Model, s.Robot)
	}
	if kind := given.Node.CommandType; settings.SendsTargets(kind) {
		return fmt.Errorf("the simulated quadcopter takes a wrench or body rates, and command.type %s sends positions; `make flights` tests that", kind)
	}
	return nil
}

func (s *Scenario) model() string {
	if s.Robot == Quadcopter {
		return controller.Quadcopter
	}
	return controller.Unicycle
}

// Replay has the robot follow the model but for a recording's delay and
// residuals, in place of its Body's flaws. Each seed begins at another residual,
// and they repeat. They act only while the robot is told to move.
func (s *Scenario) Replay(recording *estimator.Report) error {
	if err := recording.Set.Validate(); err != nil {
		return fmt.Errorf("the recording's set: %w", err)
	}
	states := 3
	if s.Robot == Quadcopter {
		states = 12
	}
	if len(recording.Residuals) == 0 || slices.ContainsFunc(recording.Residuals, func(r []float64) bool { return len(r) != states }) {
		return fmt.Errorf("the recording has no residuals of a %s", s.model())
	}
	s.replay = recording
	return nil
}

// Target returns the goal of a run that has been given so many, and whether there is one more.
func (s *Scenario) Target(given int) (goal [3]float64, more bool) {
	round := len(s.Then) + 2
	switch i := given % round; i {
	case 0:
		goal = position(s.Goal)
	case round - 1:
		goal = position(s.Start)
	default:
		goal = position(s.Then[i-1])
	}
	return goal, given < s.Legs/2*round+s.Legs%2*(round-1)
}

// position pads a point of the plane.
func position(v []float64) (p [3]float64) {
	copy(p[:], v)
	return p
}
