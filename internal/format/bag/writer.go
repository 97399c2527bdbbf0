package bag

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/nrto-go/nrto/internal/format/mcap"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

const (
	// library names this program in a file's header and in the Metadata record
	// that holds formatVersion.
	library = "nrto"
	// formatVersion counts changes to the meaning of the topics that we write.
	formatVersion = 1
	// maxTopics is what MCAP's 16-bit channel IDs allow.
	maxTopics = 1<<16 - 1
)

// Writer writes a rosbag2 recording in MCAP. The bag appears, whole, when
// Close succeeds. A Writer is not safe for concurrent use.
type Writer struct {
	path, staging string
	file          *os.File
	mcap          *mcap.Writer
	schemas       map[string]uint16
	channels      map[string]uint16 // a channel's ID is its place in topics, from 1
	topics        []Topic
	buf           []byte
}

// Create begins a bag: a single file if path ends in ".mcap", or else a folder
// with its metadata.yaml. It replaces only a bag that this package wrote, or an
// empty file or folder.
func Create(path string) (*Writer, error) {
	w, err := create(path)
	if err != nil {
		return nil, fmt.Errorf("bag: cannot write %s: %w", path, err)
	}
	return w, nil
}

func create(path string) (w *Writer, err error) {
	w = &Writer{schemas: map[string]uint16{}, channels: map[string]uint16{}}
	if w.path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	if err = w.checkReplaceable(); err != nil {
		return nil, err
	}
	if err = os.MkdirAll(filepath.Dir(w.path), 0o777); err != nil {
		return nil, err
	}
	if w.staging, err = os.MkdirTemp(filepath.Dir(w.path), "."+filepath.Base(w.path)+"-"); err != nil {
		return nil, err
	}
	if err = os.Mkdir(w.staged(), 0o777); err == nil {
		w.file, err = os.Create(filepath.Join(w.staged(), w.fileName()))
	}
	if err != nil {
		w.Discard()
		return nil, err
	}
	w.mcap = mcap.NewWriter(w.file, mcap.Header{Profile: "ros2", Library: library})
	w.mcap.AddMetadata(mcap.Metadata{Name: library, Metadata: map[string]string{"version": strconv.Itoa(formatVersion)}})
	return w, nil
}

func (w *Writer) single() bool     { return strings.HasSuffix(w.path, ".mcap") }
func (w *Writer) staged() string   { return filepath.Join(w.staging, "new") }
func (w *Writer) fileName() string { return filepath.Base(w.path) + "_0.mcap" }

// checkReplaceable keeps a slip of the hand from costing someone a recording.
func (w *Writer) checkReplaceable() error {
	info, err := os.Stat(w.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.Mode().IsRegular() && (info.Size() == 0 || isOurs(w.path)):
		return nil
	case info.IsDir():
		entries, err := os.ReadDir(w.path)
		if err != nil {
			return err
		}
		ours := 0
		for _, entry := range entries {
			if isOurs(filepath.Join(w.path, entry.Name())) {
				ours++
			}
		}
		_, err = os.Stat(filepath.Join(w.path, metadataName))
		if len(entries) == 0 || len(entries) == 2 && ours == 1 && err == nil {
			return nil
		}
	}
	return errors.New("it exists and is not a bag that nrto wrote; remove it or choose another name")
}

// isOurs reports whether the file begins as this package's files do.
func isOurs(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	want := mcap.Append([]byte(mcap.Magic), mcap.OpHeader, &mcap.Header{Profile: "ros2", Library: library})
	head := make([]byte, len(want))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == string(want)
}

// Write adds m to a topic, logged at a time in nanoseconds.
func (w *Writer) Write(topic string, nanos int64, m msgs.Message) error {
	w.buf = msgs.Append(w.buf[:0], m)
	return w.WriteRaw(topic, m, nanos, w.buf)
}

// WriteRaw adds a message that is already serialized, and has the type of like.
func (w *Writer) WriteRaw(topic string, like msgs.Message, nanos int64, data []byte) error {
	id, known := w.channels[topic]
	switch {
	case w.file == nil:
		return fmt.Errorf("bag: %s: %w", w.path, fs.ErrClosed)
	case nanos < 0:
		return fmt.Errorf("bag: %s: log time %d is negative", topic, nanos)
	case !known && len(w.topics) == maxTopics:
		return fmt.Errorf("bag: %s: a bag holds at most %d topics", topic, maxTopics)
	case !known:
		id = w.addTopic(topic, like)
	case w.topics[id-1].Type != like.TypeName():
		return fmt.Errorf("bag: %s holds %s, not %s", topic, w.topics[id-1].Type, like.TypeName())
	}
	message := mcap.Message{ChannelID: id, LogTime: uint64(nanos), PublishTime: uint64(nanos), Data: data}
	if err := w.mcap.WriteMessage(&message); err != nil {
		return fmt.Errorf("bag: %w", err)
	}
	return nil
}

func (w *Writer) addTopic(name string, like msgs.Message) uint16 {
	typeName := like.TypeName()
	if w.schemas[typeName] == 0 {
		w.schemas[typeName] = w.mcap.AddSchema(mcap.Schema{Name: typeName, Encoding: "ros2msg", Data: []byte(msgs.Definition(like))})
	}
	w.channels[name] = w.mcap.AddChannel(mcap.Channel{
		SchemaID: w.schemas[typeName], Topic: name, MessageEncoding: "cdr",
		Metadata: map[string]string{"offered_qos_profiles": qosOf(name)},
	})
	w.topics = append(w.topics, Topic{Name: name, Type: typeName, Encoding: "cdr"})
	return w.channels[name]
}

// Close finishes the bag and puts it in its place.
func (w *Writer) Close() error {
	if w.file == nil {
		return fmt.Errorf("bag: %s: %w", w.path, fs.ErrClosed)
	}
	defer w.Discard()
	if err := w.finish(); err != nil {
		return fmt.Errorf("bag: cannot write %s: %w", w.path, err)
	}
	return nil
}

func (w *Writer) finish() error {
	if err := errors.Join(w.mcap.Close(), w.file.Sync(), w.checkReplaceable()); err != nil {
		return err
	}
	result := w.file.Name()
	if !w.single() {
		result = w.staged()
		if err := writeMetadata(result, w.fileName(), w.topics, w.mcap.Statistics()); err != nil {
			return err
		}
	}
	// A folder cannot be renamed over another, so the old bag first steps aside.
	old := filepath.Join(w.staging, "old")
	if err := os.Rename(w.path, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err := os.Rename(result, w.path)
	if err != nil {
		_ = os.Rename(old, w.path) // there may have been none
	}
	return err
}

// Discard abandons the bag and leaves nothing behind. After Close it does
// nothing, so it can be deferred.
func (w *Writer) Discard() {
	if w.file != nil {
		_ = w.file.Close() // either synced or unwanted
		w.file = nil
	}
	_ = os.RemoveAll(w.staging)
}
