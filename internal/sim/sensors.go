package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"time"
	"unicode"

	"gonum.org/v1/gonum/num/quat"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
)

// Sensors turns what a robot senses of its scene into ROS messages, each at its own
// rate. [Run] and the simulated node both pass on these same messages.
type Sensors struct {
	robot     *Robot
	namespace string

	lasers        []*Laser
	scans         []schedule
	clouds, marks schedule
	states, fixes schedule                 // the latter are the localiser's
	late          []controller.Observation // the states under way
	underWay      []lateMessage            // by arrival
	tracked       []bool                   // of each mover, whether it has a marker
	random        *rand.Rand
}

type lateMessage struct {
	arrival time.Duration
	message msgs.Message
}

// Senses reports whether the scenario's Sensing includes a way, such as ByLaser.
func (s *Scenario) Senses(way string) bool { return slices.Contains(s.ways(), way) }

func (s *Scenario) ways() []string {
	return strings.FieldsFunc(s.Sensing, func(r rune) bool { return r == ',' || r == '+' || unicode.IsSpace(r) })
}

// NewSensors returns those of a robot whose frames are in a namespace, which may be empty.
func NewSensors(r *Robot, namespace string) *Sensors {
	const first = epoch + 10*tick // after the first state
	s, scenario := &Sensors{robot: r, namespace: namespace, random: r.trackerRandom}, r.scenario
	s.states = schedule{rate: r.body.StateRate, first: epoch}
	if scenario.Senses(ByLaser) {
		s.lasers = r.body.lasers()
	}
	for _, laser := range s.lasers {
		s.scans = append(s.scans, schedule{rate: laser.Rate, first: first + laser.sweepTime()})
	}
	if scenario.Senses(ByPoints) {
		s.clouds = schedule{rate: r.body.Lidar.Rate, first: first}
	}
	if scenario.Senses(ByMarkers) && len(scenario.Movers) > 0 {
		s.marks, s.tracked = schedule{rate: scenario.Tracker.Rate, first: first}, make([]bool, len(scenario.Movers))
	}
	if scenario.Localised() {
		s.fixes = schedule{rate: localiserRate, first: epoch}
	}
	return s
}

// localiserRate is how often a second the localiser corrects the odometry.
const localiserRate = 10

// stateFrame returns the frame of the robot's reported pose. Robots in several namespaces share it,
// unless a localiser moves it.
func (s *Sensors) stateFrame() string {
	if s.robot.scenario.Localised() {
		return path.Join(s.namespace, StateFrame)
	}
	return StateFrame
}

// sceneFrame returns the frame of markers, maps and goals.
func (s *Sensors) sceneFrame() string {
	if s.robot.scenario.Localised() {
		return MapFrame
	}
	return StateFrame
}

// fix returns the localiser's transform, which is exact.
func (s *Sensors) fix(stamp msgs.Time) *msgs.TFMessage {
	p := s.robot.OdometryFrame()
	return Transform(msgs.Header{Stamp: stamp, FrameID: MapFrame}, s.stateFrame(),
		msgs.Pose{Position: msgs.Vector3(p.Shift), Orientation: msgs.Quaternion{Z: p.Turn.Kmag, W: p.Turn.Real}})
}

// Goal returns the message that sends the robot to a place in the world. Without a localiser it has
// the coordinates that the place has at present in the odometry's frame, as a click in RViz would.
func (s *Sensors) Goal(stamp time.Duration, place [3]float64) *msgs.PoseStamped {
	if !s.robot.scenario.Localised() {
		place = s.robot.InOdometry(place)
	}
	return Goal(msgs.Header{Stamp: msgs.TimeAt(int64(stamp)), FrameID: s.sceneFrame()}, place)
}

func (s *Sensors) laserFrame(i int) string {
	if i == 0 {
		return path.Join(s.namespace, "base_scan")
	}
	return path.Join(s.namespace, fmt.Sprintf("base_scan_%d", i+1))
}

func (s *Sensors) lidarFrame() string { return path.Join(s.namespace, "lidar") }

