package settings

import (
	"fmt"
	"slices"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// Values of the parameter planner.guide.
const (
	Optimiser = "optimiser"
	Follower  = "follower"
)

// Wheeled holds the parameters of a robot's shape, its bounds and its guide.
type Wheeled struct {
	Footprint string
	// Area is empty, or the least x and y and then the greatest.
	Area  []float64
	Guide string
}

var wheeledTable = []Parameter{
	{
		Name: "footprint", Default: "", Unit: "m", field: "Wheeled.Footprint",
		Description: "Unicycle: the robot's outline as Nav2 writes it, such as `\"[[0.25, 0.2], [0.25, -0.2], [-0.25, -0.2], [-0.25, 0.2]]\"`. Empty means the circle of robot_radius.",
	},
	{
		Name: "limits.area", Default: []float64{0, 0, 0, 0}, Unit: "m", field: "Wheeled.Area",
		Description: "The rectangle [x_min, y_min, x_max, y_max] that the robot's centre stays within. Four zeros, or an empty list, are no limit.",
	},
	{
		Name: "planner.guide", Default: Optimiser, Choices: []string{Optimiser, Follower}, field: "Wheeled.Guide",
		Description: "Unicycle in mode receding: what chooses path and speed. follower has the optimiser only track pure pursuit, for comparison.",
	},
}

func (s *Settings) validateWheeled() error {
	if _, _, err := geom.ParseFootprint(s.Wheeled.Footprint); err != nil {
		return fmt.Errorf("footprint: %w", err)
	}
	if a := Area(s); a != nil && (len(a) != 4 || a[0] >= a[2] || a[1] >= a[3]) {
		return fmt.Errorf("limits.area %s must be [x_min, y_min, x_max, y_max], with each minimum under its maximum", format(a))
	}
	return nil
}

// Outline returns the robot's shape under valid settings. hulled says that the
// footprint is concave, and is covered by its hull.
func Outline(s *Settings) (outline geom.Outline, hulled bool) {
	if outline, hulled, _ = geom.ParseFootprint(s.Wheeled.Footprint); outline.Vertices == nil || s.Model == Quadcopter {
		return geom.Circle(s.RobotRadius), false
	}
	return outline, hulled
}

// Area returns limits.area, or nil if there is no limit. ROS cannot tell the
// type of an empty list, so zeros say the same.
func Area(s *Settings) []float64 {
	if a := s.Wheeled.Area; len(a) != 0 && !slices.Equal(a, make([]float64, 4)) {
		return a
	}
	return nil
}
