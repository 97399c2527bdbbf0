package controller

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// memory is the link to the file of disturbance.memory. The controller reads it when it
// is made. Writing it is left to whoever drives it: see [Controller.Remember].
type memory struct {
	// identity tells the robot from others, as it was at the start.
	identity map[string][]float64
	notice   string
}

// Identity returns the parameters by which one robot's memory is told from another's.
func Identity(s *settings.Settings) map[string][]float64 {
	identity := map[string][]float64{"limits.min": s.Limits.Min, "limits.max": s.Limits.Max, "robot_radius": {s.RobotRadius}}
	if s.Model == settings.Quadcopter {
		identity["vehicle.mass"] = []float64{s.Vehicle.Mass}
	}
	if settings.SendsTargets(s.Node.CommandType) {
		identity["position_setpoints"] = []float64{1}
	}
	return identity
}

// recall returns what the run starts from: the memory, or else the given set, or else nil.
func (c *Controller) recall() (*learn.Memory, error) {
	s := &c.settings
	c.identity = Identity(s)
	if s.Learning.Memory != "" {
		m, notice, err := learn.Recall(s.Learning.Memory, s.Model, c.identity)
		if err != nil {
			return nil, fmt.Errorf("disturbance.memory: %w", err)
		}
		if notice != "" {
			c.notice = "disturbance.memory: " + notice
		}
		if m != nil {
			return m, nil
		}
	}
	return givenMemory(s)
}

// givenMemory returns the settings' set, with whatever else its file holds, or nil.
func givenMemory(s *settings.Settings) (*learn.Memory, error) {
	d := &s.Disturbance
	if d.Prior == nil {
		return nil, nil
	}
	m := &learn.Memory{Set: *d.Prior}
	if d.File != "" {
		file, err := learn.LoadMemory(d.File)
		if err != nil {
			return nil, fmt.Errorf("disturbance.file: %w", err)
		}
		m.Wheeled, m.Flying = file.Wheeled, file.Flying
	}
	return m, nil
}

// MemoryNotice says that the file of disturbance.memory was set aside, and why, or is empty.
func (c *Controller) MemoryNotice() string { return c.notice }

// Memory returns a copy of all that has been learnt.
func (c *Controller) Memory() *learn.Memory {
	m, _ := c.learner.Memory()
	m.Robot = c.identity
	return m
}

// Remember returns the function that writes what is known now to the file of
// disturbance.memory. Any goroutine may call it. It does nothing if there is no such
// file to write, or if this run has learnt nothing.
func (c *Controller) Remember() (write func() error) {
	path := c.settings.Learning.Memory
	m, learnt := c.learner.Memory()
	if path == "" || !learnt {
		return func() error { return nil }
	}
	m.Robot = c.identity
	return func() error {
		if err := m.Save(path); err != nil {
			return fmt.Errorf("disturbance.memory: %w", err)
		}
		return nil
	}
}

// Learnt is what has been learnt of the robot, for people.
type Learnt = robot.Learnt

// NamedResponse is the response to one command.
type NamedResponse = robot.NamedResponse

// Learnt returns what is known now.
func (c *Controller) Learnt() Learnt {
	out := c.learner.Learnt()
	out.Overridden = c.conduct.isOverridden()
	return out
}

// Disturbance returns a copy of the fitted set, before disturbance.scale.
func (c *Controller) Disturbance() estimator.Set {
	set := *c.learner.Set()
	covariance := mat.NewSymDense(len(set.Mean), nil)
	covariance.CopySym(set.Covariance)
	set.Mean, set.Covariance = slices.Clone(set.Mean), covariance
	return set
}

// Sent records the command that really went to the robot. From the first call
// on, the controller's own commands are taken not to reach it, as in a replay.
func (c *Controller) Sent(now time.Duration, u []float64) error {
	c.advance(now)
	if len(u) != c.body.NU || !geom.Finite(u...) {
		return c.refuse(fmt.Errorf("a recorded command must be %d finite numbers, got %v", c.body.NU, u))
	}
	c.replaying = true
	c.learner.Applied(u)
	return nil
}