// Mounts returns the static transforms from the robot's frame to its sensors'.
func (s *Sensors) Mounts() *msgs.TFMessage {
	m := new(msgs.TFMessage)
	add := func(frame string, at [3]float64, q quat.Number) {
		m.Transforms = append(m.Transforms, msgs.TransformStamped{
			Header: msgs.Header{FrameID: path.Join(s.namespace, BodyFrame)}, ChildFrameID: frame,
			Translation: vector(at), Rotation: quaternion(q),
		})
	}
	for i, laser := range s.robot.body.lasers() {
		add(s.laserFrame(i), laser.Mount, yawed(laser.Yaw))
	}
	if lidar := &s.robot.body.Lidar; s.clouds.rate > 0 {
		add(s.lidarFrame(), lidar.Mount, lidar.turn())
	}
	return m
}

// markerHeight returns how tall to make the marker of something that is endless, in m.
func (s *Sensors) markerHeight() float64 {
	if s.robot.flies() {
		return 3
	}
	return 0.3
}

// Scene returns markers of what stands still. Their zero stamp has RViz and the
// controller use the newest transform.
func (s *Sensors) Scene() *msgs.MarkerArray {
	scenario, header := s.robot.scenario, msgs.Header{FrameID: s.sceneFrame()}
	round := Scene{Obstacles: scenario.Obstacles, Walls: scenario.Walls}
	array := new(msgs.MarkerArray)
	for i, o := range round.Markers() {
		array.Markers = append(array.Markers, marker(header, "scene", i, o, s.markerHeight()))
	}
	for i, b := range scenario.Boxes {
		if b.Heights == [2]float64{} {
			// A box's marker is taken at its word, so a quadcopter's reaches far over its start and goal.
			b.Heights[1] = s.markerHeight() + 10*max(position(scenario.Start)[2], position(scenario.Goal)[2])
		}
		array.Markers = append(array.Markers, msgs.Marker{
			Header: header, Namespace: "boxes", ID: int32(i), Type: msgs.MarkerCube, Color: grey,
			Pose: msgs.Pose{
				Position:    msgs.Vector3{X: b.Center[0], Y: b.Center[1], Z: (b.Heights[0] + b.Heights[1]) / 2},
				Orientation: quaternion(yawed(b.Heading)),
			},
			Scale: msgs.Vector3{X: b.Size[0], Y: b.Size[1], Z: b.Heights[1] - b.Heights[0]},
		})
	}
	return array
}

// Next returns when, on the robot's clock, Due will next have work to do.
func (s *Sensors) Next() time.Duration {
	next := min(s.states.next(), s.nextState(), s.clouds.next(), s.marks.next(), s.fixes.next())
	for i := range s.scans {
		next = min(next, s.scans[i].next())
	}
	if len(s.underWay) > 0 {
		next = min(next, s.underWay[0].arrival)
	}
	return next
}

// nextState returns when the first of the states under way arrives.
func (s *Sensors) nextState() time.Duration {
	if len(s.late) == 0 {
		return never
	}
	return s.late[0].Stamp + seconds(s.robot.body.StateDelay)
}

// Due returns the states, scans, clouds, movers' markers and localiser's transforms that have arrived when the robot's
// clock reads now. The robot must have advanced to then. Stamps are on that clock, plus offset.
func (s *Sensors) Due(now, offset time.Duration) (arrived []msgs.Message) {
	header := func(stamp time.Duration, frame string) msgs.Header {
		return msgs.Header{Stamp: msgs.TimeAt(int64(stamp + offset)), FrameID: frame}
	}
	if s.states.due(now) {
		if o, delivered := s.robot.Observe(); delivered {
			s.late = append(s.late, o)
		}
	}
	for ; s.nextState() <= now; s.late = s.late[1:] {
		arrived = append(arrived, odometry(header(s.late[0].Stamp, s.stateFrame()), path.Join(s.namespace, BodyFrame), s.late[0]))
	}
	if s.fixes.due(now) {
		s.post(now, s.fix(msgs.TimeAt(int64(s.robot.now+offset))))
	}
	for i, laser := range s.lasers {
		if !s.scans[i].due(now) {
			continue
		}
		if scan, delivered := s.robot.scan(laser); delivered {
			m := laserScan(header(scan.Stamp, s.laserFrame(i)), scan)
			m.ScanTime = float32(1 / laser.Rate)
			s.post(now+seconds(laser.Delay), m)
		}
	}
	if s.clouds.due(now) {
		if points, delivered := s.robot.cloud(); delivered {
			s.post(now, sensormsg.Cloud(header(s.robot.now, s.lidarFrame()), points))
		}
	}
	if s.marks.due(now) {
		if array := s.track(header(s.robot.now, s.sceneFrame())); len(array.Markers) > 0 {
			s.post(now, array)
		}
	}
	for ; len(s.underWay) > 0 && s.underWay[0].arrival <= now; s.underWay = s.underWay[1:] {
		arrived = append(arrived, s.underWay[0].message)
	}
	return arrived
}

