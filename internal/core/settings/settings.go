// Package settings declares every parameter once, and reads, checks and documents them.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/estimator"
)

// Values of [Settings.Model] and [Settings.Mode].
const (
	Unicycle   = "unicycle"
	Quadcopter = "quadcopter"

	Receding = "receding"
	Once     = "once"
)

// Gravity is in m/s².
const Gravity = 9.81

// Settings holds every parameter of the node. Start from [NewSettings] or
// [LoadSettings]: the zero value is not valid. [Parameters] describes each
// field. Times are in seconds. Slices are never changed in place.
type Settings struct {
	Model, Mode  string
	Horizon      int
	Dt           float64
	ControlRate  float64
	RobotRadius  float64
	StateTimeout float64
	Solver       string
	Backend      string

	Limits struct {
		Min, Max, Acceleration      []float64
		Diamond                     []float64
		Speed, Tilt, Floor, Ceiling float64
		LateralAcceleration, Jerk   float64
	}
	Goal struct {
		Tolerance, HeadingTolerance float64
		UseHeading                  bool
	}
	Planner struct {
		Cruise, ControlCost, GainCost float64
		MaxLinearizations             int
		Feedback                      bool
	}
	Disturbance struct {
		Coverage, Scale, Delay float64
		Adapt                  bool
		File                   string
		// Prior is the set to start from, or nil. Setting the parameter
		// disturbance.file reads it.
		Prior *estimator.Set
	}
	Obstacles struct {
		Padding  float64
		MaxCount int
	}
	Scan struct {
		Memory, Range, Resolution, Timeout float64
		MaxCount                           int
		AllowBlank                         bool
	}
	Vehicle struct {
		Mass, HoverThrottle float64
		Inertia, Gains      []float64
	}

	// Node holds what only the ROS node and the bag reader use.
	Node NodeSettings

	Wheeled  Wheeled
	Learning Learning
	Sensors  Sensors
	Flight   Flight
	Nav      Nav
	Movers   Movers
}

// NodeSettings holds the parameters that the core itself does not use.
type NodeSettings struct {
	UseSimTime   bool
	CommandType  string
	AppliedTopic string
	BaseFrame    string
}

// NewSettings returns the defaults of the model named in values, or else of the
// unicycle, with values applied by parameter name. values may be nil.
func NewSettings(values map[string]any) (Settings, error) {
	var s Settings
	name, _ := values["model"].(string)
	for _, p := range table {
		value := p.Default
		if strings.EqualFold(strings.TrimSpace(name), Quadcopter) && p.QuadcopterDefault != nil {
			value = p.QuadcopterDefault
		}
		if err := p.set(&s, value); err != nil {
			return Settings{}, err
		}
	}
	return s.apply(values, false)
}

// With returns s with values applied by parameter name, as a change to a
// running controller. The change is checked whole; a read-only parameter may
// only be given the value that it has. Numbers may come as any numeric type or
// as text, and lists as any slice or as text such as "[1, 2.5]".
func (s Settings) With(values map[string]any) (Settings, error) { return s.apply(values, true) }

func (s Settings) apply(values map[string]any, running bool) (Settings, error) {
	next := s
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(values)) {
		p, err := LookupParameter(name)
		if err == nil {
			err = p.set(&next, values[name])
		}
		errs = append(errs, err)
	}
	err := errors.Join(errs...)
	if err == nil && running {
		err = CheckReadOnly(&next, &s)
	}
	if err == nil && next.Disturbance.File != s.Disturbance.File {
		err = next.loadPrior()
	}
	if err == nil {
		err = next.Validate()
	}
	if err != nil {
		return s, err
	}
	return next, nil
}

func (s *Settings) loadPrior() (err error) {
	if s.Disturbance.Prior = nil; s.Disturbance.File == "" {
		return nil
	}
	if s.Disturbance.Prior, err = estimator.Load(s.Disturbance.File); err != nil {
		return fmt.Errorf("disturbance.file: %w", err)
	}
	return nil
}

// CheckReadOnly reports a read-only parameter that differs between s and old.
func CheckReadOnly(s, old *Settings) error {
	for _, p := range table {
		if p.ReadOnly && format(p.Value(*s)) != format(p.Value(*old)) {
			return fmt.Errorf("%s is read-only: restart the node to change it", p.Name)
		}
	}
	return nil
}

// Validate reports the first parameter that is out of range or at odds with another.
func (s Settings) Validate() error {
	for _, p := range table {
		if err := p.check(p.Value(s)); err != nil {
			return err
		}
	}
	if s.Dt*s.ControlRate < 1-1e-9 {
		return fmt.Errorf("control_rate %g gives less than one command in each step of dt %g s", s.ControlRate, s.Dt)
	}
	if prior := s.Disturbance.Prior; prior != nil && prior.Model != s.Model {
		return fmt.Errorf("disturbance.file holds the set of a %s, but model is %s", prior.Model, s.Model)
	}
	return cmp.Or(s.validateLimits(), s.validateWheeled(), s.validateLearning(), s.validateSensors(), s.validateFlight(), s.validateNav())
}

func (s *Settings) validateLimits() error {
	limits := &s.Limits
	commands := []string{"speed", "turn rate"}
	if s.Model == Quadcopter {
		commands = []string{"thrust", "roll torque", "pitch torque", "yaw torque"}
	}
	if len(limits.Min) != len(commands) || len(limits.Max) != len(commands) {
		return fmt.Errorf("limits.min and limits.max need %d values each for a %s (%s), got %d and %d",
			len(commands), s.Model, strings.Join(commands, ", "), len(limits.Min), len(limits.Max))
	}
	for i, name := range commands {
		low, high := limits.Min[i], limits.Max[i]
		switch {
		case low >= high:
			return fmt.Errorf("limits.min %g is not under limits.max %g for the %s", low, high, name)
		case i > 0 && (low >= 0 || high <= 0):
			return fmt.Errorf("limits.min %g and limits.max %g must allow a %s of either sign", low, high, name)
		}
	}
	low, high := limits.Min[0], limits.Max[0]
	if s.Model == Quadcopter {
		if weight := s.Vehicle.Mass * Gravity; low < 0 || low >= weight || high <= weight {
			return fmt.Errorf("limits.min %g and limits.max %g must be thrusts either side of the weight of vehicle.mass, %.3g N", low, high, weight)
		}
		if limits.Ceiling-limits.Floor <= 2*s.RobotRadius {
			return fmt.Errorf("limits.ceiling %g must be over limits.floor %g by more than twice robot_radius", limits.Ceiling, limits.Floor)
		}
		return nil
	}
	if low > 0 || high <= 0 {
		return fmt.Errorf("limits.min %g and limits.max %g must allow both a stop and a forward speed", low, high)
	}
	if (limits.Diamond[0] == 0) != (limits.Diamond[1] == 0) {
		return fmt.Errorf("limits.diamond %s needs two positive values, or two zeros for no limit", format(limits.Diamond))
	}
	return nil
}
