package settings

import "fmt"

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

var sensorsTable = []Parameter{
	{
		Name: "obstacles.padding", Default: 0.0, Max: 10, Unit: "m",
		Description: "Clearance to keep beyond robot_radius and the tube, for errors in where obstacles are.",
		field:       func(s *Settings) any { return &s.Obstacles.Padding },
	},
	{
		Name: "obstacles.max_count", Default: 5000, Min: 1, Max: 100000,
		Description: "The most obstacle markers kept. With more, the robot stops until those that were refused are sent again, are deleted or expire.",
		field:       func(s *Settings) any { return &s.Obstacles.MaxCount },
	},
	{
		Name: "scan.memory", Default: 180.0, Min: 0.1, Max: 3600, Unit: "s",
		Description: "How long what a laser or a cloud has shown is remembered, unless the same sensor sees it gone.",
		field:       func(s *Settings) any { return &s.Scan.Memory },
	},
	{
		Name: "scan.range", Default: 6.0, Min: 0.1, Max: 100, Unit: "m",
		Description: "A laser's returns from farther away are ignored, and the space there counts as unseen.",
		field:       func(s *Settings) any { return &s.Scan.Range },
	},
	{
		Name: "scan.resolution", Default: 0.025, Min: 0.01, Max: 1, Unit: "m",
		Description: "The diameter of the discs by which a laser's surfaces are remembered.",
		field:       func(s *Settings) any { return &s.Scan.Resolution },
	},
	{
		Name: "scan.max_count", Default: 10000, Min: 16, Max: 200000,
		Description: "The most discs that each laser remembers; the farthest are forgotten first.",
		field:       func(s *Settings) any { return &s.Scan.MaxCount },
	},
	{
		Name: "scan.timeout", Default: 3.0, Max: 3600, Unit: "s",
		Description: "The time for which any one laser or source of clouds may be silent before the robot stops. With 0 it stops neither for silence nor for unusable messages, and waits for no sensor's first.",
		field:       func(s *Settings) any { return &s.Scan.Timeout },
	},
	{
		Name: "scan.allow_blank", Default: false,
		Description: "Count a scan or a cloud that is empty, or all 0 or NaN, as healthy, for a sensor that reports open space so. A covered or broken one then goes unnoticed.",
		field:       func(s *Settings) any { return &s.Scan.AllowBlank },
	},
	{
		Name: "points.range", Default: 5.0, Min: 0.1, Max: 100, Unit: "m",
		Description: "A cloud's points from farther away are ignored, and the space there counts as unseen.",
		field:       func(s *Settings) any { return &s.Sensors.Points.Range },
	},
	{
		Name: "points.resolution", Default: 0.05, QuadcopterDefault: 0.2, Min: 0.01, Max: 1, Unit: "m",
		Description: "The side of the cubes in which a cloud's points are merged.",
		field:       func(s *Settings) any { return &s.Sensors.Points.Resolution },
	},
	{
		Name: "points.max_count", Default: 100000, QuadcopterDefault: 10000, Min: 16, Max: 1000000,
		Description: "The most cubes that each source of clouds remembers; the farthest are forgotten first.",
		field:       func(s *Settings) any { return &s.Sensors.Points.MaxCount },
	},
	{
		Name: "points.min_height", Default: 0.04, QuadcopterDefault: 0.1, Min: -100, Max: 100, Unit: "m",
		Description: "Lower points are floor. Heights are above the lower of a wheeled robot's base frame and its odometry's child frame, and above limits.floor for a quadcopter.",
		field:       func(s *Settings) any { return &s.Sensors.Points.MinHeight },
	},
	{
		Name: "points.floor_slope", Default: 0.04, Max: 1,
		Description: "What points.min_height rises by for each metre from the sensor, so that a slight tilt does not make the far floor an obstacle.",
		field:       func(s *Settings) any { return &s.Sensors.Points.FloorSlope },
	},
	{
		Name: "points.max_height", Default: 1.5, QuadcopterDefault: 10000.0, Min: -100, Max: 10000, Unit: "m",
		Description: "Higher points are ignored: the robot passes under them.",
		field:       func(s *Settings) any { return &s.Sensors.Points.MaxHeight },
	},
	{
		Name: "map.topic", Default: "map", ReadOnly: true,
		Description: "The topic of maps and costmaps, or empty for none.",
		field:       func(s *Settings) any { return &s.Sensors.MapTopic },
	},
	{
		Name: "map.threshold", Default: 0, Max: 100, ReadOnly: true,
		Description: "The least value of a cell that is an obstacle. With 0 it is 100 in a costmap and 65 in a map, which are told apart by their values.",
		field:       func(s *Settings) any { return &s.Sensors.MapThreshold },
	},
}

// validateSensors checks these parameters against the others.
func (s *Settings) validateSensors() error {
	if p := &s.Sensors.Points; p.MinHeight >= p.MaxHeight {
		return fmt.Errorf("points.min_height, %g, must be under points.max_height, %g", p.MinHeight, p.MaxHeight)
	}
	return nil
}
