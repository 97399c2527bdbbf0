// Package bag reads rosbag2 recordings, in sqlite3 and MCAP, and writes them in
// MCAP. It needs no ROS and never changes what it reads.
//
// Reading streams: memory depends on the largest chunk, not on the bag. A
// message that is read may have 64 MiB, stored or expanded; a compressed chunk
// 256 MiB; and a compressed file may expand to 256 MiB plus 1,000 times its
// size. More is refused.
package bag

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/nrto-go/nrto/internal/format/inflate"
	"github.com/nrto-go/nrto/internal/format/mcap"
)

const (
	maxMessage = mcap.MaxRecord
	// maxWarnings keeps a file that is damaged throughout from filling the screen.
	maxWarnings = 10
)

// Topic is a named stream of messages of one type.
type Topic struct {
	Name     string
	Type     string // such as "nav_msgs/msg/Odometry"
	Encoding string // "cdr" in nearly every bag
}

// Message is one recorded message.
type Message struct {
	// Topic is the same pointer for all of a topic's messages.
	Topic *Topic
	// LogTime is when the recorder received it, in nanoseconds.
	LogTime int64
	// Data is the serialized message, decompressed. It is valid until the
	// iteration moves on.
	Data []byte
}

// Reader reads a bag. It is not safe for concurrent use, but several
// iterations may be under way at once.
type Reader struct {
	// Progress, if not nil, hears how many of the bag's bytes an iteration has passed.
	Progress func(done, total int64)

	parts    []*part
	topics   []*Topic
	byValue  map[Topic]*Topic
	warnings []string
}

// Open opens a bag's folder, or one of its files.
func Open(path string) (*Reader, error) {
	r := &Reader{byValue: map[Topic]*Topic{}}
	var err error
	if r.parts, err = r.findParts(path); err != nil {
		return nil, fmt.Errorf("bag: %s: %w", path, err)
	}
	return r, nil
}

// Close removes the temporary files of a compressed bag.
func (r *Reader) Close() error {
	var err error
	for _, p := range r.parts {
		if p.expanded != nil {
			err = errors.Join(err, p.expanded.Close())
			_ = os.Remove(p.expanded.Name()) // already gone, where open files can be removed
			p.expanded = nil
		}
	}
	return err
}

// Topics returns the topics met so far: all of them, after one whole iteration.
func (r *Reader) Topics() []Topic {
	topics := make([]Topic, len(r.topics))
	for i, topic := range r.topics {
		topics[i] = *topic
	}
	return topics
}

// Warnings says what was found missing or damaged so far.
func (r *Reader) Warnings() []string { return slices.Clone(r.warnings) }

func (r *Reader) warn(text string) {
	switch n := len(r.warnings); {
	case n > maxWarnings || slices.Contains(r.warnings, text):
	case n == maxWarnings:
		r.warnings = append(r.warnings, "there is more damage, which is not listed")
	default:
		r.warnings = append(r.warnings, text)
	}
}

func (r *Reader) intern(topic Topic) *Topic {
	if r.byValue[topic] == nil {
		r.byValue[topic] = &topic
		r.topics = append(r.topics, &topic)
	}
	return r.byValue[topic]
}

// errStopped unwinds a pass whose consumer has had enough.
var errStopped = errors.New("stopped")

// Messages iterates over the messages of the topics that want accepts, or of
// all if it is nil, in the order in which they are stored. A damaged bag gives
// what is intact, and adds to [Reader.Warnings]. An error ends the iteration.
func (r *Reader) Messages(want func(Topic) bool) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		s := pass{Reader: r, want: want, yield: yield}
		for _, p := range r.parts {
			s.total += p.size
		}
		for _, p := range r.parts {
			if err := s.read(p); errors.Is(err, errStopped) {
				return
			} else if err != nil {
				yield(Message{}, fmt.Errorf("bag: %s: %w", p.path, err))
				return
			}
			s.done += p.size
		}
	}
}

// pass is one iteration.
type pass struct {
	*Reader
	want     func(Topic) bool
	yield    func(Message, error) bool
	expander inflate.Expander

	part        *part
	size        int64 // of the part, expanded
	done, total int64 // bytes of the parts before it, and of all
	reported    int64

	count       int
	first, last int64 // log times
}

func (s *pass) read(p *part) (err error) {
	if p.format == compressed && p.expanded == nil {
		if err = s.expand(p); err != nil {
			return err
		}
	}
	file := p.expanded
	if file == nil {
		if file, err = os.Open(p.path); err != nil {
			return err
		}
		defer file.Close()
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	s.part, s.size, s.reported = p, info.Size(), 0
	switch kind, _ := sniff(file); {
	case kind == inMCAP:
		return s.readMCAP(file)
	case kind == inSQLite:
		return s.readSQLite(file)
	case kind == ros1:
		return ros1Error(p.path)
	case kind == stub || len(s.parts) > 1:
		s.damaged("holds nothing that can be read")
		return nil
	}
	return ErrNotBag
}

// choose returns the topic if its messages are wanted, or else nil.
func (s *pass) choose(topic Topic) *Topic {
	if known := s.intern(topic); s.want == nil || s.want(topic) {
		return known
	}
	return nil
}

// deliver hands over a message, decompressed if it needs to be: no CDR message
// begins as a compressed frame does.
func (s *pass) deliver(topic *Topic, logTime int64, data []byte) error {
	if inflate.Compressed(data) {
		var err error
		if data, err = s.expander.Bytes(data, maxMessage); errors.Is(err, inflate.ErrLimit) {
			return fmt.Errorf("a message of %s: %w", topic.Name, err)
		} else if err != nil {
			s.damaged("has a message of " + topic.Name + " that cannot be decompressed (" + err.Error() + ")")
			return nil //nolint:nilerr // one damaged message is a warning
		}
	}
	if s.count++; s.count == 1 {
		s.first, s.last = logTime, logTime
	}
	s.first, s.last = min(s.first, logTime), max(s.last, logTime)
	if !s.yield(Message{Topic: topic, LogTime: logTime, Data: data}, nil) {
		return errStopped
	}
	return nil
}

// damaged warns of a fault in the current file, and says how far reading had come.
func (s *pass) damaged(what string) {
	text := filepath.Base(s.part.path) + " " + what
	if s.count > 0 {
		text += fmt.Sprintf("; the last message read before it is at %.3f s (log time %d.%09d)",
			time.Duration(s.last-s.first).Seconds(), s.last/1e9, s.last%1e9)
	}
	s.warn(text)
}

func (s *pass) reached(offset int64) {
	const step = 1 << 20
	if s.Progress != nil && offset >= s.reported+step {
		s.reported = offset
		s.Progress(s.done+int64(min(1, float64(offset)/float64(s.size))*float64(s.part.size)), s.total)
	}
}
