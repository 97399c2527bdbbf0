package controller

import "github.com/nrto-go/nrto/internal/core/robot/quadcopter"

// FlightLearner shows tests what has been learnt of a quadcopter.
func (c *Controller) FlightLearner() *quadcopter.Learner { return c.flight.learner }
