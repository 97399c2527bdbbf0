package nav2

import (
	"slices"

	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// SpeedLimit is nav2_msgs/msg/SpeedLimit. A Limit of 0 is none.
type SpeedLimit struct {
	Header     msgs.Header
	Percentage bool // of the top speed; otherwise in m/s
	Limit      float64
}

// TypeName implements [msgs.Message].
func (*SpeedLimit) TypeName() string { return "nav2_msgs/msg/SpeedLimit" }

// Heartbeat is bond/msg/Status.
type Heartbeat struct {
	Header          msgs.Header
	ID, Instance    string
	Active          bool
	Timeout, Period float32
}

// TypeName implements [msgs.Message].
func (*Heartbeat) TypeName() string { return "bond/msg/Status" }

// Footprint is geometry_msgs/msg/PolygonStamped.
type Footprint struct {
	Header msgs.Header
	Points [][3]float32
}

// TypeName implements [msgs.Message].
func (*Footprint) TypeName() string { return "geometry_msgs/msg/PolygonStamped" }

// Costmap is nav2_msgs/msg/Costmap, with its metadata laid flat. Rows run along x.
type Costmap struct {
	Header          msgs.Header
	Loaded, Updated msgs.Time
	Layer           string
	Resolution      float32
	Width, Height   uint32
	Origin          msgs.Pose // the first cell's corner
	Cells           []byte
}

// TypeName implements [msgs.Message].
func (*Costmap) TypeName() string { return "nav2_msgs/msg/Costmap" }

// ClearType is the service by which Nav2's trees have a costmap forget what it has sensed.
const ClearType = "nav2_msgs/srv/ClearEntireCostmap"

// Cleared serializes that service's response, given its members: one empty field
// up to Kilted, and then whether it worked.
func Cleared(members []string) []byte {
	return cdr.Append(nil, new(slices.Contains(members, "success")))
}
