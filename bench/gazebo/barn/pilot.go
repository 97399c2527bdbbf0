//go:build ros

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/nrto-go/nrto/bench/gazebo"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

const (
	topicClock  = "/clock"
	topicScan   = "/scan"
	topicMounts = "/tf_static"
	// retryPeriod is how often /clock, which is best effort, is sent until it is answered.
	retryPeriod = 50 * time.Millisecond
	// restPoll is how often the controller is looked at while it works.
	restPoll = 2 * time.Millisecond
)

// pilot is nrto_controller, and the robot's end of its topics. It keeps the first error, which wait returns.
type pilot struct {
	*process
	executor *rcl.Executor
	outlets  map[string]*rcl.Publisher
	bag      *bag.Writer // nil unless the run is kept
	buf      []byte
	err      error

	now         msgs.Time
	began       time.Duration // the controller's processor time when the clock last moved
	twist       msgs.TwistStamped
	answered    bool // a command has come that is stamped now, and command is the first
	command     [2]float64
	status      msgs.Status
	learnt      msgs.Learnt
	predictions msgs.MarkerArray
}

func startPilot(j *job, log *os.File, recorder *bag.Writer) (*pilot, error) {
	args := []string{"--ros-args", "--params-file", j.Params}
	// Gazebo may take longer over a turn than the controller lets a clock stand still.
	for _, setting := range append([]string{"use_sim_time:=true", "command.type:=twist_stamped", "state_timeout:=20.0"}, j.Overrides...) {
		args = append(args, "-p", setting)
	}
	process, err := start(exec.Command("nrto_controller", args...), log)
	return &pilot{process: process, outlets: map[string]*rcl.Publisher{}, bag: recorder}, err
}

// connect returns once the controller hears every topic, and has sent a command and its status.
func (p *pilot) connect() error {
	node, err := rcl.NewNode("jackal", []string{name}) // it ends with the process
	if err != nil {
		return err
	}
	if p.executor, err = node.NewExecutor(); err != nil {
		return err
	}
	for topic, like := range map[string]msgs.Message{
		topicClock: new(msgs.Clock), topicScan: new(msgs.LaserScan), topicMounts: new(msgs.TFMessage),
		recording.TopicOdometry: new(msgs.Odometry), recording.TopicGoal: new(msgs.PoseStamped),
	} {
		if p.outlets[topic], err = node.NewPublisher(topic, like.TypeName(), rcl.QoS{TransientLocal: topic == topicMounts}); err != nil {
			return err
		}
	}
	p.subscribe(recording.TopicTwist, &p.twist, func() bool {
		first := !p.answered && p.twist.Header.Stamp == p.now
		if first {
			p.answered, p.command = true, [2]float64{p.twist.Twist.Linear.X, p.twist.Twist.Angular.Z}
		}
		return first
	})
	always := func() bool { return true }
	p.subscribe(recording.TopicStatus, &p.status, always)
	p.subscribe(recording.TopicLearnt, &p.learnt, always)
	p.subscribe("/nrto_controller/predictions", &p.predictions, always)
	return p.wait("connected", func() bool {
		for _, outlet := range p.outlets {
			if outlet.Matched() == 0 {
				return false
			}
		}
		return p.answered && p.status.Phase != ""
	}, func() {})
}

// subscribe decodes each message of a topic into m, and records it if take says so.
func (p *pilot) subscribe(topic string, m msgs.Message, take func() bool) {
	_, err := p.executor.Subscribe(topic, m.TypeName(), rcl.QoS{}, func(data []byte) {
		if p.fail(msgs.Unmarshal(data, m)); take() {
			p.record(topic, m, data)
		}
	})
	p.fail(err)
}

func (p *pilot) fail(err error) { p.err = cmp.Or(p.err, err) }

func (p *pilot) record(topic string, m msgs.Message, data []byte) {
	if p.bag != nil && topic != topicClock && p.now != (msgs.Time{}) {
		p.fail(p.bag.WriteRaw(topic, m, p.now.Nanos(), data))
	}
}

func (p *pilot) send(topic string, m msgs.Message) {
	p.buf = msgs.Append(p.buf[:0], m)
	p.fail(p.outlets[topic].Publish(p.buf))
	p.record(topic, m, p.buf)
}

// wait takes messages until done. It calls prompt at once, and again whenever retryPeriod has passed.
func (p *pilot) wait(what string, done func() bool, prompt func()) error {
	var prompted time.Time
	for began := time.Now(); !done(); {
		if time.Since(began) > patience {
			return fmt.Errorf("the controller has not %s in %v", what, patience)
		}
		if time.Since(prompted) >= retryPeriod {
			prompted = time.Now()
			prompt()
		}
		if err := errors.Join(p.executor.Spin(retryPeriod), p.check(), p.err); err != nil {
			return err
		}
	}
	return p.err
}

// tick moves the clock, and returns the command that the controller then makes of the readings so far.
func (p *pilot) tick(now msgs.Time) ([2]float64, error) {
	p.now, p.answered, p.began = now, false, p.used()
	err := p.wait("sent a command", func() bool { return p.answered }, func() { p.send(topicClock, &msgs.Clock{Clock: now}) })
	return p.command, err
}

// think lets the controller work until it rests, or until it has used the processor time that one core
// has between two turns. So a plan comes as late as on a robot, whatever else the machine is doing.
func (p *pilot) think() (late bool) {
	for resting := false; !resting && !late; {
		time.Sleep(restPoll)
		resting = p.resting()
		late = !resting && p.used()-p.began >= gazebo.Period
	}
	p.fail(p.executor.Spin(0))
	return late
}

// movers returns how many things the controller takes to be moving.
func (p *pilot) movers() (count int) {
	for _, m := range p.predictions.Markers {
		if m.Namespace == "movers" {
			count++
		}
	}
	return count
}
