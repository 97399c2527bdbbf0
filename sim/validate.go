package sim

import (
	"fmt"
	"math"
)

// Limits on a Scenario.
const (
	maxCoordinate = 1e4 // m
	maxMarkers    = 5000
	maxClutter    = 100
	maxSeconds    = 1e6
)

// Validate reports the first thing that is malformed in s.
func (s *Scenario) Validate() error {
	if key, cause := s.fault(); key != "" {
		return fmt.Errorf("scenario: %s: %s", key, cause)
	}
	return nil
}

// checker keeps the first fault, by its key in a scenario file.
type checker struct{ key, cause string }

func (c *checker) require(ok bool, key, format string, args ...any) {
	if !ok && c.key == "" {
		c.key, c.cause = key, fmt.Sprintf(format, args...)
	}
}

func (c *checker) within(key string, low, high float64, values ...float64) {
	for _, v := range values {
		c.require(v >= low && v <= high, key, "%g is outside %g to %g", v, low, high)
	}
}

func (c *checker) point(key string, values []float64) {
	c.within(key, -maxCoordinate, maxCoordinate, values...)
}

func (s *Scenario) fault() (key, cause string) {
	var c checker
	_, known := presetBody(s.Robot)
	c.require(known, "robot", "%q is not %s, %s or %s", s.Robot, TurtleBot3, Robotarium, Quadcopter)
	dim, names := 2, "[x, y]; the heading has a key of its own"
	if s.Robot == Quadcopter {
		dim, names = 3, "[x, y, z]"
	}
	c.require(len(s.Start) == dim, "start", "want %s", names)
	c.require(len(s.Goal) == dim, "goal", "want %s", names)
	c.point("start", s.Start)
	c.point("goal", s.Goal)
	c.within("heading", -100, 100, s.Heading)
	c.within("legs", 1, 1e6, float64(s.Legs))
	c.require(s.Sensing == ByMarkers || s.Sensing == ByLaser, "sensing", "%q is not %s or %s", s.Sensing, ByMarkers, ByLaser)
	c.within("vary", 0, 1, s.Vary)
	c.within("change.at", 0, maxSeconds, s.Change.At)
	c.within("change.factor", 0, 100, s.Change.Factor)
	c.within("time_limit", 0.1, maxSeconds, s.TimeLimit)
	c.within("latency", 0, 10, s.Latency)
	s.checkScene(&c, dim)
	s.Body.check(&c, s.Robot == Quadcopter)
	if c.key != "" {
		return c.key, c.cause
	}
	c.require(s.Distance(position(s.Start)) > 0, "start", "it is inside an obstacle or a wall")
	c.require(dim == 2 || s.Start[2] >= 0, "start", "it is under the floor")
	if k := s.Clutter; k != nil {
		c.within("clutter.count", 1, maxClutter, float64(k.Count[0]), float64(k.Count[1]))
		c.within("clutter.radius", 0.01, 100, k.Radius[:]...)
		c.require(k.Count[0] <= k.Count[1], "clutter.count", "want the least and then the most")
		c.require(k.Radius[0] <= k.Radius[1], "clutter.radius", "want the least and then the most")
		c.within("clutter.width", 0, 1000, k.Width)
		c.within("clutter.room", 0, 100, k.Room)
		c.require(math.Hypot(s.Goal[0]-s.Start[0], s.Goal[1]-s.Start[1]) > 0.1, "clutter", "there is no space between the start and the goal")
	}
	return c.key, c.cause
}

func (s *Scene) checkScene(c *checker, dim int) {
	markers := float64(len(s.Obstacles))
	for i, o := range s.Obstacles {
		key := fmt.Sprintf("obstacles[%d]", i)
		c.require(len(o.Center) == 2 || len(o.Center) == dim, key+".center", "want [x, y], or [x, y, z] for a quadcopter's sphere")
		c.point(key+".center", o.Center)
		c.within(key+".radius", 0.001, maxCoordinate, o.Radius)
	}
	c.require(markers <= maxMarkers, "obstacles", "more than %d", maxMarkers)
	for i, w := range s.Walls {
		key := fmt.Sprintf("walls[%d]", i)
		c.point(key+".from", w.From[:])
		c.point(key+".to", w.To[:])
		c.within(key+".thickness", 0, 100, w.Thickness)
		markers += w.posts() + 1
	}
	c.require(markers <= maxMarkers, "walls", "covering the scene takes more than %d cylinders", maxMarkers)
}

func (b *Body) check(c *checker, flies bool) {
	c.within("body.radius", 0, 10, b.Radius)
	c.within("body.delay", 0, 5, b.Delay)
	c.within("body.lag", 0, 5, b.Lag)
	c.within("body.gain", 0.1, 10, b.Gain...)
	c.within("body.correlation", 0.01, 1000, b.Correlation)
	c.within("body.state_rate", 1, 1000, b.StateRate)
	c.within("body.state_delay", 0, 5, b.StateDelay)
	c.within("body.noise", 0, 10, b.Noise[:]...)
	c.within("body.drop", 0, 1, b.Drop)
	c.within("body.laser.rate", 0.1, 100, b.Laser.Rate)
	c.within("body.laser.beams", 4, 10000, float64(b.Laser.Beams))
	c.within("body.laser.min_range", 0, 10, b.Laser.MinRange)
	c.within("body.laser.max_range", b.Laser.MinRange, 1000, b.Laser.MaxRange)
	c.within("body.laser.noise", 0, 1, b.Laser.Noise)
	if !flies {
		c.require(len(b.Gain) == 2, "body.gain", "want two: speed and turn rate")
		c.within("body.wheel_base", 0.01, 10, b.WheelBase)
		c.within("body.wheel_speed", 0.01, 100, b.WheelSpeed)
		c.within("body.veer", -10, 10, b.Veer)
		c.within("body.slip", 0, 1, b.Slip)
		c.within("body.side_slip", 0, 1, b.SideSlip)
		c.require(b.Mass == 0 && b.Drag == 0 && b.Gust == 0 && b.Buffet == 0 && b.Wind == [3]float64{} && !b.BodyRates,
			"body", "mass, drag, wind, gust, buffet and body_rates are a quadcopter's")
		return
	}
	c.require(len(b.Gain) == 4, "body.gain", "want four: thrust and the torques")
	c.within("body.mass", 0.01, 1000, b.Mass)
	c.within("body.inertia", 1e-7, 1000, b.Inertia[:]...)
	c.within("body.full_thrust", 0.01, 1e5, b.FullThrust)
	c.within("body.drag", 0, 100*b.Mass, b.Drag)
	c.within("body.wind", -100, 100, b.Wind[:]...)
	c.within("body.gust", 0, 100, b.Gust)
	c.within("body.imbalance", -100, 100, b.Imbalance[:]...)
	c.within("body.buffet", 0, 100, b.Buffet)
	c.require(b.Veer == 0 && b.Slip == 0 && b.SideSlip == 0, "body", "veer, slip and side_slip are a wheeled robot's")
}