func (s *Sensors) post(arrival time.Duration, m msgs.Message) {
	i := len(s.underWay)
	for i > 0 && s.underWay[i-1].arrival > arrival {
		i--
	}
	s.underWay = slices.Insert(s.underWay, i, lateMessage{arrival, m})
}

// track returns a marker for each mover that is there, and deletes those that have left.
func (s *Sensors) track(header msgs.Header) *msgs.MarkerArray {
	array, scenario := new(msgs.MarkerArray), s.robot.scenario
	for i, m := range scenario.Movers {
		at, present := m.At(s.robot.now.Seconds())
		if !present && !s.tracked[i] {
			continue
		}
		o := controller.Obstacle{Radius: m.Radius, Cylinder: true}
		for axis, v := range at {
			o.Center[axis] = v + scenario.Tracker.Noise*s.random.NormFloat64()
		}
		marker := marker(header, "movers", i, o, s.markerHeight())
		if s.tracked[i] = present; !present {
			marker.Action = msgs.MarkerDelete
		}
		array.Markers = append(array.Markers, marker)
	}
	return array
}

const (
	// mapResolution is the side of a map's cells, in m, as Nav2's usually are.
	mapResolution = 0.05
	maxMapCells   = 4000 * 4000
)

// mapBounds returns the corner of the map, and its cells along each axis. It holds the scene,
// the start and the goals, with a border.
func (s *Scenario) mapBounds() (corner, cells [2]float64) {
	const border = 1 // m
	things := s.solids()
	for _, p := range append([][]float64{s.Start, s.Goal}, s.Then...) {
		things = append(things, prism(0, plane(p)))
	}
	for axis := range corner {
		low, high := math.Inf(1), math.Inf(-1)
		for _, thing := range things {
			from, to := thing.extent(axis)
			low, high = min(low, from), max(high, to)
		}
		corner[axis], cells[axis] = low-border, math.Ceil((high-low+2*border)/mapResolution)
	}
	return corner, cells
}

// Map returns a map of what stands still. A cell is occupied if anything in it is low enough to touch the robot.
func (s *Sensors) Map() *sensormsg.OccupancyGrid {
	const occupied = 100
	corner, cells := s.robot.scenario.mapBounds()
	m := &sensormsg.OccupancyGrid{
		Header: msgs.Header{FrameID: s.sceneFrame()}, Resolution: mapResolution, Width: uint32(cells[0]), Height: uint32(cells[1]),
		Origin: msgs.Pose{Position: msgs.Vector3{X: corner[0], Y: corner[1]}, Orientation: msgs.Quaternion{W: 1}},
		Data:   make([]byte, int(cells[0]*cells[1])),
	}
	square := Box{Size: [2]float64{mapResolution, mapResolution}}
	for _, thing := range s.robot.solids {
		if s.robot.passesUnder(&thing) {
			continue
		}
		var first, last [2]int
		for axis := range corner {
			from, to := thing.extent(axis)
			first[axis], last[axis] = int((from-corner[axis])/mapResolution), int((to-corner[axis])/mapResolution)
		}
		for j := first[1]; j <= last[1]; j++ {
			for i := first[0]; i <= last[0]; i++ {
				square.Center = [2]float64{corner[0] + (float64(i)+0.5)*mapResolution, corner[1] + (float64(j)+0.5)*mapResolution}
				if separation(square.solid().core, thing.core) < thing.radius-1e-9 {
					m.Data[j*int(m.Width)+i] = occupied
				}
			}
		}
	}
	return m
}
