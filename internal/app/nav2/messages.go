package nav2

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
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

const (
	// roundCorners is the number of corners that Nav2 gives a round robot.
	roundCorners = 16
	// The costmap has Nav2's usual cells, and reaches costmapReach beyond the robot: a
	// recovery fails if it looks off the map. Both are in metres.
	costmapCell  = 0.05
	costmapReach = 2.0
	lethal       = 254
)

// FootprintAt returns the polygon that holds a robot's outline at a pose.
func FootprintAt(h msgs.Header, outline geom.Outline, position r2.Vec, heading float64) *Footprint {
	corners := outline.Vertices
	if outline.IsRound() {
		corners = make([]r2.Vec, roundCorners)
		for i := range corners {
			corners[i] = r2.Rotate(r2.Vec{X: outline.Radius / math.Cos(math.Pi/roundCorners)}, 2*math.Pi*float64(i)/roundCorners, r2.Vec{})
		}
	}
	m := &Footprint{Header: h}
	for _, corner := range corners {
		p := r2.Add(position, r2.Rotate(corner, heading, r2.Vec{}))
		m.Points = append(m.Points, [3]float32{float32(p.X), float32(p.Y)})
	}
	return m
}

// CostmapAround returns a map in which each cell whose centre an obstacle covers,
// or that holds an obstacle's centre, is lethal. Nothing is inflated: Nav2's
// recoveries test the footprint against lethal cells alone.
func CostmapAround(h msgs.Header, outline geom.Outline, position r2.Vec, obstacles []controller.Obstacle) *Costmap {
	half := math.Ceil((costmapReach + outline.Circumscribed()) / costmapCell)
	side := 2 * int(half)
	origin := r2.Scale(costmapCell, r2.Vec{X: math.Round(position.X/costmapCell) - half, Y: math.Round(position.Y/costmapCell) - half})
	m := &Costmap{
		Header: h, Loaded: h.Stamp, Updated: h.Stamp, Layer: "master", Resolution: costmapCell, Width: uint32(side), Height: uint32(side),
		Origin: msgs.Pose{Position: msgs.Vector3{X: origin.X, Y: origin.Y}, Orientation: msgs.Quaternion{W: 1}},
		Cells:  make([]byte, side*side),
	}
	cell := func(v float64) int { return int(math.Floor(geom.Clamp(v, -1, float64(side)))) }
	for _, o := range obstacles {
		x, y, r := (o.Center[0]-origin.X)/costmapCell, (o.Center[1]-origin.Y)/costmapCell, o.Radius/costmapCell
		for j := max(0, cell(y-r)); j <= min(side-1, cell(y+r)); j++ {
			for i := max(0, cell(x-r)); i <= min(side-1, cell(x+r)); i++ {
				if math.Hypot(float64(i)+0.5-x, float64(j)+0.5-y) <= r || i == cell(x) && j == cell(y) {
					m.Cells[j*side+i] = lethal
				}
			}
		}
	}
	return m
}
