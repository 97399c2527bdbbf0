package recording

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// bagSource decodes the topics whose types suit the model.
type bagSource struct {
	reader   *bag.Reader
	settings *controller.Settings
	streams  map[bag.Topic]*stream
}

func stateMessages() []msgs.Message {
	return []msgs.Message{new(msgs.Odometry), new(msgs.PoseStamped), new(msgs.PoseWithCovarianceStamped)}
}

func commandMessages(model string) []msgs.Message {
	if model == controller.Quadcopter {
		return []msgs.Message{new(msgs.WrenchStamped), new(msgs.AttitudeTarget), new(flightmsg.PositionTarget)}
	}
	return []msgs.Message{new(msgs.Twist), new(msgs.TwistStamped)}
}

// ofType returns the message that has the named type, or nil. Early bags leave
// out the "msg/".
func ofType(messages []msgs.Message, name string) msgs.Message {
	for _, m := range messages {
		if m.TypeName() == name || strings.Replace(m.TypeName(), "/msg/", "/", 1) == name {
			return m
		}
	}
	return nil
}

// isGoal reports whether a topic of poses says where to go, not where the robot is.
func isGoal(topic string) bool {
	return strings.Contains(path.Base(topic), "goal") || strings.Contains(topic, "setpoint") || path.Base(topic) == "initialpose"
}

// streamOf returns nil for a topic that holds neither states nor commands.
func (s *bagSource) streamOf(topic bag.Topic) *stream {
	if st, known := s.streams[topic]; known {
		return st
	}
	var st *stream
	if m := ofType(slices.Concat(stateMessages(), commandMessages(s.settings.Model)), topic.Type); m != nil {
		st = &stream{name: topic.Name, message: m, isState: true}
		switch m.(type) {
		case *msgs.Odometry:
			st.hasTwist = true
		case *msgs.PoseStamped:
			st.aside, st.reserve = isGoal(topic.Name), s.settings.Model == controller.Quadcopter
		case *msgs.PoseWithCovarianceStamped:
			st.aside, st.reserve = isGoal(topic.Name), true
		default:
			st.isState, st.reserve = false, st.holdsTargets() != sendsTargets(s.settings)
		}
	}
	s.streams[topic] = st
	return st
}

func (s *bagSource) read(want func(*stream) bool, visit func(*stream, *sample) bool) error {
	met := map[*bag.Topic]*stream{} // quicker than by value
	var out sample
	for m, err := range s.reader.Messages(func(t bag.Topic) bool { st := s.streamOf(t); return st != nil && want(st) }) {
		if err != nil {
			return err
		}
		st := met[m.Topic]
		if st == nil {
			if m.Topic.Encoding != "cdr" {
				return fmt.Errorf("%s is serialized as %q, and only \"cdr\" can be read", m.Topic.Name, m.Topic.Encoding)
			}
			st = s.streamOf(*m.Topic)
			met[m.Topic] = st
		}
		out = sample{log: m.LogTime, broken: m.LogTime < 0 || m.LogTime > maxNanos || msgs.Unmarshal(m.Data, st.message) != nil}
		if !out.broken {
			out.fill(st, st.message)
		}
		if !visit(st, &out) {
			break
		}
	}
	return nil
}

// fill takes what a sample keeps of m, and gives st the frames of its first state. A command is packed
// into the room that a sample has for a state.
func (s *sample) fill(st *stream, m msgs.Message) {
	var header msgs.Header
	var body string
	switch m := m.(type) {
	case *msgs.Odometry:
		header, body, s.pose, s.twist = m.Header, m.ChildFrameID, m.Pose, m.Twist
	case *msgs.PoseStamped:
		header, s.pose = m.Header, m.Pose
	case *msgs.PoseWithCovarianceStamped:
		header, s.pose = m.Header, m.Pose
	case *msgs.Twist:
		s.twist = *m
	case *msgs.TwistStamped:
		header, s.twist = m.Header, m.Twist
	case *msgs.WrenchStamped:
		header, s.twist = m.Header, msgs.Twist{Linear: m.Force, Angular: m.Torque}
	case *msgs.AttitudeTarget:
		header, s.twist = m.Header, msgs.Twist{Linear: msgs.Vector3{X: float64(m.TypeMask), Z: float64(m.Thrust)}, Angular: m.BodyRate}
	case *flightmsg.PositionTarget:
		rest := msgs.Quaternion{X: float64(m.CoordinateFrame), Y: float64(m.TypeMask), Z: float64(m.Yaw)}
		header, s.pose, s.twist = m.Header, msgs.Pose{Position: m.Position, Orientation: rest}, msgs.Twist{Linear: m.Velocity, Angular: m.Acceleration}
	}
	if s.stamp = header.Stamp.Nanos(); st.frame == "" {
		st.frame, st.body = header.FrameID, body
	}
}

