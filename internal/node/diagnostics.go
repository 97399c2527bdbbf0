//go:build ros

package node

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

// isTrouble reports whether the robot does other than it was asked.
func isTrouble(s controller.Status) bool {
	return s.Reason != "" && s.Reason != controller.StopRequested
}

// diagnose returns four entries: the controller's state, that of its topics, what it has learnt, and how it corrects the pose.
func (r *reporter) diagnose(latest *report, detail string) *msgs.DiagnosticArray {
	s, settings := latest.Status, &latest.Settings
	number := func(key string, value float64) msgs.KeyValue {
		return msgs.KeyValue{Key: key, Value: strconv.FormatFloat(value, 'g', 4, 64)}
	}
	count := func(key string, value int) msgs.KeyValue { return msgs.KeyValue{Key: key, Value: strconv.Itoa(value)} }
	entry := func(part string, level uint8, message string, values ...msgs.KeyValue) msgs.DiagnosticStatus {
		return msgs.DiagnosticStatus{Level: level, Name: r.ros.Name()[1:] + ": " + part, Message: message, HardwareID: settings.Model, Values: values}
	}

	level := msgs.DiagnosticOK
	if isTrouble(s) {
		if level = msgs.DiagnosticWarn; s.Phase == controller.Stopped {
			level = msgs.DiagnosticError
		}
	}
	control := entry("control", level, fmt.Sprintf("%s: %s", s.Phase, detail),
		msgs.KeyValue{Key: "reason", Value: string(s.Reason)},
		number("solve time (ms)", 1000*s.SolveTime.Seconds()),
		number("margin", s.Margin),
		count("plans", s.Plans),
		count("certified", s.Certified),
		number("observed coverage", s.Coverage),
		number("wanted coverage", settings.Disturbance.Coverage),
		count("windows", s.Windows),
		count("glitches", s.Glitches),
		count("obstacles", s.Obstacles),
		number("clearance (m)", s.Clearance),
	)

	problems := r.hints.Load().all()
	refused, refusals := r.refusals.recent()
	for _, topic := range slices.Sorted(maps.Keys(refused)) {
		problems = append(problems, fmt.Sprintf("%s: %v", topic, refused[topic]))
	}
	level, message := msgs.DiagnosticOK, "no problems"
	if len(problems) > 0 {
		level, message = msgs.DiagnosticWarn, strings.Join(problems, ". ")
	}
	topics := entry("topics", level, message,
		msgs.KeyValue{Key: "command type", Value: r.commands.name()},
		number("state age (s)", s.StateAge.Seconds()),
		number("stamp offset (s)", s.StampOffset.Seconds()),
		count("messages refused", refusals),
	)

	learnt := latest.survey.learnt
	level, message = msgs.DiagnosticOK, fmt.Sprintf("learnt from %.0f s of motion", learnt.Seconds)
	if notice := latest.survey.memoryNotice; learnt.Overridden {
		level, message = msgs.DiagnosticWarn, "the robot is overridden, so nothing is learnt"
	} else if notice != "" {
		level, message = msgs.DiagnosticWarn, notice
	}
	robot := entry("robot", level, message, msgs.KeyValue{Key: "calibration", Value: learnt.Calibration})
	for _, c := range learnt.Responses {
		robot.Values = append(robot.Values, number(c.Name+" gain", c.Gain), number(c.Name+" delay (s)", c.Delay), number(c.Name+" lag (s)", c.Lag),
			number(c.Name+" saturation ("+c.Unit+")", c.Saturation), number(c.Name+" dead band ("+c.Unit+")", c.DeadBand))
		if acceleration, braking := c.Limits(); c.Braking > 0 {
			robot.Values = append(robot.Values, number(c.Name+" acceleration ("+c.Unit+"²)", acceleration), number(c.Name+" braking ("+c.Unit+"²)", braking))
		}
	}
	robot.Values = append(robot.Values, number("pose noise (m)", learnt.Noise.Position))

	fix := latest.survey.correction
	if message = "the odometry is taken as it comes"; fix.Active {
		message = "the odometry is being corrected by what the sensors see"
	}
	pose := entry("pose", msgs.DiagnosticOK, message,
		number("correction ahead (m)", fix.Correction.At.X),
		number("correction to the left (m)", fix.Correction.At.Y),
		number("correction of heading (rad)", fix.Correction.Heading),
		number("error (m)", fix.Error),
		number("traction (m/s²)", cmp.Or(fix.Traction, math.Inf(1))),
	)
	for _, sensor := range fix.Offsets {
		pose.Values = append(pose.Values, number(fmt.Sprintf("time offset of %v (s)", sensor.Sensor), sensor.Offset.Seconds()))
	}
	return &msgs.DiagnosticArray{Header: msgs.Header{Stamp: latest.Header.Stamp}, Status: []msgs.DiagnosticStatus{control, topics, robot, pose}}
}

// refusalMemory is how long a refused message stays in the diagnostics.
const refusalMemory = 3 * time.Second

// refusals remembers the messages that were not used.
type refusals struct {
	mu     sync.Mutex
	latest map[string]refusal // by topic
	count  int
}

type refusal struct {
	when time.Time
	err  error
}

// warn logs an error, unless it is nil or another with the same key was logged lately.
func (n *node) warn(key string, err error) {
	if err != nil {
		n.log.Throttled(key, rcl.Warn, "%v", err)
	}
}

// refuse reports a message that was not used.
func (n *node) refuse(topic string, err error) {
	if errors.Is(err, errExiting) {
		return
	}
	n.log.Throttled(topic, rcl.Warn, "%s: %v", topic, err)
	r := &n.refusals
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest == nil {
		r.latest = map[string]refusal{}
	}
	r.latest[topic] = refusal{time.Now(), err}
	r.count++
}

// recent returns why each topic's latest message was refused, if that was lately, and the count of
// all refusals.
func (r *refusals) recent() (byTopic map[string]error, count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	byTopic = map[string]error{}
	for topic, refusal := range r.latest {
		if time.Since(refusal.when) < refusalMemory {
			byTopic[topic] = refusal.err
		}
	}
	return byTopic, r.count
}
