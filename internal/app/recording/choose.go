package recording

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/base/suggest"
)

// candidate is a stream of which the first pass has met messages.
type candidate struct {
	*stream
	count, broken int
	backlog       backlog
}

// named reports whether a flag's value names a topic, with or without its slash.
func named(topic, flag string) bool { return strings.Trim(topic, "/") == strings.Trim(flag, "/") }

// choose picks the states or the commands. It returns nil, and no error, if
// the recording has none.
func (r *Recording) choose(all []*candidate, states bool) (*candidate, error) {
	what, flag, name := "command", "--command-topic", r.options.CommandTopic
	if states {
		what, flag, name = "state", "--state-topic", r.options.StateTopic
	}
	if r.bag == nil {
		name = "" // it has chosen among the columns
	}
	all = slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool { return c.isState != states })
	slices.SortStableFunc(all, func(a, b *candidate) int { return cmp.Compare(a.name, b.name) })
	fit := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool {
		return name == "" && c.aside || name != "" && !named(c.name, name)
	})
	if slices.ContainsFunc(fit, func(c *candidate) bool { return !c.reserve }) {
		fit = slices.DeleteFunc(fit, func(c *candidate) bool { return c.reserve })
	}
	switch {
	case len(fit) == 1:
		return fit[0], nil
	case len(fit) > 1 && name != "":
		// One name with two types, as when Twist and TwistStamped are both sent.
		return slices.MaxFunc(fit, func(a, b *candidate) int { return cmp.Compare(a.count, b.count) }), nil
	case len(fit) > 1:
		return nil, fmt.Errorf("it has several %s topics: %s. Choose one with %s", what, describe(fit), flag)
	case name == "":
		return nil, nil
	case len(all) == 0:
		return nil, fmt.Errorf("%s %s: %w", flag, name, r.source.lack(states))
	}
	names := make([]string, len(all))
	for i, c := range all {
		names[i] = c.name
	}
	return nil, fmt.Errorf("%s %s: it has no %ss for a %s on that topic, only on %s%s",
		flag, name, what, r.settings.Model, describe(all), suggest.Hint(name, names))
}

func describe(candidates []*candidate) string {
	texts := make([]string, len(candidates))
	for i, c := range candidates {
		texts[i] = fmt.Sprintf("%s (%s, %d messages)", c.name, path.Base(c.message.TypeName()), c.count)
	}
	return strings.Join(texts, ", ")
}

// maxBacklog bounds the samples held, over all streams, before the choice.
const maxBacklog = 16 * sortWindow

// survey is a pass that both finds the streams and reads them. It must choose
// when its backlogs fill, which in a long recording is before it has met all.
type survey struct {
	*Recording
	consumer       *fitter
	candidates     []*candidate
	byStream       map[*stream]*candidate
	held           int
	decided        bool
	state, command *candidate
}

// scan feeds a new fitter with the states and commands, in one pass unless a
// topic that began late changes the choice.
func (r *Recording) scan() (*fitter, error) {
	var state, command *candidate
	for second := false; ; second = true {
		consumer, err := r.newFitter()
		if err != nil {
			return nil, err
		}
		s := survey{Recording: r, consumer: consumer, byStream: map[*stream]*candidate{}}
		if second {
			s.adopt(s.candidateOf(state), s.candidateOf(command))
		}
		if err = r.source.read(func(*stream) bool { return true }, s.visit); err != nil {
			return nil, err
		}
		if state, command, err = s.choice(); err != nil {
			return nil, fmt.Errorf("%s: %w", r.path, err)
		}
		if !s.decided {
			s.adopt(state, command)
		}
		if second || s.state == state && s.command == command {
			s.release(maxNanos)
			return consumer, consumer.finish(s.state, s.command)
		}
	}
}

func (s *survey) choice() (state, command *candidate, err error) {
	if state, err = s.choose(s.candidates, true); err == nil && state == nil {
		err = s.source.lack(true)
	}
	if err == nil {
		command, err = s.choose(s.candidates, false)
	}
	return state, command, err
}

func (s *survey) adopt(state, command *candidate) {
	s.decided, s.state, s.command = true, state, command
	for _, c := range s.candidates {
		if c != state && c != command {
			c.backlog = nil
		}
	}
}

// candidateOf returns this pass's candidate for the stream of an earlier one's.
func (s *survey) candidateOf(earlier *candidate) *candidate {
	if earlier == nil {
		return nil
	}
	return s.meet(earlier.stream)
}

func (s *survey) meet(st *stream) *candidate {
	c := s.byStream[st]
	if c == nil {
		c = &candidate{stream: st}
		s.byStream[st], s.candidates = c, append(s.candidates, c)
	}
	return c
}

func (s *survey) visit(st *stream, m *sample) bool {
	c := s.meet(st)
	if c.count++; m.broken {
		c.broken++
		return true
	}
	if s.decided && s.command == nil && c.count == 1 && !c.isState {
		s.command, _ = s.choose(s.candidates, false) // errors come at the end
	}
	if s.decided && c != s.state && c != s.command {
		return true
	}
	full := c.backlog.add(m)
	if s.held++; !s.decided && (full || s.held == maxBacklog) {
		state, command, _ := s.choice() // likewise
		s.adopt(state, command)
	}
	if len(c.backlog) >= sortWindow {
		s.release(c.backlog.settled())
	}
	return true
}

// release hands on both streams up to one log time, which keeps them in step.
func (s *survey) release(until int64) {
	if c := s.state; c != nil {
		c.backlog.release(until, func(m *sample) bool { s.consumer.takeState(c.stream, m); return true })
	}
	if c := s.command; c != nil {
		c.backlog.release(until, func(m *sample) bool { s.consumer.takeCommand(c.stream, m); return true })
	}
}
