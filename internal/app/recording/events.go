package recording

import (
	"fmt"
	"iter"
	"path"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
)

// Input is which of the node's inputs a message is for: the name of its topic.
type Input string

// The inputs, in the order in which those of one instant are delivered.
const (
	StaticTransforms Input = "tf_static"
	Transforms       Input = "tf"
	State            Input = "odom" // an Odometry or a PoseStamped
	Command          Input = "cmd"  // as the robot was sent it
	Obstacles        Input = "obstacles"
	Scan             Input = "scan"
	Points           Input = "points"
	Map              Input = "map"
	Goal             Input = "goal_pose"
	Route            Input = "plan"
	// Waypoint is a goal taken from where the robot went, in a recording without any.
	Waypoint Input = "waypoint"
)

// Event is a message as it arrived, on the recording's one clock.
type Event struct {
	Time  time.Duration
	Input Input
	// Message is valid until the next event.
	Message msgs.Message
}

// A feed hands on one input's events in order, until yield returns false.
type feed func(yield func(Event) bool) error

// cursor is a feed with its next event at hand, if it is live. After that, err is why the feed ended.
type cursor struct {
	next  func() (Event, bool)
	event Event
	live  bool
	err   error
}

func (c *cursor) advance() error {
	c.event, c.live = c.next()
	return c.err
}

// Events visits in time order what the node would have received, from the first state to the last,
// less the topics to ignore, until visit returns false. [Recording.Fit] must have read the recording first.
//
// Each topic is read by a pass of its own, so the order of storage does not matter.
func (r *Recording) Events(ignore []string, visit func(Event) bool) error {
	if err := r.checkIgnored(ignore); err != nil {
		return err
	}
	r.hasGoals = false
	topic := func(input Input, m msgs.Message) feed { return r.topicEvents(input, m, ignore) }
	return r.merge(visit,
		topic(StaticTransforms, new(msgs.TFMessage)), topic(Transforms, new(msgs.TFMessage)),
		r.stateEvents, r.commandEvents,
		topic(Obstacles, new(msgs.MarkerArray)), topic(Scan, new(msgs.LaserScan)),
		topic(Points, new(sensormsg.PointCloud2)), topic(Map, new(sensormsg.OccupancyGrid)),
		topic(Goal, new(msgs.PoseStamped)), topic(Route, new(msgs.Path)), r.waypoints)
}

// merge visits the earliest event of the feeds while states last. What precedes the first
// state still holds, and is delivered with it; but for scans and clouds, which are stale.
func (r *Recording) merge(visit func(Event) bool, feeds ...feed) error {
	r.progress = nil // it would hear of every pass
	var cursors []*cursor
	states := new(cursor)
	for _, f := range feeds {
		c := new(cursor)
		next, stop := iter.Pull(func(yield func(Event) bool) { c.err = f(yield) })
		defer stop()
		c.next = next
		if err := c.advance(); err != nil {
			return err
		}
		if c.event.Input == State {
			states = c
		}
		cursors = append(cursors, c)
	}
	start := states.event.Time
	for now := start; states.live; {
		var first *cursor
		for _, c := range cursors {
			if c.live && (first == nil || c.event.Time < first.event.Time) {
				first = c
			}
		}
		event := first.event
		stale := event.Time < start && (event.Input == Scan || event.Input == Points)
		now = max(now, event.Time)
		event.Time = now
		if !stale && !visit(event) {
			return nil
		}
		if err := first.advance(); err != nil {
			return err
		}
	}
	return nil
}

func (r *Recording) checkIgnored(ignore []string) error {
	var names []string
	if r.bag != nil {
		for _, topic := range r.bag.Topics() {
			names = append(names, topic.Name)
		}
	}
	for _, name := range ignore {
		if !slices.ContainsFunc(names, func(topic string) bool { return named(topic, name) }) {
			return fmt.Errorf("--ignore %s: %s has no such topic%s", name, r.path, suggest.Hint(name, names))
		}
	}
	return nil
}

// inOrder visits a stream's samples in the order of the first pass.
func (r *Recording) inOrder(st *stream, visit func(*sample) bool) error {
	var held backlog
	more := true
	err := r.source.read(func(s *stream) bool { return s == st }, func(_ *stream, s *sample) bool {
		more = s.broken || !held.add(s) || held.release(held.settled(), visit)
		return more
	})
	if err == nil && more {
		held.release(maxNanos, visit)
	}
	return err
}

// eachState visits the states between From and To, with their times. visit is
// not called again once it has returned false.
func (r *Recording) eachState(visit func(s *sample, t int64) bool) error {
	var clock stateClock
	var from, to int64
	return r.inOrder(r.state, func(s *sample) bool {
		first := !clock.started
		t, placed := clock.place(s)
		if first {
			from, to = r.options.span(t)
		}
		return !placed || t < from || t <= to && visit(s, t)
	})
}

