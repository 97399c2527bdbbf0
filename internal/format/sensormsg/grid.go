package sensormsg

import (
	"fmt"

	"github.com/nrto-go/nrto/internal/format/msgs"
)

// MaxCells admits a map of 10,000 by 10,000.
const MaxCells = 100_000_000

// Values of a cell. In one of Nav2's costmaps, Occupied is an obstacle, Inscribed is within the robot's
// radius of one, and less is a cost. In a map, a value is the chance of an obstacle, in percent.
const (
	Inscribed byte = 99
	Occupied  byte = 100
	Unknown   byte = 255 // −1
	// likely is the chance from which ROS's map saver takes a cell for occupied.
	likely byte = 65
)

// OccupancyGrid is nav_msgs/msg/OccupancyGrid, with its info laid flat.
type OccupancyGrid struct {
	Header        msgs.Header
	LoadTime      msgs.Time
	Resolution    float32
	Width, Height uint32
	// Origin is the corner of the first cell. Rows run along its x axis.
	Origin msgs.Pose
	Data   []byte
}

// TypeName implements [msgs.Message].
func (*OccupancyGrid) TypeName() string { return "nav_msgs/msg/OccupancyGrid" }

// Check says why the grid cannot be used, if it cannot. A grid of no cells can.
func (m *OccupancyGrid) Check() error {
	switch cells := uint64(m.Width) * uint64(m.Height); {
	case cells > MaxCells || max(m.Width, m.Height) > MaxCells:
		return fmt.Errorf("the map has %d by %d cells, over the limit of %d", m.Width, m.Height, MaxCells)
	case cells != uint64(len(m.Data)):
		return fmt.Errorf("the map has %d cells of data, but is %d by %d", len(m.Data), m.Width, m.Height)
	case cells > 0 && !(m.Resolution >= 0.001 && m.Resolution <= 100):
		return fmt.Errorf("the map's resolution is %g m, want 0.001 to 100", m.Resolution)
	}
	return nil
}

// Threshold returns the least value that stands for an obstacle: [Occupied] in a costmap, and 65 in a map.
//
// A costmap is told by its band of [Inscribed] round every obstacle, which is at least a quarter as wide as
// the band of costs from 65 to 98. Among a map's chances, 99 is one value of 35. A grid with nothing but
// bands is a costmap only if the last one was.
func (m *OccupancyGrid) Threshold(last byte) byte {
	var counts [256]int
	for _, v := range m.Data {
		if v-likely <= Occupied-likely {
			counts[v]++
		}
	}
	var lesser int
	for _, count := range counts[likely:Inscribed] {
		lesser += count
	}
	if 8*counts[Inscribed] > lesser && counts[Occupied] > 0 || last == Occupied && counts[Occupied] == 0 {
		return Occupied
	}
	return likely
}
