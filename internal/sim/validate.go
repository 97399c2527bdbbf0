package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Limits on a Scenario.
const (
	maxCoordinate = 1e4 // m
	maxMarkers    = 5000
	maxClutter    = 100
	maxLasers     = 16
	maxMovers     = 1000
	maxPosts      = 100
	maxSeconds    = 1e6
	// The odometry's scale lies between these.
	minScale, maxScale = 0.25, 4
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
	c.require(known, "robot", "%q is not %s", s.Robot, kinds)
	dim, names := 2, "[x, y]; the heading has a key of its own"
	if s.Robot == Quadcopter {
		dim, names = 3, "[x, y, z]"
	}
	c.require(len(s.Start) == dim, "start", "want %s", names)
	c.require(len(s.Goal) == dim, "goal", "want %s", names)
	c.point("start", s.Start)
	c.point("goal", s.Goal)
	for i, goal := range s.Then {
		c.require(len(goal) == dim, fmt.Sprintf("then[%d]", i), "want %s", names)
		c.point(fmt.Sprintf("then[%d]", i), goal)
	}
	c.within("heading", -100, 100, s.Heading)
	c.within("legs", 1, 1e6, float64(s.Legs))
	c.require(len(s.ways()) > 0, "sensing", "want markers, laser, points or map")
	for _, way := range s.ways() {
		c.require(slices.Contains([]string{ByMarkers, ByLaser, ByPoints, ByMap}, way), "sensing", "%q is not markers, laser, points or map", way)
	}
	c.within("vary", 0, 1, s.Vary)
	c.within("change.at", 0, maxSeconds, s.Change.At)
	c.within("change.factor", 0, 100, s.Change.Factor)
	c.within("time_limit", 0.1, maxSeconds, s.TimeLimit)
	c.within("latency", 0, 10, s.Latency)
	s.checkScene(&c, dim)
	s.checkMovers(&c)
	s.Body.check(&c, s.Robot == Quadcopter)
	if c.key != "" {
		return c.key, c.cause
	}
	c.require(s.Distance(position(s.Start)) > 0, "start", "it is inside an obstacle or a wall")
	c.require(dim == 2 || s.Start[2] >= 0, "start", "it is under the floor")
	if s.Senses(ByMap) {
		_, cells := s.mapBounds()
		c.require(cells[0]*cells[1] <= maxMapCells, "sensing", "a map of the scene has %.0f by %.0f cells, more than %d", cells[0], cells[1], maxMapCells)
	}
	if s.Senses(ByPoints) {
		s.Body.Lidar.check(&c)
	}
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
	for i, b := range s.Boxes {
		key := fmt.Sprintf("boxes[%d]", i)
		c.point(key+".center", b.Center[:])
		c.within(key+".size", 0.001, maxCoordinate, b.Size[:]...)
		c.within(key+".heading", -100, 100, b.Heading)
		c.point(key+".heights", b.Heights[:])
		c.require(b.Heights[0] < b.Heights[1] || b.Heights == [2]float64{}, key+".heights", "want the bottom and then the top")
		along, across := b.cells()
		markers += along * across
	}
	c.require(markers <= maxMarkers, "boxes", "covering the scene takes more than %d cylinders", maxMarkers)
}

func (s *Scenario) checkMovers(c *checker) {
	c.require(len(s.Movers) <= maxMovers, "movers", "more than %d", maxMovers)
	for i, m := range s.Movers {
		key := fmt.Sprintf("movers[%d]", i)
		c.within(key+".radius", 0.001, 100, m.Radius)
		c.within(key+".period", 0, maxSeconds, m.Period)
		c.require(len(m.Path) >= 2, key+".path", "want at least two of [time, x, y]")
		for k, at := range m.Path {
			c.within(key+".path", -maxSeconds, maxSeconds, at[0])
			c.point(key+".path", at[1:])
			c.require(k == 0 || at[0] > m.Path[k-1][0], key+".path", "the time %g is not after the one before it", at[0])
		}
	}
	if len(s.Movers) > 0 {
		c.within("tracker.rate", 0.1, 100, s.Tracker.Rate)
		c.within("tracker.noise", 0, 10, s.Tracker.Noise)
	}
}

