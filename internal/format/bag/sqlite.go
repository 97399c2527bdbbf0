package bag

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/nrto-go/nrto/internal/base/window"
	"github.com/nrto-go/nrto/internal/format/inflate"
	"github.com/nrto-go/nrto/internal/format/sqlite"
)

// readSQLite reads a database and the write-ahead log beside it. It uses only
// the columns that every version of rosbag2 has.
func (s *pass) readSQLite(file io.ReaderAt) error {
	path, err := filepath.EvalSymlinks(s.part.path)
	if err != nil {
		return err
	}
	var log *window.Window
	switch logFile, err := os.Open(path + "-wal"); {
	case err == nil:
		defer logFile.Close()
		info, err := logFile.Stat()
		if err != nil {
			return err
		}
		log = window.New(logFile, info.Size())
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}

	db, err := sqlite.Open(window.New(file, s.size), log)
	if err == nil {
		err = s.readTables(db)
	}
	switch {
	case !errors.Is(err, sqlite.ErrDamaged):
		return err
	case db == nil || db.CutShort():
		s.damaged(fmt.Sprintf("is cut short at byte %d", s.size))
	default:
		s.warn(filepath.Base(path) + " has damaged pages, whose messages are lost")
	}
	return nil
}

// readTables returns sqlite.ErrDamaged after it has delivered all that it can.
func (s *pass) readTables(db *sqlite.DB) error {
	table, err := db.Table("topics")
	if err != nil {
		return fmt.Errorf("not a rosbag2 recording: %w", err)
	}
	name, kind, encoding := table.Column("name"), table.Column("type"), table.Column("serialization_format")
	topics := map[int64]*Topic{}
	topicsLost, err := db.Scan(table,
		func(row *sqlite.Row) bool { return row.Text(encoding) == "cdr" },
		func(row *sqlite.Row) error {
			topics[row.ID] = s.choose(Topic{Name: row.Text(name), Type: row.Text(kind), Encoding: row.Text(encoding)})
			return nil
		})
	if err != nil {
		return err
	}

	if table, err = db.Table("messages"); err != nil {
		return fmt.Errorf("not a rosbag2 recording: %w", err)
	}
	topicID, timestamp, data := table.Column("topic_id"), table.Column("timestamp"), table.Column("data")
	if min(name, kind, topicID, timestamp, data) < 0 {
		return errors.New("not a rosbag2 recording: its tables have other columns")
	}
	db.Progress = s.reached
	messagesLost, err := db.Scan(table,
		func(row *sqlite.Row) bool { return row.IsInt(topicID) && row.IsInt(timestamp) && row.IsBlob(data) },
		func(row *sqlite.Row) error {
			topic := topics[row.Int(topicID)]
			if topic == nil {
				return nil
			}
			if size := row.Size(data); size > maxMessage {
				return fmt.Errorf("a message of %s has %d bytes, %w of %d", topic.Name, size, inflate.ErrLimit, maxMessage)
			}
			logTime := row.Int(timestamp)
			blob, err := row.Bytes(data)
			if err != nil {
				return err
			}
			return s.deliver(topic, logTime, blob)
		})
	if err == nil && (topicsLost || messagesLost || db.CutShort()) {
		return sqlite.ErrDamaged
	}
	return err
}