// commandMessage undoes fill: it writes the command into m, which is of its
// stream's type, with a new stamp.
func (s *sample) commandMessage(m msgs.Message, stamp int64) msgs.Message {
	header, t := msgs.Header{Stamp: msgs.TimeAt(stamp)}, s.twist
	switch m := m.(type) {
	case *msgs.Twist:
		*m = t
	case *msgs.TwistStamped:
		*m = msgs.TwistStamped{Header: header, Twist: t}
	case *msgs.WrenchStamped:
		*m = msgs.WrenchStamped{Header: header, Force: t.Linear, Torque: t.Angular}
	case *msgs.AttitudeTarget:
		*m = msgs.AttitudeTarget{
			Header: header, TypeMask: uint8(t.Linear.X), Orientation: wire.Orientation(0, 0, 0), BodyRate: t.Angular, Thrust: float32(t.Linear.Z),
		}
	case *flightmsg.PositionTarget:
		rest := s.pose.Orientation
		*m = flightmsg.PositionTarget{
			Header: header, CoordinateFrame: uint8(rest.X), TypeMask: uint16(rest.Y), Yaw: float32(rest.Z),
			Position: s.pose.Position, Velocity: t.Linear, Acceleration: t.Angular,
		}
	}
	return m
}

func (s *bagSource) warnings() []string { return s.reader.Warnings() }

func (s *bagSource) lack(states bool) error {
	const maxListed = 12
	what, types, hint := "odometry or poses", stateMessages(), ""
	if !states {
		what, types = "commands for a "+s.settings.Model, commandMessages(s.settings.Model)
	}
	var wanted, listed []string
	for _, m := range types {
		wanted = append(wanted, path.Base(m.TypeName()))
	}
	topics := s.reader.Topics()
	for i, t := range topics {
		if i < maxListed {
			listed = append(listed, fmt.Sprintf("%s (%s)", t.Name, path.Base(t.Type)))
		}
		for _, other := range []string{controller.Unicycle, controller.Quadcopter} {
			if !states && other != s.settings.Model && ofType(commandMessages(other), t.Type) != nil {
				hint = fmt.Sprintf(". %s suits a %s: give --params with model: %s", t.Name, other, other)
			}
		}
	}
	if len(topics) > maxListed {
		listed = append(listed, fmt.Sprintf("and %d more", len(topics)-maxListed))
	}
	if len(topics) == 0 {
		return errors.New("it holds no " + what + ", nor any topic")
	}
	return fmt.Errorf("it holds no %s: no message of type %s. Its topics are %s%s",
		what, strings.Join(wanted, " or "), strings.Join(listed, ", "), hint)
}

var errTargets = fmt.Errorf("%w for a fit: the commands are position setpoints, and an autopilot's response is learnt as it flies; "+
	"run nrto replay with -p disturbance.memory:=FILE", estimator.ErrNoData)

func sendsTargets(s *controller.Settings) bool { return settings.SendsTargets(s.Node.CommandType) }

// holdsTargets reports whether there is a stream, and it is of position setpoints for an autopilot.
func (st *stream) holdsTargets() (targets bool) {
	if st != nil {
		_, targets = st.message.(*flightmsg.PositionTarget)
	}
	return targets
}

// CommandType returns the command.type of the settings, or one that suits the recorded commands
// if that does not. [Recording.Fit] must have read the recording first.
func (r *Recording) CommandType() string {
	switch targets := r.command.holdsTargets(); {
	case targets == sendsTargets(&r.settings):
		return r.settings.Node.CommandType
	case targets:
		return settings.MavrosPosition
	}
	return settings.Wrench
}
