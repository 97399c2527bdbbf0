//go:build ros

package simnode

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	// commandTopic is where a recording's commands come out. No robot listens there.
	commandTopic = "recorded_command"
	// longestPause is how much of a silence in a recording is sat through.
	longestPause = 5 * time.Second
	// joinTime is how long a replay waits for someone to listen, and then for discovery to finish.
	joinTime, discoveryTime = 20 * time.Second, time.Second
)

// flagNames rewords package recording's advice, which is for the nrto command.
var flagNames = strings.NewReplacer("--state-topic", "state_topic", "--command-topic", "command_topic", "--params with model", "model")

func reworded(err error) error { return fmt.Errorf("%s", flagNames.Replace(err.Error())) }

// disturb gives the scenario's robot the delay and residuals of the recording that o names.
func disturb(scenario *sim.Scenario, settings controller.Settings, o *options, log *rosio.Log) error {
	result, err := recording.Fit(o.disturbances, settings, o.topics)
	if err != nil {
		return reworded(err)
	}
	for _, warning := range result.Warnings {
		log.Printf(rcl.Warn, "%s", flagNames.Replace(warning))
	}
	log.Printf(rcl.Info, "the robot has the %d residuals and the %.2f s delay of %s",
		len(result.Report.Residuals), result.Report.Set.Delay, o.disturbances)
	return scenario.Replay(result.Report)
}

// player publishes a bag's inputs to the controller under the names that the controller expects, and
// nothing else of it.
type player struct {
	*link
	reader  *bag.Reader
	speed   float64
	outlets map[bag.Topic]*outlet
	// awaited are the state and the commands, which should not start before they have a listener.
	awaited []*outlet
	start   time.Duration // the bag's first log time
}

// replay plays the bag that o names, until its end or that of ctx. It calls started once it has read the bag through.
func replay(ctx context.Context, l *link, o *options, started func()) error {
	settings, err := controller.NewSettings(o.controller)
	if err != nil {
		return err
	}
	reader, err := bag.Open(o.replay)
	if err != nil {
		return err
	}
	defer reader.Close()
	// The fit is for its choice of topics, which is thus that of `nrto fit`.
	chosen, err := recording.Fit(o.replay, settings, o.topics)
	if err != nil && (!recording.IsAnswer(err) || chosen.StateTopic == "") {
		return reworded(err)
	}
	p := &player{link: l, reader: reader, speed: o.speed, outlets: map[bag.Topic]*outlet{}}
	if err := p.route(chosen.StateTopic, chosen.CommandTopic); err != nil {
		return err
	}
	for _, warning := range reader.Warnings() {
		l.log.Printf(rcl.Warn, "%s", warning)
	}
	started()
	err = p.awaitListener(ctx)
	for again := true; again && err == nil && ctx.Err() == nil; again = o.loop {
		err = p.play(ctx)
	}
	if status := l.status; !l.statusAt.IsZero() {
		l.log.Printf(rcl.Info, "the replay is over: %d steps, %d of %d plans certified, coverage %.3f",
			status.Steps, status.Certified, status.Plans, status.ObservedCoverage)
	}
	return err
}

// route advertises an outlet for each topic that is to be played.
func (p *player) route(states, commands string) error {
	counts := map[bag.Topic]int{}
	for m, err := range p.reader.Messages(nil) {
		if err != nil {
			return err
		}
		if len(counts) == 0 {
			p.start = time.Duration(m.LogTime)
		}
		counts[*m.Topic]++
	}
	// Of several candidates, the one beside the states wins, and then the busiest.
	topics := slices.SortedFunc(maps.Keys(counts), func(a, b bag.Topic) int {
		return cmp.Or(commonPrefix(b.Name, states)-commonPrefix(a.Name, states), counts[b]-counts[a], strings.Compare(a.Name, b.Name))
	})
	// connect finds a topic of like's type, by its full name or its last part.
	connect := func(name string, like msgs.Message, open func() *outlet) *outlet {
		for _, t := range topics {
			sameType := strings.Replace(t.Type, "/msg/", "/", 1) == strings.Replace(like.TypeName(), "/msg/", "/", 1)
			if sameType && (t.Name == name || path.Base(t.Name) == name) {
				out := open()
				if out != nil && p.err == nil {
					p.outlets[t] = out
					p.log.Printf(rcl.Info, "playing %s on %s (%d messages)", t.Name, out.Topic(), counts[t])
				}
				return out
			}
		}
		return nil
	}
	play := func(name, topic string, types ...msgs.Message) *outlet {
		for _, like := range types {
			if out := connect(name, like, func() *outlet { return p.advertise(topic, like, rcl.QoS{Depth: 100}) }); out != nil {
				return out
			}
		}
		return nil
	}
	state := play(states, "odom", new(msgs.Odometry))
	if state == nil {
		if state = play(states, "pose", new(msgs.PoseStamped)); state == nil {
			return fmt.Errorf("%s is neither Odometry nor PoseStamped, which are what the controller takes", states)
		}
	}
	p.awaited = []*outlet{state}
	if out := play(commands, commandTopic, new(msgs.TwistStamped), new(msgs.Twist), new(msgs.WrenchStamped), new(msgs.AttitudeTarget)); out != nil {
		p.awaited = append(p.awaited, out)
	} else {
		p.log.Printf(rcl.Warn, "the bag has no commands, so the controller can learn nothing from it")
	}
	play("goal_pose", "goal_pose", new(msgs.PoseStamped))
	play("plan", "plan", new(msgs.Path))
	play("obstacles", "obstacles", new(msgs.MarkerArray))
	play("scan", "scan", new(msgs.LaserScan))
	tf, tfStatic := p.advertiseTF()
	connect("tf", new(msgs.TFMessage), func() *outlet { return tf })
	connect("tf_static", new(msgs.TFMessage), func() *outlet { return tfStatic })
	return p.err
}

func commonPrefix(a, b string) int {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// awaitListener holds the clock at the bag's start, so that the controller misses nothing.
func (p *player) awaitListener(ctx context.Context) error {
	unheard := func(o *outlet) bool { return o.Matched() == 0 }
	deadline := time.Now().Add(joinTime)
	for ctx.Err() == nil && time.Now().Before(deadline) {
		if !slices.ContainsFunc(p.awaited, unheard) && time.Until(deadline) > discoveryTime {
			deadline = time.Now().Add(discoveryTime)
		}
		p.setTime(p.start)
		if err := p.spin(10 * step); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(p.awaited, unheard); i >= 0 && ctx.Err() == nil {
		p.log.Printf(rcl.Warn, "nobody listens on %s; playing all the same", p.awaited[i].Topic())
	}
	return nil
}

// play publishes the bag once, each message when the clock has reached its log time.
func (p *player) play(ctx context.Context) error {
	p.setTime(p.start)
	pace := newPace(p.speed)
	for m, err := range p.reader.Messages(func(t bag.Topic) bool { return p.outlets[t] != nil }) {
		if err != nil {
			return err
		}
		at := time.Duration(m.LogTime)
		for paused := time.Duration(0); p.now+step <= at && ctx.Err() == nil; paused += step {
			if err := pace.wait(ctx, p.link, func() bool { return false }); err != nil {
				return err
			}
			if paused < longestPause {
				p.setTime(p.now + step)
			} else {
				p.setTime(at)
			}
		}
		if ctx.Err() != nil {
			break
		}
		p.outlets[*m.Topic].sendRaw(m.Data)
	}
	// A bag of one instant must not loop without rest.
	return pace.wait(ctx, p.link, func() bool { return false })
}
