//go:build ros

package simnode

import (
	"errors"
	"path"
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/simmsg"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/sim"
)

// sceneRate is how often a second the scene is sent again, for those who join late.
const sceneRate = 2

// sensors publishes what the robot knows, each topic at its own rate.
type sensors struct {
	*link
	robot           *sim.Robot
	rig             *sim.Sensors
	baseFrame       string
	odom, scene     *outlet
	tf              *outlet            // nil without tf2_msgs
	outlets         map[string]*outlet // of the rig's messages
	latched         []msgs.Message     // yet to be sent
	states, repeats metronome
	delayed         []controller.Observation
	markers         *msgs.MarkerArray
}

// metronome keeps a rate in Hz, and skips the beats that it is too late for.
type metronome struct {
	rate float64
	beat int64
}

func (m *metronome) due(now time.Duration) bool {
	current := int64(now.Seconds()*m.rate + 1e-6)
	if current < m.beat {
		return false
	}
	m.beat = current + 1
	return true
}

func newSensors(l *link, robot *sim.Robot) *sensors {
	scenario := robot.Scenario()
	// Robots in several namespaces share /tf, so their own frames carry the namespace.
	namespace := strings.TrimPrefix(path.Dir(l.node.Name()), "/")
	s := &sensors{
		link: l, robot: robot, rig: sim.NewSensors(robot, namespace), baseFrame: path.Join(namespace, simmsg.BodyFrame),
		states: metronome{rate: scenario.Body.StateRate}, repeats: metronome{rate: sceneRate},
		odom: l.advertise("odom", new(msgs.Odometry), rcl.QoS{}), outlets: map[string]*outlet{},
	}
	s.markers = s.rig.Scene()
	offer := func(way string, like msgs.Message, qos rcl.QoS) {
		if topic := simmsg.Topic(like); scenario.Senses(way) {
			s.outlets[topic] = l.advertise(topic, like, qos)
		}
	}
	offer(sim.ByMarkers, s.markers, rcl.QoS{})
	offer(sim.ByLaser, new(msgs.LaserScan), rcl.QoS{BestEffort: true})
	offer(sim.ByPoints, new(sensormsg.PointCloud2), rcl.QoS{BestEffort: true})
	offer(sim.ByMap, new(sensormsg.OccupancyGrid), rcl.QoS{Depth: 1, TransientLocal: true})
	if s.scene = s.outlets[simmsg.Topic(s.markers)]; s.scene == nil {
		s.scene = l.advertise("~/scene", s.markers, rcl.QoS{})
	}
	if scenario.Senses(sim.ByMap) {
		s.latched = append(s.latched, s.rig.Map())
	}
	mounts := s.rig.Mounts()
	if s.tf, s.outlets[simmsg.Topic(mounts)] = l.advertiseTF(); s.tf != nil {
		s.latched = append(s.latched, mounts)
		s.outlets[simmsg.MovingTransforms] = s.tf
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
		s.outlets[simmsg.Topic(m)].send(m)
	}
	s.latched = nil
	if s.states.due(elapsed) {
		if o, delivered := s.robot.Observe(); delivered {
			s.delayed = append(s.delayed, o)
		}
	}
	for len(s.delayed) > 0 && (elapsed-s.delayed[0].Stamp).Seconds() >= s.robot.Scenario().Body.StateDelay {
		o := s.delayed[0]
		s.delayed = s.delayed[1:]
		header := msgs.Header{Stamp: msgs.TimeAt(int64(s.now - elapsed + o.Stamp)), FrameID: s.rig.StateFrame()}
		odometry := simmsg.Odometry(header, s.baseFrame, o)
		s.odom.send(odometry)
		if s.tf != nil {
			s.tf.send(simmsg.Transform(header, s.baseFrame, odometry.Pose))
		}
	}
	for _, m := range s.rig.Due(elapsed, s.now-elapsed) {
		if scan, ok := m.(*msgs.LaserScan); ok && s.tf == nil {
			scan.Header.FrameID = s.baseFrame
		}
		s.outlets[simmsg.Topic(m)].send(m)
	}
	if s.repeats.due(elapsed) {
		s.scene.send(s.markers)
	}
}
