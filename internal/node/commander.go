//go:build ros

package node

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/graph"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

// The last command goes out several times, for a subscriber that is best effort and may lose one.
const (
	farewells   = 3
	farewellGap = 20 * time.Millisecond
	ackTimeout  = 150 * time.Millisecond
)

// commander is the only way to the robot. It is safe for concurrent use and never needs the owner,
// so that it can stop the robot whatever state that is in.
type commander struct {
	ros    *rcl.Node
	clock  *clock
	types  []wire.Output
	topics []graph.Topic // of each type

	mu         sync.Mutex
	present    int // index into types
	auto       bool
	publishers []*rcl.Publisher // of its topics; nil once the last command has gone
	frame      string
	safe       controller.Command
	safeSent   int       // safe commands in a row
	lastTurn   time.Time // of the command path
	buf        []byte
}

func newCommander(ros *rcl.Node, clock *clock, s controller.Settings, safe controller.Command) (*commander, error) {
	c := &commander{ros: ros, clock: clock, frame: "base_link", safe: safe}
	for _, t := range wire.Outputs {
		// Some types can be neither changed to nor changed from.
		if t.Model != s.Model || settings.CheckCommandType(s.Node.CommandType, t.Name) != nil {
			continue
		}
		topic := cmp.Or(s.Nav.CommandTopic, t.Outlets[0].Topic)
		resolved, err := ros.Resolve(topic)
		if err != nil {
			return nil, err
		}
		c.types = append(c.types, t)
		c.topics = append(c.topics, graph.Topic{Name: topic, Resolved: resolved, Type: t.Outlets[0].Blank().TypeName()})
	}
	c.present, c.auto = c.index(s.Node.CommandType)
	return c, c.advertise(c.present)
}

// index finds a value of command.type. For auto it gives the present type.
func (c *commander) index(name string) (i int, auto bool) {
	if i = slices.IndexFunc(c.types, func(t wire.Output) bool { return t.Name == name }); i < 0 {
		return c.present, true
	}
	return i, false
}

func (c *commander) advertise(i int) error {
	c.publishers = nil
	for j, out := range c.types[i].Outlets {
		if j == 0 {
			out.Topic = c.topics[i].Name
		}
		p, err := c.ros.NewPublisher(out.Topic, out.Blank().TypeName(), rcl.QoS{})
		if err != nil {
			return err
		}
		c.publishers = append(c.publishers, p)
	}
	return nil
}

// check refuses a value of command.type whose message is not installed.
func (c *commander) check(name string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	i, _ := c.index(name)
	return rcl.CheckType(c.topics[i].Type)
}

// configure takes a value of command.type, or refuses and changes nothing.
func (c *commander) configure(name string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	i, auto := c.index(name)
	err := c.change(i)
	if err == nil {
		c.auto = auto
	}
	return err
}

// follow changes to a type, unless command.type names one.
func (c *commander) follow(i int) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.auto {
		return nil
	}
	return c.change(i)
}

// change leaves whoever listened to the old type with the safe command. A node cannot have two
// types on one topic, so the old publisher goes first.
func (c *commander) change(i int) error {
	if i == c.present || c.publishers == nil {
		return nil
	}
	if err := rcl.CheckType(c.topics[i].Type); err != nil {
		return err
	}
	_ = c.publish(c.safe) // the change matters more than a listener that is leaving
	var err error
	for _, p := range c.publishers {
		if p.Matched() > 0 {
			p.Flush(farewellGap)
		}
		err = errors.Join(err, p.Close())
	}
	if err := errors.Join(err, c.advertise(i)); err != nil {
		return errors.Join(err, c.advertise(c.present))
	}
	c.present = i
	return nil
}

// state returns the index of the type in use, and whether it follows the robot.
func (c *commander) state() (present int, auto bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.present, c.auto
}

// name returns that of the type in use.
func (c *commander) name() string {
	present, _ := c.state()
	return c.types[present].Name
}

// send sends a command, and keeps the safe one for later. It names the robot's frame, unless that is "".
func (c *commander) send(command, safe controller.Command, frame string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.safe, c.frame, c.lastTurn = safe, cmp.Or(frame, c.frame), time.Now()
	return c.publish(command)
}

// noteIdle takes the command path's word that no command is due. In simulated time that can last any wall time.
func (c *commander) noteIdle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastTurn = time.Now()
}

// stopIfStalled sends the safe command if the command path has been stuck for the given wall time.
func (c *commander) stopIfStalled(limit time.Duration) (stalled bool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lastTurn.IsZero() || time.Since(c.lastTurn) < limit {
		return false, nil
	}
	return true, c.publish(c.safe)
}

// publish sends a command. A receiver with a failsafe keeps its last one until that acts,
// so it is left with the safe command, and then in silence.
func (c *commander) publish(command controller.Command) (err error) {
	t := &c.types[c.present]
	if !command.Safe {
		c.safeSent = 0
	}
	if c.publishers == nil || command.Silent || t.HasFailsafe && c.safeSent >= farewells {
		return nil
	}
	if command.Safe {
		c.safeSent++
	}
	now, _ := c.clock.now()
	for i, out := range t.Outlets {
		if m := out.Message(msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: c.frame}, &command); m != nil {
			c.buf = msgs.Append(c.buf[:0], m)
			err = errors.Join(err, c.publishers[i].Publish(c.buf))
		}
	}
	return err
}

// finish sends the safe command, and nothing ever after.
func (c *commander) finish() (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.publishers == nil {
		return nil
	}
	for range farewells {
		err = errors.Join(err, c.publish(c.safe))
		time.Sleep(farewellGap)
	}
	c.publishers[0].Flush(ackTimeout)
	c.publishers = nil
	return err
}
