package replay

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// compared lists the topics that are compared. The path and the tube follow from them.
var compared = []string{recording.TopicTwist, recording.TopicWrench, recording.TopicPolicy, recording.TopicStatus, recording.TopicDisturbance}

// timeTolerance allows for rounding in the translation of clocks.
const timeTolerance = time.Millisecond

// Difference is where a replay first departs from the expected one.
type Difference struct {
	// Seconds counts from the start of the replay.
	Seconds float64 `json:"seconds"`
	Topic   string  `json:"topic"`
	// Field is that of the message, or "message" if one is missing.
	Field    string `json:"field"`
	Got      string `json:"got"`
	Expected string `json:"expected"`
}

func (d *Difference) String() string {
	return fmt.Sprintf("at %.3f s, %s %s is %s, expected %s", d.Seconds, d.Topic, d.Field, d.Got, d.Expected)
}

// Expectation is the output of an earlier replay, read in step with a new one.
type Expectation struct {
	// Difference is the first, or nil.
	Difference *Difference
	// Matched counts the messages before it.
	Matched int

	reader    *bag.Reader
	tolerance float64
	start     time.Duration
	next      func() (bag.Message, error, bool)
	stop      func()
}

// Expect opens an earlier output. Numbers agree if they differ by at most
// tolerance·(1 + |expected|); words must be the same.
func Expect(path string, tolerance float64) (*Expectation, error) {
	if !(tolerance >= 0) || math.IsInf(tolerance, 0) {
		return nil, fmt.Errorf("--tolerance is %g, want a number from 0 up", tolerance)
	}
	reader, err := bag.Open(path)
	if err != nil {
		return nil, fmt.Errorf("--expect: %w", err)
	}
	err = fmt.Errorf("%s has no %s, so it is not the output of `nrto replay -o`", path, recording.TopicStatus)
	for _, err = range reader.Messages(func(t bag.Topic) bool { return t.Name == recording.TopicStatus }) {
		break
	}
	if err != nil {
		_ = reader.Close() // it was only read
		return nil, fmt.Errorf("--expect: %w", err)
	}
	e := &Expectation{reader: reader, tolerance: tolerance}
	e.next, e.stop = iter.Pull2(reader.Messages(func(t bag.Topic) bool { return slices.Contains(compared, t.Name) }))
	return e, nil
}

// Warnings says what was damaged in the earlier output.
func (e *Expectation) Warnings() []string { return e.reader.Warnings() }

// Close releases the earlier output.
func (e *Expectation) Close() error {
	e.stop()
	return e.reader.Close()
}

func (e *Expectation) differ(at time.Duration, topic, field, got, expected string) {
	e.Difference = &Difference{(at - e.start).Seconds(), topic, field, got, expected}
}

// check compares a published message with the next of the earlier output.
func (e *Expectation) check(topic string, now time.Duration, got msgs.Message) error {
	if e.Difference != nil || !slices.Contains(compared, topic) {
		return nil
	}
	m, err, more := e.next()
	switch then := time.Duration(m.LogTime); {
	case err != nil:
		return fmt.Errorf("--expect: %w", err)
	case !more:
		e.differ(now, topic, "message", "sent", "none: the earlier output has ended")
	case e.Matched == 0 && (then-now).Abs() > timeTolerance:
		e.differ(now, topic, "start time", fmt.Sprintf("%.3f", now.Seconds()), fmt.Sprintf("%.3f: is it the same recording?", then.Seconds()))
	case then > now+timeTolerance, then >= now-timeTolerance && slices.Index(compared, m.Topic.Name) > slices.Index(compared, topic):
		e.differ(now, topic, "message", "sent", "none")
	case then < now-timeTolerance || m.Topic.Name != topic:
		e.differ(then, m.Topic.Name, "message", "not sent", "one")
	case m.Topic.Type != got.TypeName():
		e.differ(now, topic, "type", got.TypeName(), m.Topic.Type)
	default:
		field, ours, theirs, err := e.compare(got, m.Data)
		if err != nil {
			return fmt.Errorf("--expect: %s: %w", topic, err)
		}
		if field == "" {
			e.Matched++
		} else {
			e.differ(now, topic, field, ours, theirs)
		}
	}
	return nil
}

