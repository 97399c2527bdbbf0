package settings

import (
	"cmp"
	"fmt"
	"math"
)

// Sensors holds the sensors' parameters that stand in no other part of [Settings].
type Sensors struct {
	// Points is for clouds, and its fields are the parameters points.*.
	Points struct {
		Range, Resolution                float64
		MinHeight, MaxHeight, FloorSlope float64
		MaxCount                         int
	}
	MapTopic     string
	MapThreshold int
}

// Movers holds the parameters of how things that move are predicted.
type Movers struct{ Coverage float64 }

var sensorsTable = []Parameter{
	{
		Name: "obstacles.padding", Default: 0.0, Max: 10, Unit: "m",
		Description: "Clearance to keep beyond robot_radius and the tube, for errors in where obstacles are.",
	},
	{
		Name: "obstacles.max_count", Default: 5000, Min: 1, Max: 100000,
		Description: "The most obstacle markers kept. With more, the robot stops until those that were refused are sent again, are deleted or expire.",
	},
	{
		Name: "scan.memory", Default: 180.0, Min: 0.1, Max: 3600, Unit: "s",
		Description: "How long what a laser or a cloud has shown is remembered, unless the same sensor sees it gone.",
	},
	{
		Name: "scan.range", Default: 6.0, Min: 0.1, Max: 100, Unit: "m",
		Description: "A laser's returns from farther away are ignored, and the space there counts as unseen.",
	},
	{
		Name: "scan.resolution", Default: 0.025, Min: 0.01, Max: 1, Unit: "m",
		Description: "The diameter of the discs by which a laser's surfaces are remembered.",
	},
	{
		Name: "scan.max_count", Default: 10000, Min: 16, Max: 200000,
		Description: "The most discs that each laser remembers; the farthest are forgotten first.",
	},
	{
		Name: "scan.timeout", Default: 3.0, Max: 3600, Unit: "s",
		Description: "The time for which any one laser or source of clouds may be silent before the robot stops. With 0 it stops neither for silence nor for unusable messages, and waits for no sensor's first.",
	},
	{
		Name: "scan.allow_blank", Default: false,
		Description: "Count a scan or a cloud that is empty, or all 0 or NaN, as healthy, for a sensor that reports open space so. A covered or broken one then goes unnoticed.",
	},
	{
		Name: "points.range", Default: 5.0, QuadcopterDefault: 0.0, Max: 100, Unit: "m", field: "Sensors.Points.Range",
		Description: "A cloud's points from farther away are ignored, and the space there counts as unseen. With 0, a quadcopter derives it from limits.speed and limits.tilt.",
	},
	{
		Name: "points.resolution", Default: 0.05, QuadcopterDefault: 0.0, Max: 1, Unit: "m", field: "Sensors.Points.Resolution",
		Description: "The side of the cubes in which a cloud's points are merged. With 0, a quadcopter derives it from the range and robot_radius.",
	},
	{
		Name: "points.max_count", Default: 100000, QuadcopterDefault: 30000, Min: 16, Max: 1000000, field: "Sensors.Points.MaxCount",
		Description: "The most cubes that each source of clouds remembers; the farthest are forgotten first.",
	},
	{
		Name: "points.min_height", Default: 0.04, QuadcopterDefault: 0.1, Min: -100, Max: 100, Unit: "m", field: "Sensors.Points.MinHeight",
		Description: "Lower points are floor. Heights are above the lower of a wheeled robot's base frame and its odometry's child frame, and above limits.floor for a quadcopter.",
	},
	{
		Name: "points.floor_slope", Default: 0.04, Max: 1, field: "Sensors.Points.FloorSlope",
		Description: "What points.min_height rises by for each metre from the sensor, so that a slight tilt does not make the far floor an obstacle.",
	},
	{
		Name: "points.max_height", Default: 1.5, QuadcopterDefault: 10000.0, Min: -100, Max: 10000, Unit: "m", field: "Sensors.Points.MaxHeight",
		Description: "Higher points are ignored: the robot passes under them.",
	},
	{
		Name: "map.topic", Default: "map", ReadOnly: true, field: "Sensors.MapTopic",
		Description: "The topic of maps and costmaps, or empty for none.",
	},
	{
		Name: "map.threshold", Default: 0, Max: 100, ReadOnly: true, field: "Sensors.MapThreshold",
		Description: "The least value of a cell that is an obstacle. With 0 it is 100 in a costmap and 65 in a map, which are told apart by their values.",
	},
	{
		Name: "obstacles.coverage", Default: 0.9, Min: 0.5, Max: 1, field: "Movers.Coverage",
		Description: "The share of one-second predictions of moving obstacles that their ellipsoids must hold. " +
			"With more, the robot halts sooner, and is more often run into where it stands.",
	},
}

// validateSensors checks these parameters against the others.
func (s *Settings) validateSensors() error {
	if p := &s.Sensors.Points; p.MinHeight >= p.MaxHeight {
		return fmt.Errorf("points.min_height, %g, must be under points.max_height, %g", p.MinHeight, p.MaxHeight)
	}
	reach, resolution, _ := CloudScales(s)
	if reach < 0.1 || resolution < 0.01 {
		return fmt.Errorf("points.range, %g, must be at least 0.1, and points.resolution, %g, at least 0.01; only a quadcopter's may be 0", reach, resolution)
	}
	return nil
}

// CloudScales returns the range and the resolution of clouds, and for a quadcopter the spacing of the points that are seen or unseen.
// Its range is 1.5 s of flight and a gentle stop. The other two are half its radius, and grow with the range, to bound the work.
func CloudScales(s *Settings) (reach, resolution, cell float64) {
	p, radius, speed := &s.Sensors.Points, s.RobotRadius, s.Limits.Speed
	if s.Model != Quadcopter {
		return p.Range, p.Resolution, 0
	}
	reach = cmp.Or(p.Range, min(max(speed*(1.5+speed/(0.6*Gravity*math.Tan(s.Limits.Tilt))), 6), 40))
	return reach, cmp.Or(p.Resolution, min(max(radius/2, reach/64, 0.05), 0.25)), max(min(max(radius/2, reach/100), radius), 0.04)
}