func (l *Laser) check(c *checker, key string) {
	c.within(key+".rate", 0.1, 100, l.Rate)
	c.within(key+".beams", 4, 10000, float64(l.Beams))
	c.within(key+".min_range", 0, 10, l.MinRange)
	c.within(key+".max_range", l.MinRange, 1000, l.MaxRange)
	c.within(key+".noise", 0, 1, l.Noise)
	c.within(key+".mount", -10, 10, l.Mount[:]...)
	c.within(key+".yaw", -100, 100, l.Yaw)
	c.require(l.FieldOfView == 0 || l.FieldOfView >= 0.01 && l.FieldOfView <= 2*math.Pi, key+".field_of_view",
		"%g is outside 0.01 to 2π rad; leave it out for a laser that sees all round", l.FieldOfView)
	c.require(!l.Spins || l.Rate >= 1, key+".spins", "a laser that spins needs a rate of 1 Hz or more")
	c.within(key+".delay", 0, 5, l.Delay)
	c.within(key+".stamp_offset", -5, 5, l.StampOffset)
	_, known := noReturns[l.NoReturn]
	c.require(known, key+".no_return", "%q is not inf, zero or nan", l.NoReturn)
	c.within(key+".missed", 0, 1, l.Missed)
	c.within(key+".specks", 0, 1, l.Specks)
	c.within(key+".fails_at", 0, maxSeconds, l.FailsAt)
}

func (l *Lidar) check(c *checker) {
	c.within("body.lidar.rate", 0.1, 100, l.Rate)
	c.within("body.lidar.rows", 1, 512, float64(l.Rows))
	c.within("body.lidar.columns", 1, 4096, float64(l.Columns))
	c.within("body.lidar.field_of_view", 0, 2*math.Pi+0.01, l.FieldOfView[0])
	c.within("body.lidar.field_of_view", 0, math.Pi+0.01, l.FieldOfView[1])
	c.within("body.lidar.min_range", 0, 10, l.MinRange)
	c.within("body.lidar.max_range", l.MinRange, 1000, l.MaxRange)
	c.within("body.lidar.noise", 0, 1, l.Noise)
	c.within("body.lidar.mount", -10, 10, l.Mount[:]...)
	c.within("body.lidar.pitch", -math.Pi, math.Pi, l.Pitch)
	c.within("body.lidar.fails_at", 0, maxSeconds, l.FailsAt)
}

func (o *Odometry) check(c *checker) {
	c.within("body.odometry.slip", 0, 1, o.Slip)
	for _, scale := range o.Scale {
		c.require(scale == 0 || scale >= minScale && scale <= maxScale, "body.odometry.scale",
			"%g is outside %g to %d; it is a factor, so 1.02 reports 2%% too much", scale, minScale, maxScale)
	}
	c.within("body.odometry.drift", -10, 10, o.Drift)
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
	b.Laser.check(c, "body.laser")
	c.require(len(b.MoreLasers) < maxLasers, "body.more_lasers", "more than %d lasers in all", maxLasers)
	for i, laser := range b.lasers()[1:] {
		laser.check(c, fmt.Sprintf("body.more_lasers[%d]", i))
	}
	c.require(len(b.Posts) <= maxPosts, "body.posts", "more than %d", maxPosts)
	for i, post := range b.Posts {
		key := fmt.Sprintf("body.posts[%d]", i)
		c.require(len(post.Center) == 2, key+".center", "want [x, y]")
		c.within(key+".center", -10, 10, post.Center...)
		c.within(key+".radius", 0.001, 10, post.Radius)
	}
	if !flies {
		c.require(len(b.Gain) == 2, "body.gain", "want two: speed and turn rate")
		c.within("body.wheel_base", 0.01, 10, b.WheelBase)
		c.within("body.wheel_speed", 0.01, 100, b.WheelSpeed)
		c.within("body.veer", -10, 10, b.Veer)
		c.within("body.slip", 0, 1, b.Slip)
		c.within("body.side_slip", 0, 1, b.SideSlip)
		c.within("body.turn_slip", 0, 1, b.TurnSlip)
		c.within("body.pivot", -10, 10, b.Pivot)
		c.within("body.skid", 0, 1, b.Skid)
		c.within("body.traction", 0, 1000, b.Traction[:]...)
		c.within("body.dead_band", 0, 10, b.DeadBand[:]...)
		b.Odometry.check(c)
		c.within("body.ahead", -10, 10, b.Ahead)
		c.within("body.height", 0, 100, b.Height)
		_, _, err := geom.ParseFootprint(b.Footprint)
		c.require(err == nil, "body.footprint", "%v", err)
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
	c.require(b.TurnSlip == 0 && b.Pivot == 0 && b.Skid == 0 && b.Traction == [2]float64{} && b.DeadBand == [2]float64{},
		"body", "turn_slip, pivot, skid, traction and dead_band are a wheeled robot's")
	c.require(b.Odometry == Odometry{}, "body.odometry", "it is a wheeled robot's")
	c.require(b.Footprint == "" && b.Ahead == 0 && b.Height == 0, "body", "a quadcopter is a sphere: it has no footprint, ahead or height")
}
