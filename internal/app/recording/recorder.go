package recording

import (
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// The topics of the bags that we write: the node's, in the root namespace.
const (
	TopicOdometry    = "/odom"
	TopicGoal        = "/goal_pose"
	TopicTwist       = "/cmd_vel"
	TopicWrench      = "/cmd_wrench"
	TopicPolicy      = "/nrto_controller/policy"
	TopicDisturbance = "/nrto_controller/disturbance"
	TopicLearnt      = "/nrto_controller/learnt"
	TopicStatus      = "/nrto_controller/status"
	TopicPath        = "/nrto_controller/path"
	TopicTube        = "/nrto_controller/tube"
)

// CommandOutlet returns how our bags hold the commands.
func CommandOutlet(s *controller.Settings) wire.Outlet {
	switch {
	case sendsTargets(s):
		return wire.OutletOf(settings.MavrosPosition)
	case s.Model == controller.Quadcopter:
		return wire.OutletOf(settings.Wrench) // the same command as body rates, in a type that every ROS has
	case s.Node.CommandType == "auto":
		return wire.OutletOf("twist_stamped")
	}
	return wire.OutletOf(s.Node.CommandType)
}

// Publisher turns what a controller does into the messages that the node would send.
type Publisher struct {
	Controller *controller.Controller
	Bridge     *wire.Bridge
	// Publish takes each message, which it may keep.
	Publish func(topic string, now time.Duration, m msgs.Message)

	policy *controller.Policy
	status controller.Status
}

// Tick publishes a tick's command, the policy if it is new, and the status, the set
// and what was learnt at each step and each change. The status leaves out the solve's wall
// time, so that a run repeats byte for byte.
func (p *Publisher) Tick(now time.Duration, cmd controller.Command) {
	b := p.Bridge
	if !cmd.Silent {
		out := CommandOutlet(new(p.Controller.Settings()))
		p.Publish("/"+out.Topic, now, out.Message(msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: b.Body()}, &cmd))
	}
	r := b.Report(now)
	if r.Policy != p.policy {
		p.policy = r.Policy
		if r.Policy != nil {
			p.Publish(TopicPolicy, now, r.PolicyMessage())
		}
		p.Publish(TopicPath, now, r.PathMessage())
		p.Publish(TopicTube, now, r.TubeMessage())
	}
	r.Status.SolveTime = 0
	if s := r.Status; s.Steps != p.status.Steps || s.Phase != p.status.Phase || s.Reason != p.status.Reason {
		p.status = s
		p.Publish(TopicStatus, now, r.StatusMessage())
		p.Publish(TopicDisturbance, now, b.DisturbanceMessage(now, s))
		p.Publish(TopicLearnt, now, b.LearntMessage(now, s))
	}
}

// Recorder writes as a bag the run of a controller that is driven without
// messages, as in a simulation. Its first error is returned by Close.
type Recorder struct {
	Publisher
	writer *bag.Writer
	err    error
}

// NewRecorder begins a bag at path; see [bag.Create].
func NewRecorder(path string, c *controller.Controller) (*Recorder, error) {
	writer, err := bag.Create(path)
	if err != nil {
		return nil, err
	}
	r := &Recorder{writer: writer}
	r.Publisher = Publisher{Controller: c, Bridge: wire.InFrames(c, "odom", "base_link"), Publish: r.write}
	return r, nil
}

func (r *Recorder) write(topic string, now time.Duration, m msgs.Message) {
	if r.err == nil {
		r.err = r.writer.Write(topic, int64(now), m)
	}
}

// Close finishes the bag.
func (r *Recorder) Close() error {
	if r.err != nil {
		r.writer.Discard()
		return r.err
	}
	return r.writer.Close()
}