func (r *Recording) stateEvents(yield func(Event) bool) error {
	var (
		odometry msgs.Odometry
		pose     msgs.PoseStamped
	)
	return r.eachState(func(s *sample, t int64) bool {
		header := msgs.Header{Stamp: msgs.TimeAt(t), FrameID: r.state.frame}
		event := Event{Time: time.Duration(max(t, r.clock.at(s.log))), Input: State, Message: &pose}
		if pose.Header, pose.Pose = header, s.pose; r.state.hasTwist {
			odometry.Header, odometry.ChildFrameID, odometry.Pose, odometry.Twist = header, r.state.body, s.pose, s.twist
			event.Message = &odometry
		}
		return yield(event)
	})
}

func (r *Recording) commandEvents(yield func(Event) bool) error {
	if r.command == nil {
		return nil
	}
	return r.inOrder(r.command, func(s *sample) bool {
		t := r.clock.commandTime(s)
		return yield(Event{time.Duration(t), Command, s.commandMessage(r.command.message, t)})
	})
}

// waypoints gives as the goal where the robot was one horizon later. It renews
// the goal halfway there or, in mode once, when that horizon is over.
func (r *Recording) waypoints(yield func(Event) bool) error {
	if r.hasGoals {
		return nil
	}
	const shortestLead = 2 // s
	lead := int64(max(shortestLead, float64(r.settings.Horizon)*r.settings.Dt) * 1e9)
	period := lead / 2
	if r.settings.Mode == controller.Once {
		period = lead
	}
	goal := msgs.PoseStamped{Header: msgs.Header{FrameID: r.state.frame}}
	var (
		last     msgs.Pose
		start    int64
		due      int64 // the time of the state that is the next goal
		started  bool
		finished bool
	)
	offer := func(at msgs.Pose, t int64) bool {
		if r3.Norm(r3.Sub(r3.Vec(at.Position), r3.Vec(goal.Pose.Position))) > r.settings.Goal.Tolerance {
			t = max(start, t)
			goal.Header.Stamp, goal.Pose = msgs.TimeAt(t), at
			finished = !yield(Event{time.Duration(t), Waypoint, &goal})
		}
		return !finished
	}
	err := r.eachState(func(s *sample, t int64) bool {
		if !(r3.Norm2(r3.Vec(s.pose.Position)) < 1e16) {
			return true
		}
		if last, _ = r.base.Carry(s.pose, s.twist); !started {
			started, start, due, goal.Pose = true, t, t+lead, last
		}
		if t < due {
			return true
		}
		due = max(due+period, t)
		return offer(last, t-lead)
	})
	if err == nil && started && !finished {
		offer(last, due-lead)
	}
	return err
}

// inputTopic finds the topic that a node beside the state's publisher would
// subscribe to: the one of that name and type in the nearest namespace.
func (r *Recording) inputTopic(input Input, like msgs.Message, ignore []string) (best bag.Topic, found bool) {
	name := string(input)
	if input == Map {
		name = r.settings.Sensors.MapTopic
	}
	if r.bag == nil || name == "" {
		return best, false
	}
	for _, topic := range r.bag.Topics() {
		namespace, matches := strings.CutSuffix(path.Join("/", topic.Name), path.Join("/", name))
		if matches && ofType([]msgs.Message{like}, topic.Type) != nil && topic.Encoding == "cdr" &&
			strings.HasPrefix(path.Join("/", r.state.name), namespace+"/") && len(topic.Name) > len(best.Name) &&
			!slices.ContainsFunc(ignore, func(flag string) bool { return named(topic.Name, flag) }) {
			best, found = topic, true
		}
	}
	return best, found
}

func (r *Recording) topicEvents(input Input, message msgs.Message, ignore []string) feed {
	return func(yield func(Event) bool) error {
		return r.eachMessage(input, message, ignore, func(topic string, logTime int64, ok bool) bool {
			if !ok || logTime < 0 || logTime > maxNanos {
				r.warn("some messages of %s cannot be decoded, and are left out", topic)
				return true
			}
			r.hasGoals = r.hasGoals || input == Goal || input == Route
			return yield(Event{time.Duration(r.clock.at(logTime)), input, message})
		})
	}
}

// eachMessage decodes those of an input into message, if the recording has the topic, until visit returns false.
func (r *Recording) eachMessage(input Input, message msgs.Message, ignore []string, visit func(topic string, logTime int64, ok bool) bool) error {
	topic, found := r.inputTopic(input, message, ignore)
	if !found {
		return nil
	}
	for m, err := range r.bag.Messages(func(t bag.Topic) bool { return t == topic }) {
		if err != nil || !visit(topic.Name, m.LogTime, msgs.Unmarshal(m.Data, message) == nil) {
			return err
		}
	}
	return nil
}
