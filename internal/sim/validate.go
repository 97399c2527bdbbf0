package sim

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Limits on a Scenario.
const (
	maxCoordinate = 1e4 // m
	maxMarkers    = 5000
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
type checker struct {
	key, cause string
	robot      string // "quadcopter" or "wheeled robot"
}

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

// tagged checks all that v holds by its fields' tags. `range` gives the least and the most of each number, or is "-"
// for what is checked elsewhere. `of` names the only kind of robot that may set the field.
func (c *checker) tagged(key string, v reflect.Value, bounds ...float64) {
	switch v = reflect.Indirect(v); {
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
			name = strings.Trim(key+"."+name, ".")
			if owner := field.Tag.Get("of"); owner != "" && owner != c.robot {
				c.require(value.IsZero(), name, "it is a %s's", owner)
			} else if text := field.Tag.Get("range"); field.IsExported() && text != "-" {
				bounds := make([]float64, 2)
				n, _ := fmt.Sscan(text, &bounds[0], &bounds[1]) // none without the tag
				c.tagged(name, value, bounds[:n]...)
			}
		}
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		for i := range v.Len() {
			c.tagged(fmt.Sprintf("%s[%d]", key, i), v.Index(i), bounds...)
		}
	case len(bounds) > 0:
		c.within(key, bounds[0], bounds[1], v.Convert(reflect.TypeFor[float64]()).Float())
	}
}

func (s *Scenario) fault() (key, cause string) {
	c := checker{robot: "wheeled robot"}
	_, known := presetBody(s.Robot)
	c.require(known, "robot", "%q is not %s", s.Robot, kinds)
	dim, names := 2, "[x, y]; the heading has a key of its own"
	if s.Robot == Quadcopter {
		dim, names, c.robot = 3, "[x, y, z]", Quadcopter
	}
	c.require(len(s.Start) == dim, "start", "want %s", names)
	c.require(len(s.Goal) == dim, "goal", "want %s", names)
	for i, goal := range s.Then {
		c.require(len(goal) == dim, fmt.Sprintf("then[%d]", i), "want %s", names)
	}
	c.require(len(s.ways()) > 0, "sensing", "want markers, laser, points or map")
	for _, way := range s.ways() {
		c.require(slices.Contains([]string{ByMarkers, ByLaser, ByPoints, ByMap}, way), "sensing", "%q is not markers, laser, points or map", way)
	}
	c.tagged("", reflect.ValueOf(s))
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
		c.require(k.Count[0] <= k.Count[1], "clutter.count", "want the least and then the most")
		c.require(k.Radius[0] <= k.Radius[1], "clutter.radius", "want the least and then the most")
		c.require(math.Hypot(s.Goal[0]-s.Start[0], s.Goal[1]-s.Start[1]) > 0.1, "clutter", "there is no space between the start and the goal")
	}
	return c.key, c.cause
}

func (s *Scene) checkScene(c *checker, dim int) {
	markers := float64(len(s.Obstacles))
	for i, o := range s.Obstacles {
		c.require(len(o.Center) == 2 || len(o.Center) == dim, fmt.Sprintf("obstacles[%d].center", i), "want [x, y], or [x, y, z] for a quadcopter's sphere")
	}
	c.require(markers <= maxMarkers, "obstacles", "more than %d", maxMarkers)
	for _, w := range s.Walls {
		markers += w.posts() + 1
	}
	c.require(markers <= maxMarkers, "walls", "covering the scene takes more than %d cylinders", maxMarkers)
	for i, b := range s.Boxes {
		c.require(b.Heights[0] < b.Heights[1] || b.Heights == [2]float64{}, fmt.Sprintf("boxes[%d].heights", i), "want the bottom and then the top")
		along, across := b.cells()
		markers += along * across
	}
	c.require(markers <= maxMarkers, "boxes", "covering the scene takes more than %d cylinders", maxMarkers)
}

func (s *Scenario) checkMovers(c *checker) {
	c.require(len(s.Movers) <= maxMovers, "movers", "more than %d", maxMovers)
	for i, m := range s.Movers {
		key := fmt.Sprintf("movers[%d].path", i)
		c.require(len(m.Path) >= 2, key, "want at least two of [time, x, y]")
		for k, at := range m.Path {
			c.within(key, -maxSeconds, maxSeconds, at[0])
			c.within(key, -maxCoordinate, maxCoordinate, at[1:]...)
			c.require(k == 0 || at[0] > m.Path[k-1][0], key, "the time %g is not after the one before it", at[0])
		}
	}
	if len(s.Movers) > 0 {
		c.tagged("tracker", reflect.ValueOf(s.Tracker))
	}
}

func (l *Laser) check(c *checker, key string) {
	c.tagged(key, reflect.ValueOf(l))
	c.within(key+".max_range", l.MinRange, 1000, l.MaxRange)
	c.require(l.FieldOfView == 0 || l.FieldOfView >= 0.01 && l.FieldOfView <= 2*math.Pi, key+".field_of_view",
		"%g is outside 0.01 to 2π rad; leave it out for a laser that sees all round", l.FieldOfView)
	c.require(!l.Spins || l.Rate >= 1, key+".spins", "a laser that spins needs a rate of 1 Hz or more")
	_, known := noReturns[l.NoReturn]
	c.require(known, key+".no_return", "%q is not inf, zero or nan", l.NoReturn)
}

func (l *Lidar) check(c *checker) {
	c.tagged("body.lidar", reflect.ValueOf(l))
	c.within("body.lidar.field_of_view", 0, 2*math.Pi+0.01, l.FieldOfView[0])
	c.within("body.lidar.field_of_view", 0, math.Pi+0.01, l.FieldOfView[1])
	c.within("body.lidar.max_range", l.MinRange, 1000, l.MaxRange)
	c.within("body.lidar.pitch", -math.Pi, math.Pi, l.Pitch)
}

func (b *Body) check(c *checker, flies bool) {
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
		for _, scale := range b.Odometry.Scale {
			c.require(scale == 0 || scale >= minScale && scale <= maxScale, "body.odometry.scale",
				"%g is outside %g to %d; it is a factor, so 1.02 reports 2%% too much", scale, minScale, maxScale)
		}
		_, _, err := geom.ParseFootprint(b.Footprint)
		c.require(err == nil, "body.footprint", "%v", err)
		return
	}
	c.require(len(b.Gain) == 4, "body.gain", "want four: thrust and the torques")
	c.within("body.inertia", 1e-7, 1000, b.Inertia[:]...)
	c.within("body.full_thrust", 0.01, 1e5, b.FullThrust)
	c.within("body.drag", 0, 100*b.Mass, b.Drag)
	c.within("body.imbalance", -100, 100, b.Imbalance[:]...)
}
