package controller

import (
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/world"
)

// AwaitSensor holds the robot for a sensor that its driver knows of, but that has not been heard. A cause that does not hold ends that.
func (c *Controller) AwaitSensor(why supervisor.Cause) { c.world.Await(why) }

// Sensors lists those that have been heard.
func (c *Controller) Sensors() []world.Sensor { return c.world.Sensors() }
