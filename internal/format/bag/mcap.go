package bag

import (
	"fmt"
	"io"
	"strconv"

	"github.com/nrto-go/nrto/internal/format/mcap"
)

// mcapFile is what a pass knows of the MCAP file that it is in.
type mcapFile struct {
	*pass
	types    map[uint16]string
	channels map[uint16]*Topic // nil for those not wanted
	unwanted map[int64]bool    // offsets of chunks that hold no wanted message
}

func newMCAPFile(s *pass) *mcapFile {
	return &mcapFile{pass: s, types: map[uint16]string{}, channels: map[uint16]*Topic{}, unwanted: map[int64]bool{}}
}

func (s *pass) readMCAP(file io.ReaderAt) error {
	// The summary is only a short cut, and a second copy of the channels.
	f := newMCAPFile(s)
	if !mcap.ScanSummary(file, s.size, f.visit) {
		f = newMCAPFile(s)
	}
	scanner := mcap.Scanner{
		Wants: func(op mcap.Opcode) bool {
			return op == mcap.OpMessage || op == mcap.OpSchema || op == mcap.OpChannel || op == mcap.OpMetadata
		},
		WantsChannel: func(id uint16) bool { return f.channels[id] != nil },
		SkipChunk:    func(offset int64) bool { return f.unwanted[offset] },
		Visit:        f.visit,
		Damaged:      s.damaged,
		Progress:     s.reached,
	}
	return scanner.Scan(file, s.size)
}

func (f *mcapFile) visit(op mcap.Opcode, body []byte) (err error) {
	switch op {
	case mcap.OpMessage:
		m := mcap.ParseMessage(body)
		return f.deliver(f.channels[m.ChannelID], int64(m.LogTime), m.Data)
	case mcap.OpSchema:
		var schema mcap.Schema
		if err = mcap.Parse(body, &schema); err == nil {
			f.types[schema.ID] = schema.Name
		}
	case mcap.OpChannel:
		var c mcap.Channel
		if err = mcap.Parse(body, &c); err != nil {
			return err
		}
		// A summary may repeat channels without their schemas.
		if name, known := f.types[c.SchemaID]; known || c.SchemaID == 0 {
			f.channels[c.ID] = f.choose(Topic{Name: c.Topic, Type: name, Encoding: c.MessageEncoding})
		}
	case mcap.OpChunkIndex:
		var index mcap.ChunkIndex
		if err = mcap.Parse(body, &index); err == nil && f.noneWanted(index.MessageIndexOffsets) {
			f.unwanted[int64(index.ChunkStartOffset)] = true
		}
	case mcap.OpMetadata:
		var m mcap.Metadata
		if err = mcap.Parse(body, &m); err == nil && m.Name == library {
			if version, _ := strconv.Atoi(m.Metadata["version"]); version > formatVersion {
				return fmt.Errorf("a newer nrto wrote it, in version %d of its format; this one reads up to %d", version, formatVersion)
			}
		}
	default:
	}
	return err
}

// noneWanted reports whether a chunk's channels are all known to be unwanted.
// An index without channels says nothing.
func (f *mcapFile) noneWanted(channels map[uint16]uint64) bool {
	for id := range channels {
		if topic, known := f.channels[id]; !known || topic != nil {
			return false
		}
	}
	return len(channels) > 0
}
