package controller

import (
	"fmt"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
)

// memory is the link to the file of disturbance.memory. The core reads it when it
// is made. Writing it is left to whoever drives the core: see [Controller.Remember].
type memory struct {
	// identity tells the robot from others, as it was at the start.
	identity map[string][]float64
	notice   string
	// start is what the run began from, or nil.
	start *learn.Memory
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
	m := &learn.Memory{Set: c.fittedSet(), Robot: c.identity}
	if c.learner != nil && (!c.setGiven || c.isLearnt()) {
		m.Wheeled = c.learner.Knowledge()
	}
	if l := c.FlightLearner(); l != nil {
		m.Flying = l.Knowledge()
	}
	return m
}

// Remember returns the function that writes what is known now to the file of
// disturbance.memory. Any goroutine may call it. It does nothing if there is no such
// file to write, or if this run has learnt nothing.
func (c *Controller) Remember() (write func() error) {
	path := c.settings.Learning.Memory
	if path == "" || c.set.Residuals == 0 && (c.learner == nil || !c.learner.HasLearnt()) {
		return func() error { return nil }
	}
	m := c.Memory()
	return func() error {
		if err := m.Save(path); err != nil {
			return fmt.Errorf("disturbance.memory: %w", err)
		}
		return nil
	}
}