// finish notes an earlier output that goes on.
func (e *Expectation) finish() error {
	if e.Difference != nil {
		return nil
	}
	m, err, more := e.next()
	if more && err == nil {
		e.differ(time.Duration(m.LogTime), m.Topic.Name, "message", "not sent", "one: the earlier output goes on")
	}
	return err
}

// field is a named part of a message: a word, or an array of some shape.
type field struct {
	name   string
	word   string
	values []float64
	inner  []uint32 // the array's sizes after the first
}

func number(name string, v float64) field { return field{name: name, values: []float64{v}} }

func count[T uint32 | uint64](name string, n T) field {
	return field{name: name, word: strconv.FormatUint(uint64(n), 10)}
}

func twistFields(t msgs.Twist) []field {
	return []field{number("linear.x", t.Linear.X), number("angular.z", t.Angular.Z)}
}

// fieldsOf lists what is compared of m, and returns an empty message of its type.
func fieldsOf(m msgs.Message) ([]field, msgs.Message) {
	switch m := m.(type) {
	case *msgs.Twist:
		return twistFields(*m), new(msgs.Twist)
	case *msgs.TwistStamped:
		return twistFields(m.Twist), new(msgs.TwistStamped)
	case *msgs.WrenchStamped:
		return []field{
			number("force.z", m.Force.Z), number("torque.x", m.Torque.X), number("torque.y", m.Torque.Y), number("torque.z", m.Torque.Z),
		}, new(msgs.WrenchStamped)
	case *msgs.Policy:
		return []field{
			count("horizon", m.Horizon), number("dt", m.Dt), number("delay", m.Delay),
			{name: "u_bar", values: m.UBar, inner: []uint32{m.CommandSize}},
			{name: "x_bar", values: m.XBar, inner: []uint32{m.StateSize}},
			{name: "gains", values: m.Gains, inner: []uint32{m.CommandSize, m.StateSize}},
		}, new(msgs.Policy)
	case *msgs.Status:
		return []field{
			{name: "phase", word: strconv.Quote(m.Phase)}, {name: "reason", word: strconv.Quote(m.Reason)},
			count("plans", m.Plans), count("certified", m.Certified),
		}, new(msgs.Status)
	case *msgs.Disturbance:
		spread := make([]float64, len(m.Mean))
		for i := range spread {
			if diagonal := i * (len(spread) + 1); diagonal < len(m.Covariance) {
				spread[i] = math.Sqrt(m.Tau * m.Covariance[diagonal])
			}
		}
		return []field{
			number("delay", m.Delay), number("tau", m.Tau), {name: "mean", values: m.Mean}, {name: "sqrt(tau·covariance)", values: spread},
		}, new(msgs.Disturbance)
	}
	return nil, m
}

// compare names the first field of got that differs from the serialized message, if any does.
func (e *Expectation) compare(got msgs.Message, data []byte) (name, ours, theirs string, err error) {
	have, expected := fieldsOf(got)
	if err := msgs.Unmarshal(data, expected); err != nil {
		return "", "", "", err
	}
	want, _ := fieldsOf(expected)
	for i, f := range have {
		switch {
		case f.word != want[i].word:
			return f.name, f.word, want[i].word, nil
		case len(f.values) != len(want[i].values):
			return f.name + " length", strconv.Itoa(len(f.values)), strconv.Itoa(len(want[i].values)), nil
		}
		for j, v := range f.values {
			if w := want[i].values[j]; !(math.Abs(v-w) <= e.tolerance*(1+math.Abs(w))) {
				return f.element(j), shortest(v, w), shortest(w, v), nil
			}
		}
	}
	return "", "", "", nil
}

// shortest prints v with enough digits to tell it from other.
func shortest(v, other float64) string {
	if text := fmt.Sprintf("%.5g", v); text != fmt.Sprintf("%.5g", other) {
		return text
	}
	return fmt.Sprint(v)
}

// element names the value at a flat index, as in gains[3][1][2].
func (f field) element(index int) string {
	if len(f.values) == 1 {
		return f.name
	}
	var suffix string
	for _, size := range slices.Backward(f.inner) {
		suffix, index = fmt.Sprintf("[%d]%s", index%int(size), suffix), index/int(size)
	}
	return fmt.Sprintf("%s[%d]%s", f.name, index, suffix)
}
