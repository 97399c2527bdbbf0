//go:build ros

package simnode

import (
	"errors"
	"path"
	"strings"
	"time"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/sim"
)

// scenePeriod passes before the scene is sent again, for those who join late.
const scenePeriod = 500 * time.Millisecond

// sensors publishes what the robot knows, each topic at its own rate.
type sensors struct {
	*link
	rig       *sim.Sensors
	baseFrame string
	scene     *outlet
	tf        *outlet            // nil without tf2_msgs
	outlets   map[string]*outlet // of the rig's messages
	latched   []msgs.Message     // yet to be sent
	nextScene time.Duration
	markers   *msgs.MarkerArray
}

func newSensors(l *link, robot *sim.Robot) *sensors {
	scenario := robot.Scenario()
	// Robots in several namespaces share /tf, so their own frames carry the namespace.
	namespace := strings.TrimPrefix(path.Dir(l.node.Name()), "/")
	s := &sensors{
		link: l, rig: sim.NewSensors(robot, namespace), baseFrame: path.Join(namespace, sim.BodyFrame),
		outlets: map[string]*outlet{"odom": l.advertise("odom", new(msgs.Odometry), rcl.QoS{})},
	}
	s.markers = s.rig.Scene()
	offer := func(way string, like msgs.Message, qos rcl.QoS) {
		if topic := sim.Topic(like); scenario.Senses(way) {
			s.outlets[topic] = l.advertise(topic, like, qos)
		}
	}
	offer(sim.ByMarkers, s.markers, rcl.QoS{})
	offer(sim.ByLaser, new(msgs.LaserScan), rcl.QoS{BestEffort: true})
	offer(sim.ByPoints, new(sensormsg.PointCloud2), rcl.QoS{BestEffort: true})
	offer(sim.ByMap, new(sensormsg.OccupancyGrid), rcl.QoS{Depth: 1, TransientLocal: true})
	if s.scene = s.outlets[sim.Topic(s.markers)]; s.scene == nil {
		s.scene = l.advertise("~/scene", s.markers, rcl.QoS{})
	}
	if scenario.Senses(sim.ByMap) {
		s.latched = append(s.latched, s.rig.Map())
	}
	mounts := s.rig.Mounts()
	if s.tf, s.outlets[sim.Topic(mounts)] = l.advertiseTF(); s.tf != nil {
		s.latched = append(s.latched, mounts)
		s.outlets["/tf"] = s.tf
	} else if scenario.Localised() {
		l.fail(errors.New("without tf2_msgs there is no transform from map to odom, which markers and maps need when body.odometry is set"))
	} else if laser := scenario.Body.Laser; len(mounts.Transforms) > 1 || scenario.Senses(sim.ByLaser) && (laser.Mount != [3]float64{} || laser.Yaw != 0) {
		l.fail(errors.New("without tf2_msgs the only sensor that can be simulated is one laser at the robot's centre"))
	}
	return s
}

// publish sends what is due when the robot's clock reads elapsed.
func (s *sensors) publish(elapsed time.Duration) {
	for _, m := range s.latched {
		s.outlets[sim.Topic(m)].send(m)
	}
	s.latched = nil
	for _, m := range s.rig.Due(elapsed, s.now-elapsed) {
		if scan, ok := m.(*msgs.LaserScan); ok && s.tf == nil {
			scan.Header.FrameID = s.baseFrame
		}
		s.outlets[sim.Topic(m)].send(m)
		if state, ok := m.(*msgs.Odometry); ok && s.tf != nil {
			s.tf.send(sim.Transform(state.Header, s.baseFrame, state.Pose))
		}
	}
	if elapsed >= s.nextScene {
		s.scene.send(s.markers)
		s.nextScene = elapsed + scenePeriod
	}
}
