// Package recording makes sense of what a robot logged, in a bag or a CSV
// file: it finds the states and the commands, and puts them on one clock.
package recording

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// Options says how to read a recording. The zero value finds everything out.
type Options struct {
	// StateTopic and CommandTopic choose among several.
	StateTopic, CommandTopic string
	// Columns and Units describe a CSV file, by role; see package csvlog.
	Columns, Units map[string]string
	// From and To bound the part that counts, in seconds from the first state.
	// A To of zero means the end.
	From, To float64
	// Progress, if not nil, hears how many of the recording's bytes are read.
	Progress func(done, total int64)
}

// Recording is an open bag or CSV file.
type Recording struct {
	path     string
	settings controller.Settings
	options  Options
	progress func(done, total int64)
	source   source
	bag      *bag.Reader // nil for a CSV file

	// What the first pass finds. command is nil if there are no commands.
	state, command *stream
	base           wire.Base
	clock          logClock
	warnings       []string
	// hasGoals says that a goal or a route has been met, so that no waypoints are made.
	hasGoals bool
}

// source is a format that holds states and commands.
type source interface {
	// read hands over the samples of the streams that want accepts, as stored,
	// until visit returns false. Streams are the same pointers in every call.
	read(want func(*stream) bool, visit func(*stream, *sample) bool) error
	// lack says why there are no states, or no commands.
	lack(states bool) error
	warnings() []string
}

// stream is a topic, or a group of columns, of states or of commands.
type stream struct {
	name string
	// message is of its type, and is reused for each sample.
	message  msgs.Message
	isState  bool
	hasTwist bool
	// reserve marks a stream that is chosen only if no other will do, and aside
	// one that is chosen only by name.
	reserve, aside bool
	frame, body    string
}

// sample is a state or a command as it was recorded. Times are in nanoseconds,
// and stamp is 0 if there is none.
type sample struct {
	log, stamp int64
	// A state has both. A command borrows them: see fill.
	pose  msgs.Pose
	twist msgs.Twist
	// broken says that the message could not be decoded.
	broken bool
}

// Open opens a bag's folder or file, or a CSV file.
func Open(path string, settings controller.Settings, options Options) (*Recording, error) {
	if !(options.From >= 0 && options.From < maxSeconds && options.To < maxSeconds) || options.To != 0 && options.To <= options.From {
		return nil, fmt.Errorf("--from %g and --to %g must be seconds from the start of the recording, in that order", options.From, options.To)
	}
	r := &Recording{path: path, settings: settings, options: options, progress: options.Progress}
	options.Progress = func(done, total int64) {
		if r.progress != nil {
			r.progress(done, total)
		}
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: no such file or folder", path)
	case err == nil && !info.IsDir() && !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a pipe or a device; save the recording to a file", path)
	}
	switch r.bag, err = bag.Open(path); {
	case errors.Is(err, bag.ErrNotBag):
		r.source, err = openTable(path, &r.settings, options)
	case err == nil && len(options.Columns)+len(options.Units) > 0:
		err = fmt.Errorf("%s is a bag; --column and --unit are for CSV files", path)
	case err == nil:
		r.bag.Progress = options.Progress
		r.source = &bagSource{r.bag, &r.settings, map[bag.Topic]*stream{}}
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// TimeShift returns what was added to the recording's own times, so that none is negative.
func (r *Recording) TimeShift() time.Duration {
	if table, isTable := r.source.(*tableSource); isTable {
		return table.log.Shift()
	}
	return 0
}

// Close releases the recording.
func (r *Recording) Close() error {
	if r.bag == nil {
		return nil
	}
	return r.bag.Close()
}

// Warnings lists what the user should know of the recording, also after an error.
func (r *Recording) Warnings() []string { return slices.Concat(r.source.warnings(), r.warnings) }

func (r *Recording) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.warnings, text) {
		r.warnings = append(r.warnings, text)
	}
}

// sortWindow is how many samples of a stream are held, to be put in the order
// of their log times. Recorders store them nearly so; other tools may not.
const sortWindow = 1 << 12

// backlog holds a stream's samples that are not yet handed on.
type backlog []sample

// add holds s, and reports whether the backlog is now full.
func (b *backlog) add(s *sample) bool {
	if len(*b) == cap(*b) && len(*b) >= sortWindow/16 {
		*b = slices.Grow(*b, sortWindow-len(*b)) // one step, for a stream that is not sparse
	}
	*b = append(*b, *s)
	return len(*b) >= sortWindow
}

func (b backlog) sort() {
	for i := 1; i < len(b); i++ {
		if b[i].log < b[i-1].log {
			slices.SortStableFunc(b, func(a, b sample) int { return cmp.Compare(a.log, b.log) })
			return
		}
	}
}

// settled returns the log time up to which a full backlog is taken to be complete.
func (b backlog) settled() int64 {
	b.sort()
	return b[len(b)*7/8].log
}

// release hands on, in order, the samples logged by a time, until visit returns false.
func (b *backlog) release(until int64, visit func(*sample) bool) bool {
	held, n := *b, 0
	for held.sort(); n < len(held) && held[n].log <= until; n++ {
		if !visit(&held[n]) {
			return false
		}
	}
	*b = held[:copy(held, held[n:])]
	return true
}
